"""The lines that a search tries, each routed, checked and timed once."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import Any, TypeAlias, TypeVar

from ...model.line import Line, Run
from ...model.problem import Problem
from ...scoring.call_table import TimedLine
from ...scoring.fleet import Fleet, one_way_km
from ..editing import find_waypoints
from ..limits.route_limits import RouteLimits

# The waypoints of a line: the stations, in order, through which the router lays it.
Via: TypeAlias = tuple[int, ...]
Item = TypeVar("Item")

# The size of the caches of lines. Once full, they free a line for each one made, so Python's count
# of live objects holds steady and its garbage collector, which is slow here, seldom runs.
_CACHED_LINES = 4000


class Candidate(TimedLine):
    """A line in the search. `served` and `reach` are bitsets of stations.

    It calls at those of `served`, and `reach` adds those within a walk of them. The bits of `reach`
    above the stations mark the required calls and direct rides that this line gives.
    """

    def __init__(self, line: Line, pool: "LinePool") -> None:
        super().__init__(line, pool.settings)
        self._pool = pool
        self.stations = line.outward.stations
        called = {*self.stations, *line.inward.stations}
        self.served = self.reach = sum(map(pool.bits.__getitem__, called))
        if pool.walking:
            self.reach = reduce(or_, map(pool.within_walk.__getitem__, called))
        self.reach |= pool.limits.requirements_met(line) << len(pool.bits)

    @cached_property
    def is_todays(self) -> bool:
        return self._pool.limits.is_todays(self.line)

    @cached_property
    def charged_hours(self) -> float:
        return self._pool.limits.line_hours(self.line)

    @cached_property
    def buses_an_hour(self) -> Any:
        return self._pool.limits.buses_an_hour(self.line)

    @cached_property
    def via(self) -> Via:
        return find_waypoints(self._pool.router, self.line)

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(self.line, self.settings)

    @cached_property
    def least_cost(self) -> float:
        """The cost if the load asks for no more buses than the headway does."""
        return one_way_km(self.line) if self.settings.cost == "length" else self.fleet.cost(0.0)

    def lies_within(self, other: "Candidate") -> bool:
        """Whether its outward stops are an unbroken stretch of the other's, either way round."""
        if self.served & ~other.reach or len(self.line.runs) > len(other.line.runs):
            return False
        if self.is_todays and other.is_todays:
            return False
        runs = [run.stations for run in other.line.runs]
        runs += [stations[::-1] for stations in runs]
        return any(_is_stretch(self.stations, stations) for stations in runs)

    def piece(self, first: int, last: int) -> Via:
        """The waypoints of the outward run from one of its calls to another, in that order."""
        if first > last:
            return self.piece(last, first)[::-1]
        stations = self.stations[first : last + 1]
        if self._pool.router.mirrored or first == last:
            return stations
        return (stations[0], *(s for s in stations[1:-1] if s in self.via), stations[-1])


Lines: TypeAlias = tuple[Candidate, ...]


def with_line(lines: Sequence[Item], index: int, line: Item | None) -> tuple[Item, ...]:
    """The lines, or figures by line, with one replaced, added at the end, or taken out."""
    return (*lines[:index], *(() if line is None else (line,)), *lines[index + 1 :])


def _is_stretch(short: Via, long: Via) -> bool:
    starts = (index for index, station in enumerate(long) if station == short[0])
    return any(long[index : index + len(short)] == short for index in starts)


def stations_in(bits: int) -> list[int]:
    """The stations in a bitset."""
    found = []
    while bits:
        found.append(bits.bit_length() - 1)
        bits ^= 1 << found[-1]
    return found


