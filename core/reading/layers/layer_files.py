"""Layers from any file that GDAL reads. Not for the plugin: pyproj is not safe in QGIS."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
from pyproj import CRS
from pyproj.exceptions import ProjError

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.records import Feature, Layer, Table
from ...model.shapes import projected
from ..tables.table_files import TABLE_SUFFIXES, read_table
from ..text_files import unreadable
from .gdal_files import READ_ERRORS, is_osm, list_layers, read_features
from .layer_checks import assume_degrees, check_degrees
from .osm_pbf import is_osm_pbf, read_pbf_restrictions
from .osm_points import is_bus_stop, points_beside
from .osm_xml import is_osm_xml, read_osm_xml
from .point_tables import points_from_table

LAYER_MARK = "|layername="
# The geometry that each role may have, best first, and the words that its layer's name may hold.
_KINDS = {
    "stops": ("Point",),
    "added stops": ("Point",),
    "roads": ("Line", "Curve"),
    "lines": ("Line", "Curve"),
    "closed streets": ("Line", "Curve", "Polygon", "Surface"),
    "only area": ("Polygon", "Surface"),
    "developments": ("Polygon", "Surface", "Point"),
    "zones": ("Polygon", "Surface", "Point"),
    "depots": ("Point", "Polygon", "Surface"),
}
_WORDS = {
    "stops": ("stop", "station"),
    "roads": ("road", "street", "highway", "edge"),
    "zones": ("zone", "taz", "district"),
    "lines": ("line", "route"),
    "depots": ("depot", "garage"),
    "added stops": ("added", "new"),
    "closed streets": ("closed",),
    "only area": ("area", "scope"),
    "developments": ("development", "site"),
}
# For any other role, a layer is not taken just because it has the best kind of geometry.
_CHOSEN_BY_GEOMETRY = ("stops", "roads", "zones", "lines", "depots")
_OSM_LAYERS = {"stops": "points", "roads": "lines", "zones": "multipolygons"}
_XML_LAYERS = ("points", "lines")


def file_of(path: Path | str) -> Path:
    """The file that `town.gpkg|layername=roads` names."""
    return Path(str(path).partition(LAYER_MARK)[0])


def read_layer(
    path: Path | str,
    role: str | None = None,
    feedback: Feedback | None = None,
    crs: str | None = None,
    lon: str | None = None,
    lat: str | None = None,
) -> Layer:
    """A layer in degrees. `role` picks it among several; `crs` serves where it has none."""
    file, name = file_of(path), str(path).partition(LAYER_MARK)[2]
    feedback = feedback or Feedback()
    try:
        file.stat()
    except OSError as error:
        raise unreadable(file, error) from None
    if file.suffix.lower() in TABLE_SUFFIXES:
        layer = _from_table(file, feedback, crs, lon, lat)
    elif is_osm_xml(file) and (part := name or _OSM_LAYERS.get(role or "roads")) in _XML_LAYERS:
        roads, points, _ = read_osm_xml(file, feedback)
        layer = roads if part == "lines" else points
    else:
        layer = _from_gdal(file, name, role, feedback)
    if is_osm(file) and role == "stops":
        stops = tuple(feature for feature in layer.features if is_bus_stop(feature.attributes))
        layer = replace(layer, features=stops)
    return placed_in_degrees(layer, crs, feedback)


def placed_in_degrees(layer: Layer, crs: str | None, feedback: Feedback) -> Layer:
    """A layer that is still in its own CRS, in degrees. `crs` serves where it has none."""
    shapes = [f.geometry for f in layer.features if f.geometry and not f.geometry.is_empty]
    if not shapes:
        return replace(layer, crs="")
    if not layer.crs or _parsed(layer.crs) is None:
        bounds = tuple(geopandas.GeoSeries(shapes).total_bounds)
        wkt = _given(crs) if crs else assume_degrees(layer.source, bounds, feedback)
        layer = replace(layer, crs=wkt)
    return check_degrees(_in_degrees(layer))


def _from_table(
    file: Path, feedback: Feedback, crs: str | None, lon: str | None, lat: str | None
) -> Layer:
    table = read_table(file, feedback)
    if file.with_suffix(".prj").is_file():
        crs = file.with_suffix(".prj").read_text(encoding="utf-8", errors="replace")
        return points_from_table(table, lon, lat, _given(crs) if crs else None)
    return layer_from_table(table, crs, lon, lat)


def layer_from_table(table: Table, crs: str | None, lon: str | None, lat: str | None) -> Layer:
    """The points or shapes of a table, not yet reprojected."""
    if crs:
        # One --crs serves every file, so it must not be applied to a table that is in degrees.
        try:
            layer = points_from_table(table, lon, lat)
            if not _given_is_geographic(crs):
                return check_degrees(layer)
        except InputError:
            pass
    return points_from_table(table, lon, lat, _given(crs) if crs else None)


def _from_gdal(file: Path, name: str, role: str | None, feedback: Feedback) -> Layer:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About M values and curves, which are flattened.
            layers = list_layers(file)
            chosen = _choose(file, layers, name, role)
            fields, features, crs = read_features(file, chosen)
            barriers = _barriers(file, layers, chosen) if "highway" in fields else None
    except READ_ERRORS as error:
        raise InputError(
            f"{file.name} cannot be read as a layer: {str(error).split(';')[0].rstrip('.')}.",
            "Check that it opens in QGIS, and save it from there as a GeoPackage.",
        ) from None
    source = file.name if len(layers) == 1 else f"{file.name} ({chosen})"
    is_roads = is_osm_pbf(file) and chosen == _OSM_LAYERS["roads"]
    restrictions = read_pbf_restrictions(file, feedback) if is_roads else ()
    return Layer(source, fields, tuple(features), crs, barriers=barriers, restrictions=restrictions)


def _choose(file: Path, layers: dict[str, str], name: str, role: str | None) -> str:
    """The layer that was named, or the only one that fits the role."""
    if not name and is_osm(file):
        name = _OSM_LAYERS.get(role or "roads", "")
    fitting = [layer for layer in layers if layer == name or not name]
    if not name and len(fitting) > 1:
        fitting = [layer for layer in fitting if layers[layer] != "None"]
    if not name and len(fitting) > 1 and role:
        kinds = (*_KINDS[role], "Unknown")
        fitting = [layer for layer in fitting if any(kind in layers[layer] for kind in kinds)]
        named = [layer for layer in fitting if any(word in layer.lower() for word in _WORDS[role])]
        best = [layer for layer in fitting if kinds[0] in layers[layer]]
        best = best if role in _CHOSEN_BY_GEOMETRY else []
        fitting = [layer for layer in named if layer.lower() == role] or named or best or fitting
    if len(fitting) != 1:
        fault = f"has no layer '{name}'" if name else f"has no one layer of {role or 'features'}"
        raise InputError(
            f"{file.name} {fault}. Its layers are: {', '.join(layers) or 'none'}.",
            f'Name one, as in "{file.name}{LAYER_MARK}{next(iter(fitting or layers), "NAME")}".',
        )
    return fitting[0]


def _barriers(file: Path, layers: dict[str, str], roads: str) -> tuple[Feature, ...] | None:
    """The barriers among OpenStreetMap's points, if the file has those beside its lines."""
    points = points_beside(roads)
    if points is None or points not in layers:
        return None
    fields, features, crs = read_features(file, points)
    if "barrier" not in fields or _parsed(crs) is None:
        return None
    barriers = tuple(feature for feature in features if feature.attributes["barrier"])
    return _in_degrees(Layer(file.name, fields, barriers, crs)).features if barriers else ()


