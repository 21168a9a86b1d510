"""From inputs to a study: the stations, the demand and the starting network, all checked."""

import hashlib
import logging
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..demand.build import build_demand
from ..demand.by_period import with_trips_by_period
from ..demand.developments import with_developments
from ..demand.service import service_of
from ..demand.trip_table.vocabulary import ESTIMATED
from ..errors import InputError
from ..model.feedback import Feedback, FeedbackWithoutWarnings
from ..model.line import Network
from ..model.problem import Demand, Problem
from ..model.records import Inputs, Layer, Table
from ..model.result import StartKind
from ..model.router import Router
from ..model.settings import Settings
from ..model.stops import Depot
from ..model.vehicle import missing_driver_costs
from ..reading.gtfs.feed import Feed
from ..reading.gtfs.feed_reader import read_feeds
from ..reading.layers.depots import read_depots
from ..reading.tables.cells import as_flag, as_text
from ..reading.tables.columns import find_field, find_header
from ..scoring.access.zone_counts import read_zones
from ..scoring.periods.vehicles import out_of_range
from ..today.line_names import with_unique_names
from .carrying_over import carry_lines
from .counting import NO_DEMAND, with_counted_demand
from .limits import read_limits
from .reuse import NO_REUSE, Reuse
from .routers import build_router, completed_by_feed, needs_feed
from .scope import with_scope
from .todays_week import read_week
from .town import Town, build_town

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Study:
    """A town ready to search, with the network to start from or to evaluate, if there is one.

    A `proposal` is evaluated or searched from in place of the start, and compared with it.
    `earlier` are networks of other runs, whose names a line keeps if it is found again.
    `fingerprint` is that of the roads, where the door keeps one. `reuse` may hold the start's
    score from an earlier run.
    """

    problem: Problem
    router: Router
    start: Network | None = None
    start_kind: StartKind = "greedy"
    proposal: Network = ()
    earlier: tuple[tuple[Problem, Network], ...] = ()
    fingerprint: str = ""
    reuse: Reuse = NO_REUSE

    def digest(self) -> str:
        """The same for two studies whose networks, under the same settings, score and bind alike.

        Figures are rounded, so that their last bits, which vary between machines, play no part.
        """
        problem, limits = self.problem, self.problem.limits
        places, operation = np.arange(len(problem.stations), dtype=float), problem.operation
        matrices = (problem.demand.trips, *problem.demand.by_period)
        runs = [run for line in self.start or () for run in line.runs]
        figures = [
            *(weights @ trips for trips in matrices for weights in (places, places**2)),
            *(trips @ places for trips in matrices),
            sorted(self.router.graph.edges(data="length_km")),
            [(period.minutes, period.trip_share) for period in problem.periods],
            *((*x.stations, *x.km, *x.seconds, *x.departures, *x.time_factors) for x in runs),
            *problem.walks,
            *limits.closed,
            *(depot.point for depot in problem.depots),
            *(times for run in operation.runs for times in (run.arrivals, run.departures)),
        ]
        facts = (
            self.fingerprint,
            [[(stop.id, stop.terminal) for stop in station.stops] for station in problem.stations],
            [(x.name, x.role, x.locked, x.headway_min, x.vehicle) for x in self.start or ()],
            sorted(limits.kept),
            [sorted(end) for pair in limits.direct for end in pair],
            sorted(limits.terminals),
        )
        digest = hashlib.sha256(ascii(facts).encode())
        if any(timed := (sorted(limits.pulses), sorted(limits.released_pulses))):
            digest.update(ascii(timed).encode())
        if any(scope := [sorted(x or ()) for x in (limits.only_routes, limits.only_stations)]):
            digest.update(ascii(scope).encode())
        if operation.runs:
            rules = operation.stay_aboard, operation.get_off, operation.transfer_rules
            digest.update(ascii((operation.links, rules)).encode())
        for values in figures:
            digest.update(np.asarray(values, dtype="<f4").tobytes())
        return digest.hexdigest()


