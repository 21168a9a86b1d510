"""Whether a search had stopped finding quicker networks when its time ran out."""

from ..model.result import Result
from .comparison import baseline

# A search has levelled off if its later part saved less than this share of passenger time.
_LEVEL = 0.002
# With fewer networks tried than this for each station, a search can stall far short of its best.
_LEAST_TRIED_A_STATION = 100


def has_levelled_off(result: Result) -> bool | None:
    """None if it is not known. A search that gained nothing may only have been short."""
    is_start = result.start_kind != "greedy" and baseline(result, result.pick()) is None
    if result.late_gain is None or is_start or _stalled_early(result):
        return None
    return result.late_gain < _LEVEL


def _stalled_early(result: Result) -> bool:
    is_short = result.evaluations < _LEAST_TRIED_A_STATION * len(result.problem.stations)
    return is_short and result.late_gain is not None and result.late_gain < _LEVEL


def levelling_text(result: Result) -> str:
    """Blank if there is nothing to tell."""
    if _stalled_early(result):
        return (
            "The search was too short, for so many stops, to tell whether it had levelled off. "
            "A longer one may save more."
        )
    is_level = has_levelled_off(result)
    if is_level is None:
        return ""
    if is_level:
        return (
            f"The search had levelled off: its later part saved under {_LEVEL:.1%} of passenger "
            "time."
        )
    return (
        f"The search had not levelled off: its later part still saved {result.late_gain:.1%} of "
        "passenger time, so a longer one is likely to save more."
    )
