"""The tuning of the search on streets."""

from dataclasses import dataclass

from ...checked_params import CheckedParams, count, number, positive, share
from ..moves.params import WeightedMoves
from ..objective import ObjectiveParams

_STEERING = ObjectiveParams(
    steering_rate=100, steering_step=0.2, limit_stiffness=0.2, steering_sensitivity=5
)


@dataclass(frozen=True)
class ReshapingParams(WeightedMoves):
    """Splices of one line. `_steps` bound random walks on the neighbour graph."""

    borrow_end_weight: int = count(4, least=0)
    borrow_stretch_weight: int = count(3, least=0)
    new_end_weight: int = count(4, least=0)
    new_stretch_weight: int = count(3, least=0)
    trim_weight: int = count(2, least=0)
    #: The chance that a move instead draws the whole line anew, through changed waypoints.
    redraw_chance: float = share(0.2)
    #: Those are its stations that lie about this far off the straight line between others.
    corner_m: float = positive(250)
    #: Other lines drawn in search of one that can be spliced in.
    donors_tried: int = count(4)
    #: The chance that a new end is where some trip goes, and not near the old end.
    far_end_chance: float = share(0.2)
    end_steps: int = count(14)
    #: The way to a new end may leave the line up to this many calls before it comes nearest.
    end_calls: int = count(16)
    #: The chance that a new stretch is the direct drive, and not one past a station nearby.
    direct_chance: float = share(0.5)
    stretch_steps: int = count(5)
    #: Such a detour replaces up to this many calls on each side.
    stretch_calls: int = count(8)
    #: The power to which a uniform draw is raised, to favour short trims.
    trim_bias: float = positive(2.5)


@dataclass(frozen=True)
class DescentParams(CheckedParams):
    """How changes are proposed and checked. Falls and rises are shares of the objective."""

    #: A smaller town is annealed, as its exact scoring is quick enough to guide every move.
    least_stations: int = count(150)
    #: The share of each wait that is for rival lines at unrelated minutes, in a day of periods.
    random_phase: float = share(1.0)
    #: Destinations in each round's sample, as a phase opens and as it ends.
    first_sample: int = count(128)
    last_sample: int = count(192)
    #: Destinations in the fixed sample on which each round is checked.
    validation_sample: int = count(512)
    #: On a flat day, the share of the run for scoring networks exactly, and the share of a phase
    #: from which each one is.
    exact_share: float = share(0.07)
    exact_from_share: float = share(0.9)
    #: A line's load is taken to rise with its frequency by this power.
    load_elasticity: float = positive(0.7)
    #: The share of the cost of a line's load that full rivals would bear in its place.
    displaced_share: float = share(0.9)
    #: Moves tried on one line in a turn, and on a pair.
    moves_on_a_line: int = count(14)
    moves_on_a_pair: int = count(4)
    #: Changes to other lines that may be made for the stations which one line leaves.
    repairs: int = count(5, least=0)
    #: The share of turns that only retime or withdraw a line. In the first rounds, all do.
    retime_share: float = share(0.2)
    retiming_rounds: int = count(2, least=0)
    #: The shares of the other turns that add a line, swap the ends of two, and hand stations over
    #: to others. The rest reshape a line.
    add_share: float = share(0.06)
    exchange_share: float = share(0.15)
    hand_over_share: float = share(0.2)
    #: The chance that the line which hands stations over is withdrawn, and not reshaped.
    withdraw_chance: float = share(0.4)
    #: A round gives each line at most this many turns, and ends sooner once it has taken this
    #: many times as long as its assignments did.
    turns_a_line: int = count(3)
    round_length: float = positive(4)
    #: The share of the run for the budget, where the whole front is wanted too.
    limits_share: float = share(0.85)
    #: The fewest rounds in a run.
    least_rounds: int = count(40)
    #: A change must be expected to bring this fall, divided by the number of lines.
    least_fall: float = number(4e-4)
    #: As a phase opens, a change may instead bring a rise of about this, divided likewise.
    temperature: float = number(0.025)
    #: It cools to nothing over this share of the phase.
    cooling_share: float = positive(0.8)
    #: A round's changes stand unless they bring a rise of over this many standard errors.
    standard_errors: float = number(1.0)
    #: Otherwise each half of them is checked alone, and so on to this depth.
    halvings: int = count(2, least=0)
    #: The parts into which the lines are divided in a run that must repeat on any machine.
    parts: int = count(2)
    #: The first trade-off for a budget, over the elasticity of passenger time to frequency.
    opening_trade_off: float = positive(0.9)
    #: A round is a long step, so the weight on cost is steered further in one.
    objective: ObjectiveParams = _STEERING
    reshaping: ReshapingParams = ReshapingParams()
    #: A greedy first network has little worth keeping, so its lines are mostly drawn anew.
    reshaping_from_nothing: ReshapingParams = ReshapingParams(redraw_chance=0.8)

    def __post_init__(self) -> None:
        super().__post_init__()
        shares = self.add_share + self.exchange_share + self.hand_over_share
        self.require(shares <= 1, "the shares of turns must add up to at most 1")
