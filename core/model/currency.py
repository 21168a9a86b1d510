"""Sums of money, and the units of costs, in the planner's currency."""

import unicodedata
from typing import NamedTuple

from .figures_in_words import rounded
from .specs import Spec

# Any other currency is written by its code, as "$" or "kr" alone would be ambiguous.
_SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹", "BRL": "R$"}


class Currency(NamedTuple):
    """`name` is an ISO 4217 code, a symbol or a word. With none, a sum is a plain number."""

    name: str = ""

    @property
    def symbol(self) -> str:
        return _SYMBOLS.get(self.name.upper(), self.name)

    def per(self, what: str) -> str:
        """A unit, such as "€/day", or "per day" with no currency."""
        return f"{self.symbol}/{what}" if self.name else f"per {what}"

    def unit_of(self, spec: Spec) -> str:
        """Any setting's unit, which names the currency if the setting is a price."""
        return self.per(spec.unit.removeprefix("per ")) if spec.is_money else spec.unit

    def amount(self, value: float, signed: bool = False) -> str:
        """Such as "$1,234" or "-1,234 CHF". With `signed`, a sum above nothing has a plus."""
        whole = round(value)
        return self._written(f"{abs(whole):,}", "-" if whole < 0 else "+" * (signed and whole > 0))

    def about(self, value: float, digits: int = 3, signed: bool = False) -> str:
        """To so many significant digits, such as "$24.3 million"."""
        if abs(value) < 10**digits:
            return self.amount(value, signed)
        return self._written(rounded(abs(value), digits), "-" if value < 0 else "+" * signed)

    def _written(self, number: str, sign: str) -> str:
        if self.name and unicodedata.category(self.symbol[-1]) == "Sc":
            return f"{sign}{self.symbol}{number}"
        return f"{sign}{number} {self.symbol}".rstrip()
