"""A square matrix of trips as bytes that compress well. Its cells are 0 or more, or NaN.

The kinds "<f8" and "<f4" are the cells as NumPy has them. "logs" keeps the seven digits of "<f4",
in less room where neighbouring stations have nearly the same pattern of trips, as in a fit to
counts. Each cell is a logarithm in whole steps. From each row the most similar earlier row is
subtracted, and then likewise for the columns, which leaves mostly small numbers. The first two rows
of the stored cells say which row and which column that was.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats

LOGS = "logs"
_STEPS_IN_A_DOUBLING = 2**23
_MOST_DOUBLINGS = 255
# Below every logarithm. Differences may overflow, and wrap round again when they are added back.
_ZERO, _NAN = -(2**31), 1 - 2**31
_CELLS_COMPARED = 100


def matrix_bytes(matrix: Floats, kind: str) -> bytes:
    """All the cells' first bytes, then all their second, and so on: like bytes compress better."""
    cells = _differences(matrix) if kind == LOGS else np.ascontiguousarray(matrix, dtype=kind)
    return cells.view(np.uint8).reshape(-1, cells.itemsize).T.tobytes()


def matrix_from_bytes(content: bytes, kind: str, size: int) -> Floats:
    dtype = np.dtype("<u4" if kind == LOGS else kind)
    cells = np.frombuffer(content, np.uint8).reshape(dtype.itemsize, -1).T.copy().view(dtype)
    if kind == LOGS:
        return _from_differences(cells.reshape(size + 2, size))
    return cells.reshape(size, size).astype(float, copy=False)


def _differences(matrix: Floats) -> NDArray[np.uint32]:
    logs = np.empty(matrix.shape, np.int32)
    for row, trips in zip(logs, matrix, strict=True):
        doublings = np.log2(np.where(trips > 0, trips, 1)).clip(-_MOST_DOUBLINGS, _MOST_DOUBLINGS)
        row[:] = (doublings * _STEPS_IN_A_DOUBLING).round()
        row[trips == 0], row[np.isnan(trips)] = _ZERO, _NAN
    rows, columns = _similar_earlier_rows(logs), _similar_earlier_rows(logs.T)
    logs[1:] -= logs[rows[1:]]
    logs[:, 1:] -= logs[:, columns[1:]]
    cells = np.vstack([rows, columns, logs])
    # The sign goes in the lowest bit, so that a small number of either sign has zeros above it.
    return np.asarray((cells << 1) ^ (cells >> 31), order="C").astype("<u4")


def _from_differences(cells: NDArray[Any]) -> Floats:
    signed = (cells >> 1).astype(np.int32) ^ -(cells & 1).astype(np.int32)
    rows, columns, logs = signed[0], signed[1], signed[2:]
    for lines, earlier in ((logs.T, columns), (logs, rows)):
        for index in range(1, len(lines)):
            lines[index] += lines[earlier[index]]
    matrix: Floats = logs / _STEPS_IN_A_DOUBLING
    np.exp2(matrix, out=matrix)
    matrix[logs == _ZERO], matrix[logs == _NAN] = 0, np.nan
    return matrix


def _similar_earlier_rows(logs: NDArray[np.int32]) -> NDArray[np.int32]:
    """For each row, the earlier one that is nearest to differing from it by a constant."""
    sample = logs[:, :: 1 + len(logs) // _CELLS_COMPARED].astype(np.float32, order="C")
    sample -= np.median(sample, axis=0)
    sample -= np.median(sample, axis=1, keepdims=True)
    gaps = (np.abs(sample[:index] - sample[index]).sum(axis=1) for index in range(1, len(logs)))
    return np.array([0, *map(np.argmin, gaps)], np.int32)
