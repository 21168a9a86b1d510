from dataclasses import replace
from pathlib import Path

import pytest
from qgis.core import QgsExpression, QgsExpressionContext, QgsRenderContext, QgsVectorLayer

from transit_designer.core.errors import OutputError
from transit_designer.core.results.tables import result_tables
from transit_designer.core.writing.result_files import write_results
from transit_designer.core.writing.safe_write import ExistsError
from transit_designer.core.writing.shapefile_text import fitted_table
from transit_designer.tests.core.results.town import AWKWARD, town_appraisals, town_result
from transit_designer.tests.core.writing.full_disk import contents, room_for
from transit_designer.ui.compat import is_null
from transit_designer.ui.layers.layer_export import export_layers, export_result_tables, export_text
from transit_designer.ui.layers.memory_layers import ROLE, memory_layer, output_crs


@pytest.fixture
def tables():
    return {table.name: table for table in result_tables(*town_appraisals(True))}


@pytest.fixture
def layers(qgis_app, tables):
    crs = output_crs(town_appraisals(True)[0].crs)
    return {name: memory_layer(table, crs) for name, table in tables.items()}


def assert_reopens(source, table, crs):
    layer = QgsVectorLayer(str(source))
    assert layer.crs() == crs and layer.customProperty(ROLE) is None
    assert layer.renderer().type() == "RuleRenderer"
    assert (
        layer.attributeAlias(layer.fields().indexOf(table.fields[1].name)) == table.fields[1].alias
    )
    for feature, record in zip(layer.getFeatures(), table.records(), strict=True):
        # A shapefile has no empty text apart from NULL.
        expected = {name: "" if value is None else value for name, value in record.items()}
        read = {name: "" if is_null(feature[name]) else feature[name] for name in record}
        assert read == pytest.approx(expected, abs=1e-9)


def test_shapefiles_reopen_with_every_value_accent_crs_and_style(tmp_path, tables, layers):
    paths = export_layers(layers, tmp_path / "réseau v1.2.shp")
    assert [path.name for path in paths] == [f"réseau v1.2_{name}.shp" for name in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        assert_reopens(path, fitted_table(table), layers["lines"].crs())
    first = next(QgsVectorLayer(str(paths[0])).getFeatures())
    pieces = [first[name] for name in first.fields().names() if name.startswith("stops_b")]
    whole = tables["lines"].column("stops_back")[0]
    assert len(whole.encode()) > 254 and "".join(p for p in pieces if not is_null(p)) == whole


@pytest.mark.parametrize("door", ["qgis", "dock", "command line"])
def test_a_geopackage_reopens_whole_and_styled(tmp_path, tables, layers, door):
    if door == "qgis":
        export_layers(layers, tmp_path / "network.gpkg")
    elif door == "dock":
        export_result_tables(tables, layers["lines"].crs(), tmp_path / "network.gpkg")
    else:
        write_results(town_result(True), 1, tmp_path)
    for name, table in tables.items():
        assert_reopens(f"{tmp_path}/network.gpkg|layername={name}", table, layers[name].crs())


def test_names_stay_text_in_labels_and_the_legend(layers):
    context, labeling = QgsExpressionContext(), layers["stops"].labeling()
    settings = labeling.rootRule().children()[0].settings()
    label, shown = QgsExpression(settings.fieldName), set()
    for feature in layers["stops"].getFeatures():
        context.setFeature(feature)
        shown.add(label.evaluate(context))
    assert set(AWKWARD) <= shown and not settings.format().allowHtmlFormatting()
    renderer, drawing = layers["lines"].renderer(), QgsRenderContext()
    assert renderer.legendSymbolItems()[0].label().startswith("=1+1 ")
    renderer.startRender(drawing, layers["lines"].fields())
    for feature in layers["lines"].getFeatures():
        drawing.expressionContext().setFeature(feature)
        [symbol] = renderer.symbolsForFeature(feature, drawing)
        assert symbol.color().name() == feature["colour"]
    renderer.stopRender(drawing)


@pytest.mark.parametrize("name", ["n.shp", "n.gpkg"])
def test_consent_inputs_and_a_full_disk(tmp_path, layers, name):
    written = export_layers(layers, tmp_path / name)
    before = contents(tmp_path)
    with pytest.raises(ExistsError):
        export_layers(layers, tmp_path / name)
    for room in (20_000, max(map(len, before.values())) - 5_000):
        with pytest.raises(OutputError, match=r"Cannot write|disk is full"), room_for(room):
            export_layers(layers, tmp_path / name, overwrite=True)
    assert contents(tmp_path) == before
    assert export_layers(layers, tmp_path / name, overwrite=True) == written
    with pytest.raises(OutputError, match="is an input"):
        export_layers(
            layers, tmp_path / name, overwrite=True, inputs=[QgsVectorLayer(str(written[0]))]
        )


def test_a_geopackage_being_edited_is_refused_and_another_name_works(tmp_path, layers):
    [path] = export_layers(layers, tmp_path / "n.gpkg")
    opened = QgsVectorLayer(f"{path}|layername=lines")
    opened.startEditing()
    with pytest.raises(OutputError, match="is locked"):
        export_layers(layers, path, overwrite=True)
    opened.rollBack()
    assert export_layers(layers, tmp_path / "other.gpkg")[0].exists()


def test_tables_with_no_geometry_export_too(tmp_path, qgis_app, tables):
    layers = {"lines": memory_layer(replace(tables["lines"], geometries=None), output_crs(""))}
    for name in ("n.shp", "n.gpkg"):
        [path] = export_layers(layers, tmp_path / name)
        assert QgsVectorLayer(str(path)).featureCount() == 6


def test_the_report_is_saved_as_utf_8(tmp_path):
    export_text(AWKWARD[3], tmp_path / "r.html")
    assert (tmp_path / "r.html").read_bytes() == AWKWARD[3].encode()


def test_only_known_modules_ask_for_the_project():
    """A task may not touch the project, so each of these calls it on the main thread alone."""
    ui = Path(__file__).parents[3] / "ui"
    asking = {path.name for path in ui.rglob("*.py") if "QgsProject.instance" in path.read_text()}
    assert asking <= {"headless.py", "layer_snapshot.py", "outputs.py", "canvas.py"}
