"""Time, cost, buses and CO₂ of the current network, how they changed, and what to bear in mind."""

from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from ...core.model.result import within
from ...core.model.score import Appraisal
from ...core.model.vehicle import PLACEHOLDER_NOTE
from ...core.pipeline import (
    TimetableCheck,
    day_figures,
    figures,
    is_remark,
    overloaded_lines,
    percent_change,
    same_day,
    without_repeats,
    year_figures,
)
from ..screen_text import format_change, format_number, tr
from ..state.dock_state import DockState
from ..state.run_networks import AppraisedNetwork
from ..widgets.basics import column, icon_button, note, row
from .notes_dialog import NotesDialog
from .timetable_check import CheckDialog
from .vehicles import has_preset_prices
from .week import DaySwitch


class Summary(QWidget):
    """`cells[key]` holds a figure's caption, value, change on today, and change by an edit."""

    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._session = session = state.session
        self._project, self._canvas = state.project, canvas
        self._headings = {
            "combined_trip_min": (
                tr("Mean trip"),
                tr("Door to door, with walks and waits. People board the first useful bus."),
            ),
            "cost": (tr("Cost"), tr("Vehicles, drivers, energy and spares.")),
            "vehicles": (tr("Buses"), tr("In service at the peak, without spares.")),
            "bus_hours": (tr("Bus-hours"), tr("Hours in service, with layovers.")),
            "co2_kg": (tr("CO₂"), tr("From the buses' fuel or electricity.")),
        }
        table = QWidget()
        grid = QGridLayout(table)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        self.cells = {key: [QLabel() for _ in range(4)] for key in self._headings}
        for place, (key, labels) in enumerate(self.cells.items()):
            labels[1].setStyleSheet(
                f"font-weight: bold; font-size: {self.font().pointSize() + 2}pt"
            )
            for line, label in enumerate(labels):
                label.setToolTip(self._headings[key][1])
                label.setTextFormat(Qt.TextFormat.PlainText)
                label.setAlignment(Qt.AlignmentFlag.AlignHCenter)
                label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
                label.setWordWrap(True)
                grid.addWidget(label, line, place)
        self.caution = note()
        self.notes = icon_button(
            "mIconWarning.svg", tr("What to know before quoting these figures."), self._tell, "…"
        )
        self._notes_row = row(self.caution, self.notes)
        self.against = note()
        self.against.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.verdict = note()
        self.check_dialog = CheckDialog(self)
        self.check = icon_button(
            "mIconSuccess.svg",
            tr("Set the model beside the timetable, by route."),
            self._open_check,
            tr("Check…"),
        )
        self._check_row = row(self.verdict, self.check)
        self.days = DaySwitch(session)
        column(self, self.days, table, self.against, self._check_row, self._notes_row)
        state.closed.connect(self.check_dialog.close)
        state.runner.started.connect(self.check_dialog.close)
        self.days.changed.connect(self._show)

    def _show(self) -> None:
        appraised, last = self._session.appraised, self._session.before_edit
        if appraised is None:
            return
        problem = appraised.network.problem
        own, start = self._values(appraised.appraisal), self._values(appraised.before)
        before_edit = self._values(last.appraisal if last else None)
        for item in figures(problem, appraised.appraisal):
            if item.key not in self.cells:
                continue
            for label in self.cells[item.key]:
                label.setVisible(item.key in own)
            if item.key not in own:
                continue
            caption, number, on_start, on_last = self.cells[item.key]
            item = item._replace(value=own[item.key])
            if self.days.is_year:
                item = item._replace(unit=item.unit.replace("day", "year"))
            unit = tr("at the peak") if item.key == "vehicles" else tr(item.unit)
            heading, tip = map(problem.vocabulary, self._headings[item.key])
            caption.setText(f"{heading}\n{unit}")
            for label in self.cells[item.key]:
                label.setToolTip(tip)
            number.setText(format_number(item.value, item.digits))
            on_start.setVisible(bool(start))
            if start:
                percent = percent_change(start[item.key], item.value)
                change = format_change(item.value - start[item.key], item.digits)
                is_count = percent is None or item.key == "vehicles"
                on_start.setText(change if is_count else f"{format_change(percent or 0, 1)}%")
            on_last.setVisible(bool(before_edit))
            if before_edit:
                step = format_change(item.value - before_edit[item.key], 2 * item.digits)
                on_last.setText(f"({step})")
        is_today = appraised.network.finished_run.result.start_kind == "today"
        keys = [tr("Change on today") if is_today else tr("Change on the start")] * bool(start)
        keys += [tr("(by this edit)")] * bool(before_edit)
        self.against.setText(" ".join(keys))
        self.against.setVisible(bool(keys))
        self._show_notes(appraised)

    def _values(self, appraisal: Appraisal | None) -> dict[str, float]:
        """Those of the chosen day or of the year. Only the day designed for has passengers."""
        appraised, day = self._session.appraised, self.days.other_day
        if appraisal is None or appraised is None:
            return {}
        if self.days.is_year:
            return year_figures(appraisal.days) if appraisal.days else {}
        if day:
            return day_figures(own) if (own := same_day(appraisal, day)) else {}
        return {x.key: x.value for x in figures(appraised.network.problem, appraisal)}

    def _show_notes(self, appraised: AppraisedNetwork) -> None:
        found, check = notes(appraised), appraised.network.finished_run.check
        count = sum(not is_remark(text) for text in found)
        self.caution.setText(appraised.network.problem.vocabulary(_caution(appraised)))
        self.notes.setText(tr("Notes: {count}").format(count=count) if count else tr("Notes"))
        icon = "mIconWarning.svg" if count else "mIconInfo.svg"
        self.notes.setIcon(QgsApplication.getThemeIcon(icon))
        self._notes_row.setVisible(bool(found or self.caution.text()))
        self._check_row.setVisible(check is not None)
        if check is not None:
            self.verdict.setText(_brief_verdict(check))
            self._check_row.setToolTip(check.verdict)
            icon = "mIconSuccess.svg" if check.fits else "mIconWarning.svg"
            self.check.setIcon(QgsApplication.getThemeIcon(icon))

    def _open_check(self) -> None:
        appraised = self._session.appraised
        if appraised is not None and appraised.network.finished_run.check is not None:
            self.check_dialog.show_check(appraised.network.finished_run.check)

    def _tell(self) -> None:
        if (appraised := self._session.appraised) is not None:
            sources = appraised.network.finished_run.sources
            dialog = NotesDialog(self, self._project, self._canvas, sources)
            found = notes(appraised)
            dialog.show_paragraphs(
                [text for text in found if not is_remark(text)], list(filter(is_remark, found))
            )


