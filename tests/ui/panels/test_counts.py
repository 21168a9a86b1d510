"""Choosing counts in the dock, and the check against them."""

from transit_designer.core.samples.town import SAMPLE_FEED
from transit_designer.tests.ui.driving import ask, choose, error_of, is_offered, settle
from transit_designer.ui.state.sources import Source


def test_counts_unfold_are_checked_and_are_saved(town, project, tmp_path):
    counts, check, choices = town.data.counts, town.results.counts, town.state.choices
    assert counts.body.isHidden() and not is_offered(town, check)
    (tmp_path / "routes.csv").write_text("route,boardings\n1,700\n2,90000\n")
    choices.choose(today_from="feed", feeds=(Source(path=str(SAMPLE_FEED)),))
    choices.choose(route_counts=Source(path=str(tmp_path / "routes.csv")))
    assert not counts.body.isHidden()
    choose(counts.fields["fit_to"], "None: only check it")
    ask(town, "today")
    assert error_of(town) is None
    assert is_offered(town, check)
    assert "not used" in check.verdict.text()
    assert [check.table.item(row, 0).text() for row in range(2)] == ["2", "1"]

    sources = choices.sources
    assert project.write(str(tmp_path / "town.qgz"))
    project.clear()
    settle(town)
    assert not is_offered(town, check)
    assert project.read(str(tmp_path / "town.qgz"))
    settle(town)
    assert (choices.sources.route_counts, choices.sources.fit_to) == (sources.route_counts, "none")
    assert check.table.rowCount() == 2
