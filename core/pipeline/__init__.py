"""Every job that the dock, Processing, the command line or Python can ask for.

A job takes plain records and a `Feedback`, touches neither Qt nor QGIS, and may run on any thread.
The readers, tables, styles and writers that a door needs around a job are named here too.
"""

from ..demand.gravity import ATTRACTIONS, JOBS, TRIPS_PER_STATION, WEIGHTS
from ..display.backdrop import input_stop_style
from ..display.cautions import Caution
from ..display.headline import Card, Headline
from ..display.step_cards import StepCard, step_cards, step_texts, steps_opening
from ..display.styles.layer_styles import table_style
from ..reading.layers.layer_checks import areas_of, assume_degrees, check_degrees
from ..reading.layers.osm_pbf import is_osm_pbf, read_pbf_restrictions
from ..reading.layers.osm_points import points_beside
from ..reading.layers.osm_xml import is_osm_xml, read_osm_xml
from ..reading.layers.stops import STOP_IDS, STOP_NAMES, TERMINALS, points_from_table
from ..reading.settings_file import read_settings
from ..reading.tables.cells import as_id
from ..reading.tables.columns import choose_field, find_field
from ..reading.tables.table_files import DEMAND_SUFFIXES, TABLE_SUFFIXES, read_table
from ..results.access import Access, count_label
from ..results.access_tables import reach_text, zone_table
from ..results.block_table import block_table
from ..results.changes.network import NetworkChanges
from ..results.changes.tables import CHANGE_TABLES, change_tables
from ..results.changes.ways import moved_ways
from ..results.changes.wording import change_texts
from ..results.colours import line_colours
from ..results.comparison import (
    baseline,
    comparison,
    figures,
    overloaded_lines,
    percent_change,
    start_label,
)
from ..results.connections import MADE_WITHIN_MIN, Change, Connection
from ..results.count_check import check_counts, count_table
from ..results.default_costs import DEFAULT_COST_HEADER, default_cost_rows
from ..results.fields import Field, Kind, ResultTable, Shape
from ..results.gain_range import change_text
from ..results.impact import Impact, assess_impact
from ..results.levelling_off import has_levelled_off, levelling_text
from ..results.route_times import DirectionTimes, ShownTrip
from ..results.steps import StepRow, redesign_of, redesign_text, step_rows, steps_table
from ..results.storage import ResultReader, ResultWriter, dump_result, load_result
from ..results.stored_keys import Key, Keys
from ..results.stored_pieces import shared_pieces, text_from_pieces
from ..results.timetable_check import TimetableCheck, check_result, check_timetable
from ..results.warnings import is_remark, without_repeats
from ..results.week import day_figures, routes_on_day, same_day, year_figures
from ..samples.freight import FREIGHT_SETTINGS, freight_sample
from ..samples.paper import paper_example
from ..samples.town import DEMO_SETTINGS, SAMPLE_FEED, sample_river, sample_town, sample_town_today
from ..scoring.periods.week import service_days
from ..streets.snap_point import RoadSnapper
from ..timetable.bus_days import BusDay
from ..timetable.headway_wording import HEADWAY_KEY
from ..timetable.trip_edits import TripKey
from ..timetable.trips import NONE
from ..writing.agency import Agency
from ..writing.geopackage_styles import add_styles
from ..writing.gtfs_writer import write_feed
from ..writing.safe_write import (
    SHAPEFILE_PARTS,
    ExistsError,
    check_all,
    check_writable,
    replacing,
    replacing_all,
)
from ..writing.settings_writer import write_settings
from ..writing.shapefile_text import FIELD_BYTES, fitted, fitted_table
from ..writing.spreadsheet_writer import write_table, write_xlsx
from .appraising import (
    NetworkDetail,
    appraise_beside_start,
    appraise_network,
    appraise_start,
)
from .carrying_over import CARRIED_OVER
from .comparing import Comparison, compare_networks
from .continuing import check_same_settings, read_front, search_longer, write_front
from .estimating import DemandEstimate, estimate_demand
from .feeds import ImportedFeed, import_feed, score_timetable, stops_of_feed
from .improving import MOST_CHANGES, USUAL_CHANGES, improve, read_redesign, retime
from .line_editor import Edit, LineEditor, score_edit, sketch_edit
from .preparing import Study, prepare
from .presenting import empty_check_table, figure_texts, front_table
from .previews import (
    DemandPreview,
    StreetPreview,
    preview_demand,
    preview_streets,
    run_markers,
    table_columns,
)
from .reaching import ReachFinder, check_origin
from .reuse import Reuse
from .route_lists import FeedRoute, RouteRow, route_rows, routes_of_feed
from .routers import build_router
from .solving import design, evaluate, optimise_rest
from .stored_runs import carry_network, fingerprint, unchanged_router
from .viewing import Interchange, NetworkTimes

