"""A scenario of release 0.2 keeps its figures until it is scored anew."""

from pathlib import Path

import pytest

from transit_designer.core.results.storage import load_result
from transit_designer.tests.ui.driving import click, error_of, settle
from transit_designer.ui.state.run_networks import FinishedRun
from transit_designer.ui.state.runner import first_network

FORMAT_2 = Path(__file__).parents[2] / "data" / "stored" / "sample-town-format-2.txt"


def test_one_click_scores_an_edit_anew_and_undo_brings_its_figures_back(today):
    dock, session, button = today, today.state.session, today.answer.score_anew
    by_clock, stored = session.network, load_result(FORMAT_2.read_text())
    assert not button.isVisible()
    run = by_clock.finished_run
    session.open(first_network(FinishedRun(stored, run.sources, run.fingerprint)))
    settle(dock)
    session.edit(lambda editor: editor.lock(["2"], True))
    settle(dock)
    old = session.network
    assert old.is_edited
    assert old.score.passenger_hours == pytest.approx(stored.start.passenger_hours)

    click(dock, button)
    new = session.network
    assert error_of(dock) is None and "Scored anew" in dock.banner.message.text
    assert new.problem.by_clock and not button.isVisible()
    assert [line.name for line in new.score.lines if line.locked] == ["2"]
    for score in new.score, new.finished_run.baseline:
        assert score.passenger_hours == pytest.approx(by_clock.score.passenger_hours)
        assert score.fleet == by_clock.score.fleet

    session.undo()
    settle(dock)
    assert session.network is old and button.isVisible()
