"""The scalar objective that one phase of the search minimises."""

import math
from dataclasses import dataclass

# The quadratic penalty on the share by which `near_cost` is missed.
_NEAR_STIFFNESS = 0.3
# A linear penalty past the limit rises to this, by this power of the phase's progress, so that the
# search ends just inside the limit.
_FINAL_LIMIT_PENALTY, _LIMIT_PENALTY_POWER = 0.3, 8
# The energy of one unit of violation: at first, at least and at most.
_INITIAL_PENALTY, _LEAST_PENALTY, _MOST_PENALTY = 0.01, 1e-4, 10.0
# It is also at least this many temperatures, or a hot search would ignore it.
_LEAST_PENALTY_TEMPERATURES = 3
# While the network is infeasible, the penalty's logarithm rises by this much over a whole phase,
# and by at most this in one step. Otherwise it falls at this share of that rate.
_PENALTY_RATE, _PENALTY_STEP, _PENALTY_RELIEF = 100, 0.3, 0.3
# Steering first aims this share past the limit, to approach it from both sides.
_STEERING_OVERSHOOT = 0.003
# The bounds on the steered ratio of the weights on cost and on time.
LEAST_TRADE_OFF, _MOST_TRADE_OFF = 1e-4, 1e3


@dataclass(frozen=True)
class Steering:
    """How firmly a phase is held to its budget or its time ceiling."""

    #: The change in the trade-off's logarithm over a whole phase, and the most in one step.
    rate: float = 8
    step: float = 0.03
    #: Steering is at full speed when the limit is missed by one part in this many.
    sensitivity: float = 30
    #: The quadratic penalty on the share by which the limit is passed.
    stiffness: float = 2.0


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
    steering: Steering = Steering()

    def __post_init__(self) -> None:
        self.penalty = _INITIAL_PENALTY
        self._limit_penalty = 0.0

    def energy(self, cost: float, hours: float, violation: float) -> float:
        """The objective's value. Lower is better."""
        weight = self.cost_weight
        energy = weight * math.log(cost + 1e-9) + (1 - weight) * math.log(hours + 1e-9)
        if self.max_cost or self.max_hours:
            over = max(self._over_limit(cost, hours), 0.0)
            energy += over * (self.steering.stiffness * over + self._limit_penalty)
        elif self.near_cost:
            energy += _NEAR_STIFFNESS * (cost / self.near_cost - 1) ** 2
        return energy + self.penalty * violation

    def update_penalty(self, infeasible: bool, step: float, temperature: float) -> None:
        """Adaptive penalty: raise it while the network is infeasible, and else lower it.

        `step` is the share of the phase that the last step took.
        """
        change = min(step * _PENALTY_RATE, _PENALTY_STEP)
        penalty = self.penalty * math.exp(change if infeasible else -_PENALTY_RELIEF * change)
        least = max(_LEAST_PENALTY, _LEAST_PENALTY_TEMPERATURES * temperature)
        self.penalty = min(max(penalty, least), _MOST_PENALTY)

    def steer(self, cost: float, hours: float, share: float, step: float) -> None:
        """Adjust the weight by feedback, as a Lagrange multiplier, to keep to the limit.

        `share` of the phase has passed, and the last step took `step` of it.
        """
        if self.max_cost or self.max_hours:
            over = self._over_limit(cost, hours) - _STEERING_OVERSHOOT * (1 - share)
            error = max(-1.0, min(1.0, over * self.steering.sensitivity))
            change = min(step * self.steering.rate, self.steering.step) * error
            trade_off = self.cost_weight / (1 - self.cost_weight)
            trade_off *= math.exp(change if self.max_cost else -change)
            trade_off = min(max(trade_off, LEAST_TRADE_OFF), _MOST_TRADE_OFF)
            self.cost_weight = trade_off / (1 + trade_off)
            self._limit_penalty = _FINAL_LIMIT_PENALTY * share**_LIMIT_PENALTY_POWER

    def _over_limit(self, cost: float, hours: float) -> float:
        """How far past the phase's limit these figures are, as a share; negative if within it."""
        if self.max_cost:
            return cost / self.max_cost - 1
        return hours / self.max_hours - 1 if self.max_hours else 0.0
