"""The panel under the map: its times, its edits, the interchanges, the blocks and the depots."""

import csv

import pytest
from qgis.PyQt.QtCore import QTime

from transit_designer.core.model.periods import clock_seconds
from transit_designer.tests.ui.driving import (
    choose,
    click,
    click_map,
    error_of,
    go_to,
    lines_of,
    reopen,
    settle,
    wait_until,
)
from transit_designer.ui.tools.canvas import zoom_to_layer


@pytest.fixture
def panel(today):
    go_to(today, today.results.times)
    settle(today)
    return today.results


def first_row(panel, heading=None):
    """The minutes after midnight at the first stop, of the trips with this heading."""
    model = panel.times.model
    return [
        clock_seconds(text) // 60
        for column in range(model.columnCount())
        if ":" in (text := model.index(0, column).data())
        and heading in (None, model.trips[column].state)
    ]


def drawn(chart):
    wait_until(lambda: chart.grab() and chart.settled)


def test_trips_are_shifted_added_and_removed_beside_todays_and_undone(today, panel):
    page, start = panel.times, lines_of(today)
    page.choose_route("1")
    assert not page.route.geometry().intersects(page.direction.geometry())
    before = first_row(panel)
    choose(page.scope, "Midday")
    page.minutes.setValue(2)
    click(today, page.shift)
    midday = [time for time in before if 9 * 60 <= time < 15 * 60]
    assert first_row(panel, "gone") == midday != []
    assert first_row(panel, "new") == [time + 2 for time in midday]
    assert "mean trip" in panel.bar.title.text()
    click(today, page.as_chart)
    drawn(page.chart)
    click(today, panel.bar.undo)
    assert lines_of(today) is start and first_row(panel, "same") == before

    page.table.selectColumn(0)
    page.time.setTime(QTime(12, 1))
    click(today, page.add)
    page.table.selectColumn(1)
    click(today, page.shift)
    click(today, page.remove)
    assert (first_row(panel, "new"), first_row(panel, "gone")) == ([12 * 60 + 1], before[1:2])

    go_to(today, panel.interchanges)
    settle(today)
    drawn(panel.interchanges.clock)
    assert panel.interchanges.list.topLevelItem(0).text(2)[0].isdigit()
    assert error_of(today) is None


def test_a_drawn_depot_is_paid_for_saved_and_handed_over(
    today, panel, canvas, project, answers, tmp_path
):
    go_to(today, panel.blocks)
    page, before = panel.blocks, today.state.session.network
    assert len(page.chart.days) == before.score.fleet
    zoom_to_layer(canvas, project.mapLayer(today.state.choices.sources.roads.layer_id))
    click(today, page.draw_depot)
    click_map(canvas, before.problem.stations[7].point)
    settle(today)
    assert today.state.session.network.score.cost > before.score.cost

    reopen(today, project, tmp_path / "town.qgz")
    assert project.mapLayer(today.state.choices.sources.depots.layer_id).featureCount() == 1
    go_to(today, page)
    settle(today)
    for is_charge in (True, False):
        page.charge.setChecked(is_charge)
        assert page.chart.grab() and "Depot 1" in page.chart.text_at(0, 30)
    answers.path = tmp_path / "blocks.csv"
    click(today, page.save)
    with answers.path.open(encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert (first["Block"], first["From"], error_of(today)) == ("bus-1", "Depot 1", None)
