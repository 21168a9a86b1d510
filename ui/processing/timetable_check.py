"""The check against the timetable, as an output table and in the log."""

from qgis.core import QgsProcessingParameterDefinition

from ...core.pipeline import empty_check_table
from ...core.results.timetable_check import TimetableCheck
from ..screen_text import tr
from .algorithm import AlgorithmRun
from .outputs import sink

_MOST_ROUTES_LOGGED = 5


def check_parameter() -> QgsProcessingParameterDefinition:
    return sink("OUTPUT_CHECK", tr("Check against the timetable"), "table", by_default=False)


def write_check(run: AlgorithmRun, check: TimetableCheck | None) -> None:
    """With nothing to check, the table is empty, so that a model that uses it still runs."""
    log = run.feedback
    run.outputs.write("OUTPUT_CHECK", check.table() if check else empty_check_table(), "")
    if check is None:
        if run.outputs.wanted("OUTPUT_CHECK"):
            log.warn(tr("The check is empty. It needs a feed, and the preset 'operator'."))
        return
    (log.tell if check.fits else log.warn)(check.verdict)
    for fit in (check.total, *check.misfits[:_MOST_ROUTES_LOGGED]):
        own, given = fit.modelled, fit.timetabled
        text = tr(
            "{0}: {1:,} trips, {2:,.0f} hours in motion and {3} buses moving at the peak. The "
            "timetable has {4:,}, {5:,.0f} and {6}. {7}"
        ).format(
            *(fit.route, own.trips, own.hours, own.peak),
            *(given.trips, given.hours, given.peak, fit.reason),
        )
        log.tell(text.strip())
    for note in check.notes:
        log.tell(note)
