"""The text files of a feed, from a zip or a folder."""

import csv
import io
import itertools
import lzma
import unicodedata
import zipfile
import zlib
from collections.abc import Container, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from ...errors import InputError
from ...model.feedback import Feedback
from .archives import check_size, zipped_feed

_LONGEST_ROW = 100_000
_REQUIRED = ("stops.txt", "routes.txt", "trips.txt", "stop_times.txt")
_OPTIONAL = (
    *("agency.txt", "calendar.txt", "calendar_dates.txt"),
    *("frequencies.txt", "shapes.txt", "transfers.txt"),
)
_USED = (*_REQUIRED, *_OPTIONAL)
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
    """Streams a feed's rows. Nothing is unpacked to disk."""

    def __init__(self, path: Path, feedback: Feedback) -> None:
        self.source = path.name
        self._path = path
        self._feedback = feedback
        try:
            self._zipped = None if path.is_dir() else zipped_feed(path, _USED)
            self._loose = {} if self._zipped else self._in_folder()
        except FileNotFoundError:
            raise InputError(f"There is no feed at {path}.", "Check the path.") from None
        except _UNREADABLE as error:
            raise InputError(
                f"{self.source} is not a readable zip file ({error}).",
                "Choose a GTFS feed's zip file, or the folder that holds its .txt files.",
            ) from None
        self._members = set(self._zipped.entries if self._zipped else self._loose)
        missing = [name for name in _REQUIRED if name not in self._members]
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
        if name not in self._members:
            return
        try:
            with self._open(name) as stream, _as_text(stream) as text:
                yield from self._parse(
                    name, self._lines(name, text, stream), required, optional, only
                )
        except _UNREADABLE as error:
            raise InputError(
                f"{name} in {self.source} cannot be read ({error}).", _FETCH_AGAIN
            ) from None

    def checksum(self) -> int:
        """It changes with the timetable, and is the same for a zip and for its unpacked folder."""
        sums = [
            self._zipped.entries[name].CRC
            if self._zipped
            else zlib.crc32(self._loose[name].read_bytes())
            for name in _USED
            if name in self._members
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

    def _in_folder(self) -> dict[str, Path]:
        files = [file for file in self._path.iterdir() if file.name.lower() in _USED]
        check_size(self.source, sum(file.stat().st_size for file in files))
        return {file.name.lower(): file for file in files}

    def _open(self, name: str) -> AbstractContextManager[IO[bytes]]:
        return self._zipped.open(name) if self._zipped else self._loose[name].open("rb")

    def _lines(self, name: str, text: IO[str], stream: IO[bytes]) -> Iterator[str]:
        size = (
            self._zipped.entries[name].file_size
            if self._zipped
            else self._loose[name].stat().st_size
        )
        for number in itertools.count(1):
            line = text.readline(_LONGEST_ROW)
            if not line:
                return
            if len(line) == _LONGEST_ROW:
                raise self.fault(name, number, "is too long to be a GTFS row", _FETCH_AGAIN)
            if number % 5000 == 0:
                self._feedback.check()
                if name == "stop_times.txt":  # Most of a feed, and of the time to read it.
                    self._feedback.stage_progress(min(stream.tell() / size, 1))
            yield line if line.isascii() else self._decoded(name, line)

    def _decoded(self, name: str, line: str) -> str:
        try:
            line.encode()
        except UnicodeEncodeError:
            self._feedback.warn(
                f"{name} in {self.source} is not UTF-8, as GTFS requires, and was read as "
                "Windows-1252. If names look wrong, save it as UTF-8."
            )
            line = line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
        return unicodedata.normalize("NFC", line).replace("\N{NO-BREAK SPACE}", " ")

    def _parse(
        self,
        name: str,
        lines: Iterator[str],
        required: Sequence[str],
        optional: Sequence[str],
        only: Container[str] | None,
    ) -> Iterator[tuple[int, list[str]]]:
        first = next(lines, "")
        # Excel's hint at the separator is read as an empty row, so that rows keep their numbers.
        hinted = first.startswith("sep=")
        reader = csv.reader(
            itertools.chain(["" if hinted else first], lines),
            delimiter=max(",;\t", key=first.count),
            skipinitialspace="\t" not in first,
        )
        try:
            header = ["_".join(c.lower().split()) for c in next(filter(any, reader), [])]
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
            for cells in reader:
                if len(cells) > width and any(cell.strip() for cell in cells[width:]):
                    raise self.fault(
                        name,
                        reader.line_num,
                        "has more values than there are columns",
                        "Put quotes round any value that holds a comma.",
                    )
                if any(cells) and (len(cells) > 1 or cells[0].strip()):
                    cells += [""] * (width + 1 - len(cells))
                    if only is None or cells[columns[0]].strip() in only:
                        yield reader.line_num, [cells[at].strip() for at in columns] + blanks
        except csv.Error as error:
            raise self.fault(
                name, reader.line_num, f"is not valid CSV ({error})", "Check its quotes."
            ) from None


def _as_text(stream: IO[bytes]) -> IO[str]:
    """GTFS is UTF-8, but feeds that went through a spreadsheet often are not."""
    encoding = "utf-16" if stream.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    stream.seek(0)
    return io.TextIOWrapper(stream, encoding, errors="surrogateescape", newline="")
