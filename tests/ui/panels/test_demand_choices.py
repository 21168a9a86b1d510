"""Choosing the columns and rows of a table of trips in the Data panel."""

from transit_designer.core.model.feedback import Feedback
from transit_designer.core.pipeline.preparing import prepare
from transit_designer.tests.core.demand.places import paper_trips_among_others
from transit_designer.tests.ui.driving import choose, click, settle, type_in
from transit_designer.ui.state.sources import Source, capture


def trips_of(dock):
    choices = dock.state.choices
    inputs = capture(choices.sources, dock.state.project)(Feedback())
    return prepare(inputs, choices.settings, Feedback()).problem.trips


def test_the_choices_are_used_saved_and_dropped_with_their_table(dock, project, tmp_path):
    panel, choices, path = dock.data, dock.state.choices, tmp_path / "od.csv"
    click(dock, dock.samples.paper)
    expected = trips_of(dock)
    # Too large to be read whole for its header.
    path.write_text(paper_trips_among_others() + ("\n2030,9,A,B," + "0" * 1000) * 1000)
    choices.choose(demand=Source(path=str(path)))
    choose(panel.fields["origin_column"], "p")
    choose(panel.fields["destination_column"], "q")
    type_in(panel.fields["trips_column"].lineEdit(), "n+k")
    assert choices.sources.names.trips_column == "n+k"
    type_in(panel.fields["trips_column"].lineEdit(), "n")
    type_in(panel.demand_rows, "year=2018")
    assert trips_of(dock) == expected

    assert project.write(str(tmp_path / "town.qgz"))
    project.clear()
    settle(dock)
    assert panel.demand_rows.text() == ""
    assert project.read(str(tmp_path / "town.qgz"))
    settle(dock)
    assert panel.demand_rows.text() == "year=2018"
    assert panel.fields["origin_column"].currentText() == "p"
    assert trips_of(dock) == expected

    choices.choose(demand=None)
    assert (choices.sources.demand_rows, choices.sources.names.trips_column) == (None, None)
