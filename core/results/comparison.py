"""A network's key figures, and two networks side by side."""

from collections.abc import Mapping
from typing import NamedTuple

from ..model.problem import Problem
from ..model.result import Result, within
from ..model.score import Appraisal, Score
from ..scoring.periods.crowding import crowding_hours
from .line_service import moving_hours
from .routes import paid_lines, route_patterns
from .week import year_figures

LOWER, NEITHER, HIGHER = -1, 0, 1
# A day of periods has one mean trip, which `result.json` gives under both of a flat day's keys.
SAME_OVER_PERIODS = {"combined_trip_min": "trip_min", "combined_passenger_hours": "passenger_hours"}


class Figure(NamedTuple):
    """One key figure. `better` says whether a LOWER or a HIGHER value is the better one."""

    key: str
    label: str
    unit: str
    value: float
    digits: int = 0
    better: int = LOWER

    @property
    def text(self) -> str:
        return f"{self.value:,.{self.digits}f}"


class Row(NamedTuple):
    """One key figure of two networks."""

    key: str
    label: str
    unit: str
    before: float
    after: float
    digits: int
    better: int

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def percent(self) -> float | None:
        """The change as a percentage; None for a share, or where `percent_change` has none."""
        if self.unit.startswith("%") or not round(self.before, self.digits):
            return None
        return percent_change(self.before, self.after)

    @property
    def verdict(self) -> int:
        """1 for a change for the better, -1 for the worse, 0 for neither or too small to show."""
        if not round(self.change, self.digits) or self._is_slight:
            return 0
        return self.better if self.change > 0 else -self.better

    @property
    def _is_slight(self) -> bool:
        return self.percent is not None and not round(self.percent, 1)

    def texts(self) -> tuple[str, str, str]:
        """Before, after and the change, as a table shows them."""
        change = "0"
        if round(self.change, self.digits):
            change = f"{self.change:+,.{self.digits}f}"
            change += " points" if self.unit.startswith("%") else ""
            change += "" if self.percent is None or self._is_slight else f" ({self.percent:+.1f}%)"
        return f"{self.before:,.{self.digits}f}", f"{self.after:,.{self.digits}f}", change


def percent_change(before: float, after: float) -> float | None:
    """None from nothing, or where a figure more than triples: "+11,100%" tells less than "+111"."""
    return 100 * (after - before) / before if before and after / before <= 3 else None


def mean_trip(rows: Mapping[str, Row]) -> Row:
    """The headline's, which lets passengers take the first useful bus if that was scored."""
    return rows.get("combined_trip_min") or rows["trip_min"]


def start_label(result: Result) -> str:
    """What to call the network that a run started from."""
    return {"today": "Today", "given": "Given lines", "greedy": "First draft"}[result.start_kind]


def baseline(result: Result, index: int) -> Score | None:
    """Today's or the given network, unless there is none or it is the one at `index`."""
    start, network = result.start, result.networks[index]
    same = (start.lines, start.timetabled) == (network.lines, network.timetabled)
    return None if result.start_kind == "greedy" or same else start


def overloaded_lines(score: Score) -> list[str]:
    """The names of the lines that have too few places at the peak."""
    pairs = zip(score.lines, score.services, strict=True)
    return [line.name for line, service in pairs if not within(service.load_factor, 1 + 1e-9)]


def comparison(problem: Problem, a: Appraisal, b: Appraisal) -> list[Row]:
    """The figures that both networks have, the headline first: `a` is before, and `b` after."""
    before = {figure.key: figure.value for figure in figures(problem, a)}
    return [
        Row(f.key, f.label, f.unit, before[f.key], f.value, f.digits, f.better)
        for f in figures(problem, b)
        if f.key in before
    ]


def figures(problem: Problem, appraisal: Appraisal) -> list[Figure]:
    """A network's key figures. The first, the headline, uses combined frequencies if it can."""
    found = [*_times(appraisal), *_operation(problem, appraisal.score)]
    found += [*_year(problem, appraisal), *_reach(appraisal), *_crowding(problem, appraisal)]
    say = problem.vocabulary
    return [figure._replace(label=say(figure.label), unit=say(figure.unit)) for figure in found]


def _crowding(problem: Problem, appraisal: Appraisal) -> list[Figure]:
    if not appraisal.period_loads or problem.earlier_model:
        return []
    hours = crowding_hours(problem, appraisal.score, appraisal.period_loads)
    return [Figure("crowding_hours", "Crowding, as added passenger time", "h/day", hours)]


