"""What changed between two networks, and who gains and loses by it, as the report lists them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from ...model.wording import counted
from ...results.changes.network import NetworkChanges
from ...results.changes.routes import Change
from ...results.changes.tables import change_tables
from ...results.changes.trips import BAND_EDGES, TripChanges
from ...results.changes.wording import routes_text, streets_text
from ...results.fields import ResultTable
from ..svg_maps.change_map import change_map
from ..svg_maps.frame import MapFrame
from ..svg_maps.shapes import SvgMap

Records: TypeAlias = Sequence[dict[str, Any]]

_MOST_STOPS_RANKED = 8
_VERBS: dict[Change, tuple[str, str]] = {
    "new": ("is new", "are new"),
    "withdrawn": ("is withdrawn", "are withdrawn"),
    "rerouted": ("goes another way", "go another way"),
    "retimed": ("runs at other times", "run at other times"),
}


class Band(NamedTuple):
    """The trips whose time changes by about as much. `length` is a share of the longest bar's."""

    label: str
    verdict: int
    trips: float
    share: float
    length: float


class ChangeLists(NamedTuple):
    """The records are those of the three tables of changes. `counted` is boardings by station."""

    sentence: str
    totals: str
    map: SvgMap | None
    routes: Records
    stops: Records
    streets: Records
    counted: dict[str, float]
    bands: Sequence[Band]
    is_sample: bool

    @classmethod
    def of(cls, changes: NetworkChanges, frame: MapFrame | None) -> "ChangeLists":
        routes, stops, streets = tables = change_tables(changes)
        is_drawn = frame is not None and routes.geometries is not None
        counts, trips = changes.before.problem.counted_boardings("stop"), changes.trips
        return cls(
            _routes_sentence(changes),
            f"{routes_text(changes)} {streets_text(changes)}",
            change_map(frame, changes, tables) if frame and is_drawn else None,
            sorted(routes.records(), key=lambda route: [*_VERBS, "kept"].index(route["change"])),
            sorted(stops.records(), key=lambda stop: -counts.get(stop["station"], 0)),
            streets.records(),
            counts,
            _bands(trips) if trips else (),
            bool(trips and trips.is_sample),
        )


class StopGains(NamedTuple):
    """The shares of trips that start where the mean trip gains or loses a minute or more."""

    gaining: float
    losing: float
    gain_most: Records
    lose_most: Records
    map: SvgMap | None

    @classmethod
    def of(cls, stops: ResultTable, frame: MapFrame | None) -> "StopGains":
        known = [r for r in stops.records() if r["main_stop"] and r["min_saved"] is not None]
        known.sort(key=lambda record: record["min_saved"] * record["trips"])
        trips = sum(record["trips"] for record in known) or 1
        return cls(
            sum(record["trips"] for record in known if record["min_saved"] >= 1) / trips,
            sum(record["trips"] for record in known if record["min_saved"] < -1) / trips,
            [r for r in known[::-1][:_MOST_STOPS_RANKED] if r["min_saved"] >= 0.05],
            [r for r in known[:_MOST_STOPS_RANKED] if r["min_saved"] <= -0.05],
            frame.gains(stops, "Map of minutes gained and lost") if frame else None,
        )


def _routes_sentence(changes: NetworkChanges) -> str:
    counts = [(len(changes.routes_that_are(change)), said) for change, said in _VERBS.items()]
    parts = [(n, said[n > 1]) for n, said in counts if n]
    if not parts:
        return "No route changes."
    *most, last = (f"{n if k else counted(n, 'route')} {verb}" for k, (n, verb) in enumerate(parts))
    return f"{', '.join(most)} and {last}." if most else f"{last}."


def _bands(trips: TripChanges) -> list[Band]:
    most, total = max(trips.bands), sum(trips.bands)
    edges = [edge for edge in BAND_EDGES if edge > 0]
    sizes = [*(f"{low} to {high}" for low, high in pairwise(edges)), f"Over {edges[-1]}"]
    labels = [
        *((f"{size} min quicker", 1) for size in reversed(sizes)),
        (f"Within {edges[0]} min", 0),
        *((f"{size} min slower", -1) for size in sizes),
    ]
    pairs = zip(labels, trips.bands, strict=True)
    return [Band(*label, count, count / total, count / most) for label, count in pairs]
