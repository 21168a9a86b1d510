"""How the default search shares a run out along the trade-off between cost and time."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..context import SearchContext
from ..evaluator import Solution
from ..objective import Objective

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
    context: SearchContext, max_cost: float | None, limits_share: float | None = None
) -> Iterator[Phase]:
    """The phases in order. Each is planned when the one before it has ended."""
    settings, params, penalties = context.settings, context.params.phases, context.params.objective
    max_hours = settings.max_passenger_hours
    quickest = _trade_off_objective(context, params.time_alone_trade_off)
    cheapest = Objective(1.0, params=penalties)
    limited = []
    if max_cost:
        quickest = Objective(params.budget_cost_weight, max_cost=max_cost, params=penalties)
        limited.append(quickest)
    if max_hours:
        cheapest = Objective(params.ceiling_cost_weight, max_hours=max_hours, params=penalties)
        limited.append(cheapest)
    if settings.objective != "both":
        objective = quickest if settings.objective == "time" else cheapest
        yield Phase(objective, 1.0, params.acceptance_rate)
        return

    if limited:
        yield from _share_evenly(context, limited, limits_share or params.limits_share)
    else:
        middle = _trade_off_objective(context, params.middle_trade_off)
        yield Phase(middle, params.middle_share, params.acceptance_rate)
    yield from _share_evenly(context, _sweep_objectives(context), params.sweep_share)
    yield from _plan_restarts(context)
    while (used := context.stopping.progress()) < 1:
        until = min(used + params.polish_share, 1.0)
        yield _phase_on_front(context, context.rng.random(), until, params.polish_acceptance_rate)


def feasibility_phase(context: SearchContext, used: float) -> Phase:
    """A phase that lowers time alone, since quick networks tend to meet the limits on trips."""
    params = context.params.phases
    return Phase(
        Objective(params.feasibility_cost_weight, params=context.params.objective),
        min(used + params.feasibility_share, 1.0),
        params.feasibility_acceptance_rate,
    )


def _sweep_objectives(context: SearchContext) -> list[Objective]:
    params = context.params.phases
    skip = params.skip_quickest_if_headways_vary and len(context.moves.headways) > 1
    quickest = () if skip else params.quickest_trade_offs
    trade_offs = params.quick_trade_offs + quickest + params.cheap_trade_offs
    objectives = [_trade_off_objective(context, trade_off) for trade_off in trade_offs]
    if params.sweep_to_cost_alone:
        objectives.append(Objective(1.0, params=context.params.objective))
    return objectives


def _plan_restarts(context: SearchContext) -> Iterator[Phase]:
    """Hot phases at positions spread along the front, each followed by cool ones nearby."""
    params, begin = context.params.phases, context.stopping.progress()
    for number in range(params.restarts):
        position, used = (0.5 + number * _GOLDEN_RATIO) % 1, context.stopping.progress()
        until = begin + (1 - begin) * params.restarts_share * (number + 1) / params.restarts
        hot_until = used + (until - used) * params.restart_hot_share
        yield _phase_on_front(context, position, hot_until, params.restart_acceptance_rate)
        while (used := context.stopping.progress()) < until:
            near = position + context.rng.gauss(0, params.restart_polish_spread)
            polish_until = min(used + params.polish_share, until)
            yield _phase_on_front(context, near, polish_until, params.polish_acceptance_rate)


def _trade_off_objective(context: SearchContext, trade_off: float) -> Objective:
    """The objective that would give up `trade_off` percent of time to save 1% of cost."""
    return Objective(trade_off / (1 + trade_off), params=context.params.objective)


def _share_evenly(
    context: SearchContext, objectives: list[Objective], share: float
) -> Iterator[Phase]:
    """A phase for each objective. Between them they use this share of what is left of the run."""
    begin, rate = context.stopping.progress(), context.params.phases.acceptance_rate
    for number, objective in enumerate(objectives, start=1):
        yield Phase(objective, begin + (1 - begin) * share * number / len(objectives), rate)


def _phase_on_front(context: SearchContext, position: float, until: float, rate: float) -> Phase:
    """A phase that improves the front at a position from 0, the cheapest, to 1, the quickest.

    Its trade-off is the front's slope there. It starts from the best network nearby for that
    trade-off, so that a good layout spreads to its neighbours on the front.
    """
    members, params = context.front.members, context.params.phases
    if len(members) < 3:
        return Phase(Objective(context.rng.random(), params=context.params.objective), until, rate)
    index = min(max(int(position * len(members)), 0), len(members) - 1)

    def around(share: float) -> list[Solution]:
        span = 1 + int(len(members) * share)
        return members[max(0, index - span) : index + span + 1]

    cheaper, *_, quicker = around(params.slope_window)
    saved, spent = cheaper.hours - quicker.hours, quicker.cost - cheaper.cost
    slope = saved / (cheaper.hours + quicker.hours) / spent * (cheaper.cost + quicker.cost)
    objective = _trade_off_objective(context, slope)
    nearby = around(params.start_window * context.rng.random() ** 2)
    start = min(nearby, key=lambda member: objective.energy(member.cost, member.hours, 0))
    objective.near_cost = members[index].cost
    return Phase(objective, until, rate, start)
