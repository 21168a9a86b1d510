"""Works the dock as a planner does: with the mouse, the keys and its dialogs."""

import time

from qgis.core import QgsApplication, QgsPointXY
from qgis.PyQt.QtCore import QModelIndex, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QTabWidget

from transit_designer.ui.state.sources import Sources
from transit_designer.ui.tools.canvas import from_degrees

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier


def wait_until(is_done):
    give_up = time.monotonic() + 120
    while True:
        QgsApplication.processEvents()
        if is_done():
            return
        assert time.monotonic() < give_up, "the dock never got there"
        time.sleep(0.005)


def settle(dock):
    """Wait until no task is awaited, and none has an answer on its way."""
    tasks = QgsApplication.taskManager()
    for _ in range(2):
        wait_until(
            lambda: not any(x.busy for x in dock.state.task_slots) and not tasks.countActiveTasks()
        )
        wait_until(lambda: not dock.state.map.redraw.isActive())


def go_to(dock, widget):
    """Open the tab that holds a widget."""
    for tabs in (*dock.findChildren(QTabWidget), dock.results.tabs):
        for place in range(tabs.count()):
            page = tabs.widget(place)
            if tabs.isTabVisible(place) and (page is widget or page.isAncestorOf(widget)):
                tabs.setCurrentIndex(place)
    QgsApplication.processEvents()
    return widget


def is_offered(dock, page):
    return dock.results.tabs.isTabVisible(dock.results.tabs.indexOf(page))


def click(dock, widget):
    """A button, or an item of a menu."""
    assert widget.isEnabled()
    if isinstance(widget, QAction):
        widget.trigger()
    else:
        assert go_to(dock, widget).isVisible()
        QTest.mouseClick(widget, LEFT, PLAIN, QPoint(8, widget.height() // 2))
    settle(dock)


def ask(dock, question):
    click(dock, dock.questions.buttons[question])
    click(dock, dock.questions.ask)


def cautions_of(dock):
    return " ".join(label.text() for label in dock.answer.cautions)


def choose(combo, text):
    combo.setCurrentIndex([combo.itemText(i) for i in range(combo.count())].index(text))
    combo.activated.emit(combo.currentIndex())


def type_in(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def click_map(canvas, point, button=LEFT):
    """Click at a place given in degrees."""
    at = canvas.getCoordinateTransform().transform(QgsPointXY(*from_degrees(canvas, point)))
    QTest.mouseClick(canvas.viewport(), button, PLAIN, QPoint(round(at.x()), round(at.y())))


def click_stations(dock, canvas, stations):
    """Click these stations, and finish with the right button."""
    points = [dock.state.session.network.problem.stations[station].point for station in stations]
    for point in points:
        click_map(canvas, point)
    click_map(canvas, points[-1], RIGHT)
    settle(dock)


def click_cell(dock, row, column, double=False, route=None):
    table = go_to(dock, dock.results.routes.table)
    above = QModelIndex() if route is None else table.model().index(route, 0)
    index = table.model().index(row, column, above)
    table.scrollTo(index)
    area = table.visualRect(index)
    at = QPoint(area.left() + 9, area.center().y())
    QTest.mouseClick(table.viewport(), LEFT, PLAIN, at)
    if double:
        QTest.mouseDClick(table.viewport(), LEFT, PLAIN, at)
    settle(dock)
    return table.indexWidget(index)


def lines_of(dock):
    return dock.state.session.network.score.lines


def on_map(dock, field, layer="lines"):
    return [feature[field] for feature in dock.state.map.layers.layers()[layer].getFeatures()]


def error_of(dock):
    message = dock.banner.message
    return (
        "\n".join([message.text, *message.details])
        if message is not None and message.is_error
        else None
    )


def reopen(dock, project, path):
    assert project.write(str(path))
    project.clear()
    settle(dock)
    assert dock.state.session.network is None and dock.state.choices.sources == Sources()
    assert project.read(str(path))
    settle(dock)
