import csv
from dataclasses import replace

import pytest

from transit_designer.core.errors import OutputError
from transit_designer.core.results.fields import Field, ResultTable
from transit_designer.core.writing.spreadsheet_writer import write_table, write_xlsx
from transit_designer.tests.core.results.town import AWKWARD

ROWS = [(name, -1 / 3) for name in (*AWKWARD, "007")] + [(None, 2.0)]
TABLE = ResultTable(
    "lines", (Field("name", "Line", kind="text"), Field("km", "Length", "km", digits=2)), ROWS
)


def test_a_workbook_keeps_text_as_text_and_rounds_numbers(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    write_table(tmp_path / "t.xlsx", TABLE)
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["lines"]
    rounded = [(name, -0.33) for name, _ in ROWS[:-1]]
    assert list(sheet.values) == [("Line", "Length (km)"), *rounded, (None, 2)]
    assert sheet["A2"].data_type == "s"


def test_a_workbook_has_a_sheet_for_each_table(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    write_xlsx(tmp_path / "t.xlsx", TABLE, replace(TABLE, name="stops", rows=ROWS[:1]))
    sheets = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [(x.title, x.max_row) for x in sheets] == [("lines", len(ROWS) + 1), ("stops", 2)]


def test_csv_disarms_formulas_but_not_negative_numbers(tmp_path):
    write_table(tmp_path / "t.csv", TABLE)
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert [row[0] for row in rows[1:6]] == ["'=1+1", *AWKWARD[1:]]
    assert (rows[1][1], rows[-1][1]) == ("-0.33", "2")


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(OutputError, match=r"\.xlsx or \.csv"):
        write_table(tmp_path / "t.ods", TABLE)
