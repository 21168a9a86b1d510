"""The tuning of the default search. The defaults are those for fleet costs."""

from dataclasses import dataclass

from ...checked_params import CheckedParams, count, number, positive, share


@dataclass(frozen=True)
class PhaseParams(CheckedParams):
    """How a run is shared out along the front.

    A trade-off is the percentage of passenger time worth giving up to save 1% of cost. An
    acceptance rate is the share of moves that are worse and still taken, as a phase opens.
    """

    acceptance_rate: float = share(0.02)
    #: The share of the run for the budget and the time ceiling, where either is set.
    limits_share: float = share(0.7)
    #: Where neither is, the run opens with this share at this trade-off.
    middle_share: float = share(0.35)
    middle_trade_off: float = positive(0.3)

    #: The share of what is then left for a sweep of trade-offs: quick, quickest, then cheap.
    sweep_share: float = share(0.6)
    quick_trade_offs: tuple[float, ...] = positive((0.15, 0.07))
    quickest_trade_offs: tuple[float, ...] = positive((0.02, 1e-5))
    cheap_trade_offs: tuple[float, ...] = positive((0.6, 1.2, 3.0))
    #: Where headways are paid for, the quickest network merely runs every line at the shortest.
    skip_quickest_if_headways_vary: bool = True
    #: Whether the sweep ends with a phase that ignores passenger time.
    sweep_to_cost_alone: bool = False
    #: Stands for "time alone", with just enough weight on cost to break ties.
    time_alone_trade_off: float = positive(1e-5)
    #: The weights on cost from which the steering towards a budget and a time ceiling starts.
    budget_cost_weight: float = positive(0.2, most=0.999)
    ceiling_cost_weight: float = positive(0.5, most=0.999)

    #: Hot restarts from networks spread along the front, and their share of what the sweep left.
    restarts: int = count(0, least=0)
    restarts_share: float = share(0.75)
    restart_acceptance_rate: float = share(0.08)
    #: The share of a restart that is hot. The rest polishes the front round it.
    restart_hot_share: float = share(0.7)
    #: The standard deviation of where it polishes, as a share of the front.
    restart_polish_spread: float = number(0.1)

    #: The share of the run in each of the short, cool phases that fill the rest.
    polish_share: float = positive(0.005, most=1)
    polish_acceptance_rate: float = share(0.006)
    #: The shares of the front, each side of a position, that give its slope and its start.
    slope_window: float = share(0.05)
    start_window: float = share(0.2)

    #: The share of the run in each phase that looks for a first feasible network.
    feasibility_share: float = positive(0.1, most=1)
    feasibility_acceptance_rate: float = share(0.02)
    feasibility_cost_weight: float = share(1e-5)


@dataclass(frozen=True)
class AnnealerParams(CheckedParams):
    """Which kind of step the annealer takes, and when it returns to its best network."""

    #: The share of steps that change several lines at once. The others work on single lines.
    network_move_share: float = share(0.5)
    #: The shares of all steps that retime and that prune lines. Both need loads. The rest of
    #: `network_move_share` exchanges segments between lines.
    retime_share: float = share(0.05)
    prune_share: float = share(0.07)
    #: With this many stations, half the steps on single lines are one move, scored exactly, and
    #: half are line searches. Exact scoring is dearer in a larger town, so searches take over.
    single_move_stations: float = positive(30)
    #: For each so many stations, one more line is searched between two exact scorings.
    stations_per_batch_line: int = count(300)
    #: Further line searches in a batch, to cover stations that it has left uncovered.
    repair_searches: int = count(3, least=0)
    #: The chance that a line search adds a line, and that it replaces one by a new line.
    new_line_chance: float = share(0.12)
    from_scratch_chance: float = share(0.15)
    #: The walk returns to the phase's best network once it is this many temperatures above it,
    #: for each line and for `reversal_extra_lines` more.
    reversal_temperatures: float = number(10)
    reversal_extra_lines: int = count(3, least=0)
    #: A changed line is taken to relieve at most this many others of the cost of their loads.
    lines_relieved: float = number(4)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(
            self.retime_share + self.prune_share <= self.network_move_share,
            "retime_share and prune_share must add up to at most network_move_share",
        )


@dataclass(frozen=True)
class TemperatureParams(CheckedParams):
    """The cooling schedule. A temperature of 0.01 tolerates a rise of about 1% in the objective."""

    initial: float = positive(1e-5)
    coldest: float = positive(1e-9)
    hottest: float = positive(0.1)
    #: The share of a phase in which its opening temperature is calibrated.
    calibration_share: float = positive(0.1, most=1)
    #: The share by which a worse move taken lowers that temperature, at first.
    calibration_gain: float = share(0.04)
    #: The factor by which geometric cooling lowers the temperature over a phase's length.
    cooling: float = positive(1 / 20, most=1)
    #: The last share of a phase, in which the temperature falls linearly to 0.
    quench_share: float = positive(0.1, most=1)
    #: Reheating starts here and stops there. It grows by a factor with each network met again,
    #: and decays by another with each new one.
    first_reheat: float = number(2e-4)
    hottest_reheat: float = number(0.05)
    reheat_growth: float = number(1.05, least=1)
    reheat_decay: float = share(0.95)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(
            self.coldest <= self.initial <= self.hottest,
            "initial must lie between coldest and hottest",
        )


@dataclass(frozen=True)
class LineSearchParams(CheckedParams):
    """The annealing of one line against the rest of its network."""

    #: Scoring the rest is dearer in a larger town, so a search takes a step for each so many
    #: stations. Estimated loads drift from the true ones, so fleet costs have a low least.
    stations_per_step: int = count(5)
    least_steps: int = count(4)
    most_steps: int = count(150)
    #: A search from scratch first draws one new line for each so many steps.
    steps_per_new_line: int = count(6)
    #: The chance that a new line copies another, and that it starts at an uncovered station.
    copy_chance: float = share(0.3)
    uncovered_chance: float = share(0.6)
    #: The longest random walk from that station to the line's other end, in links.
    nearby_steps: int = count(6)
    #: Otherwise it joins the ends of the worst served of this many trips.
    trips_compared: int = count(3)
    #: The chance that a new line keeps the headway of the one that it replaces.
    keep_headway_chance: float = share(0.5)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(self.least_steps <= self.most_steps, "least_steps must not pass most_steps")
        self.require(
            self.copy_chance + self.uncovered_chance <= 1,
            "copy_chance and uncovered_chance must add up to at most 1",
        )


@dataclass(frozen=True)
class SamplingParams(CheckedParams):
    """The sample of trips on which a large town's lines are tried."""

    #: Pairs of stations in a sample. A town with fewer pairs is not sampled.
    pairs: int = count(26_000)
    #: The fewest destinations for each origin, whatever `pairs` is.
    least_destinations: int = count(24)
    #: Different samples in use, so that lines are not fitted to one.
    samples: int = count(16)


@dataclass(frozen=True)
class TabuParams(CheckedParams):
    """The memory of changes that made the objective worse."""

    #: The share of a remembered rise that is expected again. Other lines have changed since.
    trust: float = share(0.5)
    #: The chance that a tabu change is scored all the same.
    retry_chance: float = share(0.1)
    #: The memory is cleared when it holds more changes than this.
    capacity: int = count(200_000)
