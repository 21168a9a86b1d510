"""The inputs for counts, and the check against them as an output table and in the log."""

from collections.abc import Sequence

from qgis.core import QgsProcessingParameterDefinition

from ...core.model.counts import CountSet
from ...core.results.count_check import check_counts, count_table
from ..screen_text import tr
from .algorithm import AlgorithmRun
from .outputs import sink

COUNT_INPUTS = ("COUNTS", "BOARDINGS_FIELD", "ALIGHTINGS_FIELD", "ROUTE_COUNTS", "FIT_TO")


def count_check_parameter() -> QgsProcessingParameterDefinition:
    return sink("OUTPUT_COUNT_CHECK", tr("Check against counts"), "table", by_default=False)


def write_count_check(run: AlgorithmRun, counts: Sequence[CountSet]) -> None:
    """With nothing to check, the table is empty, so that a model that uses it still runs."""
    checks = check_counts(counts)
    run.outputs.write("OUTPUT_COUNT_CHECK", count_table(checks), "")
    if not checks and run.outputs.wanted("OUTPUT_COUNT_CHECK"):
        run.feedback.warn(tr("The check against counts is empty. It needs counts and a network."))
    for check in checks:
        run.feedback.tell(check.verdict)
