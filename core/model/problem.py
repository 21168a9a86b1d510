"""All that scoring needs to know about a town."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from .arrays import Floats, Ints
from .counts import CountSet
from .currency import Currency
from .gravity import Gravity
from .limits import Limits
from .operation import Operation
from .pair_times import MOST_PAIRS, TimedPairs
from .periods import Period
from .place_names import NamesInText
from .router import Walks
from .scored_destinations import ScoredDestinations
from .settings import Settings
from .stops import Depot, Station, UnusedStop
from .street_names import StreetNames
from .timetable_totals import TimetableTotals
from .vocabulary import Vocabulary
from .week import Week
from .zones import Zones

# A guess at a day's calls at a station, for a town with no timetable yet.
_USUAL_CALLS_A_STATION = 60


@dataclass(frozen=True, eq=False)
class Demand:
    """A day's trips, as `trips[origin, destination]` by station index, with a zero diagonal.

    `description` says where they came from, for the report. `lost_trips` were in the input but
    are not in the matrix; the warnings say why.

    `parts` are the same trips by the table's own labels for periods, such as "AM peak", and add up
    to `trips`. It is empty if the table has no periods. Each look-up may build its matrix anew,
    so take one at a time. `by_period` has them gathered into the problem's periods, as sparse
    matrices. `gravity` is the estimate that all or most of the trips come from.
    """

    trips: Floats
    estimated: bool = False
    description: str = ""
    lost_trips: float = 0.0
    parts: Mapping[str, Floats] = field(default_factory=dict)
    by_period: tuple[Any, ...] = ()
    gravity: Gravity | None = field(default=None, kw_only=True)


class FeedRoute(NamedTuple):
    """A route that the feed lists, be it off the map or not running. `colour` may be blank."""

    name: str
    colour: str


@dataclass(frozen=True, eq=False)
class Problem:
    """Stations, demand and settings. `crs` is the WKT of the stop layer's CRS, for output.

    `periods` are those in which people travel; with none, the day is the paper's flat one.
    Stations that only background lines serve come after the router's. `zones` play no part in
    scoring: they say whom a network serves.

    `earlier_model` marks a result that release 0.2 stored. Its figures are by mean headways and a
    mean fleet, and a network must be scored anew before it can be compared or changed.
    """

    stations: tuple[Station, ...]
    demand: Demand
    walks: Walks
    settings: Settings
    unused_stops: tuple[UnusedStop, ...] = ()
    crs: str = ""
    periods: tuple[Period, ...] = ()
    timetable: TimetableTotals | None = None
    limits: Limits = field(default_factory=Limits)
    zones: Zones | None = None
    counts: tuple[CountSet, ...] = field(default=(), kw_only=True)
    street_names: StreetNames | None = None
    feed_routes: tuple[FeedRoute, ...] = ()
    operation: Operation = field(default_factory=Operation)
    earlier_model: bool = False
    week: Week | None = None
    depots: tuple[Depot, ...] = ()

    @property
    def trips(self) -> float:
        return float(self.demand.trips.sum())

    @property
    def service_hours(self) -> float:
        return sum(period.minutes for period in self.periods) / 60 or self.settings.service_hours

    @property
    def layover_s(self) -> float:
        """The least time between two trips of a bus: the setting, else that of today's blocks."""
        learnt, settings = self.operation.layover_s, self.settings
        if learnt is None or not settings.is_default("layover_min"):
            return settings.layover_min * 60
        return learnt

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """Rewords text for what is carried."""
        own = Vocabulary(self.settings.carries == "freight").keeping(self._place_names)
        return own.keeping(vehicle.name for vehicle in self.settings.vehicles)

    @property
    def currency(self) -> Currency:
        """The setting, else that of the feed's fares, else none."""
        return Currency(self.settings.currency or (self.week.currency if self.week else ""))

    @property
    def cost_unit(self) -> str:
        return "km of line" if self.settings.cost == "length" else self.currency.per("day")

    def cost_text(self, cost: float, signed: bool = False) -> str:
        """A network's cost, or a change in it, such as "$1,234 a day"."""
        if self.settings.cost == "length":
            return f"{Currency().amount(cost, signed)} km of line"
        return f"{self.currency.amount(cost, signed)} a day"

    @cached_property
    def tidy(self) -> NamesInText:
        """Tidies the names of these stops where they stand in a sentence."""
        return NamesInText(self._place_names)

    @property
    def _place_names(self) -> list[str]:
        return [name for s in self.stations for name in (s.name, *(x.name for x in s.stops))]

    @cached_property
    def destinations(self) -> Ints:
        """The stations at which some trip ends."""
        return np.flatnonzero(self.demand.trips.any(axis=0))

    @cached_property
    def timed_pairs(self) -> TimedPairs:
        """The pairs whose times are kept. A limit on what any trip may lose needs them all."""
        most = MOST_PAIRS if self.settings.max_loss_min is None else None
        ids, sample = [station.id for station in self.stations], self.scored_destinations
        if not sample.is_sample:
            return TimedPairs.of(self.demand.trips, ids, most)
        trips = self.demand.trips * sample.factors(slice(None))
        return TimedPairs.of(trips, ids, most)._replace(is_sample=True)

    @cached_property
    def scored_destinations(self) -> ScoredDestinations:
        """All, bar in a metropolis that is timed by the clock and has no limit on losses."""
        if not self.by_clock or self.settings.max_loss_min is not None:
            return ScoredDestinations(self.destinations)
        calls = sum(run.departures.size for run in self.operation.runs)
        calls = max(calls, _USUAL_CALLS_A_STATION * len(self.stations))
        return ScoredDestinations.of(self.demand.trips, self.stations, calls)

    @property
    def by_clock(self) -> bool:
        """Whether passengers are timed by the timetable, and not by headways."""
        return bool(self.periods) and self.operation.by_clock and not self.earlier_model

    def counted_boardings(self, by: Literal["route", "stop"]) -> dict[str, float]:
        """A day's boardings by a route's name or a station's id. One with no count is left out."""
        return {
            key: count
            for own in self.counts
            if (own.by, own.measure) == (by, "boardings")
            for key, count in zip(own.ids, own.counted, strict=True)
        }

    def period_trips(self, period: int, destinations: Ints) -> Floats:
        """The trips of one period, as `[origin, destination]`."""
        if self.demand.by_period:
            return self.demand.by_period[period][:, destinations].toarray()
        return self.demand.trips[:, destinations] * self.periods[period].trip_share

    @property
    def load_scale(self) -> float:
        """What a period's load is multiplied by to size a line: 1, unless a peak factor applies."""
        if self.settings.peak_factor is None and self.settings.periods:
            return 1.0
        busiest = max(period.trip_share / period.minutes for period in self.periods)
        return self.settings.flat_peak_factor / (busiest * self.service_hours * 60)

    @property
    def has_geometry(self) -> bool:
        return all(station.point is not None for station in self.stations)
