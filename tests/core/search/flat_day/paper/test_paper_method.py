from collections import Counter
from itertools import pairwise

import pytest

from transit_designer.core.search.flat_day.paper.common_sections import (
    common_sections,
    rebuild_lines,
)
from transit_designer.core.search.flat_day.paper.genetic import minimise_time
from transit_designer.tests.core.scoring import networks
from transit_designer.tests.core.search.flat_day.searching import search, search_context, texts

START = ["A-B-D-E-F", "B-D-E-F-H", "C-D-E-F-G"]


def example(lines=START, **changes):
    problem, router = networks.paper_problem(engine="numpy", method="paper", **changes)
    context = search_context(problem, router)
    return context, tuple(map(context.pool.adopt, networks.lines_of(problem, router, lines)))


@pytest.fixture(scope="module")
def result():
    context, lines = example(evaluations=4000, max_cost=22_000, max_passenger_hours=31_500)
    return search(context.problem, context.pool.router, tuple(line.line for line in lines))


def test_it_comes_within_five_percent_of_the_least_cost(result):
    assert result.start.cost == 22901
    assert result.networks[0].cost <= 1.05 * 18913


def test_the_trace_follows_step_4(result):
    trace, kinds = result.trace, Counter()
    assert (trace[0].cost, trace[0].least_cost) == (22901, 22901)
    allowance, at_least = float("inf"), trace[0].search_temperature
    for before, row in pairwise(trace):
        excess = row.cost - before.least_cost
        cooled = before.search_temperature * 0.94
        kind = "least" if excess < 0 else "allowed" if excess < allowance else "reversed"
        kinds[kind] += 1
        assert row.least_cost == min(row.cost, before.least_cost)
        assert row.iteration_temperature == before.iteration_temperature * (
            0.97 if excess < 0 else 1
        )
        assert row.search_temperature == (at_least if kind == "reversed" else cooled)
        at_least = cooled if excess < 0 else at_least
        allowance = float("inf") if excess < 0 else excess / 3
    assert len(kinds) == 3


def test_net_fc_and_net_ft_are_the_best_of_the_trace(result):
    fc, ft = (result.networks[index] for index in result.picks[:2])
    assert fc.passenger_hours == min(r.passenger_hours for r in result.trace if r.cost <= 22_000)
    assert ft.cost == min(r.cost for r in result.trace if r.passenger_hours <= 31_500)


def test_net_c_ends_the_opening_stretch_of_falling_cost_and_time():
    found = 0
    for seed in range(12):
        slow = ["A-B", "B-D-E", "C-D-E", "D-E-F", "E-F-G", "E-F-H"]
        context, lines = example(slow, evaluations=150, seed=seed)
        result = search(context.problem, context.pool.router, tuple(line.line for line in lines))
        falls = [
            b.cost < a.cost and b.passenger_hours < a.passenger_hours
            for a, b in pairwise(result.trace)
        ]
        end = falls.index(False)
        assert (result.consistent and result.consistent.cost) == (
            result.trace[end].cost if end else None
        )
        found += end > 0
    assert found


def test_the_iteration_temperature_ends_the_run():
    context, lines = example(evaluations=10**9, alpha=0.05)
    result = search(context.problem, context.pool.router, tuple(line.line for line in lines))
    assert len({row.least_cost for row in result.trace}) == 3


def test_common_sections_come_by_falling_number_of_lines():
    context, lines = example()
    found = [
        ("".join(context.problem.stations[s].id for s in lines[x[0]].stations[a : b + 1]), x)
        for x, a, b in common_sections(lines)
    ]
    assert found == [("DEF", (0, 1, 2)), ("BD", (0, 1))]


def test_rebuilt_lines_share_no_link_and_lose_none():
    context, lines = example()
    layouts = set()
    for _ in range(40):
        new = rebuild_lines(lines, context.moves)
        links = Counter(frozenset(pair) for line in new for pair in pairwise(line.stations))
        assert (len(links), set(links.values())) == (7, {1})
        layouts.add(tuple(texts(context.problem, [line.line for line in new])))
    assert ("A-B", "B-D", "C-D", "D-E-F", "F-G", "F-H") in layouts
    assert ("A-B-D-E-F", "C-D", "F-G", "F-H") in layouts


def test_the_genetic_algorithm_lowers_time_and_keeps_the_line_count():
    context, lines = example(["A-B", "B-D", "C-D", "D-E-F", "F-G", "F-H"], generations=20)
    before, after = (
        context.evaluator.evaluate(lines),
        context.evaluator.evaluate(minimise_time(context, lines)),
    )
    assert (len(after.lines), after.violation) == (6, 0)
    assert after.hours < 0.85 * before.hours


def test_step_10_deletes_lines_within_others_either_way_round():
    context, lines = example(["A-B-D-E", "E-D-B", "A-B-D-E", "D-E-F", "B-D-C"])
    kept = [line.line for line in context.pool.drop_nested(lines)]
    assert texts(context.problem, kept) == ["A-B-D-E", "B-D-C", "D-E-F"]
