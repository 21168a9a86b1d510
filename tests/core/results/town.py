"""Results on the sample town from lines chosen here, so that no test waits for a search."""

from dataclasses import replace
from functools import cache

from transit_designer.core.demand.build import build_demand
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.problem import Problem
from transit_designer.core.model.result import Result
from transit_designer.core.model.settings import Settings
from transit_designer.core.model.stops import Station, Stop, UnusedStop
from transit_designer.core.model.trace import TraceRow
from transit_designer.core.model.vehicle import BATTERY, DIESEL
from transit_designer.core.reading.layers.stops import read_stops
from transit_designer.core.samples.town import sample_town
from transit_designer.core.scoring.appraisal import appraise
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search.editing import make_line
from transit_designer.core.streets.build import build_streets

AWKWARD = (
    "=1+1",
    "<script>alert(1)</script>",
    'O\'Brien, "North"',
    "São João 北站",
    r"$\x$ [% 1+1 %]",
)
FAR_STOP = UnusedStop(Stop("far", "Far Farm", None), "It has no position.")


@cache
def streets():
    inputs, feedback = sample_town(), Feedback()
    stops, _ = read_stops(inputs.stops, inputs.fields, feedback)
    return build_streets(stops, inputs.roads, inputs.fields, Settings(), feedback)


@cache
def town_result(awkward=False):
    """Three networks and today's. If `awkward`, names and ids are long or look like code."""
    inputs, router = sample_town(), streets()
    settings = Settings(vehicles=(DIESEL, BATTERY))
    demand = build_demand(inputs, router.stations, (), settings, Feedback())
    stations = router.stations
    if awkward:
        stations = tuple(
            Station(
                tuple(
                    replace(stop, id=f"praça número {stop.id} do centro", name=AWKWARD[index % 5])
                    for stop in station.stops
                )
            )
            for index, station in enumerate(stations)
        )
    walks = router.walks(settings.walk_m)
    problem = Problem(stations, demand, walks, settings, (FAR_STOP,), inputs.stops.crs)
    ends = _far_apart(router, 12)
    names = [*AWKWARD, "6"] if awkward else "123456"
    lines = [make_line(router, ends[2 * n : 2 * n + 2], 30, name) for n, name in enumerate(names)]
    scorer = Scorer(problem)
    front = [scorer.score(tuple(replace(x, headway_min=h) for x in lines)) for h in (30, 10, 5)]
    today = scorer.score(
        tuple(replace(x, timetable_trips=16, headway_min=60) for x in lines[:4]), True
    )
    trace = tuple(
        TraceRow(n, s.cost, s.cost, s.passenger_hours, 9, 8 - n) for n, s in enumerate(front)
    )
    return Result(
        problem, tuple(front), today, "today", front[1].cost, trace=trace, warnings=AWKWARD[1:2]
    )


@cache
def town_appraisals(awkward=False):
    """The problem, and the appraisals of the middle network and of today's."""
    result = town_result(awkward)
    scores = result.networks[1], result.start
    return result.problem, *(appraise(result.problem, score) for score in scores)


def _far_apart(router, count):
    chosen = [0]
    while len(chosen) <= count:
        others = range(len(router.stations))
        chosen.append(max(others, key=lambda s: min(router.direct_km(c, s) for c in chosen)))
    return chosen[1:]
