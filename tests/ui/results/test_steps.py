from dataclasses import replace

import pytest
from qgis.PyQt.QtTest import QTest

from transit_designer.core.display.step_cards import step_cards
from transit_designer.core.model.figures_in_words import percent
from transit_designer.tests.ui import driving
from transit_designer.tests.ui.driving import ask, click, error_of, settle, type_in
from transit_designer.ui.panels.notes_dialog import NotesDialog
from transit_designer.ui.state.runner import first_network


@pytest.fixture(scope="module")
def programmes():
    return []


@pytest.fixture
def improved(timetabled_town, programmes):
    dock = timetabled_town
    dock.state.choices.set("evaluations", 40)
    # With money to spare, so short a search finds a change of route.
    dock.state.choices.set("budget_percent", 120)
    dock.state.choices.set("sensitivity", False)
    type_in(dock.questions.changes, "1")
    if programmes:
        sources = dock.state.choices.sources.in_use()
        dock.state.session.open(first_network(replace(programmes[0], sources=sources)))
        settle(dock)
    else:
        ask(dock, "improve")
        assert error_of(dock) is None
        programmes.append(replace(dock.state.session.network.finished_run))
    return dock


def result_of(dock):
    return dock.state.session.network.finished_run.result


def click_step(dock, row):
    steps = dock.results.steps.list
    steps.scrollToItem(steps.item(row))
    at = steps.visualItemRect(steps.item(row)).intersected(steps.viewport().rect()).center()
    QTest.mouseClick(steps.viewport(), driving.LEFT, driving.PLAIN, at)
    settle(dock)
    settle(dock)


def test_steps_are_offered_only_with_a_network_today(town):
    assert [key for key, x in town.questions.buttons.items() if x.isEnabled()] == ["redesign"]


def test_a_click_on_a_step_maps_that_step_alone(improved, project):
    panel, result = improved.results.steps, result_of(improved)
    step = result.programme.steps[-1]
    assert panel.isVisible() and improved.state.session.title == "After step 1"
    assert step_cards(result)[-1].title in panel.list.currentItem().text()
    click(improved, panel.shows_chart)
    driving.wait_until(lambda: panel.chart.grab() and panel.chart.settled)
    assert len(panel.chart.places) == len(result.networks)
    click_step(improved, 0)
    assert improved.state.session.network.score is result.start and not panel.reject.isEnabled()
    click_step(improved, len(result.networks) - 1)
    ticked = {layer.name(): layer for layer in project.layerTreeRoot().checkedLayers()}
    changed = {
        x["route"] for x in ticked["Changes to routes"].getFeatures() if x["change"] != "kept"
    }
    assert "Lines" not in ticked and changed == {*step.routes, *step.new_routes, *step.retimed}
    assert panel.marks.bands and panel.key.isVisible()
    click(improved, panel.maps_step)
    assert not panel.marks.bands
    assert "Lines" in {layer.name() for layer in project.layerTreeRoot().checkedLayers()}


def test_the_notes_of_one_network_close_when_another_is_chosen(improved):
    click(improved, improved.answer.notes)
    assert improved.findChild(NotesDialog).isVisible()
    click_step(improved, 0)
    assert not any(dialog.isVisible() for dialog in improved.findChildren(NotesDialog))


def test_a_rejection_is_saved_and_can_be_taken_back(improved, project, tmp_path):
    panel, step = improved.results.steps, result_of(improved).programme.steps[-1]
    click(improved, panel.reject)
    assert step.id not in [other.id for other in result_of(improved).programme.steps]
    texts = [panel.list.item(row).text() for row in range(panel.list.count())]
    assert project.write(str(tmp_path / "town.qgz")) and project.read(str(tmp_path / "town.qgz"))
    settle(improved)
    assert [panel.list.item(row).text() for row in range(panel.list.count())] == texts
    panel.take_back.menu().aboutToShow.emit()
    panel.take_back.menu().actions()[0].trigger()
    assert not improved.state.choices.sources.limits.rejected
    driving.wait_until(lambda: improved.state.runner.study is not None)
    click(improved, improved.questions.cancel)
    assert error_of(improved) is None and panel.isVisible() and not panel.take_back.isVisible()


def test_the_report_of_a_programme_has_its_steps(improved, answers, tmp_path):
    answers.path = tmp_path / "report.html"
    click(improved, improved.answer.exports.report)
    assert result_of(improved).programme.steps[-1].id in answers.path.read_text()


def test_a_saving_cuts_the_cost(improved):
    improved.state.choices.set("budget_percent", 100)
    type_in(improved.questions.saving, "10")
    improved.questions.changes.setValue(0)
    ask(improved, "save")
    assert error_of(improved) is None
    assert improved.state.session.network.score.cost <= 0.9 * result_of(improved).start.cost
    assert improved.state.choices.settings.budget_percent == 100
    assert improved.state.session.title == "New headways"
    saved = 1 - improved.state.session.network.score.cost / result_of(improved).start.cost
    assert f"costs {percent(saved)} less" in improved.answer.headline.text()


def test_retime_gives_a_programme_that_changes_only_minutes(timetabled_town):
    dock = timetabled_town
    dock.state.choices.set("evaluations", 100)
    dock.state.choices.set("sensitivity", False)
    ask(dock, "retime")
    result = result_of(dock)
    assert error_of(dock) is None and dock.results.steps.isVisible()
    assert {step.kind for step in result.programme.steps} <= {"retime"}
    trips = [sum(len(x.outward.departures) for x in score.lines) for score in result.networks]
    assert set(trips) == {trips[0]} and result.programme.redesign is None
