"""A map as plain data. The templates write it as SVG, and escape its text as they do so."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias


class Shape(NamedTuple):
    """An SVG element. Its `content` is other shapes, or text."""

    name: str
    content: Sequence["Shape | str"]
    attributes: Mapping[str, object]


# Shapes in a square of 16 units, each with its meaning.
Key: TypeAlias = Sequence[tuple[Shape, str]]


class SvgMap(NamedTuple):
    title: str
    width: int
    height: int
    shapes: Sequence[Shape]
    key: Key = ()


def shape(name: str, *content: Shape | str, tip: str = "", **attributes: object) -> Shape:
    """`kind` is its CSS class, and other attributes have "_" for "-". `tip` shows on pointing."""
    tips = [Shape("title", [tip], {})] if tip else []
    named = {"class" if k == "kind" else k.replace("_", "-"): v for k, v in attributes.items()}
    return Shape(name, [*tips, *content], named)


def stroke(path: str, colour: str, width: float, is_dashed: bool = False) -> Shape:
    kind = "dashed" if is_dashed else None
    return shape("path", d=path, fill="none", stroke=colour, stroke_width=width, kind=kind)


def dash(colour: str, width: float, is_dashed: bool = False) -> Shape:
    """A line's sample in a key."""
    return stroke("M0 8h16", colour, width, is_dashed)


def dot(kind: str, radius: float) -> Shape:
    """A stop's sample in a key."""
    return shape("circle", cx=8, cy=8, r=radius, kind=kind)
