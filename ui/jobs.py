"""Slow work in QgsTasks, with its progress and its answer brought back to the main thread."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.errors import CancelledError
from ..core.model.feedback import Feedback
from ..core.model.result import TraceRow
from .messages import Messages


class JobFeedback(Feedback):
    """Holds the latest news of a job, for the screen to read at its own pace.

    It calls nothing in Qt, so a job cannot flood the window or touch a widget that has gone.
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

    def progress(self, share: float) -> None:
        self.share = share

    def start(self, cost: float, passenger_hours: float, max_cost: float | None) -> None:
        self.start_point, self.max_cost = (cost, passenger_hours), max_cost

    def front(self, points: Sequence[tuple[float, float]], trace: Sequence[TraceRow]) -> None:
        self.points, self.trace = tuple(points), tuple(trace)

    def cancelled(self) -> bool:
        return self.stop.is_set()


class Job(QgsTask):
    """Runs `work(feedback)` off the main thread, then calls `ended(job)` on it."""

    def __init__(
        self,
        title: str,
        work: Callable[[JobFeedback], Any],
        deliver: Callable[[Any], None],
        ended: Callable[["Job"], None],
    ) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self.feedback = JobFeedback()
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
        # QGIS announces False as a failure, which a cancelled job is not.
        return self.error is None or self.feedback.cancelled()

    def cancel(self) -> None:
        self.feedback.stop.set()
        super().cancel()

    def finished(self, result: bool) -> None:
        self._ended(self)

    def wait(self) -> None:
        """Block until the work of a cancelled job has stopped, if it ever began."""
        with self._working:
            pass


class Lane(QObject):
    """Runs one job at a time. A newer job displaces an older one, whose answer is dropped."""

    changed = pyqtSignal()

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._running: Job | None = None
        self._waiting: Job | None = None

    @property
    def job(self) -> Job | None:
        """The job whose answer is awaited."""
        job = self._waiting or self._running
        return job if job is not None and job.wanted else None

    @property
    def busy(self) -> bool:
        return self.job is not None

    def start(
        self, title: str, work: Callable[[JobFeedback], Any], deliver: Callable[[Any], None]
    ) -> None:
        self._abandon()
        self._waiting = Job(title, work, deliver, self._ended)
        self._advance()

    def cancel(self) -> None:
        """Ask the job to stop early. What it has by then is still delivered."""
        if self.job is not None:
            self.job.feedback.stop.set()
            self.changed.emit()

    def drop(self) -> None:
        """Stop the job and forget its answer."""
        self._abandon()
        self.changed.emit()

    def shut_down(self) -> None:
        """Drop the job, and return only once its thread has left the plugin's code."""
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

    def _ended(self, job: Job) -> None:
        self._running = None
        if job.wanted and job.error is not None:
            self._messages.fail(job.error)
        elif job.wanted:
            self._messages.attempt(job.deliver, job.answer)
        self._advance()
