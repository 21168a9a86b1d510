"""The changes in a planner's words."""

from collections.abc import Iterable

import numpy as np

from ...model.periods import clock_text
from ...model.wording import counted, joined
from ...timetable.headway_wording import headway_cell, headway_phrase, range_text
from ...timetable.headways import Headway, PeriodHeadways, route_headways
from ..line_service import public_span
from .network import NetworkChanges
from .routes import CHANGES, Route, RouteChange
from .stops import StopChange
from .trips import NOTICED_MIN

_MOST_NAMED = 3
# A first or last bus that moves by less than this is a matter of spacing the buses evenly.
_SPAN_NOTICED_MIN = 15
_HEADWAY_NOTICED = 0.06


def losses_text(changes: NetworkChanges) -> str:
    """What stands beside the headline gain."""
    lost = len(changes.stops_that("lost"))
    stops = f"{lost:,} stops lose their bus."
    stops = {0: "No stop loses its bus.", 1: "1 stop loses its bus."}.get(lost, stops)
    if changes.trips is None:
        return stops
    share = changes.trips.losing_share
    trips = f"{share_text(share).capitalize()} of trips lose" if share else "No trip loses"
    return f"{stops} {trips} over {NOTICED_MIN} minutes."


def share_text(share: float) -> str:
    """A share that is not nothing never reads as nothing."""
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def routes_text(changes: NetworkChanges) -> str:
    """School buses that stay as they are would swell the count of routes kept."""
    counts: dict[str, int] = {change: len(changes.routes_that_are(change)) for change in CHANGES}
    aside = sum(x.route.main.line.role == "set_aside" for x in changes.routes_that_are("kept"))
    counts["kept"] -= aside
    counts["set aside and kept"] = aside
    return f"Routes: {', '.join(f'{count} {change}' for change, count in counts.items() if count)}."


def streets_text(changes: NetworkChanges) -> str:
    """Blank if no street gains or loses a bus."""
    gained, lost = (sum(x.km for x in changes.streets_that(way)) for way in ("gained", "lost"))
    parts = [f"{gained:,.1f} km gain a bus and are to be checked"] if gained else []
    parts += [f"{lost:,.1f} km lose their bus"] if lost else []
    return f"Streets: {'; '.join(parts)}." if parts else ""


def change_texts(changes: NetworkChanges) -> list[str]:
    return list(filter(None, (losses_text(changes), routes_text(changes), streets_text(changes))))


def nearest_bus_text(stop: StopChange) -> str:
    if stop.nearest is None or stop.metres is None:
        return ""
    way = "walk" if stop.is_walk else "in a straight line"
    return f"{round(stop.metres, -1):,.0f} m {way} to {stop.nearest.name}"


def route_text(item: RouteChange) -> str:
    """What a notice to passengers would say of one route; blank if it is as it was."""
    before, after = item.before, item.after
    if after is None:
        instead = f" Parts of it are served by {joined(item.instead)}." if item.instead else ""
        return f"Ran {_ends(item.route)}.{instead}"
    if before is None:
        return f"Runs {_ends(after)}. {_service(after).capitalize()}."
    parts = [f"was route {before.name}"] if before.name != after.name else []
    if item.change == "rerouted":
        parts += _way_changes(before, after)
    if before.main.line.role != after.main.line.role:
        is_aside = after.main.line.role == "set_aside"
        parts.append("set aside from general use" if is_aside else "open to general use")
    elif item.change == "retimed" and (minutes := _shift_minutes(before, after)):
        parts.append(f"departures move by up to {counted(minutes, 'minute')}")
    elif item.change != "kept":
        parts += _time_changes(before, after) or ["other departure times"] * (not parts)
    return " ".join(f"{part[0].upper()}{part[1:]}." for part in parts)


def _ends(route: Route) -> str:
    calls, name = route.main.calls[0], route.main.side.place_name
    if calls[0] == calls[-1]:
        return f"in a loop from {name(calls[0])} by {name(calls[len(calls) // 2])}"
    return f"from {name(calls[0])} to {name(calls[-1])}"


