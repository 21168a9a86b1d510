"""Takes trips out, or adds them, until the blocks are within a limit and leave little unused.

What a change of headway does to the blocks can only be guessed. So changes are made in batches, in
order of their value, and a batch that turns out badly is halved.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from .knapsack import BUSES, HOURS, MONEY, Choice

_NOTHING = 1e-9


class _Move(NamedTuple):
    """Another option for a choice. `uses` is the money, the hours, and the buses in each period."""

    choice: int
    level: int
    waiting: float
    uses: Floats


def fitted_levels(
    choices: Sequence[Choice],
    levels: Sequence[int],
    excess_of: Callable[[list[int]], Floats],
    scale: Floats,
    tries: int,
) -> list[int]:
    """`excess_of` says how far some levels pass the limits, and is called about `tries` times.

    It and `scale`, by which its parts are compared, are laid out as a move's `uses`.
    """
    levels, refused = list(levels), set[tuple[int, int]]()
    excess, most = excess_of(levels), len(choices)

    def over(amounts: Floats) -> float:
        return float(np.maximum(amounts / scale, 0).sum())

    for _ in range(tries):
        is_over = over(excess) > _NOTHING
        moves = [x for x in _moves(choices, levels, len(excess)) if x[:2] not in refused]
        found = _cuts(moves, excess, over) if is_over else _additions(moves, excess)
        if not (batch := list(found)[:most]):
            break
        tried = levels.copy()
        for move in batch:
            tried[move.choice] = move.level
        after = excess_of(tried)
        if over(after) < over(excess) - _NOTHING or over(after) <= _NOTHING:
            levels, excess, most = tried, after, 2 * most
        elif len(batch) == 1:
            refused.add(batch[0][:2])
        else:
            most = len(batch) // 2
    return levels


def _moves(choices: Sequence[Choice], levels: Sequence[int], size: int) -> Iterator[_Move]:
    for number, (choice, now) in enumerate(zip(choices, levels, strict=True)):
        for level in range(max(now - 3, 0), min(now + 4, len(choice.trips))):
            if level != now:
                uses, more = np.zeros(size), choice.uses[level] - choice.uses[now]
                uses[[MONEY, HOURS, BUSES + choice.period]] = more
                yield _Move(number, level, choice.waiting[level] - choice.waiting[now], uses)


def _cuts(moves: list[_Move], excess: Floats, over: Callable[[Floats], float]) -> Iterator[_Move]:
    """Those that cost least waiting for the excess that they remove, until none should be left."""
    now, taken = over(excess), set()
    removed = [(now - over(excess + move.uses), move) for move in moves]
    useful = [(move.waiting / amount, move) for amount, move in removed if amount > _NOTHING]
    for _, move in sorted(useful, key=lambda pair: pair[0]):
        if move.choice not in taken and over(excess + move.uses) < over(excess) - _NOTHING:
            taken.add(move.choice)
            excess = excess + move.uses
            yield move


def _additions(moves: list[_Move], excess: Floats) -> Iterator[_Move]:
    """Those that save most waiting for their cost, for as long as there should be room."""
    useful, taken = [move for move in moves if move.waiting < 0], set()
    for move in sorted(useful, key=lambda move: move.waiting / max(move.uses[MONEY], _NOTHING)):
        if move.choice not in taken and (excess + move.uses <= _NOTHING).all():
            taken.add(move.choice)
            excess = excess + move.uses
            yield move
