"""Counts and short lists as people write them."""

from collections.abc import Iterable, Sequence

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


def joined(words: Sequence[str], most: int | None = None) -> str:
    """Such as "A, B and C". Stops may have commas in their names, as in "High Street, 12"."""
    if most and words[most:]:
        words = [*words[:most], f"{len(words) - most:,} more"]
    has_commas = len(words) > 2 and any("," in word for word in words)
    comma, last = ("; ", "; and ") if has_commas else (", ", " and ")
    return last.join(filter(None, (comma.join(words[:-1]), *words[-1:])))
