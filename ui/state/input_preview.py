"""Looks at the input before a run: its graph, its demand, its problems, and a feed's stops."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path

from qgis.core import QgsProject

from ...core.errors import InputError
from ...core.model.feedback import Feedback
from ...core.model.records import Inputs, Layer
from ...core.model.stops import Station
from ...core.pipeline import (
    FeedRoute,
    RoadSnapper,
    Study,
    preview_demand,
    preview_streets,
    routes_of_feed,
    run_markers,
    stops_of_feed,
    table_columns,
)
from ...core.results.fields import ResultTable
from ..layers.layer_snapshot import LayerSnapshot
from ..layers.memory_layers import memory_layer, output_crs
from ..layers.saved_memory_layers import add_saved_stop_layer
from ..messages import Messages
from ..screen_text import format_number, tr
from ..tasks import TaskSlot
from .choices import Choices
from .map_updater import MapUpdater
from .questions import sources_for
from .sources import Source, Sources, capture

Preview = tuple[list[ResultTable], str, str, list[str]]


@lru_cache(maxsize=8)
def _column_names(path: str, modified: int) -> list[str]:
    """`modified` is there so that a changed file is read again."""
    return table_columns(path)


class InputPreview:
    def __init__(self, project: QgsProject, choices: Choices, view: MapUpdater, messages: Messages):
        self.task_slot = TaskSlot(messages)
        self._project, self._choices = project, choices
        self._view, self._messages = view, messages

    def field_names(self, source: Source | None) -> list[str]:
        """A layer's fields, or a file's columns. What is wrong with a file is for a run to say."""
        if source is not None and source.path:
            with suppress(OSError, InputError):
                return _column_names(source.path, Path(source.path).stat().st_mtime_ns)
        layer = None if source is None else self._project.mapLayer(source.layer_id)
        return [] if layer is None else layer.fields().names()

    def show_graph(self) -> None:
        read = capture(self._sources().streets_only(), self._project)
        settings = self._choices.settings

        def work(feedback: Feedback) -> Preview:
            streets = preview_streets(read(feedback), settings, feedback)
            text = tr(
                "{stations} stations, with {links} links between neighbours. "
                "Unusable stops: {unused}. Cut-off roads: {cut_off}."
            )
            text = text.format(
                stations=format_number(len(streets.stations)),
                links=format_number(len(streets.links.rows) / 2),
                unused=format_number(len(streets.unused)),
                cut_off=format_number(len(streets.cut_off_roads.rows)),
            )
            reasons = [f"{u.stop.name or u.stop.id}: {u.reason}" for u in streets.unused]
            tables = [streets.links, streets.unused_stops, streets.cut_off_roads]
            return tables, streets.crs, text, [*feedback.warnings, *reasons]

        self._preview(tr("Building the neighbour graph"), work)

    def show_demand(self) -> None:
        sources = self._sources()
        if not sources.has_counts:
            sources = replace(sources, today_from=sources.streets_only().today_from)
        read = capture(sources, self._project)
        settings = self._choices.settings

        def work(feedback: Feedback) -> Preview:
            table, trips, crs = preview_demand(read(feedback), settings, feedback)
            text = tr("The {count} strongest flows of {trips} trips a day.")
            text = text.format(count=format_number(len(table.rows)), trips=format_number(trips))
            return [table], crs, text, feedback.warnings

        self._preview(tr("Working out demand"), work)

    def mark(self, study: Study) -> None:
        self._view.layers.preview(run_markers(study.problem), study.problem.crs)

    def take_feed_stops(self) -> None:
        """Make the feed's stops, those near the roads if any are chosen, the stop layer."""
        sources = self._choices.sources
        if not sources.feeds:
            raise InputError(tr("No GTFS feed is chosen."), tr("Add its zip file first."))
        paths, day = tuple(Path(feed.path) for feed in sources.feeds), sources.day
        roads = self._roads() if sources.roads else None

        def work(feedback: Feedback) -> tuple[Layer, list[str]]:
            inputs = Inputs(
                roads=roads.layer(feedback) if roads else None,
                gtfs=paths,
                day=date.fromisoformat(day) if day else None,
            )
            return stops_of_feed(inputs, feedback), feedback.warnings

        def deliver(answer: tuple[Layer, list[str]]) -> None:
            stops, warnings = answer
            name = tr("Stops of {feed}").format(feed=", ".join(path.name for path in paths))
            layer = memory_layer(stops, roads.crs if roads else output_crs(""), name)
            add_saved_stop_layer(self._project, layer)
            self._choices.choose(stops=Source(layer.id()))
            if self._choices.sources.demand_from == "stops":
                self._choices.choose(weight="departures")
            self._view.zoom_requested.emit(layer)
            text = tr("Took {count} stops from the feed.").format(
                count=format_number(len(stops.features))
            )
            self._messages.tell(text, tuple(warnings))

        self.task_slot.start(tr("Reading a feed"), work, deliver)

    def with_routes(self, then: Callable[[list[FeedRoute]], None]) -> None:
        sources = self._choices.sources
        inputs = Inputs(
            gtfs=tuple(Path(feed.path) for feed in sources.in_use().feeds),
            day=date.fromisoformat(sources.day) if sources.day else None,
        )
        self.task_slot.start(
            tr("Reading a feed"),
            lambda feedback: routes_of_feed(inputs, feedback) if inputs.gtfs else [],
            then,
        )

    def with_stations(self, then: Callable[[Sequence[Station]], None]) -> None:
        read = capture(self._sources().streets_only(), self._project)
        settings = self._choices.settings
        self._messages.tell(tr("Reading the stops…"))
        self.task_slot.start(
            tr("Reading the stops"),
            lambda feedback: preview_streets(read(feedback), settings, feedback).stations,
            then,
        )

    def with_snapper(self, then: Callable[[RoadSnapper], None]) -> None:
        roads, names = self._roads(), self._choices.sources.names
        settings = self._choices.settings
        self.task_slot.start(
            tr("Reading the roads"),
            lambda feedback: RoadSnapper(roads.layer(feedback), names, settings),
            then,
        )

    def _sources(self) -> Sources:
        return sources_for("today", self._choices.sources)

    def _roads(self) -> LayerSnapshot:
        source = self._choices.sources.roads
        layer = source and self._project.mapLayer(source.layer_id)
        if source is None or layer is None:
            raise InputError(tr("No roads are chosen."), tr("Choose the road layer first."))
        return LayerSnapshot.of(layer, source.selected_only)

    def _preview(self, title: str, work: Callable[[Feedback], Preview]) -> None:
        def deliver(answer: Preview) -> None:
            tables, crs, text, details = answer
            self._view.layers.preview(tables, crs)
            self._messages.tell(text, tuple(details))

        self._messages.tell(f"{title}…")
        self.task_slot.start(title, work, deliver)
