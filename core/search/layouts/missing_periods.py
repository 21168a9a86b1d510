"""Runs lines in more periods, where a layout would leave a period without a bus that it needs."""

import numpy as np
from scipy.sparse import csr_matrix

from ...model.arrays import Bools
from ...model.line import Line, Network
from ...model.schedule import trips_by_period, with_headways
from ..limits.requirements import Requirements
from ..limits.stop_service import buses_at


def with_missing_periods(lines: Network, requirements: Requirements) -> Network:
    """The lines, with the fewest km added so that each period has all that it must.

    That is a bus at the kept and busy stops, the direct buses, and a line within a walk of every
    station that has one today. A line that is added to a period runs at the longest headway.
    """
    problem, periods = requirements.problem, requirements.problem.periods
    walks, count = problem.walks, len(problem.stations)
    near = csr_matrix((np.ones(len(walks.metres)), walks[:2]), shape=(count, count))

    def provided(some: Network) -> Bools:
        calls = np.zeros((count, len(periods)), dtype=bool)
        for run in (run for line in some if line.role != "set_aside" for run in line.runs):
            calls[list(run.stations)] |= trips_by_period(run, periods) > 0
        reach = calls | (near @ calls > 0)
        return np.vstack([reach, buses_at(problem, some) > 0, requirements.direct.given_by(some)])

    reached = provided(requirements.today.lines if requirements.today else ())[:count]
    missing = np.vstack([reached, requirements.stops.needed > 0, requirements.direct.needed])
    missing &= ~provided(lines) & ~requirements.headways.night
    if not missing.any():
        return lines

    def running_in(line: Line, period: int) -> Line:
        headways = {period: requirements.headways.usual[period][-1]}
        return with_headways(line, headways, periods, problem.settings) or line

    filled = list(lines)
    free = [index for index, x in enumerate(lines) if not (x.frozen or x.fixed_headway)]
    for period in np.flatnonzero(missing.any(axis=0)).tolist():
        wanted = missing[:, period]
        idle = [
            i for i in free if not all(trips_by_period(r, periods)[period] for r in lines[i].runs)
        ]
        offers = {i: provided((running_in(lines[i], period),))[:, period] for i in idle}
        while offers := {
            i: offer & wanted for i, offer in offers.items() if (offer & wanted).any()
        }:
            best = max(offers, key=lambda i: offers[i].sum() / (lines[i].round_trip_km or 1))
            filled[best], wanted = running_in(filled[best], period), wanted & ~offers[best]
    return tuple(filled)
