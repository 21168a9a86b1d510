"""A step's two small maps, before and after, drawn round what it changes."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ...model.arrays import Floats
from ...model.line import Line, Network
from ...model.place_names import tidy_name
from ...model.problem import Problem
from ...results.colours import line_colours
from ...results.steps import StepRow
from ...results.tables import hop_shapes
from ..styles.drawn_routes import badge_text
from ..theme import theme
from .frame import CloseUp
from .shapes import Shape, SvgMap, dash, dot, shape, stroke

_WIDTH, _HEIGHTS = 480, (300, 480)
_COLOURS = theme(dark=False)
_HALOS = ("#f6c9ae", "#b5dcf5")
# A street's buses must change by this share to be coloured on the map of new headways.
_NOTICED_SHARE = 0.1
_Hops = dict[tuple[int, int], Floats]


def step_maps(problem: Problem, row: StepRow) -> list[SvgMap]:
    """The two maps, which have one key."""
    networks, names = (row.before.lines, row.after.lines), row.step.routes + row.step.new_routes
    changed = [[line for line in lines if line.route_name in names] for lines in networks]
    old, new = (_hops(problem, lines) for lines in changed)
    only = [{k: v for k, v in a.items() if k not in b} for a, b in ((old, new), (new, old))]
    focus = [*only[0].values(), *only[1].values()] or [*old.values()]
    streets = [*_hops(problem, [*networks[0], *networks[1]]).values()]
    frame = _StepFrame(problem, streets, focus or streets, _WIDTH, _HEIGHTS)
    if not names:
        drawn = [frame.frequencies(lines, networks[0]) for lines in networks]
        looks = {"More buses": _COLOURS.blue, "Fewer buses": _COLOURS.red}
        entries = [(dash(colour, 3), meaning) for meaning, colour in looks.items()]
        entries.append((dash(_COLOURS.faint_ink, 3), "Much the same. A wider line has more buses"))
    else:
        lost = row.step.lost_stations
        if row.step.kind == "withdraw":
            changed[1] = _running_beside(old, networks[1])
        drawn = [frame.routes(changed[n], only[n], _HALOS[n], lost) for n in (0, 1)]
        meanings = ("Given up by the route", "New to the route")
        entries = [(dash(_HALOS[n], 9), meanings[n]) for n in (0, 1) if only[n]]
        entries.append((dash("#d5d9de", 2), "Other routes"))
        if lost:
            entries.append((dot("unserved", 4), "Loses its bus"))
    sides = zip(("Before", "After"), drawn, strict=True)
    return [frame.map(f"{side} step {row.number}", shapes, entries) for side, shapes in sides]


class _StepFrame(CloseUp):
    def routes(self, lines: list[Line], only: _Hops, halo: str, lost: Sequence[int]) -> list[Shape]:
        """The routes, with a halo on the hops that are `only` on this side."""
        problem = self._problem
        drawn = [stroke(self._trace(only.values()), halo, 11)]
        ends: dict[tuple[int, str], str] = {}
        colours = line_colours(tuple(lines), problem.feed_routes)
        for line, colour in zip(lines, colours, strict=True):
            path = self._trace(_hops(problem, [line]).values())
            # A route's own colour may be that of a halo, so it is used only to tell routes apart.
            drawn.append(stroke(path, colour if len(set(colours)) > 1 else _COLOURS.ink, 2.2))
            for call in (0, -1):
                ends[line.outward.stations[call], badge_text(line.route_name)] = colour
        calls = dict.fromkeys(s for line in lines for run in line.runs for s in run.stations)
        places = {s: self._page(problem.stations[s].point)[0].round(1) for s in (*calls, *lost)}
        shown = {s: xy for s, xy in places.items() if self.shows(problem.stations[s].point)[0]}
        for station, (x, y) in shown.items():
            radius, kind = (3.6, "unserved") if station in lost else (2.2, "served")
            tip = tidy_name(problem.stations[station].name)
            drawn.append(shape("circle", tip=tip, cx=x, cy=y, r=radius, kind=kind))
        taken = [(x - 3, y - 3, x + 3, y + 3) for x, y in shown.values()]
        # A route whose ends are off the map is labelled at the first of its stops that is on it.
        for line, colour in zip(lines, colours, strict=True):
            name = badge_text(line.route_name)
            if not any(station in shown and own == name for station, own in ends):
                ends[next((s for s in line.outward.stations if s in shown), -1), name] = colour
        for (station, name), colour in ends.items():
            if station in shown:
                drawn += self._badge(name, colour, shown[station], taken)
        visits = Counter(station for hop in only for station in hop)
        first = [*(station for station, _ in ends), *lost, *sorted(visits, key=visits.__getitem__)]
        named = [station for station in dict.fromkeys(first) if station in shown]
        return [*drawn, *self._names(named[:10], taken)]

    def frequencies(self, lines: Network, before: Network) -> list[Shape]:
        """Each hop as wide as its day's buses, and coloured if they differ from those before."""
        had, has = _buses(before), _buses(lines)
        most, paths = max(had.values()), dict[tuple[bool, str, float], list[Floats]]()
        for hop, path in _hops(self._problem, lines).items():
            growth = has[hop] / max(had[hop], 1) - 1
            colour = _COLOURS.blue if growth > 0 else _COLOURS.red
            is_noticed = abs(growth) >= _NOTICED_SHARE
            width = round(1 + 8 * (has[hop] / most) ** 0.5) / 2
            look = is_noticed, colour if is_noticed else _COLOURS.faint_ink, width
            paths.setdefault(look, []).append(path)
        ends = Counter(run.stations[-1] for x in before for run in x.runs for _ in run.departures)
        names = self._names([station for station, _ in ends.most_common(6)], [])
        return [*(stroke(self._trace(paths[look]), *look[1:]) for look in sorted(paths)), *names]


def _hops(problem: Problem, lines: Sequence[Line]) -> _Hops:
    runs = (run for line in lines if line.role != "set_aside" for run in line.runs)
    pairs = (zip(pairwise(run.stations), hop_shapes(problem, run), strict=True) for run in runs)
    return {hop: path for own in pairs for hop, path in own}


def _running_beside(hops: _Hops, lines: Network) -> list[Line]:
    """The two lines that do most to serve the stations of these hops, by their buses' calls."""
    left, chosen = {station for hop in hops for station in hop}, list[Line]()

    def calls(line: Line) -> int:
        own = (len(run.departures) * len(left.intersection(run.stations)) for run in line.runs)
        return sum(own) * (line.role != "set_aside")

    while len(chosen) < 2 and calls(best := max(lines, key=calls)):
        chosen.append(best)
        left -= {station for run in best.runs for station in run.stations}
    return chosen


def _buses(lines: Network) -> Counter[tuple[int, int]]:
    buses: Counter[tuple[int, int]] = Counter()
    for run in (run for line in lines if line.role != "set_aside" for run in line.runs):
        buses.update(dict.fromkeys(pairwise(run.stations), len(run.departures)))
    return buses
