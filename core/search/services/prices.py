"""What each limited thing is worth in passenger hours, so that routes can be planned one by one.

Passing a limit is priced so high that a network which keeps the limits goes on keeping them. Using
what is within them has a price too, as a Lagrange multiplier: it rises until some route gives up a
little, and falls until another takes that up. Towards the end it fades, so that nothing is left.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats

# The rows of what a network uses. Those by period, and then those by pulse, come after them.
# Hours are flattered by as much as a timetable is quicker than the usual pace of its streets.
COST, HOURS, FLATTERED_HOURS, BUS_HOURS, IRREGULAR_GAPS, PEAK_PLACES = range(6)
MISSING_BUSES, CHANGED_ROUTES, UNSERVED = range(6, 9)
# Prices begin at these shares of a bus-hour's worth.
_OPENING = {COST: 0.5, HOURS: 0.2, PEAK_PLACES: 0.4}
# Likewise the most that steering makes of them, and what is added beyond a limit.
_DEAREST, _BEYOND, _BEYOND_ROUGH = 0.6, 20, 2
# A stop that lacks its buses can get them only from the routes that pass it, while any route can
# give up money or hours. So the first is mended even at the cost of the second.
_BEYOND_UNSHARED = 100
_EASED = 0.2
# What is added to the price of passing a limit that a change to another route could make up for.
_TO_MAKE_UP = 0.15


class Rows(NamedTuple):
    """Where the rest of the rows are."""

    fleet: slice
    moving: slice
    unserved: slice
    pulses: slice

    @classmethod
    def of(cls, periods: int, pulses: int) -> "Rows":
        starts = [UNSERVED + 1 + number * periods for number in range(4)]
        return cls(*map(slice, starts, [*starts[1:], starts[-1] + pulses]))

    @property
    def all_unserved(self) -> list[int]:
        return [UNSERVED, *range(self.unserved.start, self.unserved.stop)]

    @property
    def shared(self) -> list[int]:
        """Those in which one route can give up what another takes."""
        return [COST, HOURS, BUS_HOURS, *range(self.fleet.start, self.moving.stop)]

    @property
    def size(self) -> int:
        return int(self.pulses.stop)


class Prices(NamedTuple):
    """By row, the `limits` and the price of a unit `within` and `beyond` them.

    The `fines` are for passing a limit at all.
    """

    limits: Floats
    within: Floats
    beyond: Floats
    fines: Floats

    def charge(self, uses: Floats) -> Floats:
        """For uses as `[row, ...]`."""
        excess = uses.reshape(len(uses), -1) - self.limits[:, None]
        # Not by matrix products, whose threads would compete with the workers for the cores.
        charges = np.einsum("r,rn->n", self.within, excess)
        over = np.flatnonzero(excess.max(axis=1) > 1e-6)
        more = (self.beyond - self.within)[over, None] * excess[over] + self.fines[over, None]
        charges += more.sum(axis=0, where=excess[over] > 1e-6)
        return charges.reshape(uses.shape[1:])


class Pricing:
    """`bus_hours` say how many one unit of each row is like, and a bus-hour saves about `worth`.

    An estimate of a row that `is_rough` may pass its limit, as only the exact score can tell.
    """

    def __init__(
        self,
        shared: list[int],
        bus_hours: Floats,
        room: Floats,
        is_rough: Bools,
        worth: float,
        step: float,
    ) -> None:
        """`step` is the bus-hours of a small change. Prices are steered to leave some `room`."""
        self._room, self._is_shared = room, np.isin(range(len(room)), shared)
        self._is_kept = np.ones(len(room), dtype=bool)
        self._all_bus_hours, self._is_rough, self._worth, self._step = (
            bus_hours,
            is_rough,
            worth,
            step,
        )
        self._shares = np.zeros(len(bus_hours))
        self._shares[list(_OPENING)] = list(_OPENING.values())
        self._has_been_kept = np.zeros(len(bus_hours), dtype=bool)
        self.set_limits(np.full(len(bus_hours), np.inf))

    def set_limits(self, limits: Floats) -> None:
        is_limited = np.isfinite(limits)
        self.limits = np.where(is_limited, limits, 0)
        self._bus_hours = self._all_bus_hours * is_limited

    def prices(self, strength: float, noise: float, firmness: float) -> Prices:
        """At a `strength` of 0, what is within the limits is free.

        A limit that has not yet been kept is enforced by degrees as `firmness` goes from 0 to 1, so
        that the routes which lose least give way first.
        """
        unit, is_eased = self._worth * self._bus_hours, ~self._has_been_kept & (firmness < 1)
        firm = np.select(
            [self._is_rough, self._is_shared], [_BEYOND_ROUGH, _BEYOND], _BEYOND_UNSHARED
        )
        within = self._shares * strength * noise
        beyond = np.maximum(self._shares, within)
        beyond += np.where(is_eased, _EASED * (firm / _EASED) ** firmness, firm)
        fines = self._worth * self._step * _BEYOND * ((unit > 0) & ~self._is_rough & ~is_eased)
        fines[self._is_shared] *= self._is_kept[~self._is_shared & (fines > 0)].all()
        return Prices(self.limits, unit * within, unit * beyond, fines)

    def prices_before_paying(self) -> Prices:
        """For a change whose use of the shared rows is yet to be taken from other routes."""
        prices, shared = self.prices(1, 1, 1), self._is_shared
        prices.beyond[shared] = (prices.within + _TO_MAKE_UP * self._worth * self._bus_hours)[
            shared
        ]
        prices.fines[shared] = 0
        return prices

    def admit(self, uses: Floats) -> None:
        """Raise the limits to these uses, of a network whose exact score has been accepted."""
        self.limits = np.maximum(self.limits, uses)

    def insist_on(self, rows: list[int]) -> None:
        """Treat rough rows as firm, once an exact score has passed their limits."""
        self._is_rough[rows] = False

    def are_kept(self, uses: Floats) -> bool:
        is_firm = (self._bus_hours > 0) & ~self._is_rough
        return bool((uses <= self.limits + 1e-6)[is_firm].all())

    def note(self, uses: Floats) -> None:
        self._is_kept = uses <= self.limits + 1e-6
        self._has_been_kept |= self._is_kept

    def steer(self, uses: Floats, rate: float, strength: float) -> None:
        excess = (uses - self.limits + strength * self._room) * self._bus_hours
        excess = np.clip(excess / np.maximum(self._step, self._room * self._bus_hours), -1, 1)
        self._shares = np.clip(self._shares + rate * excess * (self._bus_hours > 0), 0, _DEAREST)
        self._shares[MISSING_BUSES] = 0
