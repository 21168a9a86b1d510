"""A sheet of one page for each route that changes, to put before the public."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.result import Result
from ...model.score import Appraisal
from ...model.stops import Station
from ...model.wording import counted, listed
from ...results.changes.counted_riders import counted_boardings
from ...results.changes.network import NetworkChanges
from ...results.changes.routes import RouteChange
from ...results.changes.stops import routes_by_place
from ...results.changes.wording import route_text
from ...results.colours import line_colours
from ...results.comparison import start_label
from ...timetable.headway_wording import HEADWAY_KEY
from ..figures_in_words import rounded
from ..rendering import render
from ..route_key import in_number_order
from ..svg_maps.route_map import RouteMaps, RouteStops, RouteWays
from ..svg_maps.shapes import SvgMap
from ..svg_maps.ways import StreetWays, main_streets, only_in
from ..titles import default_title
from .lost_stops import LostStop, LostStops
from .old_and_new_times import DayService, Departures, changed_departures, day_service
from .timetables import DAY_HEADINGS, ends_text, kinds_of_day

# So many stops fit on the page, in two columns, beside the least map that is of use.
_MOST_STOPS_LISTED = 40
# In the map's units: the page's room for the map and what varies, the bounds of the map's height,
# and the height of a line of text and of a listed stop.
_ROOM, _MAP_HEIGHTS, _LINE_HEIGHT, _STOP_HEIGHT = 690, (220, 560), 19, 9


class Sheet(NamedTuple):
    """`streets` are lists of names under their labels. `lost` may be only the busiest."""

    name: str
    colour: str
    change: str
    ends: str
    sentence: str
    days: Sequence[tuple[str, DayService | None, DayService | None]]
    departures: Sequence[Departures]
    lost: Sequence[LostStop]
    lost_count: int
    other_stops: str
    riders: Sequence[str]
    streets: Sequence[tuple[str, Sequence[str]]] = ()
    map: SvgMap | None = None


def consultation_html(
    result: Result, appraisal: Appraisal, before: Appraisal | None, title: str = ""
) -> str:
    """The sheets in order of route. Where no route changes, the page says so."""
    problem = result.problem
    sheets = (
        list(_Sheets(NetworkChanges.of(problem, before, appraisal), before, appraisal))
        if before
        else []
    )
    return render(
        "public/consultation.html",
        problem,
        [title, *(sheet.name for sheet in sheets)],
        title=title or default_title(result, appraisal.score),
        start="Today" if result.start_kind == "today" else start_label(result),
        periods=problem.periods,
        headway_key=HEADWAY_KEY,
        sheets=sheets,
    )


class _Sheets:
    def __init__(self, changes: NetworkChanges, before: Appraisal, after: Appraisal) -> None:
        self._changes, self._before = changes, before
        self._problem = problem = changes.after.problem
        self._items = [item for item in changes.routes if item.change != "kept"]
        self._days = list(
            zip(kinds_of_day(problem, before), kinds_of_day(problem, after), strict=False)
        )
        self._calling = routes_by_place(changes.after)
        self._lost = LostStops(changes, self._days)
        self._at_stops = counted_boardings(problem, "stop")
        self._on_routes = counted_boardings(problem, "route")
        if problem.has_geometry:
            routes = (route for item in self._items for route in (item.before, item.after) if route)
            self._ways = StreetWays(problem, (line for route in routes for line in route.lines))
            self._maps = RouteMaps(
                problem, (before.score.lines, after.score.lines), len(self._items)
            )

    def __iter__(self) -> Iterator[Sheet]:
        return map(self._sheet, sorted(self._items, key=lambda x: in_number_order(x.route.name)))

    def _sheet(self, item: RouteChange) -> Sheet:
        problem, route = self._problem, item.route
        lost = self._lost.of_route(item.before) if item.before else []
        busiest = sorted(
            lost, key=lambda x: (bool(x.days), -(x.boardings or 0), -(x.change.boardings or 0))
        )
        shown = {stop.change.place for stop in busiest[:_MOST_STOPS_LISTED]}
        days = [
            (
                DAY_HEADINGS[old.kind] if self._before.days else "",
                day_service(problem, old, item.before),
                day_service(problem, new, item.after),
            )
            for old, new in sorted(self._days, key=lambda pair: pair[0].kind)
        ]
        sheet = Sheet(
            name=route.name,
            colour=line_colours((route.main.line,), problem.feed_routes)[0],
            change=item.change,
            ends=ends_text(problem, route.main.line),
            sentence=route_text(item) if item.after else _withdrawal(item),
            days=[day for day in days if any(day[1:])],
            departures=list(changed_departures(problem, item)) if item.after else (),
            lost=[stop for stop in lost if stop.change.place in shown],
            lost_count=len(lost),
            other_stops=self._other_stops(item),
            riders=list(self._riders(item, lost)),
        )
        return self._with_way(sheet, item) if problem.has_geometry else sheet

    def _with_way(self, sheet: Sheet, item: RouteChange) -> Sheet:
        routes = item.before, item.after
        old, new = (self._ways.of(route.lines if route else ()) for route in routes)
        left, taken = (
            ((), ()) if item.change == "retimed" else (only_in(old, new), only_in(new, old))
        )
        was, now = (
            main_streets(
                x
                for way in self._ways.of([route.main.line] if route else ())
                for x in way.stretches()
            )
            for route in routes
        )
        streets = {"It runs along" if item.after else "It runs today along": now or was}
        if item.change == "rerouted":
            streets = {
                "It leaves all or part of": main_streets(left),
                "It newly runs along": main_streets(taken),
                "Its whole new way": now,
            }
        ends = {
            calls[end] for route in routes if route for calls in route.main.calls for end in (0, -1)
        }
        calls = [x for route in routes[::-1] if route for own in route.main.calls for x in own]
        gained = item.route.places - item.before.places if item.before else set()
        stations = self._problem.stations
        stops = RouteStops(
            [stations[x] for x in sorted(ends)],
            [stop.change for stop in sheet.lost],
            [stations[x] for x in sorted(calls, key=lambda x: x not in gained)],
        )
        named = [(label, names) for label, names in streets.items() if names]
        rows = len(sheet.days) * len(list(filter(None, routes))) + 2 * len(named)
        rows += 2 * len(sheet.departures) + bool(sheet.departures) + 2 * bool(sheet.other_stops)
        room = _ROOM - _LINE_HEIGHT * rows - _STOP_HEIGHT * len(sheet.lost)
        height = min(max(room, _MAP_HEIGHTS[0]), _MAP_HEIGHTS[1])
        return sheet._replace(
            streets=named, map=self._maps.draw(RouteWays(old, new, left, taken), stops, height)
        )

    def _keeping_other_routes(self, item: RouteChange) -> list[int]:
        dropped = (
            item.before.places - (item.after.places if item.after else set())
            if item.before
            else set()
        )
        return sorted(dropped & self._calling.keys())

    def _other_stops(self, item: RouteChange) -> str:
        if not (others := self._keeping_other_routes(item)):
            return ""
        routes = sorted({x for place in others for x in self._calling[place]}, key=in_number_order)
        stops = counted(len(others), "stop")
        return f"The route would leave {stops} where other routes still call ({listed(routes)})."

    def _riders(self, item: RouteChange, lost: Sequence[LostStop]) -> Iterator[str]:
        if item.before is None:
            return
        if (count := self._on_routes.get(item.before.name)) is not None:
            yield f"Boardings counted on this route: {count:,.0f} a day."
        else:
            modelled = sum(self._before.line_passengers[x.index] for x in item.before.patterns)
            yield (
                "There is no count for this route. The model puts its boardings at about "
                f"{rounded(modelled, 2)} a day."
            )
        groups: dict[str, list[Station]] = {
            "the stops that lose their bus": [x.change.station for x in lost if not x.days],
            "the stops that lose only this route, on all their routes": [
                self._problem.stations[x] for x in self._keeping_other_routes(item)
            ],
        }
        for label, stations in groups.items():
            if known := [self._at_stops[x.id] for x in stations if x.id in self._at_stops]:
                yield f"Counted at {label}: {sum(known):,.0f} a day."


def _withdrawal(item: RouteChange) -> str:
    instead = f" Parts of it would be served by route{'s' * (len(item.instead) > 1)} "
    instead += f"{listed(item.instead)}."
    return "The route would no longer run." + instead * bool(item.instead)
