"""The settings bar the limits, as a form made from their Specs."""

from functools import partial

from qgis.PyQt.QtWidgets import QWidget

from ...core.model.currency import Currency
from ...core.model.settings import Settings
from ...core.model.specs import specs
from ...core.reading.settings_file import read_settings
from ...core.writing.settings_writer import write_settings
from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import Form, Section, button, column, row
from ..widgets.files import ask_to_open, ask_to_save, confirm, may_replace
from ..widgets.spec_editors import SpecEditor
from .periods import PeriodsEditor
from .route_roles import RouteRolesEditor
from .vehicles import VehiclesEditor

_LABEL_CHARACTERS = 22


class ServicePanel(QWidget):
    def __init__(self, state: DockState) -> None:
        super().__init__()
        choices, messages = state.choices, state.messages
        self._choices = choices
        self.periods, self.route_roles = PeriodsEditor(state), RouteRolesEditor(state)
        self.vehicles = VehiclesEditor(choices, messages, _LABEL_CHARACTERS)
        self.editors: dict[str, SpecEditor] = {}
        self._forms: dict[str, Form] = {}
        forms = self._forms
        for name, spec in specs(Settings).items():
            if spec.kind not in ("vehicles", "periods", "texts") and spec.group != "limits":
                self.editors[name] = editor = SpecEditor(spec, partial(getattr, Settings(), name))
                editor.edited.connect(partial(messages.attempt, choices.set, name))
                editor.left_to_adapt.connect(partial(choices.unset, name))
                if spec.group not in forms:
                    forms[spec.group] = Form(_LABEL_CHARACTERS)
                forms[spec.group].add(tr(spec.label), editor)
        fleet = QWidget()
        column(fleet, self.vehicles, forms["fleet"])
        bodies: dict[str, QWidget] = {
            "service": forms["service"],
            "periods": self.periods,
            "routes": self.route_roles,
            **forms,
            "fleet": fleet,
        }
        titles = {
            "service": tr("Speeds and headways"),
            "periods": tr("Periods of the day"),
            "routes": tr("Routes set aside, and background"),
            "fleet": tr("Vehicles and prices"),
            "passengers": tr("Passengers"),
            "streets": tr("Stops and streets"),
            "search": tr("Search"),
            "access": tr("Whom it serves"),
            "sensitivity": tr("How sure is the gain?"),
            "paper": tr("The published method"),
        }
        self.sections = {
            group: Section(titles.get(group, group), body, is_open=group == "service")
            for group, body in bodies.items()
        }
        guarded = messages.guarded
        self.load = button(tr("Load…"), tr("Read the settings from a file."), guarded(self._load))
        self.save = button(
            tr("Save…"),
            tr("Write the settings to a file, which the command line reads too."),
            guarded(self._save),
        )
        self.reset = button(tr("Defaults"), tr("Reset every setting."), guarded(self._reset))
        column(self, *self.sections.values(), row(self.load, self.save, self.reset))
        choices.settings_changed.connect(self._show)
        choices.sources_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        settings, sources = self._choices.settings, self._choices.sources.in_use()
        has_routes = settings.by_periods and bool(sources.feeds)
        has_effect = {
            "speed_kmh": settings.running_times == "speed",
            "service_hours": not settings.periods,
            "least_share_on_map": has_routes,
            "long_wait_factor": settings.max_wait_min is not None,
            "paid_trips": not settings.by_periods,
            "gravity_km": sources.demand_from != "table",
            "zone_reach_m": sources.zones is not None,
        }
        for name, editor in self.editors.items():
            editor.show_value(getattr(settings, name), settings.is_default(name))
            editor.show_currency(Currency(settings.currency))
            self._forms[editor.spec.group].show_row(editor, has_effect.get(name, True))
        names_routes = bool(settings.set_aside_routes or settings.background_routes)
        self.sections["periods"].setVisible(settings.by_periods)
        self.sections["routes"].setVisible(has_routes or names_routes)
        self.sections["paper"].setVisible(settings.method == "paper")

    def _load(self) -> None:
        path = ask_to_open(self, tr("Load settings"), tr("Settings") + " (*.json)")
        if path is not None:
            self._choices.set_settings(read_settings(path))

    def _save(self) -> None:
        path = ask_to_save(self, tr("Save settings"), "settings", {".json": tr("Settings")})
        if path is not None and (not path.exists() or may_replace(self, [path])):
            write_settings(path, self._choices.settings)

    def _reset(self) -> None:
        if confirm(self, tr("Reset every setting, the vehicles too?")):
            self._choices.set_settings(Settings())
