"""How the default search shares its effort along the trade-off."""

from collections.abc import Iterator
from dataclasses import dataclass

from .goal import Goal
from .solution import Solution
from .workshop import Workshop

# The shares of worse moves taken as a leg opens. Moves that need loads are too few to melt and
# refreeze a network, so their legs open cooler.
_MELTING, _REMELTING, _MELTING_WITH_LOADS, _POLISHING = 0.12, 0.08, 0.02, 0.006
# The share of the effort in one polishing leg.
_POLISH, _POLISH_WITH_LOADS = 0.0003, 0.005
_ANCHORS, _GOLDEN_RATIO = 14, 0.618

# Rungs of the ladder: the share of time that is worth giving up to save a like share of cost.
_MIDDLE = 0.3
_QUICKER, _CHEAPER = (0.15, 0.07), (0.6, 1.2, 3.0)
_QUICKEST = (0.02, 1e-5)


@dataclass(frozen=True)
class Leg:
    """One annealing, which lasts `until` this share of the effort is used.

    `rate` is the Thermostat's. With no `start`, it begins at the front's best for its goal.
    """

    goal: Goal
    until: float
    rate: float
    start: Solution | None = None


def plan_legs(shop: Workshop, max_cost: float | None) -> Iterator[Leg]:
    """The legs in order. Each is planned when the one before it has ended."""
    settings, with_loads = shop.settings, shop.judge.needs_loads
    rate, max_hours = _MELTING_WITH_LOADS if with_loads else _MELTING, settings.max_passenger_hours
    quickest = Goal(0.2, max_cost=max_cost) if max_cost else _trading(_QUICKEST[-1])
    cheapest = Goal(0.5, max_hours=max_hours) if max_hours else Goal(1.0)
    if settings.objective != "both":
        yield Leg(quickest if settings.objective == "time" else cheapest, 1.0, rate)
        return

    limited = [goal for goal, limit in ((quickest, max_cost), (cheapest, max_hours)) if limit]
    if limited:
        yield from _evenly(shop, limited, 0.7, rate)
    else:
        yield Leg(_trading(_MIDDLE), 0.35 if with_loads else 0.05, rate)
    # Where headways are chosen, the far quick end is merely every line at the shortest.
    quicker = _QUICKER if len(shop.moves.headways) > 1 and with_loads else _QUICKER + _QUICKEST
    ladder = [*map(_trading, quicker + _CHEAPER), *[Goal(1.0)] * (not with_loads)]
    yield from _evenly(shop, ladder, 0.6 if with_loads else 0.15, rate)
    if not with_loads:
        yield from _anchors(shop)
    while (used := shop.effort.used()) < 1:
        until = min(used + (_POLISH_WITH_LOADS if with_loads else _POLISH), 1.0)
        yield _along_front(shop, shop.rng.random(), until, _POLISHING)


def _anchors(shop: Workshop) -> Iterator[Leg]:
    """Melt and refreeze at places spread along the front, and polish round each."""
    begin = shop.effort.used()
    for number in range(_ANCHORS):
        place, used = (0.5 + number * _GOLDEN_RATIO) % 1, shop.effort.used()
        until = begin + (1 - begin) * 0.75 * (number + 1) / _ANCHORS
        yield _along_front(shop, place, used + (until - used) * 0.7, _REMELTING)
        while (used := shop.effort.used()) < until:
            near = place + shop.rng.gauss(0, 0.1)
            yield _along_front(shop, near, min(used + _POLISH, until), _POLISHING)


def _trading(odds: float) -> Goal:
    return Goal(odds / (1 + odds))


def _evenly(shop: Workshop, goals: list[Goal], share: float, rate: float) -> Iterator[Leg]:
    """A leg for each goal, which between them use this share of the effort that is left."""
    begin = shop.effort.used()
    for number, goal in enumerate(goals, start=1):
        yield Leg(goal, begin + (1 - begin) * share * number / len(goals), rate)


def _along_front(shop: Workshop, place: float, until: float, rate: float) -> Leg:
    """A leg that pushes the front out at a place from 0 to 1 along it.

    It starts from the member nearby that stands out most, so that a good layout spreads.
    """
    members = shop.front.members
    if len(members) < 3:
        return Leg(Goal(shop.rng.random()), until, rate)
    index = min(max(int(place * len(members)), 0), len(members) - 1)

    def around(share: float) -> list[Solution]:
        span = 1 + int(len(members) * share)
        return members[max(0, index - span) : index + span + 1]

    cheaper, *_, quicker = around(0.05)
    saved, spent = cheaper.hours - quicker.hours, quicker.cost - cheaper.cost
    goal = _trading(saved / (cheaper.hours + quicker.hours) / spent * (cheaper.cost + quicker.cost))
    start = min(around(0.2 * shop.rng.random() ** 2), key=lambda x: goal.energy(x.cost, x.hours, 0))
    goal.near_cost = members[index].cost
    return Leg(goal, until, rate, start)