def _trips(appraisal: Appraisal) -> float:
    """All trips, from the appraisal itself, as two scenarios may differ in demand."""
    carried = sum(appraisal.trips_by_transfers) + appraisal.walked_trips
    return carried + appraisal.score.unserved_trips or 1.0


def _times(appraisal: Appraisal) -> list[Figure]:
    def mean(key: str, label: str, hours: float) -> Figure:
        return Figure(key, label, "min", 60 * hours / _trips(appraisal), 1)

    hours, combined = appraisal.score.passenger_hours, appraisal.score.combined_passenger_hours
    parts = [
        mean("riding_min", "of which riding", appraisal.riding_hours),
        mean("waiting_min", "of which waiting", appraisal.waiting_hours),
        mean("walking_min", "of which walking", appraisal.walking_hours),
        mean("transfer_min", "of which transfer penalty", appraisal.transfer_penalty_hours),
        mean("unserved_min", "of which unserved penalty", appraisal.unserved_penalty_hours),
    ]
    if appraisal.period_loads:
        error = Figure(
            "trip_error_min",
            "Its standard error, from a sample",
            "min",
            appraisal.error_min,
            1,
            NEITHER,
        )
        return [
            mean("combined_trip_min", "Mean trip", hours),
            *([error] if error.value else []),
            *parts,
            Figure("combined_passenger_hours", "Passenger time", "h/day", hours),
        ]
    headline = []
    if combined is not None:
        headline = [
            mean("combined_trip_min", "Mean trip, taking the first useful bus", combined),
            Figure(
                "combined_passenger_hours",
                "Passenger time, taking the first useful bus",
                "h/day",
                combined,
            ),
        ]
    return [
        *headline,
        mean("trip_min", "Mean trip, waiting for a chosen line", hours),
        *parts,
        Figure("passenger_hours", "Passenger time, waiting for a chosen line", "h/day", hours),
    ]


def _operation(problem: Problem, score: Score) -> list[Figure]:
    services, paid = score.services, paid_lines(score.lines)
    moving = sum(moving_hours(problem, *pair) for pair in zip(score.lines, services, strict=True))
    fleet = "buses at the peak" if problem.periods else "buses"
    return [
        Figure("cost", "Cost", problem.cost_unit, score.cost),
        Figure("routes", "Public routes", "routes", len(route_patterns(paid)), better=NEITHER),
        Figure(
            "lines",
            "Patterns of those routes" if problem.periods else "Network size",
            "lines",
            len(paid),
            better=NEITHER,
        ),
        Figure("vehicles", "Fleet", fleet, score.fleet),
        Figure("backups", "Backups", "buses", sum(sum(s.backups.values()) for s in services)),
        Figure("bus_hours", "Bus-hours", "h/day", sum(s.bus_hours for s in services)),
        Figure("moving_hours", "Hours in motion", "h/day", moving),
        Figure("vehicle_km", "Distance run", "vehicle-km/day", sum(s.vehicle_km for s in services)),
        Figure("energy_kwh", "Energy", "kWh/day", sum(s.energy for s in services)),
        Figure("co2_kg", "CO₂", "kg/day", sum(s.co2_kg for s in services)),
        Figure("overloaded_lines", "Overloaded at the peak", "lines", len(overloaded_lines(score))),
    ]


def _year(problem: Problem, appraisal: Appraisal) -> list[Figure]:
    if not appraisal.days:
        return []
    year = year_figures(appraisal.days)
    cost = Figure("annual_cost", "Cost a year", problem.currency.per("year"), year["cost"])
    hours = Figure("annual_bus_hours", "Bus-hours a year", "h/year", year["bus_hours"])
    return [hours] if problem.settings.cost == "length" else [cost, hours]


def _reach(appraisal: Appraisal) -> list[Figure]:
    def share(key: str, label: str, trips: float, better: int) -> Figure:
        return Figure(key, label, "% of trips", 100 * trips / _trips(appraisal), 1, better)

    direct, once, more = appraisal.trips_by_transfers
    return [
        share("direct_percent", "No transfer", direct, HIGHER),
        share("one_transfer_percent", "One transfer", once, LOWER),
        share("more_transfers_percent", "Two or more transfers", more, LOWER),
        share("walked_percent", "Walked all the way", appraisal.walked_trips, NEITHER),
        Figure("unserved_trips", "Unserved trips", "trips/day", appraisal.score.unserved_trips),
        Figure("unserved_stations", "Left with no line", "stations", int(sum(~appraisal.served))),
    ]