__all__ = [
    "ATTRACTIONS",
    "CARRIED_OVER",
    "CHANGE_TABLES",
    "DEFAULT_COST_HEADER",
    "DEMAND_SUFFIXES",
    "DEMO_SETTINGS",
    "FIELD_BYTES",
    "FREIGHT_SETTINGS",
    "HEADWAY_KEY",
    "JOBS",
    "MADE_WITHIN_MIN",
    "MOST_CHANGES",
    "NONE",
    "SAMPLE_FEED",
    "SHAPEFILE_PARTS",
    "STOP_IDS",
    "STOP_NAMES",
    "TABLE_SUFFIXES",
    "TERMINALS",
    "TRIPS_PER_STATION",
    "USUAL_CHANGES",
    "WEIGHTS",
    "Access",
    "Agency",
    "BusDay",
    "Card",
    "Caution",
    "Change",
    "Comparison",
    "Connection",
    "DemandEstimate",
    "DemandPreview",
    "DirectionTimes",
    "Edit",
    "ExistsError",
    "FeedRoute",
    "Field",
    "Headline",
    "Impact",
    "ImportedFeed",
    "Interchange",
    "Key",
    "Keys",
    "Kind",
    "LineEditor",
    "NetworkChanges",
    "NetworkDetail",
    "NetworkTimes",
    "ReachFinder",
    "ResultReader",
    "ResultTable",
    "ResultWriter",
    "Reuse",
    "RoadSnapper",
    "RouteRow",
    "Shape",
    "ShownTrip",
    "StepCard",
    "StepRow",
    "StreetPreview",
    "Study",
    "TimetableCheck",
    "TripKey",
    "add_styles",
    "appraise_beside_start",
    "appraise_network",
    "appraise_start",
    "areas_of",
    "as_id",
    "assess_impact",
    "assume_degrees",
    "baseline",
    "block_table",
    "build_router",
    "carry_network",
    "change_tables",
    "change_text",
    "change_texts",
    "check_all",
    "check_counts",
    "check_degrees",
    "check_origin",
    "check_result",
    "check_same_settings",
    "check_timetable",
    "check_writable",
    "choose_field",
    "compare_networks",
    "comparison",
    "count_label",
    "count_table",
    "day_figures",
    "default_cost_rows",
    "design",
    "dump_result",
    "empty_check_table",
    "estimate_demand",
    "evaluate",
    "figure_texts",
    "figures",
    "find_field",
    "fingerprint",
    "fitted",
    "fitted_table",
    "freight_sample",
    "front_table",
    "has_levelled_off",
    "import_feed",
    "improve",
    "input_stop_style",
    "is_osm_pbf",
    "is_osm_xml",
    "is_remark",
    "levelling_text",
    "line_colours",
    "load_result",
    "moved_ways",
    "optimise_rest",
    "overloaded_lines",
    "paper_example",
    "percent_change",
    "points_beside",
    "points_from_table",
    "prepare",
    "preview_demand",
    "preview_streets",
    "reach_text",
    "read_front",
    "read_osm_xml",
    "read_pbf_restrictions",
    "read_redesign",
    "read_settings",
    "read_table",
    "redesign_of",
    "redesign_text",
    "replacing",
    "replacing_all",
    "retime",
    "route_rows",
    "routes_of_feed",
    "routes_on_day",
    "run_markers",
    "same_day",
    "sample_river",
    "sample_town",
    "sample_town_today",
    "score_edit",
    "score_timetable",
    "search_longer",
    "service_days",
    "shared_pieces",
    "sketch_edit",
    "start_label",
    "step_cards",
    "step_rows",
    "step_texts",
    "steps_opening",
    "steps_table",
    "stops_of_feed",
    "table_columns",
    "table_style",
    "text_from_pieces",
    "unchanged_router",
    "without_repeats",
    "write_feed",
    "write_front",
    "write_settings",
    "write_table",
    "write_xlsx",
    "year_figures",
    "zone_table",
]
