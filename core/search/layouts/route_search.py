"""How a day of periods tunes and watches its route search, and which layouts it takes first."""

from ...model.feedback import Feedback
from ...model.problem import Problem
from ...model.result import choose_picks
from ..flat_day.tuning import Tuning
from ..front import spread_order
from ..stopping import StoppingRule

# With neither a budget nor a time ceiling, the search keeps to what a town of this demand might
# spend: at the front's quick end, 1% more cost must still save 0.35% of passenger time.
_WITH_NO_LIMIT = Tuning(
    quick_trade_offs=(0.35,),
    quickest_trade_offs=(),
    middle_trade_off=0.7,
    cheap_trade_offs=(1.2, 3.0),
)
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


def route_tuning(flat: Problem) -> Tuning | None:
    """None stands for the flat day's usual tuning."""
    settings = flat.settings
    has_limit = settings.max_cost or settings.max_passenger_hours
    return None if has_limit or settings.cost != "fleet" else _WITH_NO_LIMIT


def finishing_order(points: list[tuple[float, float]], flat: Problem) -> list[int]:
    """The picks first, then the other networks, spread along the front."""
    settings = flat.settings
    picks = choose_picks(points, settings.max_cost, settings.max_passenger_hours)
    fastest = picks.fastest_within_budget or 0
    first = [picks.balanced, fastest, picks.cheapest_within_time]
    if settings.max_cost or settings.objective == "time":
        first[:0] = _best_for_the_budget(points, fastest, flat), fastest
    elif settings.objective == "cost":
        first.insert(0, picks.cheapest_within_time)
    return [
        index for index in dict.fromkeys([*first, *spread_order(len(points))]) if index is not None
    ]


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
