"""Edits the vehicle types, one at a time."""

import itertools
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QMenu, QToolButton, QWidget

from ...core.model.currency import Currency
from ...core.model.specs import specs
from ...core.model.vehicle import PLACEHOLDER_NOTE, PRESETS, Vehicle
from ..messages import Messages
from ..screen_text import format_number, tr
from ..state.choices import Choices
from ..widgets.basics import Form, column, field, icon_button, note, row
from ..widgets.spec_editors import SpecEditor

_PRICES = ("daily_cost", "hourly_cost", "backup_daily_cost")


class VehiclesEditor(QWidget):
    def __init__(self, choices: Choices, messages: Messages, label_characters: int) -> None:
        super().__init__()
        self._choices, self._messages = choices, messages
        self.types = field(QComboBox(), tr("The types on offer. Each line gets the cheapest mix."))
        self.types.activated.connect(self._show)
        self.add = icon_button("symbologyAdd.svg", tr("Add a type from a preset."), lambda: None)
        menu = QMenu(self.add)
        for preset in PRESETS:
            action = menu.addAction(tr(preset.name))
            action.triggered.connect(messages.guarded(partial(self._add, preset)))
        self.add.setMenu(menu)
        self.add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.remove = icon_button(
            "symbologyRemove.svg", tr("Remove this type."), messages.guarded(self._remove)
        )
        form = Form(label_characters)
        chooser = row(self.types, self.add, self.remove)
        chooser.setToolTip(self.types.toolTip())
        form.add(tr("Vehicle type"), chooser)
        self.editors = {name: SpecEditor(spec) for name, spec in specs(Vehicle).items()}
        for name, editor in self.editors.items():
            editor.edited.connect(partial(messages.attempt, self._set, name))
            form.add(tr(editor.spec.label), editor)
        self.range = note()
        self.placeholders = note(tr(PLACEHOLDER_NOTE))
        self.placeholders.setStyleSheet("font-style: italic;")
        column(self, self.placeholders, form, self.range)
        choices.settings_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        vehicles = self._choices.settings.vehicles
        index = min(max(self.types.currentIndex(), 0), len(vehicles) - 1)
        self.types.clear()
        for vehicle in vehicles:
            marked = tr("{name} (placeholder)") if has_preset_prices(vehicle) else "{name}"
            self.types.addItem(marked.format(name=vehicle.name))
        self.types.setCurrentIndex(index)
        for name, editor in self.editors.items():
            editor.show_value(getattr(vehicles[index], name))
            editor.show_currency(Currency(self._choices.settings.currency))
        km = format_number(vehicles[index].range_km)
        self.range.setText(tr("Range: {km} km on one tank or charge.").format(km=km))
        self.remove.setEnabled(len(vehicles) > 1)
        self.placeholders.setVisible(any(map(has_preset_prices, vehicles)))

    def _set(self, name: str, value: Any) -> None:
        vehicles, index = list(self._choices.settings.vehicles), self.types.currentIndex()
        try:
            vehicles[index] = replace(vehicles[index], **{name: value})
        finally:
            self._choices.set("vehicles", vehicles)

    def _add(self, preset: Vehicle) -> None:
        vehicles = self._choices.settings.vehicles
        taken = {vehicle.name for vehicle in vehicles}
        names = itertools.chain([preset.name], (f"{preset.name} {n}" for n in itertools.count(2)))
        name = next(name for name in names if name not in taken)
        self._choices.set("vehicles", (*vehicles, replace(preset, name=name)))
        self.types.setCurrentIndex(len(vehicles))
        self._show()

    def _remove(self) -> None:
        vehicles = list(self._choices.settings.vehicles)
        del vehicles[self.types.currentIndex()]
        self._choices.set("vehicles", vehicles)


def has_preset_prices(vehicle: Vehicle) -> bool:
    return any(
        all(getattr(vehicle, price) == getattr(preset, price) for price in _PRICES)
        for preset in PRESETS
    )
