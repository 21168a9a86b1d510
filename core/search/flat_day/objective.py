"""The scalar objective that one phase of the search minimises."""

import math
from dataclasses import dataclass, field

from ..checked_params import CheckedParams, number, positive, share


@dataclass(frozen=True)
class ObjectiveParams(CheckedParams):
    """The penalties of an Objective, and how fast they adapt.

    A `_rate` is the change in a logarithm over a whole phase; a `_step` caps it in one step.
    """

    #: The quadratic penalties on the share by which a limit is passed, and `near_cost` is missed.
    limit_stiffness: float = number(2.0)
    near_stiffness: float = number(0.3)
    #: A linear penalty past the limit rises to this, by this power of the phase's progress, so
    #: that the walk ends just inside the limit.
    final_limit_penalty: float = number(0.3)
    limit_penalty_power: float = number(8)

    #: The energy of one unit of violation: at first, at least and at most.
    initial_penalty: float = positive(0.01)
    least_penalty: float = positive(1e-4)
    most_penalty: float = positive(10.0)
    #: The penalty is also at least this many temperatures, or a hot walk would ignore it.
    least_penalty_temperatures: float = number(3)
    #: How fast it rises while the walk is infeasible, and the share of that at which it falls.
    penalty_rate: float = number(100)
    penalty_step: float = number(0.3)
    penalty_relief: float = number(0.3)

    #: How fast the weight on cost is steered towards a limit.
    steering_rate: float = number(8)
    steering_step: float = number(0.03)
    #: Steering is at full speed when the limit is missed by one part in this many.
    steering_sensitivity: float = number(30)
    #: It first aims this share past the limit, to approach it from both sides.
    steering_overshoot: float = share(0.003)
    #: The bounds on the steered ratio of the weights on cost and on time.
    least_trade_off: float = positive(1e-4)
    most_trade_off: float = positive(1e3)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(
            self.least_penalty <= self.initial_penalty <= self.most_penalty,
            "initial_penalty must lie between least_penalty and most_penalty",
        )
        self.require(
            self.least_trade_off <= self.most_trade_off,
            "least_trade_off must not pass most_trade_off",
        )


@dataclass
class Objective:
    """A weighted sum of the logarithms of cost and time, which needs no units or scaling.

    `cost_weight` runs from 0, for time alone, to 1. A phase may aim at one limit, `max_cost` or
    `max_hours`, or stay `near_cost`. `penalty` is the energy of one unit of violation.
    """

    cost_weight: float
    max_cost: float | None = None
    max_hours: float | None = None
    near_cost: float | None = None
    params: ObjectiveParams = field(default=ObjectiveParams(), repr=False)

    def __post_init__(self) -> None:
        self.penalty = self.params.initial_penalty
        self._limit_penalty = 0.0

    def energy(self, cost: float, hours: float, violation: float) -> float:
        """The objective's value. Lower is better."""
        weight = self.cost_weight
        energy = weight * math.log(cost + 1e-9) + (1 - weight) * math.log(hours + 1e-9)
        if self.max_cost or self.max_hours:
            over = max(self._over_limit(cost, hours), 0.0)
            energy += over * (self.params.limit_stiffness * over + self._limit_penalty)
        elif self.near_cost:
            energy += self.params.near_stiffness * (cost / self.near_cost - 1) ** 2
        return energy + self.penalty * violation

    def update_penalty(self, infeasible: bool, step: float, temperature: float) -> None:
        """Adaptive penalty: raise it while the walk is infeasible, and lower it while it is not.

        `step` is the share of the phase that the last step took.
        """
        params = self.params
        change = min(step * params.penalty_rate, params.penalty_step)
        penalty = self.penalty * math.exp(change if infeasible else -params.penalty_relief * change)
        least = max(params.least_penalty, params.least_penalty_temperatures * temperature)
        self.penalty = min(max(penalty, least), params.most_penalty)

    def steer(self, cost: float, hours: float, share: float, step: float) -> None:
        """Adjust the weight by feedback, as a Lagrange multiplier, so the walk keeps to its limit.

        `share` of the phase has passed, and the last step took `step` of it.
        """
        if self.max_cost or self.max_hours:
            params = self.params
            over = self._over_limit(cost, hours) - params.steering_overshoot * (1 - share)
            error = max(-1.0, min(1.0, over * params.steering_sensitivity))
            change = min(step * params.steering_rate, params.steering_step) * error
            trade_off = self.cost_weight / (1 - self.cost_weight)
            trade_off *= math.exp(change if self.max_cost else -change)
            trade_off = min(max(trade_off, params.least_trade_off), params.most_trade_off)
            self.cost_weight = trade_off / (1 + trade_off)
            self._limit_penalty = params.final_limit_penalty * share**params.limit_penalty_power

    def _over_limit(self, cost: float, hours: float) -> float:
        """How far past the phase's limit these figures are, as a share; negative if within it."""
        if self.max_cost:
            return cost / self.max_cost - 1
        return hours / self.max_hours - 1 if self.max_hours else 0.0
