"""Seeded runs, bounded by evaluations, that fail if the search gets clearly worse."""

import pytest

from transit_designer.core.search.flat_day.annealing.line_search import LineSearch
from transit_designer.core.search.flat_day.annealing.temperature import Temperature
from transit_designer.core.search.flat_day.descent.first_order import FirstOrder
from transit_designer.core.search.flat_day.moves.line_moves import LineMoves
from transit_designer.tests.core.search.flat_day.quality_cases import CASES


def propose_no_change(moves, line, wanted=0):
    return (), line.line.headway_min


def waste_the_steps(line_search, slot, index, insertion, steps):
    line_search._context.stopping.evaluations += steps
    return insertion


# Each is a class, one of its methods, and what replaces that.
BREAKS = {
    "never uphill": (Temperature, "allowance", lambda temperature: 0.0),
    "always uphill": (Temperature, "allowance", lambda temperature: 1e9),
    "no line moves": (LineMoves, "propose", propose_no_change),
    "no line search": (LineSearch, "_anneal", waste_the_steps),
    "no estimates": (FirstOrder, "saving", lambda estimates, lines: 0.0),
}


@pytest.mark.parametrize("name", CASES)
def test_the_search_stays_as_good(name):
    assert CASES[name].mean() < CASES[name].limit


@pytest.mark.parametrize(
    ("broken", "name"),
    [
        ("never uphill", "links, local optimum"),
        ("always uphill", "streets, fleet"),
        ("no line moves", "links, cost"),
        ("no line moves", "streets, time"),
        ("no line search", "links, cost"),
        ("no line search", "streets, time"),
        ("no line moves", "streets, descent"),
        ("no estimates", "streets, descent"),
    ],
)
def test_a_broken_search_is_noticed(broken, name, monkeypatch):
    monkeypatch.setattr(*BREAKS[broken])
    assert CASES[name].mean() > CASES[name].limit
