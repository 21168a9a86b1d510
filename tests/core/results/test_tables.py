import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from transit_designer.core.results import fields
from transit_designer.core.results.comparison import baseline, comparison
from transit_designer.core.results.previews import desire_table, link_table
from transit_designer.core.results.tables import line_table, result_tables, stop_table
from transit_designer.tests.core.results.town import streets, town_appraisals, town_result


def test_the_three_tables_agree_with_the_score_and_each_other():
    problem, after, before = town_appraisals()
    lines, sections, stops = result_tables(problem, after, before)
    assert sum(lines.column("cost")) == pytest.approx(after.score.cost)
    for line in lines.records():
        own = [row for row in sections.records() if row["line_no"] == line["line_no"]]
        assert line["cost_veh"] + line["cost_energ"] + line["cost_back"] == pytest.approx(
            line["cost"]
        )
        assert line["veh_1"] + line["veh_2"] == line["vehicles"]
        assert sum(row["length_km"] for row in own) == pytest.approx(line["round_km"])
        assert max(row["load"] for row in own) == pytest.approx(line["peak_load"])
        assert max(row["load_fact"] for row in own) == pytest.approx(line["load_fact"])
    boardings = sum(filter(None, stops.column("boardings")))
    assert boardings == pytest.approx(sum(lines.column("passengers")))


def test_every_stop_has_a_row_and_every_one_not_served_a_reason():
    problem, after, _ = town_appraisals()
    rows = stop_table(problem, after).records()
    ids = [stop.id for station in problem.stations for stop in station.stops]
    assert [row["stop_id"] for row in rows] == [*ids, "far"]
    assert {row["status"] for row in rows} == {"served", "walk", "unserved", "unusable"}
    assert all(bool(row["reason"]) != bool(row["served"]) for row in rows)
    ends = {problem.stations[x.outward.stations[e]].id for x in after.score.lines for e in (0, -1)}
    assert sorted(row["station"] for row in rows if row["terminal"]) == sorted(ends)


def test_minutes_saved_at_the_stops_add_up_to_the_headline():
    problem, after, before = town_appraisals()
    rows = [row for row in stop_table(problem, after, before).records() if row["trips"]]
    headline = comparison(problem, before, after)[0]
    assert headline.key == "combined_trip_min" and headline.verdict == 1
    saved = sum(row["min_saved"] * row["trips"] for row in rows) / problem.trips
    assert saved == pytest.approx(-headline.change)


def test_the_parts_of_the_comparison_add_up():
    problem, after, before = town_appraisals()
    rows = {row.key: row for row in comparison(problem, before, after)}
    parts = sum(row.after for row in rows.values() if row.label.startswith("of which"))
    assert parts == pytest.approx(rows["trip_min"].after)
    shares = sum(row.before for row in rows.values() if row.unit == "% of trips")
    assert shares + 100 * rows["unserved_trips"].before / problem.trips == pytest.approx(100)
    assert rows["overloaded_lines"].before == sum(s.load_factor > 1 for s in before.score.services)
    assert rows["lines"].texts() == ("4", "6", "+2 (+50.0%)")
    assert (rows["lines"].verdict, rows["cost"].verdict) == (0, -1)


def test_only_a_real_starting_network_is_compared_with():
    result = town_result()
    assert baseline(result, 0) is result.start
    assert baseline(replace(result, start_kind="greedy"), 0) is None
    assert baseline(replace(result, networks=(result.start,)), 0) is None


def test_desire_lines_are_the_strongest_pairs():
    problem = town_result().problem
    both_ways = np.sort(np.triu(problem.demand.trips + problem.demand.trips.T).ravel())
    table = desire_table(problem.stations, problem.demand, most=20)
    assert table.column("trips") == both_ways[-20:].tolist()


def test_the_graph_preview_has_every_link():
    lengths = [km for *_, km in streets().graph.edges(data="length_km")]
    assert link_table(streets()).column("length_km") == lengths


def test_the_manual_lists_exactly_the_fields_and_they_fit_a_shapefile():
    manual = (Path(__file__).parents[3] / "docs/reference/results.md").read_text(encoding="utf-8")
    for name, own in {
        "lines": fields.line_fields(["NAME"], period_labels=["PERIOD"]),
        "sections": fields.SECTION_FIELDS,
        "stops": fields.STOP_FIELDS,
    }.items():
        part = manual.split(f"### `{name}`")[1].split("\n#")[0]
        listed = re.findall(r"^\| `(\w+)` \| (.*?) \|", part, re.MULTILINE)
        assert listed == [(field.name, field.alias) for field in own]
        assert max(len(field.name) for field in own) <= 10


def test_an_endless_number_is_left_empty():
    problem, after, _ = town_appraisals()
    services = tuple(replace(s, load_factor=float("inf")) for s in after.score.services)
    table = line_table(problem, replace(after, score=replace(after.score, services=services)))
    assert set(table.column("load_fact")) == {None}


def test_a_terminal_has_the_name_that_the_lines_give_it():
    problem, appraisal = town_appraisals()[:2]
    stations = tuple(
        replace(item, stops=tuple(replace(stop, name=f"Stand {stop.id}") for stop in item.stops))
        for item in problem.stations
    )
    lines, _, stops = result_tables(replace(problem, stations=stations), appraisal)
    terminals = {record["stn_name"] for record in stops.records() if record["terminal"]}
    assert terminals == {*lines.column("from_stop"), *lines.column("to_stop")}
    assert any(record["name"] != record["stn_name"] for record in stops.records())
