"""The figures of each step of a programme, for tables, the chart and `result.json`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.figures_in_words import percent
from ..model.pair_times import seconds_lost
from ..model.problem import Problem
from ..model.result import Result
from ..model.score import Score
from ..model.steps import Redesign, Step
from ..model.wording import counted, listed
from .changes.network import NetworkChanges
from .fields import ResultTable, step_fields

_MOST_LOSING_STATIONS = 3


@dataclass(frozen=True, eq=False)
class StepRow:
    """A step, which leads from `before` to `after`. That is `networks[network]`.

    Gains are shares of today's passenger time, so those of the steps add up to `total_gain`.
    """

    number: int
    step: Step
    network: int
    before: Score
    after: Score
    gain: float
    total_gain: float
    who_loses: str

    @property
    def hours_saved(self) -> float:
        return self.before.passenger_hours - self.after.passenger_hours

    @property
    def cost_change(self) -> float:
        return self.after.cost - self.before.cost

    @property
    def bus_hours(self) -> float:
        return sum(service.bus_hours for service in self.after.services)

    @property
    def buses(self) -> int:
        return self.after.fleet


def step_rows(result: Result) -> list[StepRow]:
    """A row for each step, or none if the result is not a programme."""
    if result.programme is None:
        return []
    today, rows = result.start.passenger_hours, []
    for index, step in enumerate(result.programme.steps):
        before = result.networks[result.programme.network_before(index)]
        after = result.networks[index + 1]
        rows.append(
            StepRow(
                number=result.programme.number(index),
                step=step,
                network=index + 1,
                before=before,
                after=after,
                gain=(before.passenger_hours - after.passenger_hours) / today,
                total_gain=1 - after.passenger_hours / today,
                who_loses=_who_loses(result.problem, step),
            )
        )
    return rows


def with_losers(problem: Problem, step: Step, today: Score, before: Score, after: Score) -> Step:
    """The step with who loses by it. The scores must have their flows."""
    changes = NetworkChanges.of_scores(problem, before, after)
    step = replace(step, lost_stations=tuple(stop.place for stop in changes.stops_that("lost")))
    if changes.trips is None:
        return step
    in_all = None if before is today else NetworkChanges.of_scores(problem, today, after).trips
    losing = changes.trips.losing_by_origin
    worst = (-losing).argsort(kind="stable")[:_MOST_LOSING_STATIONS].tolist()
    return replace(
        step,
        losing_trips=changes.trips.losing_trips,
        present_riders_hours=_present_riders_hours(problem, changes),
        losing_trips_in_all=in_all.losing_trips if in_all else None,
        losing_stations=tuple(station for station in worst if losing[station] > 0),
    )


def _present_riders_hours(problem: Problem, changes: NetworkChanges) -> float | None:
    """Trips to or from a stop that gains a bus are left out, as their riders are new."""
    was, now = changes.pair_seconds
    if was is None or now is None:
        return None
    pairs, gained = problem.timed_pairs, [stop.place for stop in changes.stops_that("gained")]
    is_new = np.isin(np.divmod(pairs.cells, len(problem.stations)), gained).any(axis=0)
    return float((seconds_lost(was, now) * pairs.trips)[~is_new].sum()) / 3600


def steps_table(result: Result) -> ResultTable:
    records = (
        {
            "step": row.number,
            "step_id": row.step.id,
            "kind": row.step.kind,
            "sentence": row.step.sentence,
            "gain": 100 * row.gain,
            "total_gain": 100 * row.total_gain,
            "pass_hours": row.after.passenger_hours,
            "cost": row.after.cost,
            "cost_added": row.cost_change,
            "bus_hours": row.bus_hours,
            "vehicles": row.buses,
            "lose_5_min": row.step.losing_trips,
            "who_loses": row.who_loses,
        }
        for row in step_rows(result)
    )
    return ResultTable.of("steps", step_fields(result.problem.cost_unit), records).worded(
        result.problem.vocabulary, "sentence", "who_loses"
    )


def redesign_gain(redesign: Redesign) -> float:
    return 1 - redesign.passenger_hours / redesign.today_hours


def redesign_text(redesign: Redesign) -> str:
    """What the full redesign gains, and where it came from."""
    gain = redesign_gain(redesign)
    does = f"{'saves' if gain >= 0 else 'adds'} {abs(gain):.1%} of passengers' time"
    if redesign.given:
        return f"For scale, the full redesign that was passed in {does}."
    return (
        f"For scale, a full redesign {does}. It comes from a short search of "
        f"{redesign.seconds:.0f} s that began at the last step; a longer design may find more."
    )


def redesign_of(result: Result) -> Redesign:
    """A design's pick, to pass to `improve`."""
    pick = result.networks[result.pick()]
    today = result.start.passenger_hours
    return Redesign(pick.cost, pick.passenger_hours, today, result.seconds, given=True)


