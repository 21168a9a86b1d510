"""A sheet of one page for each route that changes, to put before the public."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ...model.figures_in_words import rounded
from ...model.problem import Problem
from ...model.result import Result
from ...model.score import Appraisal
from ...model.stops import Station
from ...model.wording import counted, listed
from ...results.changes.network import NetworkChanges
from ...results.changes.routes import RouteChange
from ...results.changes.stops import routes_by_place
from ...results.changes.wording import route_text
from ...results.colours import line_colours
from ...results.comparison import start_label
from ...timetable.headway_wording import HEADWAY_KEY
from ..rendering import render
from ..route_key import in_number_order
from ..svg_maps.shapes import SvgMap
from ..titles import default_title
from .lost_stops import LostStop, LostStops
from .old_and_new_times import DayService, Departures, changed_departures, day_service
from .old_and_new_way import ChangedWays
from .timetables import DAY_HEADINGS, kinds_of_day, route_ends

# In the map's units: the page's room for the map and what varies, the bounds of the map's height,
# and the height that a line of text and a line of stops each take. Stops are in two columns.
_ROOM, _MAP_HEIGHTS, _TEXT_HEIGHT, _STOP_HEIGHT = 690, (200, 560), 19, 6.5
_LETTERS_IN_A_LINE = 50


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
    sheets = list(_Sheets(problem, before, appraisal)) if before else []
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
    def __init__(self, problem: Problem, before: Appraisal, after: Appraisal) -> None:
        self._problem, self._before = problem, before
        changes = NetworkChanges.of(problem, before, after)
        self._items = [item for item in changes.routes if item.change != "kept"]
        self._days = list(
            zip(kinds_of_day(problem, before), kinds_of_day(problem, after), strict=False)
        )
        self._calling = routes_by_place(changes.after)
        self._lost = LostStops(changes, self._days)
        self._at_stops = problem.counted_boardings("stop")
        self._on_routes = problem.counted_boardings("route")
        self._ways = ChangedWays(changes, self._items) if problem.has_geometry else None

    def __iter__(self) -> Iterator[Sheet]:
        return map(self._sheet, sorted(self._items, key=lambda x: in_number_order(x.route.name)))

    def _sheet(self, item: RouteChange) -> Sheet:
        problem, route = self._problem, item.route
        lost = self._lost.of_route(item.before) if item.before else []
        days = [
            (
                DAY_HEADINGS[old.kind] if self._before.days else "",
                day_service(problem, old, item.before),
                day_service(problem, new, item.after),
            )
            for old, new in sorted(self._days, key=lambda pair: pair[0].kind)
        ]
        sentence = route_text(item) if item.after else _withdrawal(item)
        designed = self._before.days[0].kind if self._before.days else None
        others = (day for day in days if designed is not None and day[0] != DAY_HEADINGS[designed])
        if item.before and item.after and any(old != new for _, old, new in others):
            sentence += " Its times on other days change too, as the table shows."
        sheet = Sheet(
            name=route.name,
            colour=line_colours((route.main.line,), problem.feed_routes)[0],
            change=item.change,
            ends=route_ends(problem, route.main.line),
            sentence=sentence,
            days=[day for day in days if any(day[1:])],
            departures=list(changed_departures(problem, item)) if item.after else (),
            lost=(),
            lost_count=len(lost),
            other_stops=self._other_stops(item),
            riders=list(self._riders(item, lost)),
        )
        if self._ways is None:
            return sheet._replace(lost=_those_that_fit(lost, _room_left(sheet)))
        ways = self._ways.compare(item)
        sheet = sheet._replace(streets=self._ways.streets(item, ways))
        sheet = sheet._replace(lost=_those_that_fit(lost, _room_left(sheet) - _MAP_HEIGHTS[0]))
        stops, height = [x.change for x in sheet.lost], min(_room_left(sheet), _MAP_HEIGHTS[1])
        return sheet._replace(map=self._ways.map(item, ways, stops, height))

    def _keeping_other_routes(self, item: RouteChange) -> list[int]:
        old, new = (route.places if route else set() for route in (item.before, item.after))
        return sorted((old - new) & self._calling.keys())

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
    routes = f"{'routes' if item.instead[1:] else 'route'} {listed(item.instead)}"
    instead = f" Parts of it would be served by {routes}." if item.instead else ""
    return f"The route would no longer run.{instead}"


def _those_that_fit(lost: Sequence[LostStop], room: int) -> list[LostStop]:
    """The busiest, in the order given."""
    busiest = sorted(
        lost, key=lambda x: (bool(x.days), -(x.boardings or 0), -(x.change.boardings or 0))
    )
    lines = zip(busiest, accumulate(map(_lines_of, busiest)), strict=True)
    fitting = {stop.change.place for stop, used in lines if used * _STOP_HEIGHT <= room}
    return [stop for stop in lost if stop.change.place in fitting]


def _lines_of(stop: LostStop) -> int:
    return 1 + len(" ".join([stop.name, *stop.days, stop.nearest])) // _LETTERS_IN_A_LINE


def _room_left(sheet: Sheet) -> int:
    """An estimate. In print, the style shrinks a map that is too tall."""
    sides = 1 if sheet.change in ("new", "withdrawn") else 2
    lines = sides * (len(sheet.days) + len(sheet.departures)) + bool(sheet.departures)
    lines += 2 * (len(sheet.streets) + bool(sheet.other_stops))
    return round(_ROOM - _TEXT_HEIGHT * lines - _STOP_HEIGHT * sum(map(_lines_of, sheet.lost)))
