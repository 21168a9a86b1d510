"""The progress of a search, iteration by iteration."""

from typing import NamedTuple


class TraceRow(NamedTuple):
    """One iteration, as Fig. 4-9 of the paper plot it."""

    iteration: int
    least_cost: float
    cost: float
    passenger_hours: float
    iteration_temperature: float
    search_temperature: float
