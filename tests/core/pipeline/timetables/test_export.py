"""The exported feed is the timetable that was scored."""

import zipfile
from collections import Counter, defaultdict
from itertools import pairwise

import pytest

from transit_designer.core.scoring.periods.pricing import blocks_of

from .made_up_feeds import edited, minutes, pattern, promised, rows, transfers
from .test_changing import crossing, pulse
from .test_through_working import RING, by_the_hour, linked, shuttle, through

FEEDS = {
    "pulse": (pulse(), ""),
    "rules": (crossing(3), transfers("A2,A2,2,600,1,2", "A2,A2,1,,,,0-4,1-4", "A2,A2,3,,2,1")),
    "through": (through(by_the_hour), ""),
    "linked": (through(), linked(4)),
    "not linked": (through(by_the_hour), linked(5)),
    "not through": ([pattern("1", "A0 A1 A2"), pattern("2", "A2 B1 A0", past=15)], ""),
    "ring": ([pattern("R", RING, hop_s=450)], ""),
    "night": (shuttle(first=18, last=26, dwell_s={"A1": 45}), ""),
    "even hops": ([pattern("1", "A0 A1 A2 B2 C2 C3 C4 C5 A5", hop_s=120)], ""),
    "repeats": ([promised("1", "A0 A1 A2", exact=1), promised("2", "A2 B2 C2", 12, exact=1)], ""),
    "roles": (
        [
            *shuttle(),
            pattern("S", "A2 B2", first=8, last=8.5),
            pattern("M", "C0 C1 C2", mode=1, block=lambda _: "train"),
        ],
        "",
    ),
}


def calls_by_trip(feed):
    def seconds(text):
        return sum(
            int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=True)
        )

    calls = defaultdict(tuple)
    for row in rows(feed, "stop_times"):
        times = seconds(row["arrival_time"]), seconds(row["departure_time"])
        calls[row["trip_id"]] += ((*times, row["stop_id"]),)
    return calls


@pytest.mark.parametrize("name", FEEDS)
def test_it_is_valid(town, name):
    validator, (patterns, rules) = pytest.importorskip("gtfs_guru"), FEEDS[name]
    feed = town.exported(town.read([town.feed(patterns, transfers=rules)], None))
    assert [notice.code for notice in validator.validate(str(feed)).errors()] == []


@pytest.mark.parametrize("name", FEEDS)
def test_it_comes_back_with_the_same_times_and_buses(town, name):
    patterns, rules = FEEDS[name]
    result = town.read([given := town.feed(patterns, transfers=rules)], None)
    feed = town.exported(result)
    calls = calls_by_trip(feed)
    if name != "repeats":
        assert Counter(calls.values()) == Counter(calls_by_trip(given).values())

    buses = {row["route_id"] for row in rows(feed, "routes") if row["route_type"] == "3"}
    blocks = defaultdict(list)
    for trip in rows(feed, "trips"):
        if trip["route_id"] in buses:
            blocks[trip["block_id"]].append(calls[trip["trip_id"]])
    assert "" not in blocks and len(blocks) == result.start.fleet
    assert all(a[-1][0] <= b[0][1] for own in blocks.values() for a, b in pairwise(sorted(own)))

    again = town.read([feed], None)
    assert again.start.passenger_hours == pytest.approx(result.start.passenger_hours)
    assert again.start.fleet == result.start.fleet


def test_a_pulse_comes_back_from_a_network_that_meets_there_too_seldom_to_show_it(town, tmp_path):
    result = town.scored(pulse(), "A0 C2")
    score = edited(result, lambda x: x.set_span("2", "11:00", "13:15"))
    # Without our own record of the run, as a journey planner reads the feed.
    with zipfile.ZipFile(town.exported(result, score)) as archive:
        archive.extractall(tmp_path / "plain", [x for x in archive.namelist() if x[-4:] == ".txt"])
    again = town.read([tmp_path / "plain"], "A0 C2")
    assert again.problem.operation.interchanges == ()
    assert minutes(again) == minutes(result, score)


def test_calls_that_share_a_minute_keep_it_and_the_trip_ends_on_time(town):
    result = town.scored([pattern("1", "A0 A1 A2 A3 A4 A5 B5", hop_s=[0, 0, 420, 180, 0, 0])], None)
    times = (
        blocks_of(result.problem, result.start).timetable.runs[0].departures[0] - 6 * 3600
    ).tolist()
    assert 0 == times[0] < times[1] < times[2] < 60
    assert times[3:] == [420, 598, 599, 600]
