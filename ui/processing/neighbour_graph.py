"""transitdesigner:neighbourgraph"""

from qgis.core import QgsProcessingParameterDefinition

from ...core.pipeline import preview_streets
from ..screen_text import tr
from .algorithm import Algorithm, AlgorithmRun
from .inputs import FEED_INPUTS, input_parameters
from .outputs import sink
from .settings import setting_parameters, settings_of


class NeighbourGraph(Algorithm):
    def name(self) -> str:
        return "neighbourgraph"

    def displayName(self) -> str:
        return tr("Build the neighbour graph")

    def shortHelpString(self) -> str:
        return tr(
            "Merges facing stops into stations, puts them on the roads, and links each station to "
            "its neighbours by the way that a bus would drive, obeying one-way streets.\n"
            "Use it to check your data before a design: it also gives the stops that cannot be "
            "used, each with the reason, and the roads that are cut off from the rest. Give the "
            "design's feed too, so that stops which only rail serves are not called unusable.\n"
            "The links, edited or not, can take the place of roads in the other algorithms."
        )

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        names = [name for name in settings_of("streets") if name != "mirrored_lines"]
        return [
            *input_parameters("STOPS", "ADDED_STOPS", "ROADS", *FEED_INPUTS),
            *setting_parameters(["preset", "walk_m", *names]),
            sink("OUTPUT_LINKS", tr("Links"), "line", optional=False),
            sink("OUTPUT_UNUSED_STOPS", tr("Unusable stops"), "point"),
            sink("OUTPUT_CUT_OFF_ROADS", tr("Cut-off roads"), "line"),
        ]

    def carry_out(self, run: AlgorithmRun) -> None:
        streets = preview_streets(run.inputs, run.settings, run.feedback)
        run.feedback.progress(0.7)
        run.outputs.write("OUTPUT_LINKS", streets.links, streets.crs)
        run.outputs.write("OUTPUT_UNUSED_STOPS", streets.unused_stops, streets.crs)
        run.outputs.write("OUTPUT_CUT_OFF_ROADS", streets.cut_off_roads, streets.crs)
        run.feedback.tell(
            tr("Stations: {0}. Links: {1}. Unusable stops: {2}.").format(
                len(streets.stations), len(streets.links.rows), len(streets.unused)
            )
        )
