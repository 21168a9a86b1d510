"""The first network: given lines brought within the limits, and greedy lines for the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model.line import Line, Network
from ..scoring.engine import never
from ..scoring.timetable import Timetable
from .coverage import Island, islands
from .lines import Candidate, Lines, members
from .workshop import Workshop

_DRAWS = 12
_PATIENCE = 40
_REPAIR_STEPS = 4000


def first_network(shop: Workshop, given: Network = ()) -> Lines:
    """A network within the limits on lines. It strands no station, unless none could be found."""
    lines = [made for line in given for made in _adopted(shop, line)]
    if not shop.settings.nested_lines:
        lines = list(shop.pool.without_nested(lines))
    return completed(shop, lines)


def completed(shop: Workshop, lines: Sequence[Candidate], steps: int = _REPAIR_STEPS) -> Lines:
    """The lines with others added or dropped to meet `line_count` and to serve every station."""
    pool, kept = shop.pool, list(lines)
    while len(kept) > pool.most_lines:
        free = [line for line in kept if not line.line.locked]
        kept.remove(min(free, key=lambda line: _served_alone(line, kept)))
    _cover(shop, kept)
    failures = 0
    while len(kept) < pool.least_lines and failures < _PATIENCE * _DRAWS:
        line = shop.moves.new_line(shop.moves.trip(), _usual_headway(shop))
        if line and not pool.clashes(line, kept):
            kept.append(line)
        else:
            failures += 1
            _make_room(shop, kept)
    _repair(shop, kept, steps)
    return tuple(kept)


def connected(shop: Workshop, lines: Lines) -> Lines:
    """The lines, with more for any trips that one-way runs leave without a route."""
    assigner, pool = shop.judge.assigner, shop.pool
    for _ in range(_PATIENCE):
        assignment = assigner.assign(Timetable(lines))
        if not assignment.totals.unserved_trips or len(lines) >= pool.most_lines:
            break
        cut = np.hstack([times == never(times.dtype) for times in assignment.trip_seconds])
        cut &= shop.problem.demand.trips.T > 0
        harm = cut.sum(axis=0) + cut.sum(axis=1)
        mended = 0
        for station in np.argsort(-harm)[: max(1, int((harm > harm.max() / 2).sum()))].tolist():
            if pool.bits[station] & mended or len(lines) >= pool.most_lines:
                continue
            line = _line_from(shop, station, harm <= np.median(harm), lines)
            if line:
                lines, mended = (*lines, line), mended | line.reach
    return lines


def _line_from(shop: Workshop, station: int, sound: np.ndarray, lines: Lines) -> Candidate | None:
    """A line from a station to one of the nearer sound ones."""
    nearest = [s for s in np.argsort(shop.moves.paths.km_from(station)).tolist() if sound[s]]
    for _ in range(_DRAWS):
        line = shop.moves.new_line(
            (station, shop.moves.pick(nearest[:20])), shop.moves.headways[-1]
        )
        if line and not shop.pool.clashes(line, lines):
            return line
    return None


def _usual_headway(shop: Workshop) -> float:
    return min(shop.moves.headways, key=lambda headway: abs(headway - 15))


def _adopted(shop: Workshop, line: Line) -> Iterator[Candidate]:
    """A given line as the search may have it: as it is, redrawn, or in pieces."""
    pool = shop.pool
    shop.feedback.check()
    if not line.locked and line.timetable_trips is not None:
        headway = min(shop.moves.headways, key=lambda h: abs(1 / h - 1 / line.headway_min))
        line = replace(line, headway_min=headway, timetable_trips=None)
    elif not (line.locked or line.fixed_headway):
        line = replace(line, headway_min=min(line.headway_min, shop.settings.max_headway_min))
    there, back = line.outward.stations, line.inward.stations
    returns = back[:1] == there[-1:] and back[-1:] == there[:1]
    allowed = line.locked or (returns and not pool.rules.broken(line.outward, line.inward))
    if allowed and (adopted := pool.adopt(line)):
        yield adopted
    else:
        yield from _pieces(shop, Candidate(line, pool), 0, len(there) - 1)


def _pieces(shop: Workshop, line: Candidate, first: int, last: int) -> Iterator[Candidate]:
    via = line.piece(first, last)
    made = via[0] != via[-1] and shop.moves.redrawn(line, via)
    if made:
        yield made
    elif last - first > 1:
        middle = (first + last) // 2
        yield from _pieces(shop, line, first, middle)
        yield from _pieces(shop, line, middle, last)


def _served_alone(line: Candidate, lines: Sequence[Candidate]) -> tuple[int, int]:
    alone = line.reach
    for other in lines:
        if other is not line:
            alone &= ~other.reach
    return alone.bit_count(), len(line.stations)


def _cover(shop: Workshop, lines: list[Candidate]) -> None:
    """Add, one at a time, the best of a few demand-led lines through a stranded station."""
    pool, moves, coverage = shop.pool, shop.moves, shop.judge.coverage
    found: Sequence[Island] = islands(lines)
    failures = 0
    while (stranded := coverage.stranded(found)) and len(lines) < pool.most_lines:
        shop.feedback.check()
        waiting, options = members(stranded), []
        for draw in range(_DRAWS):
            start = moves.pick(waiting)
            ends = (moves.pick(waiting), moves.trip()[1], moves.nearby(start, 8))
            via = (start, ends[draw % 3]) if draw % 4 else (ends[0], start, ends[1])
            line = moves.new_line(via, _usual_headway(shop))
            if line and not pool.clashes(line, lines):
                left = coverage.stranded(islands((line,), found)).bit_count()
                options.append(
                    (
                        (len(waiting) - left) / line.least_cost**0.7
                        if line.least_cost
                        else len(waiting) - left,
                        line,
                    )
                )
        gain, line = max(options, key=lambda option: option[0], default=(0, None))
        if line and gain > 0:
            lines.append(line)
            found, failures = islands((line,), found), 0
        elif (failures := failures + 1) > _PATIENCE:
            return


def _make_room(shop: Workshop, lines: list[Candidate]) -> None:
    """Change some line at random, since long lines can leave no new one that is not nested."""
    if lines:
        index = shop.rng.randrange(len(lines))
        line = None if lines[index].line.locked else shop.moves.changed(lines[index])
        if line and not shop.pool.clashes(line, lines[:index] + lines[index + 1 :]):
            lines[index] = line


def _repair(shop: Workshop, lines: list[Candidate], steps: int) -> None:
    """Change lines at random, keeping each change that strands no more stations."""
    free = [index for index, line in enumerate(lines) if not line.line.locked]
    stranded = shop.judge.stranded(tuple(lines))
    for _ in range(steps):
        if not stranded or not free:
            return
        shop.feedback.check()
        index = shop.moves.pick(free)
        line = shop.moves.changed(lines[index], stranded)
        others = (*lines[:index], *lines[index + 1 :])
        if line and not shop.pool.clashes(line, others):
            left = shop.judge.stranded((*others, line))
            if left.bit_count() <= stranded.bit_count():
                lines[index], stranded = line, left
