from dataclasses import replace

import pytest

from transit_designer.core.errors import InfeasibleError
from transit_designer.core.model.stops import Stop
from transit_designer.tests.core.scoring import networks
from transit_designer.tests.core.search.flat_day.searching import grid_problem, search


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"line_count": [1, 2], "stops_per_line": [2, 3]}, "2 lines of 3 stops cannot serve 8"),
        ({"stops_per_line": [9, 12]}, "only 8.*Lower 'stops_per_line'"),
        ({"line_count": [1, 1]}, "left out.*Number of lines \\('line_count'\\)"),
        ({"line_count": [30, 40]}, "asks for 30.*'nested_lines'"),
        ({"line_km": [1, 12]}, "left out.*C.*'line_km'"),
        ({"vehicles": [{"energy_capacity": 10, "energy_per_km": 1}]}, "shortest line.*range"),
        ({"vehicles": [{"energy_capacity": 30, "energy_per_km": 1}]}, "left out C.*range"),
        ({"max_trip_min": 60}, "at least \\d+ minutes.*Raise 'max_trip_min'"),
        ({"max_trip_min": 125}, "every trip in 125 minutes.*'max_trip_min'"),
    ],
)
def test_no_feasible_network_names_the_cause_and_the_remedy(changes, words, method):
    problem, router = networks.paper_problem(
        evaluations=200, engine="numpy", method=method, **changes
    )
    with pytest.raises(InfeasibleError, match=words):
        search(problem, router)


def test_too_few_terminals():
    stops = [Stop(x + y, terminal=x + y == "a0") for x in "abcd" for y in "0123"]
    with pytest.raises(InfeasibleError, match="use_terminals"):
        search(*grid_problem(stops=stops))


def test_more_locked_lines_than_allowed():
    problem, router = grid_problem(line_count=[1, 1])
    lines = networks.lines_of(problem, router, ["a0-a1", "b0-b1"])
    with pytest.raises(InfeasibleError, match="2 lines are locked"):
        search(problem, router, tuple(replace(line, locked=True) for line in lines))
