"""Taking up an earlier run again, whose layers may have changed since."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.feedback import Feedback, FeedbackWithoutWarnings
from ..model.problem import Problem
from ..model.records import Inputs
from ..model.result import Result
from ..model.router import Router
from ..model.score import Score
from ..model.shapes import bounds_of
from ..model.stops import Stop
from ..scoring.assignment import Assigner
from ..scoring.numpy_engine import NumpyEngine
from ..scoring.scorer import Scorer
from .carrying_over import carry_lines
from .limits import closed_streets
from .preparing import Study, depots_of, read_stations, read_town
from .routers import needs_feed, stops_of
from .solving import evaluate


class CarriedNetwork(NamedTuple):
    """`result` has the baseline, scored on the new data. `text` and `details` say what moved."""

    result: Result
    score: Score
    text: str
    details: tuple[str, ...]


def fingerprint(inputs: Inputs) -> str:
    """A digest of the roads and links, whatever their order, that shows a later change."""
    rows = [repr(row).encode() for row in inputs.links.rows] if inputs.links else []
    for road in inputs.roads.features if inputs.roads else ():
        bounds = () if road.geometry is None else bounds_of(road.geometry)
        rows.append(repr(([round(x, 6) for x in bounds], list(road.attributes.values()))).encode())
    return hashlib.sha256(b"\n".join(sorted(rows))).hexdigest()


def unchanged_router(
    problem: Problem,
    stored_fingerprint: str,
    router: Router | None,
    inputs: Inputs,
    feedback: Feedback,
) -> Router | None:
    """A run's router, built again if it has none; None if its stops, streets or depots differ."""
    quiet = FeedbackWithoutWarnings(feedback)
    on_roads = inputs
    if inputs.closed_streets and inputs.gtfs and inputs.roads is None:
        on_roads = read_stations(inputs, problem.settings, quiet)[1]
    closed, was_closed = closed_streets(on_roads, quiet), problem.limits.closed
    if fingerprint(inputs) != stored_fingerprint or len(closed) != len(was_closed):
        return None
    if not all(map(np.array_equal, closed, was_closed)):
        return None
    if depots_of(inputs, problem, quiet) != problem.depots:
        return None
    if inputs.stops is not None:
        # Reading the stops is quick, and building the streets is not.
        usable, added, unused = stops_of(inputs, quiet)
        places = _places([*usable, *added, *(item.stop for item in unused)])
        if not places <= _all_places(problem):
            return None
        if router is not None:
            return router if _all_places(router) <= places else None
    if not problem.periods and not needs_feed(inputs):
        # On a flat day the feed has no say in new lines, so it need not be there any more.
        inputs = replace(inputs, gtfs=())
    town, _ = read_town(inputs, problem.settings, quiet)
    if [_places(x.stops) for x in town.stations] != [_places(x.stops) for x in problem.stations]:
        return None
    if problem.periods and not inputs.gtfs:
        # With no feed, new lines take their running times from the given ones.
        town = town.with_lines(inputs, quiet)
    return town.router


def carry_network(
    study: Study, earlier: Result, score: Score, same_roads: bool, feedback: Feedback
) -> CarriedNetwork:
    """One network of an earlier run on the study's data, beside the study's own baseline."""
    problem, result = study.problem, evaluate(study, feedback) if study.start else None
    today = result.start.lines if result and result.start_kind == "today" else ()
    if result and score is earlier.start and earlier.start_kind != "greedy":
        text = "The network was read again for the data as it is now."
        return CarriedNetwork(result, result.start, text, ())
    lines, text, details = carry_lines(
        score.lines, earlier.problem, problem, study.router, today, feedback, same_roads
    )
    feedback.stage("Scoring the network")
    scorer = Scorer(problem, Assigner(problem, NumpyEngine(), feedback.check))
    carried = scorer.score(lines, score.timetabled, lenient=True)
    budget = problem.settings.max_cost
    if result and today and earlier.max_cost is not None:
        budget = budget or result.start.cost
    result = result or Result(problem, (carried,), replace(carried), "greedy", evaluations=1)
    text = text or "The network was scored again on the streets as they are now. No line moved."
    result = replace(result, max_cost=budget, warnings=(*feedback.warnings, text, *details))
    return CarriedNetwork(result, carried, text, details)


def _all_places(town: Problem | Router) -> set[tuple[str, tuple[float, ...]]]:
    used = (stop for station in town.stations for stop in station.stops)
    return _places([*used, *(item.stop for item in town.unused_stops)])


def _places(stops: Iterable[Stop]) -> set[tuple[str, tuple[float, ...]]]:
    return {(stop.id, tuple(round(x, 5) for x in stop.point or ())) for stop in stops}
