"""The values that one run of an algorithm was given."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProperty,
)
from qgis.PyQt.QtCore import QDate, QDateTime

from ...core.errors import InputError
from ..compat import is_null
from ..screen_text import tr


def advanced(definition: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def with_help(
    definition: QgsProcessingParameterDefinition, text: str
) -> QgsProcessingParameterDefinition:
    definition.setHelp(text)
    return definition


@dataclass(frozen=True)
class Arguments:
    """Each getter gives None for a parameter that is unset, or that the algorithm lacks."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext

    def value(self, name: str) -> Any:
        """The value as it was given, with any expression worked out."""
        if self.algorithm.parameterDefinition(name) is None:
            return None
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return None if is_null(value) or (isinstance(value, str) and not value.strip()) else value

    def text(self, name: str) -> str | None:
        value = self.value(name)
        return None if value is None else str(value).strip()

    def number(self, name: str) -> float | None:
        if self.value(name) is None:
            return None
        return float(self.algorithm.parameterAsDouble(self.parameters, name, self.context))

    def flag(self, name: str) -> bool:
        is_set = self.value(name) is not None
        return is_set and bool(self.algorithm.parameterAsBool(self.parameters, name, self.context))

    def path(self, name: str) -> Path | None:
        text = self.text(name)
        return None if text is None else Path(text)

    def paths(self, name: str) -> list[Path]:
        if self.value(name) is None:
            return []
        files = self.algorithm.parameterAsFileList(self.parameters, name, self.context)
        return [Path(file) for file in files if file]

    def fields(self, name: str) -> tuple[str, ...]:
        """A list of fields, or their names with semicolons between them."""
        if (value := self.value(name)) is None:
            return ()
        names = value if isinstance(value, list | tuple) else str(value).split(";")
        return tuple(filter(None, (str(item).strip() for item in names)))

    def day(self, name: str) -> date | None:
        value = self.value(name)
        if isinstance(value, QDate | QDateTime):
            value = value.toString("yyyy-MM-dd")
        try:
            return date.fromisoformat(str(value)[:10]) if value else None
        except ValueError:
            cause = tr("The day cannot be '{0}'.").format(value)
            raise InputError(cause, tr("Write it as YYYY-MM-DD.")) from None
