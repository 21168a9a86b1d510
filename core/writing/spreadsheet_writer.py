"""Result tables as CSV or XLSX, in which text stays text."""

import csv
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..display.styles.qml import escaped, tag
from ..errors import OutputError
from ..reading.tables.cells import formula_guarded
from ..results.fields import ResultTable
from .safe_write import replacing

_SCHEMAS = "http://schemas.openxmlformats.org"
_SHEET = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"


def write_table(
    path: Path | str,
    table: ResultTable,
    *,
    overwrite: bool = True,
    inputs: Iterable[Path | str] = (),
) -> None:
    """Write a table under its field aliases, in the format that the name's ending asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise OutputError(f"'{path}' is not a table's name.", "End it in .xlsx or .csv.")
    with replacing(path, overwrite=overwrite, inputs=inputs) as temporary:
        (write_csv if suffix == ".csv" else write_xlsx)(temporary, table)


def write_csv(path: Path, table: ResultTable) -> None:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(field.alias for field in table.fields)
        writer.writerows(map(formula_guarded, row) for row in table.rounded_rows())


def write_xlsx(path: Path, *tables: ResultTable) -> None:
    """The smallest workbook that spreadsheets open, with a sheet for each table.

    QGIS does not always ship openpyxl, and GDAL's XLSX driver has no option for a frozen header or
    for wide columns.
    """
    files = [f"worksheets/sheet{number}.xml" for number in range(1, len(tables) + 1)]
    sheets = (
        tag("sheet", name=table.name, sheetId=number, **{"r:id": f"part{number}"})
        for number, table in enumerate(tables, 1)
    )
    parts = {
        "[Content_Types].xml": tag(
            "Types",
            tag("Default", Extension="rels", ContentType=f"{_TYPE}package.relationships+xml"),
            _content_type("/xl/workbook.xml", "sheet.main"),
            *(_content_type(f"/xl/{file}", "worksheet") for file in files),
            xmlns=f"{_SCHEMAS}/package/2006/content-types",
        ),
        "_rels/.rels": _relationships("officeDocument", ["xl/workbook.xml"]),
        "xl/_rels/workbook.xml.rels": _relationships("worksheet", files),
        "xl/workbook.xml": tag(
            "workbook", tag("sheets", *sheets), xmlns=_SHEET, **{"xmlns:r": _LINKS}
        ),
        **{f"xl/{file}": _worksheet(table) for file, table in zip(files, tables, strict=True)},
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')


def _worksheet(table: ResultTable) -> str:
    header = [field.alias for field in table.fields]
    rows = (
        tag("row", *map(_cell, row), r=number)
        for number, row in enumerate([header, *table.rounded_rows()], 1)
    )
    widths = (
        tag("col", min=n, max=n, width=max(len(alias) + 2, 16), customWidth=1)
        for n, alias in enumerate(header, 1)
    )
    frozen = tag("pane", ySplit=1, topLeftCell="A2", activePane="bottomLeft", state="frozen")
    views = tag("sheetViews", tag("sheetView", frozen, workbookViewId=0))
    return tag("worksheet", views, tag("cols", *widths), tag("sheetData", *rows), xmlns=_SHEET)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = tag("t", escaped(value), **{"xml:space": "preserve"})
        return tag("c", tag("is", text), t="inlineStr")
    return tag("c") if value is None else tag("c", tag("v", repr(value)))


def _content_type(part: str, kind: str) -> str:
    content_type = f"{_TYPE}officedocument.spreadsheetml.{kind}+xml"
    return tag("Override", PartName=part, ContentType=content_type)


def _relationships(kind: str, targets: Iterable[str]) -> str:
    links = (
        tag("Relationship", Id=f"part{number}", Type=f"{_LINKS}/{kind}", Target=target)
        for number, target in enumerate(targets, 1)
    )
    return tag("Relationships", *links, xmlns=f"{_SCHEMAS}/package/2006/relationships")
