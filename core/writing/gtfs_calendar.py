"""The dates of an exported feed: those of today's services, and the services that it adds."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

import numpy as np

from ..model.arrays import Bools, Ints
from ..reading.gtfs.service_days import WEEKDAY_COLUMNS, weekdays_of
from ..reading.gtfs.whole_feeds import Record, WholeFeeds

# A calendar that "never ends" is followed for a century, and is then taken to go on as before.
_HORIZON_DAYS = 36_525
_FILES = ("calendar", "calendar_dates", "trips")


class Calendar:
    """Sets of dates are masks over `ordinals`. With no feed they span this year and the next."""

    def __init__(self, feeds: WholeFeeds, around: date) -> None:
        calendars = feeds.calendars()
        spans = [own.span for own in calendars if own.span] or [
            (date(around.year, 1, 1).toordinal(), date(around.year + 1, 12, 31).toordinal())
        ]
        self.first, self.last = min(x for x, _ in spans), max(x for _, x in spans)
        middle = around.toordinal()
        self.ordinals = np.arange(
            max(self.first, middle - _HORIZON_DAYS), min(self.last, middle + _HORIZON_DAYS) + 1
        )
        self.none = np.zeros(len(self.ordinals), dtype=bool)
        self._dates = {
            feeds.id_of(feed, "service_id", service): dates
            for feed, own in enumerate(calendars)
            for service, dates in own.masks(self.ordinals).items()
        }
        self._taken = {x["service_id"] for name in _FILES for x in feeds.records(name)}
        self._added: dict[bytes, str] = {}

    def dates(self, service: str) -> Bools:
        return self._dates.get(service, self.none)

    def trips_by_date(self, trips: Mapping[str, int]) -> Ints:
        """`trips` are by service."""
        counts = (count * self.dates(service) for service, count in trips.items())
        return sum(counts, self.none.astype(np.int64))

    def position(self, day: str) -> int:
        return date.fromisoformat(day).toordinal() - int(self.ordinals[0])

    def service(self, dates: Bools, name: str) -> str:
        """The id of an added service on these dates. It is made from `name` if it is new."""
        if (key := dates.tobytes()) not in self._added:
            self._added[key] = free_id(name, self._taken)
            self._taken.add(self._added[key])
            self._dates[self._added[key]] = dates
        return self._added[key]

    def added_rows(self) -> Iterator[tuple[str, Record]]:
        """Each added service runs on the days of the week that it mostly does, with exceptions."""
        for service in self._added.values():
            first, last = np.flatnonzero(self._dates[service])[[0, -1]].tolist()
            runs, ordinals = self._dates[service][first : last + 1], self.ordinals[first : last + 1]
            weekdays = weekdays_of(ordinals)
            usual = np.bincount(weekdays, 2.0 * runs - 1, 7) > 0
            is_endless = self.last > self.ordinals[-1] and last + 7 >= len(self.ordinals)
            end = self.last if is_endless else ordinals[-1]
            row = dict(zip(WEEKDAY_COLUMNS, map(str, usual.astype(int).tolist()), strict=True))
            span = {"start_date": date_text(ordinals[0]), "end_date": date_text(end)}
            yield "calendar", {"service_id": service, **row, **span}
            for odd in np.flatnonzero(runs != usual[weekdays]).tolist():
                cells = {"date": date_text(ordinals[odd]), "exception_type": "21"[int(runs[odd])]}
                yield "calendar_dates", {"service_id": service, **cells}


def date_text(ordinal: int) -> str:
    return date.fromordinal(int(ordinal)).isoformat().replace("-", "")


def free_id(wanted: str, taken: Collection[str]) -> str:
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted} ({count})"
    return name
