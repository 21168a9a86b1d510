"""A feed's routes and trips, with their repeats from frequencies.txt."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.wording import counted, listed
from .cells import seconds, whole_number
from .feed import Route, TripLabel
from .files import FeedFiles

_COLOUR = re.compile(r"#?([0-9a-f]{6})")


@dataclass(eq=False)
class Trip:
    """A row of trips.txt. `repeats` are its rows of frequencies.txt.

    `faulty` marks a trip of another mode whose rows cannot be read. It is left out, since a fault
    in the rail timetable is no reason to refuse the buses. `on_demand` marks one that runs only
    if booked, wholly or in part.
    """

    route: Route
    service: str
    direction: str
    shape: str
    label: TripLabel
    repeats: list[Sequence[int]] = field(default_factory=list)
    faulty: bool = False
    on_demand: bool = False

    @property
    def count(self) -> int:
        return sum(map(len, self.repeats)) if self.repeats else 1

    def reject(self, fault: InputError) -> None:
        if self.route.is_bus:
            raise fault
        self.faulty = True


def read_routes(files: FeedFiles, feed_number: int) -> dict[str, Route]:
    """Every route by its id."""
    agencies = _agency_names(files)
    only_agency = next(iter(agencies.values())) if len(agencies) == 1 else ""
    routes = {}
    optional = ("agency_id", "route_short_name", "route_long_name", "route_color")
    for row, cells in files.rows("routes.txt", ("route_id", "route_type"), optional):
        key, kind, agency, short_name, long_name, colour = cells
        mode = whole_number(kind)
        if mode is None:
            raise files.fault("routes.txt", row, f"has the route_type '{kind}'", "A bus is 3.")
        digits = _COLOUR.fullmatch(colour.lower())
        routes[key] = Route(
            agency,
            short_name or long_name or key,
            mode,
            long_name,
            f"#{digits[1]}" if digits else "",
            agencies.get(agency, only_agency),
            feed_number,
            key,
        )
    return routes


def read_trips(
    files: FeedFiles, routes: Mapping[str, Route], feedback: Feedback
) -> dict[str, Trip]:
    trips: dict[str, Trip] = {}
    strays = []
    name = "trips.txt"
    required = ("trip_id", "route_id", "service_id")
    for row, cells in files.rows(name, required, ("direction_id", "shape_id", "block_id")):
        key, route_id, service, direction, shape, block = cells
        if key in trips:
            trips[key].reject(
                files.fault(name, row, f"repeats the trip '{key}'", "Give it its own id.")
            )
        if route_id in routes:
            trips[key] = Trip(routes[route_id], service, direction, shape, TripLabel(key, block))
        else:
            strays.append(route_id)
    if strays:
        feedback.warn(
            f"Left out {counted(len(strays), 'trip')} whose route is not in routes.txt "
            f"({listed(strays)})."
        )
    _read_frequencies(files, trips, feedback)
    return trips


def read_agency(files: FeedFiles, key: str) -> tuple[str, str, str]:
    """The name, web address and time zone of this agency, else of the first; blank if unknown."""
    found = []
    with suppress(InputError):
        optional = ("agency_url", "agency_timezone", "agency_id")
        found = [cells for _, cells in files.rows("agency.txt", ("agency_name",), optional)]
    name, url, timezone, _ = max(found, key=lambda cells: cells[3] == key, default=[""] * 4)
    return name, url, timezone


def _agency_names(files: FeedFiles) -> dict[str, str]:
    """The names are only labels, so a faulty agency.txt does not stop the reading."""
    names = {}
    with suppress(InputError):
        for _, (name, key) in files.rows("agency.txt", ("agency_name",), ("agency_id",)):
            names[key] = name
    return names


def _read_frequencies(files: FeedFiles, trips: Mapping[str, Trip], feedback: Feedback) -> None:
    name = "frequencies.txt"
    strays, rows = [], defaultdict(list)
    required = ("trip_id", "start_time", "end_time", "headway_secs")
    for row, cells in files.rows(name, required, ("exact_times",)):
        key, start, end, headway, exact = cells
        if key not in trips:
            strays.append(key)
            continue
        first, last, step = seconds(start), seconds(end), whole_number(headway)
        if first is None or last is None:
            fault = files.time_fault(name, row, start if first is None else end)
        elif not step:
            fault = files.fault(name, row, f"has the headway '{headway}'", "Give whole seconds.")
        elif last < first:
            fault = files.fault(name, row, "ends before it starts", "Write 01:00 as 25:00:00.")
        else:
            rows[key].append(range(first, max(last, first + 1), step))
            # One block_id cannot say which of a trip's repeats a bus works.
            trips[key].label = TripLabel(key, is_exact=whole_number(exact) == 1)
            continue
        trips[key].reject(fault)
    for key, own in rows.items():
        trips[key].repeats = _without_overlaps(own)
    if cut := [key for key, own in rows.items() if trips[key].count < sum(map(len, own))]:
        feedback.warn(
            f"Rows of frequencies.txt overlap for {counted(len(cut), 'trip')} ({listed(cut)}). "
            "Where they do, only the row with the shortest headway was used."
        )
    if strays:
        feedback.warn(
            f"Left out {counted(len(strays), 'row')} of frequencies.txt whose trip is not in "
            f"trips.txt ({listed(strays)})."
        )


def _without_overlaps(rows: Sequence[range]) -> list[Sequence[int]]:
    """The departures of a trip's rows. A row gives way while a more frequent one is in force."""
    ranked = sorted(rows, key=lambda row: row.step)
    kept: list[Sequence[int]] = []
    for row in ranked:
        over = [x for x in ranked[: len(kept)] if x.start <= row[-1] and row.start < x.stop]
        if over:
            kept.append([time for time in row if not any(x.start <= time < x.stop for x in over)])
        else:
            kept.append(row)
    return sorted(filter(None, kept), key=lambda times: times[0])
