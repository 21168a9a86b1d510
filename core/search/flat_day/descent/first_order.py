"""What changing some lines saves those who stand at their stops or a walk away.

All others are taken to keep their routes, so the work grows with the lines and not with the town.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ....model.arrays import Ints
from ....scoring.call_table import REMAINING, STATION
from ....scoring.sweep import GroupMinimum
from ..candidates import Candidate
from .hop_table import boarding_rate
from .line_walks import LineWalks
from .sampled_assignment import SampledAssignment

# Rounds of dropping from a station's set the runs that are slower than waiting for the others.
_SET_ROUNDS = 3


class _Offers(NamedTuple):
    """Chances to board: the line's number, the station, the rate and the onward times of each."""

    lines: Ints
    stations: Ints
    rates: Any
    onward: Any


class FirstOrder:
    """The expected times of one assignment, kept up to date near each line that changes.

    Each station has its time from starting to wait, and for its set of useful runs the sums
    that `Waits` takes.
    """

    def __init__(self, assignment: SampledAssignment, walks: LineWalks) -> None:
        self._assignment, self._walks, self._waits = assignment, walks, assignment.waits
        hops, destinations = assignment.hops, assignment.destinations
        self._walking, self._longest = destinations.walking, np.float32(destinations.longest_s)
        self._standing = assignment.standing
        self._waiting = assignment.waiting.copy()
        useful = (assignment.onward < self._waiting.take(hops.start, axis=0)).astype(np.float32)
        self._rates = hops.rates @ useful
        self._squares = hops.squares @ useful
        self._weighted = hops.rates @ (useful * assignment.onward)
        self._seconds = np.minimum(self._walking, assignment.by_bus)
        self._stepped_off = assignment.stepped_off(self._walking, assignment.by_bus)
        self._offers = [_Offers(hops.line, hops.start, hops.rate.copy(), assignment.onward)]
        self._numbers = {line: number for number, line in enumerate(assignment.lines)}
        self._undo: list[tuple[Any, Ints, Any]] = []

    def mark(self) -> int:
        """The present state, for `restore`."""
        return len(self._undo)

    def restore(self, mark: int) -> None:
        while len(self._undo) > mark:
            table, rows, values = self._undo.pop()
            table[rows] = values

    def take_out(self, lines: Sequence[Candidate]) -> None:
        """Withdraw some of the assignment's lines.

        When two are withdrawn together, the times for those who alight are left as they were,
        because the two lines that replace them will connect with each other in much the same way.
        """
        if not lines:
            return
        offers = self._offers[0]
        gone = np.flatnonzero(np.isin(offers.lines, [self._numbers[line] for line in lines]))
        rows = np.unique(offers.stations[gone])
        self._set(offers.rates, gone, 0)
        self._choose_sets(rows)
        near = np.unique(self._walks.around(rows)[1])
        own, ends, seconds = self._walks.around(near)
        walks = GroupMinimum(ends, own, seconds)
        by_bus, near = walks.least_by_target(walks.edges(self._waiting)), near[walks.targets]
        walking = self._walking.take(near, axis=0)
        self._set(self._seconds, near, np.minimum(walking, by_bus))
        if len(lines) == 1:
            self._set(self._stepped_off, near, self._assignment.stepped_off(walking, by_bus))

    def saving(self, lines: Sequence[Candidate]) -> float:
        """The passenger hours that these lines would save."""
        mark = self.mark()
        seconds = sum(self._put_in(line, line is not lines[-1])[0] for line in lines)
        self.restore(mark)
        return seconds / 3600

    def keep(self, lines: Sequence[Candidate]) -> None:
        """Put these lines in, and make that and all earlier changes last."""
        self._offers += [self._put_in(line, True)[1] for line in lines]
        if len(self._offers) > 2:
            self._offers[1:] = [_Offers(*map(np.concatenate, zip(*self._offers[1:], strict=True)))]
        # Other lines' onward times are not updated. They were worked out from `_stepped_off`, so
        # that table is put back as it was, or new lines would be compared with them unfairly.
        self._undo = [entry for entry in self._undo if entry[0] is self._stepped_off]
        self.restore(0)

    def _set(self, table: Any, rows: Ints, values: Any) -> None:
        self._undo.append((table, rows, table.take(rows, axis=0)))
        table[rows] = values

    def _set_stations(
        self, rows: Ints, waiting: Any, rates: Any, weighted: Any, squares: Any
    ) -> None:
        self._set(self._squares, rows, squares)
        self._set(self._waiting, rows, waiting)
        self._set(self._rates, rows, rates)
        self._set(self._weighted, rows, weighted)

    def _choose_sets(self, rows: Ints) -> None:
        """Find the best set of runs anew at these stations."""
        position = np.full(len(self._waiting), -1)
        position[rows] = np.arange(len(rows))
        found = []
        for offers in self._offers:
            here = np.flatnonzero((position[offers.stations] >= 0) & (offers.rates > 0))
            found.append((position[offers.stations[here]], offers.rates[here], offers.onward[here]))
        at, rate, onward = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(at, kind="stable")
        starts = at[order].searchsorted(np.arange(len(rows) + 1))
        by_rate = csr_matrix((rate[order], order, starts), (len(rows), len(at)))
        by_square = by_rate.power(2)
        waiting = np.full((len(rows), onward.shape[1]), self._longest)
        for _ in range(_SET_ROUNDS):
            useful = (onward < waiting.take(at, axis=0)).astype(np.float32)
            rates, squares = by_rate @ useful, by_square @ useful
            useful *= onward
            weighted = by_rate @ useful
            np.minimum(waiting, self._waits.expected_times(rates, squares, weighted), out=waiting)
        self._set_stations(rows, waiting, rates, weighted, squares)

    def _put_in(self, line: Candidate, stays: bool) -> tuple[float, _Offers]:
        """The passenger seconds that a line saves, and its offers."""
        visits, walks = self._walks.catchment(line.stations + line.line.inward.stations)
        rate, rows = np.float32(boarding_rate(line)), visits.targets
        # Of a line's two runs, only the better one for a destination counts at a station.
        onward = visits.least_by_target(self._onward_times(line).take(visits.sources, axis=0))
        waiting = self._waiting.take(rows, axis=0)
        rates, weighted = self._rates.take(rows, axis=0), self._weighted.take(rows, axis=0)
        own = (onward < waiting).astype(np.float32)
        own *= rate
        rates += own
        squares = self._squares.take(rows, axis=0) + own * rate
        own *= onward
        weighted += own
        np.minimum(waiting, self._waits.expected_times(rates, squares, weighted), out=waiting)
        np.minimum(waiting, np.add(onward, np.float32(line.wait_seconds), out=own), out=waiting)

        was, now = (
            self._seconds.take(walks.targets, axis=0),
            walks.least_by_target(walks.edges(waiting)),
        )
        np.minimum(now, was, out=now)
        if stays:
            self._set_stations(rows, waiting, rates, weighted, squares)
            self._set(self._seconds, walks.targets, now)
        was -= now
        saved = np.einsum("ij,ij->i", was, self._standing.take(walks.targets, axis=0))
        offers = _Offers(np.full(len(rows), -1), rows, np.full(len(rows), rate), onward)
        return float(saved.sum(dtype=float)), offers

    def _onward_times(self, line: Candidate) -> Any:
        """The time to each destination for one who boards at each of the line's calls."""
        calls, first = line.calls, 0
        remaining = calls[:, REMAINING].astype(np.float32)[:, None]
        times = self._stepped_off.take(np.roll(calls[:, STATION], -1), axis=0)
        times[:-1] -= remaining[1:]
        for run in line.line.runs:
            own, first = times[first : first + len(run.stations)], first + len(run.stations)
            own[-1] = self._longest
            # Steps of doubling length are many times quicker than `minimum.accumulate`.
            for step in (1 << power for power in range((len(own) - 1).bit_length())):
                np.minimum(own[:-step], own[step:], out=own[:-step])
        times += remaining
        return times
