"""What makes a way fit to propose: not too long, doubling back, winding or lopsided."""

import math
from collections.abc import Sequence
from itertools import compress

from scipy.spatial.distance import cdist

from ...model.arrays import Floats
from ...model.line import Run
from ...model.plane import Plane
from ...model.problem import Problem

# A bus that ends its run this near the start of another has turned round at one terminal.
SAME_TERMINAL_M = 600.0
# A run's stop is matched by one of the return within this many metres.
CORRIDOR_M = 450.0
# A run may have this many more stops that its return does not match.
_MORE_UNMATCHED = 2
# Two stops face each other within the first of these distances, and are on different streets beyond
# the second.
_FACING_M, _OTHER_STREET_M = 100.0, 250.0
# A changed run may be this many times the straight line between its ends, or as it was.
_MOST_WINDING = 1.8
# A route may grow this much beyond today's longest, which is taken as what can be run on time.
_BEYOND_LONGEST = 1.1


class Distances:
    """Straight lines between stations. With no positions, any two are endlessly far apart."""

    def __init__(self, problem: Problem) -> None:
        points = [station.point for station in problem.stations]
        self.known = problem.has_geometry
        self.xy = Plane.around(points).metres(points).tolist() if self.known else []

    def metres(self, one: int, other: int) -> float:
        if not self.known:
            return 0.0 if one == other else math.inf
        return math.dist(self.xy[one], self.xy[other])


class WayRules:
    """`runs` are today's, with their hop times."""

    def __init__(self, distances: Distances, runs: Sequence[Run]) -> None:
        self.distances = distances
        self._longest_s = _BEYOND_LONGEST * max((sum(run.seconds) for run in runs), default=0)

    def nearest_call(self, run: Run, station: int) -> int | None:
        """The call of a run that stands for a station of the opposite run."""
        metres = [self.distances.metres(station, other) for other in run.stations]
        call = min(range(len(metres)), key=metres.__getitem__)
        return call if metres[call] <= CORRIDOR_M else None

    def is_sound(self, new: Sequence[Run], old: Sequence[Run] = ()) -> bool:
        for index, run in enumerate(new):
            was = old[index] if old else None
            if repeated_calls(run) > (repeated_calls(was) if was else 0) or not self.is_direct(
                run, was
            ):
                return False
        is_matched = self._unmatched(new) <= self._unmatched(old) + _MORE_UNMATCHED
        return is_matched and not self.parts_the_directions(new, old)

    def parts_the_directions(self, new: Sequence[Run], old: Sequence[Run]) -> bool:
        """Whether one direction leaves a street that both took, and the other stays on it."""
        if not (self.distances.known and len(new) == len(old) == 2):
            return False
        for (run, back), (was, was_back) in (new, old), (new[::-1], old[::-1]):
            faced = self._near(was, was_back, _FACING_M).intersection(run.stations)
            # Where both directions move, they may have to part a little, as on one-way streets.
            if run.stations == was.stations and faced - self._near(run, back, _FACING_M):
                return True
            if len(faced - self._near(run, back, _OTHER_STREET_M)) > 1:
                return True
        return False

    def is_direct(self, run: Run, was: Run | None = None) -> bool:
        most = max(_MOST_WINDING, self._winding(was) if was else 0)
        return sum(run.seconds) <= self._longest_s and self._winding(run) <= most

    def _winding(self, run: Run) -> float:
        """Its length over the straight line between its ends, or on a loop to its furthest stop."""
        if not self.distances.known:
            return 1.0
        first, metres = run.stations[0], self.distances.metres
        reach = metres(first, run.stations[-1])
        if reach <= SAME_TERMINAL_M:
            reach = 2 * max(metres(first, station) for station in run.stations)
        return 1000 * run.length_km / max(reach, 1)

    def _unmatched(self, runs: Sequence[Run]) -> int:
        if len(runs) < 2:
            return 0
        if not self.distances.known:
            return len(set(runs[0].stations) ^ set(runs[1].stations))
        is_far = self._metres(*runs) > CORRIDOR_M
        return int(is_far.all(axis=0).sum() + is_far.all(axis=1).sum())

    def _near(self, run: Run, other: Run, metres: float) -> set[int]:
        """The stations of a run that have one of the other's within some metres."""
        return set(compress(run.stations, self._metres(run, other).min(axis=1) <= metres))

    def _metres(self, run: Run, other: Run) -> Floats:
        return cdist(*([self.distances.xy[s] for s in own.stations] for own in (run, other)))


def repeated_calls(run: Run) -> int:
    return len(run.stations) - len(set(run.stations))
