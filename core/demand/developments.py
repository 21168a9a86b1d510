"""The trips of new homes and jobs, on top of a town's demand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_matrix

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback, FeedbackWithoutWarnings
from ..model.gravity import gravity_trips
from ..model.problem import Problem
from ..model.records import Inputs, Layer
from ..model.stops import Station
from ..model.wording import counted, listed
from ..reading.layers.zone_columns import zone_columns
from ..reading.tables.columns import Columns, find_field
from .catchments import zone_catchments
from .distances import Distances
from .gravity import JOBS, WEIGHTS

HOMES = ("homes", "dwellings", "households", "housing_units", "dwelling_units", "units", "houses")
_NAMES = ("name", "site_name", "site", "development")
# England's National Travel Survey of 2019 found 50 trips by local bus for each person in a year.
_USUAL_TRIPS_A_DAY = 50 / 365
# The mean household of England and Wales at the census of 2021.
_RESIDENTS_A_HOME = 2.4
_MOSTLY = 0.5


def with_developments(problem: Problem, inputs: Inputs, feedback: Feedback) -> Problem:
    """Their trips begin at the stations in reach and go where the town's do, each with a return."""
    layer, demand, settings = inputs.developments, problem.demand, problem.settings
    if layer is None:
        return problem
    columns = _named_columns(layer)
    residents, jobs, counts = _residents_and_jobs(columns)
    shares = _shares(layer, columns, problem.stations, settings.zone_reach_m, feedback)
    a_resident, a_job, basis = _rates(problem, inputs, feedback)
    sent = shares.T @ (residents * a_resident + jobs * a_job)
    ends = demand.trips.sum(axis=0) + demand.trips.sum(axis=1)
    distances = Distances(inputs, problem.stations)
    added = gravity_trips(sent / 2, ends, distances.km_from, settings.gravity_km, feedback)
    rates = [f"{a_resident:.2g} a resident"] * bool(residents.any())
    rates += [f"{a_job:.2g} a job"] * bool(jobs.any())
    text = (
        f"The {counts} of {layer.source} add an estimated {counted(added.sum(), 'trip')} a day to "
        f"every network, today's too: {' and '.join(rates)}, {basis}."
    )
    feedback.warn(text)
    by_period = tuple(
        trips + csc_matrix(added * period.trip_share)
        for trips, period in zip(demand.by_period, problem.periods, strict=False)
    )
    description = f"{demand.description} {text}".strip()
    trips = demand.trips + added
    return replace(
        problem, demand=replace(demand, trips=trips, by_period=by_period, description=description)
    )


def _named_columns(layer: Layer) -> Columns:
    """With rows that messages call by the development's name, where it has one."""
    if not layer.features:
        raise InputError(
            f"{layer.source} has no developments.", "Draw one, or clear the layer's filter."
        )
    columns = Columns.of_layer(layer)
    if (field := columns.find(_NAMES)) and all(names := columns.texts(field)):
        return replace(columns, labels=[f"'{name}'" for name in names], noun="development")
    return columns


def _residents_and_jobs(columns: Columns) -> tuple[Floats, Floats, str]:
    """Each one's residents and jobs, and the totals in words. Homes stand in for residents."""

    def numbers(usual: Sequence[str]) -> Floats:
        field = columns.find([*usual, *(f"new_{name}" for name in usual)])
        if field is None:
            return np.zeros(len(columns.rows))
        return np.nan_to_num(columns.numbers(field, thousands=True))

    residents, jobs = numbers(WEIGHTS), numbers(JOBS)
    homes = numbers(HOMES) * (residents == 0)
    if len(empty := np.flatnonzero(homes + residents + jobs == 0)):
        raise InputError(
            f"{columns.source} gives no homes, residents or jobs for "
            f"{listed(map(columns.where, empty))}.",
            "Give each a number in a field called homes, residents or jobs. Its fields are: "
            f"{', '.join(filter(None, columns.names)) or 'none'}.",
        )
    totals = zip(
        (homes.sum(), residents.sum(), jobs.sum()), ("home", "resident", "job"), strict=True
    )
    words = [
        counted(total, noun) + f" (of {_RESIDENTS_A_HOME:g} people)" * (noun == "home")
        for total, noun in totals
        if total
    ]
    return residents + _RESIDENTS_A_HOME * homes, jobs, " and ".join(words)


def _shares(
    layer: Layer, columns: Columns, stations: Sequence[Station], reach_m: float, feedback: Feedback
) -> Floats:
    """Each development's share at each station."""
    shapes = (feature.geometry for feature in layer.features)
    if unplaced := [k for k, shape in enumerate(shapes) if shape is None or shape.is_empty]:
        raise InputError(
            f"In {layer.source}, there is no position for {listed(map(columns.where, unplaced))}.",
            "Give each development a point or an area.",
        )
    catchments = zone_catchments(layer, stations, reach_m, feedback)
    shares = catchments.shares.toarray()
    if len(far := np.flatnonzero(~shares.any(axis=1))):
        raise InputError(
            f"In {layer.source}, no usable stop is within {reach_m:g} m of "
            f"{listed(map(columns.where, far))}.",
            "Add a new stop there, or raise the setting 'zone_reach_m'.",
        )
    if len(partly := np.flatnonzero(catchments.covered < _MOSTLY)):
        feedback.warn(
            f"In {layer.source}, most of {listed(map(columns.where, partly))} is over "
            f"{reach_m:g} m from any stop, yet all its trips are counted. Add stops within it."
        )
    return shares


def _rates(problem: Problem, inputs: Inputs, feedback: Feedback) -> tuple[float, float, str]:
    """A day's trips for each resident and for each job, and where those rates come from."""
    residents = _in_reach(problem, inputs, WEIGHTS, inputs.fields.residents, feedback)
    jobs = _in_reach(problem, inputs, JOBS, inputs.fields.jobs, feedback)
    if not (residents or jobs):
        basis = "from England's bus trips a person in 2019. Zones would give the town's own rate"
        return _USUAL_TRIPS_A_DAY, _USUAL_TRIPS_A_DAY, basis
    known = " and ".join(noun for noun, n in (("residents", residents), ("jobs", jobs)) if n)
    basis = f"from the town's own trips and the {known} near its stops"
    return problem.trips / (residents or jobs), problem.trips / (jobs or residents), basis


def _in_reach(
    problem: Problem, inputs: Inputs, usual: Sequence[str], chosen: str | None, feedback: Feedback
) -> float:
    """The zones' people within reach of a stop, or 0 where they are not known."""
    zones, quiet = inputs.zones, FeedbackWithoutWarnings(feedback)
    if zones is None or not (chosen or find_field(zones.fields, usual)):
        return 0.0
    columns = zone_columns(zones, inputs.fields.zone_id)
    values = np.nan_to_num(columns.counts(columns.require(usual, chosen), quiet))
    catchments = zone_catchments(zones, problem.stations, problem.settings.zone_reach_m, quiet)
    return float(catchments.in_reach(values).sum())
