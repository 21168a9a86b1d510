"""A network's whole week as a GTFS feed: today's feed with the network's changes, if it has one."""

import csv
import io
import json
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain
from pathlib import Path

from ..errors import OutputError
from ..model.design_basis import DesignBasis
from ..model.feedback import Feedback
from ..model.problem import Problem
from ..model.score import Score, ServiceDay
from ..model.week import WEEKDAY
from ..reading.gtfs.files import BASIS_FILE, TABLES
from ..reading.gtfs.whole_feeds import Record, WholeFeeds, find_feeds
from ..scoring.periods.week import service_days
from .agency import Agency
from .gtfs_calendar import date_text
from .gtfs_changes import ChangedFeed
from .gtfs_stops import one_line
from .safe_write import replacing


def write_feed(
    path: Path,
    problem: Problem,
    score: Score,
    agency: Agency | None = None,
    elsewhere: Iterable[Path] = (),
) -> list[str]:
    """Write the zip, and give what to know of it. `elsewhere` is where today's feeds may now be."""
    if not problem.has_geometry:
        raise OutputError(
            "A GTFS feed needs the position of every stop.", "Give a stop layer with the links."
        )
    days, week = service_days(problem, score), problem.week
    paths = find_feeds(week.sources, elsewhere) if week and days else []
    feeds = WholeFeeds(paths, reading := Feedback())
    feed = ChangedFeed(feeds, days or [ServiceDay(WEEKDAY, 0, problem, score)])
    _name_agency(feed.tables["agency"], agency or Agency(), problem)
    feed.tables["feed_info"] = [_feed_info(feed, (agency or Agency()).or_todays(problem))]
    with (
        replacing(Path(path), inputs=paths) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for table in (name.removesuffix(".txt") for name in TABLES):
            _write_table(archive, table, feed.columns(table), feed.rows(table))
        for name, content in feeds.other_files():
            archive.writestr(name, content)
        if days:
            archive.writestr(BASIS_FILE, json.dumps(DesignBasis.of(problem, score)._asdict()))
    return [*_notes(problem, days, feed), *reading.warnings, *feed.notes]


def _write_table(
    archive: zipfile.ZipFile, table: str, columns: Sequence[str], rows: Iterator[Record]
) -> None:
    """A table with no rows gets no file."""
    if (first := next(rows, None)) is None:
        return
    with io.TextIOWrapper(archive.open(f"{table}.txt", "w"), "utf-8", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(columns)
        writer.writerows([row.get(x, "") for x in columns] for row in chain([first], rows))


def _name_agency(rows: list[Record], given: Agency, problem: Problem) -> None:
    """What the planner gave replaces the main operator's. A feed has one time zone throughout."""
    agency, todays = given.or_todays(problem), problem.week.agency[0] if problem.week else ""
    if not rows:
        rows.append({"agency_id": "1"})
    main = next((row for row in rows if row.get("agency_name") == todays), rows[0])
    main.update(agency_name=one_line(agency.name), agency_url=agency.url)
    for row in rows:
        row["agency_timezone"] = agency.timezone


def _feed_info(feed: ChangedFeed, agency: Agency) -> Record:
    """Today's language and dates. Whoever published today's feed has not published this one."""
    languages = (row.get("agency_lang") for row in feed.tables["agency"])
    todays = {x: text for row in feed.tables["feed_info"][:1] for x, text in row.items() if text}
    made_from = f", from {todays['feed_version']}" if "feed_version" in todays else ""
    return {
        "feed_publisher_name": one_line(agency.name),
        "feed_publisher_url": agency.url,
        # "und" is the code for a language that is not known.
        "feed_lang": next(filter(None, languages), "und"),
        "feed_start_date": date_text(feed.calendar.first),
        "feed_end_date": date_text(feed.calendar.last),
        **{x: todays[x] for x in todays if x.endswith(("_lang", "_date"))},
        "feed_version": f"Transit Designer {date.today().isoformat()}{made_from}",
    }


def _notes(problem: Problem, days: Sequence[ServiceDay], feed: ChangedFeed) -> Iterator[str]:
    if problem.periods and not days:
        yield (
            "This scenario was saved without today's weekend, so the export has weekdays only, and "
            "only what lies on the map. Score it anew for today's whole feed, changed."
        )
    elif problem.week and days and not feed.feeds.routes:
        names = " and ".join(Path(source.path).name for source in problem.week.sources)
        yield (
            f"Today's feed ({names}) has been moved or changed since this run. The export has the "
            "week's buses on the map under new ids, with no holidays, fares or rules for changing "
            "of the feed's own. For today's whole feed, changed, choose that feed again."
        )
    if feed.calendar.last < date.today().toordinal():
        yield (
            f"The export keeps today's calendar, which ended on "
            f"{date.fromordinal(feed.calendar.last).isoformat()}. Journey planners will show no "
            "trips until it is extended."
        )
