"""A router whose runs come with their hop times."""

from collections.abc import Callable, Sequence

from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.line import Run
from ..model.router import RoadTime, Router, Walks
from ..model.street_set import StreetSet


class TimedRouter:
    """See `Router`."""

    def __init__(self, router: Router, timed: Callable[[Run], Run]) -> None:
        self._router, self._timed = router, timed
        self.stations, self.graph, self.mirrored = router.stations, router.graph, router.mirrored
        self.unused_stops, self.cut_off_roads = router.unused_stops, router.cut_off_roads
        self.follows_roads, self.has_set_speeds = router.follows_roads, router.has_set_speeds
        self.street_names = router.street_names

    def route(self, via: Sequence[int]) -> tuple[Run, Run] | None:
        runs = self._router.route(via)
        return runs and (self._timed(runs[0]), self._timed(runs[1]))

    def hops(self) -> list[Run]:
        return list(map(self._timed, self._router.hops()))

    def timed(self, run: Run) -> Run:
        return self._timed(self._router.timed(run))

    def avoiding(
        self, closed: StreetSet | None, usual: StreetSet | None, feedback: Feedback
    ) -> "TimedRouter":
        return TimedRouter(self._router.avoiding(closed, usual, feedback), self._timed)

    def run_through(self, stations: Sequence[int]) -> Run:
        return self._timed(self._router.run_through(stations))

    def match(
        self, stop_ids: Sequence[str], runs_today: bool = False, closed: StreetSet | None = None
    ) -> Run:
        return self._timed(self._router.match(stop_ids, runs_today, closed))

    def road_time(self, shape: Floats) -> RoadTime | None:
        return self._router.road_time(shape)

    def can_drive(self, shape: Floats) -> bool:
        return self._router.can_drive(shape)

    def direct_km(self, origin: int, destination: int) -> float:
        return self._router.direct_km(origin, destination)

    def walks(self, limit_m: float) -> Walks:
        return self._router.walks(limit_m)
