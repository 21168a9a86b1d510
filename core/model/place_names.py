"""Stops' and streets' names as a reader expects them: not in capitals, and with no side of road."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_DIRECTION = r"(?:[NSEW]/?B|(?i:(?:north|south|east|west|in|out)[ -]?bound))"
_POSITION = r"(?i:corner|mid-?block|T[ -]intersection|crosswalk|pullout|(?:near|far) ?side)"
_COMPASS = r"(?:\b[NSEW]{1,2}|(?i:north|south|east|west))\b"
_AFTER_A_WORD = r"(?<=[\w.)])(?: -)?\s*"
_BEARING = r"(?:NNE|ENE|ESE|SSE|SSW|WSW|WNW|NNW)"
_CROSSING = r" (?:[&@/]|(?i:at|and|opp|opposite|before|after|near|\w+ of)) "
_SIDE_OF_ROAD = re.compile(
    "|".join(
        (
            rf"\s*[(\[](?:{_DIRECTION}(?: ?# ?\w+)?|(?:ID)?# ?\d+)[)\]]",
            # "(Corner NE)" is a side of the road, and "(Corner Shop)" is a landmark.
            rf"{_AFTER_A_WORD}\((?:(?i:corner)|(?!(?i:corner)){_POSITION}[^)]*)\)",
            rf"{_AFTER_A_WORD}\((?=[^)]*{_POSITION})[^)]*{_COMPASS}[^)]*\)",
            rf"(?:\s+-|,)?\s+(?:{_DIRECTION}|{_BEARING}|(?i:(?:near|far) ?side))(?=(?: \(.*\))?$)",
            rf"\s+{_DIRECTION}(?={_CROSSING})",
            rf"^{_DIRECTION} (?=.+{_CROSSING})",
        )
    )
)
# The small letters that a name in capitals may still have.
_SMALL_ANYWAY = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\bMc| (?:at|and) |[ßªº]")
_WORD = re.compile(r"[^\W_]+(?:['\u2019]S\b)?")
_ORDINAL = re.compile(r"\d+(?:ST|ND|RD|TH)", re.IGNORECASE)
_ROMAN_NUMERAL = re.compile(r"X{0,3}(?:IX|IV|V?I{0,3})")
# Consonants that begin no word, as in NDSU.
_UNSPEAKABLE = re.compile(r"(?!S|MC|DW|TW)[B-DF-HJ-NP-TV-XZ][B-DF-GJKMNP-QSTVXZ]")
_NO_VOWEL = re.compile(r"[B-DF-HJ-NP-TV-XZ]+")
# fmt: off
_JOINING_WORDS = {
    "AND", "AT", "BY", "OF", "ON", "TO", "THE", "DE", "DEL", "DA", "DI", "DO", "DOS", "DAS", "DU",
    "ET", "UND",
}
# Any other word of two letters, or of three with no vowel, is taken for initials, as NW and GTC.
_SHORT_WORDS = {
    "AM", "AN", "AU", "AV", "BL", "BR", "BT", "CI", "CK", "CO", "CR", "CT", "DR", "EL", "EN", "FE",
    "FT", "GR", "HI", "HL", "IM", "IN", "JD", "JR", "LA", "LE", "LK", "LN", "LO", "LP", "MC", "MT",
    "NO", "OP", "PK", "PL", "PQ", "PR", "PT", "RD", "RT", "SQ", "SR", "ST", "TR", "UL", "VL", "VW",
    "WD", "WY", "ZU", "BLK", "BLV", "CRK", "CRT", "CTR", "DRV", "FRT", "GDN", "GRN", "GRV", "HLS",
    "HLW", "HTS", "JCT", "JLN", "LTD", "MKT", "MTN", "NTH", "PLZ", "PRK", "RDG", "RNG", "RVR",
    "SCH", "SQR", "STH", "STN", "STR", "TRL", "TWN", *_JOINING_WORDS,
}
# fmt: on
_ACRONYMS = {"IBM", "IKEA", "UAA", "UCLA", "USA", "USGS", "USPS", "YMCA", "YWCA"}
_LONGEST_ACRONYM = 4
_TURKISH_SMALL = str.maketrans("Iİ", "\N{LATIN SMALL LETTER DOTLESS I}i")


@lru_cache(maxsize=20_000)
def tidy_name(name: str) -> str:
    """So "W MAIN & S CARROLL (EB)" is "W Main & S Carroll"."""
    shorter = _SIDE_OF_ROAD.sub("", name).strip()
    if not shorter or shorter == name:
        return without_capitals(name)
    return tidy_name(shorter)


def without_capitals(name: str) -> str:
    """A name that is all in capitals, in mixed case. An acronym, such as GTC, stays."""
    composed = unicodedata.normalize("NFC", name)
    if not _is_in_capitals(composed):
        return name
    is_turkish = bool({*"İĞ"} & {*composed})
    return _WORD.sub(lambda found: _mixed_case(found[0], not found.start(), is_turkish), composed)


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


def _is_in_capitals(name: str) -> bool:
    """Greek is left alone, as its capitals lack the accents that its small letters need."""
    letters = list(filter(str.isalpha, _SMALL_ANYWAY.sub(" ", name)))
    is_code = " " not in name and (len(letters) <= _LONGEST_ACRONYM or re.search(r"[\d_]", name))
    return not is_code and all(
        letter.isupper() and "GREEK" not in unicodedata.name(letter, "") for letter in letters
    )


def _mixed_case(word: str, is_first: bool, is_turkish: bool) -> str:
    if _ORDINAL.fullmatch(word) or (word.upper() in _JOINING_WORDS and not is_first):
        return word.lower()
    if _is_initials(word) or _ROMAN_NUMERAL.fullmatch(word) or any(map(str.isdigit, word)):
        return word
    if word.startswith(("MC", "Mc")):
        return f"Mc{word[2:].capitalize()}"
    return word[0] + (word[1:].translate(_TURKISH_SMALL) if is_turkish else word[1:]).lower()


def _is_initials(word: str) -> bool:
    if word in _SHORT_WORDS or not word.isascii() or len(word) > _LONGEST_ACRONYM:
        return False
    if _NO_VOWEL.fullmatch(word.replace("Y", "")):
        return len(word) <= 2 or (len(word) == 3 and "Y" not in word)
    return len(word) <= 2 or word in _ACRONYMS or bool(_UNSPEAKABLE.match(word))
