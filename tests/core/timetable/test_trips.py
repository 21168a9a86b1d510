"""A moved trip keeps the feed's times between its calls, and the links that its bus makes."""

import numpy as np
import pytest

from transit_designer.core.model.operation import PublishedRun
from transit_designer.core.scoring.periods.pricing import block_lines
from transit_designer.core.timetable.trips import Timetable
from transit_designer.tests.core.timetable.small_timetables import HOUR, every, line, town

STARTS = np.array(every(30, first=7, last=9))
# Each trip takes 20 minutes, and stands at the middle stop for a time of its own.
DEPARTURES = STARTS[:, None] + [0, 900, 1200]
ARRIVALS = DEPARTURES - np.outer([60, 120, 180, 240], [0, 1, 0])
PUBLISHED = PublishedRun("1", (0, 1, 2), ARRIVALS, DEPARTURES)


def timetable_of(starts, hop_s=600):
    problem = town(np.ones((3, 3)), runs=(PUBLISHED,))
    lines = [line("1", (0, 1, 2), list(starts), hop_s)]
    return Timetable(lines, problem.settings, problem.operation).runs[0]


@pytest.mark.parametrize("minutes", [-20, -1, 0, 7, 15, 25])
def test_moved_trips_keep_their_own_waits(minutes):
    times = timetable_of(STARTS + 60 * minutes)
    assert (times.arrivals - 60 * minutes).tolist() == ARRIVALS.tolist()
    assert (times.departures - 60 * minutes).tolist() == DEPARTURES.tolist()


def test_an_added_trip_runs_like_the_nearest_and_a_slower_one_by_its_hops():
    assert (timetable_of([*STARTS, 10 * HOUR]).arrivals[-1] - 10 * HOUR).tolist() == [0, 660, 1200]
    assert (timetable_of([10 * HOUR], 700).arrivals[0] - 10 * HOUR).tolist() == [0, 700, 1400]


@pytest.mark.parametrize(("out", "back", "buses"), [(5, 5, 1), (5, 6, 1), (5, 4, 2)])
def test_a_tight_link_of_today_holds_unless_it_is_made_tighter(out, back, buses):
    times = np.array([[0, 600], [720, 1320]]) + 7 * HOUR
    ways = (0, 1), (1, 0)
    runs = tuple(
        PublishedRun("1", x, own[None], own[None]) for x, own in zip(ways, times, strict=True)
    )
    problem = town(np.ones((2, 2)), runs=runs, links=((0, 1),), layover_s=600)
    starts = times[:, 0] + [60 * out, 60 * back]
    lines = [line("1", way, [int(start)], 600) for way, start in zip(ways, starts, strict=True)]
    assert block_lines(problem, lines, problem.settings.vehicles[:1] * 2).buses == buses
