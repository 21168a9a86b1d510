"""Finds changes to a line or two that look worth making."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from ..candidates import Candidate, Lines, with_line
from .removal import Draft, Insertion, Removal
from .reshaping import Reshaper, is_donor

# The shares of turns that add a line, and that swap the ends of two. The rest reshape a line.
_ADD_SHARE, _EXCHANGE_SHARE = 0.06, 0.15
# Moves tried in a turn, on one line and on a pair.
_MOVES_ON_A_LINE, _MOVES_ON_A_PAIR = 14, 4

_energy = attrgetter("energy")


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
        if line is None or draw < _ADD_SHARE:
            return self._add(line)
        if draw < _ADD_SHARE + _EXCHANGE_SHARE and not line.line.pinned:
            others = [x for x in free if x is not line and not x.line.pinned]
            if meeting := [x for x in others if x.served & line.served]:
                return self._exchange(line, self._moves.pick(meeting))
        return self._reshape(line, _MOVES_ON_A_LINE)

    def _reshape(self, line: Candidate, moves: int) -> tuple[Removal, Insertion]:
        removal = Removal(self._draft, (line,))
        self._count()
        found = self._walk(removal, removal.old, moves)
        if moves and not line.line.pinned and (parts := self._reshaper.split(line)):
            found.append(removal.insert(parts))
        found += self._retimings(removal, _best_other(removal, found) if moves else removal.old)
        if not line.line.pinned:
            found.append(removal.insert(()))
        return removal, _best_other(removal, found)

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
