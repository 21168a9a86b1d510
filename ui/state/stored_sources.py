"""The chosen inputs as a project stores them. The keys stay, whatever the fields are called."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qgis.core import QgsProject

from ...core.model.records import FieldNames
from ...core.results.stored_keys import Key, Keys
from .planner_limits import Closed, Direct, Kept, Place, PlannerLimits, Rejected
from .project_paths import found_path, stored_path
from .sources import NewPlace, Source, Sources

SOURCE = Keys(Key("layer_id"), Key("path"), Key("selected_only"))
LAYERS = Keys(
    Key("stops"),
    Key("roads"),
    Key("links"),
    Key("demand"),
    Key("zones"),
    Key("counts", default=None),
    Key("route_counts", default=None),
    Key("lines"),
    Key("proposal", default=None),
    Key("depots", default=None),
    Key("developments", default=None),
)
VALUES = Keys(
    Key("demand_from"),
    Key("trips"),
    Key("weight"),
    Key("attraction"),
    Key("today_from"),
    Key("day"),
    Key("demand_rows", default=None),
    Key("groups", default=()),
    Key("boardings", default=None),
    Key("alightings", default=None),
    Key("fit_to", default="all"),
    Key("estimate_from_service", default=False),  # Release 0.2 assumed so many trips a station.
    Key("only", default=()),
    Key("only_area", default=()),
)
FIELD_NAMES = Keys(
    Key("stop_id"),
    Key("stop_name"),
    Key("terminal"),
    Key("oneway"),
    Key("road_class"),
    Key("zone_id"),
    Key("line_name"),
    Key("headway"),
    Key("road_speed", default=None),
    Key("origin_column", default=None),
    Key("destination_column", default=None),
    Key("trips_column", default=None),
    Key("keep", default=None),
    Key("keep_headway", default=None),
    Key("direct_to", default=None),
    Key("closed", default=None),
    Key("residents", default=None),
    Key("jobs", default=None),
)
# Each limit is stored as a row. A place is [id, name, [lon, lat]].
LIMITS = Keys(
    Key("kept", default=()),  # [place, headway or null]
    Key("direct", default=()),  # [places, places]
    Key("closed", default=()),  # [name, paths]
    Key("terminals", default=()),  # place
    Key("pulses", default=()),  # place
    Key("released_pulses", default=()),  # place
    Key("rejected", default=()),  # [id, sentence]
)
PLACE = Keys(
    Key("drawn", default=()),
    Key("picked", default=()),
    Key("homes", default=0),
    Key("jobs", default=0),
)


def dump_sources(sources: Sources, project: QgsProject) -> dict[str, Any]:
    def dump(source: Source) -> dict[str, Any]:
        return SOURCE.dump(replace(source, path=source.path and stored_path(source.path, project)))

    return {
        **VALUES.dump(sources),
        **{key: source and dump(source) for key, source in LAYERS.dump(sources).items()},
        "feeds": [dump(feed) for feed in sources.feeds],
        "names": FIELD_NAMES.dump(sources.names),
        "limits": LIMITS.dump(sources.limits),
        "place": PLACE.dump(sources.place),
    }


def load_sources(stored: Mapping[str, Any], project: QgsProject) -> Sources:
    def load(item: Mapping[str, Any]) -> Source:
        source = Source(**SOURCE.load(item))
        return replace(source, path=source.path and found_path(source.path, project))

    # Format 1 holds one feed or none.
    feeds = stored["feeds"] if "feeds" in stored else filter(None, [stored["feed"]])
    layers: dict[str, Any] = {
        role: item and load(item) for role, item in LAYERS.load(stored).items()
    }
    return Sources(
        **VALUES.load(stored),
        **layers,
        feeds=tuple(map(load, feeds)),
        names=FieldNames(**FIELD_NAMES.load(stored["names"])),
        limits=_load_limits(stored.get("limits", {})),
        place=_load_place(stored.get("place", {})),
    )


def _places(rows: Any) -> tuple[Place, ...]:
    return tuple(Place(*row) for row in rows)


def _load_place(stored: Mapping[str, Any]) -> NewPlace:
    rows = PLACE.load(stored)
    return NewPlace(_places(rows["drawn"]), _places(rows["picked"]), rows["homes"], rows["jobs"])


def _load_limits(stored: Mapping[str, Any]) -> PlannerLimits:
    rows = LIMITS.load(stored)
    return PlannerLimits(
        kept=tuple(Kept(Place(*place), headway) for place, headway in rows["kept"]),
        direct=tuple(Direct(_places(one), _places(other)) for one, other in rows["direct"]),
        closed=tuple(Closed(*row) for row in rows["closed"]),
        terminals=_places(rows["terminals"]),
        pulses=_places(rows["pulses"]),
        released_pulses=_places(rows["released_pulses"]),
        rejected=tuple(Rejected(*row) for row in rows["rejected"]),
    )
