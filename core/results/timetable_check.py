"""Today's network as the model has it, beside what the feed's own timetable runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..model.line import Line
from ..model.operation import FeedBlocks
from ..model.problem import Problem
from ..model.result import Result
from ..model.schedule import under_way
from ..model.score import Score
from ..model.timetable_totals import RouteSupply, Supply
from ..model.wording import counted, joined
from ..scoring.periods.vehicles import LineWork
from ..timetable.trips import Timetable
from .fields import CHECK_FIELDS, ResultTable
from .routes import paid_lines

# The shares by which the whole network, and one route, may differ and still be said to fit.
NETWORK_TOLERANCE, ROUTE_TOLERANCE = 0.05, 0.10
MEASURES = {
    "trips": "trips",
    "km": "km",
    "hours": "hours in motion",
    "peak": "buses moving at the peak",
}


class Fit(NamedTuple):
    """One route, or all of them. `reason` says what is known of why the two sides differ.

    `judged` are the measures that its misfit goes by. A route's few buses are too coarse for that.
    Both sides are of the part on the map. `whole` is all of the timetable, where that is more.
    """

    route: str
    modelled: Supply
    timetabled: Supply
    reason: str = ""
    whole: Supply | None = None
    judged: tuple[str, ...] = ("trips", "km", "hours")

    def difference(self, measure: str) -> float | None:
        """The model's excess as a share of the timetable's figure; None if that has none."""
        own, given = getattr(self.modelled, measure), getattr(self.timetabled, measure)
        return own / given - 1 if given and own is not None else None

    @property
    def misfit(self) -> float:
        """The largest difference, as a share."""
        return max(abs(self.difference(measure) or 0) for measure in self.judged)


@dataclass(frozen=True)
class TimetableCheck:
    """`routes` has the worst misfits first. The total's km are of the routes that have shapes.

    Both sides' `peak` counts moving buses. `fleet` and `bus_hours` are those of the model's
    blocks, with a layover of `layover_min`, and `feed_blocks` are the feed's own, if it has them.
    """

    description: str
    total: Fit
    routes: tuple[Fit, ...]
    fleet: int
    notes: tuple[str, ...]
    bus_hours: float = 0.0
    layover_min: float | None = None
    feed_blocks: FeedBlocks | None = None

    @property
    def blocks_text(self) -> str:
        """Our blocks beside the feed's."""
        ours = f"{counted(self.fleet, 'bus')} and {counted(self.bus_hours, 'bus-hour')}"
        if self.layover_min is None:
            return f"With layovers, the fleet is {ours}."
        text = f"With layovers of at least {self.layover_min:.3g} min, the trips need {ours}."
        if self.feed_blocks is None:
            return f"{text} The feed has no blocks to compare with."
        buses, hours = self.feed_blocks
        return f"{text} The feed's own blocks take {buses:,} and {hours:,.0f}."

    @property
    def misfits(self) -> list[Fit]:
        return [route for route in self.routes if route.misfit > ROUTE_TOLERANCE]

    @property
    def fits(self) -> bool:
        """Whether the totals agree, and not merely as the errors of most routes cancel."""
        return not self._totals_off() and 2 * len(self.misfits) <= len(self.routes)

    @property
    def verdict(self) -> str:
        """One sentence for a headline."""
        count, routes = len(self.misfits), ""
        timetable = "the timetable on the map" if self.total.whole else "the timetable"
        if count:
            routes = (
                f"{count} of {counted(len(self.routes), 'route')} {'is' if count == 1 else 'are'} "
                f"over {ROUTE_TOLERANCE:.0%} off"
            )
        if self.fits:
            bound = max(math.ceil(self.total.misfit * 1000), 1) / 1000
            checked = [m for m in self.total.judged if self.total.difference(m) is not None]
            return (
                f"Today's network matches {timetable} within {bound:.1%} "
                f"in {joined([MEASURES[m] for m in checked])}{routes and ', though ' + routes}."
            )
        gaps = [
            f"{abs(share):.0%} {'more' if share > 0 else 'fewer'} {MEASURES[measure]}"
            for measure, share in self._totals_off().items()
        ]
        parts = [f"the model has {joined(gaps)}" if gaps else "", routes]
        found = "; ".join(filter(None, parts))
        return f"Today's network differs from {timetable}: {found}."

    def table(self) -> ResultTable:
        """The total, then each route."""
        records = [_record(fit) for fit in (self.total, *self.routes)]
        records[0] |= {"fleet": self.fleet, "bus_hours": self.bus_hours}
        records[0] |= dict(zip(("fleet_feed", "bus_h_feed"), self.feed_blocks or (), strict=False))
        return ResultTable.of("timetable_check", CHECK_FIELDS, records)

    def _totals_off(self) -> dict[str, float]:
        shares = {name: self.total.difference(name) or 0.0 for name in (*self.total.judged, "peak")}
        if abs(self.total.modelled.peak - self.total.timetabled.peak) <= 1:
            del shares["peak"]
        return {name: share for name, share in shares.items() if abs(share) > NETWORK_TOLERANCE}


