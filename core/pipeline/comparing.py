"""What changed between any two networks, which may come from different runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..display.drawing import Drawing
from ..display.report.page import changes_html
from ..model.feedback import Feedback
from ..model.problem import Problem
from ..model.score import Appraisal, Score
from ..results.changes.network import NetworkChanges
from ..scoring.appraisal import appraise


@dataclass(frozen=True, eq=False)
class Comparison:
    """`drawing` has the three tables of changes, and the view "changes"."""

    before: Appraisal
    after: Appraisal
    changes: NetworkChanges
    drawing: Drawing

    def report(self, title: str) -> str:
        return changes_html(self.changes, title)


def compare_networks(
    before: tuple[Problem, Score],
    after: tuple[Problem, Score],
    feedback: Feedback,
    dark: bool = False,
    known: Sequence[Appraisal | None] = (None, None),
) -> Comparison:
    """`known` has the appraisal of either network, if that has been made already."""
    old, new = (
        appraisal or appraise(problem, score, feedback=feedback)
        for appraisal, (problem, score) in zip(known, (before, after), strict=True)
    )
    changes = NetworkChanges.of(after[0], old, new, before[0])
    drawing = Drawing({}, {}, after[0].crs).with_changes(changes, dark)
    return Comparison(old, new, changes, drawing.with_names(changes, dark))
