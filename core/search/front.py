"""The Pareto front: the networks that no other beats on both cost and passenger time."""

from bisect import bisect_left, bisect_right
from typing import Generic, Protocol, TypeVar

# Figures this close are equal: the same sum, added up in another order.
_SAME = 1 + 1e-11


class Point(Protocol):
    @property
    def cost(self) -> float: ...

    @property
    def hours(self) -> float: ...


Member = TypeVar("Member", bound=Point)


class Front(Generic[Member]):
    """`members` are kept by rising cost, and so by falling time."""

    def __init__(self) -> None:
        self.members: list[Member] = []
        self._costs: list[float] = []

    def admits(self, cost: float, hours: float) -> bool:
        """Whether no member is at least as good on both figures."""
        cheaper = bisect_right(self._costs, cost * _SAME)
        return not cheaper or hours * _SAME < self.members[cheaper - 1].hours

    def add(self, member: Member) -> None:
        if not self.admits(member.cost, member.hours):
            return
        first = last = bisect_left(self._costs, member.cost / _SAME)
        while last < len(self.members) and self.members[last].hours * _SAME >= member.hours:
            last += 1
        self.members[first:last] = [member]
        self._costs[first:last] = [member.cost]

    def clear(self) -> None:
        self.members, self._costs = [], []

    def points(self) -> list[tuple[float, float]]:
        return [(member.cost, member.hours) for member in self.members]


def spread_order(count: int) -> list[int]:
    """The indices of a front in bit-reversal order, in which any first few are evenly spread."""
    return sorted(range(count), key=lambda index: f"{index:032b}"[::-1])
