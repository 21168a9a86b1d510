"""What a feed says of how its buses are run: stop times, blocks, layovers and connections."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Network
from ...model.operation import (
    GET_OFF,
    STAY_ABOARD,
    FeedBlocks,
    Operation,
    PublishedRun,
    TransferEnd,
    TransferRule,
)
from ...model.periods import Period
from ...model.schedule import service_times, under_way
from ...model.settings import Settings
from ...model.stops import Station
from ...reading.gtfs.feed import Feed, FeedTransfer, Route, TripLabel
from ...timetable.blocks import works_straight_on
from ...timetable.empty_runs import are_bays, station_metres
from ...timetable.interchanges import timed_interchanges
from ...timetable.trips import NONE, Timetable, rising
from .stop_matching import Call
from .trip_times import TripTimes
from .variants import Variant

# Most layovers also hold the wait for the next departure, so the least that an operator allows
# is taken to be the one that this share of its layovers fall short of.
_SHORT_LAYOVERS = 0.25
# With no block to go by, a bus is taken to work straight on if its route leaves again this soon.
_AT_ONCE_S = 60
# A link that would need this speed in a straight line is a fault of the feed.
_IMPOSSIBLE_KMH = 100
_NEARLY_ALL = 0.95

# A published trip's feed, and its label there.
_Labels = list[tuple[int, TripLabel]]


def read_operation(
    feed: Feed,
    times: Mapping[Variant, TripTimes],
    names: Mapping[Route, str],
    lines: Network,
    stations: Sequence[Station],
    periods: Sequence[Period],
    settings: Settings,
) -> Operation:
    """`lines` are today's, made from the variants that `times` has, and `names` their routes'."""
    runs, labels = [], _Labels()
    for variant, own in times.items():
        if variant.exact_times:
            order = np.argsort(own.departures, kind="stable")
            runs.append(_published_run(variant, names[variant.route], own.stop_times[order]))
            given = [label for piece in variant.pieces for label in piece.pattern.labels]
            labels += [(variant.route.feed, given[trip]) for trip in order.tolist()]
    regular = [run for line in lines if line.role == "regular" for run in line.runs]
    last = max((int(service_times(run, periods).max()) for run in regular), default=None)
    ids = tuple((number, label.id) for number, label in labels)
    operation = Operation(runs=tuple(runs), last_departure=last, trip_ids=ids)
    timetable, metres = Timetable(lines, settings, operation), station_metres(stations)

    # The trips of the timetable that stand for each trip of the feed, in order of time.
    trips_of: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
    blocks: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
    for trip in np.argsort(timetable.start, kind="stable").tolist():
        if timetable.published[trip] != NONE:
            number, label = labels[timetable.published[trip]]
            trips_of[number, label.id].append(trip)
            blocks[number, label.block] += [trip] if label.block else []
    stay_aboard, get_off = (_linked_trips(feed, kind, trips_of) for kind in (STAY_ABOARD, GET_OFF))
    given_links = _one_each([*stay_aboard, *(x for own in blocks.values() for x in pairwise(own))])
    given_links = given_links[_can_be_made(timetable, given_links, metres)]
    unblocked = np.setdiff1d(
        np.flatnonzero(timetable.published != NONE), [x for own in blocks.values() for x in own]
    )
    links = _one_each([*given_links.tolist(), *_evident_links(timetable, unblocked, metres)])

    def published(pairs: Sequence[Sequence[int]]) -> tuple[tuple[int, int], ...]:
        return tuple((int(timetable.published[a]), int(timetable.published[b])) for a, b in pairs)

    through = _through_routes(timetable, links, get_off, metres)
    numbers = {key: tuple(timetable.published[own].tolist()) for key, own in trips_of.items()}
    operation = replace(
        operation,
        links=published(links.tolist()),
        stay_aboard=published([pair for pair in links.tolist() if tuple(pair) in stay_aboard]),
        get_off=published(sorted(get_off)),
        through_routes=through,
        transfer_rules=tuple(_transfer_rules(feed, list(times), names, numbers)),
        interchanges=timed_interchanges(timetable, metres, through),
        layover_s=_layover_s(timetable, links, metres),
        feed_blocks=_feed_blocks(timetable, list(blocks.values())),
    )
    if feed.basis is None:
        return operation
    # The blocks and the pulses of an export are the model's own work, and teach it nothing.
    index = {station.id: number for number, station in enumerate(stations)}
    places = (tuple(index[x] for x in bays if x in index) for bays in feed.basis.interchanges)
    return replace(
        operation, layover_s=feed.basis.layover_s, interchanges=tuple(filter(None, places))
    )


def _published_run(variant: Variant, route: str, stop_times: Floats) -> PublishedRun:
    """A trip that the feed gives no times takes a second a hop here, and so the run's own."""
    start = np.array(variant.run.departures)[:, None]
    offsets = np.nan_to_num(stop_times - stop_times[:, 1:, :1]).round().astype(np.int64)
    # Calls that share the trip's last time go a second apart before it, so that it ends on time.
    to_go = np.arange(offsets.shape[2])[::-1]
    departures = np.minimum(rising(offsets[:, 1]), np.maximum(offsets[:, 1, -1:], to_go[0]) - to_go)
    arrivals = departures.copy()
    arrivals[:, 1:] = np.clip(offsets[:, 0, 1:], departures[:, :-1] + 1, departures[:, 1:])
    return PublishedRun(route, variant.run.stations, start + arrivals, start + departures)


