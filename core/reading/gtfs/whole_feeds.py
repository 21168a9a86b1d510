"""Every row of the feeds that a run read, as one feed, for an export to start from."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.week import SourceFeed
from .feed import FeedStop, Route
from .files import TABLES, FeedFiles
from .merging import distinct_ids
from .service_days import ServiceDays
from .stops import read_stops
from .trips import read_routes

Record = dict[str, str]

# The kinds of id that two feeds may both use, and the files in which each is defined.
_DEFINED_IN = {
    "agency_id": ("agency",),
    "route_id": ("routes",),
    "trip_id": ("trips",),
    "block_id": ("trips",),
    "shape_id": ("trips",),
    "service_id": ("calendar", "calendar_dates"),
    "fare_id": ("fare_attributes",),
    "zone_id": ("stops",),
    "level_id": ("levels",),
    "pathway_id": ("pathways",),
    "attribution_id": ("attributions",),
}
_SHAPE_COLUMNS = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
_OTHER_NAMES = {"parent_station": "stop_id"} | dict.fromkeys(
    ("origin_id", "destination_id", "contains_id"), "zone_id"
)


def id_kind(column: str) -> str:
    """The kind of id in a column, such as "trip_id" for to_trip_id."""
    return _OTHER_NAMES.get(column) or column.removeprefix("from_").removeprefix("to_")


def find_feeds(sources: Sequence[SourceFeed], elsewhere: Iterable[Path]) -> list[Path]:
    """Each feed where it was or `elsewhere`, with the same timetable. Empty if any is missing."""

    def checksum(path: Path) -> int | None:
        try:
            return FeedFiles(path, Feedback()).checksum()
        except InputError:
            return None

    paths = {checksum(x): x for x in {*elsewhere, *(Path(source.path) for source in sources)}}
    found = [paths[source.checksum] for source in sources if source.checksum in paths]
    return found if len(found) == len(sources) else []


class WholeFeeds:
    """An id that an earlier feed has too becomes "7 (2)", unless it is the same stop's.

    A table that cannot be read, and that the run did without, is left out with a warning.
    """

    def __init__(self, paths: Sequence[Path], feedback: Feedback) -> None:
        self._files = [FeedFiles(path, feedback, whole=True) for path in paths]
        self._new_ids: list[dict[str, dict[str, str]]] = [{} for _ in paths]
        self._shared_stops: list[set[str]] = []
        self.stops: dict[str, FeedStop] = {}
        self.routes: dict[str, Route] = {}
        taken = defaultdict[str, set[str]](set)
        for feed, files in enumerate(self._files):
            _leave_out_unreadable(files, feedback)
            own = read_stops(files)
            ids = self._new_ids[feed]["stop_id"] = distinct_ids(own, self.stops, feed + 1)
            self._shared_stops.append(set(ids.values()) & self.stops.keys())
            for stop in own.values():
                renamed = replace(stop, id=ids[stop.id], parent=ids.get(stop.parent, ""))
                self.stops.setdefault(renamed.id, renamed)
            for kind, names in _DEFINED_IN.items() if len(paths) > 1 else ():
                used = {x for name in names for _, (x,) in files.rows(f"{name}.txt", (), (kind,))}
                clashes = (used - {""}) & taken[kind]
                self._new_ids[feed][kind] = {key: f"{key} ({feed + 1})" for key in clashes}
                taken[kind] |= used
            for key, route in read_routes(files, feed).items():
                self.routes[self.id_of(feed, "route_id", key)] = route

    @property
    def tables(self) -> list[str]:
        """The names, without ".txt", of the reference's tables that some feed has."""
        return [x[:-4] for x in TABLES if any(x in files.names for files in self._files)]

    def id_of(self, feed: int, kind: str, key: str) -> str:
        return self._new_ids[feed].get(kind, {}).get(key, key)

    def columns(self, table: str) -> list[str]:
        names = [x for files in self._files for x in files.records(f"{table}.txt")[0] if x]
        needs_agency = len(self._files) > 1 and table in ("agency", "routes", "fare_attributes")
        return list(dict.fromkeys(names + ["agency_id"] * needs_agency))

    def records(self, table: str) -> Iterator[Record]:
        for feed, files in enumerate(self._files):
            rows = files.records(f"{table}.txt")[1]
            yield from rows if len(self._files) == 1 else self._renamed(feed, table, rows)

    def other_files(self) -> Iterator[tuple[str, bytes]]:
        """The first feed's terms of use, its extensions and the like."""
        for files in self._files[:1]:
            yield from ((x, files.content(x)) for x in sorted(files.names - set(TABLES)))

    def calendars(self) -> list[ServiceDays]:
        """By feed, under its own service ids."""
        found = []
        for files in self._files:
            services = (cells[0] for _, cells in files.rows("trips.txt", ("service_id",)))
            found.append(ServiceDays(files, {}, dict.fromkeys(services, 0), lenient=True))
        return found

    def _renamed(self, feed: int, table: str, rows: Iterable[Record]) -> Iterator[Record]:
        agencies = self._files[feed].rows("agency.txt", (), ("agency_id",))
        only_agency = next((key for _, (key,) in agencies), "") or f"agency {feed + 1}"
        for row in rows:
            if table in ("agency", "routes", "fare_attributes"):
                row["agency_id"] = row.get("agency_id") or only_agency
            for column in row.keys() - {"record_id"}:
                row[column] = self.id_of(feed, id_kind(column), row[column])
            if row.get("record_id"):
                kind = translated_kind(row)
                row["record_id"] = self.id_of(feed, kind, row["record_id"])
            if table != "stops" or row["stop_id"] not in self._shared_stops[feed]:
                yield row


def _leave_out_unreadable(files: FeedFiles, feedback: Feedback) -> None:
    for name in sorted(files.names.intersection(TABLES) - {"stop_times.txt"}):
        try:
            deque(files.rows(name, _SHAPE_COLUMNS if name == "shapes.txt" else ()), maxlen=0)
        except InputError as error:
            files.names.remove(name)
            feedback.warn(f"{error.cause} The export leaves that file out.")


def translated_kind(row: Record) -> str:
    """The kind of id that the record_id of a row of translations.txt is."""
    table = row.get("table_name", "")
    return "trip_id" if table == "stop_times" else f"{table.removesuffix('s')}_id"
