"""Cuts runs and joins the pieces, so that what does not change keeps its calls, shape and times."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, chain, pairwise

import numpy as np

from ..model.arrays import Bools, Floats
from ..model.hop_shapes import Shapes
from ..model.line import Run
from ..model.plane import Plane
from ..model.polylines import reversals

# One hop may follow another that ends this near its start, unless the bus would turn back.
_SAME_PLACE_M, _LEAST_COSINE = 15.0, -0.5
_METRES_A_DEGREE = 111_200


def part(run: Run, first: int, last: int) -> Run:
    """The stretch between two calls, without departures. It may be a single call."""
    return Run(
        stations=run.stations[first : last + 1],
        km=run.km[first:last],
        platforms=run.platforms[first : last + 1],
        shapes=Shapes(last - first, lambda hop: run.shapes[first + hop]) if len(run.shapes) else (),
        u_turns=min(run.u_turns, _reversals(run, first, last)) if run.u_turns else 0,
        seconds=run.seconds[first:last],
        no_boarding=tuple(call - first for call in run.no_boarding if first <= call < last),
        no_alighting=tuple(call - first for call in run.no_alighting if first < call <= last),
    )


def joined(pieces: Sequence[Run]) -> Run:
    """One run from pieces that each begin at the station where the one before ends."""
    pieces = [piece for piece in pieces if piece.km]
    *starts, hops = accumulate((len(piece.km) for piece in pieces), initial=0)
    placed = list(zip(starts, pieces, strict=True))
    platforms = (*pieces[0].platforms[:1], *chain(*(piece.platforms[1:] for piece in pieces)))
    seconds = tuple(chain(*(piece.seconds for piece in pieces)))
    has_shapes = all(len(piece.shapes) for piece in pieces)
    return Run(
        stations=(pieces[0].stations[0], *chain(*(piece.stations[1:] for piece in pieces))),
        km=tuple(chain(*(piece.km for piece in pieces))),
        platforms=platforms if len(platforms) == hops + 1 else (),
        shapes=Shapes(hops, partial(_joined_shape, pieces, starts)) if has_shapes else (),
        u_turns=sum(piece.u_turns for piece in pieces),
        seconds=seconds if len(seconds) == hops else (),
        no_boarding=tuple(start + call for start, x in placed for call in x.no_boarding),
        no_alighting=tuple(start + call for start, x in placed for call in x.no_alighting),
    )


def hop_ends(run: Run, hop: int) -> Floats | None:
    """The first two and the last two different points of a hop, in degrees."""
    if not len(run.shapes):
        return None
    shape = run.shapes[hop]
    shape = shape[np.r_[True, (np.abs(np.diff(shape, axis=0)) > 1e-7).any(axis=1)]]
    return shape[[0, 1, -2, -1]] if len(shape) > 1 else None


def follows(before: Floats, after: Floats) -> Bools:
    """Whether a bus can go on from one hop to another, by their `hop_ends` or arrays of those."""
    latitude = np.radians(after[..., 0, 1:])
    scale = _METRES_A_DEGREE * np.concatenate([np.cos(latitude), np.ones_like(latitude)], axis=-1)
    arriving, gap, leaving = (
        scale * (end - start)
        for start, end in pairwise(
            np.moveaxis(np.concatenate([before[..., 2:, :], after[..., :2, :]], -2), -2, 0)
        )
    )
    lengths = np.linalg.norm(arriving, axis=-1) * np.linalg.norm(leaving, axis=-1)
    goes_on = (arriving * leaving).sum(axis=-1) > _LEAST_COSINE * lengths
    return goes_on & (np.linalg.norm(gap, axis=-1) <= _SAME_PLACE_M)


def _joined_shape(pieces: Sequence[Run], starts: Sequence[int], hop: int) -> Floats:
    """A piece's first hop is drawn from where the piece before it ends."""
    number = bisect_right(starts, hop) - 1
    shape = pieces[number].shapes[hop - starts[number]]
    if number and hop == starts[number]:
        end = pieces[number - 1].shapes[-1][-1:]
        if end[0].tolist() != shape[0].tolist():
            return np.vstack([end, shape])
    return shape


def _reversals(run: Run, first: int, last: int) -> int:
    """A run counts its U-turns without saying where they are, so look for them in its shape."""
    if not len(run.shapes) or first == last:
        return 0
    points = np.vstack([run.shapes[hop] for hop in range(first, last)])
    return reversals(Plane(*points[0].tolist()).metres(points))
