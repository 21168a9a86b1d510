"""transitdesigner:estimatedemand"""

from qgis.core import QgsProcessingParameterDefinition

from ...core.pipeline import estimate_demand
from ..screen_text import tr
from .algorithm import Algorithm, AlgorithmRun
from .count_check import COUNT_INPUTS, count_check_parameter, write_count_check
from .inputs import FEED_INPUTS, input_parameters
from .outputs import sink
from .settings import setting_parameters


class EstimateDemand(Algorithm):
    def name(self) -> str:
        return "estimatedemand"

    def displayName(self) -> str:
        return tr("Estimate demand")

    def shortHelpString(self) -> str:
        return tr(
            "Estimates a day's trips between stops with a gravity model: from fields of the zones, "
            "from fields of the stops, or from the stops alone.\n"
            "With counts, it is fitted to them, on today's network if there is one. A demand table "
            "is then the starting matrix.\n"
            "Give the roads that the design will use, so that facing stops count as one station "
            "and unusable stops get no trips. Give its feed too, for the stations of any rail.\n"
            "The table can be edited, and given to the other algorithms as their demand table. "
            "The desire lines show the busiest pairs."
        )

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        inputs = ("STOPS", "ROADS", "ZONES", "TRIPS", "WEIGHT_FIELD", "ATTRACTION_FIELD")
        names = ("preset", "walk_m", "gravity_km", "zone_reach_m", "merge_m", "snap_m", "join_m")
        return [
            *input_parameters(
                *inputs,
                *FEED_INPUTS,
                *COUNT_INPUTS,
                "DEMAND",
                "LINES",
                "ADDED_STOPS",
                "DEVELOPMENTS",
                "ESTIMATE_FROM_SERVICE",
            ),
            *setting_parameters((*names, "mean_trip_km"), prominent=("gravity_km", "mean_trip_km")),
            sink("OUTPUT_DEMAND", tr("Demand table"), "table", optional=False),
            sink("OUTPUT_DESIRE_LINES", tr("Desire lines"), "line"),
            count_check_parameter(),
        ]

    def carry_out(self, run: AlgorithmRun) -> None:
        estimate = estimate_demand(run.inputs, run.settings, run.feedback)
        run.feedback.tell(estimate.demand.description)
        run.outputs.write("OUTPUT_DEMAND", estimate.table(run.feedback), estimate.crs)
        run.outputs.write("OUTPUT_DESIRE_LINES", estimate.desire_lines(), estimate.crs)
        write_count_check(run, estimate.counts)
