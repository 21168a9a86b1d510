"""The public fields of the result layers: each name, label and unit is written here once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from ..model.vocabulary import Vocabulary

Kind: TypeAlias = Literal["text", "integer", "real"]
Shape: TypeAlias = Literal["Point", "LineString", "MultiLineString", "Polygon", "MultiPolygon"]


@dataclass(frozen=True)
class Field:
    """A column. `name` fits a shapefile's ten characters; `digits` are those shown.

    A layer holds every digit, and its style shows fewer. A spreadsheet's cells are rounded.
    """

    name: str
    label: str
    unit: str = ""
    kind: Kind = "real"
    digits: int = 0

    @property
    def alias(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def worded(self, vocabulary: Vocabulary) -> "Field":
        return replace(self, label=vocabulary(self.label), unit=vocabulary(self.unit))

    def text(self, value: Any) -> str:
        """A value as a table shows it."""
        if value is None:
            return ""
        if self.kind == "text":
            return str(value)
        return f"{round(value, self.digits) + 0:,.{self.digits}f}"

    def rounded(self, value: Any) -> Any:
        """A value as a spreadsheet holds it. One that a planner gave, such as 7.25, stays."""
        if value is None or self.kind != "real":
            return value
        if not self.digits or value == round(value):
            return round(value)
        return value if value == round(value, 2) else round(value, self.digits) + 0

    def plain(self, value: Any) -> Any:
        """A value as Python's own type, with None for a missing or endless number."""
        if value is None or self.kind == "text":
            return value
        if not abs(value) < float("inf"):
            return None
        return int(value) if self.kind == "integer" else float(value)


@dataclass(frozen=True, eq=False)
class ResultTable:
    """Rows for a layer or a spreadsheet, with a shapely geometry in degrees, or None, for each.

    `geometries` is None where the table has no geometry at all.
    """

    name: str
    fields: tuple[Field, ...]
    rows: tuple[tuple[Any, ...], ...]
    geometries: tuple[Any, ...] | None = None
    shape: Shape = "Point"
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    _wkb: list[bytes | None] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def of(
        cls,
        name: str,
        fields: Sequence[Field],
        records: Iterable[Mapping[str, Any]],
        geometries: Iterable[Any] | None = None,
        shape: Shape = "Point",
    ) -> "ResultTable":
        """A table from values by field name. A value that is left out is None."""
        rows = tuple(tuple(f.plain(record.get(f.name)) for f in fields) for record in records)
        shapes = None if geometries is None else tuple(geometries)
        return cls(name, tuple(fields), rows, shapes, shape)

    def worded(self, vocabulary: Vocabulary, *sentences: str) -> "ResultTable":
        """With its labels, its style and the fields `sentences` in the words of what is carried."""
        if not vocabulary.is_freight:
            return self
        names = [column.name for column in self.fields]
        rows = tuple(
            tuple(
                vocabulary(x) if x and name in sentences else x
                for name, x in zip(names, row, strict=True)
            )
            for row in self.rows
        )
        fields = tuple(column.worded(vocabulary) for column in self.fields)
        return replace(self, fields=fields, rows=rows, vocabulary=vocabulary)

    def wkb(self) -> list[bytes | None]:
        """Each row's geometry as well-known binary, worked out once."""
        if not self._wkb:
            shapes = self.geometries or [None] * len(self.rows)
            self._wkb[:] = [None if shape is None else shape.wkb for shape in shapes]
        return self._wkb

    def rounded_rows(self) -> list[list[Any]]:
        return [list(map(Field.rounded, self.fields, row)) for row in self.rows]

    def column(self, name: str) -> list[Any]:
        index = [column.name for column in self.fields].index(name)
        return [row[index] for row in self.rows]

    def records(self) -> list[dict[str, Any]]:
        names = [column.name for column in self.fields]
        return [dict(zip(names, row, strict=True)) for row in self.rows]


def shortened(name: str, most: int) -> str:
    """A name cut to fit a legend or an axis. What it ends with in brackets goes first."""
    if len(name) > most and name.endswith(")"):
        name = name.rpartition(" (")[0] or name
    return name if len(name) <= most else name[: most - 1].rstrip() + "…"


