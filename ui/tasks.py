"""Slow work in QgsTasks, with its progress and its answer brought back to the main thread."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.errors import CancelledError
from ..core.model.feedback import Feedback
from ..core.model.trace import TraceRow
from .compat import task_flags
from .messages import Messages


class TaskFeedback(Feedback):
    """Holds the latest progress of a task, for the screen to read at its own pace.

    It calls nothing in Qt, so a task cannot flood the window or touch a widget that has gone.
    """

    def __init__(self) -> None:
        super().__init__()
        self.stage_name = ""
        self.share: float | None = None
        self.start_point: tuple[float, float] | None = None
        self.max_cost: float | None = None
        self.points: tuple[tuple[float, float], ...] = ()
        self.trace: tuple[TraceRow, ...] = ()
        self.stop = threading.Event()

    def stage(self, name: str) -> None:
        self.stage_name, self.share = name, None

    def stage_progress(self, share: float) -> None:
        self.share = share

    def progress(self, share: float) -> None:
        self.share = share

    def start(self, cost: float, passenger_hours: float, max_cost: float | None) -> None:
        self.start_point, self.max_cost = (cost, passenger_hours), max_cost

    def front(self, points: Sequence[tuple[float, float]], trace: Sequence[TraceRow]) -> None:
        self.points, self.trace = tuple(points), tuple(trace)

    def cancelled(self) -> bool:
        return self.stop.is_set()


class BackgroundTask(QgsTask):
    """Runs `work(feedback)` off the main thread, then calls `ended(task)` on it."""

    def __init__(
        self,
        title: str,
        work: Callable[[TaskFeedback], Any],
        deliver: Callable[[Any], None],
        ended: Callable[["BackgroundTask"], None],
        is_silent: bool = False,
    ) -> None:
        super().__init__(title, task_flags(is_silent))
        self.feedback = TaskFeedback()
        self.deliver = deliver
        self.answer: Any = None
        self.error: Exception | None = CancelledError()
        self.wanted = True
        self._work = work
        self._ended = ended
        self._working = threading.Lock()

    def run(self) -> bool:
        with self._working:
            try:
                self.feedback.check()
                self.answer, self.error = self._work(self.feedback), None
            except Exception as error:
                self.error = error
        # QGIS announces False as a failure, which a cancelled task is not.
        return self.error is None or self.feedback.cancelled()

    def cancel(self) -> None:
        self.feedback.stop.set()
        super().cancel()

    def finished(self, result: bool) -> None:
        self._ended(self)

    def wait(self) -> None:
        """Block until the work of a cancelled task has stopped, if it ever began."""
        with self._working:
            pass


class TaskSlot(QObject):
    """Runs one task at a time. A newer task displaces an older one, whose answer is dropped."""

    changed = pyqtSignal()

    def __init__(self, messages: Messages, is_silent: bool = False) -> None:
        super().__init__()
        self._is_silent = is_silent
        self._messages = messages
        self._running: BackgroundTask | None = None
        self._waiting: BackgroundTask | None = None

    @property
    def task(self) -> BackgroundTask | None:
        """The task whose answer is awaited."""
        task = self._waiting or self._running
        return task if task is not None and task.wanted else None

    @property
    def busy(self) -> bool:
        return self.task is not None

    def start(
        self, title: str, work: Callable[[TaskFeedback], Any], deliver: Callable[[Any], None]
    ) -> None:
        self._abandon()
        self._waiting = BackgroundTask(title, work, deliver, self._ended, self._is_silent)
        self._advance()

    def cancel(self) -> None:
        """Ask the task to stop early. What it has by then is still delivered."""
        if self.task is not None:
            self.task.feedback.stop.set()
            self.changed.emit()

    def drop(self) -> None:
        """Stop the task and forget its answer."""
        self._abandon()
        self.changed.emit()

    def shut_down(self) -> None:
        """Drop the task, and return only once its thread has left the plugin's code."""
        self._abandon()
        if self._running is not None:
            self._running.wait()

    def _abandon(self) -> None:
        self._waiting = None
        if self._running is not None:
            self._running.wanted = False
            self._running.feedback.stop.set()

    def _advance(self) -> None:
        if self._running is None and self._waiting is not None:
            self._running, self._waiting = self._waiting, None
            QgsApplication.taskManager().addTask(self._running)
        self.changed.emit()

    def _ended(self, task: BackgroundTask) -> None:
        self._running = None
        if task.wanted and task.error is not None:
            self._messages.fail(task.error)
        elif task.wanted:
            self._messages.attempt(task.deliver, task.answer)
        self._advance()
