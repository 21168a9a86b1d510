"""The tuning of the search over a day of periods."""

from dataclasses import dataclass

from ..checked_params import CheckedParams, count, positive, share


@dataclass(frozen=True)
class ServiceParams(CheckedParams):
    """How frequencies are set, and how the run is shared between them and the routes."""

    #: Destinations in the sample that guides each round of frequency setting.
    sample_size: int = count(96)
    #: Rounds of assigning a sample and choosing frequencies, before a network is scored exactly.
    rounds: int = count(3)
    #: Further rounds on exact loads, for a network that turns out overloaded.
    repair_rounds: int = count(3, least=0)
    #: The weight of the newest round in each run's estimated cost of waiting.
    newest_weight: float = share(0.6)
    #: In one round, a line's trips rise or fall by at most this factor.
    largest_step: float = positive(2)
    #: A timetable is changed only to save this share of what waiting for that line costs.
    least_gain_to_retime: float = share(0.05)
    #: Lines are filled to this share of their allowed load, as more buses draw more passengers.
    fill: float = share(0.96)
    #: Where most of today's lines are overloaded, and the budget cannot buy a layout's loads, lines
    #: may be fuller by the first of these factors that it can.
    crowding_steps: tuple[float, ...] = positive((1.2, 1.45, 1.8, 2.5))
    #: The share of a line's spare time in each cycle that no other line is expected to use.
    idle_share: float = share(0.7)
    #: A line that needs less of a bus than this waits out of service, unpaid.
    least_bus_to_wait: float = share(0.3)
    #: In fitting frequencies to a limit, blocks are made for this many trips in all, but at least
    #: and at most so many times.
    trips_to_block: int = count(25_000)
    least_fitting_tries: int = count(10)
    most_fitting_tries: int = count(30)
    #: A period with under this share of the busiest one's trips an hour keeps today's night lines.
    night_rate: float = share(0.12)
    #: The first and last periods keep today's timetables if they have under this share.
    off_hours_rate: float = share(0.5)
    #: The share of a period's trips by which it may leave more without a route than today.
    stranded_tolerance: float = share(0.005)
    #: The share of today's passenger time that each km of street with no bus today must save.
    new_street_gain: float = share(0.0005)
    #: The route search charges this share of today's passenger time, over today's buses an hour,
    #: for each bus an hour that a kept or busy stop lacks.
    missing_bus_price: float = share(0.6)
    #: It asks this many times a busy stop's buses, as a period's trips are whole numbers.
    busy_margin: float = positive(1.15)
    #: The share of `max_loss_min` that a trip may lose on the flat day, which is only a guide.
    flat_loss_share: float = share(0.6)
    #: Further rounds on exact times, for a network in which some trip loses too much.
    loss_rounds: int = count(4, least=0)
    #: With no budget, the per cent of passenger time for which the search would give 1% of cost:
    #: at the front's quick end, in its middle, and on towards its cheap end.
    trade_offs: tuple[float, ...] = positive((0.35, 0.7, 1.2, 3.0))
    #: A layout may cost this many times the budget on the flat day. Each 1% of cost that must then
    #: be cut from its frequencies is taken to add this per cent of passenger time.
    most_over_budget: float = positive(1.15)
    cut_elasticity: float = positive(0.3)
    #: With a today, time is kept for finishing this many networks.
    networks_beside_today: int = count(5)
    #: The most networks on the front.
    most_networks: int = count(24)
    #: The most of a run that goes to setting frequencies after the routes have been searched.
    finishing_share: float = share(0.4)
    #: The same where there is a today, and so one layout is enough.
    finishing_share_with_today: float = share(0.12)
    #: Today's routes are retimed before the route search if that takes under this share of the run.
    retiming_share: float = share(0.035)
    #: The most of the route search that goes to showing its progress in exact figures.
    live_share: float = share(0.1)
    #: With a limit on evaluations, one more network is finished for each so many of them.
    evaluations_per_network: int = count(250)
    #: Where most passengers ride lines that are at least this rare, no new layout is searched for.
    timetable_headway_min: float = positive(22)
    #: Otherwise layouts get this share of the run, and the search by the clock has the rest.
    layout_share: float = share(0.5)
    layout_share_from_nothing: float = share(0.75)
    #: The share of the run that is kept for the other budgets of the front.
    other_budgets_share: float = share(0.1)
