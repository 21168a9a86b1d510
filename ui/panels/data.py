"""Chooses today's network, the roads, the stops and the demand."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDate, Qt
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QComboBox, QDateEdit, QLineEdit, QWidget

from ...core.model.specs import Spec
from ...core.pipeline import TRIPS_PER_STATION
from ...core.reading.tables.table_files import DEMAND_SUFFIXES, TABLE_SUFFIXES
from ..screen_text import tr
from ..state.choices import role_of, weighted_role
from ..state.dock_state import DockState
from ..state.input_guesses import can_be, guessed_field
from ..state.sources import Source
from ..widgets.basics import Form, Section, button, column, field, row
from ..widgets.file_list import FileList
from ..widgets.name_chooser import NameChooser
from ..widgets.source_picker import SourcePicker
from ..widgets.spec_editors import NumberBox
from .counts import CountsSection
from .draw_stops import DrawStopsButton

_LABEL_CHARACTERS = 14


class DataPanel(QWidget):
    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state = state
        self.pickers: dict[str, SourcePicker] = {}
        self.modes: dict[str, QComboBox] = {}
        self.fields: dict[str, QComboBox] = {}
        self._form, self._more = Form(_LABEL_CHARACTERS), Form(_LABEL_CHARACTERS)
        self._tables = _file_filter(TABLE_SUFFIXES)
        self._add_today()
        self._add_streets(canvas)
        self._add_demand()
        self._add_more()
        self.counts = CountsSection(state, self._tables, _LABEL_CHARACTERS)
        self.more = Section(tr("A proposal, depots, developments and fields"), self._more)
        column(self, self._form, self.counts, self.more)
        state.choices.sources_changed.connect(self._show)
        state.layers_changed.connect(self._show)
        self._show()

    def enterEvent(self, event: Any) -> None:
        """Catch up with layers renamed and fields added elsewhere in QGIS."""
        boxes = self.trips, self.demand_rows, *(c for c in self.fields.values() if c.isEditable())
        if QApplication.activePopupWidget() is None and not any(box.hasFocus() for box in boxes):
            self._show()

    def _add_streets(self, canvas: QgsMapCanvas) -> None:
        input_preview, guarded = self._state.input_preview, self._state.messages.guarded
        tip = tr("A line layer. Without one, the feed's shapes are the streets.")
        self._picker(self._form, "roads", tr("Roads"), tip)
        tip = tr("A point layer, or a table with coordinates. Without one, the feed's are used.")
        self._picker(self._form, "stops", tr("Stops"), tip, self._tables)
        self.draw_stops = DrawStopsButton(self._state, canvas)
        self.check = button(
            tr("Check on the map"),
            tr("Show which stops are neighbours, and mark unusable stops and cut-off roads."),
            guarded(input_preview.show_graph),
        )
        self._form.add("", row(self.draw_stops, self.check))
        tip = tr("Optional: points or areas where each bus begins and ends its day.")
        self._picker(self._more, "depots", tr("Depots"), tip, self._tables)
        tip = tr("Optional: points or areas with new homes, residents or jobs, which add trips.")
        self._picker(self._more, "developments", tr("Developments"), tip)
        self.feed_stops = button(
            tr("Make a layer of the feed's stops"),
            tr("To edit the stops, make a layer of those near the roads, with their departures."),
            guarded(input_preview.take_feed_stops),
        )
        self._more.add("", self.feed_stops)

    def _add_demand(self) -> None:
        modes = {
            "stops": tr("Estimate from the stops"),
            "zones": tr("Estimate from zones"),
            "table": tr("Table of trips"),
        }
        self.desire = button(
            tr("Show"),
            tr("Show the strongest flows on the map, as desire lines."),
            self._state.messages.guarded(self._state.input_preview.show_demand),
        )
        tip = tr("Where the trips come from.")
        self._mode("demand_from", tr("Demand"), tip, modes, self.desire)
        tip = tr("A day's trips between stops or zones: origin, destination, trips; or a matrix.")
        self._picker(self._form, "demand", tr("Trips"), tip, _file_filter(DEMAND_SUFFIXES))
        tip = tr("Polygons or points. A table of trips needs them only if it is between zones.")
        self._picker(self._form, "zones", tr("Zones"), tip)
        tip = tr("The field that says how many trips start at each place, such as population.")
        self._field(self._form, "weight", tr("Production"), tip)
        tip = tr("The field that says how many trips end at each place, such as jobs.")
        self._field(self._form, "attraction", tr("Attraction"), tip)
        tip = tr("All bus trips on an ordinary day. Ticket counts are a good guide.")
        self.trips = NumberBox(Spec("", tip, "integer", tr("trips/day"), most=1e9))
        self.trips.setSingleStep(1000)
        self.trips.valueChanged.connect(lambda trips: self._choose("trips", trips or None))
        self._form.add(tr("Total"), self.trips)

    def _add_today(self) -> None:
        modes = {
            "none": tr("No network to compare with"),
            "feed": tr("GTFS feeds"),
            "lines": tr("Line layer or table"),
        }
        tip = tr("The network that designs start from and are compared with.")
        self._mode("today_from", tr("Today"), tip, modes)
        tip = tr("The zip files of today's timetables: one for each operator, rail included.")
        self.feeds = FileList(tip, tr("GTFS feeds") + " (*.zip)")
        self.feeds.changed.connect(
            lambda paths: self._choose("feeds", tuple(Source(path=path) for path in paths))
        )
        self._form.add(tr("Feeds"), self.feeds)
        self.typical_day = QCheckBox(tr("Typical weekday"))
        self.typical_day.setToolTip(tr("Untick to read the timetable of a date of your choice."))
        self.day = field(QDateEdit(QDate.currentDate()), tr("The date whose timetable is read."))
        self.day.setCalendarPopup(True)
        self.day.setDisplayFormat("yyyy-MM-dd")
        self.day.setKeyboardTracking(False)
        self.typical_day.clicked.connect(self._choose_day)
        self.day.dateChanged.connect(self._choose_day)
        self._day_row = row(self.typical_day, self.day)
        self._day_row.layout().setStretch(1, 1)
        self._form.add(tr("Day"), self._day_row)
        tip = tr("Optional: your own lines, to score beside today's and to search from.")
        self._picker(self._more, "proposal", tr("Proposal"), tip, self._tables)
        tip = tr("Lines drawn along their streets, or a table of line and stop in running order.")
        self._picker(self._form, "lines", tr("Lines"), tip, self._tables)

    def _add_demand_choices(self) -> None:
        for name, label, tip in (
            ("origin_column", tr("Origin column"), tr("Where the table's trips begin.")),
            ("destination_column", tr("Destination"), tr("The column of where they end.")),
            ("trips_column", tr("Trips column"), tr("The bus trips. Type am+pm to add up two.")),
        ):
            # Names can be typed, since the columns of a large workbook or OMX file are not listed.
            self._field(self._more, name, label, tip)
            combo = self.fields[name]
            combo.setEditable(True)
            combo.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            combo.setCompleter(None)
            combo.lineEdit().setToolTip(tip)
            combo.lineEdit().editingFinished.connect(partial(self._choose_typed, name))
        tip = tr("Use only some rows of the table of trips, as in mode=bus; day=weekday.")
        self.demand_rows = box = field(QLineEdit(), tip)
        box.setPlaceholderText(tr("automatic, or such as mode=bus"))
        box.editingFinished.connect(lambda: self._choose("demand_rows", box.text().strip() or None))
        self._more.add(tr("Demand rows"), box)

    def _add_served(self) -> None:
        self._field(self._more, "residents", tr("Residents"), tr("The people in each zone."))
        self._field(self._more, "jobs", tr("Jobs"), tr("The jobs in each zone."))
        self.groups = NameChooser(
            tr("Counts such as people over 65, to see how each is served."), tr("none")
        )
        self.groups.changed.connect(partial(self._choose, "groups"))
        self._more.add(tr("Groups"), self.groups)

    def _add_more(self) -> None:
        for name, label, tip in (
            ("stop_id", tr("Stop id"), tr("The id by which tables name a stop.")),
            ("stop_name", tr("Stop name"), tr("The name for maps and reports.")),
            ("terminal", tr("Terminal"), tr("Yes or 1 at the stops where a line may end.")),
            ("oneway", tr("One-way"), tr("The direction of a road: yes, no, -1, F, T or B.")),
            ("road_class", tr("Road class"), tr("The kind of road, as in OpenStreetMap.")),
            ("road_speed", tr("Bus speed"), tr("Km/h between stops, on the roads that have one.")),
            ("zone_id", tr("Zone id"), tr("The id by which the table of trips names a zone.")),
            ("line_name", tr("Line name"), tr("The name or number of each of today's lines.")),
            ("headway", tr("Headway"), tr("Minutes between buses on each of today's lines.")),
        ):
            self._field(self._more, name, label, tip)
        self._add_served()
        self._add_demand_choices()
        tip = tr("In place of roads: a table of from, to and length_km between stops.")
        self._picker(self._more, "links", tr("Link table"), tip, self._tables)

    def _picker(self, form: Form, role: str, label: str, tip: str, files: str = "") -> None:
        picker = SourcePicker(self._state.project, tip, partial(can_be, role), files)
        picker.picked.connect(partial(self._choose, role))
        self.pickers[role] = picker
        form.add(label, picker)

    def _mode(
        self, name: str, label: str, tip: str, modes: Mapping[str, str], *beside: QWidget
    ) -> None:
        self.modes[name] = combo = field(QComboBox(), tip)
        for mode, text in modes.items():
            combo.addItem(text, mode)
        combo.activated.connect(lambda: self._choose(name, combo.currentData()))
        line = row(combo, *beside)
        line.layout().setStretch(0, 1)
        self._form.add(label, line)

    def _field(self, form: Form, name: str, label: str, tip: str) -> None:
        self.fields[name] = combo = field(QComboBox(), tip)
        combo.activated.connect(lambda: self._choose(name, combo.currentData()))
        form.add(label, combo)

    def _choose(self, name: str, value: Any) -> None:
        choices = self._state.choices
        if hasattr(choices.sources.names, name):
            name, value = "names", replace(choices.sources.names, **{name: value})
        choices.choose(**{name: value})

    def _choose_typed(self, name: str) -> None:
        combo = self.fields[name]
        text = combo.currentText().strip()
        self._choose(name, None if text in ("", combo.itemText(0)) else text)

    def _choose_day(self) -> None:
        day = self.day.date().toString(Qt.DateFormat.ISODate)
        self._choose("day", None if self.typical_day.isChecked() else day)

    def _show(self) -> None:
        sources = self._state.choices.sources
        for role, picker in self.pickers.items():
            is_feeds = role in ("stops", "roads") and sources.in_use().feeds
            picker.show_source(getattr(sources, role), tr("(the feed's own)") if is_feeds else "")
        for name, combo in self.modes.items():
            combo.setCurrentIndex(combo.findData(getattr(sources, name)))
        for name in self.fields:
            self._show_field(name)
        self.counts.show_choices()
        self.feeds.show_paths([feed.path for feed in sources.feeds])
        zones = sources.in_use().zones
        self.groups.show_names(self._state.input_preview.field_names(zones), sources.groups)
        self._more.show_row(self.groups, zones is not None)
        unset = tr("assume {count} trips/day a station").format(count=TRIPS_PER_STATION)
        if sources.in_use().feeds and (sources.estimate_from_service or not sources.roads):
            unset = tr("guess from the service")
        self.trips.setSpecialValueText(unset)
        self.trips.setValue(sources.trips or 0)
        self.demand_rows.setText(sources.demand_rows or "")
        self._more.show_row(self.demand_rows, sources.in_use().demand is not None)
        self.typical_day.setChecked(sources.day is None)
        self.day.setEnabled(sources.day is not None)
        if sources.day is not None:
            self.day.setDate(QDate.fromString(sources.day, Qt.DateFormat.ISODate))
        is_estimate, is_feed = sources.demand_from != "table", sources.today_from == "feed"
        has_weights = is_estimate and getattr(sources, weighted_role(sources)) is not None
        for widget, visible in (
            (self.pickers["demand"], not is_estimate),
            (self.pickers["zones"], sources.demand_from != "stops"),
            (self.fields["weight"], has_weights),
            (self.fields["attraction"], has_weights),
            (self.trips, is_estimate),
            (self.feeds, is_feed),
            (self._day_row, is_feed),
            (self.pickers["lines"], sources.today_from == "lines"),
        ):
            self._form.show_row(widget, visible)
        for widget in (self.feed_stops, self.pickers["proposal"]):
            self._more.show_row(widget, is_feed)
        # A new layer would take the place of the feed's stops. "Serve a place" adds to those.
        self.draw_stops.setVisible(not is_feed or sources.stops is not None)
        if sources.links is not None:
            self.more.set_open(True)

    def _show_field(self, name: str) -> None:
        sources, combo = self._state.choices.sources, self.fields[name]
        is_weight = not hasattr(sources.names, name)
        chosen = getattr(sources if is_weight else sources.names, name)
        source = getattr(sources.in_use(), weighted_role(sources) if is_weight else role_of(name))
        if not is_weight and role_of(name) == "lines":
            source = source or sources.in_use().proposal
        names = self._state.input_preview.field_names(source)
        guess = guessed_field(name, names)
        combo.clear()
        combo.addItem(tr("automatic") + (f" ({guess})" if guess else ""), None)
        for field_name in dict.fromkeys([*names, *([chosen] if chosen else [])]):
            combo.addItem(field_name, field_name)
        combo.setCurrentIndex(combo.findData(chosen) if chosen else 0)
        if not is_weight:
            self._more.show_row(combo, source is not None)


def _file_filter(suffixes: Sequence[str]) -> str:
    return f"{tr('Tables')} ({' '.join(f'*{suffix}' for suffix in sorted(suffixes))})"
