"""How a day of periods tunes and watches its route search, and which layouts it takes first."""

from dataclasses import replace

from ...model.feedback import Feedback
from ...model.problem import Problem
from ...model.result import choose_picks
from ..flat_day.params import FLEET_COST_PARAMS, SearchParams
from ..stopping import StoppingRule

# With no budget, the per cent of passenger time for which the search would give 1% of cost: at the
# front's quick end, in its middle, and on towards its cheap end.
_TRADE_OFFS = (0.35, 0.7, 1.2, 3.0)
# A layout may cost this many times the budget on the flat day. Each 1% of cost that must then be
# cut from its frequencies is taken to add this per cent of passenger time.
_MOST_OVER_BUDGET, _CUT_ELASTICITY = 1.15, 0.3


class RouteSearchFeedback(Feedback):
    """Passes on all but the flat day's figures, which the planner is never shown."""

    def __init__(self, outer: Feedback, stopping: StoppingRule) -> None:
        super().__init__()
        self._outer, self._stopping = outer, stopping

    def warn(self, message: str) -> None:
        if not self.cancelled():
            self._outer.warn(message)

    def progress(self, share: float) -> None:
        self._outer.progress(min(self._stopping.share_used, 1.0) or share)

    def cancelled(self) -> bool:
        return self._outer.cancelled()


def route_params(flat: Problem) -> SearchParams | None:
    """With no figure to aim at, the search keeps to what a town of this demand might spend."""
    settings = flat.settings
    if settings.cost != "fleet" or settings.max_cost or settings.max_passenger_hours:
        return None
    quick, middle, *cheap = _TRADE_OFFS
    phases = replace(
        FLEET_COST_PARAMS.phases,
        quick_trade_offs=(quick,),
        quickest_trade_offs=(),
        middle_trade_off=middle,
        cheap_trade_offs=tuple(cheap),
    )
    return replace(FLEET_COST_PARAMS, phases=phases)


def finishing_order(points: list[tuple[float, float]], flat: Problem) -> list[int]:
    """The picks first, then in bit-reversal order, of which any first few are evenly spread."""
    settings = flat.settings
    picks = choose_picks(points, settings.max_cost, settings.max_passenger_hours)
    fastest = picks.fastest_within_budget or 0
    first = [picks.balanced, fastest, picks.cheapest_within_time]
    if settings.max_cost or settings.objective == "time":
        first[:0] = _best_for_the_budget(points, fastest, flat), fastest
    elif settings.objective == "cost":
        first.insert(0, picks.cheapest_within_time)
    spread = sorted(range(len(points)), key=lambda index: f"{index:032b}"[::-1])
    return [index for index in dict.fromkeys([*first, *spread]) if index is not None]


def _best_for_the_budget(points: list[tuple[float, float]], fastest: int, flat: Problem) -> int:
    """A layout a little over the budget counts too, as it will get the frequencies that fit.

    A short search may end there, far quicker than when it was last within the budget.
    """
    if not (budget := flat.settings.max_cost) or flat.settings.cost == "length":
        return fastest
    hours = {
        index: own * max(cost / budget, 1) ** _CUT_ELASTICITY
        for index, (cost, own) in enumerate(points)
        if cost <= _MOST_OVER_BUDGET * budget
    }
    return min(hours, key=hours.__getitem__, default=fastest)
