"""What one leg of the search is after, as a single number to lower."""

import math
from dataclasses import dataclass

# How steeply the energy rises past a budget or a time ceiling, once the leg holds to it.
_OVER_LIMIT = 1.0


@dataclass
class Goal:
    """A blend of the logarithms of cost and time, which needs no units or scaling.

    `cost_weight` runs from 0, for time alone, to 1. `fault_price` is the energy of one fault.
    """

    cost_weight: float
    max_cost: float = math.inf
    max_hours: float = math.inf
    fault_price: float = 0.01
    strictness: float = 0.0

    def energy(self, cost: float, hours: float, faults: float) -> float:
        weight = self.cost_weight
        energy = weight * math.log(cost + 1e-9) + (1 - weight) * math.log(hours + 1e-9)
        if cost > self.max_cost or hours > self.max_hours:
            energy += self.strictness * _OVER_LIMIT * self.excess(cost, hours)
        return energy + self.fault_price * faults

    def excess(self, cost: float, hours: float) -> float:
        """How far past the limits these figures are, as a share."""
        return max(0.0, cost / self.max_cost - 1) + max(0.0, hours / self.max_hours - 1)
