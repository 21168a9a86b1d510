"""What a printed map says of each route: its ends, its first and last bus, and its headways."""

import re
from typing import NamedTuple

from ..model.figures_in_words import time_of_day
from ..model.line import Line, Network
from ..model.place_names import tidy_name
from ..model.plane import Plane
from ..model.problem import Problem
from ..results.colours import text_colour
from ..results.fields import ResultTable
from ..results.line_service import public_span
from ..results.routes import mode_name, route_patterns
from ..timetable.headway_wording import HEADWAY_KEY, headway_cell
from ..timetable.headways import route_headways
from .styles.drawn_routes import ends_text, is_loop

_DASH = "\N{EN DASH}"


class KeyEntry(NamedTuple):
    """`ink` is the colour of the name. `times` has a text for each of the key's `headings`."""

    name: str
    colour: str
    ink: str
    ends: str
    times: tuple[str, ...]


class RouteKey(NamedTuple):
    """A heading is a column's text and its width in characters."""

    headings: tuple[tuple[str, int], ...]
    entries: tuple[KeyEntry, ...]
    note: str


def route_key(problem: Problem, lines: Network, table: ResultTable) -> RouteKey:
    """The routes that are open to all, by name. `table` is the `lines` table of the network."""
    records, entries = table.records(), []
    for patterns in route_patterns(lines):
        shown = [k for k in patterns if lines[k].role != "set_aside"]
        if not shown:
            continue
        main, own = records[shown[0]], [lines[k] for k in shown]
        ends = ends_text(main, 1000)
        if is_loop(main):
            ends += f" by {tidy_name(furthest_station(problem, own[0]))}"
        if main["role"] == "background" and mode_name(main["mode"]) != "bus":
            ends += f" ({mode_name(main['mode'])})"
        if problem.periods:
            times = [_DASH.join(map(time_of_day, public_span(problem, own) or ()))]
            times += map(headway_cell, route_headways(own, problem.periods, problem.settings))
        else:
            times = [f"{main['headway_op']:.0f}"]
        entries.append(
            KeyEntry(
                main["route"] or main["name"],
                main["colour"],
                text_colour(main["colour"]),
                ends,
                tuple(times),
            )
        )
    entries.sort(key=lambda entry: in_number_order(entry.name))
    if not problem.periods:
        note = f"Buses run for {problem.settings.service_hours:g} hours a day."
        return RouteKey((("Every\n(min)", 7),), tuple(entries), problem.vocabulary(note))
    hours = []
    for column, period in enumerate(problem.periods, 1):
        start, end = _hour(period.start), _hour(period.end)
        widest = max((len(entry.times[column]) for entry in entries), default=0)
        hours.append((f"{start}{_DASH}\n{end}", max(len(start) + 1, len(end), 4, widest)))
    return RouteKey(
        ((problem.vocabulary("First and\nlast bus"), 12), *hours),
        tuple(entries),
        problem.vocabulary(HEADWAY_KEY),
    )


def furthest_station(problem: Problem, loop: Line) -> str:
    stations = [problem.stations[k] for k in loop.outward.stations]
    degrees = [station.point for station in stations]
    points = Plane.around(degrees).metres(degrees)
    return stations[int(((points - points[0]) ** 2).sum(1).argmax())].name


def _hour(seconds: int) -> str:
    return time_of_day(seconds).removesuffix(":00")


def in_number_order(name: str) -> list[str]:
    """So that route 9 comes before route 10."""
    return [part.zfill(12) if part.isdigit() else part.lower() for part in re.split(r"(\d+)", name)]
