"""The files and data frames that the options give, read into records and settings."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ..model.feedback import Feedback
from ..model.records import FieldNames, Inputs, Layer, Table
from ..model.settings import CITY_PRESET, Settings
from ..model.specs import specs
from ..reading.layers.frames import frame_layer, frame_table, has_geometry
from ..reading.layers.layer_checks import areas_of
from ..reading.layers.layer_files import file_of, read_layer
from ..reading.layers.point_tables import SHAPES
from ..reading.settings_file import read_settings
from ..reading.tables.columns import find_header
from ..reading.tables.table_files import TABLE_SUFFIXES, read_table
from ..samples.freight import FREIGHT_SETTINGS, freight_sample
from ..samples.town import DEMO_SETTINGS, sample_town, sample_town_today
from .options import OPTIONS, Options
from .values import is_frame, one_or_several


def input_files(options: Options) -> list[Path]:
    """The files that no result may replace, wherever the working folder is by then."""
    given = (options.get(o.name) for o in OPTIONS if o.metavar in ("FILE", "FEED"))
    items = (item for value in given for item in one_or_several(value))
    return [file_of(item).absolute() for item in items if isinstance(item, str | Path)]


def load_settings(options: Options) -> Settings:
    """The settings file or dict, with the options on top."""
    stored, given = options.get("settings"), _named_in(Settings, options)
    preset = given.pop("preset", None)
    if options.command == "demo":
        stored = {**DEMO_SETTINGS, **(FREIGHT_SETTINGS if options.get("freight") else {})}
    if stored is None or isinstance(stored, Mapping):
        settings = Settings.from_dict(_plain(stored or {}))
    else:
        settings = read_settings(stored)
    if preset:
        # What the planner has set stays, unless it is what tells one model from another.
        own = (name for name in specs(Settings) if name not in CITY_PRESET)
        kept = {name: getattr(settings, name) for name in own if not settings.is_default(name)}
        settings = settings.with_preset(preset).with_values(kept)
    if given.get("price_defaults") is False:  # The command line's flags are never left out.
        del given["price_defaults"]
    if "seconds" in given:
        given["evaluations"] = None
    return settings.with_values(given)


def load_inputs(options: Options, feedback: Feedback) -> Inputs:
    if options.get("freight"):
        sample = freight_sample()
        return replace(sample, lines=None) if options.get("no_timetable") else sample
    if options.command == "demo":
        return sample_town() if options.get("no_timetable") else sample_town_today()
    feedback.stage("Reading the files")
    records: dict[str, Any] = {
        "links": _table(options, "links", feedback),
        "demand": _table(options, "demand", feedback),
        "counts": _table(options, "counts", feedback),
        "route_counts": _table(options, "route_counts", feedback),
        "stops": _layer(options, "stops", feedback),
        "added_stops": _layer(options, "added_stops", feedback),
        "developments": _layer(options, "developments", feedback),
        "zones": _layer(options, "zones", feedback),
        "lines": _lines(options, feedback),
        "roads": _layer(options, "roads", feedback),
        "depots": _layer(options, "depots", feedback),
    }
    if closed := _layer(options, "closed_streets", feedback):
        records["closed_streets"] = tuple(feature.geometry for feature in closed.features)
    if area := _layer(options, "only_area", feedback):
        records["only_area"] = areas_of(area)
    return Inputs(
        **(_named_in(Inputs, options) | records),
        locked=options.get("lock", ()),
        fields=FieldNames(**_named_in(FieldNames, options)),
    )


def _named_in(kind: Any, options: Options) -> dict[str, Any]:
    """The options that have the name of one of a dataclass's fields."""
    return {field.name: options[field.name] for field in fields(kind) if field.name in options}


def _plain(value: Any) -> Any:
    """Settings as JSON would give them: a loop over NumPy's arrays hands out NumPy's numbers."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _table(options: Options, name: str, feedback: Feedback) -> Table | None:
    given = options.get(name)
    if given is None:
        return None
    return frame_table(given, name) if is_frame(given) else read_table(given, feedback)


def _layer(options: Options, name: str, feedback: Feedback) -> Layer | None:
    given = options.get(name)
    if given is None:
        return None
    read = frame_layer if is_frame(given) else read_layer
    role = name.replace("_", " ")
    return read(given, role, feedback, options.get("crs"), options.get("lon"), options.get("lat"))


def _lines(options: Options, feedback: Feedback) -> Table | Layer | None:
    """A table of line and stop, unless it has geometry."""
    given = options.get("lines", "")
    if not has_geometry(given) if is_frame(given) else Path(given).suffix.lower() in TABLE_SUFFIXES:
        table = _table(options, "lines", feedback)
        if table is not None and find_header(table, SHAPES) is None:
            return table
    return _layer(options, "lines", feedback)
