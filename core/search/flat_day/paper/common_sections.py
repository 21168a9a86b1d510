"""Steps 7 and 8 of the paper: find the stretches that lines share, and rebuild round them."""

from collections import defaultdict
from itertools import groupby, pairwise
from typing import NamedTuple

from ..candidates import Candidate, Lines
from ..moves.line_moves import LineMoves

Link = frozenset[int]


class CommonSection(NamedTuple):
    """The calls `first` to `last` of `lines[0]`, whose links just these lines share."""

    lines: tuple[int, ...]
    first: int
    last: int


def _links(line: Candidate) -> list[Link]:
    return [frozenset(pair) for pair in pairwise(line.stations)]


def common_sections(lines: Lines) -> list[CommonSection]:
    """Step 7: each longest run of links that the same lines share, by falling number of lines."""
    users: defaultdict[Link, list[int]] = defaultdict(list)
    for index, line in enumerate(lines):
        for link in set(_links(line)):
            users[link].append(index)
    sections = []
    for index, line in enumerate(lines):
        first = 0
        for sharing, run in groupby(users[link] for link in _links(line)):
            last = first + len(list(run))
            if len(sharing) > 1 and sharing[0] == index:
                sections.append(CommonSection(tuple(sharing), first, last))
            first = last
    return sorted(sections, key=lambda section: -len(section.lines))


def rebuild_lines(lines: Lines, moves: LineMoves) -> list[Candidate]:
    """Step 8: each common section becomes a trunk or stays with one line; the rest are cut back.

    A pinned line is never cut. A piece that the limits on lines forbid is left out.
    """
    lost: list[set[Link]] = [set() for _ in lines]
    made: list[Candidate | None] = []
    for sharing, first, last in common_sections(lines):
        line = lines[sharing[0]]
        pinned = [index for index in sharing if lines[index].line.pinned]
        keeper = pinned[0] if pinned else moves.pick((None, *sharing))
        if keeper is None:
            made.append(moves.redraw(line, line.piece(first, last)))
        for index in sharing:
            if index != keeper and index not in pinned:
                lost[index].update(_links(line)[first:last])
    for line, gone in zip(lines, lost, strict=True):
        if not gone:
            made.append(line)
            continue
        first = 0
        for cut, run in groupby(link in gone for link in _links(line)):
            last = first + len(list(run))
            if not cut:
                made.append(moves.redraw(line, line.piece(first, last)))
            first = last
    return [line for line in made if line]
