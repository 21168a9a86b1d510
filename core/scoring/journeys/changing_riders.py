"""How many riders change from one bus to another, by the journeys that score a network."""

from collections import Counter

import numpy as np

from ...model.arrays import Floats, Ints, pair_keys
from ..assignment import Assigner
from .assignment import TripsByBlock
from .planner import DayTimetable, JourneyPlanner


def changing_riders(
    assigner: Assigner, day: DayTimetable, arriving: Ints, leaving: Ints
) -> Counter[tuple[int, int]]:
    """By each two groups of calls. `arriving` and `leaving` have each call's group, or -1."""
    riders, groups = Counter[tuple[int, int]](), int(leaving.max(initial=0)) + 1

    def count(alighting: Ints, boarding: Ints, people: Floats) -> None:
        is_counted = (arriving[alighting] >= 0) & (leaving[boarding] >= 0)
        keys = pair_keys(arriving[alighting], leaving[boarding], groups)[is_counted]
        found, which = np.unique(keys, return_inverse=True)
        sums = np.bincount(which, people[is_counted]).tolist()
        riders.update({divmod(key, groups): x for key, x in zip(found.tolist(), sums, strict=True)})

    stations, planner = (
        assigner.problem.scored_destinations.stations,
        JourneyPlanner(day, assigner.check),
    )
    blocks = [stations[x : x + day.block_width] for x in range(0, len(stations), day.block_width)]
    tasks = TripsByBlock(assigner.problem, assigner.footpaths, blocks)
    for block in range(len(tasks)):
        planner.times_and_flows(tasks[block], count)
    return riders
