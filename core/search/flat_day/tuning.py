"""The few numbers that steer the search differently for each kind of cost.

All others are constants beside the code that uses them. No user sees either.
"""

from dataclasses import dataclass, replace

from ...model.settings import Settings


@dataclass(frozen=True)
class Tuning:
    """The defaults are for fleet costs, which depend on loads, and those are slow to find. Too few
    moves fit into a run to anneal from a high temperature, so the phases are few, long and cool.

    A trade-off is the percentage of passenger time worth giving up to save 1% of cost.
    """

    #: The share of moves that are worse and still taken, as a phase opens.
    acceptance_rate: float = 0.02
    #: The factor by which geometric cooling lowers the temperature over a phase.
    cooling: float = 1 / 20
    #: With neither a budget nor a time ceiling, the run opens with this share at this trade-off.
    middle_share: float = 0.35
    middle_trade_off: float = 0.3
    #: The share of what is then left for a sweep of trade-offs: quick, quickest, then cheap.
    sweep_share: float = 0.6
    quick_trade_offs: tuple[float, ...] = (0.15, 0.07)
    quickest_trade_offs: tuple[float, ...] = (0.02, 1e-5)
    cheap_trade_offs: tuple[float, ...] = (0.6, 1.2, 3.0)
    #: Restarts at a high temperature, from networks spread along the front.
    restarts: int = 0
    #: The share of the run in each of the short, cool phases that fill the rest of it.
    polish_share: float = 0.005
    #: The share of the annealer's steps that change several lines at once.
    network_move_share: float = 0.5
    #: With this many stations, half the steps on single lines are one move, scored exactly, and
    #: half are line searches. Exact scoring is dearer in a larger town, so searches take over.
    single_move_stations: float = 30
    #: The fewest steps in a line search. It is low where estimated loads drift from the true ones.
    least_line_steps: int = 4


# A length is known without loads, so moves are cheap and their estimates all but exact. The phases
# are many, short and hot, and each line is searched for longer.
_FOR_LENGTH = Tuning(
    acceptance_rate=0.12,
    middle_share=0.05,
    sweep_share=0.15,
    restarts=14,
    polish_share=0.0003,
    network_move_share=0.65,
    single_move_stations=5,
    least_line_steps=50,
)
# With time alone there is one long phase, which gains from staying warm.
_FOR_LENGTH_AND_TIME_ALONE = replace(_FOR_LENGTH, acceptance_rate=0.1, cooling=0.12)


def tuning_for(settings: Settings) -> Tuning:
    """The set that was tuned for the settings `cost` and `objective`."""
    if settings.cost != "length":
        return Tuning()
    return _FOR_LENGTH_AND_TIME_ALONE if settings.objective == "time" else _FOR_LENGTH
