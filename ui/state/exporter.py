"""Writes the current network to files. After a failed write it can be saved elsewhere."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.display.report.page import report_html
from ...core.model.feedback import Feedback
from ...core.pipeline import (
    Agency,
    Comparison,
    ExistsError,
    block_table,
    check_writable,
    write_feed,
)
from ..layers.layer_export import export_result_tables, export_table, export_text
from ..layers.memory_layers import output_crs
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .choices import Choices
from .run_networks import AppraisedNetwork

# Takes whether it may overwrite, and the files that it never may. Gives the files written.
Write: TypeAlias = Callable[[bool, list[Path]], list[Path]]


class Exporter(QObject):
    """`files_exist` carries their paths, and what to call if the user agrees to replace them."""

    files_exist = pyqtSignal(object, object)

    def __init__(self, project: QgsProject, choices: Choices, messages: Messages) -> None:
        super().__init__()
        self.task_slot = TaskSlot(messages)
        self._project, self._choices, self._messages = project, choices, messages

    def layers(self, appraised: AppraisedNetwork, path: Path) -> None:
        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            crs = output_crs(appraised.network.problem.crs)
            drawing = appraised.drawing
            if appraised.network.problem.zones is not None:
                drawing = drawing.with_impact(appraised.impact())
            return export_result_tables(
                drawing.tables, crs, path, overwrite=overwrite, inputs=inputs
            )

        self._start(appraised, write)

    def table(self, appraised: AppraisedNetwork, path: Path) -> None:
        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            export_table(
                appraised.drawing.tables["lines"], path, overwrite=overwrite, inputs=inputs
            )
            return [path]

        self._start(appraised, write)

    def blocks(self, appraised: AppraisedNetwork, path: Path) -> None:
        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            table = block_table(appraised.appraisal.days)
            export_table(table, path, overwrite=overwrite, inputs=inputs)
            return [path]

        self._start(appraised, write)

    def report(self, appraised: AppraisedNetwork, path: Path, title: str = "") -> None:
        elasticity = self._choices.settings.ridership_elasticity

        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            check_writable(path, overwrite=overwrite, inputs=inputs)
            html = report_html(
                appraised.network.finished_run.result,
                appraised.appraisal,
                appraised.before,
                title,
                impact=appraised.impact().with_elasticity(elasticity),
            )
            export_text(html, path, overwrite=overwrite, inputs=inputs)
            return [path]

        self._start(appraised, write)

    def changes(
        self, appraised: AppraisedNetwork, comparison: Comparison, title: str, path: Path
    ) -> None:
        """The suffix chooses between layers, the table of routes and a web page."""
        tables, suffix = comparison.drawing.tables, path.suffix.lower()

        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            if suffix in (".gpkg", ".shp"):
                crs = output_crs(comparison.drawing.crs)
                return export_result_tables(tables, crs, path, overwrite=overwrite, inputs=inputs)
            if suffix == ".html":
                export_text(comparison.report(title), path, overwrite=overwrite, inputs=inputs)
            else:
                export_table(tables["route_changes"], path, overwrite=overwrite, inputs=inputs)
            return [path]

        self._start(appraised, write)

    def feed(self, appraised: AppraisedNetwork, path: Path, agency: Agency) -> None:
        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            check_writable(path, overwrite=overwrite, inputs=inputs)
            write_feed(path, appraised.network.problem, appraised.network.score, agency)
            return [path]

        remedy = tr("Before publishing it, set the agency with the arrow beside the GTFS button.")
        self._start(appraised, write, remark=agency.caution() and f"{agency.caution()} {remedy}")

    def _start(
        self, appraised: AppraisedNetwork, write: Write, overwrite: bool = False, remark: str = ""
    ) -> None:
        sources = (appraised.network.finished_run.sources, self._choices.sources)
        inputs = [path for chosen in sources for path in chosen.files(self._project)]

        def work(feedback: Feedback) -> list[Path] | ExistsError:
            try:
                return write(overwrite, inputs)
            except ExistsError as error:
                return error

        def deliver(answer: list[Path] | ExistsError) -> None:
            if isinstance(answer, ExistsError):
                self.files_exist.emit(
                    answer.paths, lambda: self._start(appraised, write, True, remark)
                )
                return
            names, folder = ", ".join(path.name for path in answer), answer[0].parent
            saved = tr("Saved {names} in {folder}.").format(names=names, folder=folder)
            self._messages.tell(f"{saved} {remark}".strip())

        self._messages.clear()
        self.task_slot.start(tr("Exporting a network"), work, deliver)
