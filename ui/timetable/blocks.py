"""Each bus's day, with the buttons that draw a depot and save the blocks."""

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...core.timetable.bus_days import BusDay
from ..screen_text import format_number, tr
from ..state.dock_state import DockState
from ..widgets.basics import column, note, row, text_button
from ..widgets.files import ask_to_save
from .block_chart import BlockChart
from .draw_depot import DrawDepotButton

# A bus that takes this many hours to fill runs on a battery.
_CHARGING_HOURS = 1


class BlocksPage(QWidget):
    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._has_batteries, guarded = state, False, state.messages.guarded
        self.summary, self.chart = note(), BlockChart()
        self.charge = QCheckBox(tr("Charge"))
        self.charge.setToolTip(tr("Show what is left in each battery or tank through the day."))
        self.draw_depot = DrawDepotButton(state, canvas)
        tip = tr("Save each bus's trips and empty runs, on every kind of day, for a scheduler.")
        self.save = text_button(tr("Save…"), tip, guarded(self._save))
        bar = row(self.summary, self.charge, self.draw_depot, self.save)
        bar.layout().setStretch(0, 1)
        column(self, bar, self.chart).setStretch(1, 1)
        self.charge.toggled.connect(self.chart.show_charge)
        state.timetables.times_changed.connect(guarded(self._show))

    def _show(self) -> None:
        times = self._state.timetables.times
        days = times.bus_days if times else []
        self.chart.show_days(days, times.colours if times else {})
        self.summary.setText(_summary(days))
        for widget in (self.charge, self.save):
            widget.setEnabled(bool(days))
        has_batteries = any(day.vehicle.preparation_hours >= _CHARGING_HOURS for day in days)
        if has_batteries != self._has_batteries:
            self._has_batteries = has_batteries
            self.charge.setChecked(has_batteries)

    def _save(self) -> None:
        path = ask_to_save(self, tr("Save the blocks"), "blocks", {".csv": "CSV", ".xlsx": "Excel"})
        if path is not None and self._state.session.appraised is not None:
            self._state.exporter.blocks(self._state.session.appraised, path)


def _summary(days: list[BusDay]) -> str:
    if not days:
        return tr("There are no blocks, as no paid trip has exact times.")
    empty_km = sum(leg.km for day in days for leg in day.legs if leg.kind != "trip")
    text = (
        tr("Buses: {0}. Empty: {1} km.")
        if days[0].depot
        else tr("Buses: {0}. Empty: {1} km, with no depot.")
    )
    text = text.format(len(days), format_number(empty_km))
    if short := sum(day.least_charge < 1 - day.vehicle.usable_share - 1e-6 for day in days):
        text += " " + tr("Beyond their range: {0}.").format(short)
    return f"{text} {tr('Crew duties are out of scope.')}"
