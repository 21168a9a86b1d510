"""The timetables and the consultation sheets, on the grid town."""

import re
from dataclasses import replace

import pytest
from shapely.geometry import Point

from transit_designer.core import pipeline
from transit_designer.core.display.step_cards import step_cards, step_texts
from transit_designer.core.model.counts import CountSet
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.figures_in_words import rounded
from transit_designer.core.model.periods import clock_text
from transit_designer.core.model.steps import Programme, Step
from transit_designer.core.results.steps import with_losers
from transit_designer.tests.core.display.pages import Page
from transit_designer.tests.core.results.timetabled_town import evaluated
from transit_designer.tests.core.results.town import AWKWARD
from transit_designer.tests.core.today.grid_town import PLANE, STOPS, WEEKDAYS, layer, roads
from transit_designer.tests.core.today.operator_town import (
    A,
    B,
    C,
    both_ways,
    every,
    study_of,
    write_feed,
)

CLOCK = re.compile(r"\d\d:\d\d")
STREETS = ("AVON ROAD", "BEECH ROAD", "CEDAR ROAD", *(f"Cross {n}" for n in range(7)))


def named_town():
    stops = layer(
        "stops",
        (
            (
                Point(PLANE.degrees(at)[0]),
                {"stop_id": key, "stop_name": AWKWARD[1] if key == "C5" else f"PLACE {key} (EB)"},
            )
            for key, at in STOPS.items()
        ),
    )
    named = zip(roads().features, STREETS, strict=True)
    return {
        "stops": stops,
        "roads": layer("roads", ((x.geometry, {"name": name}) for x, name in named)),
    }


@pytest.fixture(scope="module")
def proposal(tmp_path_factory):
    """Route 1 is kept, 2 is withdrawn, 3 is cut short and 4 runs twice as often. No Sunday."""
    patterns = [
        *both_ways("1", A, [*every(30), 24 * 60 + 7], dwell_s={"A5": 180}, no_boarding=("A4",)),
        *both_ways("2", B, every(60)),
        *both_ways("3", C, every(30)),
        *both_ways("4", "A2 B2 C2", every(60), hop_s=200),
    ]
    folder = tmp_path_factory.mktemp("town")
    feed = write_feed(folder / "week", patterns, calendar=WEEKDAYS.replace("1,0,0,", "1,1,0,"))
    study = study_of(folder, [], gtfs=(feed,), **named_town())
    today = pipeline.evaluate(study, Feedback())
    problem, score = today.problem, today.start
    at = {station.id: number for number, station in enumerate(problem.stations)}
    for edit in (
        lambda editor: editor.delete(["2"]),
        lambda editor: editor.shorten("3", [at["C0"], at["C3"]]),
        lambda editor: editor.set_headway("4", 30),
    ):
        score = pipeline.score_edit(problem, score, study.router, edit)
    counts = (
        CountSet(
            "stop", "boardings", "", False, ("B0", "B1", "B2"), ("",) * 3, (11, 20, 400), (1,) * 3
        ),
        CountSet("route", "boardings", "", False, ("2",), ("2",), (1234,), (1,)),
    )
    result = replace(today, problem=replace(problem, counts=counts), networks=(score,))
    return pipeline.appraise_network(result, score, today.start)


def by_route(html):
    pages = [Page(found) for found in re.findall("(?s)<article.*?</article>", html)]
    return {page.shown.split()[0]: page for page in pages}


def test_a_timetable_has_every_trip_at_its_own_times_for_each_kind_of_day(proposal):
    routes = by_route(proposal.timetables())
    assert list(routes) == ["1", "3", "4"]
    kept = routes["1"]
    assert "Monday to Saturday" in kept.texts and "No buses on Sundays." in kept.shown
    assert "Proposed times, not in service." in kept.shown
    trips = [row for row in kept.rows if CLOCK.match(row[0])]
    assert len(trips) == 2 * 33
    # The last bus leaves after midnight, and its stand at the terminus is no part of its time.
    assert [(row[0], row[-1]) for row in (trips[0], trips[32])] == [
        ("06:00", "06:10"),
        ("00:07", "00:17"),
    ]
    assert (kept.rows[1][0], kept.rows[1][-1]) == ("Place A0", "Place A5")


