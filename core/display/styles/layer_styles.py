"""The QGIS style of every result table, for layers in a project and in files alike."""

import math
from collections.abc import Callable
from itertools import pairwise

from ...results.fields import ResultTable
from ...results.tables import UNSERVED, UNUSABLE, WALK
from ..rewording import reworded_labels
from ..theme import theme
from . import qml
from .access_styles import reach_style, zone_style
from .change_styles import (
    route_change_style,
    stop_change_style,
    stop_name_style,
    street_change_style,
    street_name_style,
)
from .line_style import line_style
from .map_scale import MapScale
from .qml import Expression, Rule

# Scales finer than which the map shows every station, every platform, and their names.
_STATIONS_WITHIN, _PLATFORMS_WITHIN, _NAMES_WITHIN = 70_000, 6_000, 12_000
_FEW_STOPS = 40
_LOAD_COLOURS = ("#9ecae1", "#6baed6", "#4292c6", "#2171b5", "#08519c", "#083c7c", "#082a5a")

# Minutes saved: label, least, most, colour, and the turn of the triangle (None for a dot).
GAIN_CLASSES = (
    ("Over 5 min quicker", 5, 1e9, "#0f66b0", 0),
    ("1 to 5 min quicker", 1, 5, "#74b9e6", 0),
    ("Within 1 min", -1, 1, "#b4b9c0", None),
    ("1 to 5 min slower", -5, -1, "#f5b866", 180),
    ("Over 5 min slower", -1e9, -5, "#d0400a", 180),
)


def table_style(table: ResultTable, dark: bool = False) -> str:
    """The QML of a table's usual style, with its field aliases."""
    return reworded_labels(_STYLES[table.name](table, dark), table.vocabulary)


def gain_style(table: ResultTable, dark: bool = False) -> str:
    """Stops by the minutes that their passengers gain or lose, sized by their number."""
    most = max((trips or 0 for trips in table.column("trips")), default=0) or 1
    size = f'{MapScale.of(table).between(1.3, 0.65)} * (2.4 + 3.6 * sqrt("trips" / {most:.6g}))'
    rules = [
        Rule(
            label,
            f'"main_stop" = 1 AND "min_saved" >= {least:g} AND "min_saved" < {limit:g}',
            [
                qml.marker(colour, Expression(f"0.55 * {size}", 2), theme(dark).paper)
                if turn is None
                else qml.marker(
                    colour,
                    Expression(size, 4),
                    theme(dark).paper,
                    shape="equilateral_triangle",
                    angle=turn,
                )
            ],
        )
        for label, least, limit, colour, turn in GAIN_CLASSES
    ]
    renderer = qml.renderer("marker", rules, order_by='abs("min_saved")')
    return qml.document(renderer, _stop_names(table, dark), table.fields, "name")


def faint_style(table: ResultTable, dark: bool = False) -> str:
    """Lines in grey, as the ground for another view."""
    rule = Rule(
        table.vocabulary("Bus lines"), "", [qml.stroke("#69727d" if dark else "#a9b0b9", 0.6)]
    )
    return qml.document(qml.renderer("line", [rule]), (), table.fields, "name")


def terminal_style(table: ResultTable, dark: bool = False) -> str:
    """Only the terminals, beside the changes. Those name a terminal that gains a bus."""
    size = Expression(MapScale.of(table).between(2, 1.1), 1.8)
    rule = Rule("Terminal", '"terminal" = 1', [qml.marker("#ffffff", size, "#22272e", 0.3)])
    colours = theme(dark)
    names = qml.label(
        '"label"', 6.5, colours.faint_ink, halo=colours.paper, placement=0, dist=1.6, priority=1,
        where=f"{rule.where} AND \"change\" IS NOT 'gained'",
    )  # fmt: skip
    return qml.document(qml.renderer("marker", [rule]), [names], table.fields, "name")


def _stop_style(table: ResultTable, dark: bool) -> str:
    colours, scale = theme(dark), MapScale.of(table)
    main = f'("main_stop" = 1 OR @map_scale < {_PLATFORMS_WITHIN})'

    def size(near: float, far: float) -> Expression:
        return Expression(scale.between(near, far), near)

    dot = qml.marker("#ffffff", size(2.1, 0.75), "#22272e", size(0.3, 0.12))
    ring = qml.marker("#ffffff", size(3.4, 1.7), "#22272e", size(0.7, 0.4))
    walk = qml.marker(colours.faint_ink, size(1.7, 0.7), colours.paper, 0.1)
    alone = qml.marker(colours.red, size(3, 1.6), colours.paper, shape="diamond")
    rules = [Rule("Stop", f'"served" = 1 AND {main}', [dot], scale.within(_STATIONS_WITHIN))]
    others = {
        WALK: Rule("No line, but one within a walk", main, [walk], scale.within(_STATIONS_WITHIN)),
        UNSERVED: Rule("No line within a walk", main, [alone]),
        UNUSABLE: Rule("Unusable stop", "TRUE", [_cross(dark, 2)]),
    }
    present = set(table.column("status"))
    rules += [
        rule._replace(where=f"\"status\" = '{status}' AND {rule.where}")
        for status, rule in others.items()
        if status in present
    ]
    rules.append(Rule("Terminal", '"terminal" = 1', [ring]))
    renderer = qml.renderer("marker", rules, order_by='"terminal"')
    return qml.document(renderer, _stop_names(table, dark), table.fields, "name")


