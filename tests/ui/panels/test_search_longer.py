"""Second runs in the dock: searching longer, and not preparing the same data twice."""

from dataclasses import replace

from qgis.core import QgsGeometry

from transit_designer.tests.ui.driving import ask, cautions_of, click, error_of, reopen, settle
from transit_designer.ui.state.runner import first_network


def test_searching_longer_in_a_reopened_project_is_never_worse(designed, project, tmp_path):
    reopen(designed, project, tmp_path / "town.qgz")
    session, longer = designed.state.session, designed.questions.longer
    old = replace(session.network.finished_run.result, late_gain=0.02)
    session.open(first_network(replace(session.network.finished_run, result=old)))
    settle(designed)
    assert "still finding gains" in cautions_of(designed)

    designed.state.choices.set("wait_factor", 1)
    click(designed, longer)
    assert "'wait_factor'" in error_of(designed)
    designed.state.choices.set("wait_factor", old.problem.settings.wait_factor)
    click(designed, longer)
    assert error_of(designed) is None
    new = session.network.finished_run.result
    assert new.evaluations > old.evaluations
    assert new.networks[0].cost <= old.networks[0].cost
    assert new.networks[-1].passenger_hours <= old.networks[-1].passenger_hours
    session.undo()
    assert session.network.finished_run.result is old


def test_a_second_run_keeps_the_data_until_a_layer_is_edited(timetabled_town, project):
    dock = timetabled_town

    def scored():
        ask(dock, "today")
        assert error_of(dock) is None
        return dock.state.session.network.finished_run.result

    first, second = scored(), scored()
    assert not dock.questions.longer.isVisible()
    assert second.problem.demand is first.problem.demand
    assert second.warnings == first.warnings != ()

    stops = project.mapLayer(dock.state.choices.sources.stops.layer_id)
    stop = next(stops.getFeatures())
    place = QgsGeometry(stop.geometry())
    place.translate(stops.extent().width() / 2000, 0)
    stops.startEditing()
    stops.changeGeometry(stop.id(), place)
    assert scored().problem.stations != first.problem.stations
    stops.rollBack()
