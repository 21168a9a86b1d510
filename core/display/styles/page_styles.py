"""Styles for a printed map, which is read on white paper and cannot be zoomed."""

from typing import Any

from ...results.fields import ResultTable
from . import qml
from .map_scale import MapScale
from .qml import Expression, Rule

_INK, _PAPER, _STREET = "#22272e", "#ffffff", "#d9dde2"
_STOPS_WITHIN, _MOST_STOPS_NAMED = 90_000, 120


def page_stop_style(table: ResultTable) -> str:
    """The stations that have a bus. Terminals are named, and so are all in a small town."""
    scale, served = MapScale.of(table), '"served" = 1 AND "main_stop" = 1 AND "terminal" = 0'
    dot = qml.marker(_PAPER, Expression(scale.between(1.9, 0.6), 1.2), _INK, 0.15)
    ring = qml.marker(_PAPER, Expression(scale.between(3.2, 1.7), 2.4), _INK, 0.5)
    rules = [
        Rule("Stop", served, [dot], scale.within(_STOPS_WITHIN)),
        Rule("Terminal", '"terminal" = 1', [ring]),
    ]
    name = '"label"'
    look: dict[str, Any] = {"placement": 0, "dist": 2.2}
    labels = [
        qml.label(
            name, 7, _INK, halo=_PAPER, bold=True, where='"terminal" = 1', priority=10, **look
        )
    ]
    if (
        sum(record["served"] and record["main_stop"] for record in table.records())
        <= _MOST_STOPS_NAMED
    ):
        labels.append(qml.label(name, 6, _INK, halo=_PAPER, where=served, priority=4, **look))
    return qml.document(qml.renderer("marker", rules, order_by='"terminal"'), labels, table.fields)


def page_road_style(has_classes: bool) -> str:
    """Pale streets. With OpenStreetMap's classes, paths and service roads are left out."""
    if not has_classes:
        return qml.document(qml.renderer("line", [Rule("Street", "", [qml.stroke(_STREET, 0.2)])]))
    main = "regexp_match(\"highway\", '^(motorway|trunk|primary|secondary)')"
    minor = "regexp_match(\"highway\", '^(tertiary|unclassified|residential|living|bus|road)')"
    rules = [
        Rule("Street", minor, [qml.stroke(_STREET, 0.15)]),
        Rule("Main road", main, [qml.stroke("#c9ced5", 0.4)]),
    ]
    return qml.document(qml.renderer("line", rules))
