"""Demand from a table: its ids matched to stops or zones, and its trips moved onto stations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..model.arrays import Bools, Floats
from ..model.feedback import Feedback
from ..model.problem import Demand
from ..model.records import Inputs, Layer, Table
from ..model.stops import Station, Stop, UnusedStop
from ..reading.layers.stops import REPEAT_MARK
from ..reading.tables.cells import IdIndex, first_few
from .catchments import stop_catchments, zone_catchments
from .station_trips import PartMatrices, onto_stations
from .trip_table.flows import Flows
from .trip_table.read import read_trips
from .zone_ids import ZoneIndex, choose_zone_field, zone_indexes


def table_demand(
    table: Table,
    inputs: Inputs,
    stations: Sequence[Station],
    unused: Sequence[UnusedStop],
    reach_m: float,
    feedback: Feedback,
) -> Demand:
    """The table's trips between stations. Those that cannot be placed are counted and reported."""
    stops, catchments = stop_catchments(stations, unused, reach_m)
    # Stops of one station share a key, and a stop with no station has its own. A name that only
    # the stops of one station have stands for the first of them.
    station_keys = [tuple(catchments.shares[row].indices) or -row for row in range(len(stops))]
    first_of = dict(zip(reversed(station_keys), reversed(range(len(stops))), strict=True))
    stop_index = IdIndex(
        {stop.id: row for row, stop in enumerate(stops)},
        [(stop.name, first_of[key]) for stop, key in zip(stops, station_keys, strict=True)],
    )
    by_field = zone_indexes(inputs.zones, inputs.fields.zone_id) if inputs.zones else {}
    indexes: list[IdIndex[Any]] = [stop_index, *by_field.values()]

    def is_known(text: str) -> bool:
        return any(index.get(text) is not None for index in indexes)

    trips = read_trips(table, inputs.fields, inputs.demand_rows, is_known, feedback)
    field = inputs.zones and choose_zone_field(trips, inputs.zones, by_field, stop_index, feedback)
    external = 0.0
    if inputs.zones and field:
        index, is_chosen = by_field[field], bool(inputs.fields.zone_id)
        trips, external = _without_external(trips, inputs.zones, field, index, is_chosen, feedback)
        shares = _zone_shares(trips, inputs.zones, index, stations, reach_m, feedback)
        noun = "zones"
    else:
        if inputs.zones and not any(stop_index.get(text) is not None for text in trips.ids):
            _rows_of(trips, IdIndex({}), f"neither stops nor zones of {inputs.zones.source}")
        rows = _rows_of(trips, stop_index, "not stops")
        if inputs.zones:
            feedback.warn(f"{table.source} is between stops, so the zones were not used.")
        _refuse_shared_ids(trips, rows, stops, station_keys[: len(stops) - len(unused)])
        shares, noun = catchments.shares[rows], "stops"
        moved = (np.array(rows) >= len(stops) - len(unused)) & (np.diff(shares.indptr) > 0)
        if amount := _trips_at(trips, moved):
            feedback.warn(
                f"{_amount(amount)} trips begin or end at stops that cannot be used, and were "
                f"moved to the nearest station: {_listed(trips, moved)}."
            )
    matrix, lost = _day_matrix(trips, shares, noun, reach_m, feedback)
    description = f"Trips between {noun}, from {table.source}{_choices(inputs)}."
    return Demand(matrix, False, description, lost + external, _parts(trips, shares))


def _choices(inputs: Inputs) -> str:
    chosen = [*filter(None, [inputs.fields.trips_column, *inputs.demand_rows])]
    return f" ({'; '.join(chosen)})" if chosen else ""


def _without_external(
    trips: Flows, zones: Layer, field: str, index: ZoneIndex, is_chosen: bool, feedback: Feedback
) -> tuple[Flows, float]:
    """The trips between zones of the layer, and the number to or from zones outside it."""
    external = np.array([index.get(text) is None for text in trips.ids])
    inside = trips.take(~(external[trips.origins] | external[trips.destinations]))
    # A field that holds few of the ids, and in few of its features, holds them by chance.
    found = np.count_nonzero(~external)
    by_chance = not is_chosen and 2 * found < min(len(trips.ids), len(zones.features))
    if by_chance or not inside.trips.any():
        _rows_of(trips, index, f"not in the field '{field}' of {zones.source}")
    if amount := _trips_at(trips, external):
        feedback.warn(
            f"{_amount(amount)} of the {_amount(trips.trips.sum())} trips were left out, as they "
            f"begin or end in external zones, which are not in the field '{field}' of "
            f"{zones.source}: {_listed(trips, external)}."
        )
    kept, position = np.flatnonzero(~external), np.cumsum(~external) - 1
    return replace(
        inside,
        ids=[trips.ids[i] for i in kept],
        places=[trips.places[i] for i in kept],
        origins=position[inside.origins],
        destinations=position[inside.destinations],
    ), amount