def redesign_from_json(stored: Any) -> Redesign:
    """The same from what a design's `result.json` holds."""
    try:
        pick = stored["networks"][stored["pick"]]
        figures = pick["cost"], pick["passenger_hours"], stored["start"]["passenger_hours"]
        cost, hours, today = map(float, figures)
        return Redesign(cost, hours, today, float(stored["seconds"]), given=True)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            "The redesign to compare with is not a result of Transit Designer.",
            "Give the result.json that 'design' wrote.",
        ) from None


def steps_json(result: Result) -> Mapping[str, Any]:
    """The keys that a programme adds to `result.json`."""
    programme, stations = result.programme, result.problem.stations
    if programme is None:
        return {}
    redesign = programme.redesign
    return {
        "steps": [
            {
                "number": row.number,
                "id": row.step.id,
                "kind": row.step.kind,
                "sentence": row.step.sentence,
                "network": row.network,
                "routes": list(row.step.routes),
                "new_routes": list(row.step.new_routes),
                "retimed": list(row.step.retimed),
                "hours_saved": row.hours_saved,
                "gain": row.gain,
                "total_gain": row.total_gain,
                "passenger_hours": row.after.passenger_hours,
                "cost": row.after.cost,
                "cost_change": row.cost_change,
                "bus_hours": row.bus_hours,
                "vehicles": row.buses,
                "losing_trips": row.step.losing_trips,
                "present_riders_hours": row.step.present_riders_hours,
                "losing_trips_against_today": row.step.losing_trips
                if row.step.losing_trips_in_all is None
                else row.step.losing_trips_in_all,
                "counted_riders": row.step.counted_riders,
                "losing_stops": [stations[index].id for index in row.step.losing_stations],
                "lost_stops": [stations[index].id for index in row.step.lost_stations],
                "who_loses": row.who_loses,
            }
            for row in step_rows(result)
        ],
        "serve": [stations[index].id for index in programme.to_serve],
        "steps_ending": programme.ending,
        "rejected": list(programme.rejected),
        "redesign": redesign
        and {
            "cost": redesign.cost,
            "passenger_hours": redesign.passenger_hours,
            "gain": redesign_gain(redesign),
            "seconds": redesign.seconds,
            "given": redesign.given,
        },
    }


def _who_loses(problem: Problem, step: Step) -> str:
    def names(stations: tuple[int, ...]) -> str:
        return listed(problem.stations[index].name for index in stations)

    trips = "No trip loses over five minutes."
    if round(step.losing_trips):
        trips = (
            f"Over five minutes longer: {counted(step.losing_trips, 'trip')} a day "
            f"({percent(step.losing_trips / problem.trips)}), above all from "
            f"{names(step.losing_stations)}."
        )
    if round(step.losing_trips_in_all or 0) > round(step.losing_trips):
        in_all = counted(step.losing_trips_in_all or 0, "trip")
        trips += f" With the steps before it, {in_all} a day lose that much against today."
    if not step.lost_stations:
        return f"{trips} Every stop keeps a bus."
    return f"{trips} Left with no bus: {names(step.lost_stations)}."
