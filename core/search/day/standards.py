"""What a design must live up to: the planner's limits, and today's service where there is one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.line import Line
from ...model.problem import Problem
from ...model.result import within
from ...model.router import Router
from ...model.schedule import minutes_per_trip
from ...model.score import DayFlows, Score
from ...scoring.periods.crowding import crowding_hours
from ...scoring.periods.vehicles import out_of_range
from ...timetable.headways import route_headways
from ...timetable.services import clock_face_line
from ...today.timed_router import TimedRouter
from ..limits.breach import Breach
from ..limits.caps import Caps, Resources
from ..limits.direct_buses import DirectBuses
from ..limits.peaks import PeakPlaces
from ..limits.pulses import Pulses
from ..limits.refusals import refuse_by_periods
from ..limits.stop_service import StopService
from ..limits.todays_buses import NewStreets, TodaysBuses
from ..limits.trip_losses import TripLosses
from ..line_rules import LineRules
from ..scope import Scope

# A period with under this share of the busiest one's trips an hour keeps today's night lines.
_NIGHT_RATE = 0.12
# The first and last periods keep today's timetables if they have under this share.
_OFF_HOURS_RATE = 0.5
# The share of a period's trips by which it may leave more without a route than today.
_STRANDED_TOLERANCE = 0.005
# The share of today's passenger time that each km of street with no bus today must save.
_NEW_STREET_GAIN = 0.0005
# Where most passengers ride lines that are at least this rare, no new layout is searched for.
_TIMETABLE_HEADWAY_MIN = 22
__all__ = ["Resources", "Standards"]

# Headways beyond the usual longest, for towns and hours in which today's buses are as rare.
_RARE_HEADWAYS = (60.0, 120.0)
# Headways below the shortest choice, for a line whose passengers would not fit otherwise.
_CRUSH_HEADWAYS = (0.5, 1.0, 2.0)
# Where the caps leave less than today's service, a line may run at least as seldom as this.
_HEADWAY_IN_A_CUT = 60.0
# A network that costs this share of today's is held to all of today's peak service.
_ALL_OF_TODAY = 0.95
_LINE_LIMITS = ("stops_per_line", "line_km", "max_detour", "max_u_turns_per_10km")


class Standards:
    """The one judge of a network. Limits that the planner has not set stretch to admit today's.

    From the cheapest test to the dearest: `admits_line`, `admits_lines` and `admits`.
    """

    def __init__(self, problem: Problem, router: Router, today: Score | None) -> None:
        refuse_by_periods(problem, today is not None)
        self.problem, self.today, self._router = problem, today, router
        settings, periods = problem.settings, problem.periods
        self.caps, self.scope = Caps(problem, today), Scope.set_by_planner(problem)
        self.max_cost = self.caps.budget
        self._today_loads = {
            line.outward.stations: service.load_factor
            for line, service in (zip(today.lines, today.services, strict=True) if today else ())
        }
        self._middle_load = float(np.median(list(self._today_loads.values()) or [0]))
        self._worst_load = max(self._today_loads.values(), default=0.0)
        rates = np.array([period.trip_share / period.minutes for period in periods])
        rates /= rates.max()
        daytime = rates >= _NIGHT_RATE
        daytime[[0, -1]] &= rates[[0, -1]] >= _OFF_HOURS_RATE
        keeps_today = today is not None and settings.max_trip_min is None
        self.night = [keeps_today and rate < _NIGHT_RATE for rate in rates]
        self.off_hours = [keeps_today and not by_day for by_day in daytime]
        # The day's last connections hang on its last few buses, so today's lines keep those too.
        self.keeps_times = list(self.off_hours)
        if keeps_today and problem.by_clock and daytime.sum() > 2:
            self.keeps_times[int(np.flatnonzero(rates >= _NIGHT_RATE)[-1])] = True
        self.is_headway_open = settings.is_default("max_headway_min")
        self.headways = [self._headways(index) for index in range(len(periods))]

        rare = _RARE_HEADWAYS if self.is_headway_open else ()
        # Those that a line may be given because it has them already, or needs them for its load.
        self.all_headways = [
            sorted({*(x for x in _CRUSH_HEADWAYS if x < own[0]), *own, *rare})
            for own in self.headways
        ]

        lines, flows = (today.lines, today.flows) if today else ((), None)
        self.todays_buses = buses = TodaysBuses(today) if today else None
        self.rules, self._rules_for_today = self._line_rules()
        busy = np.zeros(len(problem.stations), dtype=bool)
        if buses and flows and settings.keep_busy_stops and settings.cost != "length":
            busy = buses.busy_stations(flows)
            busy[len(router.stations) :] = False
        self.stops = StopService(problem, lines, daytime, busy, min(self.caps.share, 1))
        self.direct = DirectBuses(problem, lines, daytime)
        self.peaks, self.pulses = PeakPlaces(problem, lines), Pulses(problem, lines)
        # Layouts know stations and not sections, so they aim at the peaks' places by these buses.
        peak_buses = np.floor(min(self.caps.share, 1) * self.peaks.buses(lines))
        peak_buses[len(router.stations) :] = 0
        self.wanted_buses = np.maximum(self.stops.needed, peak_buses)
        gain = _NEW_STREET_GAIN * settings.prefer_bus_streets
        self.new_streets = NewStreets(buses, gain * today.passenger_hours if today else 0)
        self.losses = None
        if settings.max_loss_min is not None:
            if flows is None or flows.pair_seconds is None:
                raise ValueError("'max_loss_min' needs today's exact flows.")
            self.losses = TripLosses(problem, flows.pair_seconds, settings.max_loss_min)

    def router_for_new_lines(self, feedback: Feedback) -> Router:
        """A router that goes round closed streets and keeps to today's, at no more than their
        usual pace. It is slow to make."""
        buses = self.todays_buses if self.problem.settings.prefer_bus_streets else None
        closed, usual = self.rules.closed, buses.streets if buses else None
        router = self._router.avoiding(closed, usual, feedback) if closed or usual else self._router
        pace = self.caps.usual_pace
        return TimedRouter(router, pace.no_quicker) if pace else router

    @property
    def spending(self) -> float | None:
        """The budget. With only a cap on buses or hours, it is as much as those could ever cost."""
        if self.max_cost or not self.caps.are_set:
            return self.max_cost
        return 2 * self.caps.cost_of_caps(self.problem.service_hours)

    def resources(self, budget: float) -> Resources:
        return self.caps.resources(budget)

    def runs_today(self, line: Line) -> bool:
        return self.todays_buses is not None and self.todays_buses.runs_today(line)

    def line_fault(self, line: Line) -> str | None:
        """The setting or option that forbids a line, which need have no departures."""
        if line.frozen:
            return None
        if out_of_range(self.problem, [line]):
            return "vehicles"
        if self.runs_today(line):
            return self._rules_for_today.broken_limit(line.outward, line.inward)
        todays = (
            x for x in (self.today.lines if self.today else ()) if x.route_name == line.route_name
        )
        if any(self.rules.allows_change(line.runs, was.runs) for was in todays):
            return None
        return self.rules.broken_limit(line.outward, line.inward)

    def admits_line(self, line: Line) -> bool:
        """Whether one line keeps the limits on its ends, shape and streets."""
        return self.line_fault(line) is None

    def admits_lines(self, lines: Sequence[Line]) -> bool:
        """Whether scheduled lines keep every limit that can be tested with no assignment."""
        return self.admits_routes(lines) and not self.breaches(lines)

    def breaches(self, lines: Sequence[Line]) -> list[Breach]:
        """The caps, kept stops and direct buses that scheduled lines miss. Needs no assignment."""
        return self.caps.line_breaches(lines) + self.service_breaches(lines)

    def admits(self, score: Score, flows: DayFlows) -> bool:
        """Whether a network of admitted lines may join the front."""
        return not self.verdict(score, flows)

    def verdict(self, score: Score, flows: DayFlows) -> list[Breach]:
        """All that keeps a network of admitted lines from the front."""
        found = self.caps.breaches(score) + self.service_breaches(score.lines)
        found += self.peaks.breaches(score.lines, self.share_of_today(score.cost))
        found += self.pulses.breaches(score.lines) + self._count_breaches(score.lines)
        found += self.scope.breaches(self.today.lines, score.lines) if self.today else []
        found += [] if self.is_headway_open else self._headway_breaches(score.lines)
        found += self.losses.breaches(flows) if self.losses else []
        if self.is_overloaded(score):
            fullest = max(service.load_factor for service in score.services)
            fault = f"It is too crowded: its fullest line carries {fullest:.0%} of its places."
            found.append(Breach("vehicles", fullest - 1, fault, "Offer a larger vehicle."))
        if self.strands_more(flows):
            lost = float(flows.unserved_trips.sum())
            fault = f"It leaves too many trips with no route: {math.ceil(lost):,} a day."
            remedy = "Loosen the limits on lines, or search for longer."
            found.append(Breach("seconds", lost / self.problem.trips, fault, remedy))
        longest, most = flows.longest_trip_min, self.problem.settings.max_trip_min
        if most and not within(longest, most):
            fault = f"A trip takes {longest:.0f} minutes, and 'max_trip_min' is {most:g}."
            remedy = f"Raise 'max_trip_min' to {math.ceil(longest)}, or search for longer."
            found.append(Breach("max_trip_min", longest / most - 1, fault, remedy))
        return found

    def printable(self, line: Line, was: Line | None = None) -> Line:
        """A line at clock-face headways, with the span and minute of the line that it `was`."""
        if not (self.problem.by_clock and line.exact_times):
            return line
        return clock_face_line(line, self.problem.periods, self.all_headways, was)

    def weighed_hours(self, score: Score, flows: DayFlows) -> float:
        """The hours by which networks are compared: with crowding, and the price of new streets."""
        crowding = crowding_hours(self.problem, score, flows.section_loads)
        return score.passenger_hours + crowding + self.new_streets.hours(score.lines)

    def runs_to_a_timetable(self, score: Score) -> bool:
        """Whether most passengers ride lines so rare that minutes matter more than headways."""
        if not (self.problem.by_clock and score.flows):
            return False
        riders, least = score.flows.line_passengers, _TIMETABLE_HEADWAY_MIN
        return 2 * riders[[x.headway_min >= least for x in score.lines]].sum() > riders.sum()

    def most_unserved(self) -> tuple[float, Floats]:
        """The trips that may have no route, in all and in each period."""
        if not (self.today and self.today.flows):
            return 0.0, np.zeros(len(self.problem.periods))
        today = self.today.flows.unserved_trips
        trips = self.problem.trips * np.array([x.trip_share for x in self.problem.periods])
        return float(today.sum()), today + _STRANDED_TOLERANCE * trips

    def share_of_today(self, cost: float) -> float:
        """The part of today's service that is asked of a network with this cost."""
        full = _ALL_OF_TODAY * self.today.cost if self.today else 0
        return min(cost / full if full else 1, self.caps.share, 1)

    @property
    def is_mostly_overloaded(self) -> bool:
        """Whether the demand overloads most of today's lines."""
        return self._middle_load > 1

    def allowed_load(self, line: Line, crowding: float = 1) -> float:
        """The load factor that a line may have: 1, or what it has today if that is more.

        For a new line, that is the load factor of today's middle line. `crowding` multiplies it,
        up to that of today's fullest.
        """
        usual = max(1.0, self._today_loads.get(line.outward.stations, self._middle_load))
        return min(crowding * usual, max(usual, self._worst_load))

    def allowed_load_at_todays_times(self, line: Line) -> float:
        """A line that is overloaded today need get no more buses, unless it becomes the worst."""
        is_overloaded = self._today_loads.get(line.outward.stations, 0) > 1
        return self._worst_load if is_overloaded else self.allowed_load(line)

    def is_overloaded(self, score: Score) -> bool:
        """Whether its lines are fuller than they may be, by the worst one or by their number."""
        pairs = zip(score.lines, score.services, strict=True)
        over = [s.load_factor for x, s in pairs if s.load_factor > 1 + 1e-9 and self._is_sized(x)]
        today = [s.load_factor for s in (self.today.services if self.today else ())]
        today = [factor for factor in today if factor > 1 + 1e-9]
        return len(over) > len(today) or not within(max(over, default=1), max(today, default=1))

    def admits_routes(self, lines: Sequence[Line]) -> bool:
        """Whether lines that the search did not draw keep the limits that the planner has set."""
        regular = [line for line in lines if line.role == "regular"]
        if self._count_breaches(lines) or out_of_range(self.problem, lines):
            return False
        return all(map(self.admits_line, regular))

    def admits_headways(self, lines: Sequence[Line], period: int | None = None) -> bool:
        """Whether the open lines keep `max_headway_min` both ways, all day or in one period."""
        return not self._headway_breaches(lines, period)

    def _headway_breaches(self, lines: Sequence[Line], period: int | None = None) -> list[Breach]:
        if self.is_headway_open and self.today is not None:
            return []
        settings, periods = self.problem.settings, self.problem.periods
        most, remedy = settings.max_headway_min, "Raise 'max_headway_min', or lock the line."
        return [
            Breach(
                "max_headway_min",
                headways.longest / most - 1,
                f"Line {line.name} has {headways.longest:.0f} minutes between buses in the period "
                f"'{periods[index].name}', and 'max_headway_min' is {most:g}.",
                remedy,
            )
            for line in lines
            if not (line.frozen or line.fixed_headway)
            for index, headways in enumerate(route_headways([line], periods, settings))
            if period in (None, index) and headways.longest > most * 1.001
        ]

    def service_breaches(self, lines: Sequence[Line]) -> list[Breach]:
        """The kept stops, busy stops and direct buses that scheduled lines miss."""
        return self.stops.breaches(lines) + self.direct.breaches(lines)

    def _count_breaches(self, lines: Sequence[Line]) -> list[Breach]:
        count = sum(line.role == "regular" for line in lines)
        least, most = self.problem.settings.line_count or (0, math.inf)
        fault, remedy = f"It has {count} lines.", "Widen 'line_count'."
        return [] if least <= count <= most else [Breach("line_count", 1, fault, remedy)]

    def _line_rules(self) -> tuple[LineRules, LineRules]:
        """The rules for a new line, and those for one that runs today."""
        settings, limits, buses = self.problem.settings, self.problem.limits, self.todays_buses
        ends = buses.terminals if buses and settings.end_at_todays_terminals else None
        avoids_stubs = settings.avoid_stubs and settings.is_default("line_km")
        stub_km = buses.stub_km if buses and avoids_stubs else 0.0
        unset: dict[str, Any] = {name: None for name in _LINE_LIMITS if settings.is_default(name)}
        return (
            LineRules(self._router, settings, limits, ends, stub_km),
            LineRules(self._router, replace(settings, **unset), replace(limits, closed=())),
        )

    def _is_sized(self, line: Line) -> bool:
        """Without a today to compare with, the planner answers for the lines that they fixed."""
        return self.today is not None or not (line.frozen or line.fixed_headway)

    def strands_more(self, flows: DayFlows) -> bool:
        """Whether more trips have no route than `most_unserved` allows."""
        (in_all, by_period), unserved = self.most_unserved(), flows.unserved_trips
        margin = 1e-9 * self.problem.trips
        return bool((unserved > by_period + margin).any() or unserved.sum() > in_all + margin)

    def _headways(self, period: int) -> tuple[float, ...]:
        """The settings' headways, and rarer ones up to those that are usual today."""
        settings, periods = self.problem.settings, self.problem.periods
        if not (self.today and self.is_headway_open):
            return settings.headways
        frequency: dict[str, float] = {}
        for line in self.today.lines:
            if line.role == "regular" and (headway := minutes_per_trip(line, periods)[period]):
                frequency[line.route_name] = frequency.get(line.route_name, 0) + 1 / headway
        # A quarter of today's routes are at least this rare.
        usual = 1 / float(np.quantile(list(frequency.values()) or [1 / _RARE_HEADWAYS[-1]], 0.25))
        longest = max(usual * 1.25, _HEADWAY_IN_A_CUT if self.caps.share < 1 else 0)
        rare = (h for h in _RARE_HEADWAYS if settings.headways[-1] < h <= longest)
        return (*settings.headways, *rare)
