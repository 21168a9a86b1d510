"""What an export of ours records of its run, since a timetable alone does not show it."""

import json

from ...errors import InputError
from ...model.design_basis import DesignBasis
from ...model.feedback import Feedback
from ...model.line import ROLES
from ...model.periods import PeriodSetting, clock_text, period_spans
from .files import BASIS_FILE, FeedFiles


def read_basis(files: FeedFiles, feedback: Feedback) -> DesignBasis | None:
    if BASIS_FILE not in files.names:
        return None
    try:
        stored = json.loads(files.content(BASIS_FILE))
        periods = tuple((str(a), int(b), int(c), float(d)) for a, b, c, d in stored["periods"])
        period_spans([PeriodSetting(x, clock_text(a), clock_text(b), s) for x, a, b, s in periods])
        layover_s = stored["layover_s"]
        basis = DesignBasis(
            kind=int(stored["kind"]),
            periods=periods,
            layover_s=None if layover_s is None else float(layover_s),
            roles={str(x): ROLES[ROLES.index(role)] for x, role in stored["roles"].items()},
            interchanges=tuple(tuple(map(str, bays)) for bays in stored["interchanges"]),
            digests={str(key): int(value) for key, value in stored["digests"].items()},
            cost=float(stored["cost"]),
            trip_min=float(stored["trip_min"]),
        )
        if (
            abs(sum(share for *_, share in periods) - 1) < 0.01
            and 0 <= (basis.layover_s or 0) < 1e5
        ):
            return basis
    except (InputError, ValueError, LookupError, TypeError, AttributeError, OverflowError):
        pass
    feedback.warn(f"{BASIS_FILE} in {files.source} is damaged, and was not used.")
    return None
