"""How a long job reports to its door, and learns that the user cancelled."""

from collections.abc import Collection, Iterator, Sequence
from typing import TypeVar

from ..errors import CancelledError
from .trace import TraceRow

Item = TypeVar("Item")

_REPORTS = 1000


class Feedback:
    """Keeps the warnings and ignores the rest. A door overrides what it can show.

    The methods are called on the job's thread, and `cancelled` on worker threads too.
    """

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        """Note something that the user must know to trust the result."""
        if message not in self.warnings:
            self.warnings.append(message)

    def stage(self, name: str) -> None:
        """A new part of the job begins."""

    def stage_progress(self, share: float) -> None:
        """This share, 0 to 1, of a stage other than the search is done."""

    def progress(self, share: float) -> None:
        """The search has used this share, 0 to 1, of its time or evaluations."""

    def start(self, cost: float, passenger_hours: float, max_cost: float | None) -> None:
        """The starting network has been scored, and the budget is known."""

    def front(self, points: Sequence[tuple[float, float]], trace: Sequence[TraceRow]) -> None:
        """The (cost, passenger hours) front and the trace so far, a few times a second at most."""

    def cancelled(self) -> bool:
        return False

    def check(self) -> None:
        """Raise CancelledError if the user has cancelled."""
        if self.cancelled():
            raise CancelledError

    def part(self, begin: float, end: float) -> "Feedback":
        """The feedback for work that takes up this span of the stage, and starts now."""
        self.stage_progress(begin)
        return PartOfStage(self, begin, end)

    def counting(self, items: Collection[Item]) -> Iterator[Item]:
        """The items one by one, telling the stage's progress and stopping on Cancel."""
        step = 1 + len(items) // _REPORTS
        for done, item in enumerate(items):
            if done % step == 0:
                self.check()
                self.stage_progress(done / len(items))
            yield item


class FeedbackWithoutWarnings(Feedback):
    """Passes on stages and cancelling, but keeps its warnings to itself."""

    def __init__(self, outer: Feedback) -> None:
        super().__init__()
        self.outer = outer

    def stage(self, name: str) -> None:
        self.outer.stage(name)

    def stage_progress(self, share: float) -> None:
        self.outer.stage_progress(share)

    def cancelled(self) -> bool:
        return self.outer.cancelled()


class FeedbackWithoutCancel(FeedbackWithoutWarnings):
    """For finishing a result that is kept after Cancel."""

    def cancelled(self) -> bool:
        return False


class PartOfStage(FeedbackWithoutWarnings):
    """For work that is the span from `begin` to `end` of a stage. With no span it tells nothing."""

    def __init__(self, outer: Feedback, begin: float = 0.0, end: float = 0.0) -> None:
        super().__init__(outer)
        self._begin, self._span = begin, end - begin

    def warn(self, message: str) -> None:
        self.outer.warn(message)

    def stage_progress(self, share: float) -> None:
        if self._span:
            self.outer.stage_progress(self._begin + self._span * share)


class ForwardedFeedback(FeedbackWithoutWarnings):
    """Passes on the search's progress too."""

    def progress(self, share: float) -> None:
        self.outer.progress(share)
