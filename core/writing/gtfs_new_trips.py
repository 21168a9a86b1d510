"""The rows of the trips that a network adds to today's feed, with their routes and shapes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats
from ..model.line import Line, Run
from ..model.plane import Plane
from ..model.polylines import locate_in_order, stretch
from ..model.problem import Problem
from ..model.stops import LonLat
from ..reading.gtfs.cells import position, whole_number
from ..reading.gtfs.whole_feeds import Record, WholeFeeds
from ..results.colours import line_colours, text_colour
from ..results.tables import run_shape
from .gtfs_calendar import free_id
from .gtfs_stops import FeedStops, one_line
from .gtfs_templates import Calls, Template, Templates
from .gtfs_trips import FeedTrip, clock

_LONGEST_SHORT_NAME = 12
ACCESSIBILITY = ("wheelchair_accessible", "bikes_allowed")
_ON_THE_SHAPE_M = 100.0


class _Way(NamedTuple):
    """What the trips of one run with one template share."""

    trip: Record
    calls: Calls


class NewTrips:
    """`rows` are by table. `trips` are today's, whose ids are taken."""

    def __init__(
        self, problem: Problem, feeds: WholeFeeds, stops: FeedStops, trips: Collection[Record]
    ) -> None:
        self._problem, self._feeds, self._stops = problem, feeds, stops
        self.rows = defaultdict[str, list[Record]](list)
        self._trip_ids = {trip["trip_id"] for trip in trips}
        self._shape_ids = {trip.get("shape_id", "") for trip in trips}
        self._route_ids = set(feeds.routes)
        self._shapes: dict[object, tuple[str, Run, Template | None, Calls]] = {}

    def route(self, lines: Sequence[Line], number: int, like: Record) -> str:
        """Add a route, and give its id. `like` has its agency, and its network for fares."""
        name = one_line(lines[0].route_name) or str(number)
        key = free_id(name, self._route_ids)
        self._route_ids.add(key)
        colour = line_colours(tuple(lines), self._problem.feed_routes)[0]
        inks = (ink.lstrip("#").upper() for ink in (colour, text_colour(colour)))
        # A name too long for a bus's number is the long name. Otherwise that is the terminals,
        # unless the patterns differ in them: then the headsigns must tell.
        stations, is_long = self._problem.stations, len(name) > _LONGEST_SHORT_NAME
        ends = [[stations[line.outward.stations[x]].name for x in (0, -1)] for line in lines]
        terminals = " - ".join(ends[0]) if all(set(x) == set(ends[0]) for x in ends) else ""
        row: Record = {
            column: like[column] for column in ("agency_id", "network_id") if column in like
        }
        self.rows["routes"].append(
            {
                "route_id": key,
                **row,
                "route_short_name": "" if is_long else name,
                "route_long_name": name if is_long else one_line(terminals),
                "route_type": str(lines[0].mode),
                **dict(zip(("route_color", "route_text_color"), inks, strict=True)),
            }
        )
        return key

    def way(
        self, run: Run, direction: str, templates: Templates, template: Template | None
    ) -> _Way:
        """On a template's own way, a trip is that one at other times."""
        own = [
            {
                "stop_id": stop,
                "pickup_type": str(int(call in run.no_boarding)),
                "drop_off_type": str(int(call in run.no_alighting)),
            }
            for call, stop in enumerate(self._stops.ids(run))
        ]
        calls, todays = templates.calls(run, own, template), template.trip if template else {}
        is_same = template is not None and templates.is_same_way(run, template)
        has_tail = int(calls.positions[-1, 1]) < len(calls.rows) - 1
        if template and is_same and len(calls.rows) == len(template.calls):
            trip = {**todays, "trip_short_name": ""} if "trip_short_name" in todays else {**todays}
        else:
            trip = {x: todays[x] for x in ("route_id", *ACCESSIBILITY) if x in todays}
            trip["direction_id"] = direction
            keeps_sign = is_same or has_tail
            trip["trip_headsign"] = todays.get("trip_headsign", "") * keeps_sign
            calls.rows[:] = (
                {x: row[x] for x in row if x != "stop_headsign" or keeps_sign} for row in calls.rows
            )
        if not (is_same or has_tail):
            trip["trip_headsign"] = self._stops.destination(run)
        if not trip.get("shape_id"):
            calls.rows[:] = ({x: r[x] for x in r if x != "shape_dist_traveled"} for r in calls.rows)
            key = run.stations, run.km, tuple(row["stop_id"] for row in calls.rows)
            if key not in self._shapes:
                name = free_id(f"design-{len(self._shapes) + 1}", self._shape_ids)
                self._shapes[key] = name, run, template, calls
            trip["shape_id"] = self._shapes[key][0]
        return _Way(trip, calls)

    def trip_id(self, wanted: str) -> str:
        """Takes an id that no other trip has, or had today."""
        key = free_id(wanted, self._trip_ids)
        self._trip_ids.add(key)
        return key

    def add(self, trip: FeedTrip, way: _Way, cells: Record, timepoints: Bools) -> list[Record]:
        """Add a trip, and give its row and then its calls. `cells` has at least the wanted id."""
        key = self.trip_id(cells["trip_id"])
        row = {**cells, **way.trip, "trip_id": key, "service_id": cells["service_id"]}
        arrivals, departures = way.calls.times(trip.arrivals, trip.departures)
        exact = set(way.calls.positions[timepoints].ravel().tolist())
        calls = [
            {
                **call,
                "trip_id": key,
                "arrival_time": clock(arrivals[place]),
                "departure_time": clock(departures[place]),
                "stop_sequence": str(place + 1),
                "timepoint": "1" if place in exact else call.get("timepoint") or "0",
            }
            for place, call in enumerate(way.calls.rows)
        ]
        if trip.headway_s:
            end = departures[0] + trip.repeats * trip.headway_s
            span = {"start_time": clock(departures[0]), "end_time": clock(end)}
            repeats = {"headway_secs": str(trip.headway_s), "exact_times": "0"}
            self.rows["frequencies"].append({"trip_id": key, **span, **repeats})
        row.pop("block_id", None)
        self.rows["trips"].append(row)
        self.rows["stop_times"] += calls
        return [row, *calls]

    def shape_rows(self) -> Iterator[Record]:
        """A run's way over the roads, with the template's own shape off the map."""
        wanted = {x.trip.get("shape_id") for _, _, x, _ in self._shapes.values() if x} - {"", None}
        todays = defaultdict[str, list[tuple[int, LonLat | None]]](list)
        for row in self._feeds.records("shapes") if wanted else ():
            if row["shape_id"] in wanted:
                point = position(row["shape_pt_lon"], row["shape_pt_lat"])
                todays[row["shape_id"]] += [(whole_number(row["shape_pt_sequence"]) or 0, point)]
        for name, run, template, calls in self._shapes.values():
            parts = [run_shape(self._problem, run)]
            if template:
                points = sorted(x for x in todays[template.trip.get("shape_id", "")] if x[1])
                shape, first, last = [x for _, x in points], *calls.positions[[0, -1], [0, 1]]
                parts.insert(0, self._along(calls.rows[: first + 1], shape))
                parts.append(self._along(calls.rows[last:], shape))
            way = np.round(np.vstack(parts), 6)
            moved = np.concatenate([[True], np.diff(way, axis=0).any(axis=1)])
            moved[-1] |= moved.sum() == 1
            for order, (lon, lat) in enumerate(way[moved].tolist(), 1):
                place = {"shape_pt_lat": f"{lat:.6f}", "shape_pt_lon": f"{lon:.6f}"}
                yield {"shape_id": name, **place, "shape_pt_sequence": str(order)}

    def _along(self, calls: Sequence[Record], shape: Sequence[object]) -> Floats:
        """The way through these calls: by the shape if it passes them, else straight."""
        points = np.array([x for call in calls if (x := self._stops.point(call["stop_id"]))])
        if len(points) < 2:
            return np.zeros((0, 2))
        if len(shape) < 2:
            return points
        plane = Plane(*points[0])
        line = plane.metres(shape)
        places, gaps = locate_in_order(plane.metres(points), line)
        is_near = gaps.max() <= _ON_THE_SHAPE_M
        return plane.degrees(stretch(line, places[0], places[-1])) if is_near else points
