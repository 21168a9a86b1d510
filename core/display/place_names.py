"""Stops' and streets' names as a reader expects them: not in capitals, and with no side of road."""

import re
from collections.abc import Iterable
from functools import lru_cache

_DIRECTION = r"(?:[NSEW]B|(?:north|south|east|west|in|out)bound)"
_POSITION = r"(?:corner|midblock|T intersection|crosswalk|pullout|(?:near|far) ?side)\b[^)]*"
_SIDE_OF_ROAD = re.compile(
    rf"\s*\((?:{_DIRECTION}|{_POSITION})\)$|(?:\s+-)?\s+{_DIRECTION}$", re.IGNORECASE
)
_WORD = re.compile(r"[^\W_]+(?:['\u2019]S\b)?")
_ORDINAL = re.compile(r"\d+(?:ST|ND|RD|TH)")
_ROMAN_NUMERAL = re.compile(r"X{0,3}(?:IX|IV|V?I{0,3})")
# fmt: off
_JOINING_WORDS = {"AND", "AT", "OF", "ON", "TO", "THE", "DE", "DEL", "DA", "DO", "DOS", "DAS", "DU"}
# Any other word of two letters is taken for initials, such as NW or UW.
_TWO_LETTER_WORDS = {
    "AV", "BL", "CI", "CR", "CT", "DR", "EL", "FT", "GR", "HL", "JR", "LA", "LE", "LN", "LO", "MC",
    "MT", "PK", "PL", "PT", "RD", "SQ", "ST", "TR", "WD", "WY", *_JOINING_WORDS,
}
# fmt: on
_LONGEST_ACRONYM = 4


@lru_cache(maxsize=20_000)
def tidy_name(name: str) -> str:
    """So "W MAIN & S CARROLL (EB)" is "W Main & S Carroll"."""
    return without_capitals(_SIDE_OF_ROAD.sub("", name) or name)


def without_capitals(name: str) -> str:
    """A name that is all in capitals, in mixed case. An acronym, such as GTC, stays."""
    is_code = " " not in name and not (name.isalpha() and len(name) > _LONGEST_ACRONYM)
    return name if is_code or not name.isupper() else _WORD.sub(_mixed_case, name)


class NamesInText:
    """Called on a sentence, it tidies those of the given names that stand in it."""

    def __init__(self, names: Iterable[str]) -> None:
        untidy = {name for name in names if tidy_name(name) != name}
        self._longest_first = sorted(untidy, key=lambda name: (-len(name), name))

    def __call__(self, text: str) -> str:
        found = [re.escape(name) for name in self._longest_first if name in text]
        if not found:
            return text
        return re.sub(rf"(?<!\w)(?:{'|'.join(found)})(?!\w)", lambda x: tidy_name(x[0]), text)


def _mixed_case(found: re.Match[str]) -> str:
    word = found[0]
    if _ORDINAL.fullmatch(word) or (word in _JOINING_WORDS and found.start()):
        return word.lower()
    is_initials = len(word) <= 2 and word not in _TWO_LETTER_WORDS
    if is_initials or _ROMAN_NUMERAL.fullmatch(word) or any(map(str.isdigit, word)):
        return word
    return f"Mc{word[2:].capitalize()}" if word.startswith("MC") else word.capitalize()
