"""Saturdays, Sundays and holidays: read from the feed, derived for a design, and exported."""

import shutil
import zipfile
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import Table
from transit_designer.core.results import comparison, storage
from transit_designer.core.timetable.weekend import moving_hours
from transit_designer.core.writing import gtfs_writer
from transit_designer.tests.core.today.grid_town import FAR
from transit_designer.tests.core.today.operator_town import A, B, C, both_ways, every, write_feed

from .made_up_feeds import PLACES, Town, edited, minutes, rows
from .test_export import calls_by_trip

CALENDAR = """\
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
week,1,1,1,1,1,0,0,20240101,20241231
sat,0,0,0,0,0,1,0,20240101,20241231
sun,0,0,0,0,0,0,1,20240101,20241231
six,1,1,1,1,1,1,0,20240101,20241231
"""
# A holiday with Sunday's buses, and one with none.
EXCEPTIONS = """service_id,date,exception_type
week,20240527,2
six,20240527,2
sun,20240527,1
week,20241225,2
six,20241225,2
"""
TUESDAY, SATURDAY, SUNDAY, HOLIDAY, CHRISTMAS = (
    date(2024, *x) for x in ((3, 5), (3, 9), (3, 10), (5, 27), (12, 25))
)
OFF_MAP = next(iter(FAR))
FILES = {
    "calendar": CALENDAR,
    "calendar_dates": EXCEPTIONS,
    "fare_attributes": "fare_id,price,currency_type,payment_method,transfers\nf,2,EUR,0,\n",
    "fare_rules": "fare_id,route_id\nf,1\nf,2\nf,3\n",
}


def patterns():
    """Route 1 goes on off the map, 3 runs alike from Monday to Saturday, and 9 only on Sundays."""
    return [
        *both_ways("1", f"{A} {OFF_MAP}", every(15, 6.25), [120] * 6, sign="Far Quay"),
        *both_ways("1", f"{A} {OFF_MAP}", every(30, 7.25, 20), [120] * 6, service="sat"),
        *both_ways("1", f"{A} {OFF_MAP}", every(60, 9.25, 18), [120] * 6, service="sun"),
        *both_ways("2", B, [x + 7 for x in every(20)]),
        *both_ways("2", B, every(30, 8, 19), service="sat"),
        *both_ways("2", B, every(60, 9, 18), service="sun"),
        *both_ways("3", C, every(30), service="six"),
        *both_ways("9", "A2 B2 C2", every(60, 10, 16), service="sun"),
    ]


def weekly_feed(folder):
    return write_feed(folder / "week", patterns(), PLACES | FAR, **FILES)


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    town = Town(folder := tmp_path_factory.mktemp("week"))
    town.source = weekly_feed(folder)
    town.study_ = town.study([town.source], None, day=TUESDAY)
    town.result = pipeline.evaluate(town.study_, Feedback())
    return town


def changed(week, *edits):
    score = week.result.start
    for edit in edits:
        score = pipeline.score_edit(week.result.problem, score, week.study_.router, edit)
    return score


def at(week, stops):
    ids = [station.id for station in week.result.problem.stations]
    return [ids.index(stop) for stop in stops.split()]


def trips_on(feed, day):
    """Each trip's row and calls, by the csv module alone."""
    text, weekday = f"{day:%Y%m%d}", CALENDAR.split(",")[1 + day.weekday()]
    regular = (x for x in rows(feed, "calendar") if x["start_date"] <= text <= x["end_date"])
    runs = {x["service_id"]: x[weekday] == "1" for x in regular}
    odd = (x for x in rows(feed, "calendar_dates") if x["date"] == text)
    runs |= {x["service_id"]: x["exception_type"] == "1" for x in odd}
    calls = calls_by_trip(feed)
    return [(x, calls[x["trip_id"]]) for x in rows(feed, "trips") if runs.get(x["service_id"])]


def service(feed, day, routes=None):
    return Counter(
        (trip["trip_id"], trip["route_id"], trip["trip_headsign"], calls)
        for trip, calls in trips_on(feed, day)
        if routes is None or trip["route_id"] in routes
    )


