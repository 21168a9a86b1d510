"""Demand estimated from where people are, with a gravity model."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.gravity import Gravity, gravity_trips
from ..model.problem import Demand
from ..model.records import Inputs
from ..model.settings import Settings
from ..model.stops import Station, UnusedStop
from ..reading.layers.zone_columns import ZoneColumns, zone_columns
from ..reading.tables.cells import first_few
from ..reading.tables.columns import Columns, find_field
from .catchments import Catchments, stop_catchments, stop_columns, zone_catchments
from .distances import Distances
from .service import TRIPS_PER_BUS_HOUR, Service

TRIPS_PER_STATION = 100
FROM_THE_SERVICE = "the buses that call at each stop"
WEIGHTS = ("population", "population_count", "pop", "total_pop", "residents", "inhabitants")
ATTRACTIONS = ("jobs", "employment", "workplaces", "attraction")
JOBS = ("jobs", "employment", "workplaces", "jobs_count", "total_jobs")
_DECAY_RANGE_KM = (0.01, 1000)


def estimated_demand(
    inputs: Inputs,
    stations: Sequence[Station],
    unused: Sequence[UnusedStop],
    settings: Settings,
    feedback: Feedback,
    service: Service | None = None,
) -> Demand:
    """`inputs.trips` trips. Each station sends its share, and each trip has a return.

    Today's `service` stands in for a total or for weights that are not given.
    """
    total, assumed = inputs.trips, ""
    if total is None and service:
        total, assumed = (
            service.trips,
            f"{TRIPS_PER_BUS_HOUR} for each hour that a bus is in motion",
        )
    elif total is None:
        total, assumed = TRIPS_PER_STATION * len(stations), f"{TRIPS_PER_STATION} for each station"
    if not 0 < total < math.inf:
        raise InputError(f"There cannot be {total:g} trips a day.", "Give a number above 0.")
    sources = _WeightSources(inputs, stations, unused, settings.zone_reach_m, feedback)
    weight = inputs.weight or (find_field(inputs.zones.fields, WEIGHTS) if inputs.zones else None)
    advice = ""
    if service and not (weight or inputs.zones):
        productions, basis = service.calls / service.calls.sum(), FROM_THE_SERVICE
        advice = (
            " This guess favours today's routes. Counts of boardings would show who rides, and "
            "zones where people live and work."
        )
    else:
        productions, basis = sources.weights(weight)
    attractions = productions
    if inputs.attraction:
        attractions, drawn_to = sources.weights(inputs.attraction)
        basis += f" to {drawn_to}"

    distances = Distances(inputs, stations)

    def trips_at(gravity_km: float) -> Floats:
        return gravity_trips(productions, attractions, distances.km_from, gravity_km, feedback)

    decay_km = settings.gravity_km
    trips = trips_at(decay_km)
    if not trips.any():
        raise InputError(
            f"No trips can be estimated from {basis}: it all lies at one station.",
            "Choose another field, or add stops.",
        )
    description = f"{total:,.0f} trips a day, estimated with a gravity model from {basis}."
    if settings.mean_trip_km is not None:
        km = Distances.of_trips(inputs, stations)
        decay_km, fitted = _decay_for_mean(trips_at, km, settings.mean_trip_km, feedback)
        trips = trips_at(decay_km)
        description += fitted
    trips *= total / trips.sum()
    if assumed:
        description += f" No total was given, so it assumes {assumed}."
    feedback.warn(f"Demand is not measured: {description}{advice}")
    if distances.links is not None:
        return Demand(trips, True, description)
    gravity = Gravity(productions, attractions, distances.points, decay_km, total)
    return Demand(trips, True, description, gravity=gravity)


def _decay_for_mean(
    trips_at: Callable[[float], Floats], km: Floats, wanted_km: float, feedback: Feedback
) -> tuple[float, str]:
    """The decay that comes nearest to a mean length, and a sentence about it."""

    @cache
    def excess(log_km: float) -> float:
        trips = trips_at(math.exp(log_km))
        return float(np.vdot(trips, km) / trips.sum()) - wanted_km

    low, high = map(math.log, _DECAY_RANGE_KM)
    if excess(low) < 0 < excess(high):
        best = brentq(excess, low, high, xtol=1e-3)
    else:
        best = min(low, high, key=lambda end: abs(excess(end)))
        feedback.warn(
            f"No decay gives a mean trip of {wanted_km:g} km between these stops. The nearest is "
            f"{wanted_km + excess(best):.2f} km."
        )
    mean = f"{wanted_km + excess(best):.2f} km"
    return math.exp(best), f" A decay of {math.exp(best):.3g} km makes the mean {mean}."


class _WeightSources:
    """The zones and the stops, whose fields weigh the stations."""

    def __init__(
        self,
        inputs: Inputs,
        stations: Sequence[Station],
        unused: Sequence[UnusedStop],
        reach_m: float,
        feedback: Feedback,
    ) -> None:
        self.reach_m, self.feedback = reach_m, feedback
        stops, catchments = stop_catchments(stations, unused, reach_m)
        columns = stop_columns(stops, inputs.stops)
        self.layers: list[tuple[Columns, Catchments]] = [(columns, catchments)]
        if inputs.zones:
            zones = zone_catchments(inputs.zones, stations, reach_m, feedback)
            self.layers.insert(0, (zone_columns(inputs.zones, inputs.fields.zone_id), zones))

    def weights(self, field: str | None) -> tuple[Floats, str]:
        """Each station's share of a field of the zones, else of the stops, and what that is."""
        columns, catchments = next(
            (layer for layer in self.layers if field and find_field(layer[0].names, [field])),
            self.layers[0],
        )
        count = catchments.shares.shape[1]
        if name := columns.find((), field):
            values = np.nan_to_num(columns.counts(name, self.feedback))
            basis = f"'{name}' of {columns.source}"
        elif isinstance(columns, ZoneColumns):
            values = columns.counted_once(np.ones(len(columns.rows)))[0]
            basis = f"equal zones of {columns.source}"
        else:
            return np.full(count, 1 / count), "the stops alone, with all stations equal"
        counted = catchments.in_reach(values)
        if not counted.any():
            raise InputError(
                f"No trips can be estimated from {basis}: it is 0 or blank everywhere within "
                f"{self.reach_m:g} m of a usable stop.",
                "Choose another field, or raise 'zone_reach_m'.",
            )
        left_out = values - counted
        percent = 100 * left_out.sum() / values.sum()
        if 0.005 <= percent < 1:
            basis += f" (bar {percent:.2f}% out of reach)"
        elif percent >= 1:
            worst = np.argsort(-left_out, kind="stable")[: np.count_nonzero(left_out > 1e-9)]
            self.feedback.warn(
                f"{percent:.3g}% of {basis} lies more than "
                f"{self.reach_m:g} m from any usable stop, and makes no trips: "
                f"{', '.join(first_few(map(columns.where, worst), 5))}."
            )
        return catchments.shares.T @ (counted / counted.sum()), basis
