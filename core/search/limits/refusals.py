"""Limits that cannot hold whatever the search finds, which are refused before it starts."""

from collections.abc import Sequence

from ...errors import InfeasibleError, InputError
from ...model.line import Line
from ...model.problem import Problem
from ...model.settings import TODAYS_DEFAULTS
from ...model.wording import listed
from ..line_rules import LineRules
from ..scope import Scope

_NEED_TODAY = ("budget_percent", "max_loss_min", "max_routes")
# A flat day has no peak, so there is nothing wrong in asking to keep its places.
_NEED_ROUTES_OF_TODAY = tuple(name for name in TODAYS_DEFAULTS if name != "keep_peak_places")
_NEED_DEPARTURES = ("max_fleet", "max_bus_hours", "keep_headway_min")


def refuse_on_a_flat_day(problem: Problem) -> None:
    """The flat day has no departures to count, and no shared fleet."""
    settings = problem.settings
    names = [name for name in (*_NEED_DEPARTURES, *_NEED_TODAY) if _is_set(problem, name)]
    names += [name for name in _NEED_ROUTES_OF_TODAY if getattr(settings, name)]
    names += ["only"] * (not Scope.set_by_planner(problem).is_whole_network)
    if names:
        raise InputError(
            f'The preset "{settings.preset}" cannot hold {listed(map(repr, names))}.',
            "Use the preset \"operator\", or clear that and set a budget with 'max_cost'.",
        )
    if any(headway for _, headway in problem.limits.kept):
        raise InputError(
            f'The preset "{settings.preset}" cannot hold a headway at a kept stop.',
            'Use the preset "operator", or keep the stop with no headway.',
        )


def refuse_by_periods(problem: Problem, has_today: bool) -> None:
    is_costed = problem.settings.cost != "length"
    for name in _NEED_TODAY:
        if _is_set(problem, name) and not has_today:
            instead = {"budget_percent": "max_cost", "max_loss_min": "max_trip_min"}.get(name)
            raise InputError(
                f"'{name}' is measured against today's network, and there is none.",
                "Give a feed or a layer of today's lines, or "
                + (f"set '{instead}' instead." if instead else "clear it."),
            )
    if not (Scope.set_by_planner(problem).is_whole_network or (has_today and is_costed)):
        raise InputError(
            "A design that changes only some routes needs today's network, and costs in money. It "
            "takes a table of lines as a proposal, and not as today's.",
            "Give a feed or a layer of today's lines, and set 'cost' to \"fleet\".",
        )
    names = [name for name in _NEED_DEPARTURES if _is_set(problem, name)]
    names += ["keep_headway"] * any(headway for _, headway in problem.limits.kept)
    if names and not is_costed:
        raise InputError(
            f"With cost \"length\" no frequencies are set, so '{names[0]}' cannot hold.",
            "Set 'cost' to \"fleet\", or clear the limit.",
        )


def refuse_locked_on_closed(lines: Sequence[Line], rules: LineRules) -> None:
    """`lines` are those given that do not run today."""
    for line in lines:
        if line.locked and line.role == "regular" and any(map(rules.on_closed_street, line.runs)):
            raise InfeasibleError(
                f"Line {line.name} is locked, but runs on a street that is closed to new lines.",
                "Unlock or reroute the line, or open the street ('closed').",
            )


def _is_set(problem: Problem, name: str) -> bool:
    return getattr(problem.settings, name) is not None
