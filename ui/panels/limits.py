"""What a design or a programme may not do: the planner's limits, and the defaults from today."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...core.model.currency import Currency
from ...core.model.settings import TODAYS_DEFAULTS, Settings
from ...core.model.specs import specs
from ...core.results.comparison import figures
from ...core.results.default_costs import DEFAULT_COST_HEADER, default_cost_rows
from ..screen_text import tr
from ..state.choices import role_of
from ..state.dock_state import DockState
from ..widgets.basics import Form, Section, column, field, note
from ..widgets.spec_editors import SpecEditor
from .limit_list import FIELDS, NUMBERS, LimitList, field_words
from .limit_tools import LimitTools

DEFAULTS = (*TODAYS_DEFAULTS, "price_defaults")
_LABEL_CHARACTERS = 22
_NEED_TODAY = ("budget_percent", "max_loss_min")
_STARTING_VALUES = {"budget_percent": 100, "line_count": (3, 30), "stops_per_line": (5, 60)}
_TODAYS_FIGURES = {"max_fleet": "vehicles", "max_bus_hours": "bus_hours", "max_cost": "cost"}


class LimitsPanel(QWidget):
    """`counted` carries the number of limits that are set."""

    counted = pyqtSignal(int)

    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state = state
        self.editors: dict[str, SpecEditor] = {}
        self.fields: dict[str, QComboBox] = {}
        self.tools, self.listed = LimitTools(state, canvas), LimitList(state, canvas)
        self._numbers, lines, from_fields, defaults = (Form(_LABEL_CHARACTERS) for _ in range(4))
        forms = dict.fromkeys(NUMBERS, self._numbers) | dict.fromkeys(DEFAULTS, defaults)
        forms["keep_headway_min"] = from_fields
        for name in FIELDS:
            label, tip = field_words()[name]
            self.fields[name] = combo = field(QComboBox(), tip)
            combo.activated.connect(state.messages.guarded(partial(self._choose_field, name)))
            from_fields.add(label, combo)
        for name, spec in specs(Settings).items():
            if spec.group != "limits" or name == "max_routes":  # That is part of the scope.
                continue
            self.editors[name] = editor = SpecEditor(spec, partial(self._suggest, name))
            editor.edited.connect(partial(state.messages.attempt, state.choices.set, name))
            editor.left_to_adapt.connect(partial(state.choices.unset, name))
            forms.get(name, lines).add(tr(spec.label), editor)
        self.costs = note()
        defaults.layout().addWidget(self.costs)
        self.sections = {
            "lines": Section(tr("Lines and trips"), lines),
            "fields": Section(tr("From fields"), from_fields),
            "defaults": Section(tr("Defaults from today's network"), defaults),
        }
        column(self, self._numbers, self.tools, self.listed, *self.sections.values())
        for signal in (state.choices.sources_changed, state.choices.settings_changed):
            signal.connect(self._show)
        state.layers_changed.connect(self._show_fields)
        state.session.appraised_changed.connect(self._show_result)
        self._show()
        self._show_result()

    def enterEvent(self, event: Any) -> None:
        """Catch up with fields that were added elsewhere in QGIS."""
        if not any(combo.view().isVisible() for combo in self.fields.values()):
            self._show_fields()

    def _show(self) -> None:
        settings = self._state.choices.settings
        has_today = self._state.choices.sources.today_from != "none"
        for name, editor in self.editors.items():
            editor.show_value(getattr(settings, name), settings.is_default(name))
            editor.show_currency(Currency(settings.currency))
        for name in _NEED_TODAY:
            self._numbers.show_row(self.editors[name], has_today or not settings.is_default(name))
        self.listed.fill()
        self.counted.emit(len(self.listed.entries))
        self.sections["defaults"].setVisible(has_today and settings.by_periods)
        self._show_fields()

    def _show_fields(self) -> None:
        sources = self._state.choices.sources
        for name, combo in self.fields.items():
            chosen = getattr(sources.names, name)
            offered = self._state.input_preview.field_names(getattr(sources, role_of(name)))
            combo.clear()
            for item in dict.fromkeys([None, *offered, chosen]):
                combo.addItem(item or tr("none"), item)
            combo.setCurrentIndex(max(0, combo.findData(chosen)))

    def _show_result(self) -> None:
        appraised = self._state.session.appraised
        costs = appraised.network.finished_run.result.default_costs if appraised else ()
        text = "\n".join(
            "; ".join(f"{tr(a)}: {b}" for a, b in zip(DEFAULT_COST_HEADER[:3], cells, strict=False))
            for cells in default_cost_rows(costs)[1:]
        )
        self.costs.setText(f"{text}\n{tr('A point or so either way may be chance.')}")
        self.costs.setVisible(bool(text))

    def _choose_field(self, name: str) -> None:
        choices, chosen = self._state.choices, self.fields[name].currentData()
        choices.choose(names=replace(choices.sources.names, **{name: chosen}))

    def _suggest(self, name: str) -> Any:
        """Where a ticked limit starts: at today's figure, once that is known."""
        appraised = self._state.session.appraised
        if appraised is not None:
            today = appraised.before or appraised.appraisal
            if name in _TODAYS_FIGURES:
                known = {x.key: x.value for x in figures(appraised.network.problem, today)}
                return math.ceil(known.get(_TODAYS_FIGURES[name], 0)) or None
            if name == "max_passenger_hours":
                return math.ceil(today.score.passenger_hours)
            if name == "line_count":
                count = sum(line.role == "regular" for line in appraised.network.score.lines)
                return max(1, count // 2), max(2, 2 * count)
        return _STARTING_VALUES.get(name, getattr(Settings(), name))
