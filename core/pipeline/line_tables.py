"""Reading back `line-table.csv` and `line-table.xlsx`, whose headings are labels for people."""

import re
from dataclasses import replace
from itertools import count

from ..model.feedback import Feedback
from ..model.records import Table
from ..model.vocabulary import Vocabulary
from ..reading.tables.cells import as_text, name_key
from ..reading.tables.columns import HEADER_ROWS, ROW_NUMBERS
from ..results.fields import line_fields
from ..today.from_lines.given_lines import GivenLines

_NAMES = {
    name_key(field.worded(Vocabulary(is_freight)).alias): field.name
    for field in line_fields(())
    for is_freight in (False, True)
}
# Ours too: the figures for each vehicle type and period, and the rest of a shapefile's long text.
_NUMBERED = re.compile(
    r"fleet.+|(returnheadway|headway|longgap).*\d{8}min|(veh|hw|gap|stops|times|mins)[a-z]*\d+"
)
# The unit of a cost names the currency, or the length that stands for it.
_COST_UNIT = re.compile(r"((?:cost|drivers) )\(.+\)$", re.IGNORECASE)
_OUTWARD_HEADWAY = re.compile(r"outwardheadway.*\d{8}min")


def with_field_names(table: Table) -> Table:
    """One of our line tables under the layer's field names. Any other table is left as it is."""
    for row in table.rows[:HEADER_ROWS]:
        numbers = count(1)
        names = tuple(
            f"hwout_{next(numbers)}"
            if _OUTWARD_HEADWAY.fullmatch(name_key(cell))
            else _NAMES.get(name_key(_COST_UNIT.sub(r"\1(per day)", as_text(cell))), as_text(cell))
            for cell in row
        )
        if "stops_back" in names:
            return replace(table, rows=tuple(names if x == row else x for x in table.rows))
    return table


def warn_of_unread(source: str, read: GivenLines, feedback: Feedback) -> None:
    """Name the columns that play no part, bar those in which we ourselves report on a line."""
    names = [name for name in read.unread if name_key(name) not in ROW_NUMBERS]
    if read.is_exported:
        ours = set(map(name_key, _NAMES.values()))
        keys = zip(names, map(name_key, names), strict=True)
        names = [name for name, key in keys if key not in ours and not _NUMBERED.fullmatch(key)]
    if names:
        feedback.warn(
            f"These columns of {source} were not read: {', '.join(map(repr, names))}. If one holds "
            "headways, call it 'headway_min', or name it after one of the setting 'periods'."
        )
