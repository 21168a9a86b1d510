"""The report's small print: what was assumed, and what the model leaves out."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...model.problem import Problem
from ...model.result import Result
from ...model.score import Score
from ...model.settings import Settings
from ...model.specs import Spec, specs
from ...model.vehicle import Vehicle
from ...model.wording import counted, listed
from ...results.comparison import overloaded_lines

_GROUPS = {
    "service": "Service",
    "passengers": "Passengers",
    "limits": "Limits",
    "fleet": "Fleet",
    "streets": "Streets",
}
# Settings that have no effect on a day of periods, and on a flat day.
_ONLY_FLAT = ("paid_trips",)
_ONLY_PERIODS = ("set_aside_routes", "background_routes", "least_share_on_map")


class Assumptions(NamedTuple):
    """`settings` are in groups by their titles, and `vehicles` has a value for each type."""

    facts: Sequence[str]
    settings: Mapping[str, Sequence[tuple[Spec, str]]]
    vehicles: Sequence[tuple[Spec, Sequence[str]]]

    @classmethod
    def of(cls, result: Result) -> "Assumptions":
        problem, settings = result.problem, result.problem.settings
        facts = [problem.demand.description or f"{problem.trips:,.0f} trips a day."]
        if round(problem.demand.lost_trips):
            facts.append(
                f"Left out of the input: {counted(problem.demand.lost_trips, 'more trip')}."
            )
        if result.evaluations > 1:
            facts.append(
                f"The {settings.method} method tried {result.evaluations:,} networks in "
                f"{result.seconds:,.0f} s, with the seed {settings.seed}."
            )
        return cls(
            [fact.rstrip(".") + "." for fact in facts],
            {title: _settings(problem, group) for group, title in _GROUPS.items()},
            [
                (spec, [_shown(getattr(vehicle, name)) for vehicle in settings.vehicles])
                for name, spec in specs(Vehicle).items()
            ],
        )


def comparison_notes(problem: Problem, sides: Mapping[str, Score]) -> Iterator[str]:
    """How to read the key figures of one network or two, which are given by their headings."""
    if problem.periods:
        yield (
            "The mean trip is door to door over the whole day, with passengers taking the first "
            "bus of any line that suits them. The fleet is the buses in service in the busiest "
            "hour. It and the bus-hours include layovers."
        )
    else:
        yield (
            "The headline lets passengers take the first bus of any line that suits them. Waiting "
            "for a chosen line, while others pass, overstates the wait on shared streets."
        )
    roles = {line.role for score in sides.values() for line in score.lines}
    if "background" in roles:
        yield "Background routes carry passengers, but count in no cost, fleet, hours or distance."
    if len(sides) > 1:
        yield "Both networks have the same demand and prices."
        if problem.timetable is not None and problem.settings.running_times == "timetable":
            yield "Streets with no bus today take the pace of the timetabled ones near them."
    yield f"A trip with no route counts as {problem.settings.unserved_penalty_min:g} min."
    for name, score in sides.items():
        if score.timetabled:
            yield f"{name} costs what its timetable runs, with no buses added for load."
        if overloaded := overloaded_lines(score):
            yield f"Overloaded at the peak ({name.lower()}): {listed(overloaded)}."


def limits(result: Result) -> Iterator[str]:
    """What the model leaves out, under the run's own settings."""
    problem, settings = result.problem, result.problem.settings
    yield "Demand is fixed: loads and costs allow for no riders won or lost by a change in service."
    if problem.periods:
        source = "one speed"
        if settings.running_times == "timetable":
            source = "the roads or links" if problem.timetable is None else "the timetable"
        yield (
            f"Running times come from {source}, and do not change with the number of buses or "
            "passengers. There are no delays or bunching."
        )
        yield _how_passengers_are_timed(problem)
    else:
        yield (
            "The day is one period. Buses keep one speed and one headway, with no congestion, "
            "bunching or timed transfers."
            + (" A peak factor sizes the fleet." if settings.flat_peak_factor > 1 else "")
        )
    yield "Passengers take the quickest route. Fares and crowding do not change their choice."
    if problem.depots:
        buses = "Buses are counted by blocks, with layovers, empty runs and depot runs. Crew duties"
    elif problem.by_clock:
        buses = "Buses are counted by blocks, with layovers and empty runs. Depot runs"
    elif problem.earlier_model:
        buses = "The fleet is the mean in the busiest quarter of an hour. Empty runs, depot runs"
    else:
        buses = "Each route has its own buses. Depot runs, buses shared between routes"
    yield f"{buses} and crew rules are left out, so costs compare networks and are not a budget."
    if settings.walk_m:
        yield "Walks are measured in straight lines, and may cross a river or a railway."
    else:
        yield "Nobody walks from one station to another."
    yield (
        "Routes are only as good as the road data. New lines obey turn bans only where the note on "
        "the roads counts some. Check turns, narrow streets, gradients and room at terminals on "
        "the ground."
    )
    if any(line.role == "background" for line in result.start.lines):
        yield (
            "Background routes are taken to have room for everyone. Services in no feed, and trips "
            "beyond the map, are left out."
        )
    else:
        yield "Only these buses are modelled: no rail, other operators, or trips beyond the map."
    if result.evaluations != 1:
        yield "The search finds good networks, but does not prove that none is better."


def _settings(problem: Problem, group: str) -> list[tuple[Spec, str]]:
    settings = problem.settings
    unused = {*(_ONLY_FLAT if problem.periods else _ONLY_PERIODS)}
    unused.add("currency")
    if settings.periods:
        unused.add("service_hours")
    if settings.running_times == "timetable" and problem.timetable is not None:
        unused.add("speed_kmh")
    return [
        (
            spec,
            spec.label_of(_shown(getattr(settings, name), " to " if "range" in spec.kind else ", "))
            + " (auto)" * (spec.adapts and settings.is_default(name)),
        )
        for name, spec in specs(Settings).items()
        if spec.group == group and spec.kind not in ("vehicles", "periods") and name not in unused
    ]


def _shown(value: Any, between: str = ", ") -> str:
    if isinstance(value, tuple):
        return between.join(map(_shown, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "not set"
    return value if isinstance(value, str) else f"{value:,.10g}"


def _how_passengers_are_timed(problem: Problem) -> str:
    if problem.by_clock:
        places = [problem.stations[bays[0]].name for bays in problem.operation.interchanges]
        meet = f" Buses are taken to wait for each other at {listed(places)}." * bool(places)
        return f"Passengers know the timetable, and are timed by the clock.{meet}"
    why = (
        "These figures are of release 0.2" if problem.earlier_model else "Lines have only headways"
    )
    return f"{why}, so waits follow the number of trips, and timed transfers get no credit."
