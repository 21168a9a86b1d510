"""Counts and short lists as people write them."""

from collections.abc import Iterable

_MOST_LISTED = 8


def listed(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    """The first few different names, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - most
    return ", ".join(distinct[:most]) + (f" and {more:,} more" if more > 0 else "")


def counted(number: float, noun: str) -> str:
    """A whole number of something, such as "1 change", "557 trips" or "2 more buses"."""
    plural = "es" if noun.endswith(("s", "ch")) else "s"
    return f"{round(number):,} {noun}{'' if abs(round(number)) == 1 else plural}"