MAP_LABEL = Field("label", "Name on the map", kind="text")
_LINE_NUMBER = Field("line_no", "Line number", kind="integer")
_FROM = Field("from_stop", "From", kind="text")
_TO = Field("to_stop", "To", kind="text")
_FROM_ID = Field("from_id", "From stop id", kind="text")
_TO_ID = Field("to_id", "To stop id", kind="text")
_LENGTH = Field("length_km", "Length", "km", digits=2)
_CAPACITY = Field("capacity", "Capacity each way", "places/day")
_LOAD_FACTOR = Field("load_fact", "Load factor at the peak", "of 1", digits=2)
_COLOUR = Field("colour", "Colour", kind="text")
_ROUTE = Field("route", "Route", kind="text")
_STOP_ID = Field("stop_id", "Stop id", kind="text")
_STOP_NAME = Field("name", "Stop", kind="text")
_REASON = Field("reason", "Why not served", kind="text")


def line_fields(
    vehicle_names: Sequence[str],
    cost_unit: str = "per day",
    money_unit: str = "per day",
    period_labels: Sequence[str] = (),
    shares_buses: bool = False,
) -> tuple[Field, ...]:
    """The fields of `lines`, with a count for each vehicle type and a headway for each period."""
    buses: dict[str, Any] = {"digits": 2} if shares_buses else {"kind": "integer"}
    return (
        _LINE_NUMBER,
        Field("name", "Line", kind="text"),
        _FROM,
        _TO,
        Field("length_km", "Length one way", "km", digits=1),
        Field("round_km", "Round trip", "km", digits=1),
        Field("stop_count", "Stops outward", kind="integer"),
        Field("headway", "Maximum headway", "min", digits=1),
        Field("headway_op", "Operated headway", "min", digits=1),
        Field("run_min", "Run time one way", "min"),
        Field("departures", "Round trips", "per day"),
        Field("vehicles", "Fleet", "buses", **buses),
        Field("fleet", "Fleet by type", kind="text"),
        *(
            Field(f"veh_{number}", f"Fleet, {name}", "buses", **buses)
            for number, name in enumerate(vehicle_names, 1)
        ),
        Field("backups", "Backups", "buses", "integer"),
        Field("veh_km", "Distance run", "vehicle-km/day"),
        Field("energy_kwh", "Energy", "kWh/day"),
        Field("cost_veh", "Vehicle and driver cost", money_unit),
        Field("cost_energ", "Energy cost", money_unit),
        Field("cost_back", "Backup cost", money_unit),
        Field("cost", "Cost", cost_unit),
        Field("cost_driv", "Of which drivers", money_unit),
        Field("passengers", "Passengers", "boardings/day"),
        Field("peak_load", "Peak load", "passengers/day"),
        _CAPACITY,
        _LOAD_FACTOR,
        Field("u_turns", "U-turns on a round trip", kind="integer"),
        Field("locked", "Locked", "1 = yes", "integer"),
        _COLOUR,
        Field("stops", "Outward stop ids", kind="text"),
        Field("stops_back", "Return stop ids", kind="text"),
        _ROUTE,
        Field("role", "Role", kind="text"),
        Field("mode", "Mode", "GTFS route type", "integer"),
        Field("first", "First departure", kind="text"),
        Field("last", "Last departure", kind="text"),
        *(
            Field(f"hw_{number}", f"Headway, {label}", "min", digits=1)
            for number, label in enumerate(period_labels, 1)
        ),
        Field("trips", "One-way trips", "per day"),
        Field("bus_hours", "Bus-hours", "h/day", digits=1),
        Field("move_hours", "Hours in motion", "h/day", digits=1),
        Field("co2_kg", "CO₂", "kg/day"),
        # These two scale the times of a table that is read back, which must hold to the second.
        Field("run_out", "Run time outward", "min", digits=3),
        Field("run_back", "Run time back", "min", digits=3),
        Field("times", "Outward departures", kind="text"),
        Field("times_back", "Return departures", kind="text"),
        Field("mins_out", "Run time of each outward trip", "min", "text"),
        Field("mins_back", "Run time of each return trip", "min", "text"),
        Field("change", "Change to this line", kind="text"),
        Field("route_chg", "Change to its route", kind="text"),
        Field("exact", "Times are exact", "1 = yes, 0 = only headways", "integer"),
        *(
            Field(f"{name}_{number}", f"{words}, {label}", "min", digits=1)
            for name, words in (
                ("hwout", "Outward headway"),
                ("hwback", "Return headway"),
                ("gap", "Long gap"),
            )
            for number, label in enumerate(period_labels, 1)
        ),
    )


