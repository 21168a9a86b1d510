"""Lines that promise only a headway. No figure may hang on the minutes of their departures."""

import pytest

from transit_designer.core import pipeline
from transit_designer.core.model.records import Feature, Layer, Table

from .made_up_feeds import minutes, pattern, promised, rows

# A change to a half-hourly bus at any minute takes the minute to change, and then 15 more.
AT_ANY_MINUTE = 15 + 10 + 1 + 15 + 5 + 10


def figures(result):
    score = result.networks[0]
    return pytest.approx((minutes(result), score.fleet, score.cost), rel=2e-3)


def lines_layer(result):
    table = pipeline.appraise_network(result, result.networks[0]).tables()[0]
    records = table.records()
    features = tuple(map(Feature, range(len(records)), table.geometries, records))
    return Layer("lines", tuple(records[0]), features)


@pytest.mark.parametrize(("past", "wait"), [(12, 2), (25, 15)])
def test_repeats_with_exact_times_are_a_timetable(town, past, wait):
    patterns = [promised("1", "A0 A1 A2", exact=1), promised("2", "A2 B2 C2", past, exact=1)]
    result = town.scored(patterns, "A0 C2")
    assert (result.problem.by_clock, minutes(result)) == (True, 40 + wait)


@pytest.mark.parametrize("exact", ["", 0])
def test_a_town_with_only_headways_is_timed_by_them_and_says_so(town, exact):
    patterns = [promised("1", "A0 A1 A2", 0, 30, exact), promised("2", "A2 B2 C2", 0, 30, exact)]
    result = town.scored(patterns, "A0 C2")
    assert (result.problem.by_clock, minutes(result)) == (False, AT_ANY_MINUTE)
    assert any("promise only headways" in warning for warning in result.warnings)
    feed = town.exported(result)
    assert {row["exact_times"] for row in rows(feed, "frequencies")} == {str(exact)}
    assert {row["block_id"] for row in rows(feed, "trips")} == {""}
    assert figures(town.read([feed], "A0 C2")) == figures(result).expected
    again = town.read([], "A0 C2", lines=lines_layer(result))
    assert (again.problem.by_clock, figures(again)) == (False, figures(result).expected)


def test_a_table_of_lines_promises_only_headways(town):
    calls = [("1", x, 0, 30) for x in ("A0", "A1", "A2")] + [("2", x, 0, 30) for x in ("A2", "C2")]
    table = Table("lines", (("line", "stop", "direction", "headway_min"), *calls))
    result = town.read([], "A0 C2", lines=table)
    assert not result.problem.by_clock
    assert result.start.flows.waiting_hours * 60 / 100 == pytest.approx(15 + 1 + 15)
    assert {row["exact_times"] for row in rows(town.exported(result), "frequencies")} == {"0"}


def mixed(town, past):
    return [town.feed([pattern("1", "A0 A1 A2"), promised("2", "A2 B2 C2", past)])]


@pytest.mark.parametrize("past", [0, 7, 12])
def test_beside_a_timetable_a_headway_is_met_at_any_minute(town, past):
    result = town.read(mixed(town, past), "A0 C2")
    assert result.problem.by_clock and result.start.fleet == 2
    assert minutes(result) == pytest.approx(AT_ANY_MINUTE, abs=0.5)


def test_a_headway_stays_one_in_the_exported_feed_and_layer(town):
    result = town.read(feeds := mixed(town, 12), "A0 C2")
    feed, layer = town.exported(result), lines_layer(result)
    assert [row["exact_times"] for row in rows(feed, "frequencies")] == [""]
    assert [feature.attributes["exact"] for feature in layer.features] == [1, 0]
    for again in (
        town.read([feed], "A0 C2"),
        town.read(feeds, "A0 C2", lines=layer),
        town.read([], "A0 C2", lines=layer),
    ):
        assert [line.exact_times for line in again.networks[0].lines] == [True, False]
        assert figures(again) == figures(result).expected


def test_trips_with_no_times_promise_only_their_number(town):
    feed = town.feed([pattern("1", "A0 A1 A2"), pattern("2", "A2 B2 C2")])
    calls = [
        ",".join("" if "time" in key and row["trip_id"][0] == "1" else x for key, x in row.items())
        for row in rows(feed, "stop_times")
    ]
    (feed / "stop_times.txt").write_text("\n".join([",".join(rows(feed, "stop_times")[0]), *calls]))
    assert [line.exact_times for line in town.read([feed], "A0 C2").start.lines] == [True, False]


def test_a_table_beside_a_feed_has_its_routes_running_times_but_not_its_minutes(town):
    calls = [("1", stop, 0, 20) for stop in ("A0", "A1", "A2")]
    table = Table("lines", (("line", "stop", "direction", "headway_min"), *calls))
    result = town.read([town.feed([pattern("1", "A0 A1 A2")])], "A0 A2", lines=table)
    assert [line.exact_times for line in result.networks[0].lines] == [False]
    assert minutes(result) == pytest.approx(10 + 10, abs=0.1)
