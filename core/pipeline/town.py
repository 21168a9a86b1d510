"""The stations, periods and running times of a run, with today's network if there is a feed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..demand.counts.feed_keys import FeedKeys
from ..model.design_basis import DesignBasis
from ..model.feedback import Feedback
from ..model.line import Network, Role
from ..model.operation import Operation, RoadLinks
from ..model.periods import Period
from ..model.problem import Demand, FeedRoute, Problem
from ..model.records import Inputs, Table
from ..model.router import Router
from ..model.settings import Settings
from ..model.stops import Station, UnusedStop
from ..model.timetable_totals import TimetableTotals
from ..model.week import Week
from ..reading.gtfs.feed import Feed, Route
from ..today.day_profile import resolve_periods
from ..today.from_feed.flat_network import todays_network
from ..today.from_feed.other_modes import walks_with
from ..today.from_feed.scheduled_network import scheduled_network
from ..today.from_lines.given_lines import read_lines
from ..today.from_lines.given_timetables import Day, with_timetables
from ..today.running_times import RunningTimes
from ..today.timed_router import TimedRouter
from .line_tables import warn_of_unread, with_field_names

# With a smaller share of its trips at exact times, a town is scored by its headways.
_LEAST_SHARE_WITH_TIMES = 0.1


@dataclass(frozen=True, eq=False)
class Town:
    """All that a problem needs bar the demand. `today` is the feed's network, or is empty."""

    untimed_router: Router
    settings: Settings
    stations: tuple[Station, ...]
    periods: tuple[Period, ...]
    running_times: RunningTimes | None
    today: Network = ()
    timetable: TimetableTotals | None = None
    given: Network = ()
    feed_routes: tuple[FeedRoute, ...] = ()
    operation: Operation = field(default_factory=Operation)
    feed_keys: FeedKeys = field(default_factory=FeedKeys)
    routes: Mapping[Route, tuple[str, Role]] = field(default_factory=dict)
    week: Week | None = None
    basis: DesignBasis | None = None

    @property
    def parts(self) -> list[object]:
        """All that it holds bar the settings."""
        return [part for name, part in vars(self).items() if name != "settings"]

    @property
    def router(self) -> Router:
        """The router for new lines, which gives them their running times."""
        router, times = self.untimed_router, self.running_times
        return TimedRouter(router, times.timed) if times else router

    @property
    def unused_stops(self) -> tuple[UnusedStop, ...]:
        """The stops that no bus can call at, bar those that a tram or a train does."""
        used = {stop.id for station in self.stations for stop in station.stops}
        return tuple(item for item in self.untimed_router.unused_stops if item.stop.id not in used)

    def problem(self, demand: Demand, crs: str = "") -> Problem:
        return Problem(
            stations=self.stations,
            demand=demand,
            walks=walks_with(self.untimed_router, self.stations, self.settings.walk_m),
            settings=self.settings,
            unused_stops=self.unused_stops,
            crs=crs,
            periods=self.periods,
            timetable=self.timetable,
            street_names=self.untimed_router.street_names,
            feed_routes=self.feed_routes,
            operation=replace(self.operation, roads=self._roads(), by_clock=self._has_times()),
            week=self.week,
        )

    def _roads(self) -> RoadLinks | None:
        if not self.periods:
            return None
        links = np.array(list(self.untimed_router.graph.edges(data="length_km"))).reshape(-1, 3)
        return RoadLinks(links[:, 0].astype(np.int64), links[:, 1].astype(np.int64), links[:, 2])

    def _has_times(self) -> bool:
        """Whether passengers can be timed by the clock: not if the lines promise only headways."""
        regular = [line for line in self.today or self.given if line.role == "regular"]
        exact = [line for line in regular if line.scheduled and line.exact_times]
        trips, all_trips = (sum(x.timetable_trips or 1 for x in some) for some in (exact, regular))
        return trips >= _LEAST_SHARE_WITH_TIMES * all_trips

    def with_lines(self, inputs: Inputs, feedback: Feedback) -> "Town":
        """The town with the planner's own lines as `given`, at its running times.

        With no feed, the departures and running times that they list shape the day.
        """
        if inputs.lines is None:
            return self
        settings, router, source = self.settings, self.untimed_router, inputs.lines
        if isinstance(source, Table):
            source = with_field_names(source)
        if not self.periods:
            read = read_lines(
                source, router, inputs.fields, settings, feedback, (), inputs.carry_over
            )
            warn_of_unread(source.source, read, feedback)
            return replace(self, given=read.lines)
        # A layer's trips a day become a headway over the hours of these periods.
        hours = sum(period.minutes for period in self.periods) / 60
        over_periods = settings.adjusted(service_hours=hours)
        read = read_lines(
            source, router, inputs.fields, over_periods, feedback, self.today, inputs.carry_over
        )
        warn_of_unread(source.source, read, feedback)
        day = Day(self.periods, self.running_times, self.today)
        pairs = list(zip(read.lines, read.services, strict=True))
        given, day = with_timetables(pairs, source.source, day, router, settings, feedback)
        return replace(self, given=given, periods=day.periods, running_times=day.running_times)


def build_town(feed: Feed | None, router: Router, settings: Settings, feedback: Feedback) -> Town:
    is_timed = settings.running_times == "timetable"
    routes = tuple(FeedRoute(route.name, route.colour) for route in feed.routes) if feed else ()
    if feed and settings.by_periods:
        today = scheduled_network(feed, router, settings, feedback)
        times = today.running_times if is_timed else None
        return Town(
            router,
            settings,
            today.stations,
            today.periods,
            times,
            today.lines,
            today.totals,
            feed_routes=routes,
            operation=today.operation,
            routes=today.routes,
            basis=feed.basis,
            feed_keys=FeedKeys.of(feed),
        )
    return Town(
        router,
        settings,
        router.stations,
        resolve_periods(settings),
        RunningTimes(router, settings) if is_timed else None,
        todays_network(feed, router, settings, feedback) if feed else (),
        feed_routes=routes,
        feed_keys=FeedKeys.of(feed),
    )
