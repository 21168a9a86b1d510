"""Draws up the changes that a programme chooses from, as many as there is time for."""

from collections.abc import Callable, Iterator
from itertools import chain, zip_longest

import numpy as np

from ...model.schedule import trips_by_period
from ..edits.routes import Route
from .change import Change, Rejections
from .rerouting import Draft, new_ends, new_stretches
from .retiming import daytime_periods
from .town_plan import TownPlan
from .whole_routes import additions, joins, loops, splits, withdrawals

# A route with fewer of its trips by day than this is there for the early, late or night hours.
_LEAST_DAYTIME_SHARE = 0.5


def drafted_changes(
    plan: TownPlan,
    rejections: Rejections,
    generator: np.random.Generator,
    check: Callable[[], None],
) -> Iterator[Change]:
    """Each different change once. Routes and kinds take turns, so any first few are varied."""
    routes = [route for route in plan.routes if _runs_by_day(plan, route)]
    kinds = (withdrawals, splits, new_ends, new_stretches)
    sources = [kind(plan, route) for kind in kinds for route in routes]

    def shuffled(drafts: Iterator[Draft]) -> Iterator[Draft]:
        listed = list(drafts)
        yield from (listed[index] for index in generator.permutation(len(listed)))

    # New routes have one source between them, which takes a turn for every two of today's routes.
    turns = [shuffled(joins(plan, routes)), shuffled(loops(plan)), *map(shuffled, sources)]
    turns += [shuffled(additions(plan))] * (1 + len(routes) // 2)
    turns = [turns[index] for index in generator.permutation(len(turns))]
    seen = set()
    for draft in filter(None, chain.from_iterable(zip_longest(*turns))):
        check()
        if (change := draft()) is None or rejections.rule_out(change.outline):
            continue
        ways = tuple(run.stations for runs in change.ways.values() for run in runs)
        key = change.outline.routes, ways, change.withdrawn, change.added
        if key not in seen:
            seen.add(key)
            yield change


def _runs_by_day(plan: TownPlan, route: Route) -> bool:
    trips = np.sum([trips_by_period(run, plan.problem.periods) for run in route.runs], axis=0)
    return bool(trips[daytime_periods(plan.standards)].sum() >= _LEAST_DAYTIME_SHARE * trips.sum())
