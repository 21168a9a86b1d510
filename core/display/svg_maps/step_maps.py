"""A step's map, drawn round what it changes, with its streets and stops named."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ...model.arrays import Floats
from ...model.line import Network
from ...model.problem import Problem
from ...results.changes.network import NetworkChanges
from ...results.changes.ways import MovedRoutes
from ...results.steps import StepRow
from ...results.tables import hop_shapes
from ..theme import theme
from .frame import CloseUp
from .route_map import RouteMaps, RouteStops, RouteWays
from .shapes import SvgMap, dash, stroke
from .ways import StreetWays, only_in

_WIDTH, _HEIGHTS = 560, (300, 420)
_COLOURS = theme(dark=False)
# A street's buses must change by this share to be coloured on the map of new headways.
_NOTICED_SHARE = 0.1


class StepMaps:
    """For the steps of `rows`, in a town whose stops have positions."""

    def __init__(self, problem: Problem, rows: Sequence[StepRow]) -> None:
        self._problem = problem
        self._maps = RouteMaps(problem, [rows[0].before.lines], len(rows), _WIDTH)

    def draw(self, row: StepRow) -> SvgMap | None:
        """There is none for a step that only moves buses by some minutes."""
        changes = NetworkChanges.of_scores(self._problem, row.before, row.after)
        moved = MovedRoutes.of(changes)
        if not (moved.before or moved.after):
            return self._frequencies(row.before.lines, row.after.lines)
        ways, stations = (
            StreetWays(self._problem, moved.before + moved.after),
            self._problem.stations,
        )
        old, new = ways.of(moved.before), ways.of(moved.after)
        stops = RouteStops(
            [stations[place] for place in moved.ends],
            (),
            [stations[place] for place in (*moved.left_or_taken, *moved.kept)],
            changes.stops,
            [stations[place] for place in moved.left_or_taken],
        )
        compared = RouteWays(old, new, only_in(old, new), only_in(new, old))
        return self._maps.draw(compared, stops, _HEIGHTS[1])

    def _frequencies(self, before: Network, after: Network) -> SvgMap | None:
        had, has, hops = _buses(before), _buses(after), _hops(self._problem, after)
        growths = {hop: has[hop] / max(had[hop], 1) - 1 for hop in hops}
        noticed = {hop: x for hop, x in growths.items() if abs(x) >= _NOTICED_SHARE}
        if not noticed:
            return None
        focus = [hops[hop] for hop in noticed]
        frame = _FrequencyFrame(self._problem, hops.values(), focus, _WIDTH, _HEIGHTS)
        ends = Counter(run.stations[-1] for x in before for run in x.runs for _ in run.departures)
        more, fewer = ([hops[x] for x in noticed if sign * noticed[x] > 0] for sign in (1, -1))
        return frame.draw(more, fewer, [station for station, _ in ends.most_common()])


class _FrequencyFrame(CloseUp):
    def draw(self, more: list[Floats], fewer: list[Floats], terminals: list[int]) -> SvgMap:
        looks = [("More buses", _COLOURS.blue, more), ("Fewer buses", _COLOURS.red, fewer)]
        shapes = [stroke(self._trace(paths), colour, 3) for _, colour, paths in looks]
        shown = [x for x in terminals if self.shows(self._problem.stations[x].point)[0]]
        key = [(dash(colour, 3), meaning) for meaning, colour, paths in looks if paths]
        return self.map("Map of the new headways", [*shapes, *self._names(shown[:10], [])], key)


def _hops(problem: Problem, lines: Network) -> dict[tuple[int, int], Floats]:
    runs = (run for line in lines if line.role != "set_aside" for run in line.runs)
    pairs = (zip(pairwise(run.stations), hop_shapes(problem, run), strict=True) for run in runs)
    return {hop: path for own in pairs for hop, path in own}


def _buses(lines: Network) -> Counter[tuple[int, int]]:
    buses: Counter[tuple[int, int]] = Counter()
    for run in (run for line in lines if line.role != "set_aside" for run in line.runs):
        buses.update(dict.fromkeys(pairwise(run.stations), len(run.departures)))
    return buses
