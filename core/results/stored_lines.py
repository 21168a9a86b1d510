"""The stored form of lines and scores: lists whose rows refer to each other by position.

Networks share most of their lines, paths and road shapes, so each is stored once.
"""

from collections.abc import Callable, Hashable
from copy import copy
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.line import Line, Network, Run
from ..model.score import Score, Service
from ..model.settings import Settings
from . import stored_keys as keys
from .stored_pieces import Members, json_row, rows_of, rows_piece

_LISTS = ("points", "shapes", "paths", "runs", "lines", "services", "scores")
# What a run keeps when it is given other times.
_OF_A_PATH = ("stations", "km", "platforms", "u_turns", "seconds", "no_boarding", "no_alighting")


class NetworkLists:
    """The lists being written. What is added must outlive them, since it is known by its id."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[str, int]] = {name: {} for name in _LISTS}
        self._positions: dict[tuple[str, Hashable], int] = {}
        self._written = dict.fromkeys(_LISTS, 0)

    def branch(self) -> "NetworkLists":
        """A copy, which can be added to while these lists stay as they are."""
        other = copy(self)
        other._rows = {name: dict(rows) for name, rows in self._rows.items()}
        other._positions, other._written = dict(self._positions), dict(self._written)
        return other

    def new_pieces(self) -> list[str]:
        """The rows that were added since the last call."""
        new = {name: list(rows)[self._written[name] :] for name, rows in self._rows.items()}
        self._written = {name: len(rows) for name, rows in self._rows.items()}
        return [rows_piece(name, rows) for name, rows in new.items() if rows]

    def lines(self, lines: Network) -> list[int]:
        return [self._once("lines", id(line), self._line, line) for line in lines]

    def score(self, score: Score) -> int:
        """Equal scores get a row each, since a network is told from another by its identity."""
        services = [self._service(service) for service in score.services]
        own = {**keys.SCORE.dump(score), "number": len(self._rows["scores"])}
        return self._row("scores", {**own, "lines": self.lines(score.lines), "services": services})

    def _row(self, name: str, value: Any) -> int:
        rows = self._rows[name]
        return rows.setdefault(json_row(value), len(rows))

    def _once(self, name: str, key: Hashable, value_of: Callable[[Any], Any], item: Any) -> int:
        """The position of an item, whose row is worked out only if its key is new."""
        if (name, key) not in self._positions:
            self._positions[name, key] = self._row(name, value_of(item))
        return self._positions[name, key]

    def _service(self, service: Service) -> list[Any]:
        shared = self._row("services", keys.SERVICE.dump(service))
        return [shared, service.peak_load, service.load_factor]

    def _line(self, line: Line) -> list[Any]:
        runs = [self._once("runs", id(run), self._run, run) for run in (line.outward, line.inward)]
        return [*runs, keys.LINE.dump(line)]

    def _run(self, run: Run) -> dict[str, Any]:
        own = keys.RUN.dump(run)
        path = {name: own.pop(name) for name in _OF_A_PATH}
        path["shapes"] = [self._once("shapes", x.tobytes(), self._shape, x) for x in run.shapes]
        return {**own, "path": self._row("paths", path)}

    def _shape(self, shape: Floats) -> list[int]:
        points = [self._once("points", tuple(point), list, point) for point in shape.tolist()]
        return [point - before for before, point in zip([0, *points], points, strict=False)]


def load_lines(members: Members) -> list[Line]:
    points, paths = np.array(rows_of(members, "points"), dtype=float), rows_of(members, "paths")
    shapes = [points[np.cumsum(steps)] for steps in rows_of(members, "shapes")]
    # Up to format 3, a run's row holds its path too.
    rows = (paths[row["path"]] | row if "path" in row else row for row in rows_of(members, "runs"))
    runs = [
        Run(shapes=tuple(shapes[position] for position in run["shapes"]), **keys.RUN.load(run))
        for run in rows
    ]
    lines = rows_of(members, "lines")
    for _, _, own in lines:
        # Format 2 marked an unchanged line of today's by giving it a part of today's fleet.
        own.setdefault("as_today", own.get("peak_buses") is not None)
    return [
        Line(outward=runs[out], inward=runs[back], **keys.LINE.load(own))
        for out, back, own in lines
    ]


def load_scores(members: Members, lines: list[Line], settings: Settings) -> list[Score]:
    shared = [keys.SERVICE.load(service) for service in rows_of(members, "services")]
    for service in shared:
        if service["co2_kg"] is None:  # Format 1 has only the energy.
            factors = [v.co2_per_kwh for v in settings.vehicles if v.name in service["vehicles"]]
            service["co2_kg"] = service["energy"] * max(factors, default=0.0)
    return [
        Score(
            lines=tuple(lines[position] for position in score["lines"]),
            services=tuple(
                Service(peak_load=load, load_factor=factor, **shared[position])
                for position, load, factor in score["services"]
            ),
            **keys.SCORE.load(score),
        )
        for score in rows_of(members, "scores")
    ]
