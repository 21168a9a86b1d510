"""Which trip a bus may work after which, and what each such link costs."""

import numpy as np

from ..model.arrays import Bools, Floats, Ints, pair_keys
from .empty_runs import EmptyRuns
from .trips import NONE, Timetable

# A bus that would stand for longer than this goes out of service, and is not paid for meanwhile.
LONGEST_PAID_WAIT_S = 3600
# In choosing among schedules with the same fleet, a link costs its idle and empty seconds, with the
# empty ones counted again for their fuel, and these for a change of route that no bus makes today.
_CHANGE_OF_ROUTE_S, _UNUSUAL_TURN_S = 600, 60
# Of links that are about as good, today's own is taken.
_TODAYS_LINK_S = 180


class Links:
    """The links among some `trips` of a timetable, which are numbered here by their positions.

    A link needs the layover and the empty run, unless a bus makes it today in no more time.
    `forced` has the trip that must follow each, where the feed says that passengers stay aboard.

    A bus that begins its day with a trip comes from that trip's `home_depot`, and goes back there
    at night. `pull_in_km` is `[depot, trip]`. With no depots, those runs have no length.
    """

    def __init__(
        self, timetable: Timetable, trips: Ints, empty_runs: EmptyRuns, layover_s: float
    ) -> None:
        self.start, self.end = timetable.start[trips], timetable.end[trips]
        self.layover_s = layover_s
        termini, self.terminus = np.unique(timetable.terminus[trips], return_inverse=True)
        origins, self.origin = np.unique(timetable.origin[trips], return_inverse=True)
        self._km = empty_runs.km(termini, origins)
        self.drive_s, self._seconds = empty_runs.seconds(self._km), empty_runs.seconds

        self.has_depots = empty_runs.has_depots
        self._from_depot_km, self.pull_in_km = np.zeros((2, 1, len(trips)))
        if self.has_depots:
            outward, inward = empty_runs.depot_km()
            self._from_depot_km = outward[:, timetable.origin[trips]]
            self.pull_in_km = inward[:, timetable.terminus[trips]]
        self.home_depot = self._from_depot_km.argmin(axis=0)
        self.pull_out_km = self._from_depot_km.min(axis=0)
        self.nearest_depot = self.pull_in_km.argmin(axis=0)

        operation, position = timetable.operation, np.full(len(timetable), NONE)
        position[trips] = np.arange(len(trips))
        self.todays, self.forced = (
            self._successors(position[timetable.trip_pairs(pairs, looser)])
            for pairs, looser in ((operation.links, True), (operation.stay_aboard, False))
        )
        names, self._route = np.unique([timetable.routes[x] for x in trips], return_inverse=True)
        number = {name: index for index, name in enumerate(names.tolist())}
        self._turn_s = np.where(np.eye(len(names)), _UNUSUAL_TURN_S, _CHANGE_OF_ROUTE_S)
        for one, other, _ in operation.through_routes:
            if one in number and other in number:
                self._turn_s[number[one], number[other]] = 0

    def __len__(self) -> int:
        return len(self.start)

    def are_possible(self, first: Ints, second: Ints) -> Bools:
        """The arguments broadcast, here and below."""
        ready = self.end[first] + self.layover_s + self._drive_s(first, second)
        return (ready <= self.start[second]) | (self.todays[first] == second)

    def is_at_depot(self, first: Ints, second: Ints) -> Bools:
        """Whether the bus spends a long wait at the nearest depot, having time to get there."""
        between = self.start[second] - self.end[first]
        has_time = (
            sum(map(self._seconds, self._by_depot_km(first, second))) <= between - self.layover_s
        )
        return self.has_depots & has_time & self._is_long(first, second)

    def empty_legs_km(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """What the bus drives before it stands, and after."""
        direct = np.nan_to_num(self._km[self.terminus[first], self.origin[second]], posinf=0)
        if not self.has_depots:
            return np.zeros_like(direct), direct
        at_depot, (km_in, km_out) = (
            self.is_at_depot(first, second),
            self._by_depot_km(first, second),
        )
        return at_depot * km_in, np.where(at_depot, km_out, direct)

    def empty_km(self, first: Ints, second: Ints) -> Floats:
        return np.add(*self.empty_legs_km(first, second))

    def empty_seconds(self, first: Ints, second: Ints) -> Floats:
        if not self.has_depots:
            return self._drive_s(first, second)
        return np.add(*map(self._seconds, self.empty_legs_km(first, second)))

    def paid_seconds(self, first: Ints, second: Ints) -> Floats:
        """The time between the two trips, less a long wait."""
        between = self.start[second] - self.end[first]
        paid = self.empty_seconds(first, second) + self.layover_s
        return np.where(self._is_long(first, second), paid, between)

    def costs(self, first: Ints, second: Ints) -> Floats:
        """In seconds. A long wait costs as much as the longest that is paid."""
        between = self.start[second] - self.end[first]
        drive_s = np.minimum(self.empty_seconds(first, second), between)
        cost = np.minimum(between - drive_s, LONGEST_PAID_WAIT_S) + 2 * drive_s
        cost += self._turn_s[self._route[first], self._route[second]]
        return cost + _TODAYS_LINK_S * (self.todays[first] != second)

    def _is_long(self, first: Ints, second: Ints) -> Bools:
        standing_s = self.start[second] - self.end[first] - self._drive_s(first, second)
        return standing_s > max(LONGEST_PAID_WAIT_S, self.layover_s)

    def _by_depot_km(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        depot = self.nearest_depot[first]
        return self.pull_in_km[depot, first], self._from_depot_km[depot, second]

    def _drive_s(self, first: Ints, second: Ints) -> Floats:
        return self.drive_s.ravel()[
            pair_keys(self.terminus[first], self.origin[second], self.drive_s.shape[1])
        ]

    def _successors(self, pairs: Ints) -> Ints:
        """By trip, the one that follows it in these pairs, if that leaves after it has arrived."""
        pairs = pairs[(pairs != NONE).all(axis=1)]
        first, second = pairs[self.end[pairs[:, 0]] <= self.start[pairs[:, 1]]].T
        successors = np.full(len(self), NONE)
        successors[first] = second
        return successors