def test_a_call_at_which_nobody_may_board_is_marked(tmp_path):
    patterns = both_ways("1", A, every(60), dwell_s={"A3": 180}, no_boarding=("A3",))
    page = by_route(evaluated(tmp_path, patterns).timetables())["1"]
    assert "06:09s" in page.rows[2] and "only sets down" in page.shown
    assert "Proposed" not in page.shown


def test_a_route_that_promises_a_headway_has_no_exact_minutes_on_any_page(tmp_path):
    patterns = [
        *both_ways("1", A, every(30)),
        *both_ways("2", B, [367], repeats=("06:07:00", "21:53:00", 840, 0)),
    ]
    today = evaluated(tmp_path, patterns)
    problem, start = today.result.problem, today.result.start
    score = pipeline.score_edit(problem, start, None, lambda editor: editor.set_headway("2", 22))
    changed = pipeline.appraise_network(today.result, score, start)
    timetable, sheet = by_route(today.timetables())["2"], by_route(changed.consultation())["2"]
    assert "every 14 minutes" in timetable.shown
    assert ["From B0 to", "Usual minutes"] in timetable.rows and ["B5", "10"] in timetable.rows
    row = next(row for row in Page(today.report()).rows if row[0] == "2" and CLOCK.match(row[2]))
    for text in timetable.shown, sheet.shown, row[2]:
        assert CLOCK.search(text) and {time[3:] for time in CLOCK.findall(text)} <= {"00", "30"}


def test_a_flat_day_has_headways_and_no_times(tmp_path):
    page = by_route(
        evaluated(tmp_path, both_ways("1", A, every(20)), {"preset": "city"}).timetables()
    )["1"]
    assert "at least every 20 minutes" in page.shown and not CLOCK.search(page.shown)


def test_each_changed_route_has_a_sheet_with_its_way_its_times_and_its_riders(proposal):
    sheets = by_route(proposal.consultation())
    assert list(sheets) == ["2", "3", "4"]
    withdrawn, shortened, retimed = (sheet.shown for sheet in sheets.values())
    assert "would be withdrawn" in withdrawn and "today along: Beech Road." in withdrawn
    assert "Beech Road" in sheets["2"].texts, "the street is named on the map"
    assert "5 stops lose their bus" in withdrawn and "Place B1 [20]: Place " in withdrawn
    assert "on this route: 1,234 a day" in withdrawn and "lose their bus: 31 a day" in withdrawn
    assert "on all their routes: 400 a day" in withdrawn
    assert "It leaves all or part of: Cedar Road." in shortened
    assert f"{AWKWARD[1]}: Place C3, 1,000 m (3)" in shortened
    assert "There is no count for this route." in shortened
    assert "No stop loses its bus" in retimed
    today, proposed = sheets["4"].rows[1:3]
    assert (today[:5], proposed[4]) == (["Monday to Friday", "Today", "06:00", "21:00", "32"], "62")
    old, new = (row[2].split() for row in sheets["4"].rows[-2:])
    back = next(x for x in proposal.appraisal.score.lines if x.route_name == "4").inward
    assert old[:2] == ["08:00", "09:00"], "the 07:00 is kept, and the first change is at 07:30"
    assert new == [clock_text(time) for time in back.departures if time > 7 * 3600][:8]


def test_the_pages_stand_alone_and_names_stay_text(proposal):
    for html in proposal.timetables(AWKWARD[1]), proposal.consultation(AWKWARD[1]):
        page = Page(html)
        assert "script" not in page.tags and "url(" not in html and AWKWARD[1] in page.shown
        assert all(link.startswith("#") for link in page.links)
        assert "(EB)" not in html and "PLACE" not in html


