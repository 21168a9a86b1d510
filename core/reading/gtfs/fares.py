"""The currency that a feed's fares are in."""

import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from ...model.feedback import Feedback
from .files import FeedFiles

_COLUMNS = {"fare_attributes.txt": "currency_type", "fare_products.txt": "currency"}


def read_currency(path: Path) -> str:
    """The commonest ISO 4217 code, or a blank. It is only a label, so faulty fares stop nothing."""
    found: Counter[str] = Counter()
    for name, column in _COLUMNS.items():
        with suppress(InputError):
            rows = FeedFiles(path, Feedback(), whole=True).rows(name, (column,))
            found.update(code.upper() for _, (code,) in rows if re.fullmatch("[A-Za-z]{3}", code))
    return max(found, key=found.__getitem__, default="")
