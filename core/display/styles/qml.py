"""Builds the XML of QGIS layer styles as text, so that files get styles without QGIS.

Lengths are millimetres. A value given as an `Expression` is worked out for each feature.
"""

import html
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...results.fields import Field

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FONTS = ("Arial", "Liberation Sans", "DejaVu Sans")
_KEYS = uuid.UUID(int=0)


class Expression(NamedTuple):
    """A QGIS expression, and the value to use where there is no feature, as in a legend."""

    text: str
    fallback: Any


class Rule(NamedTuple):
    """A legend entry: the features that `where` selects, drawn at scales finer than `within`."""

    label: str
    where: str
    layers: Sequence[str]
    within: int | None = None


def printable(text: str) -> str:
    """Without the control characters that neither XML nor HTML can hold."""
    return _NOT_IN_XML.sub(" ", text)


def escaped(text: Any) -> str:
    return html.escape(printable(str(text)))


def tag(_name: str, *children: str, **attributes: Any) -> str:
    given = "".join(f' {k}="{escaped(v)}"' for k, v in attributes.items() if v is not None)
    return f"<{_name}{given}>{''.join(children)}</{_name}>"


def document(
    renderer: str, labels: Sequence[str] = (), fields: Sequence[Field] = (), title: str = ""
) -> str:
    """A whole style. `title` is the field that names a feature in lists."""
    aliases = (tag("alias", field=f.name, index=i, name=f.alias) for i, f in enumerate(fields))
    return "<!DOCTYPE qgis>\n" + tag(
        "qgis",
        renderer,
        tag("labeling", tag("rules", *labels, key=_key("labels")), type="rule-based"),
        tag("aliases", *aliases),
        tag("fieldConfiguration", *(_decimals(f) for f in fields if f.kind == "real")),
        tag("previewExpression", escaped(f'"{title}"')) if title else "",
        version="3.22.0",
        styleCategories="Symbology|Labeling|Fields|Forms|MapTips|LayerConfiguration|Rendering",
        labelsEnabled=int(bool(labels)),
        simplifyDrawingHints=0,
    )


def _decimals(field: Field) -> str:
    """The Range widget rounds what the attribute table and the form show, and not the value."""
    options = (
        tag("Option", name="Precision", type="int", value=field.digits),
        tag("Option", name="AllowNull", type="bool", value="true"),
        tag("Option", name="Min", type="double", value=-1e15),
        tag("Option", name="Max", type="double", value=1e15),
    )
    config = tag("config", tag("Option", *options, type="Map"))
    return tag("field", tag("editWidget", config, type="Range"), name=field.name)


def renderer(kind: str, rules: Sequence[Rule], order_by: str = "") -> str:
    """Rules for a "marker", "line" or "fill" layer. A later rule draws over an earlier one."""
    entries = (
        tag(
            "rule",
            label=rule.label,
            filter=rule.where or None,
            symbol=index,
            scalemaxdenom=rule.within,
            key=_key(f"{index} {rule.label}"),
        )
        for index, rule in enumerate(rules)
    )
    order = tag("orderby", tag("orderByClause", escaped(order_by), asc=1, nullsFirst=1))
    return tag(
        "renderer-v2",
        tag("rules", *entries, key=_key("rules")),
        tag("symbols", *(symbol(kind, rule.layers, str(i)) for i, rule in enumerate(rules))),
        order if order_by else "",
        type="RuleRenderer",
        symbollevels=0,
        enableorderby=int(bool(order_by)),
    )


def symbol(kind: str, layers: Iterable[str], name: str = "part") -> str:
    return tag("symbol", *layers, type=kind, name=name, alpha=1, clip_to_extent=1)


def stroke(colour: Any, width: Any, offset: Any = 0, cap: str = "round", **more: Any) -> str:
    fixed = {"capstyle": cap, "joinstyle": "round", "line_style": more.pop("style", "solid")}
    values = {"line_color": colour, "line_width": width, "offset": offset}
    return _layer("SimpleLine", {**fixed, **values, **more})


def marker(
    fill: Any, size: Any, edge: Any, edge_width: Any = 0.2, shape: str = "circle", **more: Any
) -> str:
    values = {"color": fill, "size": size, "outline_color": edge, "outline_width": edge_width}
    return _layer("SimpleMarker", {"name": shape, "scale_method": "diameter", **values, **more})


def fill(colour: Any, edge: Any, edge_width: float = 0.15) -> str:
    values = {"color": colour, "outline_color": edge, "outline_width": edge_width}
    return _layer("SimpleFill", {"style": "solid", **values})


