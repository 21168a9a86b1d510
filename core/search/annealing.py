"""The default search: reversible annealing that keeps every non-dominated network."""

import math

from ..model.result import TraceRow
from .goal import Goal
from .legs import Leg, plan_legs
from .lines import Lines, members
from .rework import Draft, P, Reworker
from .solution import Solution
from .thermostat import Thermostat
from .workshop import Workshop

_TRACE_ROWS = 500


def anneal(shop: Workshop, start: Solution, max_cost: float | None) -> None:
    """Fill the workshop's front, one leg after another."""
    annealer = Annealer(shop, start)
    for leg in plan_legs(shop, max_cost):
        annealer.run(leg)


class Annealer:
    """Walks from network to network towards a leg's goal."""

    def __init__(self, shop: Workshop, start: Solution) -> None:
        self._shop, self._current, self._best = shop, start, start
        self._goal = Goal(0.5)
        self._thermostat = Thermostat(shop.rng)
        self._reworker = Reworker(shop, self._thermostat)
        stations = len(shop.problem.stations)
        # Exact scoring costs more in a larger town, so more work goes into each network scored.
        self._single_moves = 1 / (1 + (stations / P.get("single", 40)))
        self._batch = 1 + stations // P.get("batch", 400)

    def run(self, leg: Leg) -> None:
        shop, thermostat = self._shop, self._thermostat
        began = used = shop.effort.used()
        leg.goal.fault_price = self._goal.fault_price
        self._goal = leg.goal
        self._best = self._current = leg.start or min(
            shop.front.members or [self._current], key=self._rank
        )
        while used < leg.until:
            share = (used - began) / (leg.until - began)
            thermostat.rate = leg.first_rate * (leg.last_rate / leg.first_rate) ** share
            self._step()
            before, used = used, shop.effort.used()
            self._steer(share, (used - before) / (leg.until - began))
            self._reverse_if_astray()
            self._record(used)

    def _energy(self, solution: Solution) -> float:
        return self._goal.energy(solution.cost, solution.hours, solution.faults)

    def _rank(self, solution: Solution) -> tuple[float, float]:
        return solution.faults, self._energy(solution)

    @property
    def _timed(self) -> bool:
        """Whether passenger time bears on the goal or on feasibility."""
        shop, goal = self._shop, self._goal
        return bool(
            goal.cost_weight < 1
            or goal.max_hours < math.inf
            or shop.judge.needs_loads
            or shop.settings.max_trip_min
            or shop.pool.walking
            or not shop.pool.router.mirrored
        )

    def _step(self) -> None:
        shop, luck = self._shop, self._shop.rng.random()
        if luck < 0.05 and self._current.passengers and len(shop.moves.headways) > 1:
            self._try_once(self._retuned())
        elif luck < P.get("exch", 0.4) + (0 if self._timed else P.get("exch2", 0.4)):
            self._try_once(shop.moves.exchanged(self._current.lines))
        elif shop.rng.random() < self._single_moves:
            self._try_once(self._one_change())
        else:
            self._rework()

    def _try_once(self, lines: Lines | None) -> None:
        self._shop.effort.evaluations += 1
        if lines:
            before = self._energy(self._current)
            self._consider(lines, self._thermostat.allowance())
            self._thermostat.took(self._energy(self._current) - before)

    def _consider(self, lines: Lines, allowance: float) -> None:
        """Score a network exactly, as far as is needed, and move to it if it is good enough."""
        shop, energy = self._shop, self._goal.energy
        ceiling = self._energy(self._current) + allowance
        if self._timed:
            solution = shop.judge.solve_if(
                lines,
                lambda cost, hours, faults: (
                    energy(cost, hours, faults) <= ceiling
                    or (not faults and shop.front.admits(cost, hours))
                ),
            )
        else:
            solution = self._by_length(lines)
        if solution is None:
            return
        if solution.hours:
            shop.keep(solution)
        if self._energy(solution) <= ceiling:
            self._current = solution
            if solution.hours and self._rank(solution) < self._rank(self._best):
                self._best = solution

    def _by_length(self, lines: Lines) -> Solution:
        """A solution with 0 for its hours, unless it is the shortest feasible one so far."""
        cost = sum([line.least_cost for line in lines])
        faults = self._shop.judge.stranded(lines).bit_count()
        if not faults and (self._best.faults or cost < self._best.cost):
            return self._shop.judge.solve(lines)
        return Solution(lines, cost, 0.0, faults)

    def _rework(self) -> None:
        """Rework a batch of lines, and any others needed to serve what that leaves stranded."""
        shop, reworker = self._shop, self._reworker
        draft = Draft.of(self._current)
        for turn in range(self._batch + 3):
            stranded = turn and self._timed and shop.judge.stranded(draft.lines)
            if turn and (shop.effort.used() >= 1 or (turn >= self._batch and not stranded)):
                break
            index = self._line_to_rework(draft.lines, int(stranded))
            afresh = not stranded and shop.rng.random() < P.get("afresh", 0.15)
            draft = reworker.rework(draft, index, self._goal, afresh, self._timed)
        while reworker.hopeful:
            self._consider(reworker.hopeful.pop(), -math.inf)
        if draft.lines is not self._current.lines:
            self._consider(draft.lines, max(draft.rise, 0) + self._thermostat.allowance())

    def _line_to_rework(self, lines: Lines, stranded: int) -> int:
        moves = self._shop.moves
        free = [index for index, line in enumerate(lines) if not line.line.locked]
        if not free or (len(lines) < moves.pool.most_lines and moves.random() < P.get("add", 0.12)):
            return len(lines)
        if not stranded:
            return moves.pick(free)
        km = moves.paths.km_from(moves.pick(members(stranded)))
        return min(free, key=lambda i: km.take(lines[i].stations).min() * (0.5 + moves.random()))

    def _one_change(self) -> Lines | None:
        """Add, delete or change one line."""
        moves, pool, lines = self._shop.moves, self._shop.pool, self._current.lines
        index = self._line_to_rework(lines, 0)
        others = lines[:index] + lines[index + 1 :]
        if index == len(lines):
            line = moves.new_line(moves.trip())
        elif len(others) >= pool.least_lines and moves.random() < 0.15:
            return others
        else:
            line = moves.changed(lines[index])
        if line is None or line in lines[index : index + 1]:
            return None
        changed = (*others, line)
        if pool.clashes(line, others):
            changed = pool.without_nested(changed)
        fits = pool.least_lines <= len(changed) <= pool.most_lines
        return changed if fits and changed != lines else None

    def _retuned(self) -> Lines | None:
        """Give many lines at once the headway that best suits their present passengers."""
        shop, now, goal = self._shop, self._current, self._goal
        settings, share = shop.settings, shop.rng.choice((0.2, 0.5, 1))
        lines, cost, hours = list(now.lines), now.cost, now.hours
        for index in shop.rng.sample(range(len(lines)), math.ceil(share * len(lines))):
            line = lines[index]
            if line.line.locked or line.line.fixed_headway:
                continue
            options = []
            for headway in shop.moves.headways:
                other = shop.pool.with_headway(line, headway)
                longer = other.wait_seconds - line.wait_seconds
                new_hours = max(hours + now.passengers[index] * longer / 3600, 0.0)
                new_cost = cost - now.costs[index] + other.fleet.one_type_cost(now.peaks[index])
                options.append((goal.energy(new_cost, new_hours, 0), new_cost, new_hours, other))
            _, cost, hours, lines[index] = min(options, key=lambda option: option[0])
        return tuple(lines) if tuple(lines) != now.lines else None

    def _steer(self, share: float, step: float) -> None:
        """Price faults and weigh cost so that the walk stays near feasibility and its limits."""
        goal, now = self._goal, self._current
        change = min(step * P.get("fgain", 100), 0.3)
        goal.fault_price *= math.exp(change if now.faults else -change * P.get("fdown", 0.3))
        goal.fault_price = min(max(goal.fault_price, 1e-4), 10.0)
        if goal.max_cost < math.inf or goal.max_hours < math.inf:
            over = (
                (now.cost / goal.max_cost - 1)
                if goal.max_cost < math.inf
                else (1 - now.hours / goal.max_hours)
            )
            odds = goal.cost_weight / (1 - goal.cost_weight)
            odds *= math.exp(min(step * 40, 0.1) * max(-1, min(1, over * 30 + 0.1)))
            odds = min(max(odds, 1e-4), 1e3)
            goal.cost_weight = odds / (1 + odds)
            goal.strictness = share**2

    def _reverse_if_astray(self) -> None:
        """Go back to the leg's best network once the walk has risen too far above it."""
        allowance = self._thermostat.temperature * P.get("rev", 10) * (3 + len(self._best.lines))
        now = self._current
        if self._goal.energy(now.cost, now.hours, 0) > self._energy(self._best) + allowance:
            self._current = self._best

    def _record(self, used: float) -> None:
        shop, now = self._shop, self._current
        if used * _TRACE_ROWS >= len(shop.trace) and shop.front.members and now.hours:
            least, temperature = shop.front.members[0].cost, self._thermostat.temperature * now.cost
            cooling = max(0.0, 1 - used) * shop.front.members[0].cost
            shop.trace.append(
                TraceRow(shop.effort.evaluations, least, now.cost, now.hours, cooling, temperature)
            )
        shop.report()
