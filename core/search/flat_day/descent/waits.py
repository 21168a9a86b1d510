"""The wait for the first of several lines, as the estimates take it."""

from typing import Any, NamedTuple

import numpy as np

from ....scoring.strategies.graph import WaitRule

NO_RATE = np.float32(1e-12)


class Waits(NamedTuple):
    """With `random_phase`, rival lines start at unrelated minutes. Otherwise their buses are evenly
    spaced, which rewards overlapping lines with a gain that no timetable delivers."""

    rule: WaitRule
    random_phase: bool

    def expected_times(self, rates: Any, squares: Any, weighted: Any) -> Any:
        """The wait and the onward time, from sums over the useful runs: of their rates, of the
        squares of those, and of rates times onward times. Only `random_phase` needs squares."""
        wait, rule = rates + NO_RATE, self.rule
        np.divide(np.float32(1), wait, out=wait)
        times = weighted * wait
        if self.random_phase:
            # For n like lines, the wait is a headway over n + 1, and not over 2n.
            factor = squares * wait
            factor *= wait
            factor += 1
            np.divide(np.float32(2), factor, out=factor)
            wait *= factor
        if rule.slope < 1:
            # With a slope of 0, even the wait for no bus at all would be short.
            counted = wait * np.float32(max(rule.slope, 1e-4))
            counted += np.float32(rule.base_s)
            np.minimum(wait, counted, out=wait)
        times += wait
        return times
