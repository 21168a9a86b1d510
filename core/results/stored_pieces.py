"""The pieces that a stored result is made of, and the text that joins them.

The text is "transit-designer-result:FORMAT:", the pieces and their checksum, with a colon between
each. A piece is a member's name, a full stop, and some of that member, deflated and in base 64.
Results that have the same town, demand or today have the same pieces for them, so a project
stores those once. Formats 1 to 3 have one zip of the members in place of the pieces.
"""

import base64
import io
import json
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError

FORMAT = 4
_LAST_ZIPPED_FORMAT = 3
_MAGIC = "transit-designer-result"
_SEPARATOR = ":"

# The contents of each member's pieces, in order.
Members: TypeAlias = dict[str, list[bytes]]


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else dict(value)


json_row = json.JSONEncoder(separators=(",", ":"), default=_plain).encode


def piece(member: str, content: bytes) -> str:
    return f"{member}.{base64.b64encode(zlib.compress(content)).decode()}"


def rows_piece(member: str, rows: Iterable[str]) -> str:
    """A piece of a member that is a list, with one JSON value a line."""
    return piece(member, "\n".join(rows).encode())


def head_piece(**values: Any) -> str:
    """A piece of the result's head, which is one mapping of names to JSON values."""
    return rows_piece("result", [json_row(values)])


def rows_of(members: Members, name: str) -> list[Any]:
    return [json.loads(row) for content in members.get(name, ()) for row in content.splitlines()]


def head_of(members: Members) -> dict[str, Any]:
    return {name: value for row in rows_of(members, "result") for name, value in row.items()}


def joined(pieces: Sequence[str]) -> str:
    return _SEPARATOR.join((_MAGIC, str(FORMAT), *pieces, _checksum(pieces)))


def members_of(text: str) -> Members:
    """Raises an InputError if the text is of a newer format."""
    magic, version, *pieces, last = text.strip().split(_SEPARATOR)
    if magic != _MAGIC:
        raise ValueError(magic)
    if int(version) > FORMAT:
        raise InputError(
            f"This result was saved by a newer Transit Designer (format {int(version)}; this "
            f"version reads up to {FORMAT}).",
            "Update the plugin to open it.",
        )
    if int(version) <= _LAST_ZIPPED_FORMAT:
        with zipfile.ZipFile(io.BytesIO(base64.b64decode(last))) as archive:
            return {name: [archive.read(name)] for name in archive.namelist()}
    if last != _checksum(pieces):
        raise ValueError("The checksum differs")
    members: Members = defaultdict(list)
    for name, content in (item.split(".") for item in pieces):
        members[name].append(zlib.decompress(base64.b64decode(content)))
    return dict(members)


def shared_pieces(texts: Iterable[str]) -> tuple[list[str], list[list[int]]]:
    """Each different piece of some stored results, and each result as positions among those."""
    known: dict[str, int] = {}
    positions = [
        [known.setdefault(item, len(known)) for item in text.split(_SEPARATOR)] for text in texts
    ]
    return list(known), positions


def text_from_pieces(pieces: Sequence[str], positions: Iterable[int]) -> str:
    """One of the texts that `shared_pieces` was given."""
    return _SEPARATOR.join(pieces[position] for position in positions)


def _checksum(pieces: Iterable[str]) -> str:
    return f"{zlib.crc32(_SEPARATOR.join(pieces).encode()):08x}"
