"""One worker's part of a round: turns on the lines that it was given."""

import time
from functools import lru_cache
from typing import NamedTuple

from ....model.line import Network
from ....model.problem import Problem
from ....scoring.strategies.graph import WaitRule
from ...limits.route_limits import RouteLimits
from ..candidates import Candidate
from ..context import SearchContext
from ..objective import Objective
from .crowding import Crowding
from .destinations import DestinationSampler, Sample
from .first_order import FirstOrder
from .hop_table import HopTable
from .line_keys import LineKey, LineKeys
from .line_walks import LineWalks
from .proposals import Proposer
from .removal import Draft
from .reshaping import Reshaper
from .sampled_assignment import SampledAssignment
from .stop_walks import StopWalks
from .waits import Waits

# A round gives each line at most this many turns.
_TURNS_A_LINE = 3
# A change must be expected to lower the objective by this share, divided by the number of lines.
_LEAST_FALL = 4e-4
# Enough for the blocks of the validation sample and for a round's own sample.
_SAMPLES_KEPT = 8


class Change(NamedTuple):
    """Some lines give way to others, and the objective is expected to `fall` by this."""

    old: tuple[LineKey, ...]
    new: tuple[LineKey, ...]
    fall: float = 0.0


class Part(NamedTuple):
    """One worker's task: a network, the positions of its `own` lines, and when to stop.

    `refused` are changes that lately failed their check, and are not to be proposed again.
    """

    lines: tuple[LineKey, ...]
    peak_loads: tuple[float, ...]
    cost: float
    hours: float
    own: list[int]
    parts: int
    objective: Objective
    temperature: float
    retime_share: float
    sample: Sample
    seed: int
    refused: frozenset[tuple[tuple[LineKey, ...], tuple[LineKey, ...]]]
    seconds: float
    evaluations: float


class SearchState:
    """What a process keeps from round to round. None of it affects what a part finds."""

    def __init__(self, context: SearchContext, first: Network, from_nothing: bool = False) -> None:
        self.context, self.keys = context, LineKeys(context.pool, first)
        self.footpaths = context.evaluator.assigner.footpaths
        self.sampler = DestinationSampler(context.problem, self.footpaths)
        self.reshaper = Reshaper(context, self.keys, from_nothing)
        self.walks = LineWalks(self.footpaths)
        self._stop_walks = StopWalks(self.footpaths, self.sampler.longest_s)
        # A layout will get a timetable, in which rival lines start at unrelated minutes. The flat
        # day's own model takes their buses to be evenly spaced.
        self._waits = Waits(WaitRule.of(context.settings), context.limits.combines_loads)
        self._destinations = lru_cache(_SAMPLES_KEPT)(self.sampler.draw)
        self.hops = lru_cache(2)(self._hops)

    def assign(self, lines: tuple[LineKey, ...], sample: Sample) -> SampledAssignment:
        return SampledAssignment(
            tuple(map(self.keys.line, lines)),
            self.hops(lines),
            self._destinations(sample),
            self._stop_walks,
            self._waits,
            self.context.feedback.check,
        )

    def _hops(self, lines: tuple[LineKey, ...]) -> HopTable:
        return HopTable(tuple(map(self.keys.line, lines)), self.footpaths.station_count)


def state_in_a_worker(shared: tuple[Problem, RouteLimits, Network, bool]) -> SearchState:
    problem, limits, first, from_nothing = shared
    return SearchState(SearchContext.in_a_worker(problem, limits), first, from_nothing)


def work_on_part(state: SearchState, part: Part) -> tuple[list[Change], int]:
    """Changes, of which no two touch one line, and the number of networks tried."""
    ends, context = time.perf_counter() + part.seconds, state.context
    context.rng.seed(part.seed)
    assignment = state.assign(part.lines, part.sample)
    lines = assignment.lines
    crowding = Crowding(context, assignment, state.walks, part.peak_loads)
    count = sum(not line.line.locked for line in lines) or 1
    estimates = FirstOrder(assignment, state.walks)
    figures = crowding, lines, part.cost, part.hours, part.parts, part.temperature / count
    draft = Draft(context, state.keys, estimates, part.objective, *figures)
    proposer = Proposer(draft, state.reshaper)
    free = {x: key for x, key in zip(lines, part.lines, strict=True) if not x.line.locked}
    own = [lines[index] for index in part.own]
    turns: list[Candidate | None] = [
        line for _ in range(_TURNS_A_LINE) for line in context.rng.sample(own, len(own))
    ]
    changes = []
    for line in turns or [None]:
        if line and line not in free:
            continue
        if line and context.rng.random() < part.retime_share:
            removal, best = proposer.retime(line)
        else:
            removal, best = proposer.take_turn(line, [*free])
        # `best.energy` includes noise and decides. The check is told the fall without it.
        fall = (removal.old.energy - part.objective.energy(best.cost, best.hours, 0)) / part.parts
        old = {line: free[line] for line in removal.old.lines}
        change = Change(tuple(old.values()), tuple(map(state.keys.key, best.lines)), fall)
        is_taken = (removal.old.energy - best.energy) * count / part.parts > _LEAST_FALL
        is_taken = is_taken and change[:2] not in part.refused
        removal.commit(best if is_taken else removal.old)
        if is_taken:
            changes.append(change)
            free = {line: key for line, key in free.items() if line not in old}
        if proposer.tried >= part.evaluations or time.perf_counter() > ends:
            break
    return changes, proposer.tried
