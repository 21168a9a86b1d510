"""Tables from CSV, TSV, XLSX and OMX files, as they were stored."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.records import Table
from ..text_files import decode, read_bytes, read_start
from .cells import without_formula_guard
from .limits import check_size
from .omx_reader import HDF5_SIGNATURE, read_omx
from .xlsx_reader import read_workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
DEMAND_SUFFIXES = (*TABLE_SUFFIXES, ".gz", ".omx")
_ZIP_SIGNATURE = b"PK\x03\x04"
_QUICK_BYTES = 1_000_000
_DELIMITERS = "\t;|,"
# The commas between the points of a shape part no cells.
_WKT_POINTS = re.compile(r"(?:POLYGON|LINESTRING|MULTIPOINT)[ ZM]*\([-+\d.eE, ()]*", re.IGNORECASE)


@dataclass(frozen=True)
class DelimitedTable(Table):
    """A table from a text file, whose delimiter hints at how it writes numbers."""

    delimiter: str = ","


def read_table(path: Path | str, feedback: Feedback | None = None) -> Table:
    """The cells of a text file, a workbook or a file of matrices, whatever its suffix."""
    path, feedback = Path(path), feedback or Feedback()
    data = read_bytes(path)
    if data.startswith(HDF5_SIGNATURE):
        return read_omx(path, feedback)
    if data.startswith(_ZIP_SIGNATURE):
        return read_workbook(data, path.name, feedback)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path.name} is an old or password-protected Excel file.",
            "Save it as XLSX without a password, or as CSV.",
        )
    return parse_table(decode(data, path.name, feedback), path.name, feedback)


def read_first_rows(path: Path) -> Table:
    """As much of a table as is quick to read. That is nothing of a large workbook or OMX file."""
    data = read_start(path, _QUICK_BYTES)
    if len(data) < _QUICK_BYTES:
        return read_table(path)
    if data.startswith((_ZIP_SIGNATURE, HDF5_SIGNATURE)):
        return Table(path.name, ())
    # A cut after an ASCII byte, at a multiple of four, splits no character.
    end = next((end for end in range(_QUICK_BYTES // 10, 0, -4) if data[end - 1] < 0x80), 0)
    whole_lines = decode(data[:end], path.name).rpartition("\n")[0]
    return parse_table(whole_lines, path.name, Feedback())


def parse_table(text: str, source: str, feedback: Feedback) -> Table:
    """The cells of delimited text."""
    if not text.strip():
        raise InputError(f"{source} is empty.", "Give a table with a header and at least one row.")
    declared = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text[:1_000_000])
    lines = max(text.count("\n"), text.count("\r"))
    check_size(source, lines, lines + text.count(delimiter))
    try:
        rows = _rows(text, source, delimiter, feedback, strict=True)
    except csv.Error:
        rows = _rows(text, source, delimiter, feedback, strict=False)
    if re.search(r"'\s*[-=+@]", text):
        rows = tuple(tuple(map(without_formula_guard, row)) for row in rows)
    return DelimitedTable(source, rows, delimiter)


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The one that splits most rows. A tie goes against the comma, which numbers also hold."""
    text = _WKT_POINTS.sub("", text)

    def splits(delimiter: str) -> int:
        try:
            return sum(min(len(row) - 1, 2) for row in islice(_reader(text, delimiter), 200) if row)
        except csv.Error:
            return 0

    best = max(_DELIMITERS, key=splits)
    return best if splits(best) else ","


def _rows(
    text: str, source: str, delimiter: str, feedback: Feedback, strict: bool
) -> tuple[tuple[str, ...], ...]:
    """Loose reading forgives a stray quote, unless that would swallow the rows after it."""
    rows: list[tuple[str, ...]] = []
    shared: dict[str, str] = {}
    try:
        for row in _reader(text, delimiter, strict):
            if not strict and any("\n" in cell for cell in row):
                raise csv.Error
            if len(rows) % 1000 == 0:
                feedback.check()
            rows.append(tuple(map(shared.setdefault, row, row)))
    except csv.Error:
        if strict:
            raise
        raise InputError(
            f"{source} has a quotation mark in row {len(rows) + 1} that is never closed.",
            "Close it or remove it.",
        ) from None
    return tuple(rows)
