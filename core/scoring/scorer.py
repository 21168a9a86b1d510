"""The exact cost and passenger time of a network (Eq. 1-10)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InfeasibleError, InputError
from ..model.line import Line, Network, served_stations
from ..model.problem import Problem
from ..model.result import within
from ..model.score import Score
from ..model.settings import Settings
from .assignment import Assigner
from .call_table import CallTable, TimedLine
from .fleet import Fleet, lap_hours
from .numpy_engine import NumpyEngine
from .periods.scorer import flows_of, score_day
from .periods.vehicles import out_of_range


class Scorer:
    """Scores any network of a problem, feasible or not."""

    def __init__(self, problem: Problem, assigner: Assigner | None = None) -> None:
        self.problem = problem
        self.assigner = assigner or Assigner(problem, NumpyEngine())

    def score(
        self, lines: Sequence[Line], timetabled: bool = False, lenient: bool = False
    ) -> Score:
        """Raises InfeasibleError if no vehicle can run one of the lines, as it has no cost.

        If `lenient`, such a line is a fault instead, and is priced as if a vehicle could run it.
        """
        network = tuple(lines)
        faults = self._stop_faults(network)
        of_day = self._day_of_periods if self.problem.periods else self._flat_day
        score, is_late = of_day(network, timetabled, lenient, faults)
        settings = self.problem.settings
        if score.unserved_trips:
            count, penalty = round(score.unserved_trips), settings.unserved_penalty_min
            faults.append(
                f"{count:,} trips have no route, and are charged {penalty:g} minutes each."
                if count > 1
                else f"{'1' if count else 'Under 1'} trip a day has no route, and is charged "
                f"{penalty:g} minutes."
            )
        if is_late:
            faults.append(f"Some trips take longer than {settings.max_trip_min:g} minutes.")
        return replace(score, faults=tuple(faults))

    def _flat_day(
        self, lines: Network, timetabled: bool, lenient: bool, faults: list[str]
    ) -> tuple[Score, bool]:
        settings, fleets = self.problem.settings, []
        for line in lines:
            fleets.append(Fleet(line, settings))
            if not fleets[-1].can_run:
                faults.append(_beyond_every_vehicle(line, settings, lenient))
                fleets[-1] = Fleet(line, settings, as_if_able=True)
        assignment = self.assigner.assign(CallTable([TimedLine(x, settings) for x in lines]))
        services = tuple(
            fleet.service(peak, timetabled)
            for fleet, peak in zip(fleets, assignment.peak_loads, strict=True)
        )
        hours, unserved, late = assignment.totals
        cost = sum(service.cost for service in services)
        return Score(lines, services, cost, hours, unserved, timetabled=timetabled), bool(late)

    def _day_of_periods(
        self, lines: Network, timetabled: bool, lenient: bool, faults: list[str]
    ) -> tuple[Score, bool]:
        settings = self.problem.settings
        for line in out_of_range(self.problem, lines):
            faults.append(_beyond_every_vehicle(line, settings, lenient))
        score = score_day(self.assigner, lines, timetabled)
        longest_min = flows_of(self.assigner, score).longest_trip_min
        return score, not within(longest_min, settings.max_trip_min)

    def _stop_faults(self, lines: Network) -> list[str]:
        stations, walks = self.problem.stations, self.problem.walks
        served = served_stations(lines, len(stations))
        reached = served.copy()
        reached[walks.destinations[served[walks.origins]]] = True
        names = [stations[index].name for index in np.flatnonzero(~reached)]
        if not names:
            return []
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        return [f"No line serves or comes within a walk of {', '.join(names[:5])}{more}."]


def runnable_fleet(line: Line, settings: Settings) -> Fleet:
    """The line's Fleet, or an error that says why no vehicle can run it."""
    fleet = Fleet(line, settings)
    if not fleet.can_run:
        raise _refusal(line, settings)
    return fleet


def _beyond_every_vehicle(line: Line, settings: Settings, lenient: bool) -> str:
    """The fault of a line that no vehicle can run, or the error if that is not tolerated."""
    error = _refusal(line, settings)
    if not lenient:
        raise error
    return f"{error.cause} It is priced as if one could."


def _refusal(line: Line, settings: Settings) -> InfeasibleError:
    which = f"line {line.name}" if line.name else "a line"
    vehicles = [vehicle for vehicle in settings.vehicles if line.vehicle in (None, vehicle.name)]
    if not vehicles:
        raise InputError(
            f"The vehicle '{line.vehicle}' of {which} is not in the settings.",
            "Add it to 'vehicles', or give the line another.",
        )
    return why_no_vehicle(line, which, max(vehicle.range_km for vehicle in vehicles), settings)


def why_no_vehicle(line: Line, which: str, range_km: float, settings: Settings) -> InfeasibleError:
    km, hours = line.round_trip_km, lap_hours(line, settings)
    if km > range_km:
        return InfeasibleError(
            f"No vehicle can run {which}: its round trip is {km:.1f} km, and the longest range "
            f"is {range_km:.1f} km.",
            "Raise a vehicle's 'energy_capacity', lower its 'energy_per_km', or shorten the line.",
        )
    if hours > settings.service_hours:
        return InfeasibleError(
            f"No vehicle can run {which}: its round trip takes {hours:.1f} hours, and the "
            f"service day is {settings.service_hours:g}.",
            "Raise 'service_hours' or 'speed_kmh', or shorten the line.",
        )
    return InfeasibleError(
        f"No vehicle can run {which}: a whole charge and its preparation outlast the service "
        'day, and the duty "whole-cycles" counts nothing less.',
        "Set 'duty' to \"full-day\", or lower the vehicle's 'preparation_hours'.",
    )