def prepare(
    inputs: Inputs, settings: Settings, feedback: Feedback, reuse: Reuse = NO_REUSE
) -> Study:
    """Read and check all the input, bar what `reuse` holds from an earlier run."""
    for warning in missing_driver_costs(settings.vehicles if settings.cost == "fleet" else ()):
        feedback.warn(warning)
    town, inputs = read_town(inputs, settings, feedback, reuse, with_week=True)
    town = reuse.get("lines", partial(_with_lines, town), inputs, settings, feedback, town.parts)
    town = replace(town, settings=settings)
    feedback.stage("Working out the demand")
    with_demand = partial(_with_demand, town)
    problem = reuse.get("demand", with_demand, inputs, settings, feedback, town.parts)
    develop = partial(_with_developments, problem)
    problem = reuse.get("developments", develop, inputs, settings, feedback, [problem])
    problem = replace(problem, settings=settings)
    problem = replace(problem, limits=read_limits(inputs, town, feedback))
    problem = replace(problem, zones=read_zones(inputs, town.stations, settings, feedback))
    if problem.periods and not problem.by_clock:
        feedback.warn(
            "The lines promise only headways, with no exact times, so passengers are timed by "
            "headways, and each route has its own buses. Timed connections, staying aboard and "
            "transfers.txt play no part."
        )
    if town.basis:
        feedback.warn(town.basis.text_beside(problem))
    given = town.given
    if inputs.carry_over:
        if not given:
            raise InputError("There are no lines to carry over.", "Give an earlier design's lines.")
        carried = carry_lines(given, None, problem, town.router, town.today, feedback)
        carried.warn(feedback)
        given = carried.lines
    logger.info(
        "Prepared %d stations, %.0f trips a day and %d given lines",
        len(problem.stations),
        problem.trips,
        len(town.today) + len(given),
    )
    locked = () if town.today and given else (*inputs.locked, *_coaches(town, problem))
    today = _locked(town.today or given, locked)
    problem = replace(problem, limits=with_scope(problem.limits, inputs, today, problem.stations))
    if town.today and given:
        proposal = _locked(beside_fixed_lines(given, town.today), inputs.locked)
        return Study(problem, town.router, town.today, "today", proposal, reuse=reuse)
    if not today:
        return Study(problem, town.router)
    is_today = bool(town.today) or (isinstance(inputs.lines, Layer) and not inputs.carry_over)
    return Study(problem, town.router, today, "today" if is_today else "given", reuse=reuse)


def problem_with_demand(town: Town, inputs: Inputs, feedback: Feedback) -> Problem:
    """Counts are taken to be those of the feed's network, else of the given lines."""
    problem = town.problem(NO_DEMAND, inputs.stops.crs if inputs.stops else "")
    problem = replace(problem, depots=depots_of(inputs, problem, feedback))
    service = None
    if estimates_from_service(inputs):
        service = service_of(town.today, len(town.stations), town.settings)
    if inputs.has_counts:
        lines = town.today or town.given
        problem = with_counted_demand(problem, lines, town.feed_keys, inputs, feedback, service)
    else:
        demand = build_demand(
            inputs, town.stations, town.unused_stops, town.settings, feedback, service
        )
        problem = with_trips_by_period(replace(problem, demand=demand), feedback)
    if problem.demand.estimated:
        return problem
    return replace(problem, demand=_marked_if_estimate(problem.demand, inputs.demand, feedback))


def depots_of(inputs: Inputs, problem: Problem, feedback: Feedback) -> tuple[Depot, ...]:
    if inputs.depots is None:
        return ()
    if not (problem.periods and problem.operation.by_clock):
        feedback.warn("The depots play no part: blocks need a timetable with exact times.")
        return ()
    return read_depots(inputs.depots, problem.stations, inputs.roads, feedback)


def read_town(
    inputs: Inputs,
    settings: Settings,
    feedback: Feedback,
    reuse: Reuse = NO_REUSE,
    with_week: bool = False,
) -> tuple[Town, Inputs]:
    """The town, and the inputs with the feed's stops and streets if they had none."""
    feed = reuse.get("feed", _read_feed, inputs, settings, feedback) if inputs.gtfs else None
    if feed:
        inputs = completed_by_feed(inputs, feed, settings, feedback, reuse)
    router = reuse.get("router", build_router, inputs, settings, feedback)

    def build(_: Inputs, settings: Settings, feedback: Feedback) -> Town:
        town = build_town(feed, router, settings, feedback)
        return replace(town, week=read_week(feed, town, feedback)) if feed and with_week else town

    town = reuse.get("today", build, inputs, settings, feedback, (feed, router), with_week)
    return replace(town, settings=settings), inputs