def check_timetable(problem: Problem, today: Score) -> TimetableCheck | None:
    """The check of today's score, or None where the problem has no timetable to check against."""
    timetable, lines = problem.timetable, paid_lines(today.lines)
    if timetable is None or not timetable.routes or not all(line.scheduled for line in lines):
        return None
    routes = []
    for given in timetable.routes:
        own = _supply(problem, [line for line in lines if line.route_name == given.route])
        fit = Fit(given.route, own, given.supply, whole=given.whole)
        routes.append(fit._replace(reason=_reason(problem, given, fit)))
    shaped = [fit for fit in routes if fit.timetabled.km is not None]
    own_km = sum(fit.modelled.km or 0 for fit in shaped) if shaped else None
    given_km = sum(fit.timetabled.km or 0 for fit in shaped) if shaped else None
    reason = ""
    if len(shaped) < len(routes):
        reason = f"Km are only of the routes with usable shapes: {len(shaped)} of {len(routes)}."
    if not shaped:
        reason = "The feed has no usable shapes, so km are not checked."
    if timetable.whole:
        reason = f"Only the parts on the map are compared. {_in_all(timetable.whole)} {reason}"
    total = Fit(
        "All routes",
        _supply(problem, lines)._replace(km=own_km),
        timetable.total._replace(km=given_km),
        reason.strip(),
        timetable.whole,
    )
    # The km of a few routes do not speak for the network.
    if 2 * sum(fit.timetabled.hours for fit in shaped) < timetable.total.hours:
        total = total._replace(judged=("trips", "hours"))
    routes.sort(key=lambda fit: -round(fit.misfit, 6))
    return TimetableCheck(
        timetable.description,
        total,
        tuple(routes),
        today.fleet,
        timetable.notes,
        sum(service.bus_hours for service in today.services),
        None if problem.earlier_model else problem.layover_s / 60,
        problem.operation.feed_blocks,
    )


def check_result(result: Result) -> TimetableCheck | None:
    """The check of the network that a run started from, if that came from a feed."""
    return check_timetable(result.problem, result.start) if result.start_kind == "today" else None


def _supply(problem: Problem, lines: Sequence[Line]) -> Supply:
    works = [LineWork.of(line, problem) for line in lines]
    timetable = Timetable(lines, problem.settings, problem.operation)
    return Supply(
        trips=sum(work.trips for work in works),
        km=sum(work.km for work in works),
        hours=sum(work.moving_hours for work in works),
        peak=int(under_way(timetable.start, timetable.end).max()),
    )


def _reason(problem: Problem, given: RouteSupply, fit: Fit) -> str:
    def is_off(measure: str) -> bool:
        return abs(fit.difference(measure) or 0) > NETWORK_TOLERANCE

    reasons = []
    if given.whole:
        share = max(1 - given.on_map, 0.01)
        reasons.append(f"Partly off the map ({share:.0%} of its calls). {_in_all(given.whole)}")
    if is_off("km") and not is_off("trips"):
        reasons.append("Its path on the roads is not as long as the feed's shape.")
    if is_off("hours") and problem.settings.running_times != "timetable":
        reasons.append("Running times are not taken from the timetable.")
    if not given.supply.hours:
        reasons.append("The feed gives it no running time, so the model's is an estimate.")
    if given.supply.km is None:
        reasons.append("No shape to check km by.")
    return " ".join(reasons)


def _in_all(whole: Supply) -> str:
    km = "" if whole.km is None else f"{whole.km:,.0f} km"
    parts = [counted(whole.trips, "trip"), km, f"{whole.hours:,.1f} hours in motion"]
    return f"The whole timetable has {joined([part for part in parts if part])}."


def _record(fit: Fit) -> dict[str, Any]:
    record = {"route": fit.route, "misfit": 100 * fit.misfit, "reason": fit.reason}
    for measure in MEASURES:
        record[measure] = getattr(fit.modelled, measure)
        record[f"{measure}_feed"] = getattr(fit.timetabled, measure)
    return record
