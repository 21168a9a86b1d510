"""What changed since the network that a run compares with, as outputs."""

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
)

from ...core.pipeline import NetworkDetail
from ...core.results.changes.tables import CHANGE_TABLES, change_tables
from ..screen_text import tr
from .algorithm import AlgorithmRun
from .outputs import sink


def change_parameters() -> list[QgsProcessingParameterDefinition]:
    return [
        sink("OUTPUT_ROUTE_CHANGES", tr("Changes to routes"), "line", by_default=False),
        sink("OUTPUT_STOP_CHANGES", tr("Stops that gain or lose a bus"), "point", by_default=False),
        sink(
            "OUTPUT_STREET_CHANGES", tr("Streets that gain or lose a bus"), "line", by_default=False
        ),
    ]


def add_change_figures(algorithm: QgsProcessingAlgorithm) -> None:
    for name, label in (
        ("STOPS_LOSING_BUS", tr("Stops that lose their bus")),
        ("TRIPS_LOSING_PERCENT", tr("Trips that lose over five minutes (%)")),
    ):
        algorithm.addOutput(QgsProcessingOutputNumber(name, label))


def write_changes(run: AlgorithmRun, detail: NetworkDetail) -> None:
    outputs, changes = run.outputs, detail.changes
    outputs.results.update(
        STOPS_LOSING_BUS=changes and len(changes.stops_that("lost")),
        TRIPS_LOSING_PERCENT=changes and changes.trips and 100 * changes.trips.losing_share,
    )
    if not any(outputs.wanted(f"OUTPUT_{name.upper()}") for name in CHANGE_TABLES):
        return
    if changes is None:
        run.feedback.warn(tr("There are no layers of changes: no network to compare with."))
        return
    for table in change_tables(changes):
        outputs.write(f"OUTPUT_{table.name.upper()}", table, detail.result.problem.crs)
