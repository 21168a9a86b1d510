"""Sends the trips to a block of destinations along their strategies.

A node is a station and a destination, numbered `station * width + destination`. Where choices
tie, a passenger walks to the destination rather than waits, takes the shortest walk, and stays on
the bus as long as possible.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, diags

from ...model.arrays import Bools, Floats, Ints
from ..engine import Footpaths
from .graph import FAR, SAME_S, StrategyGraph, WaitRule

_NO_TRIPS = 1e-12


class Loading(NamedTuple):
    """Sums over a block. The first three are by call, and the next two by station."""

    boardings: Floats
    alightings: Floats
    waiting_elasticity_s: Floats
    first_boardings: Floats
    seconds_by_origin: Floats
    trips_by_rides: Floats
    waiting_s: float
    unserved_trips: float


class _Rides(NamedTuple):
    """Each ride in some strategy: its node, calls, share of the node's trips, and advantage."""

    node: Ints
    board: Ints
    alight: Ints
    share: Floats
    advantage_s: Floats


def trip_seconds(footpaths: Footpaths, walking: Floats, waiting: Floats) -> tuple[Floats, Floats]:
    """The expected time of each trip, and of the best way that takes a bus."""
    by_bus = np.full_like(waiting, FAR)
    footpaths.onward.lower(waiting, by_bus)
    return np.minimum(walking, by_bus), by_bus


def load_block(
    graph: StrategyGraph, walking: Floats, waiting: Floats, trips: Floats, unserved_s: float
) -> tuple[Loading, float, Floats]:
    """The loading of `trips[origin, destination]`, the longest served trip, and each trip's time.

    Times are in seconds, and a trip with no route takes `unserved_s`.
    """
    footpaths, (stations, width), calls = graph.footpaths, walking.shape, len(graph.station)
    seconds, by_bus = trip_seconds(footpaths, walking, waiting)
    served = seconds < FAR / 2
    walks_all_the_way = served & (walking <= by_bus + SAME_S)
    wait_node, rides, wait_s, transfers = _strategies(graph, walking, waiting, by_bus)
    first = np.bincount(wait_node, (trips * (served & ~walks_all_the_way)).ravel(), walking.size)
    volume, arriving, riding = np.zeros(walking.size), first, [0.0] * 3
    # Expected time falls with every ride, so nobody waits twice at one station.
    for ride in range(stations):
        if (total := float(arriving.sum())) < _NO_TRIPS:
            break
        if ride < len(riding):
            riding[ride] = total
        volume += arriving
        arriving = transfers @ arriving

    riders = volume[rides.node] * rides.share
    by_rides = [trips[walks_all_the_way].sum(), riding[0] - riding[1], riding[1] - riding[2]]
    charged = np.where(served, seconds, unserved_s)
    loading = Loading(
        boardings=np.bincount(rides.board, riders, calls).astype(float),
        alightings=np.bincount(rides.alight, riders, calls).astype(float),
        waiting_elasticity_s=np.bincount(rides.board, riders * rides.advantage_s, calls).astype(
            float
        ),
        first_boardings=first.reshape(stations, width).sum(axis=1),
        seconds_by_origin=(trips * charged).sum(axis=1),
        trips_by_rides=np.maximum([*by_rides, riding[2]], 0),
        waiting_s=float((volume * wait_s.ravel()).sum()),
        unserved_trips=float(trips[~served].sum()),
    )
    return loading, float(seconds[served & (trips > 0)].max(initial=0)), charged


def standing_volumes(
    graph: StrategyGraph, walking: Floats, waiting: Floats, trips: Floats
) -> Floats:
    """The trips that start at each station, or step off a bus there to change, by destination."""
    footpaths, (stations, width) = graph.footpaths, walking.shape
    by_bus = trip_seconds(footpaths, walking, waiting)[1]
    wait_node = _wait_nodes(footpaths, waiting, by_bus)
    arriving: Any = (trips * (walking > by_bus + SAME_S)).ravel()
    by_bus += footpaths.transfer_penalty
    rides = _rides(graph, np.minimum(walking, by_bus), waiting)[0]
    off_node = graph.station[rides.alight] * width + rides.node % width
    shares = rides.share * (walking > by_bus + SAME_S).ravel()[off_node]
    standing = trips.astype(float).ravel()
    for _ in range(stations):
        boarding = np.bincount(wait_node, arriving, walking.size)
        arriving = np.bincount(off_node, boarding[rides.node] * shares, walking.size)
        if arriving.sum() < _NO_TRIPS:
            break
        standing += arriving
    return standing.reshape(walking.shape)