class LinePool:
    """Makes Candidates within the user's limits. `rejections` counts, by limit, the others."""

    def __init__(self, problem: Problem, limits: RouteLimits) -> None:
        self.router, self.settings, self.limits = limits.router, problem.settings, limits
        self.rules = limits.rules.with_settings(self.settings)
        self.least_lines, self.most_lines = self.settings.line_count or (1, 10**9)
        self.bits = [1 << station for station in range(len(problem.stations))]
        self.within_walk, self.walking = list(self.bits), len(problem.walks.metres) > 0
        for a, b in zip(*(ends.tolist() for ends in problem.walks[:2]), strict=True):
            self.within_walk[a] |= self.bits[b]
        self.rejections: Counter[str] = Counter()
        self._mirrored = self.router.mirrored
        self._runs = lru_cache(_CACHED_LINES)(self._allowed_runs)
        self._made = lru_cache(_CACHED_LINES)(self._make)

    def make(self, via: Via, headway_min: float, like: Line | None = None) -> Candidate | None:
        """The line through these stations, if it is allowed.

        If `like` is pinned, it keeps its name, fixed headway and vehicle. A line's own speed
        belongs to its streets, and is not handed on: the search would spread it all over town.
        """
        if len(via) < 2:
            return None
        if self._mirrored and via[0] > via[-1]:
            via = via[::-1]
        if like is None or not like.pinned:
            # Only a line of today's is rarer than the longest headway, and this is a new one.
            return self._made(via, min(headway_min, self.settings.max_headway_min))
        runs = self._runs(via)
        if runs is None:
            return None
        return self._on(runs, headway_min, like, runs[0].stations if self._mirrored else via)

    def along(self, runs: Sequence[Run], headway_min: float, like: Line | None) -> Candidate | None:
        """As `make`, for one run or two that are laid already, but not yet timed."""
        both = runs[0], runs[1] if runs[1:] else Run()
        if not self._keeps_rules(both):
            return None
        timed = self.router.timed
        return self._on((timed(both[0]), timed(both[1])), headway_min, like, ())

    def adopt(self, line: Line) -> Candidate | None:
        """A line as it is, if some vehicle can run it."""
        candidate = Candidate(line, self)
        if candidate.fleet.can_run:
            return candidate
        self.rejections["vehicles"] += 1
        return None

    def with_headway(self, candidate: Candidate, headway_min: float) -> Candidate:
        line = candidate.line
        if headway_min == line.headway_min:
            return candidate
        return Candidate(replace(line, headway_min=headway_min, timetable_trips=None), self)

    def clashes(self, candidate: Candidate, others: Iterable[Candidate]) -> bool:
        """Whether it lies within another line, or an unpinned one within it, against the rules."""
        return not self.settings.nested_lines and any(
            candidate.lies_within(other) or (not other.line.pinned and other.lies_within(candidate))
            for other in others
            if candidate.served & other.served
        )

    def drop_nested(self, lines: Sequence[Candidate]) -> Lines:
        """Delete each unpinned line that lies within another (Step 10)."""
        kept = tuple(lines)
        for index in reversed(range(len(kept))):
            line, others = kept[index], with_line(kept, index, None)
            if not line.line.pinned and any(map(line.lies_within, others)):
                kept = others
        return kept

    def _make(self, via: Via, headway_min: float) -> Candidate | None:
        runs = self._runs(via)
        if runs is None:
            return None
        return self._on(runs, headway_min, None, runs[0].stations if self._mirrored else via)

    def _on(
        self, runs: tuple[Run, Run], headway_min: float, like: Line | None, via: Via
    ) -> Candidate | None:
        if like is None:
            return self.adopt(Line(*runs, headway_min, via=via))
        kept = replace(like, headway_min=headway_min, speed_kmh=None, timetable_trips=None)
        return self.adopt(replace(kept, outward=runs[0], inward=runs[1], via=via))

    def _allowed_runs(self, via: Via) -> tuple[Run, Run] | None:
        runs = self.router.route(via)
        return runs if runs and self._keeps_rules(runs) else None

    def _keeps_rules(self, runs: tuple[Run, Run]) -> bool:
        if broken := self.rules.broken_limit(*runs):
            self.rejections[broken] += 1
        return not broken
