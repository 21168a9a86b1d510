"""Today's service on each kind of day, and where it was read from."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from .line import Network
from .operation import Operation
from .periods import Period

# The kinds of day. A holiday counts as the one whose timetable it most resembles.
WEEKDAY, SATURDAY, SUNDAY = range(3)
DAY_NAMES = ("Weekday", "Saturday", "Sunday")


def kind_of(day: date) -> int:
    return max(day.weekday() - 4, WEEKDAY)


class TodaysDay(NamedTuple):
    """Today's lines on one kind of day, of which a year has `days_a_year`."""

    kind: int
    days_a_year: float
    lines: Network
    periods: tuple[Period, ...]
    operation: Operation


class SourceFeed(NamedTuple):
    """A feed that was read. `dates` has the one read for each kind of day, or a blank."""

    path: str
    checksum: int
    dates: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Week:
    """The first of `days` is the one that is designed for. A kind of day with no bus is left out.

    `routes` are each bus route's name here, then its feed, its agency_id and its name there.
    `agency` is the name, web address and time zone of the busiest operator, and `currency` is
    that of its fares, or blank.
    """

    days: tuple[TodaysDay, ...]
    sources: tuple[SourceFeed, ...]
    routes: tuple[tuple[str, int, str, str], ...]
    agency: tuple[str, str, str]
    currency: str = ""
