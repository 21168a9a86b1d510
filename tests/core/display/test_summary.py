from transit_designer import api
from transit_designer.core.display.report.page import report_html
from transit_designer.tests.core.display.pages import Page
from transit_designer.tests.core.results.town import town_appraisals, town_result


def opening(html):
    return Page(html[: html.index("<h2")]).shown


def test_the_report_opens_with_the_change_its_cost_and_a_caution():
    problem, after, before = town_appraisals()
    text = opening(report_html(town_result(), after, before))
    new, old = (60 * x.score.combined_passenger_hours / problem.trips for x in (after, before))
    assert f"takes {new:.1f} minutes, against {old:.1f} today" in text
    assert (
        f"{abs(new - old):.1f} minutes {'quicker' if new < old else 'slower'}, the network costs"
        in text
    )
    assert text.startswith("Proposed changes to the bus network") and "Who loses" in text
    fleet = sum(sum(service.vehicles.values()) for service in after.score.services)
    assert f"It needs {fleet} buses" in text
    assert "The prices are placeholders" in text.partition("Bear in mind.")[2]
    assert " than " not in opening(report_html(town_result(), after, None))


def test_the_title_heads_the_report(tmp_path):
    api.demo(evaluations=1, no_timetable=True, preset="city", title="Plan <B>", out=tmp_path)
    assert "<h1>Plan &lt;B&gt;</h1>" in (tmp_path / "report.html").read_text(encoding="utf-8")
