"""Moves that split a line, join two, or let two trade parts."""

from collections.abc import Sequence

from ..candidates import Candidate, Lines, Via
from .line_moves import LineMoves

# The chance of a split, and equally of a join. They seldom pay where the number of lines is fixed.
_SPLIT_CHANCE, _FIXED_COUNT_SPLIT_CHANCE = 0.27, 0.08
# Trades drawn in search of one that keeps `stops_per_line`.
_TRADE_TRIES = 6
# The chance that a trade hands an end over, and that a swap is of ends rather than middles.
_GRAFT_CHANCE, _END_SWAP_CHANCE = 0.25, 0.7


def exchange_segments(moves: LineMoves, lines: Lines) -> Lines | None:
    """The network after one such move, or None if that is forbidden or changes nothing."""
    free = [index for index, line in enumerate(lines) if not line.line.pinned]
    if not free:
        return None
    first, draw, pool = moves.pick(free), moves.random(), moves.pool
    line = lines[first]
    meeting = [index for index in free if index != first and lines[index].served & line.reach]
    count_is_fixed = pool.least_lines == pool.most_lines
    split_chance = _FIXED_COUNT_SPLIT_CHANCE if count_is_fixed else _SPLIT_CHANCE

    def one_of_the_cheapest() -> int:
        return min(free, key=lambda index: lines[index].least_cost * (1 + moves.random()))

    if not meeting or draw < split_chance:
        second = len(lines) if len(lines) < pool.most_lines else one_of_the_cheapest()
        made = [moves.redraw(line, via) for via in _split(moves, line)]
        return None if first == second else _replace(moves, lines, (first, second), made)
    second = moves.pick(meeting)
    other = lines[second]
    if draw > 1 - split_chance:
        made = [moves.redraw(line, _join(moves, line.via, other.via))]
        if len(lines) <= pool.least_lines:
            made.append(moves.mutate(lines[one_of_the_cheapest()]))
    else:
        one, two = _trade(moves, line, other)
        made = [moves.redraw(line, one), moves.redraw(other, two)]
    return _replace(moves, lines, (first, second), made)


def _split(moves: LineMoves, line: Candidate) -> tuple[Via, Via]:
    """Two parts of a line, which meet at a stop or overlap."""
    last = len(line.stations) - 1
    cuts = sorted(1 + int(moves.random() * (last - 1)) for _ in range(moves.pick((1, 2, 2))))
    return line.piece(0, cuts[-1]), line.piece(cuts[0], last)


def _join(moves: LineMoves, one: Via, two: Via) -> Via:
    """One line through two, joined at their nearest ends."""
    pairs = [(a, b) for a in (one, one[::-1]) for b in (two, two[::-1])]
    head, tail = min(pairs, key=lambda pair: moves.paths.km_from(pair[0][-1])[pair[1][0]])
    if head[-1] == tail[0] or (not moves.pool.router.mirrored and moves.random() < 0.5):
        return head[:-1] + tail
    return head + tail


def _trade(moves: LineMoves, line: Candidate, other: Candidate) -> tuple[Via, Via]:
    """Two lines after a trade, if possible one that keeps both within the limits on stops."""
    least, most = moves.pool.rules.least_stops, moves.pool.rules.most_stops
    for _ in range(_TRADE_TRIES):
        one, two = (_graft if moves.random() < _GRAFT_CHANCE else _swap)(moves, line, other)
        if least <= len(one) <= most and least <= len(two) <= most:
            break
    return one, two


def _graft(moves: LineMoves, line: Candidate, other: Candidate) -> tuple[Via, Via]:
    """One line cut near an end of the other, which takes over the part cut off."""
    km = moves.paths.km_from(other.stations[moves.pick((0, -1))]).take(line.stations).tolist()
    cut, last = min(range(len(km)), key=lambda call: km[call] * (1 + moves.random())), len(km) - 1
    start, end = (0, last) if moves.random() < 0.5 else (last, 0)
    kept = min(max(cut + moves.pick((-1, 0, 0, 1)), 0), last)
    return line.piece(start, kept), _join(moves, other.via, line.piece(cut, end))


def _swap(moves: LineMoves, line: Candidate, other: Candidate) -> tuple[Via, Via]:
    """Two lines with their ends swapped at a shared stop, or their middles between two."""
    shared = [station for station in line.stations if station in other.stations]
    if not shared:
        return (), ()
    end, other_end = len(line.stations) - 1, len(other.stations) - 1
    a, b = (line.stations.index(moves.pick(shared)) for _ in range(2))
    if a == b or moves.random() < _END_SWAP_CHANCE:
        c = other.stations.index(line.stations[a])
        start, finish = (0, other_end) if moves.random() < 0.5 else (other_end, 0)
        return (
            line.piece(0, a) + other.piece(c, finish)[1:],
            other.piece(start, c) + line.piece(a, end)[1:],
        )
    a, b = sorted((a, b))
    c, d = (other.stations.index(line.stations[call]) for call in (a, b))
    start, finish = (0, other_end) if c < d else (other_end, 0)
    return (
        line.piece(0, a) + other.piece(c, d)[1:] + line.piece(b, end)[1:],
        other.piece(start, c) + line.piece(a, b)[1:] + other.piece(d, finish)[1:],
    )


def _replace(
    moves: LineMoves, lines: Lines, slots: tuple[int, int], made: Sequence[Candidate | None]
) -> Lines | None:
    """The network with new lines in these two slots, or in the first with the second deleted."""
    new = [line for line in made if line]
    old = [line for index, line in enumerate(lines) if index in slots]
    if len(new) < len(made) or {x.stations for x in new} == {x.stations for x in old}:
        return None
    kept = [line for index, line in enumerate(lines) if index not in slots]
    for slot, line in sorted(zip(slots, new, strict=False), key=lambda pair: pair[0]):
        if moves.pool.clashes(line, kept):
            return None
        kept.insert(slot, line)
    return tuple(kept)
