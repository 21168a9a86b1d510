"""The keys of a stored result, which stay as they are whatever the classes call their fields.

To store a new field, add `Key("name", default=...)`: the default is what older data gets.
After renaming a field, keep its key and point it there: `Key("name", field="new_name")`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING
from typing import Any, NamedTuple


class Key(NamedTuple):
    """`field` is the attribute that it holds, if of another name. With no default it must exist."""

    name: str
    field: str = ""
    default: Any = MISSING


class Keys:
    """The plain values of one class. Those that refer to other lists are stored by hand."""

    def __init__(self, *keys: Key) -> None:
        self.by_field = {key.field or key.name: key for key in keys}

    def dump(self, instance: Any) -> dict[str, Any]:
        return {key.name: getattr(instance, field) for field, key in self.by_field.items()}

    def load(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords that make the instance again."""
        values = {}
        for field, key in self.by_field.items():
            value = (
                stored[key.name] if key.name in stored or key.default is MISSING else key.default
            )
            values[field] = _with_tuples(value)
        return values

    def load_row(self, row: Sequence[Any]) -> dict[str, Any]:
        """The same for values that were stored by position. A new key goes last."""
        return self.load({key.name: v for key, v in zip(self.by_field.values(), row, strict=False)})


def _with_tuples(value: Any) -> Any:
    """JSON turns tuples into lists."""
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


STOP = Keys(
    Key("id"),
    Key("name"),
    Key("point"),
    Key("terminal"),
)
DEMAND = Keys(
    Key("estimated"),
    Key("description"),
    Key("lost_trips"),
)
GRAVITY = Keys(
    Key("productions"),
    Key("attractions"),
    Key("places_km"),
    Key("decay_km"),
    Key("total"),
)
RUN = Keys(
    Key("stations"),
    Key("km"),
    Key("platforms"),
    Key("u_turns"),
    Key("seconds", default=()),
    Key("departures", default=()),
    Key("time_factors", default=()),
    Key("no_boarding", default=()),
    Key("no_alighting", default=()),
)
LINE = Keys(
    Key("headway_min"),
    Key("name"),
    Key("via"),
    Key("locked"),
    Key("fixed_headway"),
    Key("speed_kmh"),
    Key("vehicle"),
    Key("timetable_trips"),
    Key("route", default=""),
    Key("role", default="regular"),
    Key("mode", default=3),
    Key("as_today"),
    Key("exact_times", default=True),
)
SERVICE = Keys(
    Key("vehicles"),
    Key("backups"),
    Key("round_trips"),
    Key("operated_headway_min"),
    Key("lap_hours"),
    Key("capacity"),
    Key("vehicle_km"),
    Key("energy"),
    Key("vehicle_cost"),
    Key("driver_cost"),
    Key("energy_cost"),
    Key("backup_cost"),
    Key("cost"),
    Key("co2_kg", default=None),
)
OPERATION = Keys(
    Key("links"),
    Key("stay_aboard"),
    Key("get_off"),
    Key("through_routes"),
    Key("interchanges"),
    Key("layover_s"),
    Key("last_departure"),
    Key("by_clock"),
    Key("trip_ids", default=()),
)
WEEK = Keys(
    Key("sources"),
    Key("routes"),
    Key("agency"),
    Key("currency", default=""),
)
PERIOD = Keys(
    Key("name"),
    Key("start"),
    Key("end"),
    Key("trip_share"),
    Key("time_factor"),
)
SUPPLY = Keys(
    Key("trips"),
    Key("km"),
    Key("hours"),
    Key("peak"),
)
ZONES = Keys(
    Key("source"),
    Key("ids"),
    Key("left_out"),
)
ZONE_COUNT = Keys(
    Key("kind"),
    Key("field"),
)
COUNT_SET = Keys(
    Key("by"),
    Key("measure"),
    Key("source"),
    Key("fitted"),
    Key("ids"),
    Key("names"),
    Key("counted"),
    Key("modelled"),
)
SCORE = Keys(
    Key("cost"),
    Key("passenger_hours"),
    Key("unserved_trips"),
    Key("faults"),
    Key("timetabled"),
    Key("combined_passenger_hours"),
)
TRACE_ROW = Keys(
    Key("iteration"),
    Key("least_cost"),
    Key("cost"),
    Key("passenger_hours"),
    Key("iteration_temperature"),
    Key("search_temperature"),
)
STEP = Keys(
    Key("id"),
    Key("kind"),
    Key("sentence"),
    Key("routes"),
    Key("new_routes"),
    Key("retimed"),
    Key("losing_trips"),
    Key("losing_stations"),
    Key("lost_stations"),
    Key("title", default=""),
    Key("details", default=()),
    Key("counted_riders", default=None),
    Key("present_riders_hours", default=None),
    Key("losing_trips_in_all", default=None),
)
REDESIGN = Keys(
    Key("cost"),
    Key("passenger_hours"),
    Key("today_hours"),
    Key("seconds"),
    Key("given"),
)
PROGRAMME = Keys(
    Key("changes"),
    Key("rejected"),
    Key("ending"),
    Key("to_serve", default=()),
)
DEFAULT_COST = Keys(
    Key("turned_off"),
    Key("time_saved_percent"),
    Key("cost"),
    Key("stations_losing_bus"),
    Key("new_terminals"),
    Key("new_street_km"),
)
RESULT = Keys(
    Key("start_kind"),
    Key("max_cost"),
    Key("engine"),
    Key("evaluations"),
    Key("seconds"),
    Key("cancelled"),
    Key("warnings"),
    Key("late_gain", default=None),
    Key("study_digest", default=""),
)
