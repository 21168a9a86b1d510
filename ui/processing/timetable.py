"""Scoring a timetable with no passengers, for the algorithms that only convert one."""

import numpy as np

from ...core.model.line import Network
from ...core.model.problem import Demand, Problem
from ...core.model.router import Router
from ...core.model.score import Score
from ...core.model.settings import Settings
from ...core.scoring.scorer import Scorer


def score_timetable(lines: Network, router: Router, settings: Settings) -> tuple[Problem, Score]:
    count = len(router.stations)
    problem = Problem(router.stations, Demand(np.zeros((count, count))), router.walks(0), settings)
    return problem, Scorer(problem).score(lines, timetabled=True)
