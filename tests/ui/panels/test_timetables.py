"""Today's timetable in the dock: routes and patterns, periods, the check and a proposal."""

from dataclasses import replace

import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from transit_designer.core.model.schedule import service_span
from transit_designer.core.samples.town import SAMPLE_FEED
from transit_designer.tests.core.timetable.shown import shown_headways
from transit_designer.tests.ui.driving import (
    LEFT,
    PLAIN,
    ask,
    cautions_of,
    click,
    click_cell,
    error_of,
    go_to,
    is_offered,
    lines_of,
    settle,
    type_in,
)
from transit_designer.tests.ui.state.test_project_store import open_entry
from transit_designer.ui.panels.route_roles import ASIDE, BACKGROUND
from transit_designer.ui.results.line_model import FIRST, HEADWAY, LOCK, NAME, PERIODS
from transit_designer.ui.state.project_paths import found_path
from transit_designer.ui.state.runner import first_network
from transit_designer.ui.state.sources import Source

MIDDAY = 2


def test_patterns_lie_under_their_route_and_are_locked_and_edited(today):
    table, before = today.results.routes.table, lines_of(today)
    model, periods = table.model(), today.state.session.network.problem.periods
    assert model.rowCount() == len({line.route_name for line in before}) < len(before)
    assert model.index(model.rowCount() - 1, NAME).data().endswith("(set aside)")
    place, route = next((i, node.row) for i, node in enumerate(model.routes) if node.children)
    click_cell(today, place, LOCK)
    assert [i for i, line in enumerate(lines_of(today)) if line.locked] == list(route.indices)

    assert click_cell(today, place, PERIODS + MIDDAY, double=True) is None
    type_in(click_cell(today, 0, PERIODS + MIDDAY, double=True, route=place), "6")
    settle(today)
    type_in(click_cell(today, 0, FIRST, double=True, route=place), "08:15")
    settle(today)
    line = lines_of(today)[route.indices[0]]
    assert shown_headways(line, periods)[MIDDAY] == 6
    assert service_span(line, periods)[0] == 8.25 * 3600
    assert table.selected_lines() == [line] and table.isExpanded(model.index(place, NAME))
    for _ in range(3):
        click(today, today.results.bar.undo)
    assert lines_of(today) is before

    click_cell(today, place, NAME)
    click(today, today.results.routes.edits.set_aside)
    assert {line.role for line in table.selected_lines()} == {"set_aside"}


def test_a_cell_shows_the_headway_that_was_typed_and_says_it_in_words(today):
    model = today.results.routes.table.model()
    place = next(i for i, node in enumerate(model.routes) if node.row.name == "2")
    type_in(click_cell(today, place, PERIODS + MIDDAY, double=True), "50")
    settle(today)
    cell = model.index(place, PERIODS + MIDDAY)
    assert cell.data() == "50"
    assert "every 50 minutes" in cell.data(Qt.ItemDataRole.ToolTipRole)

    usual = model.index(place, HEADWAY).data()
    type_in(click_cell(today, place, HEADWAY, double=True), usual)
    settle(today)
    assert {model.index(place, PERIODS + period).data() for period in range(6)} == {usual}


def test_an_edit_shows_that_it_is_working_and_can_be_given_up(today):
    before, cancel = lines_of(today), today.results.bar.working.cancel
    assert not cancel.isVisible()
    today.state.session.edit(lambda editor: editor.delete([before[0].name]))
    click(today, cancel)
    assert lines_of(today) is before and not cancel.isVisible() and error_of(today) is None


def test_the_check_leads_to_a_route_and_facts_are_no_warnings(today):
    check, session = go_to(today, today.results.check), today.state.session
    hours = sum(service.bus_hours for service in session.network.score.services)
    assert today.results.figures.rows["bus_hours"][1] == f"{hours:,.0f}"
    assert check.isVisible() and "timetable" not in cautions_of(today)
    table = check.table
    trips = sum(len(run.departures) for line in lines_of(today) for run in line.runs)
    assert [table.topLevelItem(0).text(i) for i in (2, 3)] == [f"{trips:,}"] * 2
    worst = table.topLevelItem(1)
    QTest.mouseClick(table.viewport(), LEFT, PLAIN, table.visualItemRect(worst).center())
    selected = today.state.map.layers.layers()["lines"].selectedFeatures()
    assert {feature["route"] for feature in selected} == {worst.text(0)}

    assert {text.split()[0] for text in session.appraised.headline.remarks} == {
        "The",
        "Roads",
        "Set",
    }
    session.edit(lambda editor: editor.delete([editor.lines[0].route_name]))
    settle(today)
    assert not is_offered(today, check)


