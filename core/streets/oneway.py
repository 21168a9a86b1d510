"""Reads a one-way field, in whichever of the usual codings it has."""

from collections.abc import Collection
from enum import Enum

from ..errors import InputError
from ..model.feedback import Feedback


class Flow(Enum):
    """Whether a bus may drive along the line as it was drawn, and against it."""

    BOTH = (True, True)
    FORWARD = (True, False)
    BACKWARD = (False, True)
    CLOSED = (False, False)


REMEDY = (
    "Write yes for one-way as drawn, -1 for one-way against the drawn direction and no for "
    "two-way (or F, T and B), or choose another one-way field."
)
# fmt: off
_CODES = {
    **dict.fromkeys(("yes", "y", "true", "1", "+1", "f", "ft", "forward", "oneway", "one-way",
                     "one way", "in direction"), Flow.FORWARD),
    **dict.fromkeys(("-1", "t", "tf", "reverse", "backward", "in opposite direction"),
                    Flow.BACKWARD),
    **dict.fromkeys(("", "no", "n", "false", "0", "b", "both", "twoway", "two-way", "two way",
                     "both directions", "alternating"), Flow.BOTH),
    **dict.fromkeys(("reversible", "closed"), Flow.CLOSED),
}
# fmt: on


def is_code(value: str) -> bool:
    return value in _CODES


def read_coding(values: Collection[str], where: str, feedback: Feedback) -> dict[str, Flow]:
    """The meaning of each code, given all the lower-case values of the field named by `where`.

    Two letters depend on their company. T and F are "towards" and "from" beside B, but could be
    true and false without it. N is "no", but closes the road in the FT/TF coding.
    """
    codes, found = dict(_CODES), set(values)
    two_way = {value for value in found if codes.get(value) is Flow.BOTH}
    if found & {"t", "f"} and not two_way - {""}:
        if not {"", "f"} <= found:
            raise InputError(
                f"{where} holds T or F but no B, so they could mean true and false, or towards "
                "and from the start of the line.",
                REMEDY,
            )
        feedback.warn(
            f"{where} was read as F for one-way as drawn, T for one-way against the drawn "
            "direction, and blank for two-way."
        )
    if "n" in found and found & {"ft", "tf"}:
        closed = bool(two_way - {"n"})
        codes["n"] = Flow.CLOSED if closed else Flow.BOTH
        meaning = "closed in both directions" if closed else "two-way"
        feedback.warn(f"{where} has N beside FT or TF. Roads marked N were read as {meaning}.")
    return codes
