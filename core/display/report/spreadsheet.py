"""The long tables that go with the report, as the sheets of a workbook."""

from ...model.problem import Problem
from ...model.result import Result
from ...model.score import Appraisal
from ...results.changes.network import NetworkChanges
from ...results.changes.tables import change_tables
from ...results.count_check import check_counts, count_table
from ...results.fields import Field, ResultTable
from ...results.steps import steps_table
from ...results.tables import line_table, stop_table
from ...results.timetable_check import check_result

_CALL_FIELDS = (
    Field("route", "Route", kind="text"),
    Field("line", "Line", kind="text"),
    Field("direction", "Direction", "0 = outward, 1 = return", "integer"),
    Field("order", "Order along the run", kind="integer"),
    Field("station", "Station id", kind="text"),
    Field("name", "Stop", kind="text"),
)
_WARNING_FIELDS = (Field("warning", "Warning", kind="text"),)


def report_tables(
    result: Result, appraisal: Appraisal, before: Appraisal | None
) -> list[ResultTable]:
    """Those that have rows. Names are as the input has them, and warnings keep their remedies."""
    problem, check = result.problem, check_result(result)
    ending = [result.programme.ending] if result.programme else []
    notes = dict.fromkeys(filter(None, [*appraisal.score.faults, *result.warnings, *ending]))
    tables = [
        line_table(problem, appraisal, before),
        _calls(problem, appraisal),
        stop_table(problem, appraisal, before),
        *(change_tables(NetworkChanges.of(problem, before, appraisal)) if before else ()),
        steps_table(result),
        *([check.table()] if check else ()),
        count_table(check_counts(problem.counts)),
        ResultTable("warnings", _WARNING_FIELDS, tuple((note,) for note in notes)),
    ]
    return [table for table in tables if table.rows]


def _calls(problem: Problem, appraisal: Appraisal) -> ResultTable:
    stations = problem.stations
    rows = tuple(
        (line.route_name, line.name, direction, order, stations[index].id, stations[index].name)
        for line in appraisal.score.lines
        for direction, run in enumerate(line.runs)
        for order, index in enumerate(run.stations, 1)
    )
    return ResultTable("stops_of_lines", _CALL_FIELDS, rows)
