"""The report: a few pages for a committee, with the details folded away behind them."""

from collections import Counter
from typing import Any

from ...model.result import Result
from ...model.score import Appraisal
from ...model.wording import counted
from ...results.changes.network import NetworkChanges
from ...results.comparison import comparison, start_label
from ...results.count_check import check_counts
from ...results.default_costs import DEFAULT_COST_CAUTION, DEFAULT_COST_HEADER, default_cost_rows
from ...results.gain_range import change_text
from ...results.impact import Impact, assess_impact
from ...results.levelling_off import levelling_text
from ...results.routes import main_lines
from ...results.tables import line_table, stop_table
from ...results.timetable_check import MEASURES, check_result
from ...timetable.headway_wording import HEADWAY_KEY
from ..cautions import without_advice
from ..headline import Headline, losses
from ..rendering import render
from ..styles.drawn_routes import BOLDNESS_NOTE
from ..svg_maps.frame import MapFrame
from ..titles import default_title
from .assumptions import Assumptions, comparison_notes, limits
from .changes import ChangeLists, StopGains
from .charts import count_chart, front_chart, trace_chart
from .main_figures import main_figures
from .route_tables import route_tables
from .steps import Steps
from .whom_it_serves import WhomItServes

_MOST_NETWORKS_AS_STREETS = 8


def report_html(
    result: Result,
    appraisal: Appraisal,
    before: Appraisal | None,
    title: str = "",
    impact: Impact | None = None,
) -> str:
    """The page for the appraised network, compared with `before`, the run's starting network."""
    problem, score = result.problem, appraisal.score
    impact = impact or assess_impact(problem, appraisal, before)
    changes = NetworkChanges.of(problem, before, appraisal) if before else None
    lines, stops = line_table(problem, appraisal), stop_table(problem, appraisal, before)
    frame = _frame(result, appraisal)
    start, own = start_label(result), "Proposal" if before else "This network"
    rows = {row.key: row for row in comparison(problem, before or appraisal, appraisal)}
    values: dict[str, Any] = {
        "title": title or default_title(result, score),
        "size": _size(result, appraisal),
        "result": result,
        "start": start,
        "own": own,
        "is_compared": before is not None,
        "headline": Headline.of(result, appraisal, before, impact),
        "days": list(zip(*(side.days for side in (before, appraisal) if side), strict=False)),
        "weekend_notes": [note for day in appraisal.days for note in day.notes],
        "rows": rows,
        "main_figures": main_figures(problem, appraisal, rows),
        "comparison_notes": comparison_notes(
            problem, {start: before.score, own: score} if before else {own: score}
        ),
        "steps": Steps.of(result, score),
        "changes": changes and ChangeLists.of(changes, frame),
        "stop_gains": before and StopGains.of(stops, frame),
        "access": impact.access and WhomItServes.of(impact.access, score.lines, frame),
        "gain": None if result.to_serve else impact.gain_range,
        "change_text": change_text,
        "network_map": frame and frame.network(score.lines, lines, stops, "Map of the network"),
        "start_map": None,
        "boldness_note": BOLDNESS_NOTE,
        "headway_key": HEADWAY_KEY,
        "routes": route_tables(problem, appraisal, lines),
        "stops": stops.records(),
        "without_advice": without_advice,
        "assumptions": Assumptions.of(result),
        "limits": limits(result),
        **_checks(result, appraisal),
    }
    if frame and before:
        tables = line_table(problem, before), stop_table(problem, before)
        values["start_map"] = frame.network(
            before.score.lines, *tables, f"Map to compare: {start.lower()}"
        )
    names = [line.name for line in (*score.lines, *result.start.lines)]
    return render("report/page.html", problem, [title, *names], **values)


def changes_html(changes: NetworkChanges, title: str) -> str:
    """A page of nothing but what changed, for any two networks."""
    problem, frame = changes.after.problem, None
    if problem.has_geometry:
        frame = MapFrame(problem, [changes.after.score.lines], changes.before)
    lists = ChangeLists.of(changes, frame)
    return render(
        "report/changes_page.html",
        problem,
        [title],
        title=title,
        changes=lists,
        losses=losses(changes),
    )


def _size(result: Result, appraisal: Appraisal) -> str:
    problem = result.problem
    roles = Counter(line.role for line in main_lines(appraisal.score.lines))
    size = counted(roles["regular"], "route" if problem.periods else "line")
    others = {"set aside": roles["set_aside"], "in the background": roles["background"]}
    if more := " and ".join(f"{count} {kind}" for kind, count in others.items() if count):
        size += f", besides {more},"
    return (
        f"{size} calling at {int(appraisal.served.sum()):,} "
        f"of {len(problem.stations):,} stations, for {counted(problem.trips, 'trip')} a day."
    )


def _frame(result: Result, appraisal: Appraisal) -> MapFrame | None:
    if not result.problem.has_geometry:
        return None
    # The report has no road layer, so the streets of other networks stand in for it.
    others = result.networks[:: 1 + len(result.networks) // _MOST_NETWORKS_AS_STREETS]
    return MapFrame(result.problem, [s.lines for s in (appraisal.score, result.start, *others)])


def _checks(result: Result, appraisal: Appraisal) -> dict[str, Any]:
    """How the model compares with the timetable and the counts, and how the search went."""
    counts = check_counts(result.problem.counts)
    return {
        "timetable_check": check_result(result),
        "measures": MEASURES,
        "count_checks": counts,
        "count_chart": count_chart(counts),
        "front_chart": front_chart(result, appraisal.score),
        "trace_chart": trace_chart(result),
        "levelling_off": levelling_text(result),
        "default_costs": default_cost_rows(result.default_costs),
        "default_cost_header": DEFAULT_COST_HEADER,
        "default_cost_caution": DEFAULT_COST_CAUTION,
    }