def read_stations(inputs: Inputs, settings: Settings, feedback: Feedback) -> tuple[Town, Inputs]:
    """As `read_town`, for its stations alone: a feed's lines are read only if it has rail."""
    quiet = FeedbackWithoutWarnings(feedback)
    feed = None
    if inputs.gtfs and (needs_feed(inputs) or settings.by_periods):
        feed = _read_feed(inputs, settings, feedback if needs_feed(inputs) else quiet)
        inputs = completed_by_feed(inputs, feed, settings, feedback)
    rail = feed if feed and feed.other_patterns and settings.by_periods else None
    return build_town(rail, build_router(inputs, settings, feedback), settings, quiet), inputs


def estimates_from_service(inputs: Inputs) -> bool:
    """Whether today's buses stand in for what is not known of the demand."""
    has_no_roads = inputs.links is None and (inputs.roads is None or inputs.roads.from_feed)
    return inputs.demand is None and (has_no_roads or inputs.estimate_from_service)


def _read_feed(inputs: Inputs, _: Settings, feedback: Feedback) -> Feed:
    return read_feeds(inputs.gtfs, inputs.day, feedback)


def _with_lines(town: Town, inputs: Inputs, settings: Settings, feedback: Feedback) -> Town:
    return replace(town, settings=settings).with_lines(inputs, feedback)


def _with_demand(town: Town, inputs: Inputs, settings: Settings, feedback: Feedback) -> Problem:
    return problem_with_demand(replace(town, settings=settings), inputs, feedback)


def _with_developments(
    problem: Problem, inputs: Inputs, settings: Settings, feedback: Feedback
) -> Problem:
    return with_developments(replace(problem, settings=settings), inputs, feedback)


def beside_fixed_lines(proposal: Network, today: Network) -> Network:
    """A proposal with today's background and set-aside routes, which are the same on both sides.

    Where it lists such a route itself, its own version counts, unless that is background too.
    """
    own = tuple(line for line in proposal if line.role != "background")
    routes = {line.route_name for line in own}
    fixed = [x for x in today if x.role != "regular" and x.route_name not in routes]
    routes = {line.route_name for line in fixed}
    more = [x for x in proposal if x.role == "background" and x.route_name not in routes]
    return with_unique_names([*own, *more, *fixed])


def _marked_if_estimate(demand: Demand, table: Table | None, feedback: Feedback) -> Demand:
    """The demand, marked as estimated if its table says so, as that of `estimate_demand` does."""
    header = None if table is None else find_header(table, [ESTIMATED])
    if table is None or header is None:
        return demand
    names = [as_text(cell) for cell in table.rows[header]]
    column = names.index(find_field(names, [ESTIMATED]) or "")
    cells = {as_text(row[column]) for row in table.rows[header + 1 :] if len(row) > column}
    flags = set(map(as_flag, cells))
    # A column of other numbers than 0 and 1 is no mark.
    if True not in flags or None in flags:
        return demand
    feedback.warn("The demand is an estimate, not a count.")
    description = f"Estimated with a gravity model, and read from '{table.source}'."
    return replace(demand, estimated=True, description=description)


def _coaches(town: Town, problem: Problem) -> list[str]:
    """The feed's routes that are too long for the usual bus, which a search leaves as they are."""
    if not (problem.periods and problem.settings.is_default("vehicles")):
        return []
    return [line.route_name for line in out_of_range(problem, town.today)]


def _locked(lines: Network, names: tuple[str, ...]) -> Network:
    """A route's name locks all its patterns."""
    known = [name for line in lines for name in (line.route_name, line.name)]
    for name in names:
        if name not in known:
            routes = ", ".join(dict.fromkeys(line.route_name for line in lines))
            raise InputError(
                f"There is no line '{name}' to lock.",
                f"Choose among {routes}." if known else "Give the lines or a feed too.",
            )
    return tuple(
        replace(line, locked=True) if {line.name, line.route_name} & set(names) else line
        for line in lines
    )
