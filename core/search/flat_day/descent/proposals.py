"""Finds changes to a line or two that look worth making."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from ..candidates import Candidate, Lines, stations_in, with_line
from .removal import Draft, Insertion, Removal
from .reshaping import Reshaper, is_donor

# The shares of turns that add a line, swap the ends of two, and hand a line's stations over to
# others. The rest reshape a line.
_ADD_SHARE, _EXCHANGE_SHARE, _HAND_OVER_SHARE = 0.06, 0.15, 0.2
# Moves tried in a turn, on one line and on a pair.
_MOVES_ON_A_LINE, _MOVES_ON_A_PAIR = 14, 4
# The chance that the line which hands stations over is withdrawn, and not reshaped.
_WITHDRAW_CHANCE = 0.4
# Changes to other lines that may be made for the stations which it leaves.
_REPAIRS = 5
_energy = attrgetter("energy")
# What takes the place of each line that changes.
_Successors = dict[Candidate, Candidate | None]


class Proposer:
    """Each turn removes some lines, and finds the best others to insert. `tried` counts moves."""

    def __init__(self, draft: Draft, reshaper: Reshaper) -> None:
        self._draft, self._context, self._reshaper = draft, draft.context, reshaper
        self._moves = draft.context.moves
        self.tried = 0

    def retime(self, line: Candidate) -> tuple[Removal, Insertion]:
        """Change only its headway, or withdraw it. That needs no routing."""
        return self._reshape(line, 0)

    def take_turn(
        self, line: Candidate | None, free: Sequence[Candidate]
    ) -> tuple[Removal, Insertion]:
        """Change this line, and perhaps one of the other `free` ones. With none, add a line."""
        draw = self._moves.random()
        if line is None or (draw := draw - _ADD_SHARE) < 0:
            return self._add(line)
        if not line.line.pinned:
            others = [x for x in free if x is not line and not x.line.pinned]
            meeting = [x for x in others if x.served & line.served]
            if (draw := draw - _EXCHANGE_SHARE) < 0 and meeting:
                return self._exchange(line, self._moves.pick(meeting))
            if 0 <= draw < _HAND_OVER_SHARE and others:
                return self._hand_over(line, others)
        return self._reshape(line, _MOVES_ON_A_LINE)

    def _reshape(self, line: Candidate, moves: int) -> tuple[Removal, Insertion]:
        removal = Removal(self._draft, (line,))
        self._count()
        found = self._walk(removal, removal.old, moves)
        if moves and not line.line.pinned and (parts := self._reshaper.split(line)):
            found.append(removal.insert(parts))
        found += self._retimings(removal, _best_other(removal, found) if moves else removal.old)
        return removal, _best_other(
            removal, found if line.line.pinned else [*found, removal.insert(())]
        )

    def _add(self, near: Candidate | None) -> tuple[Removal, Insertion]:
        """A line for some trip, a branch of the given line, or one of the first network's."""
        removal = Removal(self._draft, ())
        moves, reshaper, keys = self._moves, self._reshaper, self._draft.keys
        found, donors = [], self._donors(near) if near else []
        for _ in range(_MOVES_ON_A_LINE):
            self._count()
            headway_min, draw = moves.pick(moves.headways[-3:]), moves.random()
            if draw < 0.25 or not near or near.line.pinned:
                line = reshaper.new_line(moves.trip(), headway_min)
            elif draw < 0.75 or not reshaper.first:
                line = reshaper.mutate(keys.with_headway(near, headway_min), donors)
            else:
                line = moves.pick(reshaper.first)
                line = None if line.line.pinned else keys.with_headway(line, headway_min)
            if line:
                found.append(removal.insert((line,)))
        if (best := _best_other(removal, found)).energy < math.inf:
            best = min([best, *self._walk(removal, best, _MOVES_ON_A_LINE)], key=_energy)
        return removal, min([best, *self._retimings(removal, best)], key=_energy)

    def _exchange(self, line: Candidate, other: Candidate) -> tuple[Removal, Insertion]:
        tried = []
        for _ in range(_MOVES_ON_A_PAIR):
            self._count()
            tried.append(self._reshaper.swap_ends(line, other))
        removal = Removal(self._draft, (line, other) if any(tried) else ())
        best = _best_other(removal, [removal.insert(lines) for lines in tried if lines])
        return removal, min([best, *self._retimings(removal, best)], key=_energy)

    def _hand_over(self, line: Candidate, others: Sequence[Candidate]) -> tuple[Removal, Insertion]:
        """Withdraw or reshape a line, and have others reach the stations that it leaves."""
        made: _Successors = {line: None}
        if self._moves.random() > _WITHDRAW_CHANCE:
            donors = self._donors(line)
            for _ in range(_MOVES_ON_A_LINE):
                self._count()
                made[line] = self._reshaper.mutate(line, donors)
                if made[line] and self._uncovered(made):
                    break
        for _ in range(_REPAIRS):
            if uncovered := self._uncovered(made):
                made = self._repaired(made, uncovered, line, others)
        if self._uncovered(made):
            return self.retime(line)
        removal = Removal(self._draft, tuple(made))
        best = removal.insert(tuple(filter(None, made.values())))
        return removal, _best_other(removal, [best, *self._retimings(removal, best)])

    def _repaired(
        self, made: _Successors, uncovered: int, line: Candidate, others: Sequence[Candidate]
    ) -> _Successors:
        """With the change to one nearby line that covers most stations for its added length."""
        moves, reshaper, best, most = self._moves, self._reshaper, made, 0.0
        station = moves.pick(stations_in(uncovered))
        for _ in range(_MOVES_ON_A_PAIR):
            self._count()
            old = others[moves.nearest_line(others, list(range(len(others))), station)]
            helper = made.get(old) or old
            borrows = helper.served & line.served and moves.random() < 0.5
            new = (
                reshaper.take_over(helper, line) if borrows else reshaper.divert_to(helper, station)
            )
            if new:
                tried = made | {old: new}
                covered = uncovered.bit_count() - self._uncovered(tried).bit_count()
                added_km = max(new.line.round_trip_km - helper.line.round_trip_km, 0) + 1
                if covered / added_km > most:
                    best, most = tried, covered / added_km
        return best

    def _uncovered(self, made: _Successors) -> int:
        lines = (made.get(line, line) for line in self._draft.lines)
        return self._context.evaluator.uncovered(tuple(filter(None, lines)))

    def _walk(self, removal: Removal, best: Insertion, moves: int) -> list[Insertion]:
        """The insertions met in making random moves, each from the best line so far."""
        found, donors = [], self._donors(best.lines[0]) if moves else []
        for _ in range(moves):
            self._count()
            if line := self._reshaper.mutate(best.lines[0], donors):
                found.append(removal.insert((line,)))
                best = min(best, found[-1], key=_energy)
        return found

    def _donors(self, line: Candidate) -> list[Candidate]:
        lines = (*filter(is_donor, self._draft.lines), *self._reshaper.first)
        return [other for other in lines if other.served & line.served and other is not line]

    def _retimings(self, removal: Removal, best: Insertion) -> list[Insertion]:
        """The insertions met in trying each line at the next headway down, or else up."""
        found = []
        for index, line in enumerate(best.lines if best.energy < math.inf else ()):
            lines: Lines = best.lines
            for other in self._at_next_headways(line):
                found.append(removal.insert(with_line(lines, index, other)))
                if found[-1].energy < best.energy:
                    best = found[-1]
                    break
        return found

    def _at_next_headways(self, line: Candidate) -> Iterator[Candidate]:
        headways, own = self._moves.headways, line.line.headway_min
        shorter, longer = [h for h in headways if h < own], [h for h in headways if h > own]
        for headway in () if line.line.fixed_headway else (*shorter[-1:], *longer[:1]):
            yield self._draft.keys.with_headway(line, headway)

    def _count(self) -> None:
        self.tried += 1
        self._context.feedback.check()


def _best_other(removal: Removal, found: Sequence[Insertion]) -> Insertion:
    others = (insertion for insertion in found if not removal.is_as_before(insertion))
    return min(others, key=_energy, default=Insertion(math.inf, ()))