def assert_valid(feed):
    for day in TUESDAY, SATURDAY, SUNDAY, HOLIDAY:
        blocks = defaultdict(list)
        for trip, calls in trips_on(feed, day):
            blocks[trip["block_id"]].append(calls)
        assert "" not in blocks
        assert all(a[-1][0] <= b[0][1] for own in blocks.values() for a, b in pairwise(sorted(own)))
    validator = pytest.importorskip("gtfs_guru")
    assert [notice.code for notice in validator.validate(str(feed)).errors()] == []


def test_the_year_counts_each_kind_of_day_as_the_calendar_does(week):
    problem, today = week.result.problem, week.result.start
    appraisal = pipeline.appraise_network(week.result, today).appraisal
    weekday, saturday, sunday = appraisal.days
    assert [day.days_a_year for day in appraisal.days] == [259, 52, 53]
    assert {line.route for line in sunday.score.lines} == {"1", "2", "9"}
    assert moving_hours(saturday.score.lines, problem.settings) == pytest.approx((26 + 22 + 32) / 3)
    figures = {figure.key: figure.value for figure in comparison.figures(problem, appraisal)}
    assert weekday.score.cost > saturday.score.cost > sunday.score.cost > 0
    assert figures["annual_cost"] == pytest.approx(
        259 * today.cost + 52 * saturday.score.cost + 53 * sunday.score.cost
    )


def test_todays_network_is_exported_as_todays_feed(week):
    feed = week.exported(week.result)
    for day in TUESDAY, SATURDAY, SUNDAY, HOLIDAY, CHRISTMAS:
        assert service(feed, day) == service(week.source, day)
    for name in "calendar", "calendar_dates", "routes", "stops", "fare_attributes", "fare_rules":
        assert rows(feed, name) == rows(week.source, name)
    (agency,), (info,) = rows(feed, "agency"), rows(feed, "feed_info")
    assert (agency["agency_name"], agency["agency_timezone"]) == ("Town Buses", "UTC")
    assert info["feed_end_date"] == "20241231"
    assert_valid(feed)


def test_a_retimed_route_keeps_its_weekend_its_sign_and_its_part_off_the_map(week):
    edits = (lambda x, name=name: x.set_period_headway(name, "Evening", 20) for name in "13")
    feed = week.exported(week.result, changed(week, *edits))
    for day in SATURDAY, SUNDAY, HOLIDAY, CHRISTMAS:
        assert service(feed, day) == service(week.source, day)
    old, new = (service(x, TUESDAY, "1") for x in (week.source, feed))
    assert new != old and len(old & new) > 100 and len(new - old) > 0
    for _, _, sign, calls in new:
        assert sign == "Far Quay" and OFF_MAP in (calls[0][2], calls[-1][2])
        assert calls[-1][0] - calls[0][1] == 720
    assert service(feed, TUESDAY, "2") == service(week.source, TUESDAY, "2")
    assert_valid(feed)


