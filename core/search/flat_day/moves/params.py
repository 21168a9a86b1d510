"""How often each move is chosen, and how far it reaches.

A `_weight` is a move's relative frequency, and 0 turns it off. A `_bias` is the power to which a
uniform draw is raised: above 1, it favours the small or the near.
"""

from dataclasses import dataclass, fields

from ...checked_params import CheckedParams, count, number, positive, share


@dataclass(frozen=True)
class WeightedMoves(CheckedParams):
    def __post_init__(self) -> None:
        super().__post_init__()
        weights = [getattr(self, f.name) for f in fields(self) if f.name.endswith("_weight")]
        self.require(any(weights), "some move must have a weight above 0")


@dataclass(frozen=True)
class PathMoveParams(WeightedMoves):
    """Moves on a line of links. Lengths are in stations."""

    extend_weight: int = count(2, least=0)
    trim_weight: int = count(2, least=0)
    slide_weight: int = count(2, least=0)
    regrow_weight: int = count(5, least=0)
    reroute_weight: int = count(8, least=0)
    rotate_weight: int = count(1, least=0)
    #: The longest extension and slide.
    extend_steps: int = count(3)
    slide_steps: int = count(4)
    #: Towards short extensions, trims, slides and regrowths.
    size_bias: float = positive(3)
    #: Towards the shortest link, as a path grows.
    short_link_bias: float = positive(1.5)
    #: A regrown end is longer than the old one by one of these, drawn evenly.
    regrow_changes: tuple[int, ...] = number((-1, 0, 0, 0, 1), least=-1, whole=True)
    #: A detour passes one of these numbers of new stations, drawn evenly.
    detour_lengths: tuple[int, ...] = number((0, 1, 1, 1, 2, 2, 3), whole=True)
    #: A detour rejoins the line within its own length plus this.
    rejoin_window: int = count(5)
    #: The chance of cutting an end back to a terminal, rather than leading it on to one.
    cut_to_terminal_chance: float = share(0.3)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(
            bool(self.regrow_changes and self.detour_lengths),
            "regrow_changes and detour_lengths must not be empty",
        )


@dataclass(frozen=True)
class StreetMoveParams(WeightedMoves):
    """Moves on a line held as waypoints. `_steps` bound random walks on the neighbour graph."""

    extend_weight: int = count(5, least=0)
    trim_weight: int = count(3, least=0)
    turn_end_weight: int = count(4, least=0)
    bend_weight: int = count(5, least=0)
    shift_weight: int = count(2, least=0)
    straighten_weight: int = count(3, least=0)
    reverse_weight: int = count(1, least=0)
    extend_steps: int = count(10)
    #: A turned end goes onward from the cut, or else to a station near the old end.
    turn_onward_steps: int = count(14)
    turn_nearby_steps: int = count(6)
    bend_steps: int = count(4)
    shift_steps: int = count(3)
    #: Towards short onward walks.
    onward_bias: float = positive(2)
    #: An extension heads away from the station this many calls from the end.
    heading_calls: int = count(6)
    #: The most of a line that a trim cuts off, and the bias towards less.
    trim_share: float = share(0.6)
    trim_bias: float = positive(3)
    #: A bend replaces up to this many calls on each side.
    bend_calls: int = count(8)
    #: The chance that a bend sets no waypoints where it leaves and rejoins the old course.
    free_bend_chance: float = share(0.6)
    #: A line's end is led on to one of this many nearest terminals, with a bias to the nearest.
    terminal_choices: int = count(3)
    terminal_bias: float = positive(2)


@dataclass(frozen=True)
class ExchangeParams(CheckedParams):
    """Moves on two lines. Those that are neither splits nor joins are trades."""

    #: The chance of a split, and equally of a join.
    split_chance: float = number(0.27, most=0.5)
    #: The same where the number of lines is fixed, and so they seldom pay.
    fixed_count_split_chance: float = number(0.08, most=0.5)
    #: Trades drawn in search of one that keeps `stops_per_line`.
    trade_tries: int = count(6)
    #: The chance that a trade hands an end over, rather than swapping parts.
    graft_chance: float = share(0.25)
    #: The chance that a swap is of the lines' ends, rather than their middles.
    end_swap_chance: float = share(0.7)


@dataclass(frozen=True)
class NetworkMoveParams(CheckedParams):
    """Moves that add, delete or retime lines."""

    #: The chance that a change of one line adds a line; failing that, that it deletes one.
    add_chance: float = share(0.3)
    delete_chance: float = share(0.15)
    #: A pruning deletes up to one line in so many, with a bias towards fewer.
    lines_per_pruned: float = positive(8)
    prune_bias: float = positive(2)
    #: It examines this many of the weakest lines for each that it may delete.
    prune_candidates: int = count(3)
    #: A retiming covers one of these shares of the lines, drawn evenly.
    retime_shares: tuple[float, ...] = share((0.2, 0.5, 1))

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(bool(self.retime_shares), "retime_shares must not be empty")


@dataclass(frozen=True)
class MoveParams(CheckedParams):
    """The whole neighbourhood."""

    #: The chance that a change to a line is to its headway, where that may vary.
    headway_chance: float = share(0.1)
    #: The chance that it diverts the line to an uncovered station, where there is one.
    divert_chance: float = share(0.3)
    #: Trips drawn from the demand at the start, among which new lines find their ends.
    trips_drawn: int = count(20_000)
    path: PathMoveParams = PathMoveParams()
    street: StreetMoveParams = StreetMoveParams()
    exchange: ExchangeParams = ExchangeParams()
    network: NetworkMoveParams = NetworkMoveParams()

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(
            self.headway_chance + self.divert_chance <= 1,
            "headway_chance and divert_chance must add up to at most 1",
        )
