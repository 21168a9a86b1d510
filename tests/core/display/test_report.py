from dataclasses import replace

import pytest

from transit_designer.core.display.cautions import penalty_caution, without_advice
from transit_designer.core.display.report.page import report_html
from transit_designer.core.display.report.spreadsheet import report_tables
from transit_designer.core.results.comparison import Row
from transit_designer.tests.core.display.pages import Page
from transit_designer.tests.core.results.town import AWKWARD, town_appraisals, town_result


def test_the_report_stands_alone_and_names_stay_text():
    _, after, before = town_appraisals(True)
    html = report_html(town_result(True), after, before, title=AWKWARD[1])
    page = Page(html)
    assert "script" not in page.tags and "url(" not in html
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"]
    assert set(AWKWARD) <= set(page.texts)
    headings = {
        "The network",
        "Compared with today",
        "Who gains and who loses",
        "Cost against time",
    }
    headings |= {"Fleet and cost by line", "Assumptions", "Limits of the model"}
    assert headings <= set(page.texts)
    assert {f"{before.score.cost:,.0f}", f"{after.score.cost:,.0f}", "Far Farm"} <= set(page.texts)
    assert "prices are placeholders" in html and "Demand is estimated" in html


def test_cautions_follow_the_run():
    problem, after, _ = town_appraisals()
    own = tuple(
        replace(vehicle, daily_cost=187, hourly_cost=27, backup_daily_cost=55)
        for vehicle in problem.settings.vehicles
    )
    problem = replace(
        problem,
        settings=replace(problem.settings, vehicles=own),
        demand=replace(problem.demand, estimated=False),
    )
    html = report_html(replace(town_result(), problem=problem, max_cost=1000), after, None)
    assert "prices are placeholders" not in html and "Demand is estimated" not in html
    assert "more than the budget of 1,000" in html and "Compared with" not in html


def test_a_gain_that_is_mostly_the_unserved_penalty_says_so():
    def notes(penalty_before):
        rows = {
            "combined_trip_min": Row("", "", "min", 50, 45, 1, -1),
            "unserved_min": Row("", "", "min", penalty_before, 0, 1, -1),
        }
        return list(penalty_caution(rows))

    assert notes(1) == [] and "-4.0 min, against -5.0 min" in notes(4)[0]


@pytest.mark.parametrize(
    ("note", "facts"),
    [
        ("The time ran out. Raise 'seconds'.", "The time ran out."),
        (
            "Route 9 is set aside. It is paid for. 'set_aside_routes' changes the list.",
            "Route 9 is set aside. It is paid for.",
        ),
        ("Names look odd. If they are wrong, give the encoding.", "Names look odd."),
        ("None meets the budget ('max_cost'): 5 is least.", "None meets the budget: 5 is least."),
        ("Stop St. Mary is far off. Settlers Way is near.",) * 2,
    ],
)
def test_a_warning_keeps_its_facts_and_loses_its_advice(note, facts):
    assert without_advice(note) == facts


def test_the_open_pages_are_short_and_the_spreadsheet_has_what_they_leave_out():
    problem, after, before = town_appraisals()
    result = replace(town_result(), warnings=("The time ran out. Raise 'seconds'.",))
    html = report_html(result, after, before)
    assert len(Page(html).shown.split()) < 800
    assert "The time ran out." in html and "Raise" not in html
    tables = {table.name: table for table in report_tables(result, after, before)}
    assert result.warnings in tables["warnings"].rows
    calls = [x for line in after.score.lines for run in line.runs for x in run.stations]
    assert tables["stops_of_lines"].column("name") == [problem.stations[x].name for x in calls]
    assert {"lines", "stops", "route_changes", "street_changes"} <= set(tables)
