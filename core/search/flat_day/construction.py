"""The first network: given lines brought within the limits, and greedy lines for the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...model.line import Line, Network
from ...scoring.call_table import CallTable
from ...scoring.engine import never
from .candidates import Candidate, Lines, stations_in, with_line
from .context import SearchContext

# Lines drawn for each one that is chosen. One in so many extends a line, and the others are new.
_DRAWS, _DRAWS_PER_EXTENSION = 12, 3
# The longest random walk from an uncovered station to a new line's other end, in links.
_NEARBY_STEPS = 12
_USUAL_HEADWAY_MIN = 15
# Lines are ranked by the stations that they newly cover, over their cost to this power.
_COST_EXPONENT = 0.7
# An extension is credited with this share of the old line's cost, as at 1 lines grow without end.
# It is charged at least that share of its whole cost.
_EXTENSION_CREDIT, _LEAST_CHARGE = 0.7, 0.1
# Random changes tried when greedy lines leave stations uncovered. The greedy step itself may fail
# once in a row for each so many of those.
_REPAIR_STEPS, _REPAIR_STEPS_PER_FAILURE = 4000, 100
# Failed draws after which the least of `line_count` is given up.
_MOST_FAILED_DRAWS = 480
# Rounds of lines added for trips that one-way runs leave without a route. Such a line ends at one
# of this many nearest well-connected stations.
_CONNECTION_ROUNDS, _CONNECTION_TARGETS = 40, 20
# A timetabled line is rare if its headway is over this many times the longest allowed. It is kept
# only if more than this share of its stations is otherwise uncovered.
_RARE_HEADWAY_FACTOR, _RARE_LINE_COVERAGE = 2, 0.25


def build_first_network(context: SearchContext, given: Network = ()) -> Lines:
    """A network within the limits on lines. It covers every station, if a way was found."""
    lines = [made for line in _drop_rare_lines(context, given) for made in _adopt(context, line)]
    if not context.settings.nested_lines:
        lines = list(context.pool.drop_nested(lines))
    return complete_network(context, lines, _REPAIR_STEPS)


def complete_network(context: SearchContext, lines: Sequence[Candidate], steps: int) -> Lines:
    """The lines with others added or dropped to meet `line_count` and to serve every station."""
    pool, kept = context.pool, list(lines)
    while len(kept) > pool.most_lines:
        free = [line for line in kept if not line.line.pinned]
        kept.remove(min(free, key=lambda line: _served_alone(line, kept)))
    _cover(context, kept, steps)
    failures = 0
    while len(kept) < pool.least_lines and failures < _MOST_FAILED_DRAWS:
        context.feedback.check()
        line = context.moves.new_line(context.moves.trip(), _usual_headway(context))
        if line and not pool.clashes(line, kept):
            kept.append(line)
        else:
            failures += 1
            _make_room(context, kept)
    _repair(context, kept, steps)
    return tuple(kept)


def connect_network(context: SearchContext, lines: Lines) -> Lines:
    """The lines, with more for any trips that one-way runs leave without a route."""
    assigner, pool = context.evaluator.assigner, context.pool
    for _ in range(_CONNECTION_ROUNDS):
        assignment = assigner.assign(CallTable(lines))
        if not assignment.totals.unserved_trips or len(lines) >= pool.most_lines:
            break
        cut = np.hstack([times == never(times.dtype) for times in assignment.trip_seconds])
        cut &= context.problem.demand.trips.T > 0
        cut_pairs = cut.sum(axis=0) + cut.sum(axis=1)
        worst, reconnected = int((cut_pairs > cut_pairs.max() / 2).sum()), 0
        for station in np.argsort(-cut_pairs)[: max(1, worst)].tolist():
            if pool.bits[station] & reconnected or len(lines) >= pool.most_lines:
                continue
            line = _line_from(context, station, cut_pairs <= np.median(cut_pairs), lines)
            if line:
                lines, reconnected = (*lines, line), reconnected | line.reach
    return lines


def _line_from(
    context: SearchContext, station: int, well_connected: np.ndarray, lines: Lines
) -> Candidate | None:
    """A line from a station to one of the nearest well-connected ones."""
    km = context.moves.paths.km_from(station)
    nearest = [s for s in np.argsort(km).tolist() if well_connected[s]][:_CONNECTION_TARGETS]
    for _ in range(_DRAWS):
        line = context.moves.new_line(
            (station, context.moves.pick(nearest)), context.moves.headways[-1]
        )
        if line and not context.pool.clashes(line, lines):
            return line
    return None


def _usual_headway(context: SearchContext) -> float:
    return min(context.moves.headways, key=lambda headway: abs(headway - _USUAL_HEADWAY_MIN))


def _drop_rare_lines(context: SearchContext, given: Network) -> Iterator[Line]:
    """The given lines, bar the rare ones of a timetable that add little to the others.

    A designed line runs at the longest headway or better, which would multiply their cost.
    """
    reached = 0
    rare_headway_min = _RARE_HEADWAY_FACTOR * context.settings.max_headway_min
    for line in sorted(given, key=lambda line: (not line.locked, line.headway_min)):
        rare = line.timetable_trips and line.headway_min > rare_headway_min
        candidate = Candidate(line, context.pool)
        adds = (candidate.served & ~reached).bit_count() / candidate.served.bit_count()
        if line.pinned or candidate.is_todays or not rare or adds > _RARE_LINE_COVERAGE:
            reached |= candidate.reach
            yield line


def _adopt(context: SearchContext, line: Line) -> Iterator[Candidate]:
    """A given line as the search may have it: as it is, redrawn, or in pieces."""
    pool = context.pool
    context.feedback.check()
    is_todays = pool.limits.is_todays(line)
    if is_todays and pool.limits.keeps_headways and (adopted := pool.adopt(line)):
        yield adopted
        return
    if line.fixed_headway and not line.locked:
        line = replace(line, timetable_trips=None)
    elif not line.locked and line.timetable_trips is not None:
        headway = min(context.moves.headways, key=lambda h: abs(1 / h - 1 / line.headway_min))
        line = replace(line, headway_min=headway, timetable_trips=None)
    elif not line.locked:
        line = replace(line, headway_min=min(line.headway_min, context.settings.max_headway_min))
    there, back = line.outward.stations, line.inward.stations
    returns = back[:1] == there[-1:] and back[-1:] == there[:1]
    if pool.router.mirrored:
        returns = back == there[::-1] and len(set(there)) == len(there)
    allowed = line.locked or is_todays
    allowed = allowed or (returns and not pool.rules.broken_limit(line.outward, line.inward))
    if allowed and (adopted := pool.adopt(line)):
        yield adopted
    else:
        pieces = list(_cut_into_pieces(context, Candidate(line, pool), 0, len(there) - 1))
        # A pinned line stays one line: its longest piece.
        yield from sorted(pieces, key=lambda x: -len(x.stations))[:1] if line.pinned else pieces


def _cut_into_pieces(
    context: SearchContext, line: Candidate, first: int, last: int
) -> Iterator[Candidate]:
    context.feedback.check()
    via = line.piece(first, last)
    made = via[0] != via[-1] and context.moves.redraw(line, via)
    if made:
        yield made
    elif last - first > 1:
        middle = (first + last) // 2
        yield from _cut_into_pieces(context, line, first, middle)
        yield from _cut_into_pieces(context, line, middle, last)


def _served_alone(line: Candidate, lines: Sequence[Candidate]) -> tuple[int, int]:
    alone = line.reach
    for other in lines:
        if other is not line:
            alone &= ~other.reach
    return alone.bit_count(), len(line.stations)


def _cover(context: SearchContext, lines: list[Candidate], steps: int) -> None:
    """Greedy set cover: add or extend the line that covers most stations for its cost."""
    failures = 0
    most_failures = steps // _REPAIR_STEPS_PER_FAILURE
    while (uncovered := context.evaluator.uncovered(tuple(lines))) and failures <= most_failures:
        best, choice = 0.0, None
        for index, line in _draw_covering_lines(context, lines, stations_in(uncovered)):
            others = with_line(lines, index, None)
            gain = uncovered.bit_count() - context.evaluator.uncovered((*others, line)).bit_count()
            old_cost = sum(old.least_cost for old in lines[index : index + 1])
            extra = line.least_cost - _EXTENSION_CREDIT * old_cost
            charge = max(extra, _LEAST_CHARGE * line.least_cost, 1e-9)
            worth = gain / charge**_COST_EXPONENT
            if worth > best and not context.pool.clashes(line, others):
                best, choice = worth, (index, line)
        if choice:
            lines[choice[0] : choice[0] + 1] = [choice[1]]
        failures = 0 if choice else failures + 1


def _draw_covering_lines(
    context: SearchContext, lines: Sequence[Candidate], uncovered: list[int]
) -> Iterator[tuple[int, Candidate]]:
    """New lines and diverted old ones through uncovered stations, each with its index."""
    moves = context.moves
    free = [index for index, line in enumerate(lines) if not line.line.locked]
    rides = context.limits.undone([line.line for line in lines])[1]
    for _ in range(_DRAWS if rides and len(lines) < context.pool.most_lines else 0):
        places = tuple(moves.pick(sorted(place)) for place in moves.pick(rides))
        if line := moves.new_line(places, _usual_headway(context)):
            yield len(lines), line
    for draw in range(_DRAWS):
        context.feedback.check()
        start = moves.pick(uncovered)
        if free and (draw + 1) % _DRAWS_PER_EXTENSION == 0:
            index = moves.nearest_line(lines, free, start)
            line = moves.redraw(lines[index], moves.divert_to(lines[index], start))
        elif len(lines) < context.pool.most_lines:
            ends = (moves.trip()[1], moves.nearby(start, _NEARBY_STEPS))
            index, end = len(lines), moves.pick(ends)
            other = moves.pick(uncovered)
            via = moves.pick(((start, end), (start, other), (other, start, end)))
            line = moves.new_line(via, _usual_headway(context))
        else:
            continue
        if line:
            yield index, line


def _make_room(context: SearchContext, lines: list[Candidate]) -> None:
    """Change some line at random, since long lines can leave no new one that is not nested."""
    if lines:
        index = context.rng.randrange(len(lines))
        line = None if lines[index].line.locked else context.moves.mutate(lines[index])
        if line and not context.pool.clashes(line, with_line(lines, index, None)):
            lines[index] = line


def _repair(context: SearchContext, lines: list[Candidate], steps: int) -> None:
    """Change lines at random, keeping each change that leaves no more stations uncovered."""
    free = [index for index, line in enumerate(lines) if not line.line.locked]
    uncovered = context.evaluator.uncovered(tuple(lines))
    for _ in range(steps):
        if not uncovered or not free:
            return
        context.feedback.check()
        index = context.moves.pick(free)
        line = context.moves.mutate(lines[index], uncovered)
        others = with_line(lines, index, None)
        if line and not context.pool.clashes(line, others):
            left = context.evaluator.uncovered((*others, line))
            if left.bit_count() <= uncovered.bit_count():
                lines[index], uncovered = line, left