def test_a_redrawn_route_keeps_its_weekday_minutes_within_todays_hours(week):
    score = changed(week, lambda x: x.reroute("2", at(week, "B0 C1 B5")))
    problem, feed = week.result.problem, week.exported(week.result, score)
    todays = pipeline.service_days(problem, week.result.start)
    weekday = next(line for line in score.lines if line.route == "2")
    for old, new in zip(todays[1:], pipeline.service_days(problem, score)[1:], strict=True):
        before, after = (moving_hours(x.score.lines, problem.settings) for x in (old, new))
        assert 0.94 * before <= after <= 1.04 * before
        own = next(line for line in new.score.lines if line.route == "2")
        for run, usual in zip(own.runs, weekday.runs, strict=True):
            assert set(np.diff(run.departures) // 60) <= {20, 60, 120}
            assert set(run.departures) <= set(usual.departures)
    for day in TUESDAY, SATURDAY, SUNDAY, HOLIDAY:
        assert service(feed, day, "139") == service(week.source, day, "139")
        assert all("C1" in {x[2] for x in calls} for *_, calls in service(feed, day, "2"))
    assert service(feed, HOLIDAY) == service(feed, SUNDAY) and service(feed, SUNDAY, "2")
    assert not service(feed, CHRISTMAS)
    assert {sign for _, _, sign, _ in service(feed, SATURDAY, "2")} == {"B0", "B5"}
    assert_valid(feed)


def test_a_new_route_takes_over_the_weekend_and_a_stop_that_loses_it_is_named(week):
    edits = lambda x: x.delete(["2"]), lambda x: x.draw(at(week, "B0 B3"))
    score = changed(week, *edits)
    (new,) = {line.route_name for line in score.lines} - {"1", "3"}
    saturday = pipeline.service_days(week.result.problem, score)[1]
    assert saturday.lost == tuple(at(week, "B4 B5"))
    assert "Saturday's buses no longer call at 2 stops (B4, B5)." in saturday.notes
    feed = week.exported(week.result, score)
    assert service(feed, SATURDAY, [new]) and service(feed, SUNDAY, [new])
    for name in "routes", "fare_rules":
        assert {row["route_id"] for row in rows(feed, name)} - {"9"} == {"1", "3", new}
    assert_valid(feed)


def test_a_redrawn_route_with_a_few_sunday_trips_keeps_a_few(town):
    own = [*both_ways("2", B, every(20)), *both_ways("2", B, every(240, 9, 18), service="sun")]
    study = town.study([town.feed(own, calendar=CALENDAR)], "B0 B5", day=TUESDAY)
    result, ids = pipeline.evaluate(study, Feedback()), [x.id for x in study.problem.stations]
    score = edited(
        result, lambda x: x.shorten("2", [ids.index("B0"), ids.index("B4")]), study.router
    )
    (line,) = pipeline.service_days(result.problem, score)[1].score.lines
    assert all(2 <= len(run.departures) <= 4 for run in line.runs)


def test_the_hours_of_a_withdrawn_route_go_where_the_weekday_puts_them(week):
    edits = (
        lambda x: x.delete(["3"]),
        lambda x: x.set_headway("2", 10),
        lambda x: x.set_period_headway("1", "Evening", 20),
    )
    problem, todays = week.result.problem, week.result.problem.week.days[1].lines
    lines = pipeline.service_days(problem, changed(week, *edits))[1].score.lines
    assert lines[0] == todays[0] and lines[1] != todays[1]
    hours = moving_hours(lines, problem.settings) / moving_hours(todays, problem.settings)
    assert 0.95 < hours < 1.04


def test_a_renamed_route_keeps_every_trip(week):
    feed = week.exported(week.result, changed(week, lambda x: x.rename("1", "X")))
    assert all(service(feed, x) == service(week.source, x) for x in (TUESDAY, SATURDAY))
    assert rows(feed, "routes")[0]["route_short_name"] == "X"


def test_a_route_that_no_longer_reaches_the_edge_of_the_map_is_said_to_lose_the_rest(
    week, tmp_path
):
    score = changed(week, lambda x: x.shorten("1", at(week, "A0 A3")))
    notes = gtfs_writer.write_feed(tmp_path / "a.zip", week.result.problem, score)
    assert any("1 stop off the map" in note and OFF_MAP in note for note in notes)
    assert any("ended on 2024-12-31" in note for note in notes)


def test_read_back_as_today_it_gives_the_designs_figures_or_says_why_not(week):
    today = week.read([week.source], "B0 B5", when=None, day=TUESDAY)
    score = edited(today, lambda x: x.set_span("2", "10:00", "14:00"))
    again = week.read([feed := week.exported(today, score)], "B0 B5", when=None, day=TUESDAY)
    assert minutes(again) == minutes(today, score) != minutes(today)
    assert (again.start.cost, again.start.fleet) == (pytest.approx(score.cost), score.fleet)
    assert not any("differ" in warning for warning in again.warnings)
    week.study([feed], "B0 B4", day=TUESDAY)
    assert any("has other demand." in warning for warning in week.feedback.warnings)


def test_a_stored_result_exports_from_a_moved_feed_and_says_if_it_has_gone(town, tmp_path):
    source = weekly_feed(tmp_path)
    result = storage.load_result(storage.dump_result(town.read([source], "A0 A5", day=TUESDAY)))
    moved, feed = shutil.move(source, tmp_path / "moved"), tmp_path / "out.zip"
    notes = gtfs_writer.write_feed(feed, result.problem, result.start, elsewhere=[moved])
    assert service(feed, HOLIDAY) == service(moved, HOLIDAY) and "moved" not in str(notes)

    (notes,) = gtfs_writer.write_feed(feed, result.problem, result.start)
    assert "(week) has been moved or changed" in notes
    assert rows(feed, "agency")[0]["agency_name"] == "Town Buses"
    monday = date.fromisocalendar(date.today().year, 10, 1)
    for days, todays in (1, TUESDAY), (5, SATURDAY), (6, SUNDAY):
        assert len(trips_on(feed, monday + timedelta(days))) == len(trips_on(moved, todays))
    assert_valid(feed)


def test_two_feeds_with_the_same_ids_become_one(town, tmp_path):
    other = [{**x, "route": "1"} for x in both_ways("", "A4 B4 C4", every(30))]
    feeds = [
        weekly_feed(tmp_path),
        write_feed(tmp_path / "b", other, PLACES, "B", **FILES),
    ]
    (feeds[1] / "agency.txt").write_text("agency_name,agency_url\nB,https://example.org/b\n")
    feed = town.exported(town.read(feeds, "A0 A5", day=TUESDAY))
    for day in TUESDAY, SATURDAY, HOLIDAY:
        given = Counter(calls for own in feeds for _, calls in trips_on(own, day))
        assert Counter(calls for _, calls in trips_on(feed, day)) == given
    assert_valid(feed)


def test_with_no_feed_the_weekend_is_a_share_of_the_weekday(town):
    calls = [(name, x, 0, 15) for name, own in (("1", A), ("2", B)) for x in own.split()]
    table = Table("lines", (("line", "stop", "direction", "headway_min"), *calls))
    result = town.read([], "A0 A5", {"saturday_share": 0.5, "sunday_share": 0}, lines=table)
    days = pipeline.service_days(result.problem, result.start)
    weekday, saturday = (moving_hours(day.score.lines, result.problem.settings) for day in days)
    assert saturday / weekday == pytest.approx(0.5, abs=0.04)
    services = {row["service_id"]: row for row in rows(town.exported(result), "calendar")}
    assert [(x["friday"], x["saturday"], x["sunday"]) for x in services.values()] == [
        ("1", "0", "0"),
        ("0", "1", "0"),
    ]


def test_a_feed_with_no_weekend_gets_none_and_one_with_no_calendar_is_refused(town):
    result = town.read([feed := town.feed(both_ways("1", A, every(30)))], "A0 A5")
    assert [day.name for day in pipeline.service_days(result.problem, result.start)] == ["Weekday"]
    (feed / "calendar.txt").unlink()
    with pytest.raises(InputError, match=r"No bus runs on any day.*calendar\.txt"):
        town.read([feed], "A0 A5")


def test_a_broken_table_that_the_run_did_without_is_left_out_with_a_note(town, tmp_path):
    result = town.scored(both_ways("1", A, every(30)), "A0 A5", fare_rules="fare_id\nf,1,2\n")
    notes = gtfs_writer.write_feed(tmp_path / "a.zip", result.problem, result.start)
    assert any("Row 2 of fare_rules.txt" in note for note in notes)
    assert rows(tmp_path / "a.zip", "trips") and not rows(tmp_path / "a.zip", "fare_rules")


@pytest.mark.parametrize("text", ["{", "[]", '{"periods": [["Day", 0, 0, 1]]}'])
def test_a_damaged_record_of_the_run_is_passed_over_with_a_note(week, tmp_path, text):
    zipfile.ZipFile(week.exported(week.result)).extractall(tmp_path)
    (tmp_path / "transit_designer.json").write_text(text)
    week.study([tmp_path], "A0 A5", day=TUESDAY)
    assert any("is damaged" in warning for warning in week.feedback.warnings)
