"""A network's kinds of day side by side with today's: as totals, by route, and in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..model.currency import Currency
from ..model.periods import period_indices
from ..model.score import Appraisal, ServiceDay
from ..model.wording import counted
from ..timetable.headway_wording import NO_BUS, headway_cell
from ..timetable.headways import route_headways
from ..timetable.route_fates import lines_by_route
from ..timetable.weekend import moving_hours
from .line_service import span_texts
from .routes import paid_lines

_NOON = 12 * 3600


class RouteOnDay(NamedTuple):
    """A paid route's service on one kind of day. The times are blank if it has none."""

    route: str
    first: str
    last: str
    noon_headway: str
    hours: float
    hours_before: float | None


def day_figures(day: ServiceDay) -> dict[str, float]:
    """Under the keys that a network's own figures have."""
    score = day.score
    return {
        "cost": score.cost,
        "vehicles": score.fleet,
        "bus_hours": sum(service.bus_hours for service in score.services),
        "moving_hours": moving_hours(score.lines, day.problem.settings),
        "co2_kg": sum(service.co2_kg for service in score.services),
    }


def year_figures(days: Sequence[ServiceDay]) -> dict[str, float]:
    """The sums over the year's days, and the fleet of the busiest."""
    each = [(day.days_a_year, day_figures(day)) for day in days]
    sums = {key: sum(count * own[key] for count, own in each) for key in each[0][1]}
    return sums | {"vehicles": max(day.score.fleet for day in days)}


def same_day(appraisal: Appraisal | None, day: ServiceDay) -> ServiceDay | None:
    return next((x for x in (appraisal.days if appraisal else ()) if x.kind == day.kind), None)


def routes_on_day(day: ServiceDay, before: ServiceDay | None) -> Iterator[RouteOnDay]:
    """Those that run, and then those that ran only `before`."""
    problem, settings = day.problem, day.problem.settings
    routes, earlier = (
        lines_by_route(paid_lines(x.score.lines if x else ())) for x in (day, before)
    )
    noon = int(period_indices(problem.periods, [_NOON])[0])
    for route in {**routes, **earlier}:
        lines = routes.get(route, [])
        first, last = span_texts(problem, lines) if lines else ("", "")
        yield RouteOnDay(
            route,
            first or "",
            last or "",
            headway_cell(route_headways(lines, problem.periods, settings)[noon])
            if lines
            else NO_BUS,
            moving_hours(lines, settings),
            moving_hours(earlier.get(route, ()), settings) if before else None,
        )


def week_texts(appraisal: Appraisal, before: Appraisal | None) -> list[str]:
    """A sentence for each other kind of day, with its notes, and one for the year."""

    def told(figures: dict[str, float], old: dict[str, float] | None, key: str) -> str:
        currency = appraisal.days[0].problem.currency if key == "cost" else Currency()
        new, was = (currency.amount(own[key]) for own in (figures, old or figures))
        return new if was == new else f"{new} (was {was})"

    texts = []
    for day in appraisal.days[1:]:
        own, old = day_figures(day), _figures_before(day, before)
        texts.append(
            f"{day.name}: {told(own, old, 'moving_hours')} hours in motion, with a fleet of "
            f"{told(own, old, 'vehicles')}."
        )
        texts += day.notes
    if appraisal.days:
        own = year_figures(appraisal.days)
        old = year_figures(before.days) if before and before.days else None
        counts = ", ".join(counted(x.days_a_year, x.name) for x in appraisal.days)
        is_money = appraisal.days[0].problem.settings.cost != "length"
        cost = f" and costs {told(own, old, 'cost')}" if is_money else ""
        texts.append(
            f"A year ({counts.replace('Weekday', 'weekday')}) takes "
            f"{told(own, old, 'bus_hours')} bus-hours{cost}."
        )
    return texts


def _figures_before(day: ServiceDay, before: Appraisal | None) -> dict[str, float] | None:
    earlier = same_day(before, day)
    return day_figures(earlier) if earlier else None


def days_json(appraisal: Appraisal, before: Appraisal | None) -> list[dict[str, Any]]:
    return [
        {
            "day": day.name,
            "days_a_year": day.days_a_year,
            **day_figures(day),
            "before": _figures_before(day, before),
            "stops_lost": [day.problem.stations[station].id for station in day.lost],
            "notes": list(day.notes),
        }
        for day in appraisal.days
    ]
