"""The text files of a feed, from a zip or a folder."""

import csv
import itertools
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Container, Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from ...model.feedback import Feedback
from ..text_files import decode
from .archives import check_size, zipped_feed

_LONGEST_ROW = 100_000
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_REQUIRED = ("stops.txt", "routes.txt", "trips.txt", "stop_times.txt")
_OPTIONAL = (
    *("agency.txt", "calendar.txt", "calendar_dates.txt"),
    *("frequencies.txt", "shapes.txt", "transfers.txt"),
)
_USED = (*_REQUIRED, *_OPTIONAL)
BASIS_FILE = "transit_designer.json"
# The other tables of the GTFS reference, which play no part in the model.
_UNUSED = """areas attributions booking_rules fare_attributes fare_leg_join_rules fare_leg_rules
    fare_media fare_products fare_rules fare_transfer_rules feed_info levels location_group_stops
    location_groups networks pathways rider_categories route_networks stop_areas timeframes
    translations"""
TABLES = (*_USED, *(f"{name}.txt" for name in _UNUSED.split()))
_UNREADABLE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_FETCH_AGAIN = "Download the feed again, or unpack it and choose the folder."


class FeedFiles:
    """Reads a feed's rows. Nothing is unpacked to disk.

    With `whole`, its `names` are also those of the files that the model has no use for. In a folder
    they are only the reference's, since the rest may be no part of the feed.
    """

    def __init__(self, path: Path, feedback: Feedback, whole: bool = False) -> None:
        def is_wanted(name: str) -> bool:
            if not whole:
                return name in _USED or name == BASIS_FILE
            is_extension = name.endswith(".txt") and not name.startswith(".") and not path.is_dir()
            return name in TABLES or name == "locations.geojson" or is_extension

        self.source = path.name
        self._path = path
        self._feedback = feedback
        try:
            self._zipped = None if path.is_dir() else zipped_feed(path, is_wanted)
            self._loose = {} if self._zipped else self._in_folder(is_wanted)
        except FileNotFoundError:
            raise InputError(f"There is no feed at {path}.", "Check the path.") from None
        except _UNREADABLE as error:
            raise InputError(
                f"{self.source} is not a readable zip file ({error}).",
                "Choose a GTFS feed's zip file, or the folder that holds its .txt files.",
            ) from None
        self.names = set(self._zipped.entries if self._zipped else self._loose)
        missing = [name for name in _REQUIRED if name not in self.names]
        if missing:
            zips = [] if self._zipped else sorted(file.name for file in path.glob("*.zip"))
            raise InputError(
                f"{self.source} is not a whole GTFS feed: it has no {', '.join(missing)}.",
                f"Choose {' or '.join(zips[:5])} in that folder, if it is the feed."
                if zips
                else "Choose the zip file or the folder that holds the feed's .txt files.",
            )

    def rows(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        only: Container[str] | None = None,
    ) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and its trimmed cells in the columns asked for; none if no file.

        With `only`, just the rows whose first required column holds one of its values.
        """
        header, rows = self._table(name)
        missing = [column for column in required if column not in header]
        if header and missing:
            raise InputError(
                f"{name} in {self.source} has no column {', '.join(missing)}.",
                "Its first row must name the columns as the GTFS reference does.",
            )
        width = len(header)
        columns = [header.index(c) if c in header else width for c in (*required, *optional)]
        # Large files seldom have the last optional columns, which then cost no time.
        blanks = []
        while len(columns) > 1 and columns[-1] == width:
            columns.pop()
            blanks.append("")
        for number, cells in rows:
            if only is None or cells[columns[0]].strip() in only:
                yield number, [cells[at].strip() for at in columns] + blanks

    def records(self, name: str) -> tuple[list[str], Iterator[dict[str, str]]]:
        """The file's columns, and its rows with every cell."""
        header, rows = self._table(name)
        return header, (dict(zip(header, map(str.strip, x), strict=False)) for _, x in rows)

    def content(self, name: str) -> bytes:
        try:
            return self._zipped.read(name) if self._zipped else self._loose[name].read_bytes()
        except _UNREADABLE as error:
            raise InputError(
                f"{name} in {self.source} cannot be read ({error}).", _FETCH_AGAIN
            ) from None

    def checksum(self) -> int:
        """It changes with the timetable, and is the same for a zip and for its unpacked folder."""
        sums = [
            self._zipped.entries[name].CRC if self._zipped else zlib.crc32(self.content(name))
            for name in _USED
            if name in self.names
        ]
        return zlib.crc32(repr(sums).encode())

    def has_rows(self, name: str, required: Sequence[str]) -> bool:
        return next(self.rows(name, required), None) is not None

    def fault(self, name: str, row: int, cause: str, remedy: str) -> InputError:
        return InputError(f"Row {row} of {name} in {self.source} {cause}.", remedy)

    def time_fault(self, name: str, row: int, text: str) -> InputError:
        return self.fault(name, row, f"has the time '{text}'", "Write times as HH:MM:SS.")

    def position_fault(self, name: str, row: int, lon: str, lat: str) -> InputError:
        cause = f"has latitude '{lat}' and longitude '{lon}'"
        return self.fault(name, row, cause, "Give both in degrees.")

    def _in_folder(self, is_wanted: Callable[[str], bool]) -> dict[str, Path]:
        files = [file for file in self._path.iterdir() if is_wanted(file.name.lower())]
        check_size(self.source, sum(file.stat().st_size for file in files))
        return {file.name.lower(): file for file in files}

    def _lines(self, name: str) -> Iterator[str]:
        text = decode(self.content(name), f"{name} in {self.source}", self._feedback)
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")
        for number, line in enumerate(_LINE.finditer(text), 1):
            if line.end() - line.start() >= _LONGEST_ROW:
                raise self.fault(name, number, "is too long to be a GTFS row", _FETCH_AGAIN)
            if number % 5000 == 0:
                self._feedback.check()
                if name == "stop_times.txt":  # Most of a feed, and of the time to read it.
                    self._feedback.stage_progress(line.end() / len(text))
            yield line[0]

    def _table(self, name: str) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
        """The columns' names, and each row's number and cells, with one blank cell to spare."""
        lines = self._lines(name) if name in self.names else iter(())
        first = next(lines, "")
        # Excel's hint at the separator is read as an empty row, so that rows keep their numbers.
        hinted = first.startswith("sep=")
        reader = csv.reader(
            itertools.chain(["" if hinted else first], lines),
            delimiter=max(",;\t", key=first.count),
            skipinitialspace="\t" not in first,
        )

        def filled_rows() -> Iterator[tuple[int, list[str]]]:
            width = 0
            try:
                for cells in filter(any, reader):
                    width = width or len(cells)
                    if len(cells) > width and any(cell.strip() for cell in cells[width:]):
                        raise self.fault(
                            name,
                            reader.line_num,
                            "has more values than there are columns",
                            "Put quotes round any value that holds a comma.",
                        )
                    if len(cells) > 1 or cells[0].strip():
                        yield reader.line_num, cells + [""] * (width + 1 - len(cells))
            except csv.Error as error:
                raise self.fault(
                    name, reader.line_num, f"is not valid CSV ({error})", "Check its quotes."
                ) from None

        rows = filled_rows()
        return ["_".join(cell.lower().split()) for cell in next(rows, (0, []))[1][:-1]], rows
