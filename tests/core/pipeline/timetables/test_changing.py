"""Changes of bus. From A0 it is a mean wait of 15 minutes and a ride of 10 to A2."""

import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InputError

from .made_up_feeds import edited, minutes, pattern, transfers

# The wait, two rides and the penalty, to which the time at the change is added.
BASE = 15 + 10 + 10 + 5


def crossing(wait):
    """Two routes that pass A2 without standing, the second some minutes after the first."""
    return [pattern("1", "A0 A1 A2 A3"), pattern("2", "B1 A2 B2 C2", past=5 + wait)]


def pulse():
    """Both routes reach their own bays, and leave them, at 10 and 40 minutes past."""
    return [
        pattern("1", "A0 A1 A2"),
        pattern("1", "A2 A1 A0", past=10),
        pattern("2", "H B2 C2", past=10),
        pattern("2", "C2 B2 H"),
    ]


def test_the_wait_is_half_the_headway_up_to_the_last_bus(town):
    result = town.scored(
        [pattern("1", "A0 A1 A2", headway=20, first=7, last=19)], "A0 A2", when=None
    )
    assert (minutes(result), result.start.unserved_trips) == (10 + 10, 0)


@pytest.mark.parametrize(("least", "wait"), [(0, 3), (3, 3), (3.5, 33)])
def test_a_crossing_that_is_not_timed_needs_the_time_to_change(town, least, wait):
    result = town.scored(crossing(3), "A0 C2", {"min_change_min": least})
    assert (result.problem.operation.interchanges, minutes(result)) == ((), BASE + wait)


@pytest.mark.parametrize(
    ("rules", "wait"),
    [
        (["A2,A2,0"], 33),
        (["A2,A2,"], 33),
        (["A2,A2,1"], 3),
        (["A2,A2,2,180"], 3),
        (["A2,A2,2,2000"], 63),
        (["A2,A2,3"], None),
        (["Market,Market,3"], None),
        (["A2,A2,1", "Market,Market,3"], 3),
        (["A2,A2,3,,1,2"], None),
        (["A2,A2,3,,2,1"], 33),
        (["A2,A2,1,,1,2", "A2,A2,3"], 3),
        (["A2,A2,0,,1,", "A2,A2,3"], 33),
        (["A3,A2,3"], 33),
    ],
)
def test_the_feeds_rules_override_the_time_to_change(town, rules, wait):
    files = {"transfers": transfers(*rules), "parents": {"A2": "Market"}}
    result = town.scored(crossing(3), "A0 C2", {"min_change_min": 5, "walk_m": 0}, **files)
    assert minutes(result) == (wait and BASE + wait)
    assert "transfers.txt" not in " ".join(result.warnings)


def test_a_rule_for_two_trips_comes_before_one_for_their_routes(town):
    own = [f"A2,A2,1,,,,0-{trip},1-{trip}" for trip in range(32)]
    rules = transfers(*own, "A2,A2,3,,1,2")
    result = town.scored(crossing(3), "A0 C2", {"min_change_min": 5}, transfers=rules)
    assert minutes(result) == BASE + 3


def test_a_rule_joins_stops_that_are_too_far_apart_to_walk(town):
    patterns = [pattern("1", "A0 A1 A2"), pattern("2", "B3 B4 B5", past=20)]
    assert minutes(town.scored(patterns, "A0 B5")) is None
    assert minutes(town.scored(patterns, "A0 B5", transfers=transfers("A2,B3,2,600"))) == BASE + 10


@pytest.mark.parametrize(
    "row",
    ["A2,A2,9", "A2,A2,never", "A2,Z9,3", "A2,A2,2", "A2,A2,2,-5", "A2,A2,3,,7,2", ",,3", ",,4"],
)
def test_a_faulty_rule_is_left_out_by_its_row(town, row):
    result = town.scored(crossing(3), "A0 C2", transfers=transfers("A1,A1,3", row))
    assert minutes(result) == BASE + 3
    assert any("1 row of transfers.txt" in x and "(3)" in x for x in result.warnings)


