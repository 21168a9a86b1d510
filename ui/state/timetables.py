"""Works out the current network's times, connections and blocks, while they are on show."""

from functools import partial

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.model.score import ServiceDay
from ...core.pipeline import Interchange, NetworkTimes
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .network_session import NetworkSession


class Timetables(QObject):
    """`times` are the last that were ready. `interchanges` are theirs, or None until asked for.

    The interchanges come at once without their riders, and again when those are counted.
    """

    times_changed = pyqtSignal()
    interchanges_changed = pyqtSignal()

    def __init__(self, session: NetworkSession, messages: Messages) -> None:
        super().__init__()
        self.times: NetworkTimes | None = None
        self.interchanges: list[Interchange] | None = None
        self.has_riders = False
        self.task_slot, self.interchange_slot = (TaskSlot(messages, True) for _ in range(2))
        self._session, self._is_stale = session, True
        self._kind: int | None = None
        self._wants_times = self._wants_interchanges = False
        session.appraised_changed.connect(messages.guarded(self._forget))

    def want(self, times: bool, interchanges: bool) -> None:
        self._wants_times, self._wants_interchanges = times, times and interchanges
        self._work()

    def choose_day(self, day: ServiceDay | None) -> None:
        """None stands for the day that is designed for."""
        if (kind := day.kind if day else None) != self._kind:
            self._kind = kind
            self._forget()

    def _forget(self) -> None:
        self.task_slot.drop()
        self.interchange_slot.drop()
        self._is_stale = True
        self._work()

    def _work(self) -> None:
        appraised, kind = self._session.appraised, self._kind
        if self.task_slot.busy:
            return
        if self._is_stale and (appraised is None or not appraised.appraisal.days):
            self._take_times(None)
        elif self._is_stale and appraised is not None and self._wants_times:
            self.task_slot.start(
                tr("Laying out a timetable"),
                lambda _: NetworkTimes(appraised.appraisal, appraised.before, kind),
                self._take_times,
            )
        elif self._wants_interchanges and self.times and not self.interchange_slot.busy:
            with_riders = self.interchanges is not None
            if not with_riders or (self.times.is_designed_day and not self.has_riders):
                self.interchange_slot.start(
                    tr("Finding the connections"),
                    partial(self.times.interchanges, with_riders=with_riders),
                    partial(self._take_interchanges, with_riders),
                )

    def _take_times(self, times: NetworkTimes | None) -> None:
        self.times, self.interchanges, self._is_stale = times, None, False
        self.times_changed.emit()
        self._take_interchanges(False, None)

    def _take_interchanges(self, has_riders: bool, interchanges: list[Interchange] | None) -> None:
        self.interchanges, self.has_riders = interchanges, has_riders
        self.interchanges_changed.emit()
        self._work()
