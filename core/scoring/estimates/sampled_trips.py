"""Passengers who stand for the day's: some origins and minutes, each with some destinations."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints
from ...model.problem import Problem
from ...model.sampling import weighted_sample
from ..journeys.setting_out import period_windows

# Multiples of this, taken modulo 1, are evenly spread however many of them are taken.
_GOLDEN = (math.sqrt(5) - 1) / 2
_LONGEST_BAND_MIN = 180
# Estimated demand may be wrong, so this share of it is spread more evenly over the town. A design
# then has to gain under both estimates.
_EVEN_SHARE = 0.2
# It is least sure as the last buses go, when it has trips that nobody could make today. So its
# weight falls over this long before today's last departure, to this share.
_CLOSING_MIN, _CLOSING_WEIGHT = 180, 0.1


class Band(NamedTuple):
    """Some minutes of one period. It has destinations of its own."""

    period: int
    start: int
    end: int


class SampledTrips(NamedTuple):
    """A start is a station and a minute at which people set out, counted from its band's start.

    Starts are in order of band, and `bounds` says where each band's begin. `destinations` is
    `[band, column]`, and `trips` is `[start, column]`. Those have been multiplied by the
    `weight` of their start, which is 1 where the demand is sure.
    """

    bands: tuple[Band, ...]
    destinations: Ints
    bounds: Ints
    band: Ints
    origin: Ints
    minute: Floats
    trips: NDArray[np.float32]
    weight: Floats


class TripSampler:
    """`order` lists the stations so that neighbours are together, which evens out a sample."""

    def __init__(self, problem: Problem, order: Ints) -> None:
        self._problem, self._order = problem, order
        trips = problem.demand.trips
        self._even_share = _EVEN_SHARE * problem.demand.estimated
        self._even_scale = trips.sum() / (np.sqrt(trips).sum() or 1)
        mixed = trips * self._factors(trips)
        self._leaving, self._arriving = mixed.sum(axis=1)[order], mixed.sum(axis=0)[order]
        windows = period_windows(problem)
        # The share of the day's trips that set out in each minute.
        self._density = np.zeros(problem.periods[-1].end // 60 + 1)
        for own, period in zip(windows, problem.periods, strict=True):
            for start, end, share in own:
                first, last = start // 60, max(end // 60, start // 60 + 1)
                self._density[first:last] += share * period.trip_share / (last - first)
        bands = []
        for index, period in enumerate(problem.periods):
            busy = np.flatnonzero(self._density[period.start // 60 : period.end // 60])
            if len(busy) and period.trip_share:
                first, last = busy[[0, -1]] + period.start // 60 + (0, 1)
                parts = math.ceil((last - first) / _LONGEST_BAND_MIN)
                edges = np.linspace(first, last, parts + 1).astype(int).tolist()
                bands += [Band(index, *ends) for ends in pairwise(edges)]
        self.bands = tuple(bands)

    def draw(self, starts: int, destinations: int, seed: int) -> SampledTrips:
        """An origin's starts are spread round the clock face, so that no minute is lucky."""
        generator, bands = np.random.default_rng(seed), self.bands
        shares = np.array([self._density[x.start : x.end].sum() for x in bands])
        # Origins and bands with few trips get more than their share, as a route may hang on them.
        chances = np.outer(np.sqrt(self._leaving), np.sqrt(shares)).ravel()
        chances *= starts / chances.sum()
        drawn = chances.cumsum().searchsorted(np.arange(starts) + generator.random() * 0.999)
        past_the_hour = (np.arange(starts) * _GOLDEN + generator.random()) % 1 * 60
        place, band = np.divmod(drawn, len(bands))
        by_band = np.argsort(band, kind="stable")
        origin, band, chance = self._order[place[by_band]], band[by_band], chances[drawn[by_band]]
        first, length = np.array([(x.start, x.end - x.start) for x in bands])[band].T
        minute = (past_the_hour[by_band] + 60 * generator.integers(0, 60, starts) - first) % length
        sureness = self._sureness(first + minute)
        weight = self._density[first + minute.astype(int)] * length / chance * sureness

        bounds, offset = band.searchsorted(np.arange(len(bands) + 1)), generator.random()
        width = min(destinations, np.count_nonzero(self._arriving))
        columns = np.zeros((len(bands), width), dtype=np.intp)
        trips = np.zeros((starts, width), dtype=np.float32)
        for index, (period, _, _) in enumerate(bands):
            places, weights = weighted_sample(self._arriving, width, (offset + index * _GOLDEN) % 1)
            stations, rows = self._order[places[:width]], slice(*bounds[index : index + 2])
            own = self._problem.period_trips(period, stations)
            own = own * self._factors(self._problem.demand.trips[:, stations]) * weights[:width]
            own /= self._problem.periods[period].trip_share
            columns[index, : len(stations)] = stations
            trips[rows, : len(stations)] = own[origin[rows]] * weight[rows, None]
        return SampledTrips(bands, columns, bounds, band, origin, minute, trips, sureness)

    def _sureness(self, minutes: Floats) -> Floats:
        last = self._problem.operation.last_departure
        if last is None or not self._problem.demand.estimated:
            return np.ones(len(minutes))
        return np.interp(minutes, (last / 60 - _CLOSING_MIN, last / 60), (1, _CLOSING_WEIGHT))

    def _factors(self, trips: Floats) -> Floats:
        even = self._even_scale / np.sqrt(np.where(trips > 0, trips, 1))
        return 1 - self._even_share + self._even_share * even
