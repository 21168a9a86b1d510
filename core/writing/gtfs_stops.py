"""The feed's stop for each of the model's, and the name by which a bus is signed for a place."""

from collections.abc import Collection, Iterable
from datetime import date

import numpy as np

from ..model.feedback import Feedback
from ..model.line import Line, Run
from ..model.plane import Plane
from ..model.problem import Problem
from ..model.stops import LonLat, Stop
from ..reading.gtfs.feed import Feed
from ..reading.gtfs.whole_feeds import Record, WholeFeeds
from ..timetable.empty_runs import BAYS_M
from ..today.from_feed.stop_matching import place_stops
from .gtfs_calendar import free_id


class FeedStops:
    """`stations` has the station of each of the feed's stops on the map. `added` are new rows."""

    def __init__(self, problem: Problem, feeds: WholeFeeds, lines: Iterable[Line]) -> None:
        self._problem, self._stops = problem, feeds.stops
        self._plane = Plane.around([station.point for station in problem.stations])
        kinds = {row["stop_id"]: row.get("location_type") for row in feeds.records("stops")}
        own = {key: stop for key, stop in feeds.stops.items() if kinds[key] in (None, "", "0")}
        feed = Feed("", date.min, own, (), {})
        placed = place_stops(feed, problem.stations, self._plane, Feedback()) if own else {}
        self.stations = {key: call.station for key, call in placed.items()}
        namesakes_last = sorted(placed, key=lambda key: key == placed[key].platform)
        self._ids = {placed[key].platform: key for key in namesakes_last}
        self._taken, self._points = set(kinds), {key: x.point for key, x in feeds.stops.items()}
        self.added: list[Record] = []
        runs = [run for line in lines for run in line.runs]
        self._boarded = list({x.id: x for run in runs for x in self._platforms(run)[:-1]}.values())
        self._boarded_at = self._plane.metres([stop.point for stop in self._boarded])

    def ids(self, run: Run) -> list[str]:
        """The stop_id of each call. A stop that the feed lacks is added to it."""
        stops = self._platforms(run)
        for stop, station in zip(stops, run.stations, strict=True):
            if stop.id not in self._ids:
                key = self._ids[stop.id] = free_id(one_line(stop.id), self._taken)
                self._taken.add(key)
                self.stations[key] = station
                lon, lat = self._points[key] = stop.point or (0, 0)
                place = {"stop_lat": f"{lat:.7f}", "stop_lon": f"{lon:.7f}"}
                self.added.append({"stop_id": key, "stop_name": self._name(stop), **place})
        return [self._ids[stop.id] for stop in stops]

    def served_at(self, stations: Collection[int]) -> list[str]:
        return sorted(key for key, station in self.stations.items() if station in stations)

    def with_parent(self, key: str) -> list[str]:
        """The ids by which a rule may name the stop."""
        parent = self._stops[key].parent if key in self._stops else ""
        return [key, parent] if parent else [key]

    def point(self, key: str) -> LonLat | None:
        return self._points.get(key)

    def metres(self, key: str) -> tuple[float, float]:
        x, y = self._plane.metres(self._points.get(key, (0, 0)))[0].tolist()
        return x, y

    def destination(self, run: Run) -> str:
        """The last stop, or a loop's farthest. A bay for arrivals goes by where people board."""
        stops = self._platforms(run)
        places = self._plane.metres([stop.point for stop in stops])
        from_start = np.hypot(*(places - places[0]).T)
        call = int(from_start.argmax()) if from_start[-1] <= BAYS_M else -1
        apart = np.hypot(*(self._boarded_at - places[call]).T)
        return self._name(self._boarded[apart.argmin()] if apart.min() <= BAYS_M else stops[call])

    def _name(self, stop: Stop) -> str:
        """That of its parent station, if it has one."""
        own = self._stops.get(self._ids.get(stop.id, ""))
        parent = own and self._stops.get(own.parent)
        return one_line(parent.name if parent else stop.name) or one_line(stop.id)

    def _platforms(self, run: Run) -> list[Stop]:
        """The stop used at each call: the run's own platform, else the station's first."""
        stops = []
        for call, index in enumerate(run.stations):
            placed = [x for x in self._problem.stations[index].stops if x.point is not None]
            named = run.platforms[call] if run.platforms else None
            stops.append(next((stop for stop in placed if stop.id == named), placed[0]))
        return stops


def one_line(value: str) -> str:
    """GTFS allows no tab or line break in a value. All else stays as typed, quoted as CSV."""
    return " ".join(value.replace("\t", " ").replace("\ufffd", "?").splitlines()).strip()
