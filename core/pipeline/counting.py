"""The demand of a run that has counts: fitted to them, checked against them, or both."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
from scipy import sparse

from ..demand.build import build_demand, starting_demand
from ..demand.by_period import with_trips_by_period
from ..demand.counts.feed_keys import FeedKeys
from ..demand.counts.fit import FitInputs, Ridership, fit_counts
from ..demand.counts.places import PlaceCounts, read_place_counts
from ..demand.counts.routes import RouteCounts, read_route_counts
from ..demand.distances import Distances
from ..demand.service import Service
from ..demand.station_trips import RescaledParts
from ..errors import InputError
from ..model.counts import CountSet, FitTo
from ..model.feedback import Feedback
from ..model.line import Network
from ..model.problem import Demand, Problem
from ..model.records import Inputs
from ..scoring.counted_network import TodaysNetwork
from ..scoring.engine_loading import load_engine

# What a problem holds until its demand is known.
NO_DEMAND = Demand(np.zeros((0, 0)))
_STATIONS_WORTH_NUMBA = 600


def with_counted_demand(
    problem: Problem,
    lines: Network,
    feed: FeedKeys,
    inputs: Inputs,
    feedback: Feedback,
    service: Service | None = None,
) -> Problem:
    """The problem with its demand, and with the counts beside the model's figures on `lines`."""
    stations, unused, settings = problem.stations, problem.unused_stops, problem.settings
    if inputs.fit_to not in get_args(FitTo):
        raise InputError(
            f"The demand cannot be fitted to '{inputs.fit_to}'.",
            f"Choose one of {', '.join(get_args(FitTo))}.",
        )
    places = read_place_counts(inputs, feed, stations, unused, settings.zone_reach_m, feedback)
    routes = None
    if inputs.route_counts is not None:
        routes = read_route_counts(inputs.route_counts, lines, feed, inputs.boardings, feedback)
    fit_places = places if inputs.fit_to in ("all", "stops") else None
    fit_routes = routes if inputs.fit_to in ("all", "routes") else None
    if fit_places:
        start = starting_demand(inputs, stations, unused, settings, feedback)
    else:
        start = build_demand(inputs, stations, unused, settings, feedback, service)
    network = None
    if lines:
        is_wanted = len(stations) > _STATIONS_WORTH_NUMBA or settings.engine == "numba"
        engine = load_engine(settings.engine if is_wanted else "numpy", feedback)
        # A table's periods give their shares of the trips to the fit's assignments too.
        day = with_trips_by_period(replace(problem, demand=start), feedback) if start else problem
        network = TodaysNetwork(day, lines, engine, feedback)
    if fit_places or fit_routes:
        start = _fitted(problem, fit_places, fit_routes, start, network, inputs, feedback)
    problem = with_trips_by_period(replace(problem, demand=start or problem.demand), feedback)
    if network is None:
        feedback.warn("The counts are not checked: that needs today's feed or lines.")
        return problem
    feedback.stage("Checking against the counts")
    riders = network.ridership(problem)
    counts = [_route_set(routes, riders, fit_routes is not None)] if routes else []
    counts += _place_sets(places, riders, fit_places is not None) if places else []
    return replace(problem, counts=tuple(counts))


def _fitted(
    problem: Problem,
    places: PlaceCounts | None,
    routes: RouteCounts | None,
    start: Demand | None,
    network: TodaysNetwork | None,
    inputs: Inputs,
    feedback: Feedback,
) -> Demand:
    feedback.stage("Fitting the demand to the counts")
    if inputs.trips is not None:
        feedback.warn("The counts set the number of trips, so the given total is not used.")
    given = FitInputs(
        stations=problem.stations,
        km=Distances.of_trips(inputs, problem.stations),
        nearby=_nearby(problem),
        places=places,
        routes=routes,
        start=None if start is None else start.trips,
        is_survey=inputs.demand is not None,
        network=network,
    )
    trips, method = fit_counts(given, problem.settings, feedback)
    sources = [f"counts by {places.by} ({places.source})"] if places else []
    sources += [f"counts by route ({routes.source})"] if routes else []
    description = f"{trips.sum():,.0f} trips a day, fitted to {' and '.join(sources)}. {method}"
    if start is not None:
        description += f" The fit started from: {start.description}"
    feedback.warn(f"Where trips go is estimated, not measured: {description}")
    parts = RescaledParts(start.parts, start.trips, trips) if start and start.parts else {}
    return Demand(trips, True, description, parts=parts)


def _nearby(problem: Problem) -> Any:
    walks, count = problem.walks, len(problem.stations)
    cells = (walks.origins, walks.destinations)
    within_a_walk = sparse.csr_matrix((np.ones(len(walks.origins)), cells), (count, count))
    return within_a_walk + sparse.identity(count, format="csr")


def _route_set(routes: RouteCounts, riders: Ridership, fitted: bool) -> CountSet:
    return CountSet(
        "route",
        "boardings",
        routes.source,
        fitted,
        ids=routes.names,
        names=routes.names,
        counted=tuple(routes.boardings.tolist()),
        modelled=tuple(routes.by_route(riders.by_line).tolist()),
    )


def _place_sets(places: PlaceCounts, riders: Ridership, fitted: bool) -> list[CountSet]:
    sets = []
    for measure, counts in places.counts.items():
        rows = np.flatnonzero(~np.isnan(counts))
        sets.append(
            CountSet(
                places.by,
                "boardings" if measure == "boardings" else "alightings",
                places.source,
                fitted,
                ids=tuple(places.ids[row] for row in rows),
                names=tuple(places.names[row] for row in rows),
                counted=tuple(counts[rows].tolist()),
                modelled=tuple(places.by_place(measure, getattr(riders, measure))[rows].tolist()),
            )
        )
    return sets
