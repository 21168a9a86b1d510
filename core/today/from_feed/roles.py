"""Which of a feed's routes are regular, which are set aside, and which are background."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.line import Role
from ...model.settings import Settings
from ...model.wording import counted, listed
from ...reading.gtfs.feed import Pattern, Route

# GTFS's extended route type for a bus that only pupils may use.
_SCHOOL_MODE = 712
_SCHOOL_BUS = re.compile(
    r"\b(school ?(bus|service|special|run|days? only)|schools\b|schulbus|scolaire|escolar"
    r"|scolastic[ao]|skolbuss|schoolbus)",
    re.IGNORECASE,
)
_MOST_RARE_TRIPS = 2
_RARE = "with two trips each way or fewer"


def route_labels(routes: Collection[Route]) -> dict[Route, str]:
    """Each route's public name, with its operator's where two routes share one."""
    uses, labels = Counter(route.name for route in routes), {}
    taken: Counter[str] = Counter()
    for route in routes:
        label = route.name
        if uses[label] > 1 and taken[label] and (route.agency_name or route.agency):
            label = f"{label} ({route.agency_name or route.agency})"
        taken[label] += 1
        labels[route] = label if taken[label] == 1 else f"{label} ({taken[label]})"
    return labels


def assign_roles(
    patterns: Mapping[Route, Sequence[Pattern]],
    on_map: Mapping[Route, float],
    labels: Mapping[Route, str],
    settings: Settings,
    feedback: Feedback,
    earlier: Mapping[str, Role],
) -> dict[Route, Role]:
    """The role of each bus route on the map. `on_map` is the share of its calls that lie on it.

    In an export of ours, a route keeps its `earlier` role unless the settings give it another.
    """
    had = {route: earlier[labels[route]] for route in on_map if labels[route] in earlier}
    routes = list(on_map)
    marked = _named(settings.background_routes, "background_routes", patterns, labels)
    aside = _named(settings.set_aside_routes or (), "set_aside_routes", patterns, labels)
    away = {route for route in routes if on_map[route] < settings.least_share_on_map} - aside
    # A map of one district may hold no route for the most part, and then all are its own.
    if not set(routes) - marked - away:
        away = set()
    if settings.is_default("least_share_on_map"):
        away -= had.keys()
        marked |= {route for route in had if had[route] == "background"} - aside
    if settings.set_aside_routes is None:
        aside = _special_or_rare({r: patterns[r] for r in routes if r not in marked | away})
        aside = (aside - had.keys()) | {route for route in had if had[route] == "set_aside"}
    roles: dict[Route, Role] = {
        route: "background"
        if route in marked | away
        else "set_aside"
        if route in aside
        else "regular"
        for route in routes
    }
    by_reason = defaultdict(list)
    for route in (route for route in routes if roles[route] == "set_aside"):
        is_listed = settings.set_aside_routes is not None
        reason = "as the settings ask" if is_listed else _purpose(route) or _RARE
        by_reason[reason].append(labels[route])
    for reason, names in by_reason.items():
        feedback.warn(
            f"Set aside {counted(len(names), 'route')} {reason} ({listed(names)}). Such routes are "
            "paid for but carry no general demand. 'set_aside_routes' changes the list."
        )
    if names := [labels[route] for route in routes if route in away - marked]:
        feedback.warn(
            f"Kept {counted(len(names), 'route')} lying mostly off the map as background, which "
            f"carries passengers but is not paid for or changed ({listed(names)})."
        )
    return roles


def roles_beside(
    known: Mapping[Route, tuple[str, Role]],
    on_map: Mapping[Route, float],
    labels: Mapping[Route, str],
    settings: Settings,
) -> dict[Route, Role]:
    """The roles on another kind of day. A route that runs only then is regular or background."""
    marked = {name.casefold() for name in settings.background_routes}

    def role(route: Route) -> Role:
        if route in known:
            return known[route][1]
        names = {name.casefold() for name in (labels[route], route.agency_name, route.agency)}
        is_away = on_map[route] < settings.least_share_on_map
        return "background" if is_away or names & marked else "regular"

    return {route: role(route) for route in on_map}


def _purpose(route: Route) -> str:
    """What a route is for, if that is not general demand."""
    if route.replaces_rail:
        return "of rail-replacement buses"
    is_school = route.mode == _SCHOOL_MODE or _SCHOOL_BUS.search(f"{route.name} {route.long_name}")
    return "of school buses" if is_school else ""


def _special_or_rare(patterns: Mapping[Route, Sequence[Pattern]]) -> set[Route]:
    special = set(filter(_purpose, patterns))
    trips = {route: sum(pattern.trips for pattern in own) for route, own in patterns.items()}
    rare = {route for route, own in patterns.items() if _trips_each_way(own) <= _MOST_RARE_TRIPS}
    # Where most buses run once or twice a day, they are the network.
    for aside in special | rare, special:
        if 2 * sum(trips[route] for route in aside) < sum(trips.values()):
            return aside
    return set()


def _trips_each_way(patterns: Sequence[Pattern]) -> float:
    """The trips in the busier direction. Without directions, two patterns may be each other's."""
    by_direction: Counter[str] = Counter()
    for pattern in patterns:
        by_direction[pattern.direction] += pattern.trips
    if len(by_direction) > 1:
        return max(by_direction.values())
    return max(by_direction.total() / 2, *(pattern.trips for pattern in patterns))


def _named(
    names: Sequence[str], setting: str, routes: Collection[Route], labels: Mapping[Route, str]
) -> set[Route]:
    """The routes that have, or whose operator has, one of these names."""
    found = set()
    for name in names:
        key = name.casefold()
        matches = {r for r in routes if labels.get(r, r.name).casefold() == key} or {
            route
            for route in routes
            if key in (route.agency_name.casefold(), route.agency.casefold())
        }
        if not matches:
            raise InputError(
                f"The setting '{setting}' names '{name}', which is no route or operator of that "
                "day's timetable.",
                f"Take it out, or choose among {listed(labels.values())}.",
            )
        found |= matches
    return found
