"""transitdesigner:exportgtfs"""

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ...core.pipeline import score_timetable
from ...core.writing.agency import Agency
from ...core.writing.gtfs_writer import write_feed
from ..screen_text import tr
from .algorithm import Algorithm, AlgorithmRun
from .arguments import with_help
from .inputs import FEED_INPUTS, input_parameters
from .settings import setting_parameters, settings_of


class ExportGtfs(Algorithm):
    def name(self) -> str:
        return "exportgtfs"

    def displayName(self) -> str:
        return tr("Export a GTFS feed")

    def shortHelpString(self) -> str:
        return tr(
            "Writes lines as a GTFS feed for journey planners and accessibility tools, with "
            "shapes, the right platform for each direction, and each line's timetable.\n"
            "Give the lines of a design, an import or your own drawing, with the stops, roads and "
            "settings that they were made with. Each line runs the departures or the headways in "
            "its fields, on weekdays. Give today's feed too, and the export is that feed with your "
            "changes, for the whole week.\n"
            "The agency's name, web address and time zone are that feed's, else placeholders."
        )

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        names = [
            *("preset", "running_times", "speed_kmh", "periods", "service_hours"),
            *("max_headway_min", "dwell_s", "layover_min", "set_aside_routes"),
            *("background_routes", "least_share_on_map", "saturday_share", "sunday_share"),
        ]
        agency = [
            with_help(QgsProcessingParameterString(name, label, default, optional=True), text)
            for name, label, default, text in (
                ("AGENCY_NAME", tr("Agency name"), Agency.name, tr("Who would run the lines.")),
                ("AGENCY_URL", tr("Agency web address"), Agency.url, tr("GTFS requires one.")),
                ("TIMEZONE", tr("Time zone"), Agency.timezone, tr("Such as Europe/London.")),
            )
        ]
        return [
            *input_parameters(
                "LINES", "STOPS", "ADDED_STOPS", "ROADS", "LINKS", *FEED_INPUTS, required=("LINES",)
            ),
            *agency,
            *setting_parameters([*names, *settings_of("streets")]),
            QgsProcessingParameterFileDestination(
                "OUTPUT_GTFS", tr("GTFS feed"), tr("Zip files (*.zip)")
            ),
        ]

    def carry_out(self, run: AlgorithmRun) -> None:
        agency = Agency.of(*map(run.arguments.text, ("AGENCY_NAME", "AGENCY_URL", "TIMEZONE")))
        problem, score = score_timetable(run.inputs, run.settings, run.feedback)
        notes = write_feed(run.outputs.file("OUTPUT_GTFS"), problem, score, agency)
        for note in filter(None, (agency.or_todays(problem).caution(), *notes)):
            run.feedback.warn(note)
