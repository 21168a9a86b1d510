"""The steps that change no route's way: better minutes, and new headways."""

import numpy as np

from ...model.line import Network
from ...model.score import Score
from ...model.steps import Step
from ...model.wording import listed
from ...scoring.assignment import Assigner
from ...scoring.periods.passengers import DestinationSample, assign_day
from ...scoring.periods.scorer import estimated_flows
from ...scoring.scorer import Scorer
from ..day.finisher import LOSS_ROUNDS, REPAIR_ROUNDS, ROUNDS, SAMPLE_SIZE
from ..day.standards import Resources, Standards
from ..layouts.frequencies import FrequencySetter
from ..layouts.gaps import without_gaps
from .change import HEADWAYS, RETIME
from .retiming import with_ends_of

# A route whose day's trips change by less than this share has them moved between periods.
_NOTICED_SHARE = 0.05


def by_headways(
    assigner: Assigner, standards: Standards, start: Score, limit: Resources, clock_face: bool
) -> Score:
    """The best headways by an estimate that knows no minutes.

    If they break a limit, no rounds of repair could mend it.
    """
    problem = assigner.problem
    generator = np.random.default_rng(problem.settings.seed)
    given = without_gaps(start.lines, standards)
    given = tuple(x if x in start.lines else standards.printable(x) for x in given)
    setter = FrequencySetter(given, standards, clock_face)
    flows = (
        estimated_flows(assigner, start) if given == start.lines else assign_day(assigner, given)
    )
    is_exact, score = True, start
    for attempt in range(ROUNDS + max(REPAIR_ROUNDS, LOSS_ROUNDS)):
        lines = setter.retime(flows, limit, is_exact)
        if not (problem.by_clock and clock_face):
            lines = tuple(with_ends_of(*x, problem) for x in zip(start.lines, lines, strict=True))
        if attempt + 1 < ROUNDS:
            sample = DestinationSample.drawn(problem, SAMPLE_SIZE, generator)
            flows, is_exact = assign_day(assigner, lines, sample), sample is None
            continue
        if lines == score.lines and score is not start:
            break
        score = Scorer(problem, assigner).score(lines, lenient=True)
        flows, is_exact = estimated_flows(assigner, score), True
        if standards.losses and standards.losses.breaches(score.flows or flows):
            setter.loss_floors.tighten(flows)
        elif not standards.is_overloaded(score) and limit.covers(Resources.used_by(problem, score)):
            break
    return score


def retime_step(before: Network, after: Network) -> Step:
    """Says how far each route moves, the furthest first."""
    moves: dict[str, set[int]] = {}
    for old, new in zip(before, after, strict=True):
        for was, now in zip(old.runs, new.runs, strict=True):
            later = np.median(np.subtract(now.departures, was.departures))
            moves.setdefault(new.route_name, set()).add(round(later / 60))
    routes = sorted((x for x in moves if any(moves[x])), key=lambda x: -max(map(abs, moves[x])))
    clauses = "; ".join(f"{route} {_moved(moves[route])}" for route in routes)
    sentence = f"Change only the minutes at which buses leave: {clauses}."
    return Step(RETIME, RETIME, sentence, retimed=tuple(routes))


def headways_step(before: Network, after: Network) -> Step:
    """Names the routes, those whose trips change most first."""
    trips: dict[str, list[int]] = {}
    retimed = {line.route_name for line in {*before} ^ {*after}}
    for side, lines in enumerate((before, after)):
        for line in (line for line in lines if line.route_name in retimed):
            own = sum(len(run.departures) for run in line.runs)
            trips.setdefault(line.route_name, [0, 0])[side] += own
    routes = sorted(trips, key=lambda route: -abs(trips[route][1] - trips[route][0]))
    growth = {route: trips[route][1] / trips[route][0] - 1 for route in routes}
    groups = {
        "more buses on {}": [x for x in routes if growth[x] >= _NOTICED_SHARE],
        "fewer buses on {}": [x for x in routes if growth[x] <= -_NOTICED_SHARE],
        "about as many, at other times, on {}": [
            x for x in routes if abs(growth[x]) < _NOTICED_SHARE
        ],
    }
    clauses = "; ".join(words.format(listed(names)) for words, names in groups.items() if names)
    sentence = f"Change only headways: {clauses}."
    if dropped := sorted({x.route_name for x in before if x.name not in {y.name for y in after}}):
        sentence += f" The rare patterns of {listed(dropped)} give way to the main one."
    return Step(HEADWAYS, HEADWAYS, sentence, retimed=tuple(routes))


def _moved(minutes: set[int]) -> str:
    words = [f"{abs(x)} min {'later' if x > 0 else 'earlier'}" for x in sorted(minutes) if x]
    if len(minutes) == 1:
        return words[0]
    return f"{words[0]} one way" + (f" and {words[1]} the other" if words[1:] else "")
