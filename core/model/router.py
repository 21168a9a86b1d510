"""What the search and the editor need from a link table or from real streets."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import networkx as nx

from .arrays import Floats, Ints
from .line import Run
from .stops import Station


class Walks(NamedTuple):
    """Pairs of different stations within walking reach, each listed both ways."""

    origins: Ints
    destinations: Ints
    metres: Floats


class Router(Protocol):
    """Turns a choice of stations into runs that a bus can drive."""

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

    def run_through(self, stations: Sequence[int]) -> Run:
        """The run that calls at exactly these stations. Raises InputError if none can."""

    def direct_km(self, origin: int, destination: int) -> float:
        """The length of the direct drive between two stations, which detours are measured by."""

    def walks(self, limit_m: float) -> Walks:
        """The walks of at most `limit_m`."""
