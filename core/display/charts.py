"""The charts of the dock and the report. None uses pyplot, so any thread may draw its own."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..model.problem import Problem
from ..model.result import Result, choose_picks
from ..model.score import Appraisal
from ..model.trace import TraceRow
from ..results.colours import line_colours
from ..results.fields import shortened
from ..results.line_service import loads_on_a_bus, places_on_a_bus
from ..results.steps import redesign_gain, step_rows
from .theme import Theme, theme

Point: TypeAlias = tuple[float, float]
_DPI, _FONT = 100, 7.5
_LOG_SCALE_FROM, _LEAST_COST_RANGE = 4, 0.1
_MOST_STOP_NAMES = 14


def new_figure(width_px: float, height_px: float) -> Figure:
    return Figure((width_px / _DPI, height_px / _DPI), _DPI, constrained_layout=True)


def draw_front(
    axes: Any,
    points: Sequence[Point],
    *,
    trips: float,
    start: Point | None = None,
    start_label: str = "Today",
    max_cost: float | None = None,
    max_hours: float | None = None,
    selected: int | None = None,
    edited: Point | None = None,
    cost_unit: str = "per day",
    dark: bool = False,
) -> None:
    """The front of (cost, passenger hours) points, drawn as cost against the mean trip."""
    colours, minutes = theme(dark), 60 / (trips or 1)
    _prepare(axes, colours, f"Cost ({cost_unit})", "Mean trip (min)")

    def mark(point: Point, label: str, shape: str, size: float, colour: str, **more: Any) -> None:
        look = {"mfc": colour, "mec": colours.paper, "mew": 0.6, **more}
        axes.plot(point[0], point[1] * minutes, shape, ms=size, label=label, **look)

    if points:
        costs, hours = np.array(sorted(points)).T
        if costs[-1] > _LOG_SCALE_FROM * costs[0] > 0:  # or the dear end would squash the rest
            _log_cost(axes, costs[-1] / costs[0])
        size = 3.2 if len(points) < 80 else 1.8
        axes.plot(costs, hours * minutes, "o-", ms=size, lw=0.8, color=colours.faint_ink)
    picks = choose_picks(list(points), max_cost, max_hours)
    for index, label, shape, size, colour in (
        (picks.cheapest_within_time, "Cheapest", "s", 7.5, colours.green),
        (picks.fastest_within_budget, "Fastest", "^", 11, colours.purple),
        (picks.balanced, "Balanced", "o", 6, colours.blue),
    ):
        if index is not None:
            mark(points[index], label, shape, size, colour)
    if start is not None:
        mark(start, _literal(start_label), "*", 12, colours.orange, mec=colours.ink)
    if edited is not None:
        mark(edited, "Edited", "D", 6.5, colours.red)
    if selected is not None:
        mark(points[selected], "On the map", "o", 14, "none", mec=colours.ink, mew=1.1)
    axes.margins(0.07, 0.12)
    low, high = axes.get_xlim()
    if (short := _LEAST_COST_RANGE * high - (high - low)) > 0:  # or pennies would fill the chart
        axes.update_datalim([(low - short / 2, 0), (high + short / 2, 0)], updatey=False)
        axes.autoscale_view()
    _limit(axes, "x", max_cost, "Budget", "--", colours)
    _limit(
        axes, "y", None if max_hours is None else max_hours * minutes, "Time ceiling", ":", colours
    )
    _legend(axes, colours)


def draw_steps(axes: Any, result: Result, selected: int | None = None, dark: bool = False) -> None:
    """The time saved after each step of a programme. `selected` is an index into its networks."""
    colours, rows = theme(dark), step_rows(result)
    _prepare(axes, colours, "Step", "Time saved (% of today's)")
    gains = [0.0, *(100 * row.total_gain for row in rows)]
    axes.plot(gains, "o-", ms=4.5, lw=1.3, color=colours.blue, label="After each step")
    for place, gain in list(enumerate(gains))[1 :: 1 + len(rows) // 12]:
        look = {"ha": "center", "va": "top", "size": _FONT, "color": colours.ink}
        axes.annotate(f"{gain:.1f}", (place, gain), (3, -6), textcoords="offset points", **look)
    if selected is not None:
        axes.plot(selected, gains[selected], "o", ms=12, mfc="none", mec=colours.ink, mew=1.1)
    if redesign := result.programme and result.programme.redesign:
        gain = 100 * redesign_gain(redesign)
        label = f"Full redesign{'' if redesign.given else ', short search'}: {gain:.1f}"
        axes.plot([0, len(rows)], [gain, gain], "--", lw=1.1, color=colours.purple, label=label)
    axes.set_xticks(range(len(gains)))
    names = ["Today", *(str(row.number) for row in rows)]
    axes.set_xticklabels(names)
    axes.margins(0.05, 0.15)
    _legend(axes, colours)


def trace_marks(result: Result) -> dict[str, Point]:
    """The paper's three networks, where the run has them."""
    picks = result.picks
    scores = {
        name: None if index is None else result.networks[index]
        for name, index in (("FC", picks.fastest_within_budget), ("FT", picks.cheapest_within_time))
    }
    scores["C"] = result.consistent
    return {name: (s.cost, s.passenger_hours) for name, s in scores.items() if s is not None}


