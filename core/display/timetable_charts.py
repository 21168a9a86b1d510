"""A route's time-distance chart, and the clock face of an interchange."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter

from ..model.periods import clock_text
from ..results.connections import Call, Meetings
from ..results.fields import shortened
from ..results.route_times import DirectionTimes
from ..timetable.trips import NONE
from .charts import _FONT, _legend, _literal, _prepare, _spaced
from .theme import Theme, theme

_LINE_PX, _LETTER_PX = 13, 5.6


def draw_time_distance(
    axes: Any,
    direction: DirectionTimes,
    names: Sequence[str],
    span: tuple[int, int] | None = None,
    earlier: str = "Today",
    dark: bool = False,
) -> None:
    """Each trip is a line down the page. `names` are the main stops', and `span` zooms in."""
    colours, times = theme(dark), direction.times
    _prepare(axes, colours, "", "")
    lines = defaultdict[str, list[Any]](list)
    for trip, arrivals, departures in zip(
        direction.trips, times.arrivals, times.departures, strict=True
    ):
        calls = departures != NONE
        minutes = np.column_stack([arrivals, departures])[calls].ravel() / 60
        lines[trip.state].append(np.column_stack([minutes, times.km[calls].repeat(2)]))
    for state, label, colour, dash in (
        ("gone", f"{earlier} only", colours.faint_ink, "--"),
        ("same", "Unchanged", colours.blue, "-"),
        ("new", "New or moved", colours.red, "-"),
    ):
        if state in lines:
            label = label if len(lines) > 1 or state != "same" else ""
            look = {"color": colour, "linestyle": dash, "linewidth": 1, "label": label}
            axes.add_collection(LineCollection(lines[state], **look))
    called = times.departures[times.departures != NONE]
    first, last = span or (called.min() - 600, called.max() + 600)
    axes.set_xlim(first / 60, last / 60)
    step = next((x for x in (5, 15, 30, 60) if (last - first) / 60 / x <= 10), 120)
    axes.set_xticks(range(math.ceil(first / 60 / step) * step, int(last / 60) + 1, step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: clock_text(minutes * 60)))
    length, rows = times.km[-1] or 1, (axes.figure.get_figheight() * 100 - 45) / _LINE_PX
    named = _spaced(times.km, length / max(rows, 1))
    axes.set_yticks(times.km[named])
    axes.set_yticklabels(
        [_literal(f"{shortened(names[x], 26)}  {times.km[x]:.1f} km") for x in named],
        color=colours.ink,
    )
    axes.set_ylim(1.02 * length, -0.02 * length)
    _legend(axes, colours)


def draw_clock_face(
    figure: Any, now: Meetings, before: Meetings | None, hour: int, dark: bool = False
) -> None:
    """One hour: arrivals on the inner ring, departures on the outer, and `before` as outlines."""
    colours, (width, height) = theme(dark), figure.get_size_inches() * 100
    figure.set_facecolor(colours.paper)
    axes = figure.add_subplot(xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2))
    axes.set_position((0, 0, 1, 1))
    axes.set_axis_off()
    radius = max(min(height / 2 - 28, width / 5.5), 20)
    for share in (1, 0.78):
        axes.plot(*_at(np.arange(61), share * radius), color=colours.grid, lw=1.2)
    for minute in range(0, 60, 5):
        axes.plot(*_at(minute, np.array([0.78, 1]) * radius), color=colours.grid, lw=1.2)
    for minute in range(0, 60, 15):
        _write(axes, *_at(minute, 0.78 * radius - 15), f"{minute:02}", colours.faint_ink)

    rings = ("arrivals", 0.78, colours.blue), ("departures", 1.0, colours.red)
    events = []
    for own, (word, share, colour) in enumerate(rings):
        calls, earlier = (
            _in_hour((x.arrivals, x.departures)[own], hour) if x else [] for x in (now, before)
        )
        for some, face, edge, size in (
            (earlier, "none", colours.faint_ink, 1.7),
            (calls, colour, colours.paper, 1.0),
        ):
            counts = Counter(minute for minute, _ in some)
            areas = size * 26 * np.sqrt(list(counts.values()))
            look = {"facecolors": face, "edgecolors": edge, "linewidths": 0.8, "zorder": 3}
            axes.scatter(*_at(np.array(list(counts)), share * radius), areas, **look)
        events += [(minute, own, route) for minute, route in calls]
        _write(axes, 6 - width / 2 + 60 * own, 8 - height / 2, f"● {word}", colour, "left")
    if before:
        _write(axes, width / 2 - 6, 8 - height / 2, "○ today", colours.faint_ink, "right")
    if not events:
        _write(axes, 0, 0, "No bus", colours.ink)
    room = width / 2 - radius - 20, height - 20
    for side in (1, -1):
        half = [event for event in events if (event[0] < 30) == (side > 0)]
        _label_half(axes, half, side, radius, room, [colour for *_, colour in rings], colours)


