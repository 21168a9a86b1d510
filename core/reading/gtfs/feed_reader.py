"""Reads one day's timetable from one or more feeds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.week import kind_of
from ...model.wording import counted, listed
from .calls import read_calls
from .day_choice import choose_days
from .day_kinds import days_a_year, typical_dates
from .design_basis import read_basis
from .fares import read_currency
from .feed import Feed
from .files import FeedFiles
from .loops import close_loops
from .merging import feed_of, merged
from .on_demand import ON_DEMAND_MODES
from .patterns import gather_patterns, usable_trips
from .repeated_trips import without_repeats
from .service_days import ServiceDays
from .shapes import read_shapes, with_shapes_forwards
from .stops import read_stops
from .transfers import read_transfers
from .trips import read_agency, read_routes, read_trips

_MOST_DEPARTURES = 2_000_000
_MOST_CALLS = 50_000_000
_TOO_MANY = "Check headway_secs in frequencies.txt, or cut the feed down to your town's routes."


def read_feed(path: Path, day: date | None, feedback: Feedback) -> Feed:
    """The timetable of `day`, or of a typical weekday, from a GTFS zip file or folder."""
    return read_feeds([path], day, feedback)


def read_feeds(paths: Sequence[Path], day: date | None, feedback: Feedback) -> Feed:
    """Several operators' feeds as one. At least one must have buses."""
    feedback.stage("Reading the feed")
    distinct = {Path(path).resolve(): Path(path) for path in paths}.values()
    found = [FeedFiles(path, feedback) for path in distinct]
    timetables = [_Timetable(files, number, feedback) for number, files in enumerate(found)]
    source = " and ".join(files.source for files in found)
    modes = {route.mode for item in timetables for route in item.routes.values() if route.is_bus}
    if not modes:
        raise InputError(
            f"{source} {'has' if len(found) == 1 else 'have'} no bus routes.",
            "Choose a feed with routes of route_type 3.",
        )
    only_booked = InputError(
        f"The buses of {source} run only on demand or when booked, so they are no fixed network.",
        "If they run in any case, give them route_type 3 and pickup_type 0 or 3.",
    )
    if modes <= ON_DEMAND_MODES:
        raise only_booked
    chosen, days = choose_days([item.calendar for item in timetables], day, feedback)
    feeds = [item.on(own, feedback) for item, own in zip(timetables, days, strict=True)]
    feed = feeds[0] if len(feeds) == 1 else merged(feeds, chosen, feedback)
    if not feed.patterns and any(item.has_booked_buses for item in timetables):
        raise only_booked
    if not feed.patterns:
        raise InputError(
            f"No bus trip of {chosen.isoformat()} in {source} calls at two stops.",
            "Check that stop_times.txt lists the trips of trips.txt.",
        )
    if replacing := [x.route.name for x in feed.patterns if x.route.replaces_rail]:
        feedback.warn(
            f"The feed has rail-replacement buses on {chosen} ({listed(replacing)}), which are no "
            "everyday service. To leave them out, choose a day on which the trains run."
        )
    basis = read_basis(found[0], feedback) if len(found) == 1 else None
    if basis and basis.kind != kind_of(chosen):
        basis = None
    return replace(feed, files=tuple(zip(distinct, days, strict=True)), basis=basis)


class FeedWeek:
    """The other kinds of day of a feed that has been read. Its lists are by source."""

    def __init__(self, feed: Feed, feedback: Feedback) -> None:
        files, days = [FeedFiles(x, feedback) for x, _ in feed.files], [x for _, x in feed.files]
        self._timetables = [_Timetable(own, n, feedback) for n, own in enumerate(files)]
        calendars = [item.calendar for item in self._timetables]
        self.checksums = [own.checksum() for own in files]
        self.dates = [typical_dates(*pair) for pair in zip(calendars, days, strict=True)]
        trips: Counter[tuple[int, str]] = Counter()
        for pattern in feed.patterns:
            trips[pattern.route.feed, pattern.route.agency] += pattern.trips
        lead, agency = max(trips, key=trips.__getitem__)
        self.agency = read_agency(files[lead], agency)
        self.currency = read_currency(feed.files[lead][0])
        self.days_a_year = days_a_year(calendars[lead], days[lead], self.dates[lead])

    def on(self, kind: int, feedback: Feedback) -> Feed | None:
        """None if no bus runs on that kind of day."""
        pairs = zip(self._timetables, (dates[kind] for dates in self.dates), strict=True)
        feeds = [item.on(day, feedback) for item, day in pairs if day and item.calendar.has_buses]
        if not any(feed.patterns for feed in feeds):
            return None
        return feeds[0] if len(feeds) == 1 else merged(feeds, feeds[0].day, feedback)


class _Timetable:
    """One feed's routes, trips and calendar. The large files wait until the day is known."""

    def __init__(self, files: FeedFiles, number: int, feedback: Feedback) -> None:
        self._files, self._number = files, number
        self.routes = read_routes(files, number)
        self._trips = read_trips(files, self.routes, feedback)
        buses: Counter[str] = Counter()
        others: Counter[str] = Counter()
        for trip in self._trips.values():
            scheduled_bus = trip.route.is_bus and trip.route.mode not in ON_DEMAND_MODES
            (buses if scheduled_bus else others)[trip.service] += trip.count
        self.calendar = ServiceDays(files, buses, others)
        if undated := self.calendar.never_listed():
            feedback.warn(
                f"Left out {counted(sum(undated.values()), 'trip')} whose service is in neither "
                f"calendar.txt nor calendar_dates.txt ({listed(undated)})."
            )

    @property
    def has_booked_buses(self) -> bool:
        return any(trip.on_demand and trip.route.is_bus for trip in self._trips.values())

    def on(self, day: date, feedback: Feedback) -> Feed:
        files = self._files
        services = set(self.calendar.services_on(day))
        trips = {key: trip for key, trip in self._trips.items() if trip.service in services}
        if sum(trip.count for trip in trips.values() if trip.route.is_bus) > _MOST_DEPARTURES:
            raise InputError(
                f"{files.source} runs over {_MOST_DEPARTURES:,} bus trips in a day.", _TOO_MANY
            )
        stops = read_stops(files)
        calls, hop_seconds = read_calls(files, trips, stops, feedback)
        if sum(item.trip.count * len(item.stops) for item in calls) > _MOST_CALLS:
            raise InputError(
                f"{files.source} makes over {_MOST_CALLS:,} calls at stops in a day.", _TOO_MANY
            )
        calls = without_repeats(usable_trips(calls, feedback), stops, feedback)
        shapes = read_shapes(files, [item.trip for item in calls], feedback)
        patterns = with_shapes_forwards(gather_patterns(calls, shapes), stops, feedback)
        patterns = close_loops(patterns, stops, feedback)
        order = {route: number for number, route in enumerate(dict.fromkeys(self.routes.values()))}
        patterns.sort(key=lambda pattern: order[pattern.route])
        feed = feed_of(files.source, day, patterns, stops, hop_seconds, order)
        transfers = read_transfers(files, self._number, stops, self.routes, feedback)
        return replace(feed, transfers=transfers)
