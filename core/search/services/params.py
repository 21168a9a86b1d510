"""What the search over services may change, and its tuning."""

from dataclasses import dataclass
from typing import NamedTuple

from ..checked_params import CheckedParams, count, number, positive, share


class Scope(NamedTuple):
    """Minutes may always change. If there are `routes`, only those may change at all."""

    ways: bool = True
    headways: bool = True
    routes: frozenset[str] | None = None


MINUTES_ONLY, HEADWAYS_AND_MINUTES = Scope(ways=False, headways=False), Scope(ways=False)


@dataclass(frozen=True)
class TimetableParams(CheckedParams):
    #: Starts and destinations in the sample from which a turn proposes, which is new each time.
    proposing_starts: int = count(4000)
    proposing_destinations: int = count(40)
    #: The same for the sample on which proposals are checked, which lasts for a cycle.
    checking_starts: int = count(20_000)
    checking_destinations: int = count(128)
    #: A town has no more starts than this for each station in the second sample.
    starts_a_station: int = count(60)
    #: Other ways that are priced in one turn, and the drafts that may be made to find them.
    ways_a_turn: int = count(14)
    drafts_a_turn: int = count(120)
    #: A turn's ways have at most so many stations besides those of the route.
    most_new_stations: int = count(90)
    #: The proposals of a turn are checked until one is good, up to so many.
    checks_a_turn: int = count(2)
    #: The shares of turns that add a route, and that make one of two.
    add_share: float = share(0.04)
    merge_share: float = share(0.08)
    #: Minutes to spare in a change of bus, unless today's buses wait for each other there.
    slack_min: float = number(1)
    #: The share of a route's part of all passenger time that changing today's route must save.
    least_gain: float = share(0.004)
    #: Prices within the limits are gone, and are whole, with so many turns left for each route.
    fading_turns: tuple[float, ...] = number((1.0, 4.0))
    #: Until they fade, they leave room for this share of a mean route's hours, and these buses.
    room: float = number(0.6)
    room_buses: float = number(0.7)
    #: A network that starts beyond a limit is eased within it over this share of the run.
    easing_share: float = positive(0.5, most=1)
    #: Each round multiplies them by a random factor with this logarithmic spread.
    price_noise: float = number(0.5)
    #: A route may move to quite other minutes at a loss of about this share of its part of all
    #: passenger time, so that others can follow. That cools with the turns left for each route.
    temperature: float = number(0.06)
    cooling_turns: tuple[float, ...] = number((4.0, 20.0))
    #: How far a price moves while each route has one turn, as a share of a bus-hour's worth.
    steering_rate: float = positive(0.5)
    #: How often a last network that misses a limit is mended and scored again.
    mendings: int = count(4, least=0)
    #: With a limit on evaluations, each mending may take so many turns for each route.
    mending_turns: int = count(2)
    #: The turns of a round in a run that must repeat on any machine.
    repeatable_turns: int = count(2)
    #: With so many routes for each worker, it takes two turns in a round.
    routes_for_two_turns: int = count(12)
