"""The detail of one network: loads, boardings, the parts of trip time, and the second scoring."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.line import served_stations
from ..model.problem import Problem
from ..model.score import Appraisal, Score
from .assignment import Assigner, Assignment, loads_from
from .call_table import CallTable, TimedLine
from .engine import never
from .numpy_engine import NumpyEngine
from .periods.appraisal import appraise_day
from .strategies.flat_day import combined_seconds
from .tied_routes import TiedRoutes


def appraise(
    problem: Problem, score: Score, combined: bool = True, feedback: Feedback | None = None
) -> Appraisal:
    """Appraise a scored network. With `combined`, its score gains the second scoring."""
    assigner = Assigner(problem, NumpyEngine(), check=(feedback or Feedback()).check)
    with assigner.threaded():
        if problem.periods:
            return appraise_day(assigner, score)
        return _appraise_flat_day(assigner, score, combined)


def _appraise_flat_day(assigner: Assigner, score: Score, combined: bool) -> Appraisal:
    problem = assigner.problem
    settings, count = problem.settings, len(problem.stations)
    call_table = CallTable([TimedLine(line, settings) for line in score.lines])
    assignment = assigner.assign(call_table)
    station, position, remaining, boarding = call_table.calls.T
    boardings, alightings, first_boardings, by_rides = _flows(assignment)
    transfers = np.maximum(boardings - first_boardings, 0)

    by_pair = np.zeros((count, count), dtype=np.float32)
    if combined:
        seconds = combined_seconds(assigner, score.lines, by_pair)
        score = replace(score, combined_passenger_hours=float(seconds.sum()) / 3600)
    else:
        seconds = _seconds_by_origin(assignment, by_pair)
    starting = problem.demand.trips.sum(axis=1)

    penalty = assigner.footpaths.transfer_penalty
    riding = float(((boardings - alightings) * remaining).sum()) / 3600
    waiting = float((boardings * (boarding - penalty)).sum()) / 3600
    changing = float(transfers.sum()) * penalty / 3600
    unserved = score.unserved_trips * settings.unserved_penalty_min / 60
    walking = score.passenger_hours - riding - waiting - changing - unserved

    loads = loads_from(boardings - alightings)
    runs = iter(pairwise([*np.flatnonzero(position == 0), len(position)]))
    spans = [[next(runs) for _ in line.runs] for line in score.lines]
    return Appraisal(
        score=score,
        section_loads=tuple(tuple(loads[a : b - 1] for a, b in line) for line in spans),
        run_minutes=tuple(tuple(int(remaining[a]) / 60 for a, _ in line) for line in spans),
        line_passengers=tuple(float(boardings[x[0][0] : x[-1][1]].sum()) for x in spans),
        boardings=np.bincount(station, boardings, count).astype(float),
        alightings=np.bincount(station, alightings, count).astype(float),
        transfers=np.bincount(station, transfers, count).astype(float),
        served=served_stations(score.lines, count),
        station_minutes=seconds / 60 / np.where(starting > 0, starting, np.nan),
        riding_hours=riding,
        waiting_hours=waiting,
        walking_hours=max(walking, 0.0) if assigner.footpaths.exist else 0.0,
        transfer_penalty_hours=changing,
        unserved_penalty_hours=unserved,
        trips_by_transfers=(float(by_rides[1]), float(by_rides[2]), float(by_rides[3])),
        walked_trips=float(by_rides[0]),
        pair_seconds=problem.timed_pairs.pack(by_pair),
    )


def _flows(assignment: Assignment) -> list[Floats]:
    """Boardings, alightings and first boardings by call, and trips by their number of rides."""
    assigner = assignment.assigner

    def of_block(index: int) -> tuple[Floats, ...]:
        labels, trips = assignment.labels[index], assigner.blocks[index].trips
        routes = TiedRoutes(assignment.network.sweep, assigner.footpaths, labels, trips)
        return (*routes.flows(), routes.first_boardings(), routes.trips_by_rides())

    return [np.sum(part, axis=0) for part in zip(*assigner.each_block(of_block), strict=True)]


def _seconds_by_origin(assignment: Assignment, by_pair: NDArray[np.float32]) -> Floats:
    """As `combined_seconds`, for passengers who wait for a chosen line."""
    penalty = np.float64(assignment.assigner.problem.settings.unserved_penalty_min * 60)
    sums = []
    for block, seconds in zip(assignment.assigner.blocks, assignment.trip_seconds, strict=True):
        charged = np.where(seconds == never(seconds.dtype), penalty, seconds.astype(float))
        by_pair[block.origins] = charged.T
        sums.append((charged * block.trips).sum(axis=0))
    return np.concatenate(sums)
