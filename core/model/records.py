"""What a door (dock, Processing, command line, Python) hands to the pipeline: plain records."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats
from .limits import DirectBus, KeptStop
from .shapes import bounds_of


@dataclass(frozen=True)
class Table:
    """Cells as they were stored, before any header is found or any number is parsed.

    `rows[0]` is row 1 of the file, or the field names of a project table. Empty rows stay in, so
    that messages give the row numbers that the user sees. A cell is text, a number or None.
    """

    source: str
    rows: tuple[tuple[Any, ...], ...]


@dataclass(frozen=True)
class Feature:
    """One feature: a two-dimensional shapely geometry in WGS 84 degrees, or None."""

    fid: int
    geometry: Any
    attributes: Mapping[str, Any]


class TurnRestriction(NamedTuple):
    """An OpenStreetMap restriction: its tags, its ways by id, and its via node's position."""

    tags: Mapping[str, str]
    from_ways: tuple[int, ...]
    via_ways: tuple[int, ...]
    to_ways: tuple[int, ...]
    via_point: tuple[float, float] | None


@dataclass(frozen=True)
class Layer:
    """Features in WGS 84 degrees. `crs` is the WKT of the CRS that they came in.

    `barriers` are the points with a barrier tag in a road layer's file, where it keeps any points.
    `restrictions` are that file's turn restrictions, which only an .osm or a .pbf can hold.
    Roads `from_feed` were made from a feed's shapes, and lack every street that has no bus.
    """

    source: str
    fields: tuple[str, ...]
    features: tuple[Feature, ...]
    crs: str = ""
    barriers: tuple[Feature, ...] | None = field(default=None, kw_only=True)
    restrictions: tuple[TurnRestriction, ...] = field(default=(), kw_only=True)
    from_feed: bool = field(default=False, kw_only=True)

    @cached_property
    def boxes(self) -> Floats:
        """The (west, south, east, north) of each feature that has a place."""
        shapes = [x.geometry for x in self.features if not getattr(x.geometry, "is_empty", True)]
        return np.array([bounds_of(shape) for shape in shapes], dtype=float).reshape(-1, 4)


@dataclass(frozen=True)
class FieldNames:
    """Fields that the user named. None recognises the usual names."""

    stop_id: str | None = None
    stop_name: str | None = None
    terminal: str | None = None
    oneway: str | None = None
    road_class: str | None = None
    zone_id: str | None = None
    line_name: str | None = None
    headway: str | None = None
    road_speed: str | None = None
    origin_column: str | None = None
    destination_column: str | None = None
    trips_column: str | None = None
    keep: str | None = None
    keep_headway: str | None = None
    direct_to: str | None = None
    closed: str | None = None
    residents: str | None = None
    jobs: str | None = None


@dataclass(frozen=True)
class Inputs:
    """Everything that a run reads, bar the settings.

    `demand_rows` choose among the rows of the demand table, each as in "mode=bus". `groups` are
    fields of the zones that count people of a kind, such as those over 65.

    `keep_stops`, `direct`, `closed_streets` and `terminal_stops` add to what `fields` mark.
    A closed street is a shapely line along a road, or a polygon round roads, in WGS 84 degrees.
    `terminal_stops` are the ids of more stops at which lines may end. `pulse` are those of stops
    where buses must be timed to meet, and `release_pulse` of today's where they need not be.
    `only` names the routes that may change, and `only_area` has polygons within which they may.
    `serve` are the ids of stops to which `improve` is to bring a bus. `added_stops` join those
    of `stops`, or else the feed's own. `developments` have new homes, residents or jobs.
    With `carry_over`, the `lines` were made for earlier stops and roads, and are fitted to these.

    `boardings` and `alightings` are columns of `counts`, else fields of the stops or the zones.
    `fit_to` is one of `counts.FitTo`. With `estimate_from_service`, or with no roads, the feed's
    buses stand in for a total or for weights that are not given.
    """

    stops: Layer | None = None
    roads: Layer | None = None
    links: Table | None = None
    demand: Table | None = None
    zones: Layer | None = None
    trips: float | None = None
    weight: str | None = None
    attraction: str | None = None
    lines: Table | Layer | None = None
    gtfs: tuple[Path, ...] = ()
    day: date | None = None
    locked: tuple[str, ...] = ()
    fields: FieldNames = field(default_factory=FieldNames)
    demand_rows: tuple[str, ...] = ()
    keep_stops: tuple[KeptStop, ...] = ()
    direct: tuple[DirectBus, ...] = ()
    closed_streets: tuple[Any, ...] = ()
    terminal_stops: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    carry_over: bool = False
    boardings: str | None = None
    alightings: str | None = None
    counts: Table | None = None
    route_counts: Table | None = None
    fit_to: str = "all"
    depots: Layer | None = None
    pulse: tuple[str, ...] = ()
    release_pulse: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    only_area: tuple[Any, ...] = ()
    serve: tuple[str, ...] = ()
    developments: Layer | None = None
    added_stops: Layer | None = None
    estimate_from_service: bool = False

    @property
    def has_counts(self) -> bool:
        return any((self.boardings, self.alightings, self.counts, self.route_counts))
