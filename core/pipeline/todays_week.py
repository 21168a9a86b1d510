"""Today's service on the kinds of day that are not designed for, fitted to the same map."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from ..errors import InputError
from ..model.feedback import Feedback, FeedbackWithoutWarnings
from ..model.line import Role
from ..model.week import DAY_NAMES, SourceFeed, TodaysDay, Week, kind_of
from ..reading.gtfs.feed import Feed, Route
from ..reading.gtfs.feed_reader import FeedWeek
from ..today.from_feed.scheduled_network import ScheduledNetwork, scheduled_network
from .town import Town

logger = logging.getLogger(__name__)


class _WithinStage(FeedbackWithoutWarnings):
    """The other days are read by the same stages as the first, and draw much the same warnings."""

    def stage(self, name: str) -> None:
        pass

    def stage_progress(self, share: float) -> None:
        pass


def read_week(feed: Feed, town: Town, feedback: Feedback) -> Week:
    """On a flat day, only the agency and the sources."""
    feedback.stage("Reading the rest of the week")
    quiet, designed = _WithinStage(feedback), kind_of(feed.day)
    week, routes, days = FeedWeek(feed, quiet), dict(town.routes), []
    if town.periods:
        count = week.days_a_year[designed]
        days.append(TodaysDay(designed, count, town.today, town.periods, town.operation))
    for kind, name in enumerate(DAY_NAMES if town.periods else ()):
        try:
            found = None if kind == designed else _network(week, kind, town, routes, quiet)
        except InputError as error:
            feedback.warn(f"{name}'s timetable is left out of the year. {error.cause}")
            continue
        if found:
            routes |= found.routes
            count = week.days_a_year[kind]
            days.append(TodaysDay(kind, count, found.lines, found.periods, found.operation))
        elif kind != designed:
            logger.info("The feed has no %s buses, so no network gets any.", name)
    kinds = {designed, *(day.kind for day in days)}

    def text(kind: int, day: date | None) -> str:
        return day.isoformat() if day and kind in kinds else ""

    sources = (
        SourceFeed(str(path.resolve()), checksum, tuple(text(*x) for x in enumerate(dates)))
        for (path, _), checksum, dates in zip(feed.files, week.checksums, week.dates, strict=True)
    )
    names = tuple((label, x.feed, x.agency, x.name) for x, (label, _) in routes.items() if x.is_bus)
    return Week(tuple(days), tuple(sources), names, week.agency, week.currency)


def _network(
    week: FeedWeek,
    kind: int,
    town: Town,
    known: Mapping[Route, tuple[str, Role]],
    feedback: Feedback,
) -> ScheduledNetwork | None:
    """The day's buses. Other modes are neither paid for nor changed, so they are left out."""
    feed = week.on(kind, feedback)
    if feed is None:
        return None
    buses = replace(feed, other_patterns=(), other_stops={})
    return scheduled_network(buses, town.untimed_router, town.settings, feedback, known)
