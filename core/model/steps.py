"""An ordered programme of small changes from today's network."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

StepKind: TypeAlias = Literal[
    "retime",
    "headways",
    "add",
    "withdraw",
    "reroute",
    "extend",
    "shorten",
    "join",
    "split",
    "branch",
]


@dataclass(frozen=True)
class Step:
    """One change. `id` stands for the same change in any run on the same town.

    `routes` are those whose way changes, by their names before the step, and `new_routes` are
    names that it brings in. `retimed` routes change only their times.

    Against the network before it, `losing_trips` a day take over five minutes longer, most of
    them from `losing_stations`, and `lost_stations` are left with no bus. Against today's,
    `losing_trips_in_all` do.

    `title` and `details` say what the `sentence` does, as a heading and a few short lines.
    `counted_riders` board today at the stops that a route leaves, if boardings were counted.
    `present_riders_hours` are added each day to the trips between stops that gain no bus by it.
    """

    id: str
    kind: StepKind
    sentence: str
    routes: tuple[str, ...] = ()
    new_routes: tuple[str, ...] = ()
    retimed: tuple[str, ...] = ()
    losing_trips: float = 0.0
    losing_stations: tuple[int, ...] = ()
    lost_stations: tuple[int, ...] = ()
    title: str = ""
    details: tuple[str, ...] = ()
    counted_riders: float | None = None
    present_riders_hours: float | None = None
    losing_trips_in_all: float | None = None


@dataclass(frozen=True)
class Redesign:
    """A full redesign's figures, for scale. It was `given`, or else searched for with the steps.

    `today_hours` are today's passenger hours in the run that made it.
    """

    cost: float
    passenger_hours: float
    today_hours: float
    seconds: float
    given: bool


@dataclass(frozen=True)
class Programme:
    """The steps of a result. Its `networks` are today's and then the one after each step.

    The first step is better minutes alone, or else new headways, unless neither gains anything or
    both were rejected. At most `changes` follow it, and `ending` says why there are fewer.

    If there are stations `to_serve`, the steps are other ways to bring a bus to those, the cheapest
    first, and each of them starts from today's network.
    """

    steps: tuple[Step, ...]
    changes: int
    rejected: tuple[str, ...] = ()
    redesign: Redesign | None = None
    ending: str = ""
    to_serve: tuple[int, ...] = ()

    def network_before(self, index: int) -> int:
        """The index among the networks of the one that the step at this index changes."""
        return 0 if self.to_serve else index

    def number(self, index: int) -> int:
        """What the step at this index is called: 0 for a first one that changes only times."""
        return index + (self.steps[0].kind not in ("retime", "headways"))
