"""The input parameters, which mean the same in every algorithm, and their reading."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.model.counts import FitTo
from ...core.model.feedback import Feedback
from ...core.model.limits import DirectBus, KeptStop
from ...core.model.records import FieldNames, Inputs, Layer, Table
from ...core.reading.layers.layer_checks import areas_of
from ...core.reading.layers.stops import points_from_table
from ..layers.layer_snapshot import LayerSnapshot, is_table_file
from ..screen_text import tr
from .arguments import Arguments, advanced, with_help

FEED_INPUTS = ("GTFS", "MORE_GTFS", "DAY")
_SOURCES = (
    "STOPS",
    "ROADS",
    "LINKS",
    "DEMAND",
    "ZONES",
    "LINES",
    "COUNTS",
    "ROUTE_COUNTS",
    "CLOSED_STREETS",
    "DEPOTS",
    "ADDED_STOPS",
    "DEVELOPMENTS",
    "ONLY_AREA",
)
LIMIT_INPUTS = (
    *("ONLY", "ONLY_AREA"),
    *("KEEP_FIELD", "KEEP_HEADWAY_FIELD", "KEEP_STOPS", "DIRECT", "DIRECT_TO_FIELD"),
    *("CLOSED_FIELD", "CLOSED_STREETS", "TERMINAL_STOPS", "PULSE", "RELEASE_PULSE"),
)
# Text, not fields: QGIS lists no columns of an OMX file, or of a table with a title above them.
_COLUMNS = ("ORIGIN_COLUMN", "DESTINATION_COLUMN", "TRIPS_COLUMN")


def input_parameters(
    *names: str, required: tuple[str, ...] = ()
) -> list[QgsProcessingParameterDefinition]:
    """These inputs in order, then the choices of field that belong to them."""
    definitions = [_input(name, optional=name not in required) for name in names]
    for name, (parent, label) in _field_choices().items():
        if parent in names:
            choice = QgsProcessingParameterField(
                f"{name.upper()}_FIELD", label, parentLayerParameterName=parent, optional=True
            )
            text = tr("If unset, the usual field names are recognised.")
            definitions.append(advanced(with_help(choice, text)))
    return definitions


def table_files(parameters: dict[str, Any]) -> dict[str, str]:
    """The inputs that are given as the path of a table, which QGIS need not be able to open."""
    given = {name: parameters.get(name) for name in _SOURCES if name != "ROADS"}
    return {name: str(value) for name, value in given.items() if is_table_file(value)}


class InputReader:
    """Takes the sources on the main thread, and reads them on the algorithm's.

    `sources` has the path or data source of every input, so that no output replaces one.
    """

    def __init__(self, arguments: Arguments) -> None:
        self._snapshots: dict[str, LayerSnapshot] = {}
        feeds = [*filter(None, [arguments.path("GTFS")]), *arguments.paths("MORE_GTFS")]
        self._feeds = tuple(p.parent if p.suffix.lower() == ".txt" else p for p in feeds)
        self.sources = [str(path) for path in (*feeds, arguments.path("SETTINGS")) if path]
        for name in _SOURCES:
            if arguments.value(name) is not None:
                layer = _layer_of(arguments.value(name), arguments.context)
                self._snapshots[name] = _snapshot(name, layer, arguments)
                self.sources += [] if layer is None else [layer.source()]
        self.sources += table_files(arguments.parameters).values()

    def read(self, arguments: Arguments, feedback: Feedback) -> Inputs:
        def layer(name: str) -> Layer | None:
            """A table with coordinates serves for points."""
            snapshot = self._snapshots.get(name)
            if snapshot is not None and not snapshot.has_geometry and name != "ROADS":
                return points_from_table(snapshot.table(feedback))
            return None if snapshot is None else snapshot.layer(feedback)

        def table(name: str) -> Table | None:
            return self._snapshots[name].table(feedback) if name in self._snapshots else None

        drawn = "LINES" in self._snapshots and self._snapshots["LINES"].has_geometry
        named = {f.name: arguments.text(f"{f.name.upper()}_FIELD") for f in fields(FieldNames)}
        named |= {name.lower(): arguments.text(name) for name in _COLUMNS}
        closed = self._snapshots.get("CLOSED_STREETS")
        area = layer("ONLY_AREA")
        return Inputs(
            stops=layer("STOPS"),
            added_stops=layer("ADDED_STOPS"),
            developments=layer("DEVELOPMENTS"),
            only=_listed(arguments, "ONLY", str),
            only_area=areas_of(area) if area else (),
            serve=_listed(arguments, "SERVE", str),
            roads=layer("ROADS"),
            links=table("LINKS"),
            demand=table("DEMAND"),
            zones=layer("ZONES"),
            depots=layer("DEPOTS"),
            trips=arguments.number("TRIPS"),
            weight=arguments.text("WEIGHT_FIELD"),
            attraction=arguments.text("ATTRACTION_FIELD"),
            lines=layer("LINES") if drawn else table("LINES"),
            counts=table("COUNTS"),
            route_counts=table("ROUTE_COUNTS"),
            boardings=arguments.text("BOARDINGS_FIELD"),
            alightings=arguments.text("ALIGHTINGS_FIELD"),
            fit_to=arguments.text("FIT_TO") or "all",
            carry_over=arguments.flag("CARRY_OVER"),
            estimate_from_service=arguments.flag("ESTIMATE_FROM_SERVICE"),
            gtfs=self._feeds,
            day=arguments.day("DAY"),
            locked=_listed(arguments, "LOCKED", str),
            fields=FieldNames(**named),
            keep_stops=_listed(arguments, "KEEP_STOPS", KeptStop.parse),
            direct=_listed(arguments, "DIRECT", DirectBus.parse),
            closed_streets=tuple(x.geometry for x in closed.layer(feedback).features)
            if closed
            else (),
            terminal_stops=_listed(arguments, "TERMINAL_STOPS", str),
            pulse=_listed(arguments, "PULSE", str),
            release_pulse=_listed(arguments, "RELEASE_PULSE", str),
            groups=arguments.fields("GROUP_FIELDS"),
            demand_rows=tuple(filter(None, [arguments.text("DEMAND_ROWS")])),
        )


def _listed(arguments: Arguments, name: str, convert: Callable[[str], Any]) -> tuple[Any, ...]:
    """The items of a text parameter that has semicolons between them, or of a list."""
    try:
        return tuple(map(convert, arguments.fields(name)))
    except ValueError:
        label, meaning = _words()[name]
        cause = tr("'{0}' cannot be '{1}'.").format(label, arguments.text(name))
        raise InputError(cause, meaning) from None


def _layer_of(value: Any, context: QgsProcessingContext) -> QgsVectorLayer | None:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.valueAsString(context.expressionContext())[0]
    if isinstance(value, str):
        value = QgsProcessingUtils.mapLayerFromString(value, context)
    return value if isinstance(value, QgsVectorLayer) else None


def _snapshot(name: str, layer: QgsVectorLayer | None, arguments: Arguments) -> LayerSnapshot:
    """Of the layer itself where possible, as a Processing source dies with a removed layer."""
    value = arguments.value(name)
    narrowed = getattr(value, "featureLimit", -1) >= 0 or getattr(value, "filterExpression", "")
    if layer is not None and not narrowed:
        return LayerSnapshot.of(layer, getattr(value, "selectedFeaturesOnly", False))
    if layer is None and name in table_files(arguments.parameters):
        return LayerSnapshot.of_table_file(Path(value))
    algorithm, parameters = arguments.algorithm, arguments.parameters
    source = algorithm.parameterAsSource(parameters, name, arguments.context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(parameters, name))
    return LayerSnapshot.of_source(source, arguments.context)


def _input(name: str, optional: bool) -> QgsProcessingParameterDefinition:
    label, text = _words()[name]
    if name in _SOURCES:
        definition = QgsProcessingParameterFeatureSource(
            name, label, _kinds(name), optional=optional
        )
    elif name == "GTFS":
        files = tr("GTFS feeds (*.zip stops.txt);;All files (*)")
        definition = QgsProcessingParameterFile(name, label, optional=optional, fileFilter=files)
    elif name == "MORE_GTFS":
        kind = QgsProcessing.SourceType.TypeFile
        definition = advanced(
            QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)
        )
    elif name == "FIT_TO":
        definition = QgsProcessingParameterEnum(
            name, label, list(get_args(FitTo)), defaultValue="all", usesStaticStrings=True
        )
        definition = advanced(definition)
    elif name == "DAY":
        kind = QgsProcessingParameterDateTime.Type.Date
        definition = QgsProcessingParameterDateTime(name, label, kind, optional=optional)
    elif name in ("CARRY_OVER", "ESTIMATE_FROM_SERVICE"):
        definition = advanced(QgsProcessingParameterBoolean(name, label, False, optional=True))
    elif name == "TRIPS":
        kind = QgsProcessingParameterNumber.Type.Double
        definition = QgsProcessingParameterNumber(name, label, kind, optional=optional, minValue=1)
    elif name in ("RESIDENTS_FIELD", "JOBS_FIELD", "GROUP_FIELDS"):
        definition = advanced(
            QgsProcessingParameterField(
                name, label, None, "ZONES", allowMultiple=name == "GROUP_FIELDS", optional=True
            )
        )
    elif name in LIMIT_INPUTS and name.endswith("_FIELD"):
        parent = "ROADS" if name == "CLOSED_FIELD" else "STOPS"
        definition = QgsProcessingParameterField(name, label, None, parent, optional=True)
        definition = definition if name == "KEEP_FIELD" else advanced(definition)
    elif name in (*_COLUMNS, "DEMAND_ROWS", *LIMIT_INPUTS) and name != "ONLY":
        definition = advanced(QgsProcessingParameterString(name, label, optional=True))
    else:
        definition = QgsProcessingParameterString(name, label, optional=optional)
    return with_help(definition, text)


def _kinds(name: str) -> list[Any]:
    """The form lists layers of the named geometries. `TypeVector` lets in a table all the same."""
    kinds = QgsProcessing.SourceType
    return {
        "ROADS": [kinds.TypeVectorLine],
        "CLOSED_STREETS": [kinds.TypeVectorLine, kinds.TypeVectorPolygon],
        "STOPS": [kinds.TypeVectorPoint, kinds.TypeVectorPolygon, kinds.TypeVector],
        "ADDED_STOPS": [kinds.TypeVectorPoint, kinds.TypeVector],
        "DEVELOPMENTS": [kinds.TypeVectorPolygon, kinds.TypeVectorPoint, kinds.TypeVector],
        "ONLY_AREA": [kinds.TypeVectorPolygon],
        "DEPOTS": [kinds.TypeVectorPoint, kinds.TypeVectorPolygon, kinds.TypeVector],
        "ZONES": [kinds.TypeVectorPolygon, kinds.TypeVectorPoint, kinds.TypeVector],
    }.get(name, [kinds.TypeVector])


def _words() -> dict[str, tuple[str, str]]:
    """Each input's label and help."""
    return {
        "STOPS": (
            tr("Stops"),
            tr("Points, or a table with longitude and latitude. A feed can supply them instead."),
        ),
        "ROADS": (
            tr("Roads"),
            tr("Road lines, such as OpenStreetMap's. If unset, the feed's shapes."),
        ),
        "ADDED_STOPS": (
            tr("New stops"),
            tr("Points to add to the feed's own stops, or to the stop layer."),
        ),
        "DEVELOPMENTS": (
            tr("New developments"),
            tr("Points or areas with a field of homes, residents or jobs, which add trips."),
        ),
        "ONLY": (
            tr("Only these routes may change"),
            tr("Their names, with semicolons between them."),
        ),
        "ONLY_AREA": (tr("Only this area may change"), tr("One polygon or several.")),
        "SERVE": (
            tr("Stops to bring a bus to"),
            tr("Their ids, with semicolons between them. The cheapest way comes first."),
        ),
        "LINKS": (
            tr("Links, in place of roads"),
            tr("A table of from, to and length_km, such as the neighbour graph."),
        ),
        "DEPOTS": (tr("Depots"), tr("Points or areas where each bus begins and ends its day.")),
        "DEMAND": (
            tr("Demand table"),
            tr("A day's trips as origin, destination, trips, or a matrix. If unset, estimated."),
        ),
        "ORIGIN_COLUMN": (tr("Origin column"), tr("If unset, the usual names are recognised.")),
        "DESTINATION_COLUMN": (
            tr("Destination column"),
            tr("If unset, the usual names are recognised."),
        ),
        "TRIPS_COLUMN": (
            tr("Trips column"),
            tr("The column or OMX matrix of bus trips. To add up several, join them with +."),
        ),
        "DEMAND_ROWS": (
            tr("Demand rows"),
            tr("Use only some rows of the demand table, as in mode=bus; day=weekday."),
        ),
        "ZONES": (
            tr("Zones"),
            tr("Polygons or points that the demand table refers to, or the estimate starts from."),
        ),
        "TRIPS": (tr("Trips to estimate (per day)"), tr("The total of the estimated demand.")),
        "ESTIMATE_FROM_SERVICE": (
            tr("Guess the trips from the feed's buses"),
            tr("For a total or fields that are not given. With no roads, this is always done."),
        ),
        "WEIGHT_FIELD": (
            tr("Field for where trips start"),
            tr("The name of a field of the zones, or else of the stops, such as population."),
        ),
        "ATTRACTION_FIELD": (
            tr("Field for where trips end"),
            tr("The name of a field such as jobs. If unset, the same as for where they start."),
        ),
        "COUNTS": (
            tr("Counts by stop or zone"),
            tr("A table of a day's boardings, and perhaps alightings, with transfers."),
        ),
        "BOARDINGS_FIELD": (
            tr("Boardings field"),
            tr("The name of a column of the counts, else of a field of the stops or the zones."),
        ),
        "ALIGHTINGS_FIELD": (tr("Alightings field"), tr("The same for those who get off.")),
        "ROUTE_COUNTS": (tr("Counts by route"), tr("A table of route and a day's boardings.")),
        "FIT_TO": (
            tr("Counts to fit the demand to"),
            tr("Those that are left out of the fit are only checked against."),
        ),
        "RESIDENTS_FIELD": (tr("Residents field"), tr("If unset, a name such as population.")),
        "JOBS_FIELD": (tr("Jobs field"), tr("If unset, a name such as jobs.")),
        "GROUP_FIELDS": (
            tr("Fields for groups of people"),
            tr("Counts such as people over 65, each reported beside all residents."),
        ),
        "LINES": (
            tr("Lines"),
            tr("A line layer, or a table of line and stop. With a feed, it is a proposal."),
        ),
        "CARRY_OVER": (
            tr("Carry the lines over to changed stops and roads"),
            tr("For an earlier design's lines: reroutes only what can no longer run as it did."),
        ),
        "GTFS": (tr("GTFS feed"), tr("A zip file, or a folder (choose its stops.txt).")),
        "MORE_GTFS": (tr("More GTFS feeds"), tr("The feeds of other operators, rail included.")),
        "DAY": (tr("Day of the feed"), tr("If unset, a typical weekday.")),
        "KEEP_FIELD": (tr("Field that marks stops to keep"), tr("A bus must still call there.")),
        "KEEP_HEADWAY_FIELD": (
            tr("Field of headways to keep (min)"),
            tr("Each stop with a number must have a bus at least that often by day."),
        ),
        "KEEP_STOPS": (
            tr("Stops to keep"),
            tr("Ids, each with any longest headway in minutes, as in 12; 40=15."),
        ),
        "DIRECT": (
            tr("Direct buses to keep"),
            tr("Pairs of stop ids, as in 12,40; 7+8,40. Either stop of 7+8 will do."),
        ),
        "DIRECT_TO_FIELD": (
            tr("Field of direct buses to keep"),
            tr("The id of a stop to which each stop must keep a direct bus."),
        ),
        "CLOSED_FIELD": (tr("Field that marks closed roads"), tr("No new line runs on them.")),
        "CLOSED_STREETS": (
            tr("Streets closed to new lines"),
            tr("Lines along the roads, or polygons round them. Today's lines may stay."),
        ),
        "TERMINAL_STOPS": (
            tr("More stops where lines may end"),
            tr("Their ids, with semicolons between them."),
        ),
        "PULSE": (
            tr("Stops where buses are to be timed to meet"),
            tr("Their ids, with semicolons between them."),
        ),
        "RELEASE_PULSE": (
            tr("Today's timed interchanges to release"),
            tr("The id of a stop of each, with semicolons between them."),
        ),
        "LOCKED": (
            tr("Lines to keep"),
            tr("Starting routes or lines that must not change, with semicolons between them."),
        ),
    }


def _field_choices() -> dict[str, tuple[str, str]]:
    """Each of FieldNames, with the input that it belongs to and its label."""
    return {
        "stop_id": ("STOPS", tr("Stop id field")),
        "stop_name": ("STOPS", tr("Stop name field")),
        "terminal": ("STOPS", tr("Field that marks terminals")),
        "oneway": ("ROADS", tr("One-way field")),
        "road_class": ("ROADS", tr("Road class field")),
        "road_speed": ("ROADS", tr("Bus speed field (km/h)")),
        "zone_id": ("ZONES", tr("Zone id field")),
        "line_name": ("LINES", tr("Line name field")),
        "headway": ("LINES", tr("Headway field (min)")),
    }