def _stop_names(table: ResultTable, dark: bool) -> list[str]:
    """Terminals in bold, from further out the fewer they are, and all stations close up."""
    room = max(4_000_000 // (sum(table.column("terminal")) + 10), _NAMES_WITHIN)
    colours, scale = theme(dark), MapScale.of(table)
    close = scale.within(_NAMES_WITHIN if len(table.rows) > _FEW_STOPS else _STATIONS_WITHIN)
    name, ends, others = '"label"', '"terminal" = 1', '"terminal" = 0'
    return [
        qml.label(
            name, 8, colours.ink, halo=colours.paper, bold=True, where=ends, placement=0,
            within=scale.within(room), dist=2.6, priority=6,
        ),
        qml.label(
            name, 7.5, colours.ink, halo=colours.paper, where=others, placement=0,
            within=close, dist=2.6, priority=4,
        ),
    ]  # fmt: skip


def _cross(dark: bool, size: float) -> str:
    return qml.marker(theme(dark).red, size, theme(dark).red, size / 4.5, "cross2")


def _classes(table: ResultTable, field: str) -> list[tuple[str, str, float]]:
    """At most seven round, equal classes: the label, the filter, and the middle's share of all."""
    most = max((value or 0 for value in table.column(field)), default=0) or 1
    power = 10.0 ** math.floor(math.log10(most / 7))
    step = next(power * n for n in (1, 2, 2.5, 5, 10, 20) if power * n * 7 >= most)
    edges = [step * n for n in range(math.ceil(most / step) + 1)]
    return [
        (
            f"{low:,.10g} to {high:,.10g}",
            f'"{field}" {">" if low else ">="} {low:.10g} AND "{field}" <= {high:.10g}',
            (low + high) / 2 / edges[-1],
        )
        for low, high in pairwise(edges)
    ]


def _load_style(table: ResultTable, dark: bool) -> str:
    """Each direction on its own side of the street, as wide as its passengers."""
    most = max((load or 0 for load in table.column("load_all")), default=0) or 1
    width = f'(0.25 + {MapScale.of(table).between(4.5, 2)} * "load_all" / {most:.6g})'
    offset = Expression(f"{width} / 2 + 0.08", 0)
    shades = ("#2d6ca3", "#3f86c0", "#56a0d6", "#78b8e3", "#9ccdee", "#c0e0f6", "#e2f1fc")
    rules = []
    for label, where, share in _classes(table, "load_all"):
        colour = (shades if dark else _LOAD_COLOURS)[int(share * len(shades))]
        band = qml.stroke(colour, Expression(width, 0.25 + 3.2 * share), offset, cap="flat")
        rules.append(Rule(f"{label} passengers a day", where, [band]))
    if any((factor or 0) > 1.000001 for factor in table.column("load_fact")):
        edge = qml.stroke(theme(dark).red, 0.5, Expression(f"{width} + 0.3", 0), cap="flat")
        rules.append(Rule("A line is overloaded", '"load_fact" > 1.000001', [edge]))
    renderer = qml.renderer("line", rules, order_by='"load_all"')
    return qml.document(renderer, (), table.fields, "line")


def _desire_style(table: ResultTable, dark: bool) -> str:
    rules = [
        Rule(
            f"{label} trips a day",
            where,
            [qml.stroke(f"{theme(dark).purple}{int(50 + 170 * share):02x}", 0.1 + 2 * share**1.5)],
        )
        for label, where, share in _classes(table, "trips")
    ]
    return qml.document(qml.renderer("line", rules, order_by='"trips"'), (), table.fields)


def _link_style(table: ResultTable, dark: bool) -> str:
    colours = theme(dark)
    end = qml.marker(
        colours.paper, Expression(MapScale.of(table).between(2, 0.9), 1.6), colours.blue, 0.3
    )
    ends = [
        qml.markers_along(end, placement=name.lower(), placements=name)
        for name in ("FirstVertex", "LastVertex")
    ]
    rule = Rule("Link between neighbour stops", "", [qml.stroke(colours.blue, 0.4), *ends])
    return qml.document(qml.renderer("line", [rule]), (), table.fields)


def _unused_style(table: ResultTable, dark: bool) -> str:
    colours = theme(dark)
    rule = Rule("Unusable stop", "", [_cross(dark, 3)])
    reason = qml.label(
        '"reason"', 7.5, colours.red, halo=colours.paper, within=30_000, placement=0, dist=2.5
    )
    return qml.document(qml.renderer("marker", [rule]), [reason], table.fields, "name")


def _cut_off_style(table: ResultTable, dark: bool) -> str:
    rule = Rule("Road that buses cannot reach or leave", "", [qml.stroke(theme(dark).orange, 0.8)])
    return qml.document(qml.renderer("line", [rule]), (), table.fields)


_STYLES: dict[str, Callable[[ResultTable, bool], str]] = {
    "lines": lambda table, dark: line_style(table),
    "sections": _load_style,
    "stops": _stop_style,
    "zones": zone_style,
    "reach": reach_style,
    "route_changes": route_change_style,
    "stop_changes": stop_change_style,
    "street_changes": street_change_style,
    "stop_names": stop_name_style,
    "street_names": street_name_style,
    "links": _link_style,
    "unused_stops": _unused_style,
    "cut_off_roads": _cut_off_style,
    "desire_lines": _desire_style,
}
