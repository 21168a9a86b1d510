"""Lines on a page as SVG path data, many at a time, since a city's map has tens of thousands."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...model.arrays import Bools, Floats, Ints

# No line strays further than this from its course, in the page's units.
_TOLERANCE = 0.5


def svg_path(points: Floats) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())


def svg_paths(points: Floats, sizes: Sequence[int], shifts: Sequence[float] = ()) -> list[str]:
    """Lines that lie end to end in `points`, each simplified, and moved to its right by any shift.

    Each has at least two points.
    """
    bounds = np.cumsum([0, *sizes])
    kept = _douglas_peucker(points, bounds)
    points, bounds = points[kept], np.r_[0, kept.cumsum()][bounds]
    if len(shifts):
        points = _shifted(points, bounds, np.repeat(shifts, np.diff(bounds)))
    texts = [f"{x:.1f} {y:.1f}" for x, y in points.tolist()]
    return ["M" + " ".join(texts[first:end]) for first, end in pairwise(bounds.tolist())]


def _douglas_peucker(points: Floats, bounds: Ints) -> Bools:
    """Which points to keep. Each round splits every span at its furthest point, if that is far."""
    kept = np.zeros(len(points), dtype=bool)
    kept[bounds[:-1]] = kept[bounds[1:] - 1] = True
    places, undecided = points[:, 0] + 1j * points[:, 1], np.flatnonzero(~kept)
    while len(undecided):
        ends = np.flatnonzero(kept)
        span = ends.searchsorted(undecided)
        start = places[ends[span - 1]]
        chord, offset = places[ends[span]] - start, places[undecided] - start
        share = (offset * chord.conj()).real / np.maximum(np.abs(chord) ** 2, 1e-18)
        gaps = np.abs(offset - share.clip(0, 1) * chord)
        firsts = np.flatnonzero(np.diff(span, prepend=-1))
        most = np.repeat(np.maximum.reduceat(gaps, firsts), np.diff(firsts, append=len(gaps)))
        furthest = np.flatnonzero((gaps == most) & (most > _TOLERANCE))
        kept[undecided[furthest[np.diff(span[furthest], prepend=-1) > 0]]] = True
        undecided = undecided[(most > _TOLERANCE) & ~kept[undecided]]
    return kept


def _shifted(points: Floats, bounds: Ints, distances: Floats) -> Floats:
    """The lines moved to their right, on a page whose y runs down."""
    steps = np.diff(points, axis=0)
    normals = steps[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]
    before, after = np.arange(len(points)) - 1, np.arange(len(points))
    before[bounds[:-1]] += 1
    after[bounds[1:] - 1] -= 1
    mean = (normals[before] + normals[after]) / 2
    return points + distances[:, None] * mean / np.maximum((mean**2).sum(axis=1), 0.5)[:, None]
