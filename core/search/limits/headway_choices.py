"""The headways that a line may be given, and the periods in which today's timetable stays."""

from collections.abc import Sequence

import numpy as np

from ...model.line import Line
from ...model.problem import Problem
from ...model.schedule import minutes_per_trip, trips_by_period
from ...timetable.headways import route_headways
from ...timetable.services import clock_face_line
from .breach import Breach

# A period with under this share of the busiest one's trips an hour keeps today's night lines.
_NIGHT_RATE = 0.12
# The first and last periods keep today's timetables if they have under this share.
_OFF_HOURS_RATE = 0.5
# Headways beyond the usual longest, for towns and hours in which today's buses are as rare.
_RARE_HEADWAYS = (60.0, 120.0)
# Headways below the shortest choice, for a line whose passengers would not fit otherwise.
_CRUSH_HEADWAYS = (0.5, 1.0, 2.0)
# Where the caps leave less than today's service, a line may run at least as seldom as this.
_HEADWAY_IN_A_CUT = 60.0


class HeadwayChoices:
    """By period, `usual` are the headways that are tried. `all` adds those that a line may keep
    because it has them already, or needs them for its load.

    `is_open` says that the planner has left 'max_headway_min' as it was.
    """

    def __init__(self, problem: Problem, today: Sequence[Line], is_a_cut: bool) -> None:
        self._problem, self._today, settings = problem, today, problem.settings
        rates = np.array([period.trip_share / period.minutes for period in problem.periods])
        rates /= rates.max()
        self.daytime = rates >= _NIGHT_RATE
        self.daytime[[0, -1]] &= rates[[0, -1]] >= _OFF_HOURS_RATE
        keeps_today = bool(today) and settings.max_trip_min is None
        self.night, self.off_hours = (
            keeps_today & (rates < _NIGHT_RATE),
            keeps_today & ~self.daytime,
        )
        self.is_open = settings.is_default("max_headway_min")
        self.usual = [self._usual(period, is_a_cut) for period in range(len(rates))]
        rare = _RARE_HEADWAYS if self.is_open else ()
        self.all = [
            sorted({*(x for x in _CRUSH_HEADWAYS if x < own[0]), *own, *rare}) for own in self.usual
        ]

    def run_by_night(self, lines: Sequence[Line]) -> bool:
        """Whether these are the lines of a night route, which keeps all its times if it may."""
        runs = [run for line in lines for run in line.runs]
        trips = np.sum([trips_by_period(run, self._problem.periods) for run in runs], axis=0)
        return bool(2 * trips[self.night].sum() >= trips.sum()) and not self.breaches(lines)

    def printable(self, line: Line, was: Line | None = None) -> Line:
        """A line at clock-face headways, with the span and minute of the line that it `was`."""
        if not (self._problem.by_clock and line.exact_times):
            return line
        return clock_face_line(line, self._problem.periods, self.all, was)

    def breaches(self, lines: Sequence[Line], period: int | None = None) -> list[Breach]:
        """The open lines that pass 'max_headway_min' either way, all day or in one period."""
        if self.is_open and self._today:
            return []
        settings, periods = self._problem.settings, self._problem.periods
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

    def _usual(self, period: int, is_a_cut: bool) -> tuple[float, ...]:
        """The settings' headways, and rarer ones up to those that are usual today."""
        settings, periods = self._problem.settings, self._problem.periods
        if not (self._today and self.is_open):
            return settings.headways
        frequency: dict[str, float] = {}
        for line in self._today:
            if line.role == "regular" and (headway := minutes_per_trip(line, periods)[period]):
                frequency[line.route_name] = frequency.get(line.route_name, 0) + 1 / headway
        # A quarter of today's routes are at least this rare.
        usual = 1 / float(np.quantile(list(frequency.values()) or [1 / _RARE_HEADWAYS[-1]], 0.25))
        longest = max(usual * 1.25, _HEADWAY_IN_A_CUT if is_a_cut else 0)
        rare = (h for h in _RARE_HEADWAYS if settings.headways[-1] < h <= longest)
        return (*settings.headways, *rare)