def draw_trace(
    figure: Figure,
    trace: Sequence[TraceRow],
    *,
    trips: float,
    marks: Mapping[str, Point] | None = None,
    dark: bool = False,
) -> None:
    """Cost, time and both temperatures by iteration, as in Fig. 4-6 of the paper.

    Each mark stands at the first iteration that comes nearest to its cost and time.
    """
    colours, minutes = theme(dark), 60 / (trips or 1)
    figure.clear()
    cost, time, heat = figure.subplots(3, sharex=True)
    _prepare(cost, colours, "", "Cost")
    _prepare(time, colours, "", "Trip (min)")
    _prepare(heat, colours, "Iteration", "Temperature")
    rows = np.array(trace, dtype=float).reshape(-1, len(TraceRow._fields))
    step, least, current, hours, iteration_heat, search_heat = rows.T
    cost.plot(step, current, lw=0.7, color=colours.orange, label="Current")
    cost.plot(step, least, lw=1.3, color=colours.blue, label="Least", drawstyle="steps-post")
    time.plot(step, hours * minutes, lw=0.7, color=colours.faint_ink)
    heat.plot(step, iteration_heat, lw=1.3, color=colours.blue, label="Iteration")
    heat.plot(step, search_heat, lw=0.7, color=colours.orange, label="Search")
    looks = (("^", colours.purple), ("s", colours.green), ("o", colours.red))
    for name, (shape, colour) in zip(("FC", "FT", "C"), looks, strict=True):
        if marks and name in marks and len(rows):
            point = np.array(marks[name])
            at = step[np.abs(rows[:, 2:4] / np.maximum(point, 1e-12) - 1).sum(axis=1).argmin()]
            look = {"ms": 6, "mfc": colour, "mec": colours.paper, "mew": 0.5}
            cost.plot(at, point[0], shape, label=f"Net$^{{\\mathrm{{{name}}}}}$", **look)
            time.plot(at, point[1] * minutes, shape, **look)
    for axes in (cost, time, heat):
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.margins(0.03, 0.15)
    heat.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    _legend(cost, colours, columns=5)
    _legend(heat, colours)
    figure.align_ylabels()


