"""What a network may use: money, buses and hours, by the planner's caps or else as today."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...model.line import Line
from ...model.problem import Problem
from ...model.result import within
from ...model.score import Score, Service, fleet_of
from ...scoring.periods.pricing import estimate_services
from ...scoring.periods.vehicles import LineWork, cost_of_a_bus, running_cost
from ...timetable.buses_out import buses_moving
from .breach import Breach
from .usual_pace import UsualPace

# No bus averages more, so money for this speed is never what runs out.
_AMPLE_KMH = 80.0
# Frequencies are set to today's hours at the usual pace too. A later change to a few lines may pass
# those by this share.
USUAL_PACE_TOLERANCE = 0.01
# A network that costs this share of today's is held to all of today's peak service.
_ALL_OF_TODAY = 0.95
_WAYS_TO_SAVE = "a longer 'max_headway_min', larger vehicles, or fewer kept stops and locked lines"


class Resources(NamedTuple):
    """What a network uses, or may use. `hours` and `moving` buses leave out layovers."""

    cost: float
    fleet: float = math.inf
    moving: float = math.inf
    hours: float = math.inf
    bus_hours: float = math.inf

    @classmethod
    def of(
        cls, problem: Problem, lines: Sequence[Line], services: Sequence[Service]
    ) -> "Resources":
        paid = [line for line in lines if line.role != "background"]
        return cls(
            cost=sum(service.cost for service in services),
            fleet=fleet_of(services),
            moving=float(buses_moving(paid, problem).max()),
            hours=sum(LineWork.of(line, problem).moving_hours for line in paid),
            bus_hours=sum(service.bus_hours for service in services),
        )

    @classmethod
    def used_by(cls, problem: Problem, score: Score) -> "Resources":
        return cls.of(problem, score.lines, score.services)

    def covers(self, used: "Resources") -> bool:
        """Bar `bus_hours`: only a cap limits those, and today's are no limit on a design."""
        return all(map(within, used[:-1], self[:-1]))


class Caps:
    """`budget` is the most that the pick may cost, and `share` the part of today's service left.

    With no budget set, it is today's cost, raised in step with a cap that is above today's.
    """

    def __init__(self, problem: Problem, today: Score | None) -> None:
        self._problem, self._settings = problem, (settings := problem.settings)
        self.are_set = bool(settings.max_fleet or settings.max_bus_hours)
        self.today = Resources.used_by(problem, today) if today else None
        self.usual_pace = UsualPace(today.lines, settings) if today else None
        self.budget, self.share, self._most_cost = settings.max_cost, 1.0, None
        if not (today and self.today):
            return
        now = self.today
        caps = ((settings.max_fleet, now.fleet), (settings.max_bus_hours, now.bus_hours))
        shares = [cap / used for cap, used in caps if cap and used]
        if settings.budget_percent:
            self._most_cost = today.cost * settings.budget_percent / 100
        budgets = filter(None, (settings.max_cost, self._most_cost))
        self.budget = min(budgets, default=today.cost * max([1, *shares]))
        self.share = min([self.budget / today.cost if today.cost else 1.0, *shares])

    def resources(self, budget: float) -> Resources:
        """With today's budget come today's buses and hours, and with a larger one more of both.

        A cap takes the place of today's figure.
        """
        today, settings = self.today, self._settings
        limit = Resources(min(budget, self._most_cost or math.inf))
        if today and not settings.max_cost:
            scale = max(1.0, limit.cost / (today.cost or 1))
            limit = Resources(limit.cost, *(scale * used for used in today[1:-1]))
        if settings.max_fleet:
            more = max(1.0, settings.max_fleet / (limit.fleet or 1))
            limit = limit._replace(fleet=settings.max_fleet, moving=more * limit.moving)
        if settings.max_bus_hours:
            limit = limit._replace(hours=math.inf, bus_hours=settings.max_bus_hours)
        return limit

    @property
    def spending(self) -> float | None:
        """The budget. With only a cap on buses or hours, it is as much as those could ever cost."""
        if self.budget or not self.are_set:
            return self.budget
        return 2 * self.cost_of_caps(self._problem.service_hours)

    def share_of_today(self, cost: float) -> float:
        """The part of today's service that is asked of a network with this cost."""
        full = _ALL_OF_TODAY * self.today.cost if self.today else 0
        return min(cost / full if full else 1, self.share, 1)

    def at_usual_pace(
        self, used: Resources, lines: Sequence[Line], tolerance: float = 0
    ) -> Resources:
        """What the lines use, with their hours at the pace of today's buses if those are more."""
        if self.usual_pace is None:
            return used
        return used._replace(hours=max(used.hours, self.usual_pace.hours(lines) / (1 + tolerance)))

    def most_bus_hours(self, day_hours: float) -> float:
        """What the caps allow in a day of this length."""
        settings = self._settings
        return min((settings.max_fleet or math.inf) * day_hours, settings.max_bus_hours or math.inf)

    def cost_of_caps(self, day_hours: float, kmh: float = _AMPLE_KMH) -> float:
        """The cost of running all that the caps allow, evenly through a day of this length."""
        settings, hours = self._settings, self.most_bus_hours(day_hours)
        return max(
            running_cost(vehicle, hours * kmh, hours, settings)
            + cost_of_a_bus(vehicle, settings) * hours / day_hours
            for vehicle in settings.vehicles
        )

    def _cap_breaches(self, lines: Sequence[Line], services: Sequence[Service]) -> list[Breach]:
        settings, found = self._settings, []
        if most := settings.max_fleet:
            found += _over("max_fleet", fleet_of(services), most, "It needs {:,.0f} buses")
            if found and (frozen := [x for x in lines if x.frozen and x.role != "background"]):
                needed = fleet_of(estimate_services(self._problem, frozen))
                fixed = f"Set-aside and locked lines alone need {needed}."
                found[0] = found[0]._replace(fault=f"{found[0].fault} {fixed}")
        if hours := settings.max_bus_hours:
            used = sum(service.bus_hours for service in services)
            found += _over("max_bus_hours", used, hours, "It needs {:,.0f} bus-hours")
        return found

    def breaches(self, score: Score) -> list[Breach]:
        settings, today = self._settings, self.today
        used = Resources.used_by(self._problem, score)
        found = self._cap_breaches(score.lines, score.services)
        if today and not within(score.cost, self._most_cost):
            percent, most = 100 * score.cost / today.cost, settings.budget_percent or 0
            found += _over("budget_percent", percent, most, "It costs {:,.0f}% of today's")
        if found or settings.max_cost or not (today and within(score.cost, today.cost)):
            return found
        used = self.at_usual_pace(used, score.lines, USUAL_PACE_TOLERANCE)
        if not self.resources(today.cost).covers(used):
            fault = "It needs more buses or more hours than today's."
            found.append(Breach("max_cost", 0.01, fault, "Set a budget ('max_cost') to lift that."))
        return found


def _over(limit: str, used: float, most: float, wording: str) -> list[Breach]:
    if within(used, most):
        return []
    needed = math.ceil(used - 1e-9)
    fault = f"{wording.format(needed)}, {needed - most:,.6g} more than '{limit}' allows."
    remedy = (
        f"Raise '{limit}' towards {needed}: this search came no lower, but another might. "
        f"Or ask for less: {_WAYS_TO_SAVE}."
    )
    return [Breach(limit, used / most - 1, fault, remedy)]
