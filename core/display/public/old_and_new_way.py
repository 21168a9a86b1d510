"""A changed route's way today and as proposed, in words and on a map."""

from collections.abc import Sequence

from ...results.changes.network import NetworkChanges
from ...results.changes.routes import Route, RouteChange
from ...results.changes.stops import StopChange
from ..svg_maps.route_map import RouteMaps, RouteStops, RouteWays
from ..svg_maps.shapes import SvgMap
from ..svg_maps.ways import StreetWays, main_streets, only_in


class ChangedWays:
    """For the routes of `items`, in a town whose stops have positions."""

    def __init__(self, changes: NetworkChanges, items: Sequence[RouteChange]) -> None:
        problem, networks = (
            changes.after.problem,
            (changes.before.score.lines, changes.after.score.lines),
        )
        self._stations = problem.stations
        self._ways = StreetWays(
            problem, (x for item in items for own in _sides(item) for x in own.lines)
        )
        self._maps = RouteMaps(problem, networks, len(items))

    def compare(self, item: RouteChange) -> RouteWays:
        old, new = (self._ways.of(x.lines if x else ()) for x in (item.before, item.after))
        if item.change == "retimed":
            return RouteWays(old, new, (), ())
        return RouteWays(old, new, only_in(old, new), only_in(new, old))

    def streets(self, item: RouteChange, ways: RouteWays) -> list[tuple[str, list[str]]]:
        """Lists of streets under their labels. There are none where the roads have no names."""
        main = self._ways.of([item.route.main.line])
        whole = main_streets(stretch for way in main for stretch in way.stretches())
        lists = [("It runs along" if item.after else "It runs today along", whole)]
        if item.change == "rerouted":
            lists = [
                ("It leaves all or part of", main_streets(ways.left)),
                ("It newly runs along", main_streets(ways.taken)),
                ("Its whole new way", whole),
            ]
        return [(label, names) for label, names in lists if names]

    def map(
        self, item: RouteChange, ways: RouteWays, lost: Sequence[StopChange], height: int
    ) -> SvgMap:
        """Stops that are new to the route are the first to be named."""
        runs = [calls for route in _sides(item) for calls in route.main.calls]
        ends = sorted({calls[end] for calls in runs for end in (0, -1)})
        had = item.before.places if item.before else set()
        others = sorted((place for calls in runs for place in calls), key=had.__contains__)
        stops = RouteStops(
            [self._stations[x] for x in ends], lost, [self._stations[x] for x in others]
        )
        return self._maps.draw(ways, stops, height)


def _sides(item: RouteChange) -> list[Route]:
    return [route for route in (item.after, item.before) if route]
