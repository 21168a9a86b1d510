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
    lines_of,
    reopen,
    settle,
    wait_until,
)
from transit_designer.ui.timetable.dock import BLOCKS, CHART, INTERCHANGES
from transit_designer.ui.tools.canvas import zoom_to_layer


@pytest.fixture
def panel(today):
    click(today, today.results.open_timetable)
    return today.results.timetable


def first_row(panel, heading=None):
    """The minutes after midnight at the first stop, of the trips with this heading."""
    model = panel.routes.model
    return [
        clock_seconds(text) // 60
        for column in range(model.columnCount())
        if ":" in (text := model.index(0, column).data())
        and heading in (None, model.trips[column].state)
    ]


def drawn(chart):
    wait_until(lambda: chart.grab() and chart.settled)


def test_trips_are_shifted_added_and_removed_beside_todays_and_undone(today, panel):
    page, start = panel.routes, lines_of(today)
    page.choose_route("1")
    before = first_row(panel)
    choose(page.scope, "Midday")
    page.minutes.setValue(2)
    click(today, page.shift)
    midday = [time for time in before if 9 * 60 <= time < 15 * 60]
    assert first_row(panel, "gone") == midday != []
    assert first_row(panel, "new") == [time + 2 for time in midday]
    assert "mean trip" in panel.change.text()
    panel.tabs.setCurrentIndex(CHART)
    drawn(page.chart)
    click(today, panel.undo)
    assert lines_of(today) is start and first_row(panel, "same") == before

    page.table.selectColumn(0)
    page.time.setTime(QTime(12, 1))
    click(today, page.add)
    page.table.selectColumn(1)
    click(today, page.shift)
    click(today, page.remove)
    assert (first_row(panel, "new"), first_row(panel, "gone")) == ([12 * 60 + 1], before[1:2])

    panel.tabs.setCurrentIndex(INTERCHANGES)
    settle(today)
    drawn(panel.interchanges.clock)
    assert panel.interchanges.list.topLevelItem(0).text(2)[0].isdigit()
    assert error_of(today) is None


def test_a_drawn_depot_is_paid_for_saved_and_handed_over(
    today, panel, canvas, project, answers, tmp_path
):
    panel.tabs.setCurrentIndex(BLOCKS)
    page, before = panel.blocks, today.state.session.network
    assert len(page.chart.days) == before.score.fleet
    zoom_to_layer(canvas, project.mapLayer(today.state.choices.sources.roads.layer_id))
    click(today, page.draw_depot)
    click_map(canvas, before.problem.stations[7].point)
    settle(today)
    assert today.state.session.network.score.cost > before.score.cost

    reopen(today, project, tmp_path / "town.qgz")
    assert project.mapLayer(today.state.choices.sources.depots.layer_id).featureCount() == 1
    for is_charge in (True, False):
        page.charge.setChecked(is_charge)
        assert page.chart.grab() and "Depot 1" in page.chart.text_at(0, 30)
    answers.path = tmp_path / "blocks.csv"
    click(today, page.save)
    with answers.path.open(encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert (first["Block"], first["From"], error_of(today)) == ("bus-1", "Depot 1", None)
