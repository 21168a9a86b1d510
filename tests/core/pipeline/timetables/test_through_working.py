"""Staying aboard, and the blocks and layovers that a feed gives."""

import pytest

from transit_designer.core.results.timetable_check import check_result

from .made_up_feeds import edited, minutes, pattern, rows, transfers

RING = "A0 A1 B1 B0 A0"


def through(block=lambda _: ""):
    """One bus works route 1 to A2, and two minutes later route 2 from there."""
    return [
        pattern("1", "A0 A1 A2", block=block),
        pattern("2", "A2 B2 C2", past=12, block=lambda time: block(time - 12)),
    ]


def by_the_hour(time):
    return f"bus {time % 60}"


def linked(kind):
    return transfers(*(f",,{kind},,,,0-{trip},1-{trip}" for trip in range(32)))


@pytest.mark.parametrize(
    ("patterns", "rules", "penalty"),
    [
        (through(), "", 5),
        (through(by_the_hour), "", 0),
        (through(), linked(4), 0),
        (through(by_the_hour), linked(4), 0),
        (through(by_the_hour), linked(5), 5),
        (through(by_the_hour), transfers("A2,A2,3"), 0),
    ],
    ids=["neither", "block", "rule", "both", "must get off", "no changing"],
)
def test_staying_aboard_is_no_transfer(town, patterns, rules, penalty):
    result = town.scored(patterns, "A0 C2", transfers=rules)
    assert minutes(result) == 15 + 10 + 2 + 10 + penalty
    assert result.start.flows.transfers.sum() == pytest.approx(20 * penalty)
    assert [loads[0].sum(axis=0) for loads in result.start.flows.section_loads] == [
        pytest.approx([100, 100])
    ] * 2


def test_a_through_route_stays_one_when_it_is_renamed(town):
    result = town.scored(through(by_the_hour), "A0 C2")
    assert minutes(result, edited(result, lambda x: x.rename("2", "20"))) == 37


def test_deleting_half_of_a_through_route_leaves_the_other(town):
    result = town.scored(through(by_the_hour), "A0 A2", transfers=linked(4))
    score = edited(result, lambda x: x.delete(["2"]))
    assert (minutes(result, score), score.fleet) == (25, 1)
    assert rows(town.exported(result, score), "transfers") == []


def test_a_bus_that_leaves_with_a_deleted_one_keeps_its_own_rules(town):
    patterns = [pattern("7", "A0 A1 A2"), *through(by_the_hour)]
    result = town.scored(patterns, "A0 C2")
    assert minutes(result, edited(result, lambda x: x.delete(["7"]))) == minutes(result) == 37


@pytest.mark.parametrize("block", ["ring", ""])
def test_riders_pass_the_stop_where_a_rings_trips_are_cut(town, block):
    result = town.scored([pattern("R", RING, hop_s=450, block=lambda _: block)], "B0 A1")
    assert (minutes(result), result.start.fleet) == (15 + 15, 1)


def test_riders_leave_a_ring_whose_bus_stands_for_long(town):
    result = town.scored([pattern("R", RING, hop_s=150, block=lambda _: "ring")], "B0 A1")
    assert minutes(result) == 15 + 2.5 + 20 + 5 + 2.5


def shuttle(route="1", stops="A0 A1 A2", turn=2, block="bus", **more):
    """One bus, with rides of 10 minutes and this layover at each end."""
    cycle = {"headway": 20 + 2 * turn, "block": lambda _: block, **more}
    back = " ".join(stops.split()[::-1])
    return [pattern(route, stops, **cycle), pattern(route, back, past=10 + turn, **cycle)]


@pytest.mark.parametrize(
    ("block", "settings", "layover_min", "fleet"),
    [
        ("bus", {}, 2, 1),
        ("", {}, 4, 2),
        ("", {"layover_min": 2}, 2, 1),
        ("bus", {"layover_min": 4}, 4, 1),
    ],
    ids=["learnt", "no blocks", "set", "today's links are allowed"],
)
def test_the_layover_is_learnt_from_the_blocks_unless_it_is_set(
    town, block, settings, layover_min, fleet
):
    result = town.scored(shuttle(block=block), "A0 A2", settings)
    check = check_result(result)
    assert (check.layover_min, check.fleet) == (layover_min, fleet)
    if block:
        assert check.feed_blocks == (1, pytest.approx(16 - 2 / 60))
        assert check.bus_hours == pytest.approx(16 - 2 / 60)
    else:
        assert check.feed_blocks is None


def test_two_feeds_with_the_same_ids_have_their_own_buses(town):
    feeds = [town.feed(shuttle()), town.feed(shuttle("2", "C0 C1 C2"))]
    result = town.read(feeds, "A0 A2")
    check = check_result(result)
    assert (check.layover_min, check.fleet, check.feed_blocks.buses) == (2, 2, 2)


def test_a_block_that_no_bus_could_work_saves_none(town):
    patterns = [*shuttle(), *shuttle("2", "C3 C4 C5")]
    assert town.scored(patterns, "A0 A2", {"layover_min": 2}).start.fleet == 2


def test_a_block_runs_on_past_midnight(town):
    result = town.scored(shuttle(first=18, last=26), "A0 A2")
    assert (result.start.fleet, result.problem.layover_s) == (1, 120)
    assert result.start.services[0].bus_hours == pytest.approx(8 - 2 / 60)


def test_a_bus_works_only_lines_of_its_own_type(town):
    vehicles = [{"name": "small", "capacity": 40}, {"name": "large", "daily_cost": 900}]
    result = town.scored(through(by_the_hour), "A0 C2", {"vehicles": vehicles})
    assert minutes(result) == 37
    score = edited(result, lambda x: x.set_vehicle("2", "large"))
    assert [dict(service.vehicles) for service in score.services] == [{"small": 1}, {"large": 1}]
    assert minutes(result, score) == 37 + 5
    trips = rows(town.exported(result, score), "trips")
    assert len({(trip["route_id"], trip["block_id"]) for trip in trips}) == 2
    assert len({trip["block_id"] for trip in trips}) == 2
