"""All that a network must keep to: the planner's limits, and today's service where there is one."""

import math
from collections.abc import Sequence

import numpy as np

from ...model.feedback import Feedback
from ...model.line import Line
from ...model.problem import Problem
from ...model.result import within
from ...model.router import Router
from ...model.score import DayFlows, Score
from ...scoring.periods.crowding import crowding_hours
from ...today.timed_router import TimedRouter
from ..scope import Scope
from .allowed_loads import AllowedLoads
from .allowed_routes import AllowedRoutes
from .breach import Breach
from .caps import Caps
from .direct_buses import DirectBuses
from .headway_choices import HeadwayChoices
from .peaks import PeakPlaces
from .pulses import Pulses
from .refusals import refuse_by_periods
from .stop_service import StopService
from .todays_buses import NewStreets, TodaysBuses
from .trip_losses import TripLosses
from .unserved import UnservedTrips

# The share of today's passenger time that each km of street with no bus today must save.
_NEW_STREET_GAIN = 0.0005


class Requirements:
    """Gathers one object for each kind of limit. `breaches` asks them all about a network.

    Limits that the planner has not set stretch to admit today's network.
    """

    def __init__(self, problem: Problem, router: Router, today: Score | None) -> None:
        refuse_by_periods(problem, today is not None)
        self.problem, self.today, self.router, settings = problem, today, router, problem.settings
        lines, flows = (today.lines, today.flows) if today else ((), None)
        self.todays_buses = buses = TodaysBuses(today) if today else None
        self.caps, self.scope = Caps(problem, today), Scope.set_by_planner(problem)
        self.routes = AllowedRoutes(problem, router, buses)
        self.headways = HeadwayChoices(problem, lines, is_a_cut=self.caps.share < 1)
        self.loads, self.unserved = AllowedLoads(today), UnservedTrips(problem, flows)
        self.peaks, self.pulses = PeakPlaces(problem, lines), Pulses(problem, lines)
        self.direct = DirectBuses(problem, lines, self.headways.daytime)

        busy, afforded = np.zeros(len(problem.stations), dtype=bool), min(self.caps.share, 1)
        if buses and flows and settings.keep_busy_stops and settings.cost != "length":
            busy = buses.busy_stations(flows)
            busy[len(router.stations) :] = False
        self.stops = StopService(problem, lines, self.headways.daytime, busy, afforded)
        # Layouts know stations and not sections, so they aim at the peaks' places by these buses.
        peak_buses = np.floor(afforded * self.peaks.buses(lines))
        peak_buses[len(router.stations) :] = 0
        self.wanted_buses = np.maximum(self.stops.needed, peak_buses)

        gain = _NEW_STREET_GAIN * settings.prefer_bus_streets
        self.new_streets = NewStreets(buses, gain * today.passenger_hours if today else 0)
        self.losses = None
        if settings.max_loss_min is not None:
            if flows is None or flows.pair_seconds is None:
                raise ValueError("'max_loss_min' needs today's exact flows.")
            self.losses = TripLosses(problem, flows.pair_seconds, settings.max_loss_min)

    def breaches(self, score: Score, flows: DayFlows) -> list[Breach]:
        """All that rules out a network whose lines are each allowed."""
        lines = score.lines
        found = self.caps.breaches(score) + self.service_breaches(lines)
        found += self.peaks.breaches(lines, self.caps.share_of_today(score.cost))
        found += self.pulses.breaches(lines) + self.routes.count_breaches(lines)
        found += self.scope.breaches(self.today.lines, lines) if self.today else []
        found += [] if self.headways.is_open else self.headways.breaches(lines)
        found += self.losses.breaches(flows) if self.losses else []
        found += self.loads.breaches(score) + self.unserved.breaches(flows)
        longest, most = flows.longest_trip_min, self.problem.settings.max_trip_min
        if most and not within(longest, most):
            fault = f"A trip takes {longest:.0f} minutes, and 'max_trip_min' is {most:g}."
            remedy = f"Raise 'max_trip_min' to {math.ceil(longest)}, or search for longer."
            found.append(Breach("max_trip_min", longest / most - 1, fault, remedy))
        return found

    def service_breaches(self, lines: Sequence[Line]) -> list[Breach]:
        """The kept stops, busy stops and direct buses that scheduled lines miss."""
        return self.stops.breaches(lines) + self.direct.breaches(lines)

    def weighed_hours(self, score: Score, flows: DayFlows) -> float:
        """The hours by which networks are compared: with crowding, and the price of new streets."""
        crowding = crowding_hours(self.problem, score, flows.section_loads)
        return score.passenger_hours + crowding + self.new_streets.hours(score.lines)

    def router_for_new_lines(self, feedback: Feedback) -> Router:
        """A router that goes round closed streets and keeps to today's, at no more than their
        usual pace. It is slow to make."""
        buses = self.todays_buses if self.problem.settings.prefer_bus_streets else None
        closed, usual = self.routes.rules.closed, buses.streets if buses else None
        router = self.router.avoiding(closed, usual, feedback) if closed or usual else self.router
        pace = self.caps.usual_pace
        return TimedRouter(router, pace.no_quicker) if pace else router
