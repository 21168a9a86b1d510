"""The stored form of a demand, which for an estimate is little more than its weights."""

import hashlib
import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ..model.gravity import Gravity
from ..model.problem import Demand
from . import stored_keys as keys
from .stored_matrices import LOGS, matrix_bytes, matrix_from_bytes
from .stored_pieces import Members, head_piece, json_row, piece

_PERIOD_TRIPS = "period_trips_"
# More pairs than this keep seven digits, not sixteen: they are the bulk of a stored result.
_MOST_EXACT_PAIRS = 100_000


def demand_pieces(demand: Demand) -> Iterator[str]:
    """The member `trips` is the matrix, with NaN wherever the gravity model gives the figure."""
    trips, gravity = demand.trips, demand.gravity
    if gravity is not None and len(gravity.productions) == len(trips):
        trips = np.where(trips == gravity.trips(), np.nan, trips)
    else:
        gravity = None
    kind = "<f8"
    if np.count_nonzero(trips > 0) > _MOST_EXACT_PAIRS:
        kind = LOGS if demand.estimated else "<f4"
    yield head_piece(demand=keys.DEMAND.dump(demand), trips_type=kind)
    yield head_piece(gravity=gravity and keys.GRAVITY.dump(gravity))
    yield piece("trips", matrix_bytes(trips, kind))
    for index, matrix in enumerate(demand.by_period):
        sparse.save_npz(file := io.BytesIO(), matrix, compressed=False)
        yield piece(f"{_PERIOD_TRIPS}{index}", file.getvalue())


def load_demand(
    members: Members, head: dict[str, Any], stations: int, known: dict[bytes, Demand]
) -> Demand:
    """A demand that is `known` already, from another result, is shared with that one."""
    (cells,), kind, stored_gravity = members["trips"], head["trips_type"], head.get("gravity")
    periods = [members[name][0] for name in members if name.startswith(_PERIOD_TRIPS)]
    digest = hashlib.sha256(json_row([head["demand"], kind, stored_gravity]).encode())
    for content in (cells, *periods):
        digest.update(content)
    if digest.digest() not in known:
        trips = matrix_from_bytes(cells, kind, stations)
        gravity = stored_gravity and _gravity(stored_gravity)
        if gravity:
            np.copyto(trips, gravity.trips(), where=np.isnan(trips))
        known[digest.digest()] = Demand(
            trips,
            by_period=tuple(sparse.load_npz(io.BytesIO(content)) for content in periods),
            gravity=gravity,
            **keys.DEMAND.load(head["demand"]),
        )
    return known[digest.digest()]


def _gravity(stored: dict[str, Any]) -> Gravity:
    values = keys.GRAVITY.load(stored)
    for name in ("productions", "attractions", "places_km"):
        values[name] = np.array(values[name], dtype=float)
    return Gravity(**values)