def _label_half(
    axes: Any,
    events: Sequence[tuple[int, int, str]],
    side: int,
    radius: float,
    room: tuple[float, float],
    inks: Sequence[str],
    colours: Theme,
) -> None:
    """Lists the routes beside the dial, by the minute if there is room, else by several."""
    letters = max(int(room[0] / _LETTER_PX), 10)
    for step in (1, 5, 10, 30):
        labels = list(_labels(events, step, letters))[::side]
        if sum(len(lines) for *_, lines in labels) * _LINE_PX <= room[1]:
            break
    heights = np.array([len(lines) * _LINE_PX for *_, lines in labels])
    # Each label lies level with its minute, but below the one before and above those to come.
    top, left = room[1] / 2 + 8, heights[::-1].cumsum()[::-1]
    for (minute, ring, lines), height, needed in zip(labels, heights, left, strict=True):
        x, y = _at(minute, radius)
        top = min(top, max(y + height / 2, needed + 8 - room[1] / 2))
        middle, edge = top - height / 2, side * (radius + 16)
        axes.plot([x, edge - side * 3], [y, middle], color=colours.grid, lw=0.7, zorder=1)
        _write(axes, edge, middle, "\n".join(lines), inks[ring], "left" if side > 0 else "right")
        top -= height


def _labels(
    events: Iterable[tuple[int, int, str]], step: int, letters: int
) -> Iterator[tuple[float, int, list[str]]]:
    """In order of time: a minute, its ring, and lines of text that name its routes."""
    groups = defaultdict(list)
    for minute, ring, route in events:
        groups[minute // step, ring].append((minute, route))
    for (_, ring), calls in sorted(groups.items()):
        first, last = min(calls)[0], max(calls)[0]
        lines = [f":{first:02}" + f"\N{EN DASH}{last:02}" * (last > first)]
        lines[0] += " dep" if ring else " arr"
        for route in sorted({route for _, route in calls}, key=_as_numbered):
            if len(lines[-1]) + len(route) > letters:
                lines.append("")
            lines[-1] += f" {shortened(route, letters)},"
        yield (first + last) / 2, ring, [*lines[:-1], lines[-1].rstrip(",")]


def _as_numbered(route: str) -> list[str]:
    return [part.zfill(9) for part in re.split(r"(\d+)", route)]


def _in_hour(calls: Iterable[Call], hour: int) -> list[tuple[int, str]]:
    minutes = ((round(call.time / 60) - 60 * hour, call.route) for call in calls)
    return [(minute, route) for minute, route in minutes if 0 <= minute < 60]


def _at(minutes: Any, radius: Any) -> tuple[Any, Any]:
    angle = minutes * np.pi / 30
    return radius * np.sin(angle), radius * np.cos(angle)


def _write(axes: Any, x: float, y: float, text: str, colour: str, align: str = "center") -> None:
    axes.text(x, y, _literal(text), color=colour, size=_FONT, ha=align, va="center")
