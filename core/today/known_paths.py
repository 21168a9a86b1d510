"""Keeps road matching from charging a real line for detours that it does not make."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.arrays import Floats
from ..model.line import Run
from ..model.plane import Plane
from ..model.polylines import length_of, reversals

# Two drawings of one street differ by less than this share plus this distance.
_TOLERATED_SHARE = 0.1
_TOLERATED_M = 40.0


def differs(matched_m: float, known_m: float) -> bool:
    return abs(matched_m - known_m) > _TOLERATED_M + _TOLERATED_SHARE * known_m


def held_to_paths(run: Run, paths: Sequence[Floats | None], plane: Plane) -> Run:
    """The run, with each hop whose length is far from its known path's replaced by that path.

    `paths` are in metres on `plane`, one for each hop, and None where the way is not known.
    """
    km, shapes = list(run.km), list(run.shapes)
    for hop, path in enumerate(paths):
        if path is not None and differs(km[hop] * 1000, length_of(path)):
            km[hop] = length_of(path) / 1000
            shapes[hop] = np.vstack([shapes[hop][0], plane.degrees(path[1:-1]), shapes[hop][-1]])
    if tuple(km) == run.km:
        return run
    u_turns = min(run.u_turns, reversals(plane.metres(np.vstack(shapes))))
    return replace(run, km=tuple(km), shapes=tuple(shapes), u_turns=u_turns)
