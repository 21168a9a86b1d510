"""The search's tuning, with one set for length costs and one for fleet costs.

Settings say what the planner wants. Parameters only steer how it is looked for, so no user sees
them. To vary one, pass `solve` a copy made with `dataclasses.replace`.
"""

from dataclasses import dataclass, field, replace

from ...model.settings import Settings
from ..checked_params import CheckedParams, count, number, positive, share
from .annealing.params import (
    AnnealerParams,
    LineSearchParams,
    PhaseParams,
    SamplingParams,
    TabuParams,
    TemperatureParams,
)
from .descent.params import DescentParams
from .moves.params import MoveParams
from .objective import ObjectiveParams
from .paper.params import PaperParams


@dataclass(frozen=True)
class ConstructionParams(CheckedParams):
    """The greedy first network, and the repair of given lines."""

    #: Lines drawn for each one that is chosen.
    draws: int = count(12)
    #: Of every so many draws, one extends an existing line and the others are new lines.
    draws_per_extension: int = count(3)
    #: The longest random walk from an uncovered station to a new line's other end, in links.
    nearby_steps: int = count(12)
    #: New lines get the allowed headway nearest to this.
    headway_min: float = positive(15)
    #: Lines are ranked by the stations that they newly cover, over their cost to this power.
    cost_exponent: float = number(0.7)
    #: The share of the old line's cost credited to its extension. At 1, lines grow without end.
    extension_credit: float = share(0.7)
    #: An extension is charged at least this share of the whole line's cost.
    least_charge: float = share(0.1)
    #: Random changes tried when greedy lines leave stations uncovered.
    repair_steps: int = count(4000, least=0)
    #: The greedy step may fail once in a row for each so many repair steps.
    repair_steps_per_failure: int = count(100)
    #: Failed draws after which the least of `line_count` is given up.
    most_failed_draws: int = count(480)
    #: Rounds of lines added for trips that one-way runs leave without a route.
    connection_rounds: int = count(40, least=0)
    #: Such a line ends at one of this many nearest well-connected stations.
    connection_targets: int = count(20)
    #: A timetabled line is rare if its headway is over this many times the longest allowed.
    rare_headway_factor: float = positive(2)
    #: A rare line is kept if more than this share of its stations is otherwise uncovered.
    rare_line_coverage: float = share(0.25)


@dataclass(frozen=True)
class SearchParams(CheckedParams):
    """All the tuning of one search. The defaults are those for fleet costs."""

    construction: ConstructionParams = field(default_factory=ConstructionParams)
    moves: MoveParams = field(default_factory=MoveParams)
    objective: ObjectiveParams = field(default_factory=ObjectiveParams)
    phases: PhaseParams = field(default_factory=PhaseParams)
    annealer: AnnealerParams = field(default_factory=AnnealerParams)
    temperature: TemperatureParams = field(default_factory=TemperatureParams)
    line_search: LineSearchParams = field(default_factory=LineSearchParams)
    sampling: SamplingParams = field(default_factory=SamplingParams)
    tabu: TabuParams = field(default_factory=TabuParams)
    descent: DescentParams = field(default_factory=DescentParams)
    paper: PaperParams = field(default_factory=PaperParams)


# A fleet's cost depends on loads, which are slow to find. Too few moves fit into a run to melt a
# network and freeze it again, so the phases are few, long and cool.
FLEET_COST_PARAMS = SearchParams()

# A length is known without loads, so moves are cheap and their estimates all but exact. The phases
# are many, short and hot, and each line is searched for longer.
LENGTH_COST_PARAMS = SearchParams(
    phases=PhaseParams(
        acceptance_rate=0.12,
        middle_share=0.05,
        sweep_share=0.15,
        skip_quickest_if_headways_vary=False,
        sweep_to_cost_alone=True,
        restarts=14,
        polish_share=0.0003,
    ),
    annealer=AnnealerParams(network_move_share=0.65, single_move_stations=5),
    line_search=LineSearchParams(least_steps=50),
)

# With time alone there is one long phase. It gains more from staying warm than from a long quench,
# and reheating only undoes its last part.
QUICKEST_LENGTH_PARAMS = replace(
    LENGTH_COST_PARAMS,
    phases=replace(LENGTH_COST_PARAMS.phases, acceptance_rate=0.1),
    temperature=TemperatureParams(cooling=0.12, first_reheat=0),
)


def default_params(settings: Settings) -> SearchParams:
    """The set that was tuned for the settings `cost` and `objective`."""
    if settings.cost != "length":
        return FLEET_COST_PARAMS
    return QUICKEST_LENGTH_PARAMS if settings.objective == "time" else LENGTH_COST_PARAMS
