"""Narrows thousands of changes down to a few, by ever better and slower estimates."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_matrix

from ...model.arrays import Bools, Ints
from ...model.line import Line, Network, served_stations
from ...model.schedule import trips_by_period
from ...scoring.assignment import Assigner
from ...scoring.periods.passengers import DestinationSample
from ...scoring.periods.vehicles import LineWork
from ..day.standards import Standards
from .change import Change
from .clock import StepClock
from .params import StepParams
from .typical_period import FirstOrderGain, TypicalPeriod

# The share of a step's time that goes to first-order estimates, or to drawing changes as well.
_SCREENING_ENDS, _DRAFTING_ENDS = 0.1, 0.6
# The same for the two assignments of a typical period, as shares of the time that is then left.
_ASSIGNING_ENDS = (0.35, 0.5)
# So that one route or kind does not fill a list: the most of each route and kind together, and
# the share of a list that a kind may have before the others have had their turn.
_MOST_ALIKE, _MOST_OF_A_KIND = 3, 0.34
# This share of the changes that were assigned are assigned again, with four times the sample.
_SECOND_LOOK = 0.25


class Shortlist:
    """Remembers each change's last estimate, so that the promising ones are looked at first."""

    def __init__(
        self,
        assigner: Assigner,
        standards: Standards,
        drafts: Iterator[Change],
        passes: Callable[[Network], bool],
        generator: np.random.Generator,
        params: StepParams,
    ) -> None:
        self._assigner, self._standards, self._problem = assigner, standards, assigner.problem
        self._drafts, self._generator, self._params = drafts, generator, params
        self._values: dict[Change, float] = {}
        # By how much each first-order estimate fell short of an assignment.
        self._errors: dict[Change, float] = {}
        self._passes = passes
        walks = assigner.footpaths
        self._walks = csr_matrix((np.ones(len(walks.origins)), (walks.origins, walks.destinations)))
        today = standards.today.passenger_hours if standards.today else 0.0
        self._lost_stop_hours = params.gain_for_a_lost_stop * today / len(self._problem.stations)
        self.screened, self.is_complete = 0, False

    def drop(self, change: Change) -> None:
        """Propose it no more."""
        self._values.pop(change, None)

    def best(
        self,
        lines: Network,
        changed: Collection[str],
        price: float,
        clock: StepClock,
    ) -> list[tuple[Change, float]]:
        """Changes to routes not yet `changed`, with their gains, by gain less cost at `price`.

        Each stage has a new sample of destinations, so that luck in one does not carry a change on.
        """
        params, by_name = self._params, {line.name: line for line in lines}
        self._values = {
            change: value
            for change, value in self._values.items()
            if set(change.outline.routes).isdisjoint(changed)
        }
        # Only a wide first look can put the best step first, so it is cut short only for a
        # time that the planner has set.
        is_thorough = not self.screened and self._problem.settings.is_default("seconds")
        least = params.least_screened_at_first if is_thorough else params.least_screened
        costs = self._screen(lines, changed, price, clock, least)
        ranked = _varied(sorted(costs, key=lambda x: -self._values[x]), params.most_assigned)
        clock.restart()
        size = params.sample_size
        least = params.most_assigned if is_thorough else params.least_assigned
        for ends in _ASSIGNING_ENDS:
            period = self._period(size)
            now, values = period.hours(lines), dict[Change, float]()
            for change in ranked:
                if len(values) >= (least if not clock.has_time(ends) else params.most_assigned):
                    break
                if self._is_allowed(change, lines, by_name):
                    after = period.hours(change.applied(lines, "new"))
                    values[change] = now - after - costs[change]
                    values[change] -= self.hurdle(lines, change.applied(lines, "new"))
            for change, value in values.items():
                self._errors[change] = self._errors.get(change, 0) + value - self._values[change]
            self._values.update(values)
            ranked = sorted((x for x in values if values[x] > 0), key=lambda x: -values[x])
            if period.is_exact:
                break
            ranked = ranked[: round(_SECOND_LOOK * params.most_assigned)]
            size, least = 4 * size, params.least_paid_for + 1
        return [(change, values[change] + costs[change]) for change in ranked]

    def hurdle(self, before: Network, after: Network) -> float:
        """The passenger hours that a change must save for its new streets and its lost stops."""
        had, has = (served_stations(x, len(self._problem.stations)) for x in (before, after))
        known = set(map(id, before))
        return self._hurdle([x for x in after if id(x) not in known], int((had & ~has).sum()))

    def _hurdle(self, new: Sequence[Line], lost_stops: int) -> float:
        return self._standards.new_streets.hours(new) + lost_stops * self._lost_stop_hours

    def _period(self, size: int) -> TypicalPeriod:
        sample = DestinationSample.drawn(self._problem, size, self._generator)
        return TypicalPeriod(self._assigner, sample)

    def _screen(
        self, lines: Network, changed: Collection[str], price: float, clock: StepClock, least: int
    ) -> dict[Change, float]:
        """Values as many changes as it may, and gives what each one costs in passenger hours."""
        params, by_name = self._params, {x.name: x for x in lines}
        most = params.most_screened
        gain = FirstOrderGain(self._period(params.sample_size), lines)
        calls = self._calls(lines)
        reached = self._in_reach(calls)
        known = sorted(self._values, key=lambda change: -self._values[change])
        first = min(len(known) // 4, most // 4)
        ends = _SCREENING_ENDS if self.is_complete else _DRAFTING_ENDS
        costs: dict[Change, float] = {}
        for count, change in enumerate(chain(known[:first], self._new_drafts(), known[first:]), 1):
            self._assigner.check()
            if set(change.outline.routes).isdisjoint(changed):
                old, new = change.old_lines(by_name), change.new_lines(by_name)
                left = calls - self._calls(old) + self._calls(new) if old else calls
                if (self._in_reach(left) >= reached).all():
                    hours = [
                        sum(LineWork.of(x, self._problem).moving_hours for x in y)
                        for y in (old, new)
                    ]
                    costs[change] = price * (hours[1] - hours[0])
                    self._values[change] = gain.hours_saved(old, new) - costs[change]
                    if self._values[change] > 0:
                        lost = int((calls.any(axis=1) & ~left.any(axis=1)).sum())
                        self._values[change] -= self._hurdle(new, lost)
                    self._values[change] += self._errors.get(change, 0)
            self.screened += 1
            is_enough = len(costs) >= least
            if count >= most or (is_enough and not clock.has_time(ends)):
                break
        return costs

    def _new_drafts(self) -> Iterator[Change]:
        # `yield from` would close the drafts when a step has had enough of them.
        while change := next(self._drafts, None):
            yield change
        self.is_complete = True

    def _is_allowed(self, change: Change, lines: Network, by_name: dict[str, Line]) -> bool:
        if not all(map(self._standards.admits_line, change.new_lines(by_name))):
            self.drop(change)
            return False
        return self._passes(change.applied(lines, "new"))

    def _calls(self, lines: Sequence[Line]) -> Ints:
        """The runs that call at each station in each period."""
        calls = np.zeros((len(self._problem.stations), len(self._problem.periods)), dtype=int)
        for run in (run for line in lines if line.role != "set_aside" for run in line.runs):
            calls[list(run.stations)] += trips_by_period(run, self._problem.periods) > 0
        return calls

    def _in_reach(self, calls: Ints) -> Bools:
        """Whether each station has a bus, or one a walk away, in each period."""
        return self._walks @ calls > 0


def _varied(changes: Sequence[Change], most: int) -> list[Change]:
    """The changes in much the same order, with those that repeat earlier ones moved back."""
    alike: Counter[object] = Counter()
    kinds: Counter[str] = Counter()
    keyed = []
    for place, change in enumerate(changes[: 16 * most]):
        kind, routes, places = change.outline
        key = kind, routes or places
        alike[key] += 1
        kinds[kind] += alike[key] <= _MOST_ALIKE
        turn = alike[key] - 1 + (kinds[kind] > _MOST_OF_A_KIND * most)
        keyed.append(((place + most / 4) * 2.0 ** min(turn, 9), place))
    return [changes[place] for _, place in sorted(keyed)]