def draw_load_profile(
    axes: Any, problem: Problem, appraisal: Appraisal, line_index: int, dark: bool = False
) -> None:
    """Passengers on board along a line: the outward run above the axis, the return below it.

    Over periods it shows the average bus of the line's fullest period, else the whole day.
    """
    colours, score = theme(dark), appraisal.score
    line, service = score.lines[line_index], score.services[line_index]
    colour = line_colours(score.lines, problem.feed_routes)[line_index]
    length = line.outward.length_km or 1.0
    if appraisal.period_loads:
        by_period = loads_on_a_bus(problem, appraisal, line_index)
        fullest = int(np.max([run.max(axis=1) for run in by_period], axis=0).argmax())
        loads, room = [run[fullest] for run in by_period], places_on_a_bus(service)
        title = f"Passengers on a bus\n{_literal(shortened(problem.periods[fullest].name, 20))}"
    else:
        loads, title = list(appraisal.section_loads[line_index]), "Passengers a day"
        room = service.capacity / problem.settings.flat_peak_factor
    _prepare(axes, colours, "", title)
    for run, load, sign in zip(line.runs, loads, (1, -1), strict=False):
        along = np.cumsum([0, *run.km]) * length / (run.length_km or 1.0)
        axes.fill_between(
            along if sign > 0 else length - along,
            sign * np.append(load, load[-1]),
            step="post",
            color=colour,
            alpha=0.95 if sign > 0 else 0.55,
            lw=0,
            label="Outward →" if sign > 0 else "← Return",
        )
        if room <= 2.5 * max(run.max() for run in loads):
            label = "Full at the peak" if sign > 0 else None
            axes.axhline(sign * room, ls="--", lw=0.9, color=colours.red, label=label)
    axes.axhline(0, lw=0.6, color=colours.ink)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _number(abs(value))))
    stops = np.cumsum([0, *line.outward.km])
    named = _spaced(stops, length / _MOST_STOP_NAMES)
    names = [
        _literal(shortened(problem.stations[line.outward.stations[i]].name, 16)) for i in named
    ]
    axes.set_xticks(stops[named])
    axes.set_xticklabels(names, rotation=40, ha="right", rotation_mode="anchor", size=_FONT - 1)
    axes.set_xlim(0, length)
    _legend(axes, colours)


def _spaced(positions: Any, gap: float) -> list[int]:
    """The first and last of rising positions, and those between that keep a gap."""
    kept = [0]
    for index, position in enumerate(positions[:-1]):
        if position - positions[kept[-1]] >= gap and positions[-1] - position >= gap:
            kept.append(index)
    return [*kept, len(positions) - 1]


def _prepare(axes: Any, colours: Theme, x_label: str, y_label: str) -> None:
    axes.clear()
    axes.figure.set_facecolor(colours.paper)
    axes.set_facecolor(colours.paper)
    axes.set_xlabel(x_label, size=_FONT, color=colours.ink, labelpad=2)
    axes.set_ylabel(y_label, size=_FONT, color=colours.ink, labelpad=2)
    axes.tick_params(labelsize=_FONT, colors=colours.faint_ink, length=2, pad=2)
    axes.grid(color=colours.grid, lw=0.6)
    axes.set_axisbelow(True)
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=colours.faint_ink, linewidth=0.6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _number(value)))


def _log_cost(axes: Any, ratio: float) -> None:
    axes.set_xscale("log")
    axes.xaxis.label.set_text(f"{axes.get_xlabel()}, log scale")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 40 else (1,)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _number(value)))


def _limit(axes: Any, axis: str, value: float | None, name: str, dash: str, colours: Theme) -> None:
    """A limit's line. One far off the chart would squash the front, so only the key gives it."""
    if value is None:
        return
    low, high = axes.get_xlim() if axis == "x" else axes.get_ylim()
    look = {"ls": dash, "lw": 1.1, "color": colours.red, "zorder": 1.5}
    if not axes.has_data() or abs(value - (low + high) / 2) <= 2.5 * (high - low):
        (axes.axvline if axis == "x" else axes.axhline)(value, label=name, **look)
    else:
        axes.plot([], [], label=f"{name} {value:,.0f}", **look)


def _legend(axes: Any, colours: Theme, columns: int = 4) -> None:
    if axes.get_legend_handles_labels()[0]:
        wide = axes.figure.get_figwidth() > 6.5
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncol=2 * columns if wide else columns,
            fontsize=_FONT - 0.5,
            labelcolor=colours.ink,
            frameon=False,
            markerscale=0.8,
            handlelength=1.3,
            handletextpad=0.4,
            columnspacing=0.9,
            labelspacing=0.3,
            borderpad=0,
            borderaxespad=0.3,
        )


def _number(value: float) -> str:
    return f"{round(value, 9) + 0.0:,.10g}"


def _literal(text: str) -> str:
    """Text that matplotlib will not read as a formula."""
    return text.replace("$", r"\$")
