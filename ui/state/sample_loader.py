"""Opens the samples as layers of the project, ready to run."""

from dataclasses import replace
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsProject, QgsVectorLayer

from ...core.model.records import Inputs, Layer, Table
from ...core.model.settings import Settings
from ...core.results.fields import Field, ResultTable
from ...core.samples.freight import FREIGHT_SETTINGS, freight_sample
from ...core.samples.paper import paper_example
from ...core.samples.town import sample_river, sample_town_today
from ..layers.memory_layers import (
    ROLE,
    add_inputs,
    add_to_group,
    empty_layer,
    output_crs,
    table_features,
)
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .choices import Choices
from .map_updater import MapUpdater
from .sources import Source, Sources

_SECONDS = 10


class SampleLoader:
    """A sample brings its own settings and demand, which are undone once its layers are dropped."""

    def __init__(self, project: QgsProject, choices: Choices, view: MapUpdater, messages: Messages):
        self.task_slot = TaskSlot(messages)
        self._project, self._choices = project, choices
        self._view, self._messages = view, messages
        self._own_settings = Settings()
        self._applied: tuple[Sources, Settings] | None = None
        choices.sources_changed.connect(self._undo_sample_choices)

    def open_town(self) -> None:
        def deliver(answer: tuple[Inputs, Layer]) -> None:
            town, river = answer
            layers = self._add(town, river, tr("Sample town"))
            sources = Sources(
                stops=Source(layers["stops"].id()),
                roads=Source(layers["roads"].id()),
                zones=Source(layers["zones"].id()),
                demand_from="zones",
                trips=town.trips,
                weight=town.weight,
                attraction=town.attraction,
                today_from="feed",
                feeds=tuple(Source(path=str(path)) for path in town.gtfs),
            )
            self._apply_sample(sources, Settings())
            self._view.zoom_requested.emit(layers["roads"])

        self.task_slot.start(
            tr("Opening a sample"), lambda _: (sample_town_today(), sample_river()), deliver
        )

    def open_paper(self) -> None:
        self._open_with_tables(*paper_example(), tr("The paper's example"))

    def open_freight(self) -> None:
        settings = Settings.from_dict(FREIGHT_SETTINGS)
        self._open_with_tables(freight_sample(), settings, tr("Freight sample"))

    def leave(self) -> None:
        """Take the sample away, if its stops and roads are still the chosen ones."""
        if self._applied is not None:
            self._remove_layers()

    def _open_with_tables(self, example: Inputs, settings: Settings, title: str) -> None:
        layers, is_freight = self._add(example, None, title), settings.carries == "freight"
        stops, trips = layers["stops"], tr("Tonnes") if is_freight else tr("Trips")
        if is_freight:
            stops.setName(tr("Plants and depots"))
        group = self._project.layerTreeRoot().findLayer(stops).parent()
        chosen: dict[str, Any] = {role: Source(layer.id()) for role, layer in layers.items()}
        for role, name in (("links", tr("Links")), ("demand", trips), ("lines", tr("Lines"))):
            if (table := getattr(example, role)) is not None:
                layer = _table_layer(table, name)
                layer.setCustomProperty(ROLE, f"sample_{role}")
                add_to_group(self._project, group, layer, len(group.children()))
                chosen[role] = Source(layer.id())
        self._apply_sample(Sources(**chosen, demand_from="table", today_from="lines"), settings)
        self._view.zoom_requested.emit(stops)

    def _add(self, inputs: Inputs, river: Layer | None, title: str) -> dict[str, QgsVectorLayer]:
        """Add a sample in place of any earlier one."""
        self._remove_layers()
        if not self._project.count() and inputs.stops is not None:
            self._project.setCrs(output_crs(inputs.stops.crs))
        self._messages.clear()
        return add_inputs(self._project, inputs, river, title)

    def _remove_layers(self) -> None:
        root = self._project.layerTreeRoot()
        for layer in list(self._project.mapLayers().values()):
            if str(layer.customProperty(ROLE)).startswith("sample_"):
                node = root.findLayer(layer)
                group = None if node is None else node.parent()
                self._project.removeMapLayer(layer.id())
                if group is not None and group is not root and not group.children():
                    group.parent().removeChildNode(group)

    def _apply_sample(self, sources: Sources, settings: Settings) -> None:
        self._applied = None
        self._own_settings, settings = self._choices.settings, replace(settings, seconds=_SECONDS)
        self._choices.set_sources(sources)
        self._choices.set_settings(settings)
        self._applied = sources, settings

    def _undo_sample_choices(self) -> None:
        if self._applied is None:
            return
        (sample, settings), now = self._applied, self._choices.sources
        sample_ids = {source.layer_id for _, source in sample.chosen()}
        if any(
            source and source.layer_id in sample_ids for source in (now.stops, now.roads, now.links)
        ):
            return
        self._applied = None
        if self._choices.settings == settings:
            self._choices.set_settings(self._own_settings)
        if (now.zones, now.demand) in ((sample.zones, sample.demand), (None, None)):
            self._choices.choose(demand_from="stops", zones=None, demand=None, trips=None)
        if sample.feeds and now.feeds == sample.feeds:
            mode = "none" if now.today_from == "feed" else now.today_from
            self._choices.choose(today_from=mode, feeds=())
        if now.today_from == "lines" and now.lines in (sample.lines, None):
            self._choices.choose(today_from="none", lines=None)


def _table_layer(table: Table, name: str) -> QgsVectorLayer:
    header, *rows = table.rows
    fields = [Field(title, title, kind="text") for title in header]
    records = [dict(zip(header, map(str, row), strict=False)) for row in rows if row]
    layer = empty_layer(made := ResultTable.of(name, fields, records, None), output_crs(""), name)
    layer.dataProvider().addFeatures(
        table_features(made, output_crs(""), QgsCoordinateTransformContext())
    )
    return layer
