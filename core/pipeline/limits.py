"""The planner's limits on places, from ids, fields and shapes to stations and stretches of road."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.limits import DirectBus, DirectPair, KeptStation, KeptStop, Limits
from ..model.plane import Plane
from ..model.polylines import distances_along, parts_of, points_at
from ..model.records import Inputs, Layer
from ..model.street_set import StreetSet
from ..model.wording import listed
from ..reading.layers.stops import station_index
from ..reading.tables.cells import as_id
from ..reading.tables.columns import Columns
from .town import Town

# A line that is drawn over a road closes it if it lies this near.
_DRAWN_WITHIN_M = 10.0
_PIECE_M = 4.0
# More than `_DRAWN_WITHIN_M` anywhere that has buses.
_MARGIN_DEGREES = 0.001


def read_limits(inputs: Inputs, town: Town, feedback: Feedback) -> Limits:
    """A limit that names a stop or a street that is not there is refused, never dropped."""
    places = _Places(town)
    headways: dict[int, float] = {}
    for stop, own in (*inputs.keep_stops, *_marked_stops(inputs, town, feedback)):
        if own is not None and not 1 <= own <= 1440:
            raise InputError(
                f"The headway to keep at stop {stop} cannot be {own:g} minutes.",
                "Give a number from 1 to 1440.",
            )
        station = places.station(stop, "must keep a bus")
        minutes = own or town.settings.keep_headway_min or math.inf
        headways[station] = min(minutes, headways.get(station, math.inf))
    if town.settings.keep_headway_min and not headways:
        raise InputError(
            "'keep_headway_min' is the headway at the stops that must keep a bus, and there are "
            "none.",
            "Mark some ('keep'), or clear the setting.",
        )
    pulses, released_pulses = _pulses(inputs, town, places)
    to_serve = tuple(dict.fromkeys(places.station(x, "is to get a bus") for x in inputs.serve))
    terminals = (places.station(stop, "may end a line") for stop in inputs.terminal_stops)
    return Limits(
        kept=tuple(KeptStation(s, h if h < math.inf else None) for s, h in headways.items()),
        direct=tuple(map(places.pair, (*inputs.direct, *_marked_pairs(inputs, town, feedback)))),
        closed=closed_streets(inputs, feedback),
        terminals=frozenset((*terminals, *to_serve)),
        to_serve=to_serve,
        pulses=pulses,
        released_pulses=released_pulses,
    )


def closed_streets(inputs: Inputs, feedback: Feedback) -> tuple[Floats, ...]:
    """The stretches of road that are closed to new lines."""
    roads, field = inputs.roads, inputs.fields.closed
    if not (field or inputs.closed_streets):
        return ()
    if roads is None or inputs.links is not None:
        raise InputError(
            "Streets are closed to new lines, but a table of links has no streets.",
            "Give roads, or take the links out of the table.",
        )
    closed = []
    if field:
        columns = Columns.of_layer(roads)
        marked = zip(roads.features, columns.flags(columns.require((), field)), strict=True)
        closed = [
            part for road, is_closed in marked if is_closed for part in parts_of(road.geometry)
        ]
        if not closed:
            feedback.warn(f"The field '{field}' of {roads.source} closes no street.")
    bounds = np.array([_bounds(road.geometry) for road in roads.features]).reshape(-1, 4)
    for number, shape in enumerate(inputs.closed_streets, 1):
        feedback.check()
        if not (found := list(_roads_under(shape, roads, bounds))):
            raise InputError(
                f"Closed street number {number} covers no road of {roads.source}.",
                f"Draw a line along the road, within {_DRAWN_WITHIN_M:g} m of it, or a polygon "
                "round it, and check the layer's CRS.",
            )
        closed += found
    return tuple(part for part in closed if np.ptp(part, axis=0).any())


class _Places:
    """Finds the stations that limits name."""

    def __init__(self, town: Town) -> None:
        self._town, self._index = town, station_index(town.untimed_router.stations)

    def station(self, stop: str, wish: str) -> int:
        if (station := self._index.get(stop)) is not None:
            return station
        for unused in self._town.untimed_router.unused_stops:
            if unused.stop.id == stop:
                raise InputError(
                    f"Stop {stop} {wish}, but no bus can call there.",
                    "Move it nearer to a road that buses can use, or drop the limit.",
                    [f"Stop {stop}: {unused.reason}"],
                )
        raise InputError(
            f"Stop {stop} {wish}, but there is no such stop.",
            "Give the id of a stop, or a name that only one has.",
        )

    def pair(self, bus: DirectBus) -> DirectPair:
        one, other = (
            frozenset(self.station(stop, "must keep a direct bus") for stop in place)
            for place in bus
        )
        if not one or not other or one & other:
            raise InputError(
                f"A direct bus from '{'+'.join(bus[0])}' to '{'+'.join(bus[1])}' does not join two "
                "different places.",
                "Give each end at least one stop, and no station to both.",
            )
        return DirectPair(one, other)


def _pulses(inputs: Inputs, town: Town, places: _Places) -> tuple[frozenset[int], frozenset[int]]:
    """The stations that are marked, and all those of each interchange that is released."""
    if (inputs.pulse or inputs.release_pulse) and not town.periods:
        raise InputError(
            "Buses cannot be timed to meet on one flat day, which has no timetable.",
            "Choose the preset 'operator', or drop the timed interchanges.",
        )
    marked = frozenset(places.station(stop, "is to be timed") for stop in inputs.pulse)
    todays, released = town.operation.interchanges, set[int]()
    for stop in inputs.release_pulse:
        station = places.station(stop, "is to be released")
        bays = next((bays for bays in todays if station in bays), None)
        if bays is None:
            known = [f"{town.stations[x[0]].id} ({town.stations[x[0]].name})" for x in todays]
            raise InputError(
                f"Stop {stop} is to be released, but today's buses are not timed to meet there.",
                f"Choose among {listed(known)}." if known else "Drop it: they meet nowhere.",
            )
        if marked.intersection(bays):
            raise InputError(
                f"The interchange at stop {stop} is both to be timed and to be released.",
                "Drop one of the two.",
            )
        released.update(bays)
    return marked, frozenset(released)


def _stop_columns(inputs: Inputs, town: Town, field: str) -> tuple[list[str], Columns, str]:
    """The ids of the stop layer's stops, usable or not, with their fields."""
    if inputs.stops is None:
        raise InputError(f"There is no stop layer to have the field '{field}'.", "Give the stops.")
    router, names = town.untimed_router, inputs.stops.fields
    stops = [stop for station in router.stations for stop in station.stops]
    stops += [unused.stop for unused in router.unused_stops]
    rows = [[stop.attributes.get(name) for name in names] for stop in stops]
    ids = [stop.id for stop in stops]
    layer = Columns.of_layer(inputs.stops)
    columns = Columns(layer.source, names, rows, ids, "stop", layer.delimiter)
    return ids, columns, columns.require((), field)


