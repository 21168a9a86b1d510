"""Which services run on which day, from calendar.txt and calendar_dates.txt."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.arrays import Bools, Ints
from .cells import whole_number
from .files import FeedFiles

WEEKDAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Calendars that "never end" are searched only this far from each start.
_SEARCHED_DAYS = 3660


def weekdays_of(ordinals: Ints) -> Ints:
    """Monday is 0."""
    return (ordinals - 1) % 7


class DayService(NamedTuple):
    """The services that run on a day, and their trips."""

    services: tuple[str, ...]
    trips: int


class ServiceDays:
    """A feed's calendar. `buses` and `others` are the trips of each service, by mode.

    With `lenient`, a faulty date in a service of `others` is never refused.
    """

    def __init__(
        self,
        files: FeedFiles,
        buses: Mapping[str, int],
        others: Mapping[str, int],
        lenient: bool = False,
    ) -> None:
        self.source = files.source
        self.has_buses = bool(buses)
        self._files = files
        self._trips = buses if lenient else buses or others
        self._services = list({**buses, **others})
        index = {service: number for number, service in enumerate(self._services)}
        periods = []
        name = "calendar.txt"
        columns = ("service_id", "start_date", "end_date", *WEEKDAY_COLUMNS)
        for row, (service, start, end, *cells) in files.rows(name, columns):
            flags = [whole_number(cell or "0") for cell in cells]
            if set(flags) - {0, 1}:
                raise files.fault(name, row, "has a weekday that is not 0 or 1", "Correct it.")
            if service in index:
                dates = [self._ordinal(name, row, service, text) for text in (start, end)]
                periods += [[index[service], *dates, *flags]] if all(dates) else []
        self._periods = np.array(periods, dtype=np.int64).reshape(-1, 10)
        self._exceptions: dict[int, dict[int, bool]] = {}
        name = "calendar_dates.txt"
        for row, (service, text, kind) in files.rows(
            name, ("service_id", "date", "exception_type")
        ):
            if whole_number(kind) not in (1, 2):
                raise files.fault(name, row, f"has the exception_type '{kind}'", "Give 1 or 2.")
            if service in index and (day := self._ordinal(name, row, service, text)):
                self._exceptions.setdefault(day, {})[index[service]] = whole_number(kind) == 1

    def never_listed(self) -> dict[str, int]:
        """The trips of each service that neither file mentions."""
        known = set(self._periods[:, 0].tolist()).union(*self._exceptions.values())
        absent = (key for index, key in enumerate(self._services) if index not in known)
        return {key: self._trips[key] for key in absent if key in self._trips}

    def services_on(self, day: date) -> list[str]:
        """The services of every mode."""
        ordinal = day.toordinal()
        service, start, end = self._periods[:, :3].T
        regular = (start <= ordinal) & (ordinal <= end) & (self._periods[:, 3 + day.weekday()] == 1)
        running = dict.fromkeys(service[regular].tolist(), True) | self._exceptions.get(ordinal, {})
        return [self._services[index] for index in sorted(running) if running[index]]

    @property
    def span(self) -> tuple[int, int] | None:
        """The ordinals of the first and the last date that it names."""
        days = [*self._periods[:, 1:3].ravel().tolist(), *self._exceptions]
        return (min(days), max(days)) if days else None

    def masks(self, ordinals: Ints) -> dict[str, Bools]:
        """Whether each service runs on each of these dates, which follow one another."""
        runs = np.zeros((len(self._services), len(ordinals)), dtype=bool)
        for service, start, end, *flags in self._periods.tolist():
            on_weekday = np.array(flags, dtype=bool)[weekdays_of(ordinals)]
            runs[service] |= on_weekday & (start <= ordinals) & (ordinals <= end)
        for day, own in self._exceptions.items():
            if ordinals[0] <= day <= ordinals[-1]:
                runs[list(own), day - ordinals[0]] = list(own.values())
        return dict(zip(self._services, runs, strict=True))

    def service_on(self, day: date) -> DayService:
        """The buses alone, unless the feed has none."""
        services = tuple(key for key in self.services_on(day) if key in self._trips)
        return DayService(services, sum(self._trips[key] for key in services))

    @cached_property
    def days(self) -> dict[date, DayService]:
        """Every day with some service, in order."""
        ordinals = set(self._exceptions)
        reached = 0
        for start, end in sorted(self._periods[:, 1:3].tolist()):
            end = min(end, start + _SEARCHED_DAYS) + 1
            ordinals.update(range(max(start, reached), end))
            reached = max(reached, end)
        days = map(date.fromordinal, sorted(ordinals))
        return {day: service for day in days if (service := self.service_on(day)).trips}

    def covers(self, day: date) -> bool:
        """Whether the calendar speaks for the day, if only to say that nothing runs."""
        _, start, end = self._periods[:, :3].T
        listed = self._exceptions or [0]
        ordinal = day.toordinal()
        in_period = bool(np.any((start <= ordinal) & (ordinal <= end)))
        dates_only = not len(self._periods) and min(listed) <= ordinal <= max(listed)
        return in_period or dates_only or self.service_on(day).trips > 0

    def no_service(self) -> InputError:
        return InputError(
            f"No bus runs on any day in {self.source}.",
            "Check that calendar.txt or calendar_dates.txt lists the service_id of its trips.",
        )

    def _ordinal(self, name: str, row: int, service: str, text: str) -> int:
        """Zero for a faulty date of a service that has no bearing on the buses."""
        digits = whole_number(text.replace("-", "")) or 0
        try:
            if not 8 <= len(text) <= 10 or digits > 99_999_999:
                raise ValueError(text)
            return date(digits // 10_000, digits // 100 % 100, digits % 100).toordinal()
        except ValueError:
            if service not in self._trips:
                return 0
            raise self._files.fault(
                name, row, f"has the date '{text}'", "Write dates as YYYYMMDD."
            ) from None
