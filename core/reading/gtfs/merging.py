"""Several operators' feeds as one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date

from ...model.feedback import Feedback
from ...model.operation import STAY_ABOARD
from ...model.plane import Plane
from ...model.stops import LonLat
from ...model.wording import counted, listed
from .feed import Feed, FeedStop, Pattern, Route

# Two operators seldom survey a stop at just the same point.
_SAME_STOP_M = 50.0
_SAME_STATION_M = 500.0


def merged(feeds: Sequence[Feed], day: date, feedback: Feedback) -> Feed:
    """Stops that share an id and a place are one. A trip that an earlier feed has is left out."""
    stops: dict[str, FeedStop] = {}
    patterns: list[Pattern] = []
    hop_seconds: dict[tuple[str, str], float] = {}
    repeated, transfers = [], []
    for number, feed in enumerate(feeds, start=1):
        own = {**feed.stops, **feed.other_stops}
        ids = distinct_ids(own, stops, number)
        for stop in own.values():
            parent = ids.get(stop.parent, "")
            stops.setdefault(ids[stop.id], replace(stop, id=ids[stop.id], parent=parent))
        for (start, end), seconds in feed.hop_seconds.items():
            if start in own and end in own:
                hop_seconds.setdefault((ids[start], ids[end]), seconds)
        for row in feed.transfers:
            # The id of a stop at which this feed makes no call may be another stop's in another.
            one, other = (ids.get(stop, "") for stop in row.stops)
            if (one and other) or row.kind >= STAY_ABOARD:
                transfers.append(row._replace(stops=(one, other)))
        earlier: dict[tuple[str, bool, int], list[Pattern]] = {}
        for pattern in patterns:
            earlier.setdefault(_outline(pattern), []).append(pattern)
        for pattern in (*feed.patterns, *feed.other_patterns):
            feedback.check()
            renamed = replace(pattern, stops=tuple(ids[key] for key in pattern.stops))
            new = _new_trips(renamed, earlier.get(_outline(pattern), []), stops)
            repeated += [pattern.route.name] * (pattern.trips - new.trips)
            patterns += [new] if new.trips else []
    if repeated:
        feedback.warn(
            f"Counted {counted(len(repeated), 'trip')} once that two feeds both list "
            f"({listed(repeated)})."
        )
    source = " and ".join(dict.fromkeys(feed.source for feed in feeds))
    routes = [route for feed in feeds for route in feed.routes]
    feed = feed_of(source, day, patterns, stops, hop_seconds, routes)
    return replace(feed, transfers=tuple(transfers))


def feed_of(
    source: str,
    day: date,
    patterns: Sequence[Pattern],
    stops: Mapping[str, FeedStop],
    hop_seconds: Mapping[tuple[str, str], float],
    routes: Iterable[Route],
) -> Feed:
    """The buses and the other modes set apart, each with the stops that it calls at."""

    def called_at(some: Iterable[Pattern]) -> dict[str, FeedStop]:
        served = {key for pattern in some for key in pattern.stops}
        return {key: stop for key, stop in stops.items() if key in served}

    buses = tuple(pattern for pattern in patterns if pattern.route.is_bus)
    others = tuple(pattern for pattern in patterns if not pattern.route.is_bus)
    every = tuple(dict.fromkeys(routes))
    return Feed(source, day, called_at(buses), buses, hop_seconds, others, called_at(others), every)


def distinct_ids(
    own: Mapping[str, FeedStop], earlier: Mapping[str, FeedStop], number: int
) -> dict[str, str]:
    """An id for each stop and parent station: "7 (2)" if the second feed's 7 lies elsewhere."""
    taken, places = _places(earlier), _places(own)
    ids = {}
    for key, point in places.items():
        reach = _SAME_STOP_M if key in own or key in earlier else _SAME_STATION_M
        names = [key, *(f"{key} ({n})" for n in range(2, number + 1))]
        same = [n for n in names if n in taken and _metres(taken[n], point) <= reach]
        name = same[0] if same else key
        while not same and (name in taken or (name != key and name in places)):
            name += f" ({number})"
        ids[key] = name
    return ids


def _places(stops: Mapping[str, FeedStop]) -> dict[str, LonLat]:
    stations = {stop.parent: stop.point for stop in stops.values() if stop.parent}
    return stations | {key: stop.point for key, stop in stops.items()}


def _outline(pattern: Pattern) -> tuple[str, bool, int]:
    return pattern.route.name, pattern.route.is_bus, len(pattern.stops)


def _new_trips(
    pattern: Pattern, earlier: Sequence[Pattern], stops: Mapping[str, FeedStop]
) -> Pattern:
    """Without the trips that a route of the same name makes at the same places and time."""
    known = {
        time
        for other in earlier
        if all(
            ours == theirs or _metres(stops[ours].point, stops[theirs].point) <= _SAME_STOP_M
            for ours, theirs in zip(pattern.stops, other.stops, strict=True)
        )
        for time in other.departures
    }
    new = [index for index, time in enumerate(pattern.departures) if time not in known]
    return replace(
        pattern,
        departures=tuple(pattern.departures[index] for index in new),
        labels=tuple(pattern.labels[index] for index in new),
        times=pattern.times[new],
        dwells=pattern.dwells[new],
    )


def _metres(a: LonLat, b: LonLat) -> float:
    return math.hypot(*Plane(*a).metres(b)[0])
