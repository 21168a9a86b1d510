"""Each command and each option, written once for the command line and for Python.

An option that has the name of a setting, of a field of `FieldNames` or of a field of `Inputs`
reaches it with no more code. This module loads no library, so that `--help` is quick.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from . import values

COMMANDS = {
    "demo": "Redesign the sample town's buses, in a few seconds.",
    "design": "Search for the networks that best trade cost against time.",
    "evaluate": "Score today's network, given lines, or both side by side.",
    "improve": "Find the few changes to today's network that are most worth making, in order.",
    "retime": "Give today's routes and trips better minutes, with no more buses.",
    "demand": "Estimate a day's trips between stops, from counts or from where people are.",
}
_IN_STEPS = ("improve", "retime")
_READING = ("design", "evaluate", *_IN_STEPS)
_ESTIMATING = (*_READING, "demand")
_MAPPING = ("demo", *_READING)
_SEARCHING = ("demo", "design", *_IN_STEPS)


@dataclass(frozen=True)
class Group:
    """A heading in `--help`, and the commands that take its options."""

    title: str
    description: str | None
    commands: tuple[str, ...]


@dataclass(frozen=True)
class Option:
    """`convert` checks text or a Python value. `only` narrows the commands of its group."""

    name: str
    group: Group
    metavar: str
    convert: Callable[[Any], Any]
    help: str
    only: tuple[str, ...] | None = None
    repeats: bool = False


_LAYERS = 'A layer is any file that GDAL reads. Name one of several as "FILE|layername=NAME".'
TOWN = Group("the town", _LAYERS, _ESTIMATING)
DEMAND = Group(
    "demand", "With none, it is estimated from the stops, or from a feed's buses.", _ESTIMATING
)
COUNTS = Group("counts", "A day's passengers on today's network, with transfers.", _ESTIMATING)
LINES = Group("given lines", None, _ESTIMATING)
SERVED = Group("whom it serves", "Counted from the zones, where they have such fields.", _READING)
FIELDS = Group("fields", "Needed only where a name is not a usual one.", _ESTIMATING)
LIMITS = Group("limits", "Every network that is returned keeps them.", ("design", *_IN_STEPS))
STEPS = Group("the steps", None, _IN_STEPS)
RUN = Group("the run", "These override the settings file.", tuple(COMMANDS))
RESULTS = Group("results", None, tuple(COMMANDS))


def _field(name: str, meaning: str, group: Group = FIELDS) -> Option:
    return Option(name, group, "FIELD", values.text, meaning)


def _data(name: str, meaning: str, group: Group) -> Option:
    return Option(name, group, "FILE", values.file_or_frame, meaning)


# fmt: off
OPTIONS = (
    _data("stops", "a point layer, or a table with lon and lat", TOWN),
    _data("added_stops", "new stops, beside those of the feed or the stop layer", TOWN),
    _data("roads", "a line layer or an OpenStreetMap file; else the feed's shapes", TOWN),
    _data("links", "a table of from, to, length_km, in place of roads", TOWN),
    Option("depots", TOWN, "FILE", values.file_or_frame,
           "a layer of points or areas where blocks begin and end", only=_READING),
    Option("crs", TOWN, "CRS", values.crs, "the CRS of files that have none, such as EPSG:27700"),
    Option("settings", TOWN, "FILE", values.file_or_dict, "a JSON file, as the plugin saves"),

    _data("demand", "a day's origin, destination, trips; a matrix; or OMX", DEMAND),
    _field("origin_column", "the demand table's origins, if it has no usual header", DEMAND),
    _field("destination_column", "its destinations", DEMAND),
    _field("trips_column", "its trips, or an OMX file's matrix; join several with +", DEMAND),
    Option("demand_rows", DEMAND, "COLUMN=VALUE", values.text,
           "use only these rows, such as mode=bus", repeats=True),
    Option("trips", DEMAND, "N", values.trips, "estimate this many trips a day"),
    Option("estimate_from_service", DEMAND, "", values.flag,
           "guess the trips from the feed's buses, as is done where there are no roads"),
    _data("zones", "polygons or points that demand refers to", DEMAND),
    _field("weight", "zone or stop field that sends trips", DEMAND),
    _field("attraction", "zone or stop field that draws them", DEMAND),
    _data("developments", "points or areas with new homes, residents or jobs", DEMAND),
    Option("mean_trip_km", DEMAND, "KM", values.number,
           "the mean straight-line trip, to which an estimate is fitted"),

    _field("boardings", "a column of the counts, else a stop or zone field", COUNTS),
    _field("alightings", "the same for those who get off, if they were counted", COUNTS),
    _data("counts", "a table of stop or zone, boardings and perhaps alightings", COUNTS),
    _data("route_counts", "a table of route and boardings", COUNTS),
    Option("fit_to", COUNTS, "|".join(values.FITS), values.fit_to,
           "the counts that the demand is fitted to; the rest only check it"),

    _data("lines", "a table of line, stop; or a line layer. With a feed, it is a proposal", LINES),
    Option("gtfs", LINES, "FEED", values.path,
           "today's network, and its stops; repeat it for several operators", repeats=True),
    Option("day", LINES, "DAY", values.day, "the feed's day, as YYYY-MM-DD; else a weekday"),
    Option("carry_over", LINES, "", values.flag,
           "fit an earlier design's lines to stops and roads that have changed since",
           only=("design", "evaluate")),
    Option("lock", LINES, "LINE", values.text, "keep these lines unchanged",
           only=_SEARCHING, repeats=True),

    _field("residents", "the zones' residents, if not named population or the like", SERVED),
    _field("jobs", "their jobs, if not named jobs or the like", SERVED),
    Option("groups", SERVED, "FIELD", values.text,
           "their counts of people of a kind, such as those over 65", repeats=True),

    _field("stop_id", "the stops' ids"),
    _field("stop_name", "the stops' names"),
    _field("terminal", "marks the stops where a line may end"),
    _field("oneway", "marks one-way roads"),
    _field("road_class", "the roads' class, as OpenStreetMap's highway tag"),
    _field("road_speed", "the speed of buses on each road, in km/h, where you want to set it"),
    _field("zone_id", "the zones' ids"),
    _field("line_name", "the names in a line layer"),
    _field("headway", "the headways in a line layer, in minutes"),
    _field("lon", "a table's longitudes"),
    _field("lat", "its latitudes"),

    Option("only", LIMITS, "ROUTE", values.text, "only these routes may change", repeats=True),
    _data("only_area", "polygons within which routes may change", LIMITS),
    Option("max_routes", LIMITS, "N", values.whole_number, "the most routes that may change"),
    Option("max_fleet", LIMITS, "N", values.whole_number, "the most buses at the peak"),
    Option("max_bus_hours", LIMITS, "N", values.number, "the most bus-hours a day"),
    Option("budget_percent", LIMITS, "N", values.number, "the most cost, as a percent of today's"),
    Option("max_loss_min", LIMITS, "N", values.number, "the most minutes that any trip may lose"),
    _field("keep", "marks the stops at which a bus must still call", LIMITS),
    _field("keep_headway", "the longest headway that each stop may have, in minutes", LIMITS),
    Option("keep_stops", LIMITS, "ID[=MIN]", values.kept_stop,
           "stops that must keep a bus, each with any longest headway", repeats=True),
    Option("keep_headway_min", LIMITS, "N", values.number,
           "the longest headway at kept stops that have none of their own"),
    Option("direct", LIMITS, "ID,ID", values.pair_of_places,
           "places that must keep a direct bus; join a place's stops with +", repeats=True),
    _field("direct_to", "the id of a stop to which each must keep a direct bus", LIMITS),
    _field("closed", "marks the roads that are closed to new lines", LIMITS),
    _data("closed_streets", "lines along such roads, or polygons round them", LIMITS),
    Option("terminal_stops", LIMITS, "ID", values.text, "more stops at which lines may end",
           repeats=True),
    Option("pulse", LIMITS, "STOP", values.text, "stops at which buses are to be timed to meet",
           repeats=True),
    Option("release_pulse", LIMITS, "STOP", values.text,
           "today's timed interchanges at which they need not meet any more", repeats=True),
    Option("price_defaults", LIMITS, "", values.flag,
           "report what each default from today's network costs: six searches", only=("design",)),

    Option("changes", STEPS, "N", values.count, "the most steps after new headways; else 5"),
    Option("serve", STEPS, "STOP", values.text, "bring a bus to these stops, cheapest first",
           only=("improve",), repeats=True),
    Option("reject", STEPS, "ID", values.text, "do without these steps, and others like them",
           repeats=True),
    Option("redesign", STEPS, "FILE", values.file_or_dict,
           "a design's result.json, to show for scale; else a fifth of the time goes to one"),

    Option("preset", RUN, "|".join(values.PRESETS), values.preset,
           "the model: by the timetable, one flat day, or the paper's"),
    Option("no_timetable", RUN, "", values.flag, "design for the town as if it had no buses yet",
           only=("demo",)),
    Option("freight", RUN, "", values.flag, "design lorry lines for a region of plants and depots",
           only=("demo",)),
    Option("seconds", RUN, "N", values.number, "search for this long", only=_SEARCHING),
    Option("evaluations", RUN, "N", values.whole_number, "try this many networks: repeatable",
           only=_SEARCHING),
    Option("seed", RUN, "N", values.whole_number, "another seed, another search", only=_SEARCHING),
    Option("save_front", RUN, "FRONT", values.path,
           "save the front in this file, so that a later run can search longer", only=("design",)),
    Option("from_front", RUN, "FRONT", values.path,
           "search longer: go on from a front that was saved", only=("design",)),
    Option("engine", RUN, "auto|numpy|numba", values.text, "auto prefers Numba"),
    Option("threads", RUN, "N", values.whole_number, "the most cores to work on at once"),

    Option("out", RESULTS, "DIR", values.path, "their folder"),
    Option("overwrite", RESULTS, "", values.flag, "replace earlier results there"),
    Option("title", RESULTS, "TEXT", values.text, "the scenario's name, which heads the report",
           only=_MAPPING),
    Option("agency", RESULTS, "NAME", values.text, "the operator that gtfs.zip names",
           only=_MAPPING),
    Option("agency_url", RESULTS, "URL", values.text, "its web address", only=_MAPPING),
    Option("timezone", RESULTS, "ZONE", values.text, "its time zone, such as Europe/London",
           only=_MAPPING),
    Option("reach_from", RESULTS, "LON LAT", values.lon_lat,
           "add a layer of where one can get to from this place", only=_MAPPING),
    Option("pick", RESULTS, "NAME|INDEX", values.pick,
           f"the network to map and report: {', '.join(values.PICKS)}, or 0 for the cheapest",
           only=_SEARCHING),
)
# fmt: on


def options_of(command: str) -> list[Option]:
    return [o for o in OPTIONS if command in o.group.commands and command in (o.only or COMMANDS)]


class Options(dict[str, Any]):
    """The checked options of one command, without those that were left out.

    `spell` writes an option's name as the user does, for messages.
    """

    def __init__(
        self, command: str, given: Mapping[str, Any], spell: Callable[[str], str] = "'{}'".format
    ) -> None:
        super().__init__()
        self.command, self.spell = command, spell
        for option in options_of(command):
            if (value := given.get(option.name)) is not None:
                self._take(option, value)
        self._check_together()

    def _take(self, option: Option, value: Any) -> None:
        try:
            if not option.repeats:
                self[option.name] = option.convert(value)
            elif several := tuple(map(option.convert, values.one_or_several(value))):
                self[option.name] = several
        except values.WrongValueError as error:
            cause = f"The option {self.spell(option.name)} cannot be {error.shown}."
            raise InputError(cause, f"Give {error.wanted}.") from None

    def _check_together(self) -> None:
        """Refuse options that are each right, but not with the others."""

        def has(*names: str) -> bool:
            return any(name in self for name in names)

        def refuse(cause: str, remedy: str) -> None:
            names = {option.name: self.spell(option.name) for option in OPTIONS}
            raise InputError(cause.format(**names), remedy.format(**names))

        for one, other in ("roads", "links"), ("demand", "trips"), ("seconds", "evaluations"):
            if has(one) and has(other):
                refuse(f"Both {{{one}}} and {{{other}}} were given.", "Give one of them.")
        if self.command in _READING and not has("roads", "links", "gtfs"):
            refuse("There are no roads.", "Give {roads}, a feed as {gtfs}, or a table of {links}.")
        if self.command == "demand" and not has("roads", "links", "stops", "gtfs"):
            refuse("There are no stops.", "Give {stops}, or {gtfs} to take them from a feed.")
        by_place = has("boardings", "alightings", "counts")
        given = {"stops": by_place, "routes": has("route_counts")}
        if has("fit_to") and not given.get(self["fit_to"], any(given.values())):
            refuse("{fit_to} chooses counts that are not given.", "Give them, or leave it out.")
        if has("route_counts") and not has("lines", "gtfs"):
            refuse("{route_counts} are of today's routes.", "Give {gtfs} or {lines} too.")
        if has("roads") and not has("stops", "gtfs"):
            refuse("There are no stops.", "Give {stops}, or {gtfs} to take them from a feed.")
        if self.command == "evaluate" and not has("lines", "gtfs"):
            refuse("There are no lines to evaluate.", "Give {lines} or {gtfs}.")
        if self.command in _IN_STEPS and not has("lines", "gtfs"):
            refuse("There is no network to improve.", "Give today's {gtfs} or {lines}.")
        if has("demand") and has("weight", "attraction"):
            refuse(
                "{weight} and {attraction} shape an estimate.",
                "Give them with {trips}, not {demand}.",
            )
        for name in "origin_column", "destination_column", "trips_column", "demand_rows":
            if has(name) and not has("demand"):
                refuse(f"{{{name}}} chooses from a demand table.", "Give {demand} too.")
        for name in "residents", "jobs", "groups":
            if has(name) and not has("zones"):
                refuse(f"{{{name}}} names a field of the zones.", "Give {zones} too.")
        if self.get("estimate_from_service") and not has("gtfs"):
            refuse("{estimate_from_service} needs today's buses.", "Give {gtfs} too.")
        if has("day") and not has("gtfs"):
            refuse("{day} chooses a day of a feed.", "Give {gtfs} too.")
        if self.get("carry_over") and not has("lines"):
            refuse("{carry_over} fits given lines to the data.", "Give {lines} too.")
        for name in "only", "only_area", "max_routes":
            if has(name) and not has("lines", "gtfs"):
                refuse(f"{{{name}}} limits changes to today's routes.", "Give {gtfs} or {lines}.")
        if has("lock") and not has("lines", "gtfs"):
            refuse("{lock} keeps given lines.", "Give {lines} or {gtfs} too.")
