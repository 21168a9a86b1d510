"""Feeds into layers, and lines into a feed. These jobs need no demand."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.feedback import Feedback
from ..model.line import Network
from ..model.problem import Demand, Problem
from ..model.records import Inputs, Layer
from ..model.score import Score
from ..model.settings import Settings
from ..reading.gtfs.feed import Feed
from ..reading.gtfs.feed_reader import read_feeds
from ..reading.gtfs.stop_layer import feed_stops
from ..results.fields import Field, ResultTable
from ..results.tables import line_table
from ..results.timetable_check import TimetableCheck, check_timetable
from ..scoring.appraisal import appraise
from ..scoring.scorer import Scorer
from .preparing import beside_fixed_lines, read_town
from .routers import build_router, completed_by_feed
from .town import Town, build_town

_NEED_DEMAND = ("passengers", "peak_load", "load_fact")
_NEED_ANOTHER_NETWORK = ("change", "route_chg")
_STOP_FIELDS = (
    Field("stop_id", "Stop id", kind="text"),
    Field("stop_name", "Stop", kind="text"),
    Field("departures", "Departures", "per day", "integer"),
)


class ImportedFeed(NamedTuple):
    """Today's lines on the roads, the feed's own stops, the WKT to show them in, and the check."""

    lines: ResultTable
    stops: ResultTable
    crs: str
    check: TimetableCheck | None


def stops_of_feed(inputs: Inputs, feedback: Feedback) -> Layer:
    """The feed's stops with their departures: those near the roads, if there are roads."""
    return feed_stops(_feed(inputs, feedback), inputs.roads)


def import_feed(inputs: Inputs, settings: Settings, feedback: Feedback) -> ImportedFeed:
    feed = _feed(inputs, feedback)
    feedback.progress(0.3)
    own_stops = feed_stops(feed, inputs.roads)
    stops = inputs.stops or own_stops
    router = build_router(
        completed_by_feed(replace(inputs, stops=stops), feed, settings, feedback),
        settings,
        feedback,
    )
    feedback.progress(0.6)
    town = build_town(feed, router, settings, feedback)
    feedback.progress(0.9)
    problem, score = _without_passengers(town, town.today)
    table = line_table(problem, appraise(problem, score, combined=False, feedback=feedback))
    fields = [
        field for field in table.fields if field.name not in _NEED_DEMAND + _NEED_ANOTHER_NETWORK
    ]
    table = ResultTable.of(table.name, fields, table.records(), table.geometries, table.shape)
    return ImportedFeed(table, _stop_table(own_stops), stops.crs, check_timetable(problem, score))


def score_timetable(
    inputs: Inputs, settings: Settings, feedback: Feedback
) -> tuple[Problem, Score]:
    """The given lines, ready for `write_feed`, with any feed's background and set-aside routes.

    Each runs its departures, else its round trips, else its headway.
    """
    if inputs.lines is None:
        raise InputError("There are no lines to export.", "Give a layer or a table.")
    town = read_town(inputs, settings, feedback, with_week=True)[0].with_lines(inputs, feedback)
    feedback.progress(0.5)
    minutes = settings.service_hours * 60
    lines = tuple(
        replace(line, timetable_trips=line.timetable_trips or minutes / line.headway_min)
        for line in town.given
    )
    return _without_passengers(town, beside_fixed_lines(lines, town.today))


def _feed(inputs: Inputs, feedback: Feedback) -> Feed:
    if not inputs.gtfs:
        raise InputError("There is no feed to import.", "Give a zip file or a folder.")
    return read_feeds(inputs.gtfs, inputs.day, feedback)


def _without_passengers(town: Town, lines: Network) -> tuple[Problem, Score]:
    """The feed's own lines do run, even where no vehicle of the settings could run them."""
    problem = town.problem(Demand(np.zeros((len(town.stations),) * 2)))
    return problem, Scorer(problem).score(lines, timetabled=True, lenient=lines is town.today)


def _stop_table(stops: Layer) -> ResultTable:
    records = (feature.attributes for feature in stops.features)
    geometries = (feature.geometry for feature in stops.features)
    return ResultTable.of("feed_stops", _STOP_FIELDS, records, geometries)