SECTION_FIELDS = (
    _LINE_NUMBER,
    Field("line", "Line", kind="text"),
    Field("direction", "Direction", "0 = outward, 1 = return", "integer"),
    Field("order", "Order along the run", kind="integer"),
    _FROM_ID,
    _TO_ID,
    _FROM,
    _TO,
    _LENGTH,
    Field("load", "Load", "passengers/day"),
    _CAPACITY,
    _LOAD_FACTOR,
    Field("load_all", "Load of all lines between these stops", "passengers/day"),
    _COLOUR,
    _ROUTE,
)

STOP_FIELDS = (
    _STOP_ID,
    _STOP_NAME,
    Field("station", "Station id", kind="text"),
    Field("main_stop", "Holds its station's counts", "1 = yes", "integer"),
    Field("served", "Served", "1 = yes", "integer"),
    Field("status", "Status", kind="text"),
    _REASON,
    Field("lines", "Lines", kind="text"),
    Field("line_count", "Number of lines", kind="integer"),
    Field("terminal", "Marks a terminal", "1 = yes", "integer"),
    Field("boardings", "Boardings at the station", "per day"),
    Field("alightings", "Alightings at the station", "per day"),
    Field("transfers", "Transfers at the station", "per day"),
    Field("trips", "Trips from the station", "per day"),
    Field("minutes", "Mean trip from here", "min", digits=1),
    Field("min_before", "Mean trip from here before", "min", digits=1),
    Field("min_saved", "Time saved on a trip", "min", digits=1),
    Field("stn_name", "Station name", kind="text"),
    Field("buses_hour", "Buses leaving this stop", "per hour", digits=1),
    Field("buses_bef", "Buses leaving this stop before", "per hour", digits=1),
    Field("buses_way", "Buses leaving the station, busiest way", "per hour", digits=1),
    Field("change", "Bus kept, gained or lost", kind="text"),
    Field("trips_lose", "Trips from here that lose over 5 min", "per day"),
    MAP_LABEL,
)

CHECK_FIELDS = (
    _ROUTE,
    Field("misfit", "Largest difference", "%", digits=1),
    Field("trips", "Trips, model", kind="integer"),
    Field("trips_feed", "Trips, timetable", kind="integer"),
    Field("km", "Km, model"),
    Field("km_feed", "Km, timetable"),
    Field("hours", "Hours in motion, model", digits=1),
    Field("hours_feed", "Hours in motion, timetable", digits=1),
    Field("peak", "Most buses moving, model", kind="integer"),
    Field("peak_feed", "Most buses moving, timetable", kind="integer"),
    Field("fleet", "Fleet, model"),
    Field("reason", "Remarks", kind="text"),
    Field("fleet_feed", "Fleet, the feed's blocks"),
    Field("bus_hours", "Bus-hours, model"),
    Field("bus_h_feed", "Bus-hours, the feed's blocks"),
)

LINK_FIELDS = (_FROM_ID, _TO_ID, _FROM, _TO, _LENGTH)
UNUSED_STOP_FIELDS = (_STOP_ID, _STOP_NAME, _REASON)
CUT_OFF_FIELDS = (_LENGTH,)
DESIRE_FIELDS = (_FROM_ID, _TO_ID, _FROM, _TO, Field("trips", "Trips both ways", "per day"))


def step_fields(cost_unit: str) -> tuple[Field, ...]:
    return (
        Field("step", "Step", kind="integer"),
        Field("step_id", "Id", kind="text"),
        Field("kind", "Kind", kind="text"),
        Field("sentence", "Change", kind="text"),
        Field("gain", "Time saved", "% of today's", digits=2),
        Field("total_gain", "Time saved so far", "% of today's", digits=2),
        Field("pass_hours", "Passenger time", "h/day"),
        Field("cost", "Cost", cost_unit),
        Field("cost_added", "Change in cost", cost_unit),
        Field("bus_hours", "Bus-hours", "h/day"),
        Field("vehicles", "Fleet", "buses", "integer"),
        Field("lose_5_min", "Trips that lose over 5 min", "per day"),
        Field("who_loses", "Who loses", kind="text"),
    )
