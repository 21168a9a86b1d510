"""The few best ways to bring a bus to a new place: extend, divert, branch, or a new route."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...model.steps import StepKind
from ...timetable.services import Service
from ..edits.hop_graph import HopGraph
from ..edits.new_places import PlaceReacher
from ..edits.outlines import Outline
from ..edits.way_editor import Ways
from ..edits.way_rules import repeated_calls
from ..services.plans import Plan, Plans
from ..services.prices import HOURS
from ..services.search import ServiceSearch
from ..services.turns import replaced

# The nearest routes and terminals from which the place is tried, and the ways of each kind that
# are measured, those that add least running time first.
_ROUTES, _TERMINALS, _MEASURED = 6, 4, 6
# A pattern with fewer trips a day each way would hardly serve a place, unless there is no other.
_LEAST_TRIPS = 10
# A new route runs this often, and so does each branch of a route, if the settings allow.
_HEADWAY_MIN = 60
# Each stop that a bus passes twice counts as so many changes of a route.
_A_REPEATED_CALL = 5
# The number of the plan of a new route or branch.
NEW = -1


class Option(NamedTuple):
    """Some plans give way to others."""

    outline: Outline
    old: Plans
    new: Plans


class PlaceOptions:
    """For the stations that the planner wants served."""

    def __init__(self, search: ServiceSearch) -> None:
        self._town, self._rounds = town, rounds = search.town, search.rounds
        self._prices = search.pricing.prices_before_paying()
        hops, self._stations = town.planner.hops, town.problem.limits.to_serve
        graph = HopGraph.of_each_kind(hops, town.passengers)[-1]
        self._reacher = reacher = PlaceReacher(hops, graph, town.way_rules, self._stations)
        routes = [x for x in rounds.plans if town.may_reroute[x.route]]
        trips = {x: min(map(len, town.planner.starting_minutes[x.route])) for x in routes}
        routes = [plan for plan in routes if trips[plan] >= _LEAST_TRIPS] or routes
        routes.sort(key=lambda x: min(map(reacher.metres_to, town.planner.stations(x.ways))))
        self._routes = routes[:_ROUTES]

    def of_each_kind(self) -> Iterator[list[Option]]:
        """Each kind's best option for each route, the cheapest first."""
        reacher = self._reacher
        for drafts in (
            self._changed("extend", reacher.extended),
            self._changed("reroute", reacher.diverted),
            self._branches(),
            self._new_routes(),
        ):
            options = sorted(filter(self._is_allowed, {*drafts}), key=self._added_hours)
            nearest = list({x.outline.routes: x for x in reversed(options)}.values())[::-1]
            hours = {x: self._price(x) for x in [*dict.fromkeys([*nearest, *options])][:_MEASURED]}
            best = {x.outline.routes: x for x in sorted(hours, key=hours.__getitem__, reverse=True)}
            yield sorted(best.values(), key=hours.__getitem__)

    def at_best_minutes(self, option: Option) -> Plans:
        """The whole network, with the route that serves the place timed to suit the others."""
        rounds = self._rounds
        plans = replaced(rounds.plans, option.old, option.new)
        turn = rounds.turn(option.new[-1:], self._prices)
        turn = turn._replace(plans=plans, now=rounds.measure(plans), only="minutes")
        better = rounds.outcomes([turn])
        return replaced(plans, better[0].old, better[0].new) if better else plans

    def _changed(
        self, kind: StepKind, change: Callable[[Ways], Iterator[Ways]]
    ) -> Iterator[Option]:
        """A route keeps its trips."""
        for plan in self._routes:
            for ways in change(plan.ways):
                outline = self._town.outline((plan,), ways)._replace(kind=kind)
                yield Option(outline, (plan,), (plan._replace(ways=ways),))

    def _branches(self) -> Iterator[Option]:
        """Every other bus of a route takes the branch."""
        town = self._town
        for plan in (x for x in self._routes if town.may_get_a_service[x.route]):
            services = self._rounds.taker.with_services(plan).services
            has_rare_patterns = any(runs[1:] for runs in town.planner.routes[plan.route].directions)
            if has_rare_patterns or max(max(x.headways) for x in services) > _HEADWAY_MIN:
                continue
            rarer = tuple(x._replace(headways=tuple(2 * h for h in x.headways)) for x in services)
            between = tuple(
                y._replace(minute=y.minute + round(max(x.headways, key=x.headways.count)))
                for x, y in zip(services, rarer, strict=True)
            )
            for ways in self._reacher.branched(plan.ways):
                end = min({town.planner.hops.ends[way[-1]] for way in ways} & {*self._stations})
                trunk = {*town.planner.stations(plan.ways)} & {*town.planner.stations(ways)}
                fork = min(sorted(trunk), key=self._reacher.metres_to)
                outline = Outline("branch", (town.planner.routes[plan.route].name,), (fork, end))
                yield Option(
                    outline, (plan,), (plan._replace(services=rarer), Plan(NEW, ways, between))
                )

    def _new_routes(self) -> Iterator[Option]:
        """From the nearest terminals and the busiest, for the span of the nearest open route."""
        town, rounds = self._town, self._rounds
        ends = [x for x in town.ends if x.arrival not in self._stations]
        if town.scope.routes is not None or not ends:
            return
        ends.sort(key=lambda terminal: self._reacher.metres_to(terminal.arrival))
        busiest = max(ends, key=lambda terminal: town.passengers[terminal.arrival])
        service = Service((1,) * len(town.all_headways), 0, *town.span_for(NEW))
        if self._routes:
            service = rounds.taker.with_services(self._routes[0]).services[0]
        usual = (min(own, key=lambda x: abs(x - _HEADWAY_MIN)) for own in town.all_headways)
        service = service._replace(
            headways=tuple(x and own for x, own in zip(service.headways, usual, strict=True))
        )
        for terminal in [*ends[:_TERMINALS], busiest]:
            for ways in self._reacher.from_terminal(terminal):
                there_min = town.planner.hops.seconds[list(ways[0])].sum() + town.problem.layover_s
                services = service, service.shifted(int(there_min // 60) + 2)
                yield Option(town.outline((), ways), (), (Plan(NEW, ways, services),))

    def _is_allowed(self, option: Option) -> bool:
        town, ways = self._town, option.new[-1].ways
        was = option.old if len(option.new) == 1 else ()
        runs, old = (
            [*map(town.planner.hops.outline, x)] for x in (ways, was[0].ways if was else ())
        )
        return (
            town.scope.keeps_the_outside(runs, old)
            and not town.is_rejected(option.outline)
            and not town.way_rules.parts_the_directions(runs, old)
            and town.allows(ways, None)
            and all(self._rounds.accounts.of(plan).lines for plan in option.new)
        )

    def _price(self, option: Option) -> float:
        """What it takes, and any time that it loses on the whole. Time that it saves is no reason
        for a larger change than is needed."""
        rounds = self._rounds
        hours, uses = rounds.measure(replaced(rounds.plans, option.old, option.new))
        outline = self._town.planner.hops.outline
        old, new = (
            sum(repeated_calls(outline(way)) for x in own for way in x.ways) for own in option[1:]
        )
        doubling_back = _A_REPEATED_CALL * self._town.least_gain * max(new - old, 0)
        return max(hours - rounds.now.hours, 0) + doubling_back + float(self._prices.charge(uses))

    def _added_hours(self, option: Option) -> tuple[float, Option]:
        old, new = (sum(self._rounds.accounts.of(x).uses[HOURS] for x in y) for y in option[1:])
        return new - old, option