def _parsed(crs: str) -> Any:
    """The CRS, or None if it is unknown or a placeholder that is tied to no place on Earth."""
    try:
        parsed = CRS.from_user_input(crs)
    except ProjError:
        return None
    return None if parsed.is_engineering or parsed.name.startswith("Undefined") else parsed


def _given(crs: str) -> str:
    if (parsed := _parsed(crs)) is None:
        raise InputError(f"'{crs[:80]}' is not a known CRS.", "Give a code such as EPSG:27700.")
    return str(parsed.to_wkt())


def _given_is_geographic(crs: str) -> bool:
    return bool(CRS.from_wkt(_given(crs)).is_geographic)


def _in_degrees(layer: Layer) -> Layer:
    flat = [_flat(feature.geometry) for feature in layer.features]
    try:
        is_in_degrees = CRS.from_user_input(layer.crs).equals(4326, ignore_axis_order=True)
        shapes = flat if is_in_degrees else geopandas.GeoSeries(flat, crs=layer.crs).to_crs(4326)
    except ProjError:
        raise InputError(
            f"The CRS of {layer.source} cannot be turned into longitude and latitude.",
            "Set the CRS that its coordinates are really in.",
        ) from None
    features = tuple(
        Feature(feature.fid, shape, feature.attributes)
        for feature, shape in zip(layer.features, shapes, strict=True)
    )
    return replace(layer, features=features)


def _flat(geometry: Any) -> Any:
    if geometry is None or geometry.is_empty:
        return None
    return projected(geometry, lambda points: points) if geometry.has_z else geometry
