"""Finds a feed's files in a zip, or in a zip within it, and keeps to the limits on size."""

import io
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...errors import InputError

MOST_BYTES = 1_000_000_000
MOST_PACKING = 200
_PACKING_MATTERS_FROM = 10_000_000
# Inner zips are held in memory. A timetable at the size limit packs to less than this share of it.
_INNER_SHARE = 0.25
_DEEPEST = 2


@dataclass(frozen=True)
class ZippedFeed:
    """A zip on disk or in memory, and its entry for each of a feed's files."""

    archive: Path | bytes
    entries: dict[str, zipfile.ZipInfo]

    def read(self, name: str) -> bytes:
        with _opened(self.archive) as archive, archive.open(self.entries[name].filename) as entry:
            return entry.read(self.entries[name].file_size)


def zipped_feed(path: Path, is_wanted: Callable[[str], bool]) -> ZippedFeed:
    """The files whose lower-case names are wanted. There may be none."""
    feed = _Search(path.name, is_wanted).within(path, _DEEPEST)
    check_size(path.name, sum(entry.file_size for entry in feed.entries.values()))
    packed = path.stat().st_size
    for name, entry in feed.entries.items():
        _check_packing(f"{name} in {path.name}", entry.file_size, min(entry.compress_size, packed))
    return feed


def check_size(source: str, size: int, share: float = 1, of: str = "timetable") -> None:
    if size > share * MOST_BYTES:
        raise InputError(
            f"{source} holds {size / 1e6:,.0f} MB of {of}, "
            f"and the limit is {share * MOST_BYTES / 1e6:,.0f} MB.",
            "Cut the feed down to your town's routes first.",
        )


class _Search:
    def __init__(self, source: str, is_wanted: Callable[[str], bool]) -> None:
        self._source = source
        self._is_wanted = is_wanted
        self._unpacked = 0

    def within(self, content: Path | bytes, depth: int) -> ZippedFeed:
        """The feed may lie in a folder within the zip, as it does when a folder is zipped."""
        folders: dict[PurePosixPath, dict[str, zipfile.ZipInfo]] = {}
        zips = []
        with _opened(content) as archive:
            for entry in archive.infolist():
                place = PurePosixPath(entry.filename.replace("\\", "/"))
                if self._is_wanted(place.name.lower()):
                    folders.setdefault(place.parent, {})[place.name.lower()] = entry
                elif place.suffix.lower() == ".zip" and not entry.is_dir():
                    zips.append(entry)
            feeds = [folder for folder, files in folders.items() if "stop_times.txt" in files]
            if not feeds and depth and (inner := self._inner(archive, zips, depth - 1)):
                return inner
        if len(feeds) > 1 and PurePosixPath() not in feeds:
            raise self._several([str(folder) for folder in feeds])
        return ZippedFeed(content, folders.get(min(feeds or folders or [PurePosixPath()]), {}))

    def _inner(
        self, archive: zipfile.ZipFile, zips: list[zipfile.ZipInfo], depth: int
    ) -> ZippedFeed | None:
        self._unpacked += sum(entry.file_size for entry in zips)
        check_size(self._source, self._unpacked, _INNER_SHARE, "further zip files")
        feeds = {}
        for entry in zips:
            name = entry.filename
            _check_packing(f"{name} in {self._source}", entry.file_size, entry.compress_size)
            with archive.open(entry) as stream:
                content = stream.read(entry.file_size)
            with suppress(zipfile.BadZipFile):
                feed = self.within(content, depth)
                if "stop_times.txt" in feed.entries:
                    feeds[name] = feed
        if len(feeds) > 1:
            raise self._several(list(feeds))
        return next(iter(feeds.values()), None)

    def _several(self, names: list[str]) -> InputError:
        return InputError(
            f"{self._source} holds several feeds: {', '.join(names[:5])}.",
            "Unpack it and choose those that you need.",
        )


def _opened(content: Path | bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(content) if isinstance(content, bytes) else content)


def _check_packing(what: str, size: int, packed: int) -> None:
    # zipfile never yields more than the declared size, so a header cannot understate it.
    if size > max(_PACKING_MATTERS_FROM, MOST_PACKING * packed):
        raise InputError(
            f"{what} unpacks to over {MOST_PACKING} times its size, which no real timetable does.",
            "Get the feed again from its publisher.",
        )