def _zone_shares(
    trips: Flows,
    zones: Layer,
    index: ZoneIndex,
    stations: Sequence[Station],
    reach_m: float,
    feedback: Feedback,
) -> Any:
    """Each id's share of each station. Features with one id are parts of one zone."""
    groups = [index.get(text) or () for text in trips.ids]
    catchments = zone_catchments(zones, stations, reach_m, feedback)
    sizes = [getattr(feature.geometry, "area", 0) or 1e-12 for feature in zones.features]
    rows = [row for row, group in enumerate(groups) for _ in group]
    features = [feature for group in groups for feature in group]
    parts = sparse.csr_matrix(
        (np.take(sizes, features), (rows, features)), (len(groups), len(sizes))
    )
    covered = _rows_to_one(parts) @ catchments.covered
    shares = _rows_to_one(parts @ sparse.diags(catchments.covered + 1e-9) @ catchments.shares)
    partial = (covered < 0.5) & (np.diff(shares.indptr) > 0)
    if amount := _trips_at(trips, partial):
        feedback.warn(
            f"{_amount(amount)} trips begin or end in zones that lie mostly more than "
            f"{reach_m:g} m from any stop. All were kept, at the stops within reach: "
            f"{_listed(trips, partial)}."
        )
    return shares


def _rows_to_one(matrix: Any) -> Any:
    totals = np.asarray(matrix.sum(axis=1)).ravel()
    return sparse.csr_matrix(sparse.diags(1 / np.where(totals > 0, totals, 1)) @ matrix)


def _rows_of(trips: Flows, index: IdIndex[Any], fault: str) -> list[Any]:
    rows = [index.get(text) for text in trips.ids]
    if None in rows:
        raise InputError(
            f"{trips.source} has ids that are {fault}.",
            "Correct them, or check the id field and any filter or selection on the layer. "
            "Trips between zones need the zone layer.",
            first_few(
                f"{place}: '{text}'"
                for place, text, row in zip(trips.places, trips.ids, rows, strict=True)
                if row is None
            ),
        )
    return rows


def _refuse_shared_ids(
    trips: Flows, rows: list[int], stops: list[Stop], station_keys: list[Any]
) -> None:
    """Refuse an id that stops of different stations had in the layer."""
    key_of = {stop.id: key for stop, key in zip(stops, station_keys, strict=False)}
    named = {stops[row].id for row in rows}
    shared = set()
    for renamed, key in key_of.items():
        original, _, number = renamed.rpartition(REPEAT_MARK)
        if number.isdecimal() and renamed not in named and key_of.get(original, key) != key:
            shared.add(original)
    if shared & named:
        raise InputError(
            f"{trips.source} has ids that more than one stop has, in different places.",
            "Give each of those stops an id of its own.",
            first_few(
                f"{trips.places[i]}: '{trips.ids[i]}'"
                for i, row in enumerate(rows)
                if stops[row].id in shared
            ),
        )


def _day_matrix(
    trips: Flows, shares: Any, noun: str, reach_m: float, feedback: Feedback
) -> tuple[Floats, float]:
    """The matrix, and the trips that are not in it."""
    out_of_reach = np.diff(shares.indptr) == 0
    matrix, within_station = onto_stations(_pairs(trips), shares, feedback.check)
    total, unreached = trips.trips.sum(), _trips_at(trips, out_of_reach)
    if unreached:
        feedback.warn(
            f"{_amount(unreached)} of the {_amount(total)} trips were left out, as they begin or "
            f"end at {noun} with no usable stop within {reach_m:g} m: "
            f"{_listed(trips, out_of_reach)}."
        )
    if within_station:
        feedback.warn(
            f"{_amount(within_station)} of the {_amount(total)} trips begin and end at the same "
            "station. They need no bus, and were left out."
        )
    if not matrix.any():
        raise InputError(
            f"No trip in {trips.source} runs between two different stations.",
            "Check that the stops cover the demand, or change 'merge_m' or 'zone_reach_m'.",
        )
    return matrix, float(unreached + within_station)


def _parts(trips: Flows, shares: Any) -> Mapping[str, Floats]:
    if not trips.categories:
        return {}
    periods = trips.categories[0]
    pairs = {label: _pairs(trips, periods.codes == i) for i, label in enumerate(periods.labels)}
    return PartMatrices(pairs, shares)


def _pairs(trips: Flows, which: Bools | slice = slice(None)) -> Any:
    """The trips as a sparse matrix between the table's ids."""
    ends = trips.origins[which], trips.destinations[which]
    return sparse.csr_matrix((trips.trips[which], ends), (len(trips.ids),) * 2)


def _trips_at(trips: Flows, marked: Any) -> float:
    """The trips with either end at a marked id."""
    return float(trips.trips[marked[trips.origins] | marked[trips.destinations]].sum())


def _listed(trips: Flows, marked: Any) -> str:
    return ", ".join(first_few(trips.ids[i] for i in np.flatnonzero(marked)))


def _amount(trips: float) -> str:
    return f"{trips:,.0f}" if trips >= 1 else f"{trips:.1g}"
