"""How fast a bus runs on a road: from its class and speed limit, or as the planner has set it."""

import re
from functools import lru_cache

from .tags import stretches

# Running speeds are means between stops: they take in junctions, signals, braking and pulling
# away, but not the time spent standing at stops. docs/reference/roads.md has the table.
DEFAULT_KMH = 22.0
_TOWN_LIMIT_KMH = 50.0
# For each class, the running speed in km/h, and the speed limit at which it holds.
_BY_CLASS = {
    "motorway": (65.0, 100.0),
    "busway": (30.0, _TOWN_LIMIT_KMH),
    "trunk": (30.0, _TOWN_LIMIT_KMH),
    "primary": (26.0, _TOWN_LIMIT_KMH),
    "secondary": (24.0, _TOWN_LIMIT_KMH),
    "tertiary": (23.0, _TOWN_LIMIT_KMH),
    "residential": (19.0, 40.0),
    "service": (14.0, 25.0),
    "driveway": (14.0, 25.0),
    "path": (14.0, 25.0),
}
# Delays at junctions do not shrink with a higher limit, so speed rises more slowly than it.
_LIMIT_ELASTICITY = 0.75
_MOST_OF_LIMIT = 0.85
_FASTEST_KMH = 80.0
_KM_A_MILE = 1.609344
_SPEED = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*(mph|km/?h|kph|km/hr)?")


def running_kmh(road_class: str, limit_kmh: float | None) -> float:
    """The usual running speed of a bus on a road of this class."""
    kmh, usual_limit_kmh = _BY_CLASS.get(road_class, (DEFAULT_KMH, _TOWN_LIMIT_KMH))
    if limit_kmh is None:
        return kmh
    scaled = kmh * (limit_kmh / usual_limit_kmh) ** _LIMIT_ELASTICITY
    return min(scaled, _MOST_OF_LIMIT * limit_kmh, _FASTEST_KMH)


@lru_cache(maxsize=1024)
def parse_kmh(text: str) -> float | None:
    """A speed such as `30`, `30 km/h` or `20 mph` in km/h; None for anything else, or under 1."""
    found = _SPEED.fullmatch(text.strip().lower())
    if not found:
        return None
    kmh = float(found[1].replace(",", ".")) * (_KM_A_MILE if found[2] == "mph" else 1)
    return kmh if kmh >= 1 else None


def speed_limit_kmh(value: str) -> float | None:
    """The lowest limit in a `maxspeed` value, which may list several."""
    limits = (parse_kmh(item) for stretch in stretches(value) for item in stretch.split(";"))
    return min(filter(None, limits), default=None)
