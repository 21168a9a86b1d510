"""A process of its own, as PyQt5 and PyQt6 cannot share one. It works the dock on PyQt6."""

import os
import sys
import traceback
from dataclasses import replace
from pathlib import Path
from unittest.mock import MagicMock

import stub_qgis

stub_qgis.install()


def work(folder):
    from qgis.PyQt.QtCore import QT_VERSION_STR, Qt
    from qgis.PyQt.QtTest import QTest

    from transit_designer.core.samples.paper import paper_example
    from transit_designer.tests.ui import driving
    from transit_designer.tests.ui.driving import ask, choose, click, click_cell, lines_of, type_in
    from transit_designer.ui.dock import Dock
    from transit_designer.ui.panels.notes_dialog import NotesDialog
    from transit_designer.ui.results.line_model import HEADWAY, LOCK, NAME, VEHICLE
    from transit_designer.ui.state.sources import Source, Sources
    from transit_designer.ui.widgets.card_list import Card

    dock = Dock(MagicMock(), stub_qgis.Project())
    dock.resize(420, 1500)
    dock.show()
    state, results, errors = dock.state, dock.results, []
    state.messages.posted.connect(lambda said: said and said.is_error and errors.append(said))

    example, settings = paper_example()
    files = {}
    for role in ("links", "demand", "lines"):
        rows = (",".join(map(str, row)) for row in getattr(example, role).rows)
        (folder / f"{role}.csv").write_text("\n".join(rows))
        files[role] = Source(path=str(folder / f"{role}.csv"))
    feeds = (Source(path="bus.zip"), Source(path="rail.zip"))
    state.choices.set_sources(Sources(**files, feeds=feeds, demand_from="table", today_from="feed"))
    state.choices.set_settings(replace(settings, engine="numpy"))
    click(dock, dock.data.feeds.remove)
    click(dock, dock.data.typical_day)
    assert state.choices.sources.feeds == feeds[:1] and state.choices.sources.day
    choose(dock.data.modes["today_from"], "Line layer or table")

    for section in dock.service.sections.values():
        section.set_open(True)
    click(dock, dock.service.editors["evaluations"].switch)
    type_in(dock.service.editors["evaluations"].inputs[0], "40")
    dock.service.vehicles.add.menu().actions()[0].trigger()
    assert (state.choices.settings.evaluations, len(state.choices.settings.vehicles)) == (40, 2)
    dock.grab()

    ask(dock, "redesign")
    assert not errors, errors
    click_cell(dock, 0, LOCK)
    vehicle = settings.vehicles[0].name
    for column, text in ((NAME, "Coast and castle express"), (HEADWAY, "12")):
        type_in(click_cell(dock, 0, column, double=True), text)
        driving.settle(dock)
    choose(click_cell(dock, 0, VEHICLE, double=True), vehicle)
    driving.settle(dock)
    line = lines_of(dock)[0]
    assert (line.locked, line.name[:5], line.headway_min, line.vehicle) == (
        True,
        "Coast",
        12,
        vehicle,
    )
    QTest.keyClick(results.routes.table, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    driving.settle(dock)
    assert lines_of(dock)[0].vehicle is None

    click(dock, results.routes.shows_load)
    for chart in (results.charts.trace, results.routes.load, results.charts.front):
        driving.go_to(dock, chart)
        driving.wait_until(lambda chart=chart: chart.grab() and chart.settled)
    at, target = results.charts.front.places[0]
    QTest.mouseMove(results.charts.front, at)
    QTest.mouseClick(results.charts.front, driving.LEFT, driving.PLAIN, at)
    driving.settle(dock)
    assert state.session.network.score is target.value

    steps = results.steps.list
    steps.show_cards([Card("Today"), Card("A step", "It is long. " * 30, "Saves\nCosts")])
    steps.setCurrentRow(1)
    assert steps.grab() and steps.sizeHintForRow(1) > steps.sizeHintForRow(0)

    click(dock, dock.limits.editors["budget_percent"].switch)
    dock.limits.listed.list.selectAll()
    assert dock.limits.listed.entries == [("setting", "budget_percent")]
    click(dock, dock.limits.listed.remove)
    assert state.choices.settings.budget_percent is None

    click(dock, dock.answer.compare)
    assert dock.answer.dialog.table.rowCount() > 10
    click(dock, dock.answer.notes)
    assert "placeholder" in dock.findChild(NotesDialog).text.toPlainText()
    dock.answer.exports.agency.ask()
    state.exporter.table(state.session.appraised, folder / "table.csv")
    driving.settle(dock)
    assert dock.banner.isVisible() and (folder / "table.csv").exists()
    dock.grab()
    dock.shut_down()
    assert not errors, errors
    assert "PyQt5" not in sys.modules
    print("worked on Qt", QT_VERSION_STR)


def fail(*error):
    """Qt swallows an error in a slot or an event handler, unless it ends the process."""
    traceback.print_exception(*error)
    os._exit(1)


if __name__ == "__main__":
    sys.excepthook = fail
    application = stub_qgis.QApplication([])
    work(Path(sys.argv[1]))
