"""What a run's figures rest on besides its timetable. An exported feed carries it."""

import zlib
from collections.abc import Mapping
from typing import NamedTuple

from .line import Role
from .problem import Problem
from .score import Score
from .specs import specs
from .week import WEEKDAY

_SCORING_GROUPS = ("service", "fleet", "passengers", "streets")


class DesignBasis(NamedTuple):
    """`periods` are each a name, a start, an end and a share of the trips, on that `kind` of day.

    `interchanges` are the ids of their stations. `trip_min` is 0 if the run had no demand.
    """

    kind: int
    periods: tuple[tuple[str, int, int, float], ...]
    layover_s: float | None
    roles: Mapping[str, Role]
    interchanges: tuple[tuple[str, ...], ...]
    digests: Mapping[str, int]
    cost: float
    trip_min: float

    @classmethod
    def of(cls, problem: Problem, score: Score) -> "DesignBasis":
        operation = problem.operation
        return cls(
            kind=problem.week.days[0].kind if problem.week else WEEKDAY,
            periods=tuple((x.name, x.start, x.end, x.trip_share) for x in problem.periods),
            layover_s=operation.layover_s,
            roles={line.route_name: line.role for line in score.lines},
            interchanges=tuple(
                tuple(problem.stations[bay].id for bay in bays) for bays in operation.interchanges
            ),
            digests=_digests(problem),
            cost=score.cost,
            trip_min=60 * score.passenger_hours / (problem.trips or 1),
        )

    def text_beside(self, problem: Problem) -> str:
        """Whether a run that reads the export as today will give its figures, and if not, why."""
        text = (
            "The feed is an export of Transit Designer, whose periods, layover and roles it keeps."
        )
        if not self.trip_min:
            return text
        cost = problem.cost_text(self.cost)
        text += f" It cost {cost}, with a mean trip of {self.trip_min:.2f} minutes."
        other = [x for x, own in _digests(problem).items() if own != self.digests.get(x)]
        if other:
            text += (
                f" The figures here differ from those, as this run has other {' and '.join(other)}."
            )
        if "demand" in other and problem.demand.estimated:
            text += " An estimate from a feed's departures or stops changes with the feed."
        return text


def _digests(problem: Problem) -> dict[str, int]:
    """A checksum of each input that a feed does not hold, by its name in a message."""
    settings, trips = problem.settings, problem.demand.trips
    ids, stored = [station.id for station in problem.stations], settings.to_dict()
    ends = zip(ids, trips.sum(axis=0).tolist(), trips.sum(axis=1).tolist(), strict=True)
    inputs = {
        "stops": sorted(ids),
        "demand": sorted(f"{key} {a:.4g} {b:.4g}" for key, a, b in ends if a or b),
        "settings": [
            stored[x]
            for x, own in specs(settings).items()
            if own.group in _SCORING_GROUPS and x != "currency"
        ],
    }
    return {name: zlib.crc32(ascii(value).encode()) for name, value in inputs.items()}
