"""Writes the current network to files. After a failed write it can be saved elsewhere."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.model.feedback import Feedback
from ...core.pipeline import Comparison, NetworkDetail
from ...core.results.block_table import block_table
from ...core.writing.agency import Agency
from ...core.writing.gtfs_writer import write_feed
from ...core.writing.safe_write import ExistsError, check_writable, replacing_all
from ...core.writing.spreadsheet_writer import write_xlsx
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
        """The page, and beside it the spreadsheet of its long tables."""
        elasticity, detail = self._choices.settings.ridership_elasticity, _detail(appraised)
        paths = [path, path.with_name(f"{path.stem}-tables.xlsx")]

        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            with replacing_all(paths, overwrite=overwrite, inputs=inputs) as staging:
                html = detail.report(appraised.impact().with_elasticity(elasticity), title)
                (staging / paths[0].name).write_text(html, encoding="utf-8")
                write_xlsx(staging / paths[1].name, *detail.report_tables())
            return paths

        self._start(appraised, write)

    def timetables(self, appraised: AppraisedNetwork, path: Path, title: str = "") -> None:
        self._page(appraised, path, lambda: _detail(appraised).timetables(title))

    def consultation(self, appraised: AppraisedNetwork, path: Path, title: str = "") -> None:
        self._page(appraised, path, lambda: _detail(appraised).consultation(title))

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
        problem, remarks = appraised.network.problem, []
        remedy = tr("Before publishing it, set the agency in the Export menu.")
        if caution := agency.or_todays(problem).caution():
            remarks += [caution, remedy]

        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            check_writable(path, overwrite=overwrite, inputs=inputs)
            remarks.extend(write_feed(path, problem, appraised.network.score, agency, inputs))
            return [path]

        self._start(appraised, write, remarks=remarks)

    def _page(self, appraised: AppraisedNetwork, path: Path, html: Callable[[], str]) -> None:
        def write(overwrite: bool, inputs: list[Path]) -> list[Path]:
            check_writable(path, overwrite=overwrite, inputs=inputs)
            export_text(html(), path, overwrite=overwrite, inputs=inputs)
            return [path]

        self._start(appraised, write)

    def _start(
        self,
        appraised: AppraisedNetwork,
        write: Write,
        overwrite: bool = False,
        remarks: Sequence[str] = (),
    ) -> None:
        """`remarks` are told once the files are written, and writing may add to them."""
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
                    answer.paths, lambda: self._start(appraised, write, True, remarks)
                )
                return
            names, folder = ", ".join(path.name for path in answer), answer[0].parent
            saved = tr("Saved {names} in {folder}.").format(names=names, folder=folder)
            self._messages.tell(" ".join([saved, *remarks]))

        self._messages.clear()
        self.task_slot.start(tr("Exporting a network"), work, deliver)


def _detail(appraised: AppraisedNetwork) -> NetworkDetail:
    return NetworkDetail(
        appraised.network.finished_run.result, appraised.appraisal, appraised.before
    )
