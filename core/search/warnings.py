"""What the planner is told about the outcome of a search over a day of periods."""

from collections.abc import Collection, Iterator

from ..model.result import within
from ..model.score import DayFlows
from ..model.wording import listed
from ..timetable.empty_runs import station_metres
from ..timetable.interchanges import timed_interchanges
from ..timetable.trips import Timetable
from .limits.requirements import Requirements

# The share of passenger time from which a gain that a default has ruled out is mentioned.
_WORTH_TELLING = 0.02
# A place where buses meet is worth naming if it has this share of all changes of bus.
_USED = 0.04

# The defaults from today's network, which give way to the planner's own limits: what each keeps,
# and how to do without it.
DEFAULTS = {
    "keep_busy_stops": ("the service at today's busy stops", "Turn off 'keep_busy_stops'"),
    "keep_peak_places": ("today's places at the peaks", "Turn off 'keep_peak_places'"),
    "release_pulse": ("today's timed interchanges", "Release those interchanges"),
}
UNCLEAR_GAIN = (
    "A network was found that is {:.1%} quicker, but the demand is only estimated, and so small a "
    "gain may not be real. It is not recommended."
)


def gave_way(defaults: Collection[str]) -> Iterator[str]:
    for name in sorted(defaults):
        outcome = "some gave way" if name == "release_pulse" else f"'{name}' gave way"
        kept = DEFAULTS[name][0]
        yield f"No network was found that keeps both your limits and {kept}, so {outcome}."


def ruled_out(defaults: Collection[str], hours: float, kept_hours: float) -> Iterator[str]:
    """Of a network with these `hours`, whose only faults are against some defaults."""
    if 0 < hours < (1 - _WORTH_TELLING) * kept_hours:
        kept, remedies = zip(*(DEFAULTS[name] for name in sorted(defaults)), strict=True)
        yield (
            f"A network that is {1 - hours / kept_hours:.0%} quicker was ruled out only because it "
            f"does not keep {listed(kept)}. {'. '.join(remedies)} to allow that."
        )


def new_pulses(requirements: Requirements, flows: DayFlows) -> Iterator[str]:
    """Names the places where a design's buses are timed to meet, and today's are not."""
    problem, lines = requirements.problem, flows.lines
    if not problem.by_clock:
        return
    operation, known = problem.operation, {x for bays in requirements.pulses.bays for x in bays}
    known.update(*operation.interchanges)
    timetable = Timetable(lines, problem.settings, operation)
    names = {line.route_name for line in lines}
    through = [x for x in operation.through_routes if x[0] in names and x[1] in names]
    found = timed_interchanges(timetable, station_metres(problem.stations), through)
    found = tuple(
        x for x in found if flows.transfers[list(x)].sum() > _USED * flows.transfers.sum()
    )
    if new := [problem.stations[bays[0]].name for bays in found if known.isdisjoint(bays)]:
        yield (
            f"The recommended network has buses that are timed to meet at {listed(new)}. Mark such "
            "a place as a timed interchange to keep it in later runs."
        )


def raised_budget(requirements: Requirements) -> Iterator[str]:
    today, budget, settings = (
        requirements.today,
        requirements.caps.budget,
        requirements.problem.settings,
    )
    is_unset = not (settings.max_cost or settings.budget_percent)
    if today and budget and is_unset and not within(budget, today.cost):
        yield (
            f"The cap allows more than runs today, so the budget was raised in step, to "
            f"{budget / today.cost:.0%} of today's. Set 'budget_percent' for another."
        )
