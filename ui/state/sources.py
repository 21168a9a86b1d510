"""Which layers, files and fields the planner has chosen, and reading them as Inputs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

from qgis.core import QgsProject
from shapely.geometry import MultiLineString, Point, Polygon
from shapely.validation import make_valid

from ...core.errors import InputError
from ...core.model.feedback import Feedback
from ...core.model.limits import DirectBus, KeptStop
from ...core.model.records import Feature, FieldNames, Inputs, Layer, Table
from ...core.model.stops import LonLat
from ...core.reading.layers.stops import points_from_table
from ...core.reading.tables.table_files import read_table
from ..layers.layer_export import input_paths
from ..layers.layer_snapshot import LayerSnapshot
from ..screen_text import tr
from .planner_limits import Place, PlannerLimits

# Made on the main thread, and called in a task.
Reader: TypeAlias = Callable[[Feedback], Inputs]


@dataclass(frozen=True)
class Source:
    """A layer of the project, or else a file."""

    layer_id: str = ""
    path: str = ""
    selected_only: bool = False


@dataclass(frozen=True)
class NewPlace:
    """A place to serve: the stops drawn for it, those picked among today's, and what is built."""

    drawn: tuple[Place, ...] = ()
    picked: tuple[Place, ...] = ()
    homes: int = 0
    jobs: int = 0

    @property
    def stops(self) -> tuple[Place, ...]:
        return (*self.drawn, *self.picked)


@dataclass(frozen=True)
class Sources:
    """`demand_from` is "stops", "zones" or "table"; `today_from` is "none", "feed" or "lines".

    Choices for the modes not in use are remembered, but not read. `day` is an ISO date, and
    `demand_rows` chooses rows of the table of trips, as in "mode=bus; day=weekday".
    `proposal` is lines to score beside the feeds' network. `only` names the routes that may change,
    and `only_area` has the corners of the areas within which they may.
    """

    stops: Source | None = None
    roads: Source | None = None
    links: Source | None = None
    demand_from: str = "stops"
    demand: Source | None = None
    zones: Source | None = None
    trips: float | None = None
    weight: str | None = None
    attraction: str | None = None
    today_from: str = "none"
    feeds: tuple[Source, ...] = ()
    day: str | None = None
    lines: Source | None = None
    names: FieldNames = field(default_factory=FieldNames)
    demand_rows: str | None = None
    groups: tuple[str, ...] = ()
    counts: Source | None = None
    route_counts: Source | None = None
    boardings: str | None = None
    alightings: str | None = None
    fit_to: str = "all"
    proposal: Source | None = None
    depots: Source | None = None
    developments: Source | None = None
    limits: PlannerLimits = field(default_factory=PlannerLimits)
    only: tuple[str, ...] = ()
    only_area: tuple[tuple[LonLat, ...], ...] = ()
    place: NewPlace = field(default_factory=NewPlace)
    estimate_from_service: bool = True

    @property
    def has_counts(self) -> bool:
        return any((self.counts, self.route_counts, self.boardings, self.alightings))

    def chosen(self) -> Iterator[tuple[str, Source]]:
        """Each layer or file with its role, which is the name of its field."""
        for item in fields(self):
            value = getattr(self, item.name)
            for source in value if isinstance(value, tuple) else (value,):
                if isinstance(source, Source):
                    yield item.name, source

    def in_use(self) -> "Sources":
        """Without the choices for the modes that are not in use."""
        estimated = self.demand_from != "table"
        return replace(
            self,
            demand=None if estimated else self.demand,
            demand_rows=None if estimated else self.demand_rows,
            zones=None if self.demand_from == "stops" else self.zones,
            trips=self.trips if estimated else None,
            weight=self.weight if estimated else None,
            attraction=self.attraction if estimated else None,
            feeds=self.feeds if self.today_from == "feed" else (),
            lines=self.lines if self.today_from == "lines" else None,
            proposal=self.proposal if self.today_from == "feed" else None,
        )

    def streets_only(self) -> "Sources":
        """What the router is built from. A feed stands in for unchosen stops or roads."""
        return replace(
            self,
            demand_from="stops",
            counts=None,
            route_counts=None,
            depots=None,
            developments=None,
            only=(),
            only_area=(),
            place=NewPlace(self.place.drawn),
            proposal=None,
            today_from="feed" if self._needs_feed else "none",
        )

    @property
    def _needs_feed(self) -> bool:
        return None in (self.stops, self.roads) and not self.links and self.today_from == "feed"

    def files(self, project: QgsProject) -> list[Path]:
        """The files behind the choices, which no export may replace."""
        sources = (source for _, source in self.chosen())
        return input_paths(source.path or project.mapLayer(source.layer_id) for source in sources)


