"""The few lines that a run prints."""

from collections.abc import Sequence

from ..core.display.step_cards import step_name, step_texts
from ..core.model.problem import Problem
from ..core.model.result import Result
from ..core.model.score import Score
from ..core.model.wording import counted, listed
from ..core.results.changes.network import NetworkChanges
from ..core.results.changes.wording import routes_text, streets_text
from ..core.results.comparison import baseline, start_label
from ..core.results.count_check import check_counts
from ..core.results.default_costs import (
    DEFAULT_COST_CAUTION,
    DEFAULT_COST_HEADER,
    default_cost_rows,
)
from ..core.results.impact import Impact
from ..core.results.levelling_off import levelling_text
from ..core.results.routes import paid_lines, route_patterns
from ..core.results.steps import step_rows
from ..core.results.timetable_check import MEASURES, TimetableCheck, check_result


def summary(
    result: Result,
    index: int,
    searched: bool,
    impact: Impact | None = None,
    changes: NetworkChanges | None = None,
    week: Sequence[str] = (),
) -> str:
    problem = result.problem
    estimated = " (estimated)" if problem.demand.estimated else ""
    stations, trips = counted(len(problem.stations), "station"), counted(problem.trips, "trip")
    text = [f"{stations}, {trips} a day{estimated}."]
    rows = [(start_label(result), result.start)]
    if result.programme:
        text += [f"\n{paragraph}" for paragraph in step_texts(result)]
        word = "With" if result.programme.to_serve else "After"
        rows += [(f"{word} {step_name(result, x).lower()}", x.after) for x in step_rows(result)]
    elif searched:
        text.append(
            f"Tried {counted(result.evaluations, 'network')} in {result.seconds:.1f} s with "
            f"{result.engine}{', until stopped' if result.cancelled else ''}, and kept the best "
            f"{len(result.networks)}. The files show number {index}."
        )
        text += filter(None, [levelling_text(result)])
        picks = {name: i for name, i in result.picks._asdict().items() if i is not None}
        if index not in picks.values():
            picks["shown"] = index
        rows += [
            (f"{i}: {name.replace('_', ' ').capitalize()}", result.networks[i])
            for name, i in sorted(picks.items(), key=lambda pick: pick[1])
        ]
    elif baseline(result, index) is not None:
        rows.append(("Proposal", result.networks[index]))
    cells = [(label, _figures(problem, score)) for label, score in rows]
    text += [
        "",
        *_aligned(
            [
                ["", *map(problem.vocabulary, cells[0][1])],
                *([label, *own.values()] for label, own in cells),
            ]
        ),
    ]
    if not problem.periods:
        text.append(
            "\nCombined: the mean trip when people take the first bus of any line that suits."
        )
    if changes:
        text += ["", *filter(None, (routes_text(changes), streets_text(changes)))]
    if week:
        text += ["", *week]
    if impact and result.to_serve:
        impact = impact._replace(gain_range=None)
    if impact and (texts := impact.texts()):
        text += ["", *texts]
    if result.default_costs:
        text += [
            "",
            *_aligned([list(DEFAULT_COST_HEADER), *default_cost_rows(result.default_costs)]),
            DEFAULT_COST_CAUTION,
        ]
    if check := check_result(result):
        text += ["", check.verdict, *_aligned(_check_rows(check))]
        text += filter(None, [check.total.reason])
        if check.misfits:
            worst = (f"{fit.route} ({fit.misfit:.0%})" for fit in check.misfits)
            text.append(f"Furthest off: {listed(worst)}. The report has every route.")
    if checks := check_counts(problem.counts):
        text += ["", *(own.verdict for own in checks)]
    return problem.tidy(problem.vocabulary("\n".join(text)))


def _figures(problem: Problem, score: Score) -> dict[str, str]:
    """A network's cells, by their headings."""
    buses = f"{score.fleet:,}"
    is_length = problem.settings.cost == "length"
    cost = f"{score.cost:,.0f}" if is_length else problem.currency.amount(score.cost)
    shared = {
        "Length, km" if is_length else "Cost a day": cost,
        "Passenger hours": f"{score.passenger_hours:,.0f}",
        "Mean trip, min": f"{score.passenger_hours * 60 / problem.trips:.2f}",
    }
    if problem.periods:
        return {
            "Routes": str(len(route_patterns(paid_lines(score.lines)))),
            "Peak buses": buses,
            "Bus-hours": f"{sum(service.bus_hours for service in score.services):,.0f}",
            **shared,
        }
    hours = score.combined_passenger_hours
    combined = "-" if hours is None else f"{hours * 60 / problem.trips:.2f}"
    return {"Lines": str(len(score.lines)), "Buses": buses, **shared, "Combined, min": combined}


def _check_rows(check: TimetableCheck) -> list[list[str]]:
    sides = {"Model": check.total.modelled, "Timetable": check.total.timetabled}
    return [
        ["", *(name.capitalize() for name in MEASURES.values())],
        *(
            [label, *("-" if value is None else f"{value:,.0f}" for value in supply)]
            for label, supply in sides.items()
        ),
    ]


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "  ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for label, *cells in table
    ]
