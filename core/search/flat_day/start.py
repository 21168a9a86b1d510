"""Where a search starts: the first network, and the limits that had to give way for it."""

from dataclasses import replace

from ...model.line import Network
from ...model.settings import Settings
from ...model.wording import listed
from .candidates import Lines, stations_in
from .construction import build_first_network, connect_network
from .context import SearchContext
from .diagnosis import explain_infeasibility, refuse_impossible

_SHAPE_LIMITS = ("line_km", "max_detour", "max_u_turns_per_10km")


def construct_start(context: SearchContext, given: Network) -> tuple[SearchContext, Lines]:
    """The context to search in, which is new if a limit was lifted, and the first network."""
    refuse_impossible(context, given)
    lines = build_first_network(context, given)
    if context.evaluator.uncovered(lines):
        context, lines = _allow_more_terminals(context, given, lines) or (context, lines)
    if context.evaluator.uncovered(lines):
        context, lines = _relax_default_limits(context, given) or (context, lines)
    if len(lines) < context.pool.least_lines:
        raise explain_infeasibility(context, lines)
    return context, lines if context.evaluator.uncovered(lines) else connect_network(context, lines)


def _afresh(context: SearchContext, settings: Settings) -> SearchContext:
    return SearchContext(
        replace(context.problem, settings=settings),
        context.pool.router,
        context.evaluator.assigner,
        context.stopping,
        context.feedback,
        context.tuning,
        context.limits,
    )


def _allow_more_terminals(
    context: SearchContext, given: Network, lines: Lines
) -> tuple[SearchContext, Lines] | None:
    """Let lines end at the stations that no line between today's terminals was found to serve."""
    rules = context.pool.rules
    more = [s for s in stations_in(context.evaluator.uncovered(lines)) if not rules.terminals[s]]
    if rules.ends_setting != "end_at_todays_terminals" or not more:
        return None
    for station in more:
        rules.terminals[station] = True
    names = listed(context.problem.stations[station].name for station in more)
    context.feedback.warn(
        f"No line between today's terminals was found to serve {names}, so a line may end there "
        "though 'end_at_todays_terminals' is on. Check that a bus can turn."
    )
    context = _afresh(context, context.settings)
    return context, build_first_network(context, given)


def _relax_default_limits(
    context: SearchContext, given: Network
) -> tuple[SearchContext, Lines] | None:
    """Lift limits on shape that the planner has not set, if that lets every stop be served."""
    lifted = []
    for _ in _SHAPE_LIMITS:
        for name, _count in context.pool.rejections.most_common():
            if name in _SHAPE_LIMITS and context.settings.is_default(name):
                break
        else:
            return None
        lifted.append(f"'{name}'")
        settings = Settings.from_dict(context.settings.to_dict() | {name: None})
        context = _afresh(context, settings)
        lines = build_first_network(context, given)
        if not context.evaluator.uncovered(lines):
            context.feedback.warn(
                f"No network was found that serves every stop within the default "
                f"{' and '.join(lifted)}, so the search ran without. To enforce a limit, set it."
            )
            return context, lines
        if context.stopping.progress() >= 1:
            break
    return None
