"""Routes as the public knows them, on the map and in the report."""

import pytest

from transit_designer.cli.summary import summary
from transit_designer.core.display.styles.drawn_routes import drawn_routes
from transit_designer.core.results.result_json import result_json
from transit_designer.tests.core.display.pages import Page
from transit_designer.tests.core.results.timetabled_town import evaluated
from transit_designer.tests.core.today.operator_town import A, B, line_table


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return evaluated(tmp_path_factory.mktemp("town"))


def test_a_route_is_one_strand_in_one_colour_and_bolder_if_frequent(today):
    frequent, rare, _, metro, school = routes = drawn_routes(today.tables()[0])
    assert [route.label.split()[0] for route in routes] == ["1", "2", "4", "Background", "Set"]
    assert [record["colour"] for record in frequent.records] == [frequent.colour] * 2
    for pattern in frequent.strands:  # other routes share only a little of its street
        assert any(strand.lines == strand.width and strand.place == 0 for strand in pattern)
    assert frequent.width > 3 * rare.width
    assert "metro" in metro.label and metro.is_quiet and school.is_quiet
    assert len({route.colour for route in routes}) == 5


def test_the_report_lists_the_other_routes_and_the_periods(today):
    texts = Page(today.report()).texts
    assert {
        "Today's bus network",
        "Fleet and cost by route",
        "Routes set aside (1)",
        "Background routes (1)",
        "Check against the timetable",
        "07:00\N{EN DASH}18:00",
        *(period.label for period in today.result.problem.periods),
    } <= set(texts)


def test_the_limits_are_those_of_the_preset(today, tmp_path):
    flat, by_periods = evaluated(tmp_path, settings={"preset": "city"}).report(), today.report()
    for claim in ("The day is one period", "its own buses", "no rail", "for a chosen line"):
        assert claim in flat and claim not in by_periods
    for claim in ("counted by blocks", "timed by the clock", "come from the timetable"):
        assert claim in by_periods and claim not in flat


def test_a_proposal_stands_beside_today(tmp_path):
    detail = evaluated(tmp_path, lines=line_table(North=A, South=B))
    result, (old, new) = detail.result, (detail.before.score, detail.appraisal.score)
    costs = {f"{old.cost:,.0f}", f"{new.cost:,.0f}"}
    assert len(costs) == 2
    assert {"Compared with today", "Proposal", *costs} <= set(Page(detail.report()).texts)
    assert {"Today", "Proposal", *costs} <= set(summary(result, 0, searched=False).split())
    stored = result_json(result, 0, detail.appraisal, detail.before)
    assert (stored["start"]["cost"], stored["networks"][0]["cost"]) == (old.cost, new.cost)
    assert stored["comparison"]["trip_min"] == stored["comparison"]["combined_trip_min"]
