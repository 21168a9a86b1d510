"""Small keys that stand for lines, from which any process can make the same line again.

A line's shapes are slow to send between processes, so workers are sent only where each of its
pieces comes from.
"""

from functools import lru_cache
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from ....model.line import Network, Run
from ...splicing import joined, part
from ..candidates import Candidate, LinePool, Via

_REMEMBERED = 4000

# The number of a line in the first network, or the waypoints of one that the router draws.
Source: TypeAlias = int | Via


class Piece(NamedTuple):
    """The stretch between two calls of a source's run."""

    source: Source
    direction: int
    first: int
    last: int


# The pieces of one run, in running order.
Way: TypeAlias = tuple[Piece, ...]


class LineKey(NamedTuple):
    """A new line has only `ways`, and a line of the first network only its number there, `first`.

    A rerouted line has both if it keeps something that the planner has pinned on the first.
    """

    first: int | None
    ways: tuple[Way, ...]
    headway_min: float


class Alignment(NamedTuple):
    """Where a line goes: its runs, and the way of each."""

    runs: tuple[Run, ...]
    ways: tuple[Way, ...]

    def turned(self) -> "Alignment":
        """With the return as the outward run."""
        return Alignment(self.runs[::-1], self.ways[::-1])


def cut(way: Way, first: int, last: int) -> Way:
    """The part of a way between two of its calls."""
    kept, start = [], 0
    for piece in way:
        shift = piece.first - start
        low, high = max(first + shift, piece.first), min(last + shift, piece.last)
        if low < high:
            kept.append(Piece(piece.source, piece.direction, low, high))
        start += piece.last - piece.first
    return tuple(kept)


class LineKeys:
    def __init__(self, pool: LinePool, first: Network) -> None:
        self._pool = pool
        self._first = [Candidate(line, pool) for line in first]
        self._keys: WeakKeyDictionary[Candidate, LineKey] = WeakKeyDictionary()
        self.allowed = lru_cache(_REMEMBERED + len(first))(self._allowed)
        self.drawn = lru_cache(_REMEMBERED + len(first))(self._drawn)
        self._part = lru_cache(2 * _REMEMBERED)(self._cut_piece)

    @property
    def first_network(self) -> tuple[LineKey, ...]:
        return tuple(LineKey(n, (), x.line.headway_min) for n, x in enumerate(self._first))

    def line(self, key: LineKey) -> Candidate:
        """The line of a key that is known to be allowed."""
        if line := self.allowed(key):
            return line
        raise ValueError(f"No line follows from {key}.")

    def key(self, line: Candidate) -> LineKey:
        return self._keys[line]

    def alignment(self, line: Candidate) -> Alignment:
        first, ways, _ = self._keys[line]
        runs = line.line.runs
        return Alignment(runs, ways if ways or first is None else _whole(first, runs))

    def with_headway(self, line: Candidate, headway_min: float) -> Candidate:
        return self.line(self._keys[line]._replace(headway_min=headway_min))

    def along(self, ways: tuple[Way, ...], like: Candidate) -> Candidate | None:
        """A line with another's headway and whatever is pinned on it, if it is allowed."""
        first, _, headway_min = self._keys[like]
        if like.line.pinned:
            return self.allowed(LineKey(first, ways, headway_min))
        # Only a line of today's is rarer than the longest headway, and this is a new one.
        longest = self._pool.settings.max_headway_min
        return self.allowed(LineKey(None, ways, min(headway_min, longest)))

    def _allowed(self, key: LineKey) -> Candidate | None:
        first = None if key.first is None else self._first[key.first]
        if key.ways:
            runs = [joined([*map(self._part, way)]) for way in key.ways]
            line = self._pool.along(runs, key.headway_min, first.line if first else None)
        else:
            line = first and self._pool.with_headway(first, key.headway_min)
        if line:
            self._keys[line] = key
        return line

    def _drawn(self, source: Source) -> Alignment | None:
        if isinstance(source, int):
            runs: tuple[Run, ...] | None = self._first[source].line.runs
        else:
            runs = self._pool.router.route(source)
        return Alignment(runs, _whole(source, runs)) if runs else None

    def _cut_piece(self, piece: Piece) -> Run:
        if (alignment := self.drawn(piece.source)) is None:
            raise ValueError(f"No line follows from {piece}.")
        return part(alignment.runs[piece.direction], piece.first, piece.last)


def _whole(source: Source, runs: tuple[Run, ...]) -> tuple[Way, ...]:
    return tuple((Piece(source, number, 0, len(run.km)),) for number, run in enumerate(runs))
