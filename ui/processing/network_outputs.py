"""The layers, report and figures of one network, as `design` and `evaluate` give them."""

from functools import partial

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ...core.model.result import Result
from ...core.model.score import Score
from ...core.pipeline import appraise_network, figure_texts
from ...core.results.block_table import block_table
from ...core.results.comparison import figures
from ...core.results.timetable_check import check_result
from ...core.writing.safe_write import replacing
from ...core.writing.spreadsheet_writer import write_xlsx
from ..screen_text import tr
from .algorithm import AlgorithmRun
from .arguments import advanced, with_help
from .changes import add_change_figures, change_parameters, write_changes
from .count_check import COUNT_INPUTS, count_check_parameter, write_count_check
from .impact import add_impact_figures, impact_parameters, write_impact
from .outputs import sink
from .timetable_check import check_parameter, write_check

NETWORK_INPUTS = (
    *("STOPS", "ADDED_STOPS", "ROADS", "LINKS", "DEPOTS"),
    *("DEMAND", "ZONES", "TRIPS", "WEIGHT_FIELD", "ATTRACTION_FIELD", "DEVELOPMENTS"),
    *("ORIGIN_COLUMN", "DESTINATION_COLUMN", "TRIPS_COLUMN", "DEMAND_ROWS"),
    *("LINES", "GTFS", "MORE_GTFS", "DAY", "ESTIMATE_FROM_SERVICE"),
    *("RESIDENTS_FIELD", "JOBS_FIELD", "GROUP_FIELDS"),
    *COUNT_INPUTS,
)


def network_parameters() -> list[QgsProcessingParameterDefinition]:
    web_page = tr("HTML files (*.html)")
    return [
        sink("OUTPUT_LINES", tr("Lines"), "line", optional=False),
        sink("OUTPUT_SECTIONS", tr("Sections"), "line", by_default=False),
        sink("OUTPUT_STOPS", tr("Stops"), "point"),
        _file("OUTPUT_REPORT", tr("Report"), web_page),
        _file("OUTPUT_REPORT_TABLES", tr("The report's long tables"), tr("Excel files (*.xlsx)")),
        _file("OUTPUT_TIMETABLES", tr("Public timetables"), web_page),
        _file("OUTPUT_CONSULTATION", tr("Consultation sheets"), web_page),
        advanced(
            with_help(
                QgsProcessingParameterString("TITLE", tr("Title of the report"), optional=True),
                tr("The scenario's name, which heads the report and the public pages."),
            )
        ),
        sink("OUTPUT_BLOCKS", tr("Blocks"), "table", by_default=False),
        check_parameter(),
        count_check_parameter(),
        *impact_parameters(),
        *change_parameters(),
    ]


def _file(name: str, label: str, formats: str) -> QgsProcessingParameterFileDestination:
    return QgsProcessingParameterFileDestination(name, label, formats, None, True, False)


def add_figures(algorithm: QgsProcessingAlgorithm) -> None:
    for name, label in (
        ("TOTAL_COST", tr("Cost a day")),
        ("FLEET", tr("Fleet (buses)")),
        ("PASSENGER_HOURS", tr("Passenger time (h/day)")),
        ("COMBINED_PASSENGER_HOURS", tr("Passenger time with combined frequencies (h/day)")),
        ("UNSERVED_TRIPS", tr("Unserved trips (per day)")),
        ("BUS_HOURS", tr("Bus-hours (h/day)")),
        ("CO2_KG", tr("CO₂ (kg/day)")),
        ("ANNUAL_COST", tr("Cost a year")),
        ("ANNUAL_BUS_HOURS", tr("Bus-hours (h/year)")),
        ("START_COST", tr("Cost a day of the network compared with")),
        ("START_PASSENGER_HOURS", tr("Passenger time of the network compared with (h/day)")),
    ):
        algorithm.addOutput(QgsProcessingOutputNumber(name, label))
    add_impact_figures(algorithm)
    add_change_figures(algorithm)


def write_network(
    run: AlgorithmRun, result: Result, score: Score, before: Score | None, noun: str
) -> None:
    """Write a network, and log its figures beside those of the one that it would replace."""
    problem, outputs = result.problem, run.outputs
    run.feedback.stage(tr("Writing the network"))
    # No feedback is passed on: a network that was kept after Cancel must still be written.
    detail = appraise_network(result, score, before, combined=not result.cancelled)
    for table in detail.tables():
        outputs.write(f"OUTPUT_{table.name.upper()}", table, problem.crs)
    if outputs.wanted("OUTPUT_BLOCKS"):
        outputs.write("OUTPUT_BLOCKS", block_table(detail.appraisal.days), "")
    write_changes(run, detail)
    impact = write_impact(run, detail)
    for name, page in (
        ("OUTPUT_REPORT", partial(detail.report, impact)),
        ("OUTPUT_TIMETABLES", detail.timetables),
        ("OUTPUT_CONSULTATION", detail.consultation),
    ):
        if outputs.wanted(name):
            with replacing(outputs.file(name)) as temporary:
                temporary.write_text(page(run.arguments.text("TITLE") or ""), encoding="utf-8")
    if outputs.wanted("OUTPUT_REPORT_TABLES"):
        with replacing(outputs.file("OUTPUT_REPORT_TABLES")) as temporary:
            write_xlsx(temporary, *detail.report_tables())
    write_check(run, check_result(result))
    write_count_check(run, problem.counts)
    for text in [*figure_texts(detail, noun), *impact.texts()]:
        run.feedback.tell(problem.vocabulary(text))
    own = {figure.key: float(figure.value) for figure in figures(problem, detail.appraisal)}
    outputs.results.update(
        TOTAL_COST=float(score.cost),
        FLEET=score.fleet,
        PASSENGER_HOURS=float(score.passenger_hours),
        COMBINED_PASSENGER_HOURS=detail.appraisal.score.combined_passenger_hours,
        UNSERVED_TRIPS=float(score.unserved_trips),
        BUS_HOURS=float(sum(service.bus_hours for service in score.services)),
        CO2_KG=float(sum(service.co2_kg for service in score.services)),
        ANNUAL_COST=own.get("annual_cost"),
        ANNUAL_BUS_HOURS=own.get("annual_bus_hours"),
        START_COST=before and float(before.cost),
        START_PASSENGER_HOURS=before and float(before.passenger_hours),
    )
