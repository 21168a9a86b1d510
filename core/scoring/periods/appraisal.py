"""The detail of one network over a day of periods."""

import numpy as np

from ...model.line import served_stations
from ...model.schedule import trip_seconds
from ...model.score import Appraisal, Score
from ..assignment import Assigner
from ..call_table import penalty_seconds
from .scorer import flows_of
from .week import service_days


def appraise_day(assigner: Assigner, score: Score) -> Appraisal:
    problem, settings, flows = (
        assigner.problem,
        assigner.problem.settings,
        flows_of(assigner, score),
    )
    starting = problem.demand.trips.sum(axis=1)
    changing = float(flows.transfers.sum()) * penalty_seconds(settings) / 3600
    unserved = score.unserved_trips * settings.unserved_penalty_min / 60
    walking = score.passenger_hours - flows.riding_hours - flows.waiting_hours - changing - unserved
    walked, direct, once, more = flows.trips_by_rides.tolist()
    return Appraisal(
        score=score,
        section_loads=tuple(tuple(run.sum(axis=0) for run in line) for line in flows.section_loads),
        run_minutes=tuple(
            tuple(float(trip_seconds(line, run, settings).mean()) / 60 for run in line.runs)
            for line in score.lines
        ),
        line_passengers=tuple(flows.line_passengers.tolist()),
        boardings=flows.boardings,
        alightings=flows.alightings,
        transfers=flows.transfers,
        served=served_stations(score.lines, len(problem.stations)),
        station_minutes=flows.hours_by_origin * 60 / np.where(starting > 0, starting, np.nan),
        riding_hours=flows.riding_hours,
        waiting_hours=flows.waiting_hours,
        walking_hours=walking if walking > 1e-9 * score.passenger_hours else 0.0,
        transfer_penalty_hours=changing,
        unserved_penalty_hours=unserved,
        trips_by_transfers=(direct, once, more),
        walked_trips=walked,
        period_loads=flows.section_loads,
        days=service_days(problem, score),
        pair_seconds=flows.pair_seconds,
        error_min=flows.error_min,
    )
