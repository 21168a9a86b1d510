"""Anneals one line against the rest of its network, by partial rescoring."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .coverage import islands
from .goal import Goal
from .lines import Candidate, Lines, members
from .partial import Trial, TripSampler
from .solution import Solution
from .thermostat import Thermostat
from .workshop import Workshop


@dataclass(frozen=True)
class Draft:
    """A network after some reworks, with estimated line costs and the energy that it has risen."""

    lines: Lines
    costs: tuple[float, ...]
    rise: float = 0.0

    @classmethod
    def of(cls, solution: Solution) -> "Draft":
        return cls(solution.lines, solution.costs or tuple([x.least_cost for x in solution.lines]))


class Option(NamedTuple):
    """A line, or none, in the place being reworked."""

    energy: float
    line: Candidate | None
    cost: float
    stranded: int


class Reworker:
    """Chooses how long to work on a line. `hopeful` gathers networks that may join the front."""

    def __init__(self, shop: Workshop, thermostat: Thermostat) -> None:
        self.shop, self.thermostat = shop, thermostat
        self.sampler = TripSampler(shop.judge.assigner, shop.rng.getrandbits(64))
        # Closing the rest of the network costs more in a larger town, so it is used for longer.
        self.steps = min(
            max(len(shop.problem.stations) // P.get("div", 5), P.get("minsteps", 8)), 150
        )
        self.hopeful: list[Lines] = []

    def rework(self, draft: Draft, index: int, goal: Goal, afresh: bool, timed: bool) -> Draft:
        """Rework the line at an index; one past the end adds a line. It may end up deleted.

        With `afresh`, a new line is drawn and improved before it is compared with the old one.
        Unless `timed`, passenger time is left out.
        """
        shop, thermostat = self.shop, self.thermostat
        others = draft.lines[:index] + draft.lines[index + 1 :]
        costs = draft.costs[:index] + draft.costs[index + 1 :]
        place = _Place(self, others, sum(costs), goal, timed)
        old = place.option(draft.lines[index] if index < len(draft.lines) else None)
        steps = shop.effort.allow(self.steps)
        shop.effort.evaluations += steps
        draws = 1 + steps // 4 if afresh or old.line is None else 0
        new = place.best_new_line(draws, old.line) if draws else old
        for step in range(steps - draws):
            if new.line is None or (step % 16 == 15 and shop.effort.used() >= 1):
                break
            line = shop.moves.changed(new.line, new.stranded)
            if line is not None and line is not new.line:
                ceiling = new.energy + thermostat.allowance()
                tried = place.option(line, ceiling)
                if tried.energy <= ceiling:
                    thermostat.took(tried.energy - new.energy)
                    new = tried
        if draws and new.energy > old.energy + thermostat.allowance():
            new = old
        if len(others) >= shop.pool.least_lines:
            without = place.option(None)
            if without.energy <= new.energy + thermostat.allowance():
                new = without
        if place.hopeful and place.hopeful is not new.line:
            self.hopeful.append((*others, place.hopeful))
        if new.line is old.line:
            return draft
        rise = draft.rise + new.energy - old.energy
        if new.line is None:
            return Draft(others, costs, rise)
        return Draft((*others, new.line), (*costs, new.cost), rise)


P: dict = {}


class _Place:
    """The place of one line in a network."""

    def __init__(
        self, reworker: Reworker, others: Lines, cost: float, goal: Goal, timed: bool
    ) -> None:
        self._shop = shop = reworker.shop
        self._others, self._cost, self._goal = others, cost, goal
        self._islands = islands(others)
        self._trial = Trial(shop.judge.assigner, reworker.sampler, others) if timed else None
        self._exact = timed and reworker.sampler.complete and not shop.judge.needs_loads
        self.hopeful: Candidate | None = None

    def option(self, line: Candidate | None, ceiling: float = math.inf) -> Option:
        """The line's energy, or any figure above the ceiling as soon as it must pass that."""
        shop, energy, trial = self._shop, self._goal.energy, self._trial
        found = islands((line,), self._islands) if line else self._islands
        stranded = shop.judge.coverage.stranded(found)
        faults: float = stranded.bit_count()
        cost, hours = line.least_cost if line else 0.0, 1.0
        if line and ceiling < math.inf and shop.pool.clashes(line, self._others):
            return Option(math.inf, line, cost, stranded)
        if trial:
            hours, late = trial.hours(line)
            faults += shop.judge.lateness(late)
            if (
                self._exact
                and not faults
                and shop.front.admits(self._cost + cost, hours * 1.000001)
            ):
                self.hopeful = line
            if (
                line
                and shop.judge.needs_loads
                and energy(self._cost + cost, hours, faults) < ceiling
            ):
                cost = line.fleet.one_type_cost(trial.peak_load(line))
        return Option(energy(self._cost + cost, hours, faults), line, cost, stranded)

    def best_new_line(self, draws: int, old: Candidate | None) -> Option:
        best = Option(1e300, None, 0.0, 0)
        stranded = members(self._shop.judge.coverage.stranded(self._islands))
        for _ in range(draws):
            line = self._new_line(stranded, old)
            if line:
                best = min(best, self.option(line, best.energy), key=lambda option: option.energy)
        return best

    def _new_line(self, stranded: list[int], old: Candidate | None) -> Candidate | None:
        """A copy of another line, or a line for a stranded station or a badly served trip."""
        moves = self._shop.moves
        luck, via = moves.random(), self._badly_served_trip()
        if luck < 0.3 and self._others:
            other = moves.pick(self._others)
            copy = other if self._shop.settings.nested_lines else moves.changed(other)
            via = copy.via if copy else via
        elif luck > 0.4 and stranded:
            start = moves.pick(stranded)
            via = (start, moves.pick((via[1], moves.pick(stranded), moves.nearby(start, 6))))
        if old and (old.line.fixed_headway or moves.random() < 0.5):
            return moves.redrawn(old, via)
        return moves.new_line(via)

    def _badly_served_trip(self) -> tuple[int, ...]:
        moves, trial = self._shop.moves, self._trial
        if trial is None:
            return moves.trip()
        pace, ready = 3600 / self._shop.settings.speed_kmh, trial.remainder.ready
        return max(
            (moves.trip() for _ in range(3)),
            key=lambda trip: ready[trip[::-1]] - pace * moves.paths.km_from(trip[0])[trip[1]],
        )
