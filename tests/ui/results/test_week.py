"""The dock's switch between the kinds of day and the year."""

from transit_designer.tests.ui.driving import choose, go_to, settle


def test_the_figures_and_the_table_follow_the_chosen_day(designed):
    results, days = designed.results, designed.state.session.appraised.appraisal.days
    switch, figures = results.bar.days, results.figures
    go_to(designed, results.routes)

    choose(switch, "Sunday")
    assert figures.rows["cost"][1] == f"{days[2].score.cost:,.0f}" != f"{days[0].score.cost:,.0f}"
    assert results.routes.day_table.isVisible() and not results.routes.table.isVisible()
    assert results.routes.day_table.topLevelItemCount() == len(
        {x.route_name for x in days[2].score.lines}
    )
    assert "combined_trip_min" not in figures.rows
    go_to(designed, results.blocks)
    settle(designed)
    assert len(results.blocks.chart.days) == days[2].score.fleet != days[0].score.fleet
    assert not results.times.shift.isEnabled()

    choose(switch, "Year")
    assert figures.rows["cost"][0].endswith("per year)")
    assert (
        figures.rows["cost"][1] == f"{sum(day.days_a_year * day.score.cost for day in days):,.0f}"
    )

    choose(switch, "Weekday")
    go_to(designed, results.routes)
    assert results.routes.table.isVisible() and not results.routes.day_table.isVisible()
    assert figures.rows["cost"][1] == f"{days[0].score.cost:,.0f}"
