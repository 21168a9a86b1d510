"""What each heuristic of the search by headways gains, and where the descent beats the annealer.

Runs are bounded by evaluations, so their figures repeat on the same engine whatever else the
machine does. Processor time is given too, as some heuristics only make an evaluation quicker.
"""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any
from unittest.mock import patch

from ..core.model.feedback import Feedback
from ..core.model.result import Result
from ..core.model.settings import Settings
from ..core.pipeline import Study, design, prepare
from ..core.samples.town import sample_town_today
from ..core.search.flat_day.annealing import annealer, incremental, line_slot, tabu, temperature
from ..core.search.flat_day.descent import crowding, descent, proposals, reshaping
from . import instances
from .bench import Bench, heading, row, spread

_Switch = AbstractContextManager[Any]

_ANNEALER: dict[str, _Switch] = {
    "nothing": nullcontext(),
    "exchanges between lines": patch.object(annealer, "exchange_segments", lambda *_: None),
    "the tabu memory": patch.object(tabu, "_TRUST", 0),
    "reheating": patch.object(temperature, "_FIRST_REHEAT", 0),
    "returning to the best": patch.object(annealer, "_REVERSAL_TEMPERATURES", 1e12),
    "retiming many lines": patch.object(annealer, "_RETIME_SHARE", 0),
    "pruning lines": patch.object(annealer, "_PRUNE_SHARE", 0),
    "estimated loads": patch.object(incremental.IncrementalEvaluator, "peak_load", lambda *_: 0.0),
    "new lines for badly served trips": patch.object(line_slot, "_TRIPS_COMPARED", 1),
}
_DESCENT: dict[str, _Switch] = {
    "nothing": nullcontext(),
    "splicing": patch.object(reshaping, "_REDRAW_CHANCE", 1),
    "drawing lines anew": patch.object(reshaping, "_REDRAW_CHANCE", 0),
    "swapping ends": patch.object(proposals, "_EXCHANGE_SHARE", 0),
    "splitting lines": patch.object(reshaping.Reshaper, "split", lambda *_: None),
    "adding lines": patch.object(proposals, "_ADD_SHARE", 0),
    "the loads of rivals": patch.object(crowding, "_DISPLACED_SHARE", 0),
    "noise": patch.object(descent, "_TEMPERATURE", 0),
    "the estimated first weight": patch.object(descent._Descent, "_opening_weight", lambda *_: 0.2),
    "checking halves": patch.object(descent, "_HALVINGS", 0),
}
_METHODS: dict[str, _Switch] = {
    "the descent": patch.object(descent, "_LEAST_STATIONS", 10**9),
    "the annealer": patch.object(descent, "_LEAST_STATIONS", 1),
}
# Passenger time is taken to fall by about this per cent for each 1% of cost.
_ELASTICITY = 0.3


def heuristics(bench: Bench) -> None:
    """Towns are searched on the flat day, for the quickest network within today's cost."""
    links = dict.fromkeys(("mumford1", "mumford3") if bench.data else bench.names, 40_000)
    cities = {"newport+feed": 8_000, "las-palmas+feed": 12_000} if bench.data else {}
    _table(bench, "The annealer", _ANNEALER, {"sample": 6_000, **links})
    _table(bench, "The descent", _DESCENT, cities)
    _table(bench, "The two methods in towns", _METHODS, {"sample": 6_000, **cities})


def _table(bench: Bench, title: str, switches: dict[str, _Switch], runs: dict[str, int]) -> None:
    """`runs` has the evaluations for each instance."""
    if not (names := bench.chosen(list(runs))):
        return
    studies = [_prepared(bench, name, max(1, round(runs[name] * bench.share))) for name in names]
    heading(f"{title}: minutes a trip, and processor time", "Without", *names)
    for label, switch in switches.items():
        with switch:
            row(label, *(_cell(study, bench.seeds) for study in studies))


def _prepared(bench: Bench, name: str, evaluations: int) -> Study:
    is_sample = name == "sample"
    case = (
        instances.Instance(sample_town_today()) if is_sample else instances.load(name, bench.data)
    )
    effort = {"objective": "time", "evaluations": evaluations, "threads": 1}
    settings = Settings.from_dict({"preset": "city"} | case.settings | effort)
    return prepare(case.inputs, settings, Feedback())


def _cell(study: Study, seeds: Sequence[int]) -> str:
    began, minutes = time.process_time(), []
    for seed in seeds:
        problem = replace(study.problem, settings=replace(study.problem.settings, seed=seed))
        minutes.append(_minutes_a_trip(design(replace(study, problem=problem), Feedback())))
    return f"{spread(minutes, 2)}, {(time.process_time() - began) / len(seeds):.1f} s"


def _minutes_a_trip(result: Result) -> float:
    """Of the pick. If that is over the budget, it is charged for the cut that it would need."""
    pick = result.networks[result.pick("fastest_within_budget")]
    hours = pick.combined_passenger_hours or pick.passenger_hours
    over_budget = max(pick.cost / (result.max_cost or pick.cost), 1.0)
    return float(60 * hours / result.problem.trips * over_budget**_ELASTICITY)
