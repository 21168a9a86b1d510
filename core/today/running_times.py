"""Gives any run its hop times: the timetable's, the pace of the buses nearby, or the road's."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..model.line import Line, Run
from ..model.plane import Plane
from ..model.router import Router
from ..model.running_time import seconds_at_speed
from ..model.settings import Settings

Hop = tuple[int, int]

# The pace of a timetabled hop says less about another the further off it is: a normal curve of
# this width.
_FADING_M = 750.0
# A hop this long may have no bus near its middle, so it also learns from hops of about its length
# anywhere: a normal curve of this width in the logarithm of their nominal times, and this weight.
_LONG_HOP_KM, _LIKE_LENGTH, _LIKE_WEIGHT = 3.0, 0.3, 0.01
# A way between two stops is the timetabled one unless it is longer by this much.
_SAME_WAY_KM, _SAME_WAY_SHARE = 0.1, 0.25
# Time is shared among hops as if buses ran at this speed, and stood this long at each stop.
_NOMINAL_KMH, _NOMINAL_DWELL_S = 22.0, 20.0
_MOST_REMEMBERED = 300_000


def nominal_seconds(km: float) -> float:
    """A weight for a hop that allows for its length and its stop. Only ratios of it are used."""
    return seconds_at_speed(km, _NOMINAL_KMH, _NOMINAL_DWELL_S)


class RunningTimes:
    """Hop times at the day's mean, learnt from the `timetabled` runs of today's buses.

    A run that mostly follows one of those takes that one's times on the hops that they share, so
    that redrawing or extending a line leaves the rest of it as it was. Other timetabled hops take
    the mean of all their trips. The speeds that the planner has set on roads override both.
    """

    def __init__(self, router: Router, settings: Settings, timetabled: Sequence[Run] = ()) -> None:
        self._router, self._speed_kmh, self._dwell_s = router, settings.speed_kmh, settings.dwell_s
        # Slowest first: of runs that fit a new one equally well, it takes the first.
        self._runs = sorted(timetabled, key=lambda run: (len(run.stations), -sum(run.seconds)))
        self._own = [dict(zip(pairwise(r.stations), r.seconds, strict=True)) for r in self._runs]
        self._by_stations = {run.stations: run for run in reversed(self._runs)}
        self._users: defaultdict[Hop, list[int]] = defaultdict(list)
        sums: dict[Hop, tuple[float, float, float]] = {}
        for number, run in enumerate(self._runs):
            for hop in self._own[number]:
                self._users[hop].append(number)
            for hop, km, seconds in zip(pairwise(run.stations), run.km, run.seconds, strict=True):
                n, (count, all_km, all_s) = len(run.departures), sums.get(hop, (0.0, 0.0, 0.0))
                sums[hop] = count + n, all_km + n * km, all_s + n * seconds
        self._mean = {hop: (km / n, s / n) for hop, (n, km, s) in sums.items()}
        trips, _, total_s = np.array(list(sums.values())).reshape(-1, 3).T
        self._nominal = np.array([nominal_seconds(km) for km, _ in self._mean.values()])
        # Trips on a hop mostly repeat one scheduled time, so they count by their square root.
        self._seconds, self._evidence = total_s / trips, np.sqrt(trips)

        points = [station.point for station in router.stations]
        self._xy = np.zeros((len(points), 2))
        if None not in points:
            self._xy = Plane.around(points).metres(points)
        self._middles = self._xy[np.array(list(sums), dtype=int).reshape(-1, 2)].mean(axis=1)
        self._hops: dict[tuple[Hop, float], tuple[float, bool, float, float]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_hops": {}}

    def timed(self, run: Run) -> Run:
        if not run.stations:
            return run
        hops = list(pairwise(run.stations))
        if same := self._by_stations.get(run.stations):
            own: Sequence[float | None] = same.seconds
        else:
            own = list(map(self._closest_run(hops).get, hops))
        seconds = []
        for index, hop in enumerate(hops):
            usual, is_timetabled, left, extra = self._hop(run, index, hop)
            kept = own[index]
            seconds.append((usual if kept is None or not is_timetabled else kept) * left + extra)
        return replace(run, seconds=tuple(seconds))

    def timed_line(self, line: Line) -> Line:
        """The line with times on any run that has none."""
        outward, inward = (x if x.seconds else self.timed(x) for x in (line.outward, line.inward))
        return replace(line, outward=outward, inward=inward)

    def with_set_speeds(self, run: Run) -> Run:
        """A timetabled run, changed only where it is on roads whose speed the planner has set."""
        if not self._router.has_set_speeds:
            return run
        changes = (self._hop(run, index, hop) for index, hop in enumerate(pairwise(run.stations)))
        pairs = zip(run.seconds, changes, strict=True)
        return replace(run, seconds=tuple(s * left + extra for s, (_, _, left, extra) in pairs))

    def _closest_run(self, hops: Sequence[Hop]) -> dict[Hop, float]:
        """The hop times of the timetabled run that makes most of these hops, if it makes half."""
        shared = Counter(number for hop in hops for number in self._users.get(hop, ()))
        best = min(shared, key=lambda number: (-shared[number], number), default=None)
        return self._own[best] if best is not None and 2 * shared[best] >= len(hops) else {}

    def _hop(self, run: Run, index: int, hop: Hop) -> tuple[float, bool, float, float]:
        """Its usual seconds, whether those are timetabled, the share of them that a set speed
        leaves, and the seconds that it adds."""
        km = run.km[index]
        if (known := self._hops.get((hop, km))) is not None:
            return known
        if len(self._hops) > _MOST_REMEMBERED:
            self._hops.clear()
        road = None
        if len(run.shapes) and (self._router.has_set_speeds or not self._mean):
            road = self._router.road_time(run.shapes[index])
        timetabled_km, seconds = self._mean.get(hop, (-np.inf, 0.0))
        is_timetabled = km <= timetabled_km * (1 + _SAME_WAY_SHARE) + _SAME_WAY_KM
        left, extra = 1.0, 0.0
        if not self._mean and road:
            seconds = road.usual_seconds - road.usual_seconds_of_set + road.set_seconds
            seconds += self._dwell_s
        elif not self._mean:
            seconds = seconds_at_speed(km, self._speed_kmh, self._dwell_s)
        else:
            if not is_timetabled:
                seconds = max(seconds, nominal_seconds(km) * self._pace_near(hop, km))
            if road:
                left = 1 - road.set_share
                extra = road.set_seconds + road.set_share * self._dwell_s
        return self._hops.setdefault((hop, km), (float(seconds), is_timetabled, left, extra))

    def _pace_near(self, hop: Hop, km: float) -> float:
        """Timetabled over nominal time, on the hops round this one."""
        squared = ((self._middles - self._xy[list(hop)].mean(axis=0)) ** 2).sum(axis=1)
        # Far from any bus, the floor leaves the whole town's pace.
        weights = np.exp(-squared / (2 * _FADING_M**2)) + 1e-9
        if km > _LONG_HOP_KM:
            unlike = np.log(self._nominal / nominal_seconds(km)) / _LIKE_LENGTH
            weights += _LIKE_WEIGHT * np.exp(-(unlike**2) / 2)
        weights *= self._evidence
        return float((weights * self._seconds).sum() / (weights * self._nominal).sum())
