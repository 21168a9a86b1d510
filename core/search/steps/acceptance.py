"""What the network after a step must keep to, and what is said if none can."""

from collections.abc import Sequence

from ...errors import InfeasibleError, InputError
from ...model.line import served_stations
from ...model.pair_times import seconds_lost
from ...model.result import within
from ...model.score import Score
from ...model.steps import StepKind
from ...model.wording import listed
from ...scoring.assignment import Assigner
from ...scoring.periods.scorer import flows_of
from ..edits.outlines import RETIME, Rejections
from ..limits.breach import Breach, limits_error
from ..limits.caps import Resources
from ..limits.clear_gains import is_clear_gain
from ..limits.requirements import Requirements
from ..limits.stop_service import buses_at, is_public_bus

# A step must save this share of the passenger time that there is for each of today's routes.
_LEAST_GAIN = 0.03
# Each station that it leaves with no bus asks for this share of a station's time besides, and each
# trip that loses over five minutes for these minutes.
_A_LOST_STATION, _A_LOSING_TRIP_MIN = 0.25, 5
# In serving a new place, the planner wants to know the price, so only these can rule a way out.
_BINDING_IN_SERVING = (
    *("budget_percent", "max_fleet", "max_bus_hours", "max_loss_min", "max_trip_min"),
    *("keep", "direct", "pulse", "only", "max_routes", "line_count", "max_headway_min"),
)


class StepRules:
    """`limit` is what a network may use, and `least_gain` the hours that a step must save."""

    def __init__(self, assigner: Assigner, requirements: Requirements, today: Score) -> None:
        self._assigner, self._requirements, self._today = assigner, requirements, today
        self._problem, self.budget = requirements.problem, requirements.caps.budget or today.cost
        self.limit = requirements.caps.resources(self.budget)
        # Today's budget, or less, buys no more buses or hours than today's, unless a cap allows.
        if self.budget <= today.cost and not requirements.caps.are_set:
            self.limit = Resources(*map(min, self.limit, Resources.used_by(self._problem, today)))
        routes = {line.route_name for line in today.lines if line.role == "regular"}
        self.least_gain = _LEAST_GAIN * today.passenger_hours / max(len(routes), 1)

    def are_kept_by(self, score: Score) -> bool:
        requirements = self._requirements
        return (
            self.limit.covers(Resources.used_by(self._problem, score))
            and requirements.routes.admit(score.lines)
            and not requirements.headways.breaches(score.lines)
            and not requirements.breaches(score, flows_of(self._assigner, score))
        )

    def gains(self, before: Score, after: Score, hours: float | None = None) -> bool:
        """Whether it clearly saves some hours, or else half of a step's least gain."""
        old, new = (flows_of(self._assigner, score) for score in (before, after))
        is_enough = old.passenger_hours - new.passenger_hours >= (hours or self.least_gain / 2)
        return is_enough and is_clear_gain(self._problem, old, new)

    def is_worth_a_step(self, before: Score, after: Score) -> bool:
        """Whether a change of way saves enough to be defended to those who lose by it."""
        problem, new_streets = self._problem, self._requirements.new_streets
        had, has = (served_stations(x.lines, len(problem.stations)) for x in (before, after))
        hours = self.least_gain + max(
            new_streets.hours(after.lines) - new_streets.hours(before.lines), 0
        )
        hours += _A_LOST_STATION * before.passenger_hours * (had & ~has).sum() / had.sum()
        old, new = (flows_of(self._assigner, score).pair_seconds for score in (before, after))
        if old is not None and new is not None:
            losing = problem.timed_pairs.trips[seconds_lost(old, new) > 5 * 60].sum()
            hours += _A_LOSING_TRIP_MIN / 60 * losing
        return self.gains(before, after, hours)

    def breaches_in_serving(self, score: Score) -> list[Breach]:
        breaches = self._requirements.breaches(score, flows_of(self._assigner, score))
        found = [breach for breach in breaches if breach.limit in _BINDING_IN_SERVING]
        if not within(score.cost, most := self._problem.settings.max_cost):
            fault = f"It costs {score.cost:,.0f}, and 'max_cost' is {most:,.0f}."
            found.append(Breach("max_cost", score.cost / (most or 1) - 1, fault, "Raise it."))
        return found

    def check_stations_to_serve(self) -> None:
        """Refuses any outside the area that may change, or if one route calls at them all."""
        problem, wanted = self._problem, set(self._problem.limits.to_serve)
        if outside := wanted - (self._requirements.scope.stations or wanted):
            raise InputError(
                f"{problem.stations[min(outside)].name} is to get a bus, but lies outside the area "
                "that may change.",
                "Draw the area round it too, or clear the area.",
            )
        for line in filter(is_public_bus, self._today.lines):
            if buses_at(problem, [line])[list(wanted)].any(axis=1).all():
                raise InputError(
                    f"Route {line.route_name} calls at {self._names_to_serve()} already.",
                    "To have more buses there, keep the stop with a headway ('keep_stops').",
                )

    def error_in_serving(self, faults: Sequence[Breach]) -> InfeasibleError:
        opening = f"No way was found to bring a bus to {self._names_to_serve()}"
        if faults:
            nearest = {x.limit: x for x in sorted(faults, key=lambda breach: -breach.size)}
            return limits_error(f"{opening} within the limits.", list(nearest.values()))
        return InfeasibleError(
            f"{opening}. No route that may change can get there and back by streets that are open "
            "to it, within the limits on lines and without a step that was rejected.",
            "Let more routes or a larger area change, loosen those limits, or move the stops.",
        )

    def error(self, nearest: Score, kind: StepKind, rejections: Rejections) -> InfeasibleError:
        """A step of this kind could not bring today's routes within the limits."""
        what, other = ("minutes", "improve") if kind == RETIME else ("headways", "design")
        instead = f"or use '{other}', which may change more."
        if not self._requirements.scope.is_whole_network:
            instead = "or let more routes change."
        if kind in rejections.kinds:
            return InfeasibleError(
                f"Today's network is outside the limits, and new {what} were rejected.",
                "Take back that rejection, or loosen the limits. Lock a route to keep its times.",
            )
        opening = f"Every step must keep the limits, and no new {what} were found that do."
        if not within(nearest.cost, self.budget):
            cost_text = self._problem.cost_text
            return InfeasibleError(
                f"{opening} The nearest cost {cost_text(nearest.cost)}, or "
                f"{nearest.cost / self._today.cost:.1%} of today's, and the budget is "
                f"{cost_text(self.budget)}.",
                f"Raise the budget, {instead}",
            )
        if breaches := self._requirements.breaches(nearest, flows_of(self._assigner, nearest)):
            return limits_error(f"{opening} The nearest network falls short.", breaches)
        return InfeasibleError(
            f"{opening} The nearest need more buses or hours than today's, or too long a headway.",
            f"Loosen the limits, {instead}",
        )

    def _names_to_serve(self) -> str:
        return listed(self._problem.stations[x].name for x in self._problem.limits.to_serve)
