"""The default search: reversible annealing that keeps every non-dominated network."""

import math

from ..model.result import TraceRow
from .exchanges import exchanged
from .goal import Goal
from .legs import Leg, plan_legs
from .lines import Lines
from .network_moves import chosen_place, one_line_changed, pruned, retimed
from .rework import Draft, Reworker
from .solution import Solution
from .thermostat import Thermostat
from .workshop import Workshop

_TRACE_ROWS = 500
# The walk is reversed once it is this many temperatures, for each line, above its best.
_ALLOWANCE = 10
_MOST_REPAIRS = 3


def anneal(shop: Workshop, start: Solution, max_cost: float | None) -> None:
    """Fill the workshop's front, one leg after another."""
    annealer = Annealer(shop, start)
    for leg in plan_legs(shop, max_cost):
        annealer.run(leg)


def made_feasible(shop: Workshop, start: Solution) -> Solution:
    """The start if it is feasible, else the first such network met on the way to quicker ones."""
    if start.faults:
        annealer = Annealer(shop, start)
        while not shop.front.members and (used := shop.effort.used()) < 1:
            annealer.run(Leg(Goal(1e-5), min(used + 0.1, 1.0), 0.02), until_feasible=True)
    return shop.front.members[0] if shop.front.members else start


class Annealer:
    """Walks from network to network towards a leg's goal."""

    def __init__(self, shop: Workshop, start: Solution) -> None:
        self._shop, self._current, self._best = shop, start, start
        self._goal, self._timed = Goal(0.5), True
        self._thermostat = Thermostat(shop.rng)
        self._reworker = Reworker(shop, self._thermostat)
        stations, with_loads = len(shop.problem.stations), shop.judge.needs_loads
        # Exact scoring costs more in a larger town, so more work goes into each network scored.
        self._single_share = 1 / (1 + (stations / (30 if with_loads else 5)) ** 2)
        self._batch = 1 + stations // 300
        self._whole_network_share = 0.5 if with_loads else 0.65

    def run(self, leg: Leg, until_feasible: bool = False) -> None:
        shop, thermostat, goal = self._shop, self._thermostat, leg.goal
        began = used = shop.effort.used()
        if used >= leg.until:
            return
        goal.fault_price, self._goal = self._goal.fault_price, goal
        self._timed = goal.cost_weight < 1 or not shop.judge_by_length_alone
        known = shop.front.members or [self._best]
        self._best = self._current = leg.start or min(known, key=self._rank)
        thermostat.begin(leg.rate)
        self._reworker.disappointments.forget()
        while used < leg.until and not (until_feasible and shop.front.members):
            share = (used - began) / (leg.until - began)
            thermostat.advance(share)
            self._step()
            before, used, now = used, shop.effort.used(), self._current
            step = (used - before) / (leg.until - began)
            goal.price_faults(bool(now.faults), step, thermostat.temperature)
            goal.steer(now.cost, now.hours, share, step)
            allowance = thermostat.temperature * _ALLOWANCE * (3 + len(self._best.lines))
            if goal.energy(now.cost, now.hours, 0) > self._energy(self._best) + allowance:
                self._current = self._best
            self._record(used)

    def _energy(self, solution: Solution) -> float:
        return self._goal.energy(solution.cost, solution.hours, solution.faults)

    def _rank(self, solution: Solution) -> tuple[float, float]:
        return solution.faults, self._energy(solution)

    def _step(self) -> None:
        moves, now = self._shop.moves, self._current
        luck = moves.random()
        if luck < 0.05 and now.passengers and len(moves.headways) > 1:
            self._try_once(retimed(moves, now, self._goal))
        elif luck < 0.12 and now.passengers:
            self._try_once(pruned(moves, now))
        elif luck < self._whole_network_share:
            self._try_once(exchanged(moves, now.lines))
        elif moves.random() < self._single_share:
            self._try_once(one_line_changed(moves, now.lines))
        else:
            self._rework()

    def _try_once(self, lines: Lines | None) -> None:
        self._shop.effort.evaluations += 1
        if lines:
            before, known = self._energy(self._current), self._shop.judge.recall(lines)
            if known is None:
                self._consider(lines, self._thermostat.allowance())
                self._thermostat.took(self._energy(self._current) - before)
            else:
                self._move_to(known, before + self._thermostat.allowance_to_revisit())

    def _rework(self) -> None:
        """Rework a batch of lines, and any others needed to serve what that leaves stranded."""
        shop, reworker = self._shop, self._reworker
        draft, stranded = Draft.of(self._current), 0
        for turn in range(1, self._batch + _MOST_REPAIRS + 1):
            index = chosen_place(shop.moves, draft.lines, 0.12, stranded)
            if index is None:
                break
            afresh = not stranded and shop.rng.random() < 0.15
            draft = reworker.rework(draft, index, self._goal, afresh, self._timed)
            stranded = shop.judge.stranded(draft.lines) if self._timed else 0
            if (turn >= self._batch and not stranded) or shop.effort.used() >= 1:
                break
        while reworker.hopeful:
            self._consider(reworker.hopeful.pop(), -math.inf)
        if draft.lines is not self._current.lines:
            # The reworks have paid for the rise that they foresaw; only the surprise is at stake.
            self._consider(draft.lines, max(draft.rise, 0) + self._thermostat.allowance())

    def _consider(self, lines: Lines, allowance: float) -> None:
        """Score a network exactly, as far as is needed, and move to it if it is good enough."""
        shop, ceiling = self._shop, self._energy(self._current) + allowance
        for_loads = self._likely_load_cost(lines)

        def hopeful(cost: float, hours: float, faults: float) -> bool:
            if self._goal.energy(cost + for_loads, hours, faults) <= ceiling:
                return True
            return not faults and shop.front.admits(cost + for_loads, hours)

        if not self._timed:
            rough = shop.judge.by_length(lines)
            if (rough.faults, rough.cost) >= (self._best.faults, self._best.cost):
                self._move_to(rough, ceiling)
                return
        if solution := shop.judge.solve_if(lines, hopeful):
            shop.keep(solution)
            self._best = min(self._best, solution, key=self._rank)
            self._move_to(solution, ceiling)

    def _move_to(self, solution: Solution, ceiling: float) -> None:
        if self._energy(solution) <= ceiling:
            self._current = solution

    def _likely_load_cost(self, lines: Lines) -> float:
        """What loads add to the cost of the unchanged lines, less what a change could relieve."""
        now = self._current
        if not now.costs:
            return 0.0
        kept = set(lines)
        extra = [c - x.least_cost for x, c in zip(now.lines, now.costs, strict=True) if x in kept]
        changed = max(len(lines), len(now.lines)) - len(extra)
        return sum(extra) * max(0.0, 1 - 4 * changed / len(now.lines))

    def _record(self, used: float) -> None:
        """Trace the walk. The temperatures, the leg's opening one and the present, are as costs."""
        shop, now = self._shop, self._current if self._timed else self._best
        if used * _TRACE_ROWS >= len(shop.trace) and shop.front.members:
            figures = (shop.front.members[0].cost, now.cost, now.hours)
            opening, present = self._thermostat.opening, self._thermostat.temperature
            shop.trace.append(
                TraceRow(shop.effort.evaluations, *figures, opening * now.cost, present * now.cost)
            )
        shop.report()
