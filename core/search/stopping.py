"""When a search stops: by the clock, by a count of networks tried, or on Cancel."""

import time

from ..model.feedback import Feedback
from ..model.settings import Settings


class StoppingRule:
    """Counts the networks tried. With the setting `evaluations`, the clock plays no part.

    `scoring_seconds` is about what one exact score takes, or 0 while that is not known.
    """

    def __init__(self, settings: Settings, feedback: Feedback, scoring_seconds: float = 0) -> None:
        self.scoring_seconds = scoring_seconds
        self._limit, self._seconds = settings.evaluations, settings.seconds
        self._feedback = feedback
        self._began = time.perf_counter()
        self.evaluations = 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def share_used(self) -> float:
        """The share of the time or the evaluations spent; 1 or more means stop."""
        return self.evaluations / self._limit if self._limit else self.seconds / self._seconds

    def allows_scorings(self, count: float, share: float) -> bool:
        """Whether so many exact scores would fit into a share of the run."""
        return bool(self._limit) or count * self.scoring_seconds <= share * self._seconds

    def progress(self) -> float:
        """As `share_used`, but raises CancelledError on Cancel."""
        self._feedback.check()
        return self.share_used

    def steps_left(self, steps: int) -> int:
        """As many of these steps as the limit on evaluations still allows."""
        return min(steps, self._limit - self.evaluations) if self._limit else steps
