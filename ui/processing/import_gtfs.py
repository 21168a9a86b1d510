"""transitdesigner:importgtfs"""

from qgis.core import QgsProcessingParameterDefinition

from ...core.display.backdrop import input_stop_style
from ...core.pipeline import import_feed
from ..screen_text import tr
from .algorithm import Algorithm, AlgorithmRun
from .inputs import input_parameters
from .outputs import sink
from .settings import setting_parameters, settings_of
from .timetable_check import check_parameter, write_check


class ImportGtfs(Algorithm):
    def name(self) -> str:
        return "importgtfs"

    def displayName(self) -> str:
        return tr("Import a GTFS feed")

    def shortHelpString(self) -> str:
        return tr(
            "Reads the buses of one day from a feed, and puts them on any roads as lines, each "
            "with its own stops in both directions, its departures and running times, and the "
            "fleet and cost of its timetable.\n"
            "Without a stop layer, the feed's own stops in the area of the roads are used. They "
            "come with each stop's departures, which can stand in for demand.\n"
            "Routes that leave the map are clipped, and the log says how well the lines match "
            "the timetable. The layers can be edited, then evaluated or designed from."
        )

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        streets = [name for name in settings_of("streets") if name != "mirrored_lines"]
        return [
            *input_parameters("GTFS", "MORE_GTFS", "DAY", "ROADS", "STOPS", required=("GTFS",)),
            *setting_parameters([*settings_of("service"), *streets]),
            sink("OUTPUT_LINES", tr("Today's lines"), "line", optional=False),
            sink("OUTPUT_STOPS", tr("Stops of the feed"), "point"),
            check_parameter(),
        ]

    def carry_out(self, run: AlgorithmRun) -> None:
        feed = import_feed(run.inputs, run.settings, run.feedback)
        run.outputs.write("OUTPUT_LINES", feed.lines, feed.crs)
        run.outputs.write("OUTPUT_STOPS", feed.stops, feed.crs, input_stop_style())
        write_check(run, feed.check)