def capture(sources: Sources, project: QgsProject) -> Reader:
    """Take a snapshot of the chosen layers, to be read later on any thread."""
    sources = sources.in_use()
    _check_complete(sources)
    held = {name: _hold(source, project) for name, source in sources.chosen() if name != "feeds"}
    if "proposal" in held:
        held["lines"] = held.pop("proposal")

    def read(feedback: Feedback) -> Inputs:
        feedback.stage(tr("Reading the data"))
        records: dict[str, Any] = {
            name: _records(name, item, feedback) for name, item in held.items()
        }
        return Inputs(
            **(_place_inputs(sources.place) | records),
            **_limit_inputs(sources.limits),
            only=sources.only,
            only_area=tuple(make_valid(Polygon(corners)) for corners in sources.only_area),
            trips=sources.trips,
            estimate_from_service=sources.estimate_from_service and bool(sources.feeds),
            boardings=sources.boardings,
            alightings=sources.alightings,
            fit_to=sources.fit_to,
            weight=sources.weight,
            attraction=sources.attraction,
            gtfs=tuple(Path(feed.path) for feed in sources.feeds),
            day=date.fromisoformat(sources.day) if sources.feeds and sources.day else None,
            fields=sources.names
            if sources.zones
            else replace(sources.names, residents=None, jobs=None),
            groups=sources.groups if sources.zones else (),
            demand_rows=(sources.demand_rows,) if sources.demand_rows else (),
        )

    return read


def _place_inputs(place: NewPlace) -> dict[str, Any]:
    """The homes and jobs are shared equally among the place's stops."""

    def layer(name: str, stops: tuple[Place, ...], **values: float) -> Layer:
        features = tuple(
            Feature(number, Point(stop.point), {"id": stop.id, "name": stop.name, **values})
            for number, stop in enumerate(stops, 1)
        )
        return Layer(name, ("id", "name", *values), features)

    inputs: dict[str, Any] = {"serve": tuple(stop.id for stop in place.stops)}
    if place.drawn:
        inputs["added_stops"] = layer(tr("Drawn stops"), place.drawn)
    if (count := len(place.stops)) and (place.homes or place.jobs):
        inputs["developments"] = layer(
            tr("the place to serve"),
            place.stops,
            homes=place.homes / count,
            jobs=place.jobs / count,
        )
    return inputs


def _limit_inputs(limits: PlannerLimits) -> dict[str, Any]:
    return {
        "keep_stops": tuple(KeptStop(place.id, headway) for place, headway in limits.kept),
        "direct": tuple(
            DirectBus(*(tuple(place.id for place in end) for end in pair)) for pair in limits.direct
        ),
        "closed_streets": tuple(MultiLineString(street.paths) for street in limits.closed),
        "terminal_stops": tuple(place.id for place in limits.terminals),
        "pulse": tuple(place.id for place in limits.pulses),
        "release_pulse": tuple(place.id for place in limits.released_pulses),
    }


def _check_complete(sources: Sources) -> None:
    if sources.stops is None and sources.links is None and not sources.feeds:
        raise InputError(
            tr("No stops are chosen."),
            tr("Drop a GTFS feed here, choose stops and roads under Data, or open a sample."),
        )
    if sources.roads is None and sources.links is None and not sources.feeds:
        raise InputError(tr("No roads are chosen."), tr("Choose a line layer of roads under Data."))
    for is_needed, source, cause in (
        (sources.demand_from == "zones", sources.zones, tr("No zones are chosen.")),
        (sources.demand_from == "table", sources.demand, tr("No table of trips is chosen.")),
        (sources.today_from == "feed", sources.feeds, tr("No GTFS feed is chosen.")),
        (sources.today_from == "lines", sources.lines, tr("No lines are chosen.")),
    ):
        if is_needed and not source:
            raise InputError(cause, tr("Make that choice under Data, or pick another source."))


def _hold(source: Source, project: QgsProject) -> LayerSnapshot | Path:
    if source.path:
        return Path(source.path)
    layer = project.mapLayer(source.layer_id)
    if layer is None:
        raise InputError(
            tr("A layer that this needs is no longer in the project."),
            tr("Choose the layers again under Data, and ask again."),
        )
    return LayerSnapshot.of(layer, source.selected_only)


def _records(role: str, held: LayerSnapshot | Path, feedback: Feedback) -> Layer | Table:
    if isinstance(held, Path):
        table = read_table(held, feedback)
    elif role in ("demand", "counts", "route_counts", "links") or (
        not held.has_geometry and role in ("stops", "lines", "depots")
    ):
        table = held.table(feedback)
    else:
        return held.layer(feedback)
    return points_from_table(table) if role in ("stops", "depots") else table
