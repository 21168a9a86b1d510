"""The folder of results that the command line writes. It needs geopandas, and no QGIS."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..display.drawing import Drawing
from ..display.public.consultation import consultation_html
from ..display.public.timetables import timetables_html
from ..display.report.page import report_html
from ..display.report.spreadsheet import report_tables
from ..model.feedback import Feedback
from ..model.result import Result
from ..model.score import Appraisal
from ..results.block_table import block_table
from ..results.changes.network import NetworkChanges
from ..results.changes.tables import route_change_table
from ..results.comparison import baseline
from ..results.fields import ResultTable
from ..results.impact import Impact, assess_impact
from ..results.result_json import json_lines, result_json
from ..results.tables import line_table
from ..scoring.appraisal import appraise
from .agency import Agency
from .geopackage_styles import add_styles
from .gtfs_writer import write_feed
from .safe_write import check_all, replacing_all
from .spreadsheet_writer import write_csv, write_xlsx

FILES = (
    "result.json",
    "network.gpkg",
    "gtfs.zip",
    "report.html",
    "line-table.xlsx",
    "line-table.csv",
    "changes.csv",
    "blocks.csv",
    "report-tables.xlsx",
    "timetables.html",
    "consultation.html",
)
_COLUMN_TYPES = {"text": object, "integer": "int64", "real": "float64"}


def check_results_folder(
    folder: Path | str, *, overwrite: bool = False, inputs: Iterable[Path | str] = ()
) -> None:
    """Raise an OutputError now if `write_results` would refuse the folder after the search."""
    check_all([Path(folder, name) for name in FILES], overwrite=overwrite, inputs=inputs)


def write_results(
    result: Result,
    index: int,
    folder: Path | str,
    *,
    overwrite: bool = False,
    inputs: Iterable[Path | str] = (),
    feedback: Feedback | None = None,
    agency: Agency | None = None,
    assessed: tuple[Appraisal, Appraisal | None, Impact] | None = None,
    reach: ResultTable | None = None,
    title: str = "",
) -> list[Path]:
    """Write the front, and the network `index` in full: all of the files, or none.

    Where the stops have no positions there is no GeoPackage and no feed. `assessed` saves working
    out again the network's appraisal, that of the one it is compared with, and its impact.
    """
    problem, paths = result.problem, [Path(folder, name) for name in FILES]
    with replacing_all(paths, overwrite=overwrite, inputs=inputs) as staging:
        feedback = feedback or Feedback()
        appraisal, before, impact = assessed or _assess(result, index, feedback)
        with (staging / "result.json").open("w", encoding="utf-8") as file:
            file.writelines(json_lines(result_json(result, index, appraisal, before, impact)))
        feedback.stage_progress(0.15)
        pages = {
            "report.html": report_html(result, appraisal, before, title, impact),
            "timetables.html": timetables_html(result, appraisal, title),
        }
        if before is not None:
            pages["consultation.html"] = consultation_html(result, appraisal, before, title)
        for name, page in pages.items():
            (staging / name).write_text(page, encoding="utf-8")
        write_xlsx(staging / "report-tables.xlsx", *report_tables(result, appraisal, before))
        feedback.stage_progress(0.4)
        drawing = Drawing.of(problem, appraisal, before) if problem.has_geometry else None
        lines = drawing.tables["lines"] if drawing else line_table(problem, appraisal, before)
        write_xlsx(staging / "line-table.xlsx", lines)
        write_csv(staging / "line-table.csv", lines)
        if before is not None:
            changes = NetworkChanges.of(problem, before, appraisal)
            write_csv(staging / "changes.csv", route_change_table(changes))
        if (buses := block_table(appraisal.days)).rows:
            write_csv(staging / "blocks.csv", buses)
        if drawing:
            feedback.stage_progress(0.6)
            drawing = drawing.with_impact(impact)
            _write_geopackage(
                staging / "network.gpkg", drawing.with_table(reach, "reach") if reach else drawing
            )
            feedback.stage_progress(0.85)
            for note in write_feed(staging / "gtfs.zip", problem, appraisal.score, agency):
                feedback.warn(note)
    return [path for path in paths if path.exists()]


def _assess(
    result: Result, index: int, feedback: Feedback | None
) -> tuple[Appraisal, Appraisal | None, Impact]:
    problem, start = result.problem, baseline(result, index)
    appraisal = appraise(problem, result.networks[index], feedback=feedback)
    before = None if start is None else appraise(problem, start, feedback=feedback)
    return appraisal, before, assess_impact(problem, appraisal, before, feedback)


def _write_geopackage(path: Path, drawing: Drawing) -> None:
    """A table with no rows is left out, as geopandas cannot give it a type of geometry."""
    tables = {name: table for name, table in drawing.tables.items() if table.rows}
    for table in tables.values():
        _write_layer(path, table, drawing.crs)
    add_styles(path, {name: drawing.styles(name) for name in tables})


def _write_layer(path: Path, table: ResultTable, crs: str) -> None:
    frame = table_frame(table, crs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        try:
            frame.to_file(path, layer=table.name, driver="GPKG")
        except Exception as error:  # fiona and pyogrio each have their own family
            raise OSError(str(error)) from error


def table_frame(table: ResultTable, crs: str) -> Any:
    """A table as a GeoDataFrame in a CRS, or in degrees if `crs` is empty."""
    import geopandas
    import pandas

    columns = {
        field.name: pandas.Series(table.column(field.name), dtype=_COLUMN_TYPES[field.kind])
        for field in table.fields
    }
    shapes = np.empty(len(table.rows), dtype=object)
    for row, shape in enumerate(table.geometries or ()):
        shapes[row] = shape
    with warnings.catch_warnings():
        # Older geopandas warns of its own use of shapely 1.8 and pandas.
        warnings.simplefilter("ignore", FutureWarning)
        frame = geopandas.GeoDataFrame(columns, geometry=shapes, crs="EPSG:4326")
        if crs and frame.crs.equals(crs, ignore_axis_order=True):
            frame.set_crs(crs, allow_override=True, inplace=True)
        elif crs:
            frame = frame.to_crs(crs)
            # An unusable stop may lie where the CRS has no place.
            frame.loc[~np.isfinite(frame.bounds).all(axis=1), "geometry"] = None
    return frame
