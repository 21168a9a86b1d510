"""Rounds of turns: which routes have one, at what prices, and which of their changes are kept."""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from ...workers.pool import Workers
from .accounts import Measure, RouteLoads
from .plans import Plan, Plans
from .prices import HOURS, Prices, Pricing
from .town import Town
from .turns import Outcome, Turn, TurnTaker, charged_hours, replaced

# The shares of turns that add a route, and that make one of two.
_ADDING, _MERGING = 0.04, 0.08
# Prices within the limits are gone, and are whole, with so many turns left for each route.
_FADING_TURNS = (1, 4)
# A network that starts beyond a limit is eased within it over this share of the search.
_EASING_SHARE = 0.5
# Each round multiplies the prices by a random factor with this logarithmic spread.
_PRICE_NOISE = 0.5
# How far a price moves while each route has one turn, as a share of a bus-hour's worth.
_STEERING_RATE = 0.5
# A route may move to quite other minutes at a loss of about this share of its part of all passenger
# time, so that others can follow. That cools as the turns left for each route fall between these.
_TEMPERATURE, _COOLING_TURNS = 0.06, (4, 20)
# The turns of a round in a run that must repeat on any machine.
_REPEATABLE_TURNS = 2
# With so many routes for each worker, it takes two turns in a round.
_ROUTES_FOR_TWO_TURNS = 12


class Rounds:
    """`plans` are the network as it stands, and `now` is its measure. Call `measure_anew` first."""

    def __init__(self, town: Town, workers: Workers, pricing: Pricing) -> None:
        self._town, self._pricing = town, pricing
        self.taker = taker = TurnTaker(town)
        self._workers, self._shared = workers, workers.share(TurnTaker, town, local=taker)
        self.accounts, self.plans = taker.accounts, town.planner.first_plans
        # Not used for security, so a seeded, predictable generator is what is wanted.
        self._rng = Random(town.problem.settings.seed)  # nosec B311
        self._rounds, self._last_turns = 0, dict[int, int]()
        # The numbers of the routes that get no more turns.
        self.settled = set[int]()

    def measure_anew(self, loads: RouteLoads) -> None:
        """With these loads and on a new sample, so that the search does not fit an old one."""
        self._loads, self._checking_seed = loads, self._rng.getrandbits(32)
        self.now = self.measure(self.plans)

    def take_turns(self, share_used: float, turns_left: float) -> int:
        """Some turns side by side, all from the same network. It gives their number."""
        routes = len(self.plans)
        strength, warmth = (
            float(np.interp(turns_left / routes, turns_a_route, (0, 1)))
            for turns_a_route in (_FADING_TURNS, _COOLING_TURNS)
        )
        noise = math.exp(self._rng.gauss(0, _PRICE_NOISE * strength))
        self._pricing.note(self.now.uses)
        prices = self._pricing.prices(strength, noise, min(share_used / _EASING_SHARE, 1))
        temperature = warmth * _TEMPERATURE * self.now.hours / self._town.route_count

        turns = [self.turn(plans, prices, temperature) for plans in self.whose_turns()]
        self._adopt(self.outcomes(turns), prices)
        self._pricing.steer(self.now.uses, _STEERING_RATE * len(turns) / routes, strength)
        return max(len(turns), 1)

    def outcomes(self, turns: Sequence[Turn]) -> list[Outcome]:
        """Of the turns that find something better, which are taken side by side."""
        return [x for x in self._workers.map(TurnTaker.take, self._shared, turns) if x]

    def whose_turns(self) -> list[Plans]:
        """Routes that have waited longest come first, and large ones more often than small."""
        scope, rng, settings = self._town.scope, self._rng, self._town.problem.settings
        self._rounds += 1
        count = _REPEATABLE_TURNS if settings.evaluations else self._workers.ready(self._shared)
        count *= 2 if len(self.plans) >= _ROUTES_FOR_TWO_TURNS * count else 1

        def due(plan: Plan) -> float:
            waited = self._rounds - self._last_turns.get(plan.route, -len(self.plans))
            return waited * math.sqrt(self.accounts.of(plan).uses[HOURS]) * (0.5 + rng.random())

        waiting = sorted((x for x in self.plans if x.route not in self.settled), key=due)
        chosen = list[Plans]()
        while waiting and len(chosen) < count:
            chance = rng.random() if scope.ways and not settings.line_count else 1
            if chance < _ADDING and scope.routes is None:
                chosen.append(())
            elif _ADDING <= chance < _ADDING + _MERGING and len(waiting) > 1:
                chosen.append(self._neighbours(waiting))
            else:
                chosen.append((waiting[-1],))
                self._last_turns[waiting[-1].route] = self._rounds
            waiting = [plan for plan in waiting if plan not in chosen[-1]]
        return chosen

    def _neighbours(self, plans: list[Plan]) -> Plans:
        """Two routes, chosen the more often the more stations they share."""
        ends, rng = self._town.planner.hops.ends, self._rng
        calls = {plan: {ends[hop] for way in plan.ways for hop in way} for plan in plans}
        one = rng.choice(plans)
        others = [plan for plan in plans if plan != one]
        shared = [0.01 + len(calls[one] & calls[plan]) / len(calls[plan]) for plan in others]
        return one, rng.choices(others, shared)[0]

    def turn(self, taken_out: Plans, prices: Prices, temperature: float = 0) -> Turn:
        """Half of the turns may lose a little, as in simulated annealing."""
        rng = self._rng
        tolerance = temperature * rng.expovariate(1) * (rng.random() < 0.5)
        seeds = self._checking_seed, rng.getrandbits(31)
        return Turn(self.plans, taken_out, self.now, self._loads, prices, *seeds, tolerance)

    def _adopt(self, outcomes: list[Outcome], prices: Prices) -> None:
        """The best change, with those others that should add to it, if together they do."""
        before, plans, expected, chosen = self.now, self.plans, self.now, list[Outcome]()
        for outcome in sorted(outcomes, key=lambda x: charged_hours(x.measure, prices)):
            changed = replaced(plans, outcome.old, outcome.new)
            together = Measure(
                expected.hours + outcome.measure.hours - before.hours,
                expected.uses + outcome.measure.uses - before.uses,
            )
            loss = charged_hours(together, prices) - charged_hours(expected, prices)
            if changed and loss < outcome.tolerance:
                plans, expected = changed, together
                chosen.append(outcome)
        if chosen:
            self.plans, self.now = replaced(self.plans, *chosen[0][:2]), chosen[0].measure
        if len(chosen) > 1:
            measure = self.measure(plans)
            loss = charged_hours(measure, prices) - charged_hours(self.now, prices)
            if loss < max(outcome.tolerance for outcome in chosen[1:]):
                self.plans, self.now = plans, measure

    def measure(self, plans: Plans) -> Measure:
        return self.accounts.measure(plans, self._loads, self._checking_seed)