def test_a_search_that_ends_at_today_says_so(today):
    session = today.state.session
    assert "nothing better" not in cautions_of(today)
    run = session.network.finished_run
    result = replace(run.result, networks=(replace(run.result.start),), evaluations=40)
    session.open(first_network(replace(run, result=result)))
    settle(today)
    assert session.title == "Today" and "nothing better" in cautions_of(today)


def test_periods_are_edited_and_show_what_the_run_used(today):
    editor, choices = today.service.periods, today.state.choices
    used = today.state.session.network.problem.periods[1]
    assert editor.table.item(0, 3).data(Qt.ItemDataRole.UserRole) != "from feed"
    share = editor.table.item(1, 3)
    assert (share.text(), share.data(Qt.ItemDataRole.UserRole)) == (
        "",
        f"{100 * used.trip_share:.1f}",
    )
    share.setText("25")
    editor.table.item(1, 2).setText("9:30")
    peak, midday = choices.settings.periods[1:3]
    assert (peak.trip_share, peak.end, midday.start) == (0.25, "09:30", "09:30")
    editor.table.item(1, 4).setText("slow")
    assert "not a number" in error_of(today) and editor.table.item(1, 4).text() == ""
    editor.table.setCurrentCell(MIDDAY, 0)
    editor.add.click()
    assert [period.start for period in choices.settings.periods[2:4]] == ["09:30", "11:30"]
    while choices.settings.periods:
        editor.remove.click()
    assert not today.service.editors["service_hours"].parent().isHidden()


def test_routes_of_the_feed_are_ticked(today):
    editor, lines = today.service.route_roles, lines_of(today)
    aside = {line.route_name for line in lines if line.role == "set_aside"}
    assert "(automatic)" in editor.text.text()
    editor.choose.click()
    settle(today)
    items, ticked = {item.text(0): item for item in editor.dialog.items}, Qt.CheckState.Checked
    assert {name for name, item in items.items() if item.checkState(ASIDE) == ticked} == aside
    items[lines[0].route_name].setCheckState(BACKGROUND, ticked)
    for name in aside:
        items[name].setCheckState(ASIDE, Qt.CheckState.Unchecked)
    QTest.keyClick(editor.dialog, Qt.Key.Key_Return)
    ask(today, "today")
    others = {(x.route_name, x.role) for x in lines_of(today) if x.role != "regular"}
    assert others == {(lines[0].route_name, "background")}
    model = today.results.routes.table.model()
    last = model.index(model.rowCount() - 1, NAME)
    assert last.data().endswith("(background)") and not last.flags() & Qt.ItemFlag.ItemIsEditable


def test_lines_beside_a_feed_are_a_proposal(today, answers, tmp_path):
    session, cost = today.state.session, today.state.session.network.score.cost
    session.edit(lambda editor: editor.delete([editor.lines[0].route_name]))
    settle(today)
    answers.path, proposed = tmp_path / "plan.csv", session.network.score.cost
    click(today, today.answer.exports.table)
    today.state.choices.choose(proposal=Source(path=str(answers.path)))
    ask(today, "today")
    assert [name for name, _ in session.selectable_networks()][:2] == ["Proposal", "Today"]
    assert session.appraised.before.score.cost == pytest.approx(cost)
    assert session.network.score.cost == pytest.approx(proposed, rel=0.05)


def test_a_reopened_run_times_new_lines_by_its_feed(today):
    session = today.state.session
    run, stops = session.network.finished_run, lines_of(today)[0].outward.stations
    expected, run.router = run.router.run_through(stops).seconds, None
    today.state.carrier.with_router(lambda warnings: None)
    settle(today)
    assert run.router.run_through(stops).seconds == expected


def test_a_flat_days_project_moves_to_the_timetable_in_one_click(timetabled_town, project):
    dock, session = timetabled_town, timetabled_town.state.session
    dock.state.choices.set("preset", "city")
    ask(dock, "today")
    session.save_scenario("Old")
    dock.state.choices.set("max_cost", 30000)
    cost = session.network.score.cost
    assert not dock.offer.isVisible()
    dock.state.store.write()
    open_entry(dock, project, project.readEntry("transit_designer", "work")[0])
    click(dock, dock.offer.accept)
    assert session.network.problem.periods and not dock.offer.isVisible()
    assert session.scenarios["Old"].score.cost == cost != session.network.score.cost
    assert dock.state.choices.settings.evaluations == 40
    assert dock.state.choices.settings.max_cost is None and "budget" in dock.banner.message.text


def test_the_samples_timetable_is_found_in_another_installation(project):
    stored = "C:/plugins/transit_designer/resources/samples/town-timetable"
    assert found_path(stored, project) == str(SAMPLE_FEED)
