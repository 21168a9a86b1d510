"""Today's feed with a network's changes made to it. With no feed, the whole network is one."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain

import numpy as np

from ..model.arrays import Bools
from ..model.line import Line
from ..model.problem import Problem
from ..model.score import ServiceDay
from ..model.wording import counted, listed
from ..reading.gtfs.cells import seconds
from ..reading.gtfs.whole_feeds import Record, WholeFeeds, id_kind, translated_kind
from ..scoring.periods.pricing import blocks_of
from ..timetable.blocks import Blocks
from ..timetable.main_stops import MainStops
from ..timetable.route_fates import lines_by_route, with_new_names
from ..timetable.trips import NONE
from .gtfs_blocks import PAID_BLOCK, block_numbers, workings
from .gtfs_calendar import Calendar
from .gtfs_new_trips import ACCESSIBILITY, NewTrips
from .gtfs_stops import FeedStops, one_line
from .gtfs_templates import Template
from .gtfs_todays_trips import TodaysTrips
from .gtfs_transfers import planned_transfers
from .gtfs_trips import FeedTrip, clock, flat_day_trips, scheduled_trips

_LARGE_TABLES = ("stop_times", "shapes")
_TABLES_BY_ROUTE = ("fare_rules", "route_networks")


class ChangedFeed:
    """`tables` has all but the two large ones, which are copied as they are written."""

    def __init__(self, feeds: WholeFeeds, days: Sequence[ServiceDay]) -> None:
        problem = days[0].problem
        week = (
            with_new_names(problem.week, days[0].score.lines)
            if feeds.routes and problem.week
            else None
        )
        read_on = next(filter(None, week.sources[0].dates), "") if week else ""
        self.feeds, self.notes = feeds, list[str]()
        self.calendar = Calendar(feeds, date.fromisoformat(read_on) if read_on else date.today())
        self._stops = FeedStops(problem, feeds, (x for day in days for x in day.score.lines))
        self._today = TodaysTrips(feeds, week, days, self.calendar, self._stops.stations)
        self._new = NewTrips(problem, feeds, self._stops, self._today.trips.values())
        self.tables = defaultdict[str, list[Record]](list)
        self.tables |= {x: list(feeds.records(x)) for x in feeds.tables if x not in _LARGE_TABLES}
        self._trips = dict(self._today.trips)
        self._ends = {key: own for key, own in self._today.calls.items() if own}
        self._route_ids = {name: key for key, name in reversed(self._today.routes.items())}
        self._templates = {route: self._today.templates(route) for route in self._today.changed}
        self._dates = {route: self._today.dates_by_kind(route) for route in self._today.changed}
        self._kept_on = defaultdict[str, Bools](lambda: self.calendar.none)
        self._paid = {x["trip_id"] for own in self._today.paid for x in self._today.by_route[own]}

        blocks = [blocks_of(x.problem, x.score) if problem.periods else None for x in days]
        trip_ids = [self._add_day(*pair) for pair in zip(days, blocks, strict=True)]
        self._take_out_replaced()
        repeats = self._spell_out_repeats()
        worked = [
            (
                own,
                [self._repeat_at(repeats, *x) for x in zip(ids, own.timetable.start, strict=True)],
            )
            for own, ids in zip(blocks, trip_ids, strict=True)
            if own
        ]
        self._give_block_ids(problem, worked)
        self._gather(repeats)
        self.tables["transfers"] = planned_transfers(
            problem, self.tables["transfers"], worked, self._trips, self._ends, self._stops
        )
        self._describe_routes(problem)
        self._note_losses()

    def rows(self, table: str) -> Iterator[Record]:
        if table == "stop_times":
            gone = self._today.trips.keys() - self._trips.keys()
            todays = (row for row in self.feeds.records(table) if row["trip_id"] not in gone)
            return chain(todays, self._new.rows[table])
        if table == "shapes":
            before, after = (
                {trip.get("shape_id") for trip in own.values()}
                for own in (self._today.trips, self._trips)
            )
            gone_shapes = before - after
            todays = (x for x in self.feeds.records(table) if x["shape_id"] not in gone_shapes)
            return chain(todays, self._new.rows[table])
        return iter(self.tables[table])

    def columns(self, table: str) -> list[str]:
        """Today's, then those that the added rows need."""
        added = self._new.rows[table] if table in _LARGE_TABLES else self.tables[table]
        return [x for x in dict.fromkeys(chain(self.feeds.columns(table), *added)) if x]

    def _add_day(self, day: ServiceDay, blocks: Blocks | None) -> list[str]:
        """Add the trips of the routes that change on this day. Gives each exact trip's id."""
        lines, fates = day.score.lines, self._today.fates[day.kind]
        routes = lines_by_route(lines)
        names = {id(line): route for route, own in routes.items() for line in own}
        trips = (
            scheduled_trips(blocks.timetable) if blocks else flat_day_trips(day.problem, day.score)
        )
        ids: dict[int, str] = {}
        main_stops = MainStops(day.problem, blocks.timetable) if blocks else None
        by_run = defaultdict(list)
        for trip in trips:
            route = names[id(lines[trip.line])]
            todays = self._todays_id(day, trip, route)
            if fates[route] == "kept":
                ids[trip.number] = todays
            elif self._is_as_today(day, trip, todays, route):
                self._kept_on[todays] = self._kept_on[todays] | self._dates[route][day.kind]
                ids[trip.number] = todays
            else:
                by_run[route, trip.run].append(trip)
        for (route, number), own in by_run.items():
            line = lines[own[0].line]
            timepoints = np.zeros(len(own[0].arrivals), dtype=bool)
            direction = own[0].direction
            if main_stops and blocks:
                timepoints = main_stops.are_main(number) & line.exact_times
                direction = _direction(main_stops, line, int(blocks.timetable.first_trips[number]))
            for trip, key in self._add_run(day, route, routes, own, direction, timepoints):
                ids[trip.number] = key
        return [ids.get(number, "") for number in range(len(blocks.timetable) if blocks else 0)]

    def _add_run(
        self,
        day: ServiceDay,
        route: str,
        routes: dict[str, list[Line]],
        trips: Sequence[FeedTrip],
        direction: int,
        timepoints: Bools,
    ) -> Iterator[tuple[FeedTrip, str]]:
        line, dates = day.score.lines[trips[0].line], self._dates[route][day.kind]
        run, templates = line.runs[trips[0].direction], self._templates[route]
        service = day.name.lower()
        if not day.problem.periods:
            dates, service = ~self.calendar.none, "daily"
        if not dates.any():
            return
        if route not in self._route_ids:
            self._add_route(route, routes[route], list(routes).index(route) + 1)
        cells = {
            "route_id": self._route_ids[route],
            "service_id": self.calendar.service(dates, service),
            **self._accessibility(),
        }
        alike, ways = templates.most_like(run), {}
        # The feed's own directions hold, unless they fail to tell the line's two runs apart.
        todays = [
            x.trip.get("direction_id") for way in line.runs for x in templates.most_like(way)[:1]
        ]
        is_told = len(set(filter(None, todays))) == len(line.runs)
        direction_id = str(todays[trips[0].direction] if is_told else direction)
        for trip in trips:
            template = _nearest(alike, day.kind, int(trip.departures[0]))
            if template not in ways:
                ways[template] = self._new.way(run, direction_id, templates, template)
            start = _minute(trip.departures[0])
            cells["trip_id"] = f"{cells['route_id']}-{service}-{direction_id}-{start}"
            row, *calls = self._new.add(trip, ways[template], cells, timepoints)
            self._trips[row["trip_id"]], self._ends[row["trip_id"]] = row, calls
            if line.role != "background" and not trip.headway_s:
                self._paid.add(row["trip_id"])
            yield trip, row["trip_id"]

    def _add_route(self, route: str, lines: Sequence[Line], number: int) -> None:
        """A new route has the agency and the fares of today's busiest."""
        main = self._today.main_route
        like = next((x for x in self.tables["routes"] if x["route_id"] == main), {"agency_id": "1"})
        key = self._route_ids[route] = self._new.route(lines, number, like)
        for table in _TABLES_BY_ROUTE:
            rules = (row for row in self.tables[table] if main and row.get("route_id") == main)
            self._new.rows[table] += [{**row, "route_id": key} for row in rules]

    def _accessibility(self) -> Record:
        """What all of today's paid trips have in common."""
        trips = [x for route in self._today.paid for x in self._today.by_route[route]]
        found = {x: {trip.get(x, "") for trip in trips} for x in ACCESSIBILITY}
        return {column: min(own) for column, own in found.items() if len(own) == 1 and min(own)}

    def _todays_id(self, day: ServiceDay, trip: FeedTrip, route: str) -> str:
        """That of the route's trip that leaves then today on the same way, or a blank."""
        operation = day.problem.operation
        if trip.published == NONE or not self._today.trips:
            return ""
        feed, key = operation.trip_ids[trip.published]
        key = self.feeds.id_of(feed, "trip_id", key)
        return key if self._today.routes.get(self._today.trips[key]["route_id"]) == route else ""

    def _is_as_today(self, day: ServiceDay, trip: FeedTrip, key: str, route: str) -> bool:
        """Whether a trip of a changed route is, from end to end, one that it makes today."""
        if not key or key in self._today.frequencies:
            return False
        run = day.score.lines[trip.line].runs[trip.direction]
        way, templates = day.problem.operation.ways[run.stations], self._templates[route]
        own = [x for x in templates.all if x.trip["trip_id"] == key]
        end = way.arrivals[way.numbers == trip.published, -1]
        return len(own) == 1 and templates.is_same_way(run, own[0]) and end[0] == trip.arrivals[-1]

    def _take_out_replaced(self) -> None:
        """A withdrawn route goes on every date, and any other on those of its changed days."""
        today, unusual = self._today, Counter[str]()
        for route in sorted(today.changed):
            fates = {kind: own[route] for kind, own in today.fates.items() if route in own}
            replaced = self.calendar.none | (set(fates.values()) == {"withdrawn"})
            for kind in (kind for kind, fate in fates.items() if fate != "kept"):
                replaced |= (dates := self._dates[route][kind])
                if fates[kind] != "withdrawn":
                    unusual[route] += int(today.unusual_dates(route, kind, dates).sum())
            for trip in filter(today.is_on_map, today.by_route[route]):
                key, service = trip["trip_id"], trip["service_id"]
                before = self.calendar.dates(service)
                after = (before & ~replaced) | self._kept_on[key]
                if not after.any():
                    del self._trips[key]
                elif (after != before).any():
                    name = self.calendar.service(after, f"{service} changed")
                    self._trips[key] = {**trip, "service_id": name}
        if routes := list(+unusual):
            self.notes.append(
                "Today's timetable varies from date to date on "
                f"{counted(len(routes), 'changed route')} ({listed(routes)}), as it may on Fridays "
                "or in the holidays. In the export each has one timetable for each kind of day."
            )

    def _spell_out_repeats(self) -> dict[str, list[tuple[int, str]]]:
        """Each repeat needs its own block_id. Gives their starts and ids, by the trip's id."""
        found: dict[str, list[tuple[int, str]]] = {}
        for key, starts in self._today.repeats.items():
            calls = self._today.calls[key]
            first = seconds(calls[0].get("departure_time", "")) if calls else None
            if key not in self._trips or first is None:
                continue
            trip, found[key] = self._trips.pop(key), []
            for start in starts:
                name = self._new.trip_id(f"{key}-{_minute(start)}")
                self._trips[name] = {**trip, "trip_id": name, "block_id": ""}
                self._ends[name] = [_moved(call, name, start - first) for call in calls]
                self._new.rows["stop_times"] += self._ends[name]
                self._paid.add(name)
                found[key].append((start, name))
        return found

    @staticmethod
    def _repeat_at(repeats: dict[str, list[tuple[int, str]]], key: str, start: int) -> str:
        """The repeat that is under way when the model's trip starts, which is at the map's edge."""
        begun = [name for time, name in repeats.get(key, ()) if time <= start]
        return begun[-1] if begun else key

    def _give_block_ids(
        self, problem: Problem, days: Sequence[tuple[Blocks, Sequence[str]]]
    ) -> None:
        exact = (self._paid & self._ends.keys()) - self._today.frequencies.keys()
        paid = [trip for key, trip in self._trips.items() if key in exact]
        numbers = block_numbers(
            problem, workings(paid, self._ends, self.calendar, self._stops), days
        )
        for key, trip in self._trips.items():
            if key in numbers:
                self._trips[key] = {**trip, "block_id": f"{PAID_BLOCK}{numbers[key] + 1}"}
            elif trip.get("block_id", "").startswith(PAID_BLOCK):
                self._trips[key] = {**trip, "block_id": f"other-{trip['block_id']}"}

    def _gather(self, repeats: dict[str, list[tuple[int, str]]]) -> None:
        """Put the new rows in, and take out those about trips and routes that are gone."""
        before, after = (
            {trip["route_id"] for trip in own.values()} for own in (self._today.trips, self._trips)
        )
        gone = {
            "route_id": before - after,
            "trip_id": self._today.trips.keys() - self._trips.keys(),
        }

        def stays(row: Record) -> bool:
            ids = [(id_kind(column), key) for column, key in row.items()]
            ids += [(translated_kind(row), row["record_id"])] if "record_id" in row else []
            return not any(key in gone.get(kind, ()) for kind, key in ids)

        for side in "from_trip_id", "to_trip_id":
            self.tables["transfers"] = [
                {**row, side: key} if key else row
                for row in self.tables["transfers"]
                for _, key in repeats.get(row.get(side, ""), [(0, "")])
            ]
        self._new.rows["shapes"] = list(self._new.shape_rows())
        self._new.rows["stops"] = self._stops.added
        for table, row in self.calendar.added_rows():
            self._new.rows[table].append(row)
        for table in {*self.tables, *self._new.rows} - {*_LARGE_TABLES}:
            self.tables[table] = [*filter(stays, self.tables[table]), *self._new.rows[table]]
        self.tables["trips"] = list(self._trips.values())

    def _describe_routes(self, problem: Problem) -> None:
        """A renamed route gets its name. A redrawn one loses the description of its old way."""
        known = {name for name, *_ in problem.week.routes} if problem.week else set()
        fates = next(iter(self._today.fates.values()))
        for row in self.tables["routes"]:
            if route := self._today.routes.get(row["route_id"]):
                if route not in known:
                    row["route_short_name"] = one_line(route)
                if fates.get(route) == "redrawn" and "route_desc" in row:
                    row["route_desc"] = ""

    def _note_losses(self) -> None:
        templates = [x for own in self._templates.values() for x in own.all]
        off_map = {x.calls[call]["stop_id"] for x in templates for call in (*x.head, *x.tail)}
        off_map -= self._stops.stations.keys()
        if off_map and (lost := sorted(off_map - {x["stop_id"] for x in self.rows("stop_times")})):
            names = (self.feeds.stops[x].name if x in self.feeds.stops else x for x in lost)
            self.notes.append(
                f"Changed routes no longer go on to {counted(len(lost), 'stop')} off the map, "
                f"which the export leaves with no bus ({listed(names)})."
            )


def _direction(main_stops: MainStops, line: Line, trip: int) -> int:
    """0 if the trip goes the way of its route's main pattern outward."""
    return int(trip not in main_stops.tables(line.route_name)[0].trips)


def _minute(time: int) -> str:
    return clock(time)[:-3].replace(":", "")


def _nearest(templates: Sequence[Template], kind: int, start: int) -> Template | None:
    return min(templates, key=lambda x: (kind not in x.kinds, abs(x.start - start)), default=None)


def _moved(call: Record, trip: str, by: int) -> Record:
    times = {x: seconds(call.get(x, "")) for x in ("arrival_time", "departure_time")}
    return {
        **call,
        "trip_id": trip,
        **{x: clock(t + by) for x, t in times.items() if t is not None},
    }
