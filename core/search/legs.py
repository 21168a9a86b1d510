"""How the default search shares its effort along the trade-off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from .goal import Goal
from .rework import P
from .solution import Solution
from .workshop import Workshop


@dataclass(frozen=True)
class Leg:
    """One annealing, which lasts `until` this share of the effort is used.

    The rates are the Thermostat's. With no `start`, it begins at the front's best for its goal.
    """

    goal: Goal
    until: float
    first_rate: float
    last_rate: float
    start: Solution | None = None


def plan_legs(shop: Workshop, max_cost: float | None) -> Iterator[Leg]:
    """The legs in order. Each is planned when the one before it has ended."""
    settings, max_hours = shop.settings, shop.settings.max_passenger_hours
    hot, cold = P.get("hot", 0.1), P.get("cold", 0.001)
    if shop.judge.needs_loads and not shop.pool.router.mirrored:
        hot = P.get("cityhot", 0.02)
    quickest = Goal(0.2, max_cost=max_cost) if max_cost else Goal(1e-5)
    cheapest = Goal(0.5, max_hours=max_hours) if max_hours else Goal(1.0)
    if settings.objective != "both":
        yield Leg(quickest if settings.objective == "time" else cheapest, 1.0, hot, cold)
        return

    limited = [goal for goal, limit in ((quickest, max_cost), (cheapest, max_hours)) if limit]
    odds = P.get("odds", [0.3, 0.15, 0.07, 0.03, 0.01, 0.6, 1.2, 3, 10])
    for number, goal in enumerate(limited, start=1):
        yield Leg(goal, 0.7 * number / len(limited), hot, cold)
    begin = shop.effort.used()
    end = begin + (1 - begin) * P.get("ladder", 0.6)
    goals = [Goal(1.0)] * (not shop.judge.needs_loads) + [Goal(o / (1 + o)) for o in odds]
    for number, goal in enumerate(goals, start=1):
        yield Leg(goal, begin + (end - begin) * number / len(goals), hot * P.get("lhot", 0.5), cold)
    while (used := shop.effort.used()) < 1:
        yield _polish(
            shop,
            min(used + P.get("plen", 0.005), 1.0),
            P.get("phot", 0.02),
            cold * P.get("pcold", 3),
        )


def _polish(shop: Workshop, until: float, hot: float, cold: float) -> Leg:
    """A short leg from some member of the front, square to the front at that point."""
    members = shop.front.members
    if len(members) < 3:
        return Leg(Goal(shop.rng.random()), until, hot, cold)
    index, span = shop.rng.randrange(len(members)), 1 + len(members) // 20
    cheaper, quicker = members[max(0, index - span)], members[min(index + span, len(members) - 1)]
    odds = math.log(cheaper.hours / quicker.hours) / math.log(quicker.cost / cheaper.cost)
    odds *= math.exp(shop.rng.gauss(0, 0.3))
    return Leg(Goal(odds / (1 + odds)), until, hot, cold, members[index])
