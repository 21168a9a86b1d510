"""The report's tables of routes, each with its patterns taken together."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...model.figures_in_words import time_of_day
from ...model.line import Line
from ...model.problem import Problem
from ...model.score import Appraisal, Service
from ...results.fields import Field, ResultTable
from ...results.line_service import public_span
from ...results.routes import mode_name, route_patterns
from ...timetable.headway_wording import headway_cell, headway_phrase
from ...timetable.headways import route_headways
from ..styles.drawn_routes import ends_text

_FLAT_SERVICE = ("length_km", "run_min", "headway", "headway_op", "passengers", "load_fact")
_FLAT_COSTS = (
    "vehicles", "backups", "veh_km", "energy_kwh", "cost_veh", "cost_energ", "cost_back", "cost",
)  # fmt: skip
_WORK = ("trips", "passengers", "load_fact")
_COSTS = ("length_km", "run_min", "vehicles", "bus_hours", "move_hours", "veh_km", "co2_kg", "cost")
# A route has these of its main pattern.
_NOT_SUMMED = ("length_km", "run_min", "headway", "headway_op")
_LONGEST_STOP_NAME = 40


class RouteRow(NamedTuple):
    """A route's lines with their rows of the table and their services, the main pattern first."""

    problem: Problem
    lines: Sequence[Line]
    records: Sequence[dict[str, Any]]
    services: Sequence[Service]

    @property
    def name(self) -> str:
        return self.lines[0].route_name

    @property
    def colour(self) -> str:
        return str(self.records[0]["colour"])

    @property
    def role(self) -> str:
        return self.lines[0].role

    @property
    def ends(self) -> str:
        ends, mode = ends_text(self.records[0], _LONGEST_STOP_NAME), mode_name(self.lines[0].mode)
        return ends if mode == "bus" else f"{ends} ({mode})"

    @property
    def span(self) -> str:
        return "\N{EN DASH}".join(map(time_of_day, public_span(self.problem, self.lines) or ()))

    @property
    def headways(self) -> list[tuple[str, str, float | None]]:
        """For each period its cell, the same in words, and the minutes of any long gap."""
        periods = route_headways(self.lines, self.problem.periods, self.problem.settings)
        return [(headway_cell(x), headway_phrase(x), x.long_gap) for x in periods]

    @property
    def fleet(self) -> str:
        buses: defaultdict[str, float] = defaultdict(float)
        for name, count in (item for service in self.services for item in service.vehicles.items()):
            buses[name] += count
        return ", ".join(f"{round(count, 2):g} {name}" for name, count in buses.items() if count)

    def value(self, name: str) -> float | None:
        values = [record[name] for record in self.records if record[name] is not None]
        if not values or name in _NOT_SUMMED:
            return values[0] if values else None
        return max(values) if name == "load_fact" else sum(values)


class RouteTable(NamedTuple):
    routes: Sequence[RouteRow]
    fields: Sequence[Field]

    def cells(self, route: RouteRow) -> list[str]:
        return [field.text(route.value(field.name)) for field in self.fields]

    @property
    def totals(self) -> list[str]:
        return [
            ""
            if field.name in (*_NOT_SUMMED, "load_fact")
            else field.text(sum(route.value(field.name) or 0 for route in self.routes))
            for field in self.fields
        ]


class RouteTables(NamedTuple):
    service: RouteTable
    costs: RouteTable


def route_tables(problem: Problem, appraisal: Appraisal, lines: ResultTable) -> RouteTables:
    score, records = appraisal.score, lines.records()
    routes = [
        RouteRow(
            problem,
            [score.lines[i] for i in own],
            [records[i] for i in own],
            [score.services[i] for i in own],
        )
        for own in route_patterns(score.lines)
    ]
    paid = [route for route in routes if route.role != "background"]
    paid.sort(key=lambda route: route.role == "set_aside")
    by_name = {field.name: field for field in lines.fields}
    service, costs = (_WORK, _COSTS) if problem.periods else (_FLAT_SERVICE, _FLAT_COSTS)
    return RouteTables(
        RouteTable(routes, [by_name[name] for name in service]),
        RouteTable(paid, [by_name[name] for name in costs]),
    )