@pytest.mark.parametrize("text", ["", "from_stop_id\nA2", transfers("A2,A2,3,,,,,,one,too,many")])
def test_a_broken_file_of_rules_does_not_cost_the_feed(town, text):
    result = town.scored(crossing(3), "A0 C2", transfers=text)
    assert minutes(result) == BASE + 3
    assert any("transfers.txt" in warning for warning in result.warnings) == bool(text)


def test_a_rule_of_one_feed_is_not_about_anothers_stop_of_the_same_id(town):
    other = town.feed([pattern("9", "C4 C5")], transfers=transfers("A2,A2,3"))
    assert minutes(town.read([town.feed(crossing(3)), other], "A0 C2")) == BASE + 3


def test_buses_that_meet_in_one_minute_at_separate_bays_wait_for_each_other(town):
    result = town.scored(pulse(), "A0 C2")
    stations = result.problem.stations
    assert [{stations[x].id for x in bays} for bays in result.problem.operation.interchanges] == [
        {"A2", "H"}
    ]
    assert minutes(result) == BASE


def test_they_still_wait_after_an_edit(town):
    study = town.study([town.feed(pulse())], "A0 C2")
    result = pipeline.evaluate(study, town.feedback)
    assert minutes(result, edited(result, lambda x: x.set_span("2", "05:00", "23:50"))) == BASE
    # Route 2 leaves its bay as before, by another way. So there is only the first wait.
    stops = [[x.id for x in result.problem.stations].index(stop) for stop in ("H", "B3", "C2")]
    score = edited(result, lambda x: x.reroute("2", stops), study.router)
    assert stops[1] in score.lines[1].outward.stations
    assert score.flows.waiting_hours * 60 / 100 == pytest.approx(15)


def test_a_forbidden_change_is_forbidden_at_a_pulse_too(town):
    rules = transfers("A2,H,3")
    assert minutes(town.scored(pulse(), "A0 C2", {"walk_m": 0}, transfers=rules)) is None


@pytest.mark.parametrize(("ends", "trip"), [("A0 A2", 25), ("A2 A4", 25), ("A0 A4", 15 + 24)])
def test_a_wait_in_mid_trip_delays_only_those_who_ride_through(town, ends, trip):
    patterns = [pattern("1", "A0 A1 A2 A3 A4", dwell_s={"A2": 240})]
    assert minutes(town.scored(patterns, ends)) == trip


def test_a_bus_that_stands_can_be_caught_until_it_leaves(town):
    patterns = crossing(-2)
    patterns[1]["dwell_s"] = {"A2": 240}
    assert minutes(town.scored(patterns, "A0 C2")) == BASE + 2


def test_a_change_after_midnight_is_made(town):
    patterns = [
        pattern("1", "A0 A1 A2 A3", first=20, last=27),
        pattern("2", "B1 A2 B2 C2", past=8, first=20, last=27),
    ]
    result = town.scored(patterns, "A0 C2", when=None)
    assert result.problem.periods[-1].end > 26 * 3600
    assert minutes(result) == BASE + 3


def test_an_interchange_is_released_with_all_its_bays_and_no_other_stop_can_be(town):
    feeds = [town.feed(pulse())]
    problem = town.study(feeds, "A0 C2", pulse=("B2",), release_pulse=("H",)).problem
    assert {problem.stations[x].id for x in problem.limits.pulses} == {"B2"}
    assert {problem.stations[x].id for x in problem.limits.released_pulses} == {"A2", "H"}
    with pytest.raises(InputError, match="not timed to meet there"):
        town.study(feeds, "A0 C2", release_pulse=("B2",))
    with pytest.raises(InputError, match="both to be timed and to be released"):
        town.study(feeds, "A0 C2", pulse=("A2",), release_pulse=("H",))
