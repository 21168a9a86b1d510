"""The limit on each row of what a network uses, and what a unit of each is like in bus-hours."""

import numpy as np

from ...model.arrays import Floats
from ...model.score import DayFlows, Score
from ...timetable.fewest_buses import THOROUGH
from ..limits.caps import USUAL_PACE_TOLERANCE, Resources
from ..limits.requirements import Requirements
from .prices import (
    BUS_HOURS,
    CHANGED_ROUTES,
    COST,
    FLATTERED_HOURS,
    HOURS,
    IRREGULAR_GAPS,
    MISSING_BUSES,
    PEAK_PLACES,
    UNSERVED,
    Pricing,
)
from .town import Town

# The share of passenger time that is saved for each share of bus-hours that is added.
_ELASTICITY = 0.35
# A gap that is not clock-face, and a call that misses a pulse, are each like so many bus-hours.
_A_GAP, _A_PULSE_CALL = 0.5, 0.1
# A trip with no route is like so many passenger hours, on top of the time that it counts as.
_AN_UNSERVED_TRIP_HOURS = 0.5
# One bus more in a period is like the period's hours, up to this many.
_MOST_HOURS_A_BUS = 3
# Where only so many routes may change, each that does is like this share of a mean route's hours.
_A_CHANGED_ROUTE = 0.2
# Until prices fade, they leave room for this share of a mean route's hours, and for these buses.
_ROOM, _ROOM_BUSES = 0.6, 0.7
# Quick blocks may misjudge a change of cost by this share of the whole.
_QUICK_BLOCKS_ERROR = 0.001
# The estimate of trips with no route is rough, so the search aims to stay below those allowed by
# this share of them, or by this share of all trips if that is less.
_OF_UNSERVED, _OF_ALL_TRIPS = 0.04, 0.001


def pricing_for(town: Town, start: Score) -> Pricing:
    """Prices for a town whose bus-hours are as productive as those of the starting network."""
    rows, used = town.rows, Resources.used_by(town.problem, start)
    hours = used.hours or 1
    worth, km = (
        _ELASTICITY * start.passenger_hours / hours,
        sum(x.vehicle_km for x in start.services),
    )
    bus_hours, is_rough = np.ones(rows.size), np.zeros(rows.size, dtype=bool)
    bus_hours[COST], bus_hours[IRREGULAR_GAPS] = hours / (used.cost or 1), _A_GAP
    bus_hours[PEAK_PLACES] = hours / ((km or 1) * town.vehicle.capacity)
    bus_hours[rows.fleet] = bus_hours[rows.moving] = [
        min(period.minutes / 60, _MOST_HOURS_A_BUS) for period in town.problem.periods
    ]
    bus_hours[rows.all_unserved] = _AN_UNSERVED_TRIP_HOURS / (worth or 1)
    bus_hours[rows.pulses] = _A_PULSE_CALL
    is_rough[[IRREGULAR_GAPS, *rows.all_unserved]] = True
    a_route = hours / town.route_count
    bus_hours[CHANGED_ROUTES] = _A_CHANGED_ROUTE * a_route
    room = np.zeros(rows.size)
    room[[COST, HOURS, BUS_HOURS]] = a_route * (_ROOM if town.scope.headways else 0.05)
    room[PEAK_PLACES], room[rows.pulses] = 0.2 * a_route, 0.1 * a_route
    room /= bus_hours
    room[CHANGED_ROUTES] = 0.5
    room[rows.fleet] = room[rows.moving] = _ROOM_BUSES
    return Pricing(rows.shared, bus_hours, room, is_rough, worth, a_route / 4)


def exact_limits(
    requirements: Requirements,
    town: Town,
    limit: Resources,
    score: Score,
    flows: DayFlows,
    estimate: Floats,
) -> Floats:
    """The limits on estimates, moved by the error of the `estimate` for a network's exact score."""
    rows, used = town.rows, Resources.used_by(town.problem, score)
    limits = np.zeros(rows.size)
    margin = _QUICK_BLOCKS_ERROR * (town.block_window != THOROUGH)
    limits[COST] = limit.cost * (1 - margin) + estimate[COST] - used.cost
    limits[HOURS], limits[FLATTERED_HOURS] = limit.hours, limit.hours * USUAL_PACE_TOLERANCE
    limits[CHANGED_ROUTES] = np.inf if town.scope.most_routes is None else town.scope.most_routes
    limits[BUS_HOURS] = limit.bus_hours * (1 - margin) + estimate[BUS_HOURS] - used.bus_hours
    limits[rows.fleet] = np.floor(limit.fleet + 1e-9) + estimate[rows.fleet].max() - used.fleet
    limits[rows.moving] = limit.moving + estimate[rows.moving].max() - used.moving
    limits[IRREGULAR_GAPS] = 0 if town.scope.clock_face else np.inf
    limits[PEAK_PLACES] = requirements.peaks.spare_place_km(
        requirements.caps.share_of_today(limit.cost)
    )
    limits[MISSING_BUSES] = 0
    in_all, by_period = requirements.unserved.in_all, requirements.unserved.by_period
    in_all -= min(_OF_UNSERVED * in_all, _OF_ALL_TRIPS * town.problem.trips)
    limits[UNSERVED] = in_all + estimate[UNSERVED] - flows.unserved_trips.sum()
    limits[rows.unserved] = by_period + estimate[rows.unserved] - flows.unserved_trips
    return limits
