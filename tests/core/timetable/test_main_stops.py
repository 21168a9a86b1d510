"""A route's table of times at its main stops."""

import random

import numpy as np
import pytest

from transit_designer.core.timetable.main_stops import MainStops
from transit_designer.core.timetable.trips import NONE, Timetable
from transit_designer.tests.core.timetable.small_timetables import (
    HOUR,
    line,
    random_lines,
    town,
)


def main_stops_of(lines, stations=12, **operation):
    problem = town(np.ones((stations, stations)), **operation)
    timetable = Timetable(lines, problem.settings, problem.operation)
    return timetable, MainStops(problem, timetable)


def test_patterns_share_the_table_of_their_direction_in_order_of_time():
    lines = [
        line("1", range(6), [7 * HOUR, 8 * HOUR], 60, route="1"),
        line("1 back", range(5, -1, -1), [7 * HOUR], 60, route="1"),
        line("1 short", range(3, 6), [7 * HOUR + 60], 60, route="1"),
    ]
    out, back = main_stops_of(lines, interchanges=((1,),))[1].tables("1")
    assert (out.stations, back.stations) == ((0, 1, 3, 5), (5, 1, 0))
    assert out.km.tolist() == [0, 1, 3, 5]
    minutes = np.where(out.departures == NONE, NONE, out.departures // 60 - 420)
    assert minutes.tolist() == [[NONE, NONE, 1, 3], [0, 1, 3, 5], [60, 61, 63, 65]]


def test_long_gaps_are_filled():
    (table,) = main_stops_of([line("1", range(12), [7 * HOUR], 180)])[1].tables("1")
    assert 5 <= len(table.stations) <= 7
    assert np.diff(table.departures).max() <= 9 * 60


@pytest.mark.parametrize("seed", range(20))
def test_every_trip_is_in_one_table_with_its_own_times_at_its_timepoints(seed):
    timetable, main = main_stops_of(random_lines(random.Random(seed), 6, 8, 4), 6)
    shown = {
        trip: [(x, time) for x, time in zip(table.stations, row, strict=True) if time != NONE]
        for route in main.routes
        for table in main.tables(route)
        for trip, row in zip(table.trips.tolist(), table.departures.tolist(), strict=True)
    }
    assert len(shown) == len(timetable)
    for number, times in enumerate(timetable.runs):
        is_main = main.are_main(number)
        assert is_main[[0, -1]].all()
        for row, own in enumerate(times.departures):
            calls = zip(np.array(times.run.stations)[is_main], own[is_main], strict=True)
            assert shown[timetable.first_trips[number] + row] == list(calls)
