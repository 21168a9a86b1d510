"""Parameters made from the settings' own labels, units, ranges and help."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.model.periods import PeriodSetting
from ...core.model.settings import Settings
from ...core.model.specs import Spec, specs
from ...core.reading.settings_file import read_settings
from ..screen_text import tr
from .arguments import Arguments, advanced, with_help

_FLAGS = {"true": True, "false": False}
_PERIOD = re.compile(r"\s*(.+?)\s+([\d:.]+)\s*[-\N{EN DASH}]\s*([\d:.]+)\s*")
_LARGEST_INTEGER = 2**31 - 1


def settings_of(*groups: str) -> list[str]:
    """The names of these groups' settings, bar the vehicles, which only a file can hold."""
    return [
        name
        for name, spec in specs(Settings).items()
        if spec.group in groups and spec.kind != "vehicles"
    ]


def setting_parameters(
    names: Collection[str], prominent: Collection[str] = ()
) -> list[QgsProcessingParameterDefinition]:
    """A settings file, then a parameter for each name, with no default to override the file."""
    file = with_help(
        QgsProcessingParameterFile(
            "SETTINGS",
            tr("Settings file"),
            optional=True,
            fileFilter=tr("Settings (*.json)"),
        ),
        tr(
            "The file that the dock saves, with the vehicles and every other setting. A parameter "
            "that is set here overrides it."
        ),
    )
    made = {name: _parameter(name, specs(Settings)[name]) for name in names}
    return [file, *(item if name in prominent else advanced(item) for name, item in made.items())]


def chosen_settings(arguments: Arguments) -> Settings:
    """The defaults or the preset, overridden by the file, overridden by the parameters."""
    given = {
        name: _value(arguments, name, spec)
        for name, spec in specs(Settings).items()
        if arguments.value(name.upper()) is not None
    }
    path = arguments.path("SETTINGS")
    if path is None:
        return Settings.from_dict(given)
    stored = read_settings(path)
    if given.get("preset", stored.preset) != stored.preset:
        raise InputError(
            tr("The preset differs from that of the settings file {0}.").format(path.name),
            tr("Leave the parameter unset, or name the preset in the file."),
        )
    return stored.overridden(given)


def _parameter(name: str, spec: Spec) -> QgsProcessingParameterDefinition:
    key = name.upper()
    label = f"{tr(spec.label)} ({tr(spec.unit)})" if spec.unit else tr(spec.label)
    text = tr(spec.help)
    if spec.kind in ("number", "integer"):
        kinds = QgsProcessingParameterNumber.Type
        whole = spec.kind == "integer"
        definition = QgsProcessingParameterNumber(
            key,
            label,
            kinds.Integer if whole else kinds.Double,
            optional=True,
            minValue=spec.least,
            # The form's "Not set" lies one below the least value, in a box of 32-bit integers.
            maxValue=min(spec.most, _LARGEST_INTEGER - 1) if whole else spec.most,
        )
    elif spec.kind in ("choice", "flag"):
        options = list(spec.choices or _FLAGS)
        definition = QgsProcessingParameterEnum(
            key, label, options, optional=True, usesStaticStrings=True
        )
    elif spec.kind == "text":
        definition = QgsProcessingParameterString(key, label, optional=True)
    elif spec.kind == "periods":
        definition = QgsProcessingParameterString(key, label, optional=True)
        text += " " + tr("Write them as the default is, or as in the settings file.")
    else:
        definition = QgsProcessingParameterString(key, label, optional=True)
        form = tr("Write them with commas between them, or [] for none.")
        is_list = spec.kind in ("numbers", "texts")
        text += " " + (form if is_list else tr("Write it as: least, most."))
    default = tr("Default: {0}.").format(_shown(getattr(Settings, name)))
    return with_help(definition, f"{text} {default}")


def _shown(value: Any) -> str:
    if isinstance(value, tuple) and value and isinstance(value[0], PeriodSetting):
        return "; ".join(f"{item.name} {item.start}-{item.end}" for item in value)
    if isinstance(value, tuple) and value:
        return ", ".join(map(_shown, value))
    return tr("not set") if value in (None, "", ()) else str(value).lower()


def _value(arguments: Arguments, name: str, spec: Spec) -> Any:
    """In the settings' JSON form. What cannot be read goes on as it is, for them to refuse."""
    if spec.kind in ("number", "integer"):
        return arguments.number(name.upper())
    text = arguments.text(name.upper()) or ""
    if spec.kind == "flag":
        return _FLAGS.get(text.lower(), text)
    if spec.kind in ("choice", "text"):
        return text
    if spec.kind == "periods":
        return _periods(text)
    if spec.kind == "texts":
        given = arguments.value(name.upper())
        items = given if isinstance(given, list | tuple) else re.split("[,;]", text.strip("[]"))
        return [str(item).strip() for item in items if str(item).strip()]
    try:
        return [float(item) for item in text.strip("[]()").replace(",", " ").split()]
    except ValueError:
        return text


def _periods(text: str) -> Any:
    """From JSON, or from text such as "Peak 07:00-09:00; Day 09:00-19:00"."""
    with suppress(ValueError):
        return json.loads(text)
    matches = [_PERIOD.fullmatch(item) for item in text.split(";") if item.strip()]
    if not all(matches):
        raise InputError(
            tr("The periods cannot be '{0}'.").format(text),
            tr("Write them as: Peak 07:00-09:00; Day 09:00-19:00"),
        )
    return [{"name": match[1], "start": match[2], "end": match[3]} for match in matches if match]