def _service(route: Route) -> str:
    headways = [x.minutes for period in _headways(route) for x in period.running if not x.once]
    if not headways or route.trips <= 2 * len(route.main.calls):
        return f"{counted(route.trips, 'trip')} a day"
    span = public_span(route.main.side.problem, route.lines)
    every = f"every {range_text(headways)} minutes"
    return f"{every}, {clock_text(span[0])} to {clock_text(span[1])}" if span else every


def _way_changes(before: Route, after: Route) -> list[str]:
    parts = []
    if _termini(before) != _termini(after):
        parts.append(f"now runs {_ends(after)}")
    if gained := after.places - before.places:
        parts.append(f"now serves {_some(after, gained)}")
    if lost := before.places - after.places:
        parts.append(f"no longer serves {_some(before, lost)}")
    return parts or ["serves the same stops by another way"]


def _termini(route: Route) -> set[int]:
    return {route.main.calls[0][0], route.main.calls[0][-1]}


def _some(route: Route, places: Iterable[int]) -> str:
    """A few of the places, spread along the route, and how many more there are."""
    chosen, name = set(places), route.main.side.place_name
    along = dict.fromkeys(p for x in route.patterns for run in x.calls for p in run if p in chosen)
    names = list(dict.fromkeys(map(name, along)))
    picks = np.unique(np.linspace(0, len(names) - 1, _MOST_NAMED).round().astype(int))
    shown = [names[index] for index in picks]
    if len(names) > len(shown):
        shown.append(f"{len(along) - len(shown)} more")
    return joined(shown)


def _time_changes(before: Route, after: Route) -> list[str]:
    parts, periods = [], after.main.side.problem.periods
    old, new = _headways(before), _headways(after)
    if [period.label for period in before.main.side.problem.periods] == [p.label for p in periods]:
        # The period in which most people travel, of those in which the wait changes.
        shares = [period.trip_share for period in periods] or [1.0]
        pairs = enumerate(zip(old, new, strict=True))
        changed = [i for i, (a, b) in pairs if _is_noticed(a, b)]
        if changed:
            index = max(changed, key=lambda i: shares[i])
            when = f"{periods[index].name}: " if periods else ""
            parts.append(when + _instead_of(old[index], new[index]))
    spans = (public_span(route.main.side.problem, route.lines) or () for route in (before, after))
    for which, was, now in zip(("first", "last"), *spans, strict=False):
        if abs(now - was) >= 60 * _SPAN_NOTICED_MIN:
            parts.append(f"{which} bus {clock_text(now)}, not {clock_text(was)}")
    if round(before.trips) != round(after.trips):
        parts.append(f"makes {counted(after.trips, 'trip')} a day, not {before.trips:,.0f}")
    return parts


def _shift_minutes(before: Route, after: Route) -> int:
    """The most that a bus moves, if each run's buses all move together, and else 0."""
    old, new = ([run for line in route.lines for run in line.runs] for route in (before, after))
    sizes = [[(run.stations, len(run.departures)) for run in runs] for runs in (old, new)]
    if sizes[0] != sizes[1]:
        return 0
    shifts = [np.subtract(b.departures, a.departures) for a, b in zip(old, new, strict=True)]
    if any(not len(own) or np.ptp(own) for own in shifts):
        return 0
    return round(max(abs(int(own[0])) for own in shifts) / 60)


def _headways(route: Route) -> list[PeriodHeadways]:
    """By period, or the one of a flat day."""
    problem = route.main.side.problem
    if problem.periods:
        return route_headways(route.lines, problem.periods, problem.settings)
    return [PeriodHeadways((Headway(route.main.line.headway_min, round(route.trips)),))]


def _is_noticed(old: PeriodHeadways, new: PeriodHeadways) -> bool:
    """Whether a period that is served before and after has another headway in some direction."""
    if not (old.running and new.running) or headway_cell(old) == headway_cell(new):
        return False
    return any(
        abs(a.minutes / b.minutes - 1) > _HEADWAY_NOTICED if a and b else a is not b
        for a, b in zip(old.directions, new.directions, strict=False)
    )


def _instead_of(old: PeriodHeadways, new: PeriodHeadways) -> str:
    was, now = headway_phrase(old), headway_phrase(new)
    if was == f"every {headway_cell(old)} minutes" and now == f"every {headway_cell(new)} minutes":
        return f"{now}, not {headway_cell(old)}"
    return f"{now}, in place of {was}"
