"""How the `lines` table is drawn, in QGIS and in the report alike: by route, and by frequency."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.place_names import tidy_name
from ...results.fields import ResultTable, shortened
from ...results.routes import group_by_name, mode_name
from .strands import Strand, strands

BADGE_LENGTH = 8
# The least trips a day in one direction for each width but the thinnest. Over a 16-hour day they
# are about a bus every 80, 35 and 17 minutes.
_LEAST_TRIPS, _WIDTHS = (12, 28, 56), (0.4, 0.6, 1.0, 1.6)
_QUIET_WIDTH, _TRACK_WIDTH = 0.4, 1.0
# Each width, with the trips a day that it stands for.
WIDTH_KEY = (
    (_WIDTHS[0], f"under {_LEAST_TRIPS[0]}"),
    (_WIDTHS[1], f"{_LEAST_TRIPS[0]} to {_LEAST_TRIPS[1] - 1}"),
    (_WIDTHS[2], f"{_LEAST_TRIPS[1]} to {_LEAST_TRIPS[2] - 1}"),
    (_WIDTHS[3], f"{_LEAST_TRIPS[2]} or more"),
)
BOLDNESS_NOTE = (
    f"A route is drawn boldest where it runs {_LEAST_TRIPS[-1]} or more trips a day one way, and "
    f"thinnest where it runs fewer than {_LEAST_TRIPS[0]}."
)


class DrawnRoute(NamedTuple):
    """One entry of the legend: a regular route, or all the quiet routes of one kind.

    `records` are its rows of the table, and `strands` has a list for each. `width` is in the
    strands' unit, at its boldest.
    """

    label: str
    colour: str
    records: list[dict[str, Any]]
    strands: list[list[Strand]]
    width: float
    is_dashed: bool

    @property
    def is_quiet(self) -> bool:
        return bool(self.records[0]["role"] != "regular")


def drawn_routes(table: ResultTable) -> list[DrawnRoute]:
    """The regular routes in the table's order, then the background and set-aside ones."""
    runs = [[np.asarray(run.coords) for run in line.geoms] for line in table.geometries or ()]
    records = table.records() if runs else []
    groups = group_by_name(_quiet_label(record) or record["route"] for record in records)
    groups.sort(key=lambda own: _quiet_label(records[own[0]]))
    route_of = np.zeros(len(records), dtype=int)
    for number, own in enumerate(groups):
        route_of[own] = number
    fixed = np.array([_fixed_width(records[own[0]]) for own in groups])

    def widths(routes: Any, trips: Floats) -> Floats:
        graded = np.array(_WIDTHS)[np.digitize(trips, _LEAST_TRIPS)]
        # A town whose buses are all rare is not drawn all faint.
        graded /= min(graded[fixed[routes] == 0].max(initial=0) or 1, 1)
        return np.where(fixed[routes] > 0, fixed[routes], graded.round(1))

    trips = [record["trips"] / len(own) for record, own in zip(records, runs, strict=True)]
    found = strands(runs, route_of.tolist(), trips, widths)
    return [_drawn([records[i] for i in own], [found[i] for i in own]) for own in groups]


def main_records(records: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """The row of each route's first pattern, which bears its badges."""
    return [records[own[0]] for own in group_by_name(record["route"] for record in records)]


def badge_text(name: str) -> str:
    """A route's name, or the first word of a long one, such as "32 via Market Street"."""
    return name if len(name) <= BADGE_LENGTH else name.split(" ")[0][: BADGE_LENGTH + 2]


def ends_text(record: dict[str, Any], longest_name: int) -> str:
    """Where a row of the table runs from and to."""
    first, last = (
        shortened(tidy_name(record[end]), longest_name) for end in ("from_stop", "to_stop")
    )
    return f"Loop from {first}" if is_loop(record) else f"{first} \N{EN DASH} {last}"


def is_loop(record: dict[str, Any]) -> bool:
    return not record["stops_back"] and record["from_stop"] == record["to_stop"]


def _drawn(records: list[dict[str, Any]], own: list[list[Strand]]) -> DrawnRoute:
    main = records[0]
    return DrawnRoute(
        label=_quiet_label(main) or f"{badge_text(main['route'])}   {ends_text(main, 22)}",
        colour=main["colour"],
        records=records,
        strands=own,
        width=max(strand.width for line in own for strand in line),
        is_dashed=main["role"] == "set_aside" or _fixed_width(main) == _TRACK_WIDTH,
    )


def _quiet_label(record: dict[str, Any]) -> str:
    if record["role"] == "background":
        return f"Background {mode_name(record['mode'])} routes, not paid for"
    return "Set aside: special and rare routes" if record["role"] == "set_aside" else ""


def _fixed_width(record: dict[str, Any]) -> float:
    """0 for a regular route, whose width follows its trips."""
    if record["role"] == "regular":
        return 0.0
    return _QUIET_WIDTH if mode_name(record["mode"]).endswith("bus") else _TRACK_WIDTH
