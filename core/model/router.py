"""What the search and the editor need from a link table or from real streets."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import networkx as nx
from shapely.geometry import LineString

from .arrays import Floats, Ints
from .feedback import Feedback
from .line import Run
from .stops import Station, UnusedStop
from .street_names import StreetNames
from .street_set import StreetSet


class Walks(NamedTuple):
    """Pairs of different stations within walking reach, each listed both ways."""

    origins: Ints
    destinations: Ints
    metres: Floats


class RoadTime(NamedTuple):
    """The time to drive one hop, leaving out the dwell at stops.

    `usual_seconds` is the whole hop at the running speeds of its roads' classes and limits.
    `set_share` of its length is on roads whose speed the planner has set. That share takes
    `set_seconds` at those speeds, and makes up `usual_seconds_of_set` of `usual_seconds`.
    """

    usual_seconds: float
    set_share: float
    set_seconds: float
    usual_seconds_of_set: float


class Router(Protocol):
    """Turns a choice of stations into runs that a bus can drive."""

    # The stops that no line can call at, each with the reason.
    unused_stops: tuple[UnusedStop, ...]
    street_names: StreetNames | None

    @property
    def follows_roads(self) -> bool:
        """Whether runs are shaped and measured by roads, and not by a table of links."""

    @property
    def has_set_speeds(self) -> bool:
        """Whether the planner has set the speed of any road."""

    @property
    def cut_off_roads(self) -> tuple[LineString, ...]:
        """Roads, in degrees, that a bus may use but cannot both reach and leave."""

    @property
    def stations(self) -> tuple[Station, ...]: ...

    @property
    def graph(self) -> nx.DiGraph:
        """The neighbour graph over station indices: strongly connected, every link both ways.

        A link has `length_km` and `geometry`, a shapely line in degrees or None.
        """

    @property
    def mirrored(self) -> bool:
        """Whether a line follows neighbour links and returns by the same stations."""

    def route(self, via: Sequence[int]) -> tuple[Run, Run] | None:
        """The outward and return runs of a line through `via`, or None if there is no such line.

        The outward run calls at every station of `via` in order, and at those that it passes in
        between. `via` need not be neighbours. The return joins the same two terminals.
        """

    def hops(self) -> list[Run]:
        """Runs of one hop that a line may make: the best few from each side of each stop."""

    def timed(self, run: Run) -> Run:
        """A run that was pieced together, with the hop times that `route` would give it."""

    def avoiding(
        self, closed: StreetSet | None, usual: StreetSet | None, feedback: Feedback
    ) -> "Router":
        """A router whose lines go round `closed` streets if they can, and prefer `usual` ones."""

    def run_through(self, stations: Sequence[int]) -> Run:
        """The run that calls at exactly these stations. Raises InputError if none can."""

    def match(
        self, stop_ids: Sequence[str], runs_today: bool = False, closed: StreetSet | None = None
    ) -> Run:
        """The run that calls at exactly these stops. Raises InputError if none can.

        One that `runs_today` is not held to turn bans: the map often omits that buses are exempt.
        It goes round `closed` streets wherever it can.
        """

    def road_time(self, shape: Floats) -> RoadTime | None:
        """The time along one hop's (lon, lat) rows, on or near the roads; None with no roads."""

    def can_drive(self, shape: Floats) -> bool:
        """Whether (lon, lat) rows follow roads that a bus may use in that direction."""

    def direct_km(self, origin: int, destination: int) -> float:
        """The length of the direct drive between two stations, which detours are measured by."""

    def walks(self, limit_m: float) -> Walks:
        """The walks of at most `limit_m`."""
