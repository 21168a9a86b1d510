"""The places that today's peak buses offer on their busiest sections.

Operators add peak buses because those that they have are full. Estimated demand does not show that.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line, Run
from ...model.problem import Problem
from ...model.schedule import trips_by_period
from ...scoring.periods.vehicles import choose_vehicle
from .breach import Breach
from .stop_service import is_public_bus

_KEPT_SHARE = 0.9
# A peak offers this many times the place-km an hour of the longest period.
_PEAK_FACTOR = 1.1
# The busiest sections are those with most places that have this share of a peak's place-km.
_BUSIEST_SHARE = 0.5


class PeakPlaces:
    """`places` are today's as `[section, period]`, or 0 where none need be kept."""

    def __init__(self, problem: Problem, today: Sequence[Line]) -> None:
        self._problem, settings = problem, problem.settings
        is_given = problem.demand.by_period or any(x.trip_share for x in settings.periods)
        applies = settings.keep_peak_places and not is_given and settings.cost != "length"
        runs = [run for x in today if applies and is_public_bus(x) for run in x.runs]
        km = {hop: x for run in runs for hop, x in zip(pairwise(run.stations), run.km, strict=True)}
        self._sections = {hop: number for number, hop in enumerate(km)}
        self.km, self.places = np.array([*km.values()]), self.offered(today)
        minutes = np.array([period.minutes for period in problem.periods])
        rates = self.km @ self.places / minutes
        for period, own in enumerate(self.places.T):
            order = np.argsort(-own, kind="stable")
            before = (own * self.km)[order].cumsum() - (own * self.km)[order]
            own[order[before >= _BUSIEST_SHARE * (own @ self.km)]] = 0
            own *= rates[period] > _PEAK_FACTOR * rates[minutes.argmax()]
        is_kept = self.places.any(axis=1)
        self._sections = {
            hop: n for n, hop in enumerate(x for x, y in zip(km, is_kept, strict=True) if y)
        }
        self.km, self.places = self.km[is_kept], self.places[is_kept]
        self.place_km = float((self.km @ self.places).sum())

    def sections_of(self, run: Run) -> Floats:
        """1 for each section that a run takes."""
        taken = np.zeros(len(self._sections) + 1)
        taken[[self._sections.get(hop, -1) for hop in pairwise(run.stations)]] = 1
        return taken[:-1]

    def buses(self, today: Sequence[Line]) -> Floats:
        """As `[station, period]`, the buses that would keep the places of the sections there."""
        periods = self._problem.periods
        trips = np.zeros(self.places.shape)
        for run in (run for line in filter(is_public_bus, today) for run in line.runs):
            trips += np.outer(self.sections_of(run), trips_by_period(run, periods))
        buses = np.zeros((len(self._problem.stations), len(periods)))
        for ends in np.array([*self._sections], dtype=np.intp).reshape(-1, 2).T:
            np.maximum.at(buses, ends, _KEPT_SHARE * trips * (self.places > 0))
        return buses

    def offered(self, lines: Sequence[Line]) -> Floats:
        places = np.zeros((len(self._sections), len(self._problem.periods)))
        for line in filter(is_public_bus, lines if self._sections else ()):
            capacity = choose_vehicle(self._problem, line, 0.0).capacity
            for run in line.runs:
                trips = trips_by_period(run, self._problem.periods)
                places += np.outer(self.sections_of(run), capacity * trips)
        return places

    def spare_place_km(self, scale: float) -> float:
        """What may be given up by a network that can afford this share of today's service."""
        return (1 - _KEPT_SHARE * scale) * self.place_km

    def breaches(self, lines: Sequence[Line], scale: float) -> list[Breach]:
        """`scale` is the share of today's service that the network can afford."""
        kept = (self.km @ np.minimum(self.offered(lines), self.places)).sum() / (self.place_km or 1)
        if not self.place_km or kept >= _KEPT_SHARE * scale - 1e-9:
            return []
        fault = f"It keeps only {kept:.0%} of today's peak places on the busiest sections."
        return [Breach("keep_peak_places", 1 - kept, fault, "Turn off 'keep_peak_places'.")]