def test_the_report_has_the_years_cost_and_tidy_names(proposal):
    page = Page(proposal.report())
    years = (
        sum(x.days_a_year * x.score.cost for x in side.days)
        for side in (proposal.before, proposal.appraisal)
    )
    assert ["Cost a year", *map(rounded, years)] in [row[:3] for row in page.rows]
    assert (
        "7 stops lose their bus" in page.shown
        and "Boardings counted there: 31 a day." in page.shown
    )
    assert not any("PLACE" in text for text in page.texts)


def with_steps(proposal, to_serve=()):
    """The proposal as a step with a card, and then undone by one that has only a sentence."""
    result, after = proposal.result, proposal.appraisal.score
    card = {"title": "End 3 at PLACE C3 (EB)", "details": (AWKWARD[1],), "counted_riders": 431.2}
    first = Step("one", "shorten", "A long sentence.", **card)
    steps = (
        with_losers(result.problem, first, result.start, result.start, after),
        Step("two", "add", "Undo it."),
    )
    programme = Programme(steps, 2, to_serve=to_serve)
    result = replace(result, networks=(result.start, after, result.start), programme=programme)
    return replace(proposal, result=result)


def test_a_step_is_a_card_whose_map_names_its_streets_and_stops(proposal):
    detail = with_steps(proposal)
    first, second = map(Page, re.findall('(?s)<section class="step.*?</section>', detail.report()))
    assert {"End 3 at Place C3", AWKWARD[1], "Beech Road", "Place C3"} <= set(first.texts)
    assert "431 counted boardings" in first.shown and "Against today" not in first.shown
    assert "Undo it." in second.texts and second.texts.count("Against today: no change") == 3


def test_ways_to_serve_a_place_are_each_set_against_today(proposal):
    detail = with_steps(proposal, to_serve=(0,))
    one, two = step_cards(detail.result)
    saved = detail.before.score.cost - detail.appraisal.score.cost
    assert (one.name, one.figures[0].text) == ("Option 1", f"Cost: {saved:,.0f} a day less.")
    assert two.figures[0].text == "Cost: no change."
    for text in Page(detail.report()).shown, " ".join(step_texts(detail.result)):
        assert "alternative ways to bring a bus to Place A0" in text and "builds on" not in text


def test_the_canvas_names_each_stop_and_street_of_a_change_once(proposal):
    sides = [(proposal.result.problem, x.score) for x in (proposal.before, proposal.appraisal)]
    drawing = pipeline.compare_networks(*sides, Feedback()).drawing
    tables = [*(table for table, _ in drawing.names), drawing.tables["stop_changes"]]
    labels = [label for table in tables for label in table.column("label")]
    assert len(labels) == len(set(labels)) and {"Place B0", "Place C3"} <= set(labels)
    assert "Cedar Road" in {*labels, *drawing.tables["street_changes"].column("label")}
    stops = proposal.tables()[2]
    assert "PLACE A0 (EB)" in stops.column("name") and stops.column("label").count("Place A0") == 1


def test_the_headline_sets_what_would_change_a_decision_apart(proposal):
    notes = "Too dear, so 'keep_peak_places' gave way.", "PLACE A0 (EB) is odd.", "Set aside 1."
    problem = proposal.result.problem
    problem = replace(problem, settings=replace(problem.settings, currency="EUR"))
    detail = replace(proposal, result=replace(proposal.result, problem=problem, warnings=notes))
    headline = detail.headline()
    gravest_first = ("have no route", "” gave way.", "left with no bus within a walk")
    assert all(words in x.text for words, x in zip(gravest_first, headline.cautions, strict=False))
    assert "prices are placeholders" in headline.cautions[-1].text
    assert "Place A0 is odd." in headline.notes and headline.remarks == ["Set aside 1."]
    assert headline.cards[1].figure.startswith("€")
    page = Page(detail.report())
    assert {headline.sentence, *(x.text for x in headline.cautions)} <= set(page.texts)
    assert "money" not in page.shown and "(€/day)" in page.texts
