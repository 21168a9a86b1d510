"""Asks for the operator that exported feeds name, and keeps it with the project."""

from dataclasses import asdict

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ...core.errors import InputError
from ...core.writing.agency import Agency
from ..identity import SCOPE
from ..screen_text import tr
from ..widgets.basics import note


def project_agency(project: QgsProject) -> Agency:
    return Agency.of(*(project.readEntry(SCOPE, f"agency/{key}")[0] for key in asdict(Agency())))


class AgencyDialog(QDialog):
    def __init__(self, project: QgsProject, parent: QWidget) -> None:
        super().__init__(parent)
        self._project = project
        self.setWindowTitle(tr("Agency of exported feeds"))
        self.inputs = {key: QLineEdit() for key in asdict(Agency())}
        layout = QFormLayout(self)
        for key, label, tip in (
            ("name", tr("Name"), tr("Who would run the lines.")),
            ("url", tr("Web address"), tr("The whole address, starting with https://.")),
            ("timezone", tr("Time zone"), tr("Such as Europe/London.")),
        ):
            self.inputs[key].setToolTip(tip)
            self.inputs[key].setPlaceholderText(getattr(Agency, key))
            layout.addRow(label, self.inputs[key])
        self.remark = note()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self._keep)
        buttons.rejected.connect(self.reject)
        layout.addRow(self.remark)
        layout.addRow(buttons)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 64)

    def ask(self) -> None:
        for key, box in self.inputs.items():
            box.setText(self._project.readEntry(SCOPE, f"agency/{key}")[0])
        self.remark.setText(tr("A blank is as in today's feed, or else the placeholder shown."))
        self.open()

    def _keep(self) -> None:
        typed = {key: box.text() for key, box in self.inputs.items()}
        try:
            Agency.of(**typed)
        except InputError as error:
            self.remark.setText(f"{error.cause} {error.remedy}")
            return
        for key, text in typed.items():
            self._project.writeEntry(SCOPE, f"agency/{key}", text)
        self.accept()
