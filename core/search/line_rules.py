"""The user's limits on a single line."""

from collections.abc import Iterator, Sequence
from copy import copy

from ..model.limits import Limits
from ..model.line import Run
from ..model.router import Router
from ..model.settings import Settings
from ..model.street_set import StreetSet

# A line that only leads up to a closed street, or turns off at its end, is not on it.
_CLOSED_TRIM_M = 6.0


class LineRules:
    """Says which limit, if any, a pair of runs breaks.

    A line may end only at `todays_terminals`, if given, and may be no shorter than `stub_km`.
    """

    def __init__(
        self,
        router: Router,
        settings: Settings,
        limits: Limits,
        todays_terminals: frozenset[int] | None = None,
        stub_km: float = 0.0,
    ) -> None:
        self._router, self._settings = router, settings
        self.least_stops, self.most_stops = settings.stops_per_line or (2, 10**9)
        self.terminals = [s.terminal or not settings.use_terminals for s in router.stations]
        self.ends_setting, self._stub_km = "use_terminals", stub_km
        if todays_terminals is not None and all(self.terminals):
            self.ends_setting = "end_at_todays_terminals"
            self.terminals = [index in todays_terminals for index in range(len(self.terminals))]
        for station in limits.terminals:
            self.terminals[station] = True
        self.closed = StreetSet(limits.closed, _CLOSED_TRIM_M) if limits.closed else None

    def with_settings(self, settings: Settings) -> "LineRules":
        """These rules with other limits on shape. The two share their `terminals`."""
        rules = copy(self)
        rules._settings = settings
        return rules

    def on_closed_street(self, run: Run) -> bool:
        return self.closed is not None and any(on for on, _ in self.closed.km_on_and_off(run))

    def broken_limit(self, outward: Run, inward: Run) -> str | None:
        """The name of the first setting that forbids this line."""
        return next(self._broken_limits((outward, inward) if inward.stations else (outward,)), None)

    def allows_change(self, new: Sequence[Run], old: Sequence[Run]) -> bool:
        """Whether a changed line keeps the limits, bar those that it broke and the planner left."""
        broken = set(self._broken_limits(new))
        if broken and old:
            broken -= {
                x
                for x in self._broken_limits(old)
                if x != "closed" and self._settings.is_default(x)
            }
        return not broken

    def keeps_set_limits(self, runs: Sequence[Run]) -> bool:
        """Whether a line breaks none but those limits that the planner has left as they were."""
        return all(
            x != "closed" and self._settings.is_default(x) for x in self._broken_limits(runs)
        )

    def _broken_limits(self, runs: Sequence[Run]) -> Iterator[str]:
        settings, outward = self._settings, runs[0]
        if not (self.terminals[outward.stations[0]] and self.terminals[outward.stations[-1]]):
            yield self.ends_setting
        if outward.length_km < self._stub_km:
            yield "avoid_stubs"
        for run in runs:
            if not self.least_stops <= len(run.stations) <= self.most_stops:
                yield "stops_per_line"
        if settings.line_km:
            least, most = settings.line_km
            if not all(least - 1e-9 <= run.length_km <= most + 1e-9 for run in runs):
                yield "line_km"
        if settings.max_detour:
            for run in runs:
                direct = self._router.direct_km(run.stations[0], run.stations[-1])
                if run.length_km > settings.max_detour * direct + 1e-9:
                    yield "max_detour"
        u_turns, rate = sum(run.u_turns for run in runs), settings.max_u_turns_per_10km
        if u_turns and rate is not None and u_turns > rate * sum(x.length_km for x in runs) / 10:
            yield "max_u_turns_per_10km"
        if any(map(self.on_closed_street, runs)):
            yield "closed"
