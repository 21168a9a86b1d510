from dataclasses import replace

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsLayerTreeModel,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize

from transit_designer.core.display.drawing import Drawing
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.pipeline import evaluate, prepare
from transit_designer.core.results.previews import desire_table, link_table, unused_stop_table
from transit_designer.core.results.tables import line_table
from transit_designer.core.samples.paper import paper_example
from transit_designer.core.samples.town import sample_river, sample_town
from transit_designer.core.scoring.appraisal import appraise
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.tests.core.results.town import streets, town_appraisals
from transit_designer.ui.headless import render_map
from transit_designer.ui.layers.layer_export import export_layers
from transit_designer.ui.layers.memory_layers import add_inputs, output_crs
from transit_designer.ui.layers.result_layers import ResultLayers


@pytest.fixture
def project(qgis_app):
    project = QgsProject()
    project.setCrs(output_crs(town_appraisals()[0].crs))
    yield project
    project.clear()


def ticked(project):
    return [layer.name() for layer in project.layerTreeRoot().checkedLayers()]


def copies(count):
    """The problem, and the appraisal of one line run under several names."""
    problem, after, _ = town_appraisals()
    lines = tuple(replace(after.score.lines[0], name=str(n)) for n in range(count))
    return problem, appraise(problem, Scorer(problem).score(lines), combined=False)


def test_showing_again_reuses_the_layers_and_replaces_a_removed_one(project):
    problem, after, before = town_appraisals()
    ResultLayers(project).show(problem, after, before)
    results = ResultLayers(project)
    ids = {name: layer.id() for name, layer in results.layers().items()}
    project.removeMapLayer(ids["stops"])
    results.show(problem, before)
    assert results.layers()["lines"].id() == ids["lines"]
    assert results.layers()["lines"].featureCount() == 4
    [group] = project.layerTreeRoot().children()
    assert [node.name() for node in group.children()] == ["Stops", "Lines", "Sections"]
    assert results.line_geometry(3).length() / 1000 == pytest.approx(
        before.score.lines[3].round_trip_km, rel=0.005
    )
    results.clear()
    assert not project.mapLayers() and not project.layerTreeRoot().children()


def test_lines_are_restyled_only_when_their_routes_change(project):
    problem, after, before = town_appraisals()
    results, restyled = ResultLayers(project), []
    results.show(problem, after)
    results.layers()["lines"].rendererChanged.connect(lambda: restyled.append(True))
    results.show(problem, after)
    assert not restyled
    results.show(problem, before)
    assert len(results.layers()["lines"].renderer().legendSymbolItems()) == 4


def test_a_duplicate_and_a_layer_made_permanent_are_left_alone(project, tmp_path):
    problem, after, before = town_appraisals()
    results = ResultLayers(project)
    results.show(problem, after)
    saved = results.layers()["lines"]
    duplicate = project.addMapLayer(saved.clone())
    [path] = export_layers({"lines": saved}, tmp_path / "kept.gpkg")
    saved.setDataSource(str(path), "Kept", "ogr")
    results.show(problem, before)
    assert [x.featureCount() for x in (saved, duplicate, results.layers()["lines"])] == [6, 6, 4]


def test_a_network_with_no_lines_can_be_shown(project):
    results = ResultLayers(project)
    results.show(*copies(0))
    assert results.layers()["lines"].featureCount() == 0


def test_views_switch_and_gains_need_a_network_to_compare(project):
    problem, after, before = town_appraisals()
    results = ResultLayers(project)
    results.show(problem, after, before)
    results.set_view("loads")
    assert ticked(project) == ["Stops", "Sections"]
    results.set_view("gains")
    legend = results.layers()["stops"].renderer().legendSymbolItems()
    assert legend[0].label() == "Over 5 min quicker"
    results.show(problem, after)
    assert (results.view, ticked(project)) == ("lines", ["Stops", "Lines"])


