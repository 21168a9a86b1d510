"""Fits long text into a shapefile, whose fields hold 254 bytes, by going on in further fields."""

from collections.abc import Collection

FIELD_BYTES = 254
_NAME_LENGTH = 10


def split_text(text: str) -> list[str]:
    """Pieces that each fit a field and that give the text when joined.

    No piece starts or ends with a space that it can avoid, as readers trim those.
    """
    pieces = []
    while len(text.encode()) > FIELD_BYTES:
        most = len(text.encode()[:FIELD_BYTES].decode(errors="ignore"))
        cut = next((n for n in range(most, 0, -1) if " " not in text[n - 1 : n + 1]), most)
        pieces.append(text[:cut])
        text = text[cut:]
    return [*pieces, text]


def field_name(name: str, taken: Collection[str]) -> str:
    """The name if it fits and is free, else the first free one of NAME_2, NAME_3 and so on."""
    used, number = {other.lower() for other in taken}, 1
    while True:
        ending = f"_{number}" if number > 1 else ""
        stem = name.encode()[: _NAME_LENGTH - len(ending)].decode(errors="ignore")
        if (stem + ending).lower() not in used:
            return stem + ending
        number += 1
