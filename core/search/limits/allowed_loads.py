"""How full a line may be: no fuller than its buses, unless the demand overloads today's too."""

import numpy as np

from ...model.line import Line
from ...model.result import within
from ...model.score import Score
from .breach import Breach

_FULL = 1 + 1e-9


class AllowedLoads:
    def __init__(self, today: Score | None) -> None:
        pairs = list(zip(today.lines, today.services, strict=True)) if today else []
        self._todays = {line.outward.stations: service.load_factor for line, service in pairs}
        self._overloads = [x.load_factor for _, x in pairs if x.load_factor > _FULL]
        self._middle = float(np.median(list(self._todays.values()) or [0]))
        self._worst = max(self._todays.values(), default=0.0)
        self.are_mostly_passed_today = self._middle > 1

    def of(self, line: Line, crowding: float = 1) -> float:
        """The load factor that a line may have: 1, or what it has today if that is more.

        For a new line, that is the load factor of today's middle line. `crowding` multiplies it,
        up to that of today's fullest.
        """
        usual = max(1.0, self._todays.get(line.outward.stations, self._middle))
        return min(crowding * usual, max(usual, self._worst))

    def at_todays_times(self, line: Line) -> float:
        """A line that is overloaded today need get no more buses, unless it becomes the worst."""
        return self._worst if self._todays.get(line.outward.stations, 0) > 1 else self.of(line)

    def breaches(self, score: Score) -> list[Breach]:
        """Lines may be too full by the worst one or by their number. Without a today to compare
        with, the planner answers for the lines that they fixed."""
        over = [
            service.load_factor
            for line, service in zip(score.lines, score.services, strict=True)
            if service.load_factor > _FULL
            and (self._todays or not (line.frozen or line.fixed_headway))
        ]
        fullest, todays = max(over, default=1), self._overloads
        if len(over) <= len(todays) and within(fullest, max(todays, default=1)):
            return []
        fault = f"It is too crowded: its fullest line carries {fullest:.0%} of its places."
        return [Breach("vehicles", fullest - 1, fault, "Offer a larger vehicle.")]
