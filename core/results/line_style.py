"""The style of `lines`: each in its colour, side by side on shared streets, with name badges.

The geometry stays on the road. The style cuts each line into its strands by vertex number, which
holds in any CRS, and shifts each by millimetres, which holds at any zoom.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from . import qml
from .colours import text_colour
from .fields import ResultTable
from .qml import Expression, Rule
from .strands import Strand, strands
from .theme import theme

# Millimetres from one line to the next, and across the widest bundle, by the map's scale.
_PITCH = "scale_linear(ln(@map_scale), ln(6000), ln(120000), 1.5, 0.8)"
_BUNDLE = "scale_linear(ln(@map_scale), ln(3000), ln(120000), 12, 2.5)"
_ARROWS_WITHIN = 20_000
_LEGEND_LABEL_LENGTH = 48


def line_style(table: ResultTable, dark: bool = False) -> str:
    runs = [[np.asarray(run.coords) for run in line.geoms] for line in table.geometries or ()]
    records = table.records() if runs else []
    rules = [
        Rule(
            legend_label(record["name"], record["from_stop"], record["to_stop"]),
            f'"line_no" = {record["line_no"]}',
            _symbol(own, record["colour"], theme(dark).paper),
        )
        for record, own in zip(records, strands(runs), strict=True)
    ]
    return qml.document(qml.renderer("line", rules), _badges(table), table.fields, "name")


def legend_label(name: str, origin: str, destination: str) -> str:
    room = _LEGEND_LABEL_LENGTH // 2
    ends = [end if len(end) <= room else end[: room - 1] + "…" for end in (origin, destination)]
    return f"{name}   {ends[0]} \N{EN DASH} {ends[1]}"


def _symbol(own: Sequence[Strand], colour: str, paper: str) -> list[str]:
    pitch, offset = _placing(own)
    casing = qml.stroke(paper, Expression(f"{pitch} * 1.15", 0), offset, cap="flat")
    body = qml.stroke(colour, Expression(f"{pitch} * 0.85", 1.2), offset)
    layers = [
        qml.stroke(colour, 1.2, enabled=Expression('"line_no" IS NULL', 1)),  # for the legend
        qml.generated(_cut(own), [casing, body]),
    ]
    one_way = [strand for strand in own if strand.one_way]
    if one_way:
        pitch, offset = _placing(one_way)
        size = Expression(f"{pitch} * 0.9", 0)
        arrow = qml.marker(paper, size, paper, 0.22, "arrowhead")
        arrows = qml.markers_along(
            arrow, offset, placement="interval", placements="Interval", interval=22,
            offset_along_line=6,
        )  # fmt: skip
        zoomed_in = Expression(f"@map_scale < {_ARROWS_WITHIN}", 1)
        layers.append(qml.generated(_cut(one_way), [arrows], enabled=zoomed_in))
    return layers


def _placing(own: Sequence[Strand]) -> tuple[str, Expression]:
    """The pitch and the offset of the strand that is being drawn."""
    part = "[@geometry_part_num - 1]"
    pitch = f"min({_PITCH}, {_BUNDLE} / {_array(s.lines for s in own)}{part})"
    return pitch, Expression(f"{pitch} * {_array(s.place for s in own)}{part}", 0)


def _cut(own: Sequence[Strand]) -> str:
    """An expression for the strands as the parts of one geometry."""
    pieces = ",".join(_array((s.run + 1, s.first, s.last)) for s in own)
    return (
        f"collect_geometries(array_foreach(array({pieces}), "
        "with_variable('run', geometry_n($geometry, @element[0]), line_substring(@run, "
        "distance_to_vertex(@run, @element[1]), distance_to_vertex(@run, @element[2])))))"
    )


def _array(values: Iterable[float]) -> str:
    return f"array({','.join(f'{value:.10g}' for value in values)})"


def _badges(table: ResultTable) -> list[str]:
    """A badge at each terminal, and more along the way."""
    light = sorted(c for c in set(table.column("colour")) if text_colour(c) == "#000000")
    listed = ",".join(f"'{colour}'" for colour in ["", *light])
    ink = Expression(f"if(\"colour\" IN ({listed}), '#000000', '#ffffff')", "#ffffff")

    def badge(size: float, geometry: str, kind: str, **placement: float) -> str:
        return qml.label(
            "name",
            size,
            ink,
            badge=Expression('"colour"', "#000000"),
            bold=True,
            geometryGeneratorEnabled=1,
            geometryGenerator=geometry,
            geometryGeneratorType=f"{kind}Geometry",
            **placement,
        )

    outward = "geometry_n($geometry, 1)"
    return [
        badge(8, f"start_point({outward})", "Point", placement=0, dist=2.4, priority=9),
        badge(8, f"end_point({outward})", "Point", placement=0, dist=2.4, priority=9),
        badge(7, outward, "Line", placement=4, repeatDistance=110, priority=3),
    ]
