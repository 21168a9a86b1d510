"""The table that a scheduler takes over: a row for each trip and empty run, by bus."""

from collections.abc import Sequence

from ..model.periods import DAY_S, clock_text
from ..model.score import ServiceDay
from ..scoring.periods.pricing import blocks_of
from ..scoring.periods.vehicles import vehicles_of
from ..timetable.bus_days import BusDay, bus_days
from .fields import Field, ResultTable

_FIELDS = (
    Field("day", "Day", kind="text"),
    Field("block_id", "Block", kind="text"),
    Field("vehicle", "Vehicle", kind="text"),
    Field("depot", "Depot", kind="text"),
    Field("sequence", "Sequence", kind="integer"),
    Field("kind", "Kind", kind="text"),
    Field("route", "Route", kind="text"),
    Field("origin", "From", kind="text"),
    Field("departure", "Departure", kind="text"),
    Field("dest", "To", kind="text"),
    Field("arrival", "Arrival", kind="text"),
    Field("km", "Distance", "km", digits=2),
    Field("stand_min", "Stands after", "min", "integer"),
    Field("charge", "Charge or fuel left", "%", digits=1),
)


def buses_on(day: ServiceDay) -> list[BusDay]:
    problem, score = day.problem, day.score
    return bus_days(problem, blocks_of(problem, score), vehicles_of(problem, score))


def block_table(days: Sequence[ServiceDay]) -> ResultTable:
    records = [
        {
            "day": day.name,
            "block_id": bus.name,
            "vehicle": bus.vehicle.name,
            "depot": bus.depot,
            "sequence": number,
            "kind": leg.kind,
            "route": leg.route,
            "origin": leg.origin,
            # A bus may leave its depot before the service day's midnight.
            "departure": clock_text(leg.start + DAY_S * (leg.start < 0)),
            "dest": leg.destination,
            "arrival": clock_text(leg.end),
            "km": round(leg.km, 2),
            "stand_min": onward and round(onward.start / 60) - round(leg.end / 60),
            "charge": round(100 * leg.charge_after, 1),
        }
        for day in days
        for bus in buses_on(day)
        for number, (leg, onward) in enumerate(zip(bus.legs, [*bus.legs[1:], None], strict=True), 1)
    ]
    return ResultTable.of("blocks", _FIELDS, records)