def _linked_trips(
    feed: Feed, kind: int, trips_of: Mapping[tuple[int, str], list[int]]
) -> dict[tuple[int, int], None]:
    """The pairs of trips of the rows of one kind, as the keys of an ordered set."""
    ends = (
        [trips_of.get((x.feed, trip)) for trip in x.trips] for x in feed.transfers if x.kind == kind
    )
    return dict.fromkeys((one[-1], other[0]) for one, other in ends if one and other)


def _one_each(pairs: Sequence[Sequence[int]]) -> Ints:
    """The pairs, bar any whose first trip already has a next, or whose second has one before."""
    successors: dict[int, int] = {}
    taken: set[int] = set()
    for first, second in pairs:
        if first not in successors and second not in taken:
            successors[first] = second
            taken.add(second)
    return np.array(list(successors.items()), dtype=np.int64).reshape(-1, 2)


def _can_be_made(timetable: Timetable, links: Ints, metres: Floats) -> Ints:
    first, second = links.T
    ends = timetable.terminus[first], timetable.origin[second]
    apart = np.linalg.norm(metres[ends[0]] - metres[ends[1]], axis=1) * ~are_bays(metres, *ends)
    return timetable.end[first] + apart * 3.6 / _IMPOSSIBLE_KMH <= timetable.start[second]


def _evident_links(timetable: Timetable, trips: Ints, metres: Floats) -> Iterator[tuple[int, int]]:
    """For trips with no block: where most of a run's trips end just as the route leaves again."""
    routes = np.array(timetable.routes)[trips]
    for first, end in pairwise(timetable.first_trips.tolist()):
        own = trips[(trips >= first) & (trips < end)]
        if len(own) < 2:
            continue
        onward = trips[routes == timetable.routes[first]]
        onward = onward[are_bays(metres, timetable.terminus[first], timetable.origin[onward])]
        between = timetable.start[onward] - timetable.end[own, None]
        rows, columns = np.nonzero((between >= 0) & (between <= _AT_ONCE_S))
        if 2 * len(set(rows.tolist())) >= len(own):
            yield from zip(own[rows].tolist(), onward[columns].tolist(), strict=True)


def _through_routes(
    timetable: Timetable, links: Ints, get_off: Mapping[tuple[int, int], None], metres: Floats
) -> tuple[tuple[str, str, int], ...]:
    routes, straight = (
        timetable.routes,
        works_straight_on(timetable, links[:, 0], links[:, 1], metres),
    )
    pairs = (pair for pair in map(tuple, links[straight].tolist()) if pair not in get_off)
    return tuple(sorted({(routes[a], routes[b], int(timetable.terminus[a])) for a, b in pairs}))


def _layover_s(timetable: Timetable, links: Ints, metres: Floats) -> float | None:
    """None unless the links are those of most paid trips."""
    is_paid = timetable.of_lines([line.role != "background" for line in timetable.lines])
    first, second = links[is_paid[links].all(axis=1)].T
    turns = are_bays(metres, timetable.terminus[first], timetable.origin[second])
    if not turns.any() or 2 * len(first) < is_paid.sum():
        return None
    layovers = np.sort((timetable.start[second] - timetable.end[first])[turns])
    return float(layovers[int(_SHORT_LAYOVERS * len(layovers))])


def _feed_blocks(timetable: Timetable, blocks: Sequence[list[int]]) -> FeedBlocks | None:
    """None unless nearly every paid trip has a block."""
    is_paid = timetable.of_lines([line.role != "background" for line in timetable.lines])
    paid = [own for block in blocks if (own := [trip for trip in block if is_paid[trip]])]
    if not paid or sum(map(len, paid)) < _NEARLY_ALL * is_paid.sum():
        return None
    starts, ends = np.array([(timetable.start[x].min(), timetable.end[x].max()) for x in paid]).T
    return FeedBlocks(int(under_way(starts, ends).max()), float((ends - starts).sum()) / 3600)


def _transfer_rules(
    feed: Feed,
    variants: Sequence[Variant],
    names: Mapping[Route, str],
    numbers: Mapping[tuple[int, str], tuple[int, ...]],
) -> Iterator[TransferRule]:
    """The rows about stops, routes and trips that are on the map, the most specific last."""
    stops = {**feed.stops, **feed.other_stops}
    calls: defaultdict[str, set[Call]] = defaultdict(set)
    for piece in (piece for variant in variants for piece in variant.pieces if feed.transfers):
        for call, visit in zip(piece.calls, piece.visits, strict=True):
            for stop in (stops[piece.pattern.stops[position]] for position in visit):
                calls[stop.id].add(call)
                calls[stop.parent].add(call)

    def ends(row: FeedTransfer, side: int) -> list[TransferEnd]:
        route, trip = row.routes[side], row.trips[side]
        if (route and route not in names) or (trip and (row.feed, trip) not in numbers):
            return []
        own = names[route] if route else "", numbers.get((row.feed, trip), ())
        return [TransferEnd(*call, *own) for call in sorted(calls[row.stops[side]])]

    def precedence(row: FeedTransfer) -> tuple[int, ...]:
        routes = sum(bool(r and not t) for r, t in zip(row.routes, row.trips, strict=True))
        return sum(map(bool, row.trips)), routes, sum(stop in stops for stop in row.stops)

    for row in sorted((x for x in feed.transfers if x.kind < STAY_ABOARD), key=precedence):
        for pair in product(ends(row, 0), ends(row, 1)):
            yield TransferRule(*pair, row.kind, row.seconds or 0)
