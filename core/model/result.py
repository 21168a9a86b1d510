"""The outcome of a run, complete in itself: it can be shown and saved without the inputs."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from ..errors import InputError
from .limits import DefaultCost
from .problem import Problem
from .score import Score
from .steps import Programme
from .trace import TraceRow

StartKind: TypeAlias = Literal["today", "given", "greedy"]


class Picks(NamedTuple):
    """Indices into the front; None where no network meets the limit."""

    fastest_within_budget: int | None
    cheapest_within_time: int | None
    balanced: int | None


@dataclass(frozen=True, eq=False)
class Result:
    """The front by rising cost, and the network that it started from.

    `max_cost` is the budget in force: the setting, else today's cost. `consistent` is Net^C.
    A design has a `study_digest`, by which a longer search knows that its data is the same.
    With a `programme`, the networks are today's and each step's, in order. `late_gain` is the share
    of passenger time that the second half of the search still saved, or None if that is not known.
    """

    problem: Problem
    networks: tuple[Score, ...]
    start: Score
    start_kind: StartKind
    max_cost: float | None = None
    engine: str = "numpy"
    evaluations: int = 0
    seconds: float = 0.0
    cancelled: bool = False
    warnings: tuple[str, ...] = ()
    trace: tuple[TraceRow, ...] = ()
    consistent: Score | None = None
    study_digest: str = field(default="", kw_only=True)
    programme: Programme | None = None
    default_costs: tuple[DefaultCost, ...] = ()
    late_gain: float | None = None

    @property
    def picks(self) -> Picks:
        points = [(network.cost, network.passenger_hours) for network in self.networks]
        ceiling = self.problem.settings.max_passenger_hours
        picks = choose_picks(points, self.max_cost, ceiling)
        if self._improves_on_today and ceiling is None:
            no_slower = choose_picks(points, self.max_cost, self.start.passenger_hours).balanced
            return picks if no_slower is None else picks._replace(balanced=no_slower)
        return picks

    @property
    def to_serve(self) -> tuple[int, ...]:
        """The stations to which its steps are ways to bring a bus, if that is their purpose."""
        return self.programme.to_serve if self.programme else ()

    @property
    def _improves_on_today(self) -> bool:
        return bool(self.problem.periods) and self.start_kind == "today"

    def pick(self, choice: str | int | None = None) -> int:
        """The index that a pick's name or number stands for.

        With no choice it is the balanced pick, or the fastest within the budget where today is a
        candidate or buses are capped. Where no network meets a pick's limits, it is the nearest.
        Of a programme, it is the last step's, or the cheapest way to serve a place.
        """
        if self.programme and choice is None:
            return 1 if self.programme.to_serve else len(self.networks) - 1
        settings = self.problem.settings
        is_open = settings.max_passenger_hours is None and settings.objective != "cost"
        is_bounded = self._improves_on_today or settings.max_fleet or settings.max_bus_hours
        usual = "fastest_within_budget" if is_bounded and is_open else "balanced"
        name = usual if choice is None else str(choice).strip().lower().replace("-", "_")
        if name in Picks._fields:
            index: int | None = getattr(self.picks, name)
            return self._nearest_to_limits() if index is None else index
        if name.isdecimal() and int(name) < len(self.networks):
            return int(name)
        raise InputError(
            f"There is no network '{choice}' to pick.",
            f"Give {', '.join(Picks._fields)}, or a number from 0 to {len(self.networks) - 1}.",
        )

    def _nearest_to_limits(self) -> int:
        def excess(index: int) -> float:
            network = self.networks[index]
            ceiling = self.problem.settings.max_passenger_hours
            pairs = ((network.cost, self.max_cost), (network.passenger_hours, ceiling))
            return sum(max(0.0, value / limit - 1) for value, limit in pairs if limit)

        return min(range(len(self.networks)), key=excess)


def within(value: float, limit: float | None) -> bool:
    """Whether a figure meets an optional limit, allowing for floating-point error."""
    return limit is None or value <= limit * (1 + 1e-12)


def choose_picks(
    points: list[tuple[float, float]], max_cost: float | None, max_hours: float | None
) -> Picks:
    """The three picks among (cost, passenger hours) points."""
    if not points:
        return Picks(None, None, None)
    costs, hours = zip(*points, strict=True)
    affordable = [i for i, cost in enumerate(costs) if within(cost, max_cost)]
    quick = [i for i, time in enumerate(hours) if within(time, max_hours)]
    least_cost, least_hours = min(costs), min(hours)
    cost_range, hours_range = max(costs) - least_cost or 1.0, max(hours) - least_hours or 1.0

    def from_ideal(i: int) -> float:
        return ((costs[i] - least_cost) / cost_range) ** 2 + (
            (hours[i] - least_hours) / hours_range
        ) ** 2

    return Picks(
        min(affordable, key=lambda i: (hours[i], costs[i]), default=None),
        min(quick, key=lambda i: (costs[i], hours[i]), default=None),
        min(sorted(set(affordable) & set(quick)), key=from_ideal, default=None),
    )