def markers_along(layer: str, offset: Any = 0, **more: Any) -> str:
    """A marker at the middle of each line, turned to its direction."""
    values = {"placement": "centralpoint", "placements": "CentralPoint", "rotate": 1}
    return _layer("MarkerLine", {**values, "offset": offset, **more}, symbol("marker", [layer]))


def generated(geometry: str, layers: Sequence[str], **more: Any) -> str:
    """Line layers drawn on a geometry that an expression makes from the feature's own."""
    values = {"SymbolType": "Line", "geometryModifier": geometry, "units": "MapUnit", **more}
    return _layer("GeometryGenerator", values, symbol("line", layers))


def label(
    text: str,
    size: float,
    colour: Any,
    *,
    halo: str | None = None,
    badge: Expression | None = None,
    bold: bool = False,
    where: str | None = None,
    within: int | None = None,
    **placement: Any,
) -> str:
    """A rule that shows an expression's value as plain text, with a halo or on a badge."""
    parts = [tag("families", *(tag("family", name=font) for font in _FONTS))]
    if halo:
        buffer = {"bufferSize": 0.7, "bufferSizeUnits": "MM", "bufferJoinStyle": 128}
        parts.append(tag("text-buffer", bufferDraw=1, bufferColor=_plain(halo), **buffer))
    if badge:
        shape = {"SizeX": 0.1, "SizeY": 0.1, "RadiiX": 0.9, "RadiiY": 0.9, "BorderWidth": 0.25}
        shape_units = dict.fromkeys(("SizeUnit", "RadiiUnit", "BorderWidthUnit"), "MM")
        look = {"Draw": 1, "Type": 0, "Opacity": 1, "BorderColor": "255,255,255,255"}
        named = {f"shape{k}": v for k, v in {**shape, **shape_units, **look}.items()}
        parts.append(tag("background", **named))
    style = tag(
        "text-style",
        *parts,
        fieldName=text,
        isExpression=1,
        allowHtml=0,
        fontFamily=_FONTS[0],
        fontSize=size,
        fontSizeUnit="Point",
        fontWeight=75 if bold else 50,
        forcedBold=int(bold),
        textColor=_plain(colour),
        textOpacity=1,
        multilineHeight=1,
    )
    settings = tag(
        "settings",
        style,
        tag("text-format", autoWrapLength=28, useMaxLineLengthForAutoWrap=1, multilineAlign=3),
        tag("placement", **{"distUnits": "MM", "repeatDistanceUnits": "MM", **placement}),
        tag(
            "rendering",
            drawLabels=1,
            obstacle=int(bold),
            obstacleFactor=0.3 if badge else 1,
            scaleVisibility=0,
        ),
        tag("dd_properties", _properties({"Color": colour, "ShapeFillColor": badge})),
    )
    return tag("rule", settings, filter=where, scalemaxdenom=within, key=_key(settings))


# QGIS's names for the properties that can be worked out for each feature, where they differ.
_PROPERTY_NAMES = {
    "line_color": "outlineColor",
    "line_width": "outlineWidth",
    "color": "fillColor",
    "outline_color": "outlineColor",
    "outline_width": "outlineWidth",
}


def _layer(kind: str, values: Mapping[str, Any], *children: str) -> str:
    options = _options({name: _plain(value) for name, value in values.items()})
    properties = _properties({_PROPERTY_NAMES.get(k, k): value for k, value in values.items()})
    defined = tag("data_defined_properties", properties)
    return tag("layer", options, defined, *children, enabled=1, **{"class": kind})


def _properties(values: Mapping[str, Any]) -> str:
    expressions = {
        name: {"active": True, "type": 3, "expression": value.text}
        for name, value in values.items()
        if isinstance(value, Expression)
    }
    return _options({"name": "", "properties": expressions, "type": "collection"})


def _options(value: Any, name: str | None = None) -> str:
    if isinstance(value, Mapping):
        return tag("Option", *(_options(v, k) for k, v in value.items()), type="Map", name=name)
    kind = {bool: "bool", int: "int"}.get(type(value), "QString")
    return tag(
        "Option", type=kind, name=name, value=str(value).lower() if kind == "bool" else value
    )


def _plain(value: Any) -> str:
    """A value as QGIS stores it. "#rrggbb" and "#rrggbbaa" become four numbers."""
    text = str(value.fallback if isinstance(value, Expression) else value)
    if text.startswith("#"):
        return ",".join(map(str, bytes.fromhex(text[1:].ljust(8, "f"))))
    return text


def _key(seed: str) -> str:
    return f"{{{uuid.uuid5(_KEYS, seed)}}}"
