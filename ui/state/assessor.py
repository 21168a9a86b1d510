"""Works out whom the current network serves and how sure its gain is, once it is on show."""

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.display.drawing import Drawing
from ...core.display.headline import Headline
from ...core.display.styles.access_styles import reach_style
from ...core.model.feedback import Feedback
from ...core.model.stops import LonLat
from ...core.pipeline import ReachFinder
from ...core.results.fields import ResultTable
from ...core.results.impact import Impact
from ..layers.memory_layers import is_dark
from ..layers.result_layers import ResultLayers
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .network_session import NetworkSession


class Assessor(QObject):
    """`impact` and its `headline` are None until ready. `reach` is that of the last click."""

    changed = pyqtSignal()

    def __init__(
        self, project: QgsProject, session: NetworkSession, layers: ResultLayers, messages: Messages
    ) -> None:
        super().__init__()
        self.impact: Impact | None = None
        self.headline: Headline | None = None
        self.reach: ResultTable | None = None
        self.task_slot, self.reach_slot = (TaskSlot(messages, is_silent=True) for _ in range(2))
        self._project, self._session, self._layers = project, session, layers
        self._finder: ReachFinder | None = None
        self._minutes: float | None = None
        # The next network must not wait for work on the last one.
        session.network_changed.connect(self.stop)
        session.appraised_changed.connect(messages.guarded(self._begin))

    def stop(self) -> None:
        self.task_slot.drop()
        self.reach_slot.drop()

    def assess(self) -> None:
        appraised, dark = self._session.appraised, is_dark(self._project)
        if appraised is None:
            return

        def work(feedback: Feedback) -> tuple[Impact, Headline, Drawing]:
            impact = appraised.impact(feedback)
            result = appraised.network.finished_run.result
            headline = Headline.of(result, appraised.appraisal, appraised.before, impact)
            return impact, headline, appraised.drawing.with_impact(impact, dark)

        def deliver(answer: tuple[Impact, Headline, Drawing]) -> None:
            self.impact, self.headline, drawing = answer
            if zones := drawing.tables.get("zones"):
                self._layers.overlay(zones, drawing.crs, drawing.views["access"]["zones"])
            self.changed.emit()

        self.task_slot.start(tr("Assessing a network"), work, deliver)

    def reach_from(self, origin: LonLat) -> None:
        def deliver(table: ResultTable) -> None:
            self.reach = table
            self.show_reach(self._minutes)

        if (finder := self._finder) is not None:
            self.reach_slot.start(
                tr("Mapping the reach"), lambda feedback: finder.table(origin, feedback), deliver
            )

    def show_reach(self, minutes: float | None) -> None:
        """Choose the time that the map shows."""
        self._minutes, appraised = minutes, self._session.appraised
        if self.reach is not None and appraised is not None:
            style = reach_style(self.reach, is_dark(self._project), minutes)
            self._layers.overlay(self.reach, appraised.drawing.crs, style)
        self.changed.emit()

    def forget_reach(self) -> None:
        self.reach_slot.drop()
        self.reach = None
        self._layers.drop_overlay("reach")
        self.changed.emit()

    def _begin(self) -> None:
        appraised = self._session.appraised
        self.stop()
        self.impact = self.headline = self._finder = self.reach = None
        if appraised is not None:
            problem, before = appraised.network.problem, appraised.before
            earlier = before.score if before else None
            self._finder = ReachFinder(problem, appraised.appraisal.score, earlier)
            self._layers.drop_overlay("reach")
            self._layers.drop_overlay("zones", keep_layer=problem.zones is not None)
            if problem.zones is None and (before is None or not problem.settings.sensitivity):
                self.impact = Impact()
            else:
                self.assess()
        self.changed.emit()