@pytest.mark.parametrize("metres", [300, 1500])
@pytest.mark.parametrize("layer_crs", ["projected", "degrees"])
def test_lines_on_one_street_all_show_side_by_side(project, metres, layer_crs):
    problem, appraisal = copies(4)
    results = ResultLayers(project)
    results.show(replace(problem, crs="") if layer_crs == "degrees" else problem, appraisal)
    layer = results.layers()["lines"]
    layer.setLabelsEnabled(False)
    line = results.line_geometry(0)
    line.transform(QgsCoordinateTransform(layer.crs(), project.crs(), project))
    centre = line.interpolate(line.length() / 5).asPoint()
    image = render_map(
        project, QgsRectangle.fromCenterAndSize(centre, metres, metres), QSize(200, 200)
    )
    pixels = [image.pixelColor(x, y).name() for x in range(200) for y in range(200)]
    counts = np.array([pixels.count(c) for c in line_table(problem, appraisal).column("colour")])
    assert counts.min() > max(150, 0.6 * counts.max())


def test_a_load_band_lies_to_the_right_of_travel(project):
    results = ResultLayers(project)
    results.show(*copies(1))
    results.set_view("loads")
    sections = results.layers()["sections"]
    sections.setSubsetString('"direction" = 0')
    hop = max(sections.getFeatures(), key=lambda feature: feature["load"]).geometry()
    middle, bearing = hop.interpolate(hop.length() / 2), hop.interpolateAngle(hop.length() / 2)
    extent = QgsRectangle.fromCenterAndSize(middle.asPoint(), 100, 100)
    image = render_map(project, extent, QSize(100, 100))
    right, left = (
        image.pixelColor(round(50 + side * np.cos(bearing)), round(50 + side * np.sin(bearing)))
        for side in (10, -10)
    )
    assert right != left == project.backgroundColor()


def test_stops_that_lie_far_apart_show_with_their_names_on_the_whole_map(project):
    result = evaluate(prepare(*paper_example(), Feedback()), Feedback())
    results = ResultLayers(project)
    results.show(result.problem, appraise(result.problem, result.start))
    stops = results.layers()["stops"]
    rules = [*stops.renderer().rootRule().children(), *stops.labeling().rootRule().children()]
    assert all(rule.minimumScale() == 0 or rule.minimumScale() > 150_000 for rule in rules)


def test_previews_come_and_go_above_the_sample(project):
    problem, results = town_appraisals()[0], ResultLayers(project)
    add_inputs(project, sample_town(), sample_river())
    backdrop = ticked(project)
    tables = [link_table(streets()), unused_stop_table(problem.unused_stops)]
    results.preview([*tables, desire_table(problem.stations, problem.demand)], problem.crs)
    assert ticked(project) == ["Unusable stops", "Desire lines", "Neighbour graph", *backdrop]
    results.preview([unused_stop_table(())], problem.crs)
    assert "Unusable stops" not in ticked(project)
    results.clear()
    assert ticked(project) == backdrop


def test_the_legend_follows_and_a_drawing_outlives_its_layers_at_any_step(project):
    panel, results = QgsLayerTreeModel(project.layerTreeRoot()), ResultLayers(project)
    for count in (3, 2):
        results.show(*copies(count))
        node = project.layerTreeRoot().findLayer(results.layers()["lines"])
        assert len(panel.layerLegendNodes(node)) == count
    drawing = Drawing.of(*copies(4))
    for _ in results.steps(drawing):
        project.removeAllMapLayers()
    results.show(*copies(4))
    assert results.layers()["lines"].featureCount() == 4


def test_the_attribute_table_rounds_what_it_shows_and_not_what_it_holds(project):
    problem, after, _ = town_appraisals()
    (shown := ResultLayers(project)).show(problem, after)
    layer = shown.layers()["lines"]
    index, km = layer.fields().indexOf("round_km"), next(layer.getFeatures())["round_km"]
    widget = layer.editorWidgetSetup(index)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(widget.type())
    assert formatter.representValue(layer, index, widget.config(), None, km) == f"{km:.1f}"
    assert km == after.score.lines[0].round_trip_km != round(km, 1)
