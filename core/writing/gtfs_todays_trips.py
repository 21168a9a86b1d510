"""Today's trips in an export: which stay, on which dates, and which serve as templates."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ..model.arrays import Bools, Ints
from ..model.score import ServiceDay
from ..model.week import Week
from ..reading.gtfs.cells import seconds, whole_number
from ..reading.gtfs.day_kinds import day_kinds
from ..reading.gtfs.whole_feeds import Record, WholeFeeds
from ..timetable.route_fates import Fate, route_fates
from .gtfs_calendar import Calendar
from .gtfs_templates import Template, Templates, templates_of


class TodaysTrips:
    """Routes go by their names in the model, and `routes` has the name for each route_id.

    `fates` are by kind of day. `calls` has every call of a trip that is changed or repeated, and
    the two ends of any other that is `paid` for. `repeats` are the starts of those paid trips that
    frequencies.txt repeats at exact times.
    """

    def __init__(
        self,
        feeds: WholeFeeds,
        week: Week | None,
        days: Sequence[ServiceDay],
        calendar: Calendar,
        stations: Mapping[str, int],
    ) -> None:
        self._feeds, self._calendar, self._stations = feeds, calendar, stations
        self._today = {day.kind: day.lines for day in week.days} if week else {}
        self._sources = week.sources if week else ()
        names = {tuple(key): name for name, *key in week.routes} if week else {}
        self.routes = {
            key: names[own]
            for key, route in feeds.routes.items()
            if route.is_bus and (own := (route.feed, route.agency, route.name)) in names
        }
        self.fates: dict[int, dict[str, Fate]] = {
            day.kind: route_fates(self._today.get(day.kind, ()), day.score.lines) for day in days
        }
        self.changed = {x for own in self.fates.values() for x in own if own[x] != "kept"}
        self.paid = {x.route_name for d in days for x in d.score.lines if x.role != "background"}
        self.trips = {row["trip_id"]: row for row in feeds.records("trips")}
        self.by_route = defaultdict[str | None, list[Record]](list)
        for trip in self.trips.values():
            self.by_route[self.routes.get(trip["route_id"])].append(trip)
        self.frequencies = defaultdict[str, list[Record]](list)
        for row in feeds.records("frequencies"):
            self.frequencies[row["trip_id"]].append(row)
        self.repeats = {
            key: starts
            for key in self._trip_ids(self.paid) & self.frequencies.keys()
            if (starts := _exact_starts(self.frequencies[key]))
        }
        self.calls = self._read_calls()
        self.main_route = max(
            self.routes,
            key=lambda key: (self.routes[key] in self.paid, len(self.by_route[self.routes[key]])),
            default=None,
        )
        self._kinds = self._kinds_of_network()

    def dates_by_kind(self, route: str) -> dict[int, Bools]:
        """The dates on which a route runs each kind of day's timetable.

        On a kind of day on which it has no bus today, it follows the network.
        """
        trips, own = self.by_route[route], np.full(len(self._kinds), -1)
        runs = [kind for kind, fates in self.fates.items() if trips and route in fates]
        runs = [x for x in runs if any(line.route_name == route for line in self._today[x])]
        if runs:
            own = self._kinds_of(trips, runs)
        network = np.where(np.isin(self._kinds, runs), -1, self._kinds)
        return {kind: np.where(own < 0, network, own) == kind for kind in self.fates}

    def is_on_map(self, trip: Record) -> bool:
        calls = self.calls[trip["trip_id"]]
        return len({self._stations.get(call["stop_id"]) for call in calls} - {None}) > 1

    def templates(self, route: str) -> Templates:
        lines = [x for own in self._today.values() for x in own if x.route_name == route]
        hops = {
            hop: km
            for run in (run for line in reversed(lines) for run in line.runs)
            for hop, km in zip(pairwise(run.stations), run.km, strict=True)
        }
        found: list[Template] = []
        for trip in self.by_route[route]:
            dates = self._calendar.dates(trip["service_id"])
            if kinds := [kind for kind, place in self._read_on(trip).items() if dates[place]]:
                calls = self.calls[trip["trip_id"]]
                found += templates_of(trip, kinds, calls, self._stations, hops)
        return Templates(found, hops)

    def unusual_dates(self, route: str, kind: int, dates: Bools) -> Bools:
        """Those of the dates on which the route has more or fewer trips today than usual."""
        trips = self.by_route[route]
        if not trips or kind not in self._read_on(trips[0]):
            return self._calendar.none
        counts = self._trips_by_date(trips)
        return dates & (counts != counts[self._read_on(trips[0])[kind]])

    def _trip_ids(self, routes: Collection[str]) -> set[str]:
        return {trip["trip_id"] for route in routes for trip in self.by_route[route]}

    def _read_calls(self) -> dict[str, list[Record]]:
        def order(call: Record) -> int:
            return whole_number(call["stop_sequence"]) or 0

        whole = self._trip_ids(self.changed) | self.repeats.keys()
        calls: dict[str, list[Record]] = {key: [] for key in whole | self._trip_ids(self.paid)}
        for row in self._feeds.records("stop_times"):
            if (own := calls.get(row["trip_id"])) is not None:
                own.append(row)
                if len(own) > 64 and row["trip_id"] not in whole:
                    own[:] = min(own, key=order), max(own, key=order)
        for key, own in calls.items():
            own.sort(key=order)
            del own[1 : 1 if key in whole else -1]
        return calls

    def _read_on(self, trip: Record) -> dict[int, int]:
        """By kind of day, the calendar's place for the date that was read of the trip's feed."""
        dates = self._sources[self._feeds.routes[trip["route_id"]].feed].dates
        return {kind: self._calendar.position(day) for kind, day in enumerate(dates) if day}

    def _trips_by_date(self, trips: Sequence[Record]) -> Ints:
        return self._calendar.trips_by_date(Counter(trip["service_id"] for trip in trips))

    def _kinds_of(self, trips: Sequence[Record], kinds: Collection[int]) -> Ints:
        counts, read_on = self._trips_by_date(trips), self._read_on(trips[0])
        usual = {kind: int(counts[place]) for kind, place in read_on.items() if kind in kinds}
        return day_kinds(self._calendar.ordinals, counts, usual)

    def _kinds_of_network(self) -> Ints:
        """By the buses of the main route's feed, else by the days of the week alone."""
        if self.main_route is None:
            ordinals = self._calendar.ordinals
            return day_kinds(ordinals, np.ones_like(ordinals), dict.fromkeys(self.fates, 1))
        return self._kinds_of(list(self._buses_of_feed(self.main_route)), self.fates)

    def _buses_of_feed(self, route_id: str) -> Iterator[Record]:
        routes = self._feeds.routes
        for trip in self.trips.values():
            own = routes.get(trip["route_id"])
            if own and own.is_bus and own.feed == routes[route_id].feed:
                yield trip


def _exact_starts(rows: Sequence[Record]) -> list[int]:
    """Empty unless every row has exact times."""
    starts: set[int] = set()
    for row in rows:
        first, last = seconds(row["start_time"]), seconds(row["end_time"])
        headway = whole_number(row["headway_secs"])
        if first is None or last is None or not headway or row.get("exact_times") != "1":
            return []
        starts.update(range(first, max(last, first + 1), headway))
    return sorted(starts)
