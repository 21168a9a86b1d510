"""What a change of way is called, its id, and the changes that are ruled out."""

from dataclasses import replace

import pytest

from transit_designer.core.model.counts import CountSet
from transit_designer.core.model.line import Run
from transit_designer.core.model.schedule import with_headways
from transit_designer.core.search.edits.outlines import Outline, Rejections, outline_of
from transit_designer.core.search.edits.way_rules import Distances, WayRules
from transit_designer.core.search.limits.counted_riders import CountedRiders
from transit_designer.core.search.steps.new_times import new_times
from transit_designer.core.search.steps.wording import StepWriter
from transit_designer.tests.core.today.operator_town import study_of


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("town"))


def stations(study, stops):
    ids = [station.id for station in study.problem.stations]
    return tuple(map(ids.index, stops.split()))


def both_ways(study, stops, back=None):
    there = stations(study, stops)
    ways = there, stations(study, back) if back else there[::-1]
    return [Run(way, (0.4,) * (len(way) - 1), seconds=(60,) * (len(way) - 1)) for way in ways]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ("A0 A1 A2 A3 A4 A5", "extend:1:A4+A5"),
        ("B0 A0 A1 A2 A3 A4", "extend:1:A0+B0"),
        ("A0 A1 A2", "shorten:1:A4+A2"),
        ("A0 A1 A2 B2 B3", "reroute:1:A4+B3"),
        ("A0 A1 B1 B2 B3 A3 A4", "reroute:1:A1+A3"),
        ("A0 A1 A2 B2 B1 A1 A2 A3 A4", "reroute:1:A1+A1"),
        ("", "withdraw:1"),
    ],
)
def test_a_change_is_named_by_what_it_does_and_its_id_rejects_it(study, new, expected):
    old, problem = both_ways(study, "A0 A1 A2 A3 A4"), study.problem
    outline = outline_of([["1"]], old, both_ways(study, new) if new else [], Distances(problem))
    assert outline.id(problem) == expected
    rejections = Rejections([expected], problem, study.start)
    assert rejections.rule_out(outline) and not rejections.rule_out(outline._replace(routes=("2",)))


def test_a_near_copy_of_a_rejected_step_is_ruled_out_and_the_routes_other_end_is_not(study):
    rejections = Rejections(["extend:1:A4+A5", "add::A0+C5"], study.problem, study.start)
    assert rejections.rule_out(Outline("reroute", ("1",), stations(study, "A4 B5")))
    assert rejections.rule_out(Outline("add", (), stations(study, "B0 C4")))
    assert not rejections.rule_out(Outline("extend", ("1",), stations(study, "A0 B0")))
    assert not rejections.rule_out(Outline("add", (), stations(study, "A0 C0")))


def test_one_direction_does_not_leave_a_street_without_the_other(study):
    straight, detour = "A0 A1 A2 A3 A4 A5", "A0 A1 B1 B2 B3 B4 A4 A5"
    old = both_ways(study, straight)
    rules = WayRules(Distances(study.problem), old)
    parted = both_ways(study, detour, back="A5 A4 A3 A2 A1 A0")
    assert rules.parts_the_directions(parted, old)
    assert not rules.parts_the_directions(both_ways(study, detour), old)
    assert not rules.parts_the_directions(old, parted)
    one_stop = both_ways(study, "A0 A1 B2 A3 A4 A5", back="A5 A4 A3 A2 A1 A0")
    assert rules.parts_the_directions(one_stop, old)


def test_a_new_headway_is_given_beside_the_step_before_and_beside_today(study):
    problem, (line,) = study.problem, (x for x in study.start if x.name == "3")

    def midday_every(minutes):
        return [with_headways(line, {2: minutes}, problem.periods, problem.settings)]

    words = new_times(problem, [line], midday_every(30), midday_every(20))
    assert words == "every 20 minutes from 09:00 to 15:00, not every 30 (today every 15)"


def test_counted_riders_are_given_and_weighed_where_a_route_leaves_their_stop(study):
    counts = CountSet("stop", "boardings", "", True, ("A2", "A5"), ("", ""), (900.0, 60.0), (0, 0))
    problem, today = replace(study.problem, counts=(counts,)), study.start
    after = tuple(line for line in today if line.name != "4")
    step = StepWriter(problem, today, today, after).route_change(Outline("withdraw", ("4",), ()))
    assert step.counted_riders == 900 and "900 counted riders a day" in step.sentence
    # Route 4 makes 48 of the 240 departures from A2, and each of its riders loses 3 minutes.
    assert CountedRiders(problem, today).hours("4", stations(study, "A2 B2")) == pytest.approx(9)
