"""A route's way as straight steps along named streets, for saying and drawing what changes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.line import Line
from ...model.place_names import tidy_name
from ...model.plane import Plane
from ...model.problem import Problem
from ...model.street_set import StreetSet
from ...results.tables import run_shape

# A feed's own drawing of a street, or the other side of a narrow island, is the same street.
_SAME_STREET_M = 12.0
# Anything shorter is a bus crossing a street, cutting a corner or pulling in to a stop.
_SHORTEST_M = 60.0
_MOST_STREETS_NAMED = 14
_NO_NAMES = ("ramp", "unnamed", "unnamed road")


class Stretch(NamedTuple):
    """An unbroken length of one street as (lon, lat) rows. A nameless one has a blank name."""

    name: str
    path: Floats
    metres: float


class Way(NamedTuple):
    """One run's path as (lon, lat) rows, with the length and the street of each step."""

    path: Floats
    metres: Floats
    names: Sequence[str]

    def stretches(self, chosen: Bools | None = None) -> Iterator[Stretch]:
        """Those of the `chosen` steps, or of all."""
        first = 0
        flags = [True] * len(self.names) if chosen is None else chosen.tolist()
        for (name, is_chosen), steps in groupby(zip(self.names, flags, strict=True)):
            last = first + len(list(steps))
            if is_chosen:
                yield Stretch(name, self.path[first : last + 1], self.metres[first:last].sum())
            first = last


class StreetWays:
    """The ways of some lines' runs. Their streets are looked up together, which is far quicker."""

    def __init__(self, problem: Problem, lines: Iterable[Line]) -> None:
        paths = {id(run): run_shape(problem, run) for line in lines for run in line.runs}
        starts = np.concatenate([np.zeros((0, 2)), *(path[:-1] for path in paths.values())])
        ends = np.concatenate([np.zeros((0, 2)), *(path[1:] for path in paths.values())])
        names, plane = [""] * len(starts), Plane.around(problem.stations[0].point)
        if problem.street_names and len(starts):
            found = problem.street_names.along(starts, ends)
            tidied = {
                name: "" if name.lower() in _NO_NAMES else tidy_name(name) for name in set(found)
            }
            names = [tidied[name] for name in found]
        self._ways, first = dict[int, Way](), 0
        for key, path in paths.items():
            metres = np.hypot(*np.diff(plane.metres(path), axis=0).T)
            self._ways[key] = Way(path, metres, names[first : first + len(metres)])
            first += len(metres)

    def of(self, lines: Iterable[Line]) -> list[Way]:
        return [self._ways[id(run)] for line in lines for run in line.runs]


def only_in(ways: Sequence[Way], others: Sequence[Way]) -> list[Stretch]:
    """The stretches of `ways` along which none of the `others` runs, in either direction."""
    if not (others := [way for way in others if way.metres.any()]):
        return [stretch for way in ways for stretch in way.stretches()]
    streets = StreetSet([way.path for way in others], near_m=_SAME_STREET_M)
    found: list[Stretch] = []
    for way in ways:
        is_off = ~streets.holds(way.path[:-1], way.path[1:])
        part = np.cumsum(~is_off)
        is_long = np.bincount(part, way.metres * is_off)[part] >= _SHORTEST_M
        found += way.stretches(is_off & is_long)
    return found


def main_streets(stretches: Iterable[Stretch]) -> list[str]:
    """The names of the streets that most of the way lies along, in its order."""
    named = [stretch for stretch in stretches if stretch.name and stretch.metres >= _SHORTEST_M]
    lengths = Counter[str]()
    for stretch in named:
        lengths[stretch.name] += round(stretch.metres)
    longest = dict(lengths.most_common(_MOST_STREETS_NAMED))
    return [name for name in lengths if name in longest]
