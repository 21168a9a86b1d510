"""A setting's label, unit, range and help, written once for every door."""

import difflib
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, Literal, TypeAlias

from ..errors import InputError

Kind: TypeAlias = Literal[
    "number", "integer", "flag", "text", "choice", "numbers", "range", "integer range", "vehicles",
    "periods", "texts",
]  # fmt: skip


@dataclass(frozen=True)
class Spec:
    """How to show and check one setting. An `optional` one may be None, for "no limit".

    Text may be empty only if `blank` is set. One that `adapts` may give way to today's network or
    to the job until the planner sets it, so being set matters even at the default value.
    """

    label: str
    help: str
    kind: Kind = "number"
    unit: str = ""
    least: float = 0
    most: float = 1e12
    choices: tuple[str, ...] = ()
    #: What the screen calls each of `choices`, whose own words are for files and programs.
    labels: tuple[str, ...] = ()
    optional: bool = False
    group: str = ""
    blank: bool = False
    adapts: bool = False
    #: A price, whose unit begins with "per". `Currency.unit_of` puts the currency before that.
    is_money: bool = False

    def label_of(self, choice: str) -> str:
        return dict(zip(self.choices, self.labels, strict=False)).get(choice, choice)

    def checked(self, name: str, value: Any) -> Any:
        """The value in its stored form, or an InputError that names the setting."""
        if value is None and self.optional:
            return None
        try:
            return self._convert(value)
        except ValueError:
            raise InputError(
                f"The setting '{name}' ({self.label}) cannot be {value!r}.",
                f"Give {self._expected()}.",
            ) from None

    def _convert(self, value: Any) -> Any:
        if self.kind in ("number", "integer"):
            return self._number(value)
        if self.kind == "flag" and isinstance(value, bool):
            return value
        if self.kind == "text" and isinstance(value, str) and (self.blank or value.strip()):
            return value.strip()
        if self.kind == "choice" and isinstance(value, str) and value in self.choices:
            return value
        if isinstance(value, list | tuple):
            if self.kind == "vehicles" and value:
                return tuple(value)
            if self.kind == "periods":
                return tuple(value)
            if self.kind == "texts" and all(isinstance(item, str | int) for item in value):
                return tuple(dict.fromkeys(filter(None, (str(item).strip() for item in value))))
            if self.kind == "numbers":
                return tuple(sorted({self._number(item) for item in value}))
            if self.kind in ("range", "integer range"):
                least, most = map(self._number, value)
                if least <= most:
                    return least, most
        raise ValueError(value)

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(value)
        if not self.least <= value <= self.most:  # type: ignore[operator]
            raise ValueError(value)
        if not self.kind.startswith("integer"):
            return float(value)
        if value != math.floor(value):
            raise ValueError(value)
        return value if isinstance(value, int) else int(float(value))

    def _expected(self) -> str:
        span = f"from {self.least:g} to {self.most:g} {self.unit}".strip()
        return {
            "number": f"a number {span}",
            "integer": f"a whole number {span}",
            "flag": "true or false",
            "text": "some text",
            "choice": "one of " + ", ".join(f'"{choice}"' for choice in self.choices),
            "numbers": f"a list of numbers {span}",
            "range": f"[least, most], in that order, each {span}",
            "integer range": f"[least, most], in that order, each a whole number {span}",
            "vehicles": "a list of at least one vehicle",
            "periods": "a list of periods",
            "texts": 'a list of names, such as ["12", "X1"]',
        }[self.kind]


def setting(default: Any, label: str, help_text: str, **spec: Any) -> Any:
    """A dataclass field that carries its Spec."""
    return field(default=default, metadata={"spec": Spec(label, help_text, **spec)})


def specs(owner: Any) -> dict[str, Spec]:
    """The Spec of each field of a dataclass that has one, by name."""
    return {item.name: item.metadata["spec"] for item in fields(owner) if item.metadata}


def check_fields(instance: Any) -> None:
    """Check every field of a frozen dataclass, and store each in its usual form."""
    for name, spec in specs(instance).items():
        object.__setattr__(instance, name, spec.checked(name, getattr(instance, name)))


def refuse_unknown(keys: Iterable[str], known: Collection[str], what: str) -> None:
    """Raise an InputError that suggests the nearest known key, if any key is unknown."""
    for key in keys:
        if key not in known:
            word = str(key).lower()
            longer = [name for name in known if name.startswith(word)]
            nearest = difflib.get_close_matches(word, longer or list(known), n=1, cutoff=0)
            raise InputError(f"There is no {what} '{key}'.", f"Did you mean '{nearest[0]}'?")
