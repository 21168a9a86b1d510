"""One network of a result in detail, for maps, tables and the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..display.drawing import Drawing
from ..display.headline import Headline
from ..display.public.consultation import consultation_html
from ..display.public.timetables import timetables_html
from ..display.report.page import report_html
from ..display.report.spreadsheet import report_tables
from ..model.feedback import Feedback, FeedbackWithoutCancel
from ..model.result import Result
from ..model.score import Appraisal, Score
from ..results.changes.network import NetworkChanges
from ..results.fields import ResultTable
from ..results.impact import Impact, assess_impact
from ..results.tables import result_tables
from ..scoring.appraisal import appraise
from .reaching import ReachFinder


@dataclass(frozen=True, eq=False)
class NetworkDetail:
    """A network's appraisal, with that of the network that it would replace, if there is one."""

    result: Result
    appraisal: Appraisal
    before: Appraisal | None
    _impact: list[Impact] = field(default_factory=list, repr=False)

    def tables(self) -> Sequence[ResultTable]:
        """The lines, the sections and the stops."""
        return result_tables(self.result.problem, self.appraisal, self.before)

    def drawing(self, dark: bool = False) -> Drawing:
        return Drawing.of(self.result.problem, self.appraisal, self.before, dark)

    def headline(self, impact: Impact | None = None) -> Headline:
        """It is quick, as it uses the impact only if that is given or has been worked out."""
        known = impact or next(iter(self._impact), None)
        return Headline.of(self.result, self.appraisal, self.before, known)

    def report(self, impact: Impact | None = None, title: str = "") -> str:
        return report_html(
            self.result, self.appraisal, self.before, title, impact=impact or self.impact
        )

    def report_tables(self) -> list[ResultTable]:
        return report_tables(self.result, self.appraisal, self.before)

    def timetables(self, title: str = "") -> str:
        return timetables_html(self.result, self.appraisal, title)

    def consultation(self, title: str = "") -> str:
        return consultation_html(self.result, self.appraisal, self.before, title)

    @property
    def changes(self) -> NetworkChanges | None:
        if self.before is None:
            return None
        return NetworkChanges.of(self.result.problem, self.before, self.appraisal)

    @property
    def impact(self) -> Impact:
        return self.assess(Feedback())

    def assess(self, feedback: Feedback) -> Impact:
        """Whom it serves, and how sure its gain is. It is worked out once, and to the end."""
        if not self._impact:
            feedback.stage("Assessing the network")
            problem, own = self.result.problem, FeedbackWithoutCancel(feedback)
            self._impact.append(assess_impact(problem, self.appraisal, self.before, own))
        return self._impact[0]

    @cached_property
    def reach_finder(self) -> ReachFinder:
        before = self.before.score if self.before else None
        return ReachFinder(self.result.problem, self.appraisal.score, before)


def appraise_network(
    result: Result,
    score: Score,
    before: Score | None = None,
    feedback: Feedback | None = None,
    combined: bool = True,
) -> NetworkDetail:
    """`combined` asks for the second scoring too, which is the slow part."""
    appraisal = appraise(result.problem, score, combined, feedback)
    earlier = None if before is None else appraise(result.problem, before, combined, feedback)
    return NetworkDetail(result, appraisal, earlier)


def appraise_start(result: Result, feedback: Feedback) -> Appraisal | None:
    """Today's or the given network. A greedy start is nobody's, and is not compared with."""
    if result.start_kind == "greedy":
        return None
    return appraise(result.problem, result.start, feedback=feedback)


def appraise_beside_start(
    result: Result, score: Score, start: Appraisal | None, feedback: Feedback
) -> NetworkDetail:
    """For showing one network after another: `start`, from `appraise_start`, serves them all."""
    if start is not None and score is result.start:
        return NetworkDetail(result, start, None)
    return NetworkDetail(result, appraise(result.problem, score, feedback=feedback), start)
