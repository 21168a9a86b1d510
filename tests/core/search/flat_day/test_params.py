import math
import re
from dataclasses import FrozenInstanceError, fields, is_dataclass, replace
from pathlib import Path

import pytest

from transit_designer.core import search
from transit_designer.core.model.settings import Settings
from transit_designer.core.search.flat_day.annealing.params import (
    AnnealerParams,
    LineSearchParams,
    PhaseParams,
    TabuParams,
)
from transit_designer.core.search.flat_day.moves.params import PathMoveParams
from transit_designer.core.search.flat_day.params import (
    FLEET_COST_PARAMS,
    LENGTH_COST_PARAMS,
    SearchParams,
    default_params,
)
from transit_designer.tests.core.search.flat_day.searching import grid_problem, solve_with

NO_WEIGHTS = {item.name: 0 for item in fields(PathMoveParams) if item.name.endswith("_weight")}


@pytest.mark.parametrize(
    ("kind", "values", "words"),
    [
        (TabuParams, {"trust": 1.5}, "TabuParams: trust must be a number from 0 to 1, not 1.5"),
        (TabuParams, {"trust": math.nan}, "trust"),
        (TabuParams, {"trust": "much"}, "trust"),
        (TabuParams, {"capacity": 2.5}, "capacity must be a whole number"),
        (PhaseParams, {"polish_share": 0}, "polish_share"),
        (PhaseParams, {"cheap_trade_offs": (1, -1)}, "cheap_trade_offs"),
        (PhaseParams, {"cheap_trade_offs": [1]}, "tuple"),
        (PhaseParams, {"sweep_to_cost_alone": 1}, "must be a bool"),
        (LineSearchParams, {"least_steps": 200}, "least_steps must not pass most_steps"),
        (AnnealerParams, {"retime_share": 0.45}, "add up to at most"),
        (PathMoveParams, NO_WEIGHTS, "weight above 0"),
        (SearchParams, {"tabu": PhaseParams()}, "tabu must be a TabuParams"),
    ],
)
def test_a_bad_value_is_refused_by_name(kind, values, words):
    with pytest.raises(ValueError, match=words):
        kind(**values)


def test_the_shared_defaults_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        FLEET_COST_PARAMS.tabu.trust = 1


def test_the_setting_cost_chooses_the_set():
    assert default_params(Settings(cost="fleet")) is FLEET_COST_PARAMS
    assert default_params(Settings(cost="length")) is LENGTH_COST_PARAMS


def test_solve_follows_the_parameters_that_it_is_given():
    problem, router = grid_problem(preset="city", evaluations=200)
    usual, same, other = (
        solve_with(problem, router, params).networks
        for params in (None, replace(FLEET_COST_PARAMS), LENGTH_COST_PARAMS)
    )
    assert usual == same != other


def names_of(params):
    for item in fields(params):
        yield item.name
        if is_dataclass(inner := getattr(params, item.name)):
            yield from names_of(inner)


def test_every_parameter_is_read_by_the_search():
    paths = [path for path in Path(search.__file__).parent.rglob("*.py") if path.stem != "params"]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    assert set(names_of(FLEET_COST_PARAMS)) - set(re.findall(r"\.(\w+)", source)) == set()
