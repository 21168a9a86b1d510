"""Time, cost, buses and CO₂ of the current network on the chosen day, beside today's."""

from qgis.PyQt.QtWidgets import QWidget

from ...core.model.score import Appraisal
from ...core.results.comparison import figures, percent_change
from ...core.results.week import day_figures, same_day, year_figures
from ..screen_text import format_change, format_number, tr
from ..state.dock_state import DockState
from ..widgets.basics import column
from ..widgets.figure_table import FigureTable
from .week import DaySwitch

_HEADINGS = {
    "combined_trip_min": "Mean trip",
    "cost": "Cost",
    "vehicles": "Buses at the peak",
    "bus_hours": "Bus-hours",
    "co2_kg": "CO₂",
}


class Figures(QWidget):
    """`rows[key]` has a figure's texts: its heading, today's if compared, its own, the change."""

    def __init__(self, state: DockState, days: DaySwitch) -> None:
        super().__init__()
        self._session, self._days = state.session, days
        self.rows: dict[str, list[str]] = {}
        self.table = FigureTable()
        column(self, self.table).setStretch(0, 1)
        days.changed.connect(self._show)

    def _show(self) -> None:
        if (appraised := self._session.appraised) is None:
            return
        problem = appraised.network.problem
        own, start = self._values(appraised.appraisal), self._values(appraised.before)
        known, self.rows = {x.key: x for x in figures(problem, appraised.appraisal)}, {}
        for key in (key for key in _HEADINGS if key in own):
            unit, digits = tr(known[key].unit), known[key].digits
            unit = unit.replace("day", "year") if self._days.is_year else unit
            heading = problem.vocabulary(tr(_HEADINGS[key])) + f" ({unit})" * (key != "vehicles")
            self.rows[key] = [heading, format_number(own[key], digits)]
            if start:
                percent = None if key == "vehicles" else percent_change(start[key], own[key])
                change = format_change(own[key] - start[key], digits)
                self.rows[key].insert(1, format_number(start[key], digits))
                self.rows[key].append(
                    change if percent is None else f"{format_change(percent, 1)}%"
                )
        before_name = appraised.network.finished_run.baseline_name
        self.table.fill(list(self.rows.values()), before_name if start else "")

    def _values(self, appraisal: Appraisal | None) -> dict[str, float]:
        """Those of the chosen day or of the year. Only the day designed for has passengers."""
        appraised, day = self._session.appraised, self._days.other_day
        if appraisal is None or appraised is None:
            return {}
        if self._days.is_year:
            return year_figures(appraisal.days) if appraisal.days else {}
        if day:
            return day_figures(own) if (own := same_day(appraisal, day)) else {}
        return {x.key: x.value for x in figures(appraised.network.problem, appraisal)}
