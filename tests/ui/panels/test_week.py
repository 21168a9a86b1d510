"""The dock's switch between the kinds of day and the year."""

from qgis.PyQt.QtTest import QTest

from transit_designer.tests.ui.driving import LEFT, PLAIN, click


def test_the_figures_and_the_table_follow_the_chosen_day(designed):
    results, days = designed.results, designed.state.session.appraised.appraisal.days
    switch, cost = results.summary.days, results.summary.cells["cost"]

    def choose(title):
        place = [switch.tabText(x) for x in range(switch.count())].index(title)
        QTest.mouseClick(switch, LEFT, PLAIN, switch.tabRect(place).center())

    choose("Sunday")
    assert cost[1].text() == f"{days[2].score.cost:,.0f}" != f"{days[0].score.cost:,.0f}"
    assert results.day_table.isVisible() and not results.table.isVisible()
    assert results.day_table.topLevelItemCount() == len({x.route_name for x in days[2].score.lines})
    assert not results.summary.cells["combined_trip_min"][1].isVisible()
    click(designed, results.open_timetable)
    assert len(results.timetable.blocks.chart.days) == days[2].score.fleet != days[0].score.fleet
    assert not results.timetable.routes.shift.isEnabled()

    choose("Year")
    assert cost[0].text().endswith("per year")
    assert cost[1].text() == f"{sum(day.days_a_year * day.score.cost for day in days):,.0f}"

    choose("Weekday")
    assert results.table.isVisible() and not results.day_table.isVisible()
    assert cost[1].text() == f"{days[0].score.cost:,.0f}"