def route_boardings(
    graph: StrategyGraph, walking: Floats, waiting: Floats, route_of_call: Ints, routes: int
) -> csr_matrix:
    """The boardings that one trip from each node makes on each route. Route -1 is not counted."""
    seconds, by_bus = trip_seconds(graph.footpaths, walking, waiting)
    takes_bus = ((seconds < FAR / 2) & (walking > by_bus + SAME_S)).ravel()
    wait_node, rides, _, transfers = _strategies(graph, walking, waiting, by_bus)
    route = route_of_call[rides.board]
    cells = (rides.node[route >= 0], route[route >= 0])
    boardings = later = csr_matrix((rides.share[route >= 0], cells), (walking.size, routes))
    onward = transfers.T.tocsr()
    for _ in range(len(walking)):
        if not (later := onward @ later).nnz:
            break
        boardings = boardings + later
    return diags(takes_bus.astype(float)) @ boardings[wait_node]


def rides_and_waiting_places(
    graph: StrategyGraph, walking: Floats, waiting: Floats, by_bus: Floats
) -> tuple[_Rides, Ints]:
    """The rides of every node's strategy, and the node at which someone at each goes to wait."""
    wait_node, rides, *_ = _strategies(graph, walking, waiting, by_bus)
    return rides, wait_node


def _strategies(
    graph: StrategyGraph, walking: Floats, waiting: Floats, by_bus: Floats
) -> tuple[Ints, _Rides, Floats, coo_matrix]:
    """Where each node waits, the rides and their wait, and the share that next waits at a node."""
    footpaths, width = graph.footpaths, walking.shape[1]
    wait_node = _wait_nodes(footpaths, waiting, by_bus)
    by_bus = by_bus + footpaths.transfer_penalty
    rides, wait_s = _rides(graph, np.minimum(walking, by_bus), waiting)

    off_node = graph.station[rides.alight] * width + rides.node % width
    changes = (walking > by_bus + SAME_S).ravel()[off_node]
    transfers = coo_matrix(
        (rides.share[changes], (wait_node[off_node[changes]], rides.node[changes])),
        shape=(walking.size, walking.size),
    )
    return wait_node, rides, wait_s, transfers


def _wait_nodes(footpaths: Footpaths, waiting: Floats, by_bus: Floats) -> Ints:
    """The node at which someone who stands at each node goes to wait."""
    stations, width = footpaths.onward.first_within(waiting, by_bus + SAME_S), waiting.shape[1]
    return (stations * width + np.arange(width)).ravel()


def _rides(graph: StrategyGraph, stepped_off: Floats, waiting: Floats) -> tuple[_Rides, Floats]:
    """The rides of every station's best set of runs, and the wait that counts for that set."""
    sweep, calls, width = graph.sweep, graph.boarding_calls, waiting.shape[1]
    best, alight_row = sweep.best_alighting(stepped_off)
    after = sweep.row_of_call[calls + 1]
    onward = best.take(after, axis=0)
    onward -= graph.elapsed[calls, None]
    # Where a run calls twice at a station, passengers board at the better call only.
    for earlier, later in graph.repeated_calls:
        is_worse = onward[later] >= onward[earlier] - SAME_S
        onward[earlier], onward[later] = (
            np.where(is_worse, onward[earlier], FAR),
            np.where(is_worse, FAR, onward[later]),
        )

    station, offer = graph.station[calls], graph.offer_of_call[calls]
    rate = graph.offer_rate[offer]
    advantage = np.where(waiting < FAR / 2, waiting, -FAR).take(station, axis=0)
    advantage -= onward
    useful = advantage > SAME_S
    if graph.has_long_waits:
        rows = np.flatnonzero(np.isin(station, station[graph.is_long_wait[offer]]))
        advantage[rows], useful[rows] = _under_long_waits(
            graph.rule, station[rows], rate[rows], advantage[rows]
        )
    cells = np.flatnonzero(useful)
    row = np.repeat(np.arange(len(calls)), np.count_nonzero(useful, axis=1))
    column = cells - row * width
    node, ride_rate = station[row] * width + column, rate[row]
    full_wait = 1 / np.maximum(np.bincount(node, ride_rate, waiting.size), 1 / FAR)
    rides = _Rides(
        node,
        calls[row],
        sweep.call_of_row.take(alight_row.take(after[row] * width + column)),
        ride_rate * full_wait[node],
        np.maximum(advantage.take(cells), 0),
    )
    return rides, graph.rule.counted(full_wait).reshape(waiting.shape)


def _under_long_waits(
    rule: WaitRule, station: Ints, rate: Floats, advantage: Floats
) -> tuple[Floats, Bools]:
    """Each call's advantage and whether it is useful, at stations where a wait may be long."""
    rates, useful = csr_matrix((rate, (station, np.arange(len(station))))), advantage > SAME_S
    # Under the full wait, the advantages times the rates add up to 1 at the optimum.
    long_wait = (rates @ (advantage * useful) < 1 - SAME_S * (rates @ useful) - 1e-9)[station]
    advantage = advantage - long_wait * rule.base_s
    return advantage, advantage > (SAME_S if rule.slope else -SAME_S * long_wait)
