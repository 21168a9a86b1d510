"""Moves that add, delete or retime lines. Each returns None if it changes nothing."""

import math

from ..candidates import Lines, stations_in, with_line
from ..evaluator import Solution
from ..objective import Objective
from .line_moves import LineMoves

# The chance that a change of one line adds a line; failing that, that it deletes one.
_ADD_CHANCE, _DELETE_CHANCE = 0.3, 0.15
# A pruning deletes up to one line in so many, and examines this many of the weakest for each.
_LINES_PER_PRUNED, _PRUNE_CANDIDATES = 8, 3
# A retiming covers one of these shares of the lines.
_RETIME_SHARES = (0.2, 0.5, 1)


def choose_slot(
    moves: LineMoves, lines: Lines, new_line_chance: float, uncovered: int = 0
) -> int | None:
    """The index of a line to change, or at times the one past the end, for a new line."""
    free = [index for index, line in enumerate(lines) if not line.line.locked]
    if len(lines) < moves.pool.most_lines and (not free or moves.random() < new_line_chance):
        return len(lines)
    if free and uncovered:
        return moves.nearest_line(lines, free, moves.pick(stations_in(uncovered)))
    return moves.pick(free) if free else None


def change_one_line(moves: LineMoves, lines: Lines) -> Lines | None:
    """Add, delete or change one line, and delete any that then lie within another."""
    pool, index = moves.pool, choose_slot(moves, lines, new_line_chance=_ADD_CHANCE)
    if index is None:
        return None
    others = with_line(lines, index, None)
    if index == len(lines):
        line = moves.new_line(moves.trip())
    elif (
        len(others) >= pool.least_lines
        and moves.random() < _DELETE_CHANCE
        and not lines[index].line.pinned
    ):
        return others
    else:
        line = moves.mutate(lines[index])
    if line is None:
        return None
    changed = with_line(lines, index, line)
    if pool.clashes(line, others):
        changed = pool.drop_nested(changed)
    return changed if len(changed) >= pool.least_lines and changed != lines else None


def prune_lines(moves: LineMoves, now: Solution) -> Lines | None:
    """Delete some of the lines that carry fewest for their cost, if others reach their stops."""
    most = 1 + moves.small(len(now.lines) / _LINES_PER_PRUNED, bias=2)
    fewest_left = max(len(now.lines) - most, moves.pool.least_lines)
    worth = [
        passengers / (cost or 1) * (0.5 + moves.random())
        for passengers, cost in zip(now.passengers, now.costs, strict=True)
    ]
    kept = dict(enumerate(now.lines))
    for index in sorted(kept, key=worth.__getitem__)[: _PRUNE_CANDIDATES * most]:
        only_here = kept[index].reach
        for other, line in kept.items():
            only_here &= ~line.reach if other != index else -1
        if len(kept) > fewest_left and not (only_here or kept[index].line.pinned):
            del kept[index]
    return tuple(kept.values()) if len(kept) < len(now.lines) else None


def retime_lines(moves: LineMoves, now: Solution, objective: Objective) -> Lines | None:
    """Give many lines at once the headway that best suits their present passengers."""
    lines, cost, hours = list(now.lines), now.cost, now.hours
    count = math.ceil(moves.pick(_RETIME_SHARES) * len(lines))
    for index in moves.rng.sample(range(len(lines)), count):
        line = lines[index]
        if line.line.locked or line.line.fixed_headway:
            continue
        options = []
        own = (line.line.headway_min,) if line.is_todays else ()
        for headway_min in (*own, *moves.headways):
            other = moves.pool.with_headway(line, headway_min)
            longer = other.wait_seconds - line.wait_seconds
            new_hours = max(hours + now.passengers[index] * longer / 3600, 0.0)
            new_cost = cost - now.costs[index] + other.fleet.one_type_cost(now.peaks[index])
            options.append((objective.energy(new_cost, new_hours, 0), new_cost, new_hours, other))
        _, cost, hours, lines[index] = min(options, key=lambda option: option[0])
    return tuple(lines) if tuple(lines) != now.lines else None
