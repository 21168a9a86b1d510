"""Anneals one line against the rest of its network, by partial rescoring."""

import math
from dataclasses import dataclass

from .disappointments import Disappointments
from .goal import Goal
from .lines import Lines, with_line
from .partial import Trial, TripSampler
from .place import Option, Place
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


class Reworker:
    """Reworks lines. `hopeful` gathers the networks met on the way that may join the front."""

    def __init__(self, shop: Workshop, thermostat: Thermostat) -> None:
        self._shop, self._thermostat = shop, thermostat
        self._sampler = TripSampler(shop.judge.assigner, shop.rng.getrandbits(64))
        # Closing the rest of the network costs more in a larger town, so it is used for longer.
        # Estimated loads are a poorer guide than exact lengths, so they are followed less far.
        least = 4 if shop.judge.needs_loads else 50
        self._steps = min(max(len(shop.problem.stations) // 5, least), 150)
        self.disappointments = Disappointments(shop.rng)
        self.hopeful: list[Lines] = []

    def rework(self, draft: Draft, index: int, goal: Goal, afresh: bool, timed: bool) -> Draft:
        """Rework the line at an index; one past the end adds a line. It may end up deleted.

        With `afresh`, a new line is drawn and improved before it is compared with the old one.
        Unless `timed`, passenger time is left out.
        """
        shop, thermostat = self._shop, self._thermostat
        others, costs = with_line(draft.lines, index, None), with_line(draft.costs, index, None)
        trial = Trial(shop.judge.assigner, self._sampler, others) if timed else None
        place = Place(shop, others, sum(costs), goal, trial)
        old = place.option(draft.lines[index] if index < len(draft.lines) else None)
        steps = shop.effort.allow(self._steps)
        pinned = old.line is not None and old.line.line.pinned
        may_go = len(others) >= shop.pool.least_lines and not pinned
        if old.line is None or (afresh and not pinned):
            draws = math.ceil(steps / 6)
            shop.effort.evaluations += draws
            new = self._annealed(place, index, place.best_new_line(draws, old.line), steps - draws)
            new = new if new.energy <= old.energy + thermostat.allowance() else old
        else:
            new = self._annealed(place, index, old, steps)
        if may_go:
            without = place.option(None)
            new = without if without.energy <= new.energy + thermostat.allowance() else new

        for hope in place.hopeful.members:
            if hope.line is not new.line and (hope.line or may_go):
                self.hopeful.append(with_line(draft.lines, index, hope.line))
        if new.line is old.line:
            return draft
        return Draft(
            with_line(draft.lines, index, new.line),
            with_line(draft.costs, index, new.cost if new.line else None),
            draft.rise + new.energy - old.energy,
        )

    def _annealed(self, place: Place, index: int, now: Option, steps: int) -> Option:
        moves, effort, memory = self._shop.moves, self._shop.effort, self.disappointments
        code = memory.code(index, now.line.via) if now.line else 0
        for step in range(steps):
            if now.line is None or (step % 4 == 3 and effort.used() >= 1):
                break
            effort.evaluations += 1
            via, headway_min = moves.proposal(now.line, now.stranded)
            change = memory.code(index, via) - code if via else 0
            allowance = self._thermostat.allowance()
            if memory.rules_out(change, allowance):
                continue
            if line := moves.made(now.line, via, headway_min):
                tried = place.option(line, now.energy + allowance)
                rise = tried.energy - now.energy
                if tried.stranded == now.stranded and rise < math.inf:
                    memory.note(change, rise)
                if rise <= allowance:
                    self._thermostat.took(rise)
                    now, code = tried, memory.code(index, line.via)
        return now
