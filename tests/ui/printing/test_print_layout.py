from dataclasses import replace

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsLayoutFrame,
    QgsLayoutItemLegend,
    QgsPointXY,
)
from qgis.PyQt.QtCore import QPointF

from transit_designer.core.display.drawing import Drawing
from transit_designer.core.errors import OutputError
from transit_designer.core.scoring.appraisal import appraise
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.tests.core.results.town import town_appraisals
from transit_designer.ui.layers.result_layers import ResultLayers
from transit_designer.ui.printing.print_layout import add_print_layout

DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")
LONG_NAME = "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch Community Centre"


def page(project, count, **more):
    problem, after, _ = town_appraisals()
    lines = tuple(replace(after.score.lines[0], name=str(n), route=str(n)) for n in range(count))
    tables = dict(
        Drawing.of(problem, appraise(problem, Scorer(problem).score(lines), False)).tables
    )
    rows = tuple((*row[:2], LONG_NAME, *row[3:]) for row in tables["lines"].rows)
    tables["lines"] = replace(tables["lines"], rows=rows)
    return add_print_layout(project, problem, lines, tables, "Plan", **more)


def test_a_project_in_degrees_is_printed_in_true_proportion_and_fills_its_frame(project):
    project.setCrs(DEGREES)
    frame = page(project, 2).referenceMap()
    box, earth = frame.extent(), QgsDistanceArea()
    earth.setSourceCrs(DEGREES, project.transformContext())
    earth.setEllipsoid("WGS84")
    in_degrees = QgsCoordinateTransform(frame.crs(), DEGREES, project).transform
    corner = in_degrees(QgsPointXY(box.xMinimum(), box.yMinimum()))
    across = earth.measureLine(corner, in_degrees(QgsPointXY(box.xMaximum(), box.yMinimum())))
    up = earth.measureLine(corner, in_degrees(QgsPointXY(box.xMinimum(), box.yMaximum())))
    assert across / up == pytest.approx(frame.rect().width() / frame.rect().height(), rel=0.002)
    lines = frame.layers()[1]
    town = QgsCoordinateTransform(lines.crs(), frame.crs(), project).transform(lines.extent())
    assert box.contains(town)
    assert max(town.width() / box.width(), town.height() / box.height()) > 0.8


@pytest.mark.parametrize(("count", "overleaf"), [(2, False), (5, False), (150, True)])
def test_the_key_holds_every_route_with_whole_names_and_clear_of_the_map(project, count, overleaf):
    layout = page(project, count)
    assert (layout.pageCollection().pageCount() > 1) == overleaf
    rows = []
    for frame in (item for item in layout.items() if isinstance(item, QgsLayoutFrame)):
        table, box = frame.multiFrame(), frame.sceneBoundingRect()
        assert table.totalSize().height() <= frame.rect().height()
        assert not box.intersects(layout.referenceMap().sceneBoundingRect())
        assert layout.pageCollection().page(frame.page()).sceneBoundingRect().contains(box)
        assert box.bottom() - 2.1 <= layout.itemById("Widths").pos().y() or frame.page()
        rows += [[cell.content() for cell in row] for row in table.tableContents()[1:]]
    assert sorted(int(row[0]) for row in rows) == list(range(count))
    assert all("".join(LONG_NAME.split()) in "".join(row[1].split()) for row in rows)


def test_a_crowded_centre_gets_an_inset_that_hides_no_route(project):
    assert page(project, 2).itemById("Centre") is None
    layout = page(project, 8)
    frame, inset = layout.referenceMap(), layout.itemById("Centre")
    assert inset.scale() < frame.scale() / 2 and inset.layers() == frame.layers()
    assert frame.overview().linkedMap() is inset
    assert frame.sceneBoundingRect().contains(inset.sceneBoundingRect())
    lines = frame.layers()[1]
    route = next(lines.getFeatures()).geometry()
    route.transform(QgsCoordinateTransform(lines.crs(), frame.crs(), project))
    assert frame.extent().contains(route.boundingBox()) and route.intersects(inset.extent())
    on_page = (frame.mapToItemCoords(QPointF(x.x(), x.y())) for x in route.vertices())
    assert not any(inset.sceneBoundingRect().contains(frame.mapToScene(x)) for x in on_page)


def test_a_page_keeps_its_own_network_until_it_is_deleted(project):
    first, second = page(project, 2), page(project, 3)
    assert second.name() == "Plan (2)"
    assert [x.referenceMap().layers()[1].featureCount() for x in (first, second)] == [2, 3]
    project.layoutManager().removeLayout(first)
    page(project, 1)
    assert project.count() == 4 and not project.layerTreeRoot().children()


def test_another_view_is_printed_with_its_legend_and_an_empty_network_is_refused(project):
    results = ResultLayers(project)
    results.show(*town_appraisals())
    layout = page(project, 2, view=[sections := results.layers()["sections"]])
    assert layout.referenceMap().layers() == [sections]
    assert any(isinstance(item, QgsLayoutItemLegend) for item in layout.items())
    with pytest.raises(OutputError, match="no network on the map"):
        page(project, 0)
