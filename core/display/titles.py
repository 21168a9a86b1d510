"""What heads a network's pages if the planner has given it no name."""

from ..model.result import Result
from ..model.score import Score


def is_todays(result: Result, score: Score) -> bool:
    return result.start_kind == "today" and score.lines == result.start.lines


def default_title(result: Result, score: Score) -> str:
    title = (
        "Today's bus network" if is_todays(result, score) else "Proposed changes to the bus network"
    )
    return result.problem.vocabulary(
        title if result.start_kind == "today" else "Bus network design"
    )
