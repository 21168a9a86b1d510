"""How many trips, from origin to destination, take longer or less long."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints, pair_keys
from ...model.pair_times import PairSeconds, seconds_lost
from .sides import Side
from .stops import routes_by_place

NOTICED_MIN = 5
# The edges of the bands, in minutes lost. A trip on an edge is in the band nearer to no change.
BAND_EDGES = (-10, -NOTICED_MIN, -1, 1, NOTICED_MIN, 10)


@dataclass(frozen=True, eq=False)
class TripChanges:
    """A day's trips by band, from the quickest to the slowest, on the later side's demand.

    A trip's time is the day's mean between its two stations. `losing_by_origin` has the trips
    from each station that lose over five minutes.
    """

    bands: tuple[float, ...]
    losing_by_origin: Floats
    is_sample: bool

    @property
    def losing_trips(self) -> float:
        return sum(self.bands[-2:])

    @property
    def gaining_trips(self) -> float:
        return sum(self.bands[:2])

    @property
    def losing_share(self) -> float:
        return self.losing_trips / sum(self.bands)

    @property
    def gaining_share(self) -> float:
        return self.gaining_trips / sum(self.bands)


def trip_changes(
    before: Side, after: Side, was: PairSeconds | None, now: PairSeconds | None
) -> TripChanges | None:
    """Of the pairs that have trips on both sides; None if there are none, or no times."""
    if was is None or now is None:
        return None
    pairs, count = after.problem.timed_pairs, len(after.places)
    cells, trips = pairs.cells, pairs.trips
    if before.problem is not after.problem:
        size = max(*before.places, count) + 1
        _, old, new = np.intersect1d(_keys(before, size), _keys(after, size), return_indices=True)
        was, now, cells, trips = was[old], now[new], cells[new], trips[new]
    if not trips.any():
        return None
    lost = seconds_lost(was, now)
    # A trip of a stop that had no bus was charged a penalty, and loses nothing by a longer ride.
    had_bus = np.zeros(count, dtype=bool)
    had_bus[[place for place in routes_by_place(before) if place < count]] = True
    is_new = ~had_bus[np.array(np.divmod(cells, count))].all(axis=0)
    is_new &= was >= 60 * before.problem.settings.unserved_penalty_min - 1
    lost = np.where(is_new, np.minimum(lost, 0), lost)
    band = np.searchsorted([60 * edge - (edge < 0) for edge in BAND_EDGES], lost)
    losing = trips * (lost > 60 * NOTICED_MIN)
    return TripChanges(
        tuple(np.bincount(band, trips, len(BAND_EDGES) + 1).tolist()),
        np.bincount(cells // count, losing, count).astype(float),
        pairs.is_sample or before.problem.timed_pairs.is_sample,
    )


def _keys(side: Side, size: int) -> Ints:
    places = np.array(side.places)
    origins, destinations = np.divmod(side.problem.timed_pairs.cells, len(places))
    return pair_keys(places[origins], places[destinations], size)
