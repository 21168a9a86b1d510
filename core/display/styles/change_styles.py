"""The styles of the routes, streets and stops that changed, which the report's map shares."""

from typing import NamedTuple

from ...results.fields import ResultTable
from ..theme import theme
from . import qml
from .map_scale import MapScale
from .qml import Expression, Rule

# Up to so many changed stops or streets are named at any scale, and more only from close up.
_FEW, _NAMES_WITHIN = 40, 20_000
# The room on the map, in metres, that a stop's name needs round it.
_ROOM_OF_A_NAME = 0.03


class Look(NamedTuple):
    """How one kind of change is drawn. `width` is in millimetres."""

    label: str
    colour: str
    width: float
    is_dashed: bool = False


def route_looks(dark: bool = False) -> dict[str, Look]:
    """From the bottom of the map up. Routes are quiet, so that streets and stops stand out."""
    colours = theme(dark)
    return {
        "withdrawn": Look("Withdrawn route", "#8a6a52" if dark else "#d9b99b", 0.45, True),
        "kept": Look("Route kept as it is", "#69727d" if dark else "#a3aab3", 0.55),
        "retimed": Look("Retimed route", "#d5dae0" if dark else "#56606b", 0.55),
        "rerouted": Look("Rerouted route", "#b79be0" if dark else "#8464c4", 0.55),
        "new": Look("New route", colours.green, 0.6),
    }


def street_looks(dark: bool = False) -> dict[str, Look]:
    colours = theme(dark)
    return {
        "lost": Look("Street loses its bus", colours.red, 1.1, True),
        "gained": Look("Street gains a bus: to be checked", colours.blue, 1.3),
    }


def stop_looks(dark: bool = False) -> dict[str, Look]:
    """A stop that is "near" loses its bus, but has another within a walk."""
    colours = theme(dark)
    return {
        "gained": Look("Stop gains a bus", colours.blue, 2.6),
        "near": Look("Stop loses its bus; one is within a walk", colours.orange, 2.4),
        "lost": Look("Stop left with no bus within a walk", colours.red, 3.2),
    }


def stop_kind(change: str, in_walk: int) -> str:
    return "near" if in_walk else change


def route_change_style(table: ResultTable, dark: bool = False) -> str:
    looks = route_looks(dark)
    names = [
        qml.label(
            '"route"', 8, looks[change].colour, halo=theme(dark).paper, bold=True, placement=2,
            where=f"\"change\" = '{change}'", repeatDistance=120, placementFlags=10, priority=3,
        )
        for change in ("retimed", "rerouted", "new")
    ]  # fmt: skip
    order = f'array_find(array({", ".join(map(repr, looks))}), "change")'
    renderer = qml.renderer("line", _line_rules(table, looks), order_by=order)
    return qml.document(renderer, names, table.fields, "route")


def street_change_style(table: ResultTable, dark: bool = False) -> str:
    looks = street_looks(dark)
    names = [
        qml.label(
            '"label"', 7.5, look.colour, halo=theme(dark).paper, placement=2, dist=2,
            where=f"\"change\" = '{change}'", within=_within(table), placementFlags=10, priority=5,
        )
        for change, look in looks.items()
    ]  # fmt: skip
    renderer = qml.renderer("line", _line_rules(table, looks))
    return qml.document(renderer, names, table.fields, "street")


def stop_change_style(table: ResultTable, dark: bool = False) -> str:
    colours = theme(dark)
    present = set(map(stop_kind, table.column("change"), table.column("in_walk")))
    rules = []
    for kind, look in stop_looks(dark).items():
        if kind in present:
            size = Expression(MapScale().between(1.3 * look.width, look.width), look.width)
            shape = {"gained": "circle", "near": "square", "lost": "diamond"}[kind]
            where = f"if(\"in_walk\", 'near', \"change\") = '{kind}'"
            mark = qml.marker(look.colour, size, colours.paper, 0.3, shape)
            rules.append(Rule(look.label, where, [mark]))
    names = qml.label(
        '"label"', 7.5, colours.ink, halo=colours.paper, placement=0, dist=2.4, priority=7,
        within=_within(table),
    )  # fmt: skip
    renderer = qml.renderer("marker", rules, order_by='-"in_walk"')
    return qml.document(renderer, [names], table.fields, "name")


def stop_name_style(table: ResultTable, dark: bool = False) -> str:
    """More stops are shown and named as the map is zoomed in."""
    colours, has_room = theme(dark), f'"room_m" > {_ROOM_OF_A_NAME} * @map_scale'
    rule = Rule("Stop on a changed route", has_room, [qml.marker("#ffffff", 2.2, "#22272e", 0.4)])
    names = qml.label(
        '"label"', 8, colours.ink, halo=colours.paper, bold=True, where=has_room, placement=0,
        dist=2.6, priority=6,
    )  # fmt: skip
    return qml.document(qml.renderer("marker", [rule]), [names], table.fields, "label")


def street_name_style(table: ResultTable, dark: bool = False) -> str:
    """Only labels. A name may be up to 10 mm longer than its stretch of street at each end."""
    colours = theme(dark)
    names = [
        qml.label(
            '"label"', 8, colour, halo=colours.paper, where=f'"changes" = {changes}', placement=2,
            dist=2, placementFlags=14, priority=2 + 3 * changes, overrunDistance=10,
            overrunDistanceUnit="MM",
        )
        for changes, colour in enumerate((colours.faint_ink, colours.ink))
    ]  # fmt: skip
    return qml.document(qml.tag("renderer-v2", type="nullSymbol"), names, table.fields, "label")


def _within(table: ResultTable) -> int | None:
    return None if len(table.rows) <= _FEW else _NAMES_WITHIN


def _line_rules(table: ResultTable, looks: dict[str, Look]) -> list[Rule]:
    def stroke(look: Look) -> str:
        dashes = {"use_custom_dash": 1, "customdash": "1.6;0.8", "customdash_unit": "MM"}
        if look.is_dashed:
            return qml.stroke(look.colour, look.width, cap="flat", **dashes)
        return qml.stroke(look.colour, look.width)

    present = set(table.column("change"))
    return [
        Rule(look.label, f"\"change\" = '{change}'", [stroke(look)])
        for change, look in looks.items()
        if change in present
    ]
