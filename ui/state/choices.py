"""The data and the settings that the next run will use."""

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.model.settings import Settings
from .sources import Sources


class Choices(QObject):
    sources_changed = pyqtSignal()
    settings_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.sources = Sources()
        self.settings = Settings()

    def set_sources(self, sources: Sources) -> None:
        is_new, self.sources = sources != self.sources, sources
        if is_new:
            self.sources_changed.emit()

    def choose(self, **changes: Any) -> None:
        """Change some sources. The fields chosen for a layer are reset when it is swapped."""
        for role, other in (("roads", "links"), ("links", "roads")):
            if changes.get(role) is not None:
                changes[other] = None
        old, new = self.sources, replace(self.sources, **changes)

        def is_swapped(*roles: str) -> bool:
            pairs = ((getattr(old, role), getattr(new, role)) for role in roles)
            return any(_identity(before) != _identity(after) for before, after in pairs)

        stale = {
            name: None for role, names in _FIELDS.items() if is_swapped(role) for name in names
        }
        new = replace(new, names=replace(new.names, **stale))
        if is_swapped("zones"):
            new = replace(new, groups=changes.get("groups", ()))
        if is_swapped("counts") or (new.counts is None and is_swapped("stops")):
            new = replace(
                new, boardings=changes.get("boardings"), alightings=changes.get("alightings")
            )
        if is_swapped("demand"):
            new = replace(new, demand_rows=changes.get("demand_rows"))
        if old.demand_from != new.demand_from or is_swapped(weighted_role(new)):
            new = replace(new, weight=changes.get("weight"), attraction=changes.get("attraction"))
        self.set_sources(new)

    def set_settings(self, settings: Settings) -> None:
        self.settings = settings
        self.settings_changed.emit()

    def set(self, name: str, value: Any) -> None:
        """Change one setting. A preset resets those that presets differ in, and keeps the rest."""
        try:
            if name == "preset":
                self.settings = self.settings.with_preset(value)
            elif name in ("speed_kmh", "service_hours"):
                # Each brings the settings without which it would have no effect.
                self.settings = self.settings.overridden({name: value})
            else:
                self.settings = self.settings.with_values({name: value})
        finally:
            # After a refusal too, so that the form shows the value that is in force.
            self.settings_changed.emit()

    def unset(self, name: str) -> None:
        self.set_settings(self.settings.with_defaults(name))

    def forget_layers(self, layer_ids: list[str]) -> None:
        gone = [name for name, source in self.sources.chosen() if source.layer_id in layer_ids]
        self.choose(**dict.fromkeys(gone))


def weighted_role(sources: Sources) -> str:
    """The source whose fields weigh an estimate of demand."""
    return "zones" if sources.demand_from == "zones" else "stops"


def role_of(field_name: str) -> str:
    """The source that one of FieldNames is a field of."""
    return next(role for role, names in _FIELDS.items() if field_name in names)


_FIELDS = {
    "stops": ("stop_id", "stop_name", "terminal", "keep", "keep_headway", "direct_to"),
    "roads": ("oneway", "road_class", "road_speed", "closed"),
    "demand": ("origin_column", "destination_column", "trips_column"),
    "zones": ("zone_id", "residents", "jobs"),
    "lines": ("line_name", "headway"),
    "proposal": ("line_name", "headway"),
}


def _identity(source: Any) -> tuple[str, str] | None:
    return None if source is None else (source.layer_id, source.path)
