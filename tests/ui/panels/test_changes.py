"""What changed, in the dock, and stops that are drawn under a network."""

from transit_designer.core.model.records import FieldNames
from transit_designer.tests.ui.driving import (
    choose,
    click,
    click_cell,
    click_stations,
    error_of,
    lines_of,
    settle,
)
from transit_designer.ui.layers.drawn_stops import add_stop


def shown(project):
    return {layer.name(): layer for layer in project.layerTreeRoot().checkedLayers()}


def test_an_edit_is_listed_mapped_and_exported(today, project, answers, tmp_path):
    results, session, gone = today.results, today.state.session, lines_of(today)[0].route_name
    assert today.answer.compare.text() == "Compare…"
    session.edit(lambda editor: editor.delete([gone]))
    settle(today)
    lost = int((session.appraised.before.served & ~session.appraised.appraisal.served).sum())
    assert f"{lost} stops lose their bus" in today.answer.headline.text()

    choose(results.bar.view, "Map: changes")
    assert shown(project)["Changes to stops"].featureCount() == lost
    assert "Lines" not in shown(project)

    click(today, today.answer.compare)
    dialog = today.answer.dialog
    routes = dialog.changes.tables["route_changes"]
    assert routes.isVisible() and dialog.changes._comparison.after is session.appraised.appraisal
    assert [routes.item(0, column).text() for column in (0, 1)] == [gone, "withdrawn"]
    for name in ("changes.gpkg", "changes.csv", "changes.html"):
        answers.path = tmp_path / name
        click(today, dialog.changes.export)
        assert error_of(today) is None and answers.path.stat().st_size
    assert "From Today to Edited network" in answers.path.read_text(encoding="utf-8")

    choose(dialog.before, "Edited network")
    choose(dialog.after, "Today")
    settle(today)
    click(today, dialog.changes.on_map)
    assert {stop["change"] for stop in shown(project)["Changes to stops"].getFeatures()} == {
        "gained"
    }
    assert results.bar.view.currentText() == "Map: comparison"
    choose(results.bar.view, "Map: lines")
    assert "Lines" in shown(project) and not project.mapLayersByName("Changes to stops")


def test_a_stop_that_is_drawn_under_a_network_can_be_served_and_all_undone(today, project, canvas):
    session, edits = today.state.session, today.results.routes.edits
    first, notice = session.network, today.answer.carry
    assert not notice.isVisible()
    run = first.score.lines[0].outward
    hop = run.shapes[run.km.index(max(run.km))]
    stops = project.mapLayer(today.state.choices.sources.stops.layer_id)
    add_stop(stops, tuple(hop[len(hop) // 2 - 1 : len(hop) // 2 + 1].mean(0)), "Mill", FieldNames())
    assert notice.isVisible()

    click_cell(today, 0, 0)
    click(today, edits.routes["draw"])
    assert error_of(today) is None and not notice.isVisible()
    mill = [station.name for station in session.network.problem.stations].index("Mill")
    click_stations(today, canvas, [mill, lines_of(today)[0].outward.stations[0]])
    assert lines_of(today)[-1].outward.stations[0] == mill
    changes = session.appraised.changes
    assert [item.change for item in changes.routes if item.change != "kept"] == ["new"]
    assert [(stop.change, stop.station.name) for stop in changes.stops] == [("gained", "Mill")]

    for _ in range(2):
        click(today, today.results.bar.undo)
    assert session.network is first and notice.isVisible()
    click(today, notice)
    assert len(session.network.problem.stations) == len(first.problem.stations) + 1
    stops.rollBack()