def _marked_stops(inputs: Inputs, town: Town, feedback: Feedback) -> list[KeptStop]:
    headways: dict[str, float | None] = {}
    if field := inputs.fields.keep:
        ids, columns, name = _stop_columns(inputs, town, field)
        headways = {stop: None for stop, kept in zip(ids, columns.flags(name), strict=True) if kept}
    if field := inputs.fields.keep_headway:
        ids, columns, name = _stop_columns(inputs, town, field)
        minutes = columns.numbers(name).tolist()
        headways |= {stop: own for stop, own in zip(ids, minutes, strict=True) if own > 0}
    if (field := field or inputs.fields.keep) and not headways:
        feedback.warn(f"The field '{field}' marks no stop that must keep a bus.")
    # A field may well mark a whole district, with some stops that were left out.
    unused = {item.stop.id for item in town.untimed_router.unused_stops}
    if lost := [stop for stop in headways if stop in unused]:
        feedback.warn(f"No bus can call at these stops, so they cannot keep one: {listed(lost)}.")
    return [KeptStop(*item) for item in headways.items() if item[0] not in unused]


def _marked_pairs(inputs: Inputs, town: Town, feedback: Feedback) -> list[DirectBus]:
    if not (field := inputs.fields.direct_to):
        return []
    ids, columns, name = _stop_columns(inputs, town, field)
    pairs = [
        DirectBus((stop,), (other.strip(),))
        for stop, cell in zip(ids, columns.cells(name), strict=True)
        for other in as_id(cell).split(";")
        if other.strip()
    ]
    if not pairs:
        feedback.warn(f"The field '{field}' names no stop to keep a direct bus to.")
    return pairs


def _bounds(geometry: Any) -> Sequence[float]:
    return [math.nan] * 4 if geometry is None or geometry.is_empty else geometry.bounds


def _roads_under(shape: Any, roads: Layer, bounds: Floats) -> Iterator[Floats]:
    """The stretches of road inside a polygon, or along a line."""
    west, south, east, north = _bounds(shape)
    is_near = (bounds[:, :2] <= np.add((east, north), _MARGIN_DEGREES)).all(axis=1)
    is_near &= (bounds[:, 2:] >= np.subtract((west, south), _MARGIN_DEGREES)).all(axis=1)
    near = [roads.features[index].geometry for index in np.flatnonzero(is_near)]
    if near and shape.area:
        area = shape.buffer(0)
        yield from (part for road in near for part in parts_of(road.intersection(area)))
    elif near and (drawn := parts_of(shape)):
        # A line that is a road's own closes that road alone, and not the next carriageway.
        parts = [part for road in near for part in parts_of(road)]
        exactly = StreetSet(parts, near_m=2.5) if parts else None
        if exactly and not any(exactly.measure(part)[1] for part in drawn):
            yield from drawn
        else:
            under = StreetSet(drawn, _DRAWN_WITHIN_M, _DRAWN_WITHIN_M)
            yield from (stretch for part in parts for stretch in _stretches(part, under))


def _stretches(road: Floats, under: StreetSet) -> Iterator[Floats]:
    plane = Plane.around(road)
    line = plane.metres(road)
    along = distances_along(line)
    points = plane.degrees(points_at(line, np.union1d(along, np.arange(0, along[-1], _PIECE_M))))
    if len(points) < 2:
        return
    holds = under.holds(points[:-1], points[1:])
    for is_held, group in groupby(range(len(holds)), holds.__getitem__):
        if is_held:
            steps = list(group)
            yield points[steps[0] : steps[-1] + 2]
