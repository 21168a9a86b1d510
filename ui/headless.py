"""Designs the sample town in QGIS with no window: `python -m transit_designer.ui.headless OUT`."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage

from ..core.errors import DesignerError
from ..core.model.feedback import Feedback
from ..core.model.settings import Settings
from ..core.pipeline import appraise_network, design, prepare
from ..core.results.comparison import comparison
from ..core.samples.town import DEMO_SETTINGS, sample_river, sample_town_today
from ..core.writing.safe_write import check_all, replacing
from ..core.writing.spreadsheet_writer import write_xlsx
from .layers.layer_export import export_layers, export_text
from .layers.layer_snapshot import LayerSnapshot
from .layers.memory_layers import ROLE, add_inputs, output_crs
from .layers.result_layers import ResultLayers
from .printing.print_layout import add_print_layout

_FILES = (
    "sample-town.qgz",
    "network.gpkg",
    "town.gpkg",
    "map.png",
    "report.html",
    "report-tables.xlsx",
)
_TITLE = "Sample town"


def run_demo(project: QgsProject, folder: Path, settings: Settings) -> list[str]:
    """Open the sample, design from its layers and save it all. Returns what to tell the user."""
    paths = [folder.absolute() / name for name in _FILES]
    project_file, network_file, town_file, picture_file, report_file, tables_file = paths
    check_all(
        paths, overwrite=(folder / _FILES[0]).exists()
    )  # a demo replaces only an earlier demo
    sample, feedback = sample_town_today(), Feedback()
    town = add_inputs(project, sample, sample_river(), _TITLE)
    read = {name: LayerSnapshot.of(town[name]).layer() for name in ("stops", "roads", "zones")}
    inputs = replace(sample, stops=read["stops"], roads=read["roads"], zones=read["zones"])
    result = design(prepare(inputs, settings, feedback), feedback)
    detail = appraise_network(result, result.networks[result.pick()], result.start)
    appraisal, today = detail.appraisal, detail.before

    results = ResultLayers(project)
    project.setCrs(output_crs(result.problem.crs))
    results.show(result.problem, appraisal, today)
    for layers, path in ((results.layers(), network_file), (town, town_file)):
        export_layers(layers, path, overwrite=True)
    extent = results.extent(project.crs())
    with replacing(picture_file) as temporary:
        if not render_map(project, extent, QSize(1600, 1150)).save(str(temporary)):
            raise OSError("the picture could not be saved")
    export_text(detail.report(title=_TITLE), report_file, overwrite=True)
    with replacing(tables_file) as temporary:
        write_xlsx(temporary, *detail.report_tables())
    tables = detail.drawing().tables
    layout = add_print_layout(
        project, result.problem, appraisal.score.lines, tables, _TITLE, town["roads"]
    )
    printed = dict(zip(("stops", "lines"), layout.referenceMap().layers(), strict=False))
    _read_from(printed, network_file)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    _read_from(results.layers(), network_file)
    _read_from(town, town_file)
    # QGIS keeps paths relative to where it writes, so the project cannot be staged elsewhere.
    if not project.write(str(project_file)):
        raise DesignerError(f"Cannot write '{project_file}'.", "Choose another folder.")

    rows = comparison(result.problem, today, appraisal) if today else []
    shown = [row for row in rows if row.key in ("cost", "vehicles", "combined_trip_min")]
    return [
        f"Found {len(result.networks)} networks. Today, then the quickest within its cost:",
        *(f"  {row.label} ({row.unit}): {', then '.join(row.texts()[:2])}" for row in shown),
        *(f"Wrote {path}" for path in paths),
    ]


def render_map(project: QgsProject, extent: QgsRectangle, size: QSize) -> QImage:
    """The project's ticked layers, as the map canvas would draw them."""
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setBackgroundColor(project.backgroundColor())
    settings.setOutputSize(size)
    settings.setOutputDpi(120)
    settings.setExtent(extent)
    context = project.createExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def _read_from(layers: dict[str, QgsVectorLayer], path: Path) -> None:
    """Point memory layers at their saved copies, so that the project opens without the plugin."""
    for name, layer in layers.items():
        layer.setDataSource(f"{path}|layername={name}", layer.name(), "ogr")
        layer.removeCustomProperty(ROLE)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Design the sample town in QGIS, with no window.")
    parser.add_argument("out", type=Path, help="the folder for the project, layers and picture")
    parser.add_argument("--seconds", type=float, default=5, help="how long to search (default 5)")

    options = parser.parse_args(arguments)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], False)
    application.initQgis()
    project = QgsProject.instance()
    try:
        settings = Settings.from_dict({**DEMO_SETTINGS, "seconds": options.seconds})
        print("\n".join(run_demo(project, options.out, settings)))
    except DesignerError as error:
        print(error, file=sys.stderr)
        return 2
    finally:
        project.clear()
        application.exitQgis()
    return 0


if __name__ == "__main__":
    sys.exit(main())