def _brief_verdict(check: TimetableCheck) -> str:
    if not check.fits:
        return tr("Today differs from the timetable.")
    if check.misfits:
        text = tr("Today fits the timetable, bar {count} of {routes} routes.")
        return text.format(count=len(check.misfits), routes=len(check.routes))
    return tr("Today fits the timetable on every route.")


def notes(appraised: AppraisedNetwork) -> list[str]:
    """The faults of this network, then the warnings of its run."""
    score, result = appraised.network.score, appraised.network.finished_run.result
    found = [*score.faults, *(text for day in appraised.appraisal.days for text in day.notes)]
    # The run's own warnings name the overloaded lines of the network that it started from.
    is_start = score is appraised.network.finished_run.baseline
    if not is_start and (overloaded := overloaded_lines(score)):
        found.append(
            tr("Too few places at the peak on: {names}.").format(names=", ".join(overloaded))
        )
    if result.cancelled:
        found.append(tr("The search was cancelled, so these are the best networks until then."))
    if any(map(has_preset_prices, result.problem.settings.vehicles)):
        found.append(tr(PLACEHOLDER_NOTE))
    return list(map(result.problem.vocabulary, without_repeats([*found, *result.warnings])))


def _caution(appraised: AppraisedNetwork) -> str:
    """The one thing that matters most, in a few words."""
    score, problem = appraised.network.score, appraised.network.problem
    run = appraised.network.finished_run
    if score is run.baseline and run.found_nothing_better:
        return tr("The search found nothing better than today's network. A longer one may.")
    if round(score.unserved_trips):
        return tr("{trips} trips have no route.").format(trips=format_number(score.unserved_trips))
    if score.faults:
        return tr("This network breaks a rule.")
    if not within(score.cost, appraised.network.finished_run.result.max_cost):
        return tr("This network is over the budget.")
    return tr("Demand is estimated, not counted.") if problem.demand.estimated else ""
