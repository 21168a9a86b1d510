"""How the annealer and the descent share a run out along the trade-off between cost and time."""

from collections.abc import Iterator
from dataclasses import dataclass

from .context import SearchContext
from .evaluator import Solution
from .objective import Objective

# Stands for "time alone", with just enough weight on cost to break ties.
_TIME_ALONE = 1e-5
# The weights on cost from which the steering towards a budget and a time ceiling starts.
_BUDGET_COST_WEIGHT, _CEILING_COST_WEIGHT = 0.2, 0.5
# The restarts' share of what the sweep left of the run, and the share of each one that is hot.
# The rest of it polishes the front nearby, with this standard deviation as a share of the front.
_RESTARTS_SHARE, _RESTART_HOT_SHARE, _RESTART_POLISH_SPREAD = 0.75, 0.7, 0.1
_RESTART_ACCEPTANCE_RATE, _POLISH_ACCEPTANCE_RATE = 0.08, 0.006
# The shares of the front, on each side of a position, that give a phase its slope and its start.
_SLOPE_WINDOW, _START_WINDOW = 0.05, 0.2
# The share of the run in each phase that looks for a first feasible network.
_FEASIBILITY_SHARE, _FEASIBILITY_ACCEPTANCE_RATE = 0.1, 0.02
# Steps of this length round a circle spread any number of points evenly.
_GOLDEN_RATIO = 0.618


@dataclass(frozen=True)
class Phase:
    """One cooling, from hot to cold, which lasts `until` this share of the run is used.

    It opens at the temperature at which `acceptance_rate` of the moves are worse and still taken.
    With no `start`, it begins at the front's best network for its objective.
    """

    objective: Objective
    until: float
    acceptance_rate: float
    start: Solution | None = None


def plan_phases(
    context: SearchContext, max_cost: float | None, limits_share: float
) -> Iterator[Phase]:
    """The phases in order. Each is planned when the one before it has ended.

    Where the whole front is wanted, `limits_share` of the run goes to the budget and the ceiling.
    """
    settings, tuning = context.settings, context.tuning
    max_hours = settings.max_passenger_hours
    quickest = _trade_off_objective(_TIME_ALONE)
    cheapest = Objective(1.0)
    limited = []
    if max_cost:
        quickest = Objective(_BUDGET_COST_WEIGHT, max_cost=max_cost)
        limited.append(quickest)
    if max_hours:
        cheapest = Objective(_CEILING_COST_WEIGHT, max_hours=max_hours)
        limited.append(cheapest)
    if settings.objective != "both":
        objective = quickest if settings.objective == "time" else cheapest
        yield Phase(objective, 1.0, tuning.acceptance_rate)
        return

    if limited:
        yield from _share_evenly(context, limited, limits_share)
    else:
        middle = _trade_off_objective(tuning.middle_trade_off)
        yield Phase(middle, tuning.middle_share, tuning.acceptance_rate)
    yield from _share_evenly(context, _sweep_objectives(context), tuning.sweep_share)
    yield from _plan_restarts(context)
    while (used := context.stopping.progress()) < 1:
        until = min(used + tuning.polish_share, 1.0)
        yield _phase_on_front(context, context.rng.random(), until, _POLISH_ACCEPTANCE_RATE)


def feasibility_phase(context: SearchContext, used: float) -> Phase:
    """A phase that lowers time alone, since quick networks tend to meet the limits on trips."""
    return Phase(
        Objective(_TIME_ALONE),
        min(used + _FEASIBILITY_SHARE, 1.0),
        _FEASIBILITY_ACCEPTANCE_RATE,
    )


def _sweep_objectives(context: SearchContext) -> list[Objective]:
    tuning, is_length = context.tuning, context.settings.cost == "length"
    # Where headways are paid for, the quickest network merely runs every line at the shortest.
    skip = not is_length and len(context.moves.headways) > 1
    quickest = () if skip else tuning.quickest_trade_offs
    trade_offs = tuning.quick_trade_offs + quickest + tuning.cheap_trade_offs
    objectives = [_trade_off_objective(trade_off) for trade_off in trade_offs]
    if is_length:
        objectives.append(Objective(1.0))
    return objectives


def _plan_restarts(context: SearchContext) -> Iterator[Phase]:
    """Hot phases at positions spread along the front, each followed by cool ones nearby."""
    tuning, begin = context.tuning, context.stopping.progress()
    for number in range(tuning.restarts):
        position, used = (0.5 + number * _GOLDEN_RATIO) % 1, context.stopping.progress()
        until = begin + (1 - begin) * _RESTARTS_SHARE * (number + 1) / tuning.restarts
        hot_until = used + (until - used) * _RESTART_HOT_SHARE
        yield _phase_on_front(context, position, hot_until, _RESTART_ACCEPTANCE_RATE)
        while (used := context.stopping.progress()) < until:
            near = position + context.rng.gauss(0, _RESTART_POLISH_SPREAD)
            polish_until = min(used + tuning.polish_share, until)
            yield _phase_on_front(context, near, polish_until, _POLISH_ACCEPTANCE_RATE)


def _trade_off_objective(trade_off: float) -> Objective:
    """The objective that would give up `trade_off` percent of time to save 1% of cost."""
    return Objective(trade_off / (1 + trade_off))


def _share_evenly(
    context: SearchContext, objectives: list[Objective], share: float
) -> Iterator[Phase]:
    """A phase for each objective. Between them they use this share of what is left of the run."""
    begin, rate = context.stopping.progress(), context.tuning.acceptance_rate
    for number, objective in enumerate(objectives, start=1):
        yield Phase(objective, begin + (1 - begin) * share * number / len(objectives), rate)


def _phase_on_front(context: SearchContext, position: float, until: float, rate: float) -> Phase:
    """A phase that improves the front at a position from 0, the cheapest, to 1, the quickest.

    Its trade-off is the front's slope there. It starts from the best network nearby for that
    trade-off, so that a good layout spreads to its neighbours on the front.
    """
    members = context.front.members
    if len(members) < 3:
        return Phase(Objective(context.rng.random()), until, rate)
    index = min(max(int(position * len(members)), 0), len(members) - 1)

    def around(share: float) -> list[Solution]:
        span = 1 + int(len(members) * share)
        return members[max(0, index - span) : index + span + 1]

    cheaper, *_, quicker = around(_SLOPE_WINDOW)
    saved, spent = cheaper.hours - quicker.hours, quicker.cost - cheaper.cost
    slope = saved / (cheaper.hours + quicker.hours) / spent * (cheaper.cost + quicker.cost)
    objective = _trade_off_objective(slope)
    nearby = around(_START_WINDOW * context.rng.random() ** 2)
    start = min(nearby, key=lambda member: objective.energy(member.cost, member.hours, 0))
    objective.near_cost = members[index].cost
    return Phase(objective, until, rate, start)
