"""Every job that the dock, Processing, the command line or Python can ask for.

A job takes plain records and a `Feedback`, touches neither Qt nor QGIS, and may run on any thread.
"""

from ..demand.gravity import ATTRACTIONS, JOBS, TRIPS_PER_STATION, WEIGHTS
from ..scoring.periods.week import service_days
from ..streets.snap_point import RoadSnapper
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
    "JOBS",
    "MOST_CHANGES",
    "TRIPS_PER_STATION",
    "USUAL_CHANGES",
    "WEIGHTS",
    "Comparison",
    "DemandEstimate",
    "DemandPreview",
    "Edit",
    "FeedRoute",
    "ImportedFeed",
    "Interchange",
    "LineEditor",
    "NetworkDetail",
    "NetworkTimes",
    "ReachFinder",
    "Reuse",
    "RoadSnapper",
    "RouteRow",
    "StreetPreview",
    "Study",
    "appraise_beside_start",
    "appraise_network",
    "appraise_start",
    "build_router",
    "carry_network",
    "check_origin",
    "check_same_settings",
    "compare_networks",
    "design",
    "empty_check_table",
    "estimate_demand",
    "evaluate",
    "figure_texts",
    "fingerprint",
    "front_table",
    "import_feed",
    "improve",
    "optimise_rest",
    "prepare",
    "preview_demand",
    "preview_streets",
    "read_front",
    "read_redesign",
    "retime",
    "route_rows",
    "routes_of_feed",
    "run_markers",
    "score_edit",
    "score_timetable",
    "search_longer",
    "service_days",
    "sketch_edit",
    "stops_of_feed",
    "table_columns",
    "unchanged_router",
    "write_front",
]
