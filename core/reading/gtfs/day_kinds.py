"""Which dates of a feed's calendar run the weekday's timetable, Saturday's or Sunday's."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from ...model.arrays import Ints
from ...model.week import DAY_NAMES, WEEKDAY, kind_of
from .service_days import ServiceDays, weekdays_of

NO_KIND = -1
# A date with this share of its kind's usual trips runs that timetable, if a little thinned.
_USUAL_SHARE = 0.75
_WEEKS_COMPARED = 8
_YEAR_DAYS = 365


def typical_dates(calendar: ServiceDays, day: date) -> list[date | None]:
    """A date for each kind of day, from the weeks that run as `day` does. None if it has no bus."""
    own = calendar.service_on(day)
    around = (day.toordinal() + 7 * weeks for weeks in sorted(range(-26, 27), key=abs))
    dates = (date.fromordinal(x) for x in around if 14 < x < date.max.toordinal() - 7)
    mondays = [x - timedelta(x.weekday()) for x in dates if calendar.service_on(x) == own]
    found: list[date | None] = []
    for weekday in (2, 5, 6):
        alike = (
            x + timedelta(weekday - back) for x in mondays[:_WEEKS_COMPARED] for back in (0, 7)
        )
        services = {x: calendar.service_on(x) for x in alike if calendar.covers(x)}
        counts = Counter(services.values())
        usual = max(services, key=lambda x: counts[services[x]], default=None)
        found.append(usual if usual and services[usual].trips else None)
    found[kind_of(day)] = day
    return found


def day_kinds(ordinals: Ints, trips: Ints, usual: Mapping[int, int]) -> Ints:
    """Each date's kind: its own, unless it has so few `trips` that another's `usual` is nearer.

    A date has NO_KIND if it has no trips, or if its own kind of day usually has none.
    """
    own = np.maximum(weekdays_of(ordinals) - 4, WEEKDAY)
    counts = np.array([usual.get(kind, 0) for kind in range(len(DAY_NAMES))])
    apart = np.abs(np.log(np.maximum(trips, 1)[:, None] / np.maximum(counts, 1e-9)))
    # Where Saturday's timetable is Sunday's too, a holiday counts as a Sunday.
    nearest = len(counts) - 1 - apart[:, ::-1].argmin(axis=1)
    kinds = np.where(trips >= _USUAL_SHARE * counts[own], own, nearest)
    return np.where((trips > 0) & (counts[own] > 0), kinds, NO_KIND)


def days_a_year(calendar: ServiceDays, day: date, dates: Sequence[date | None]) -> list[float]:
    """How many days of each kind a year has, by up to a year of the calendar round `day`.

    Only the weeks from the first to the last with about the service of `day` are counted, since a
    feed often runs on for months after most of its routes have ended.
    """
    usual = {kind: calendar.service_on(x).trips for kind, x in enumerate(dates) if x}
    least = _USUAL_SHARE * usual[kind_of(day)]
    full = [x for x, own in calendar.days.items() if own.trips >= least] + [day]
    first = max(min(full).toordinal(), day.toordinal() - _YEAR_DAYS + 1)
    last = min(max(full).toordinal(), first + _YEAR_DAYS - 1)
    counted = {*range(first, last + 1), *(x.toordinal() for x in dates if x)}
    ordinals = np.array(sorted(counted))
    trips = np.array([calendar.service_on(date.fromordinal(x)).trips for x in ordinals.tolist()])
    kinds, own = day_kinds(ordinals, trips, usual), np.maximum(weekdays_of(ordinals) - 4, WEEKDAY)
    weights = (np.array([5, 1, 1]) * _YEAR_DAYS / 7)[own] / np.bincount(own)[own]
    return [float(weights[kinds == kind].sum().round()) for kind in range(len(DAY_NAMES))]
