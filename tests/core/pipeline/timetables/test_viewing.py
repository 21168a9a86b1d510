"""Edits to single trips, and the connections that they win and lose."""

import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.results.connections import Change, Meetings, Service, connections
from transit_designer.core.timetable.trip_edits import TripKey

from .made_up_feeds import edited, minutes, pattern


@pytest.fixture
def result(town):
    """Route 2 leaves A2 three minutes after route 1 gets there."""
    return town.scored([pattern("1", "A0 A1 A2 A3"), pattern("2", "B1 A2 B2 C2", past=8)], "A0 C2")


def times_after(result, edit):
    detail = pipeline.appraise_network(result, edited(result, edit), result.start)
    return pipeline.NetworkTimes(detail.appraisal, detail.before)


@pytest.mark.parametrize(
    ("later", "wait", "verdict"), [(4, 7, ""), (9, 12, "lost"), (-4, 29, "lost")]
)
def test_a_shift_changes_the_wait_that_is_shown_and_scored(result, later, wait, verdict):
    times = times_after(result, lambda editor: editor.shift("2", later))
    (place,) = times.interchanges(Feedback(), with_riders=True)
    (change,) = place.connections
    assert (change.arriving.route, change.leaving.route, change.verdict) == ("1", "2", verdict)
    assert (change.before.wait_min, change.now.wait_min) == (3, wait)
    assert change.before.riders == pytest.approx(100)
    assert minutes(result, times.day.score) - minutes(result) == wait - 3


def test_a_connection_is_not_lost_because_a_far_end_has_moved():
    now, before = (
        Meetings([], [], {(Service("1", 0), Service("2", end)): Change(riders, 10, 10, 3)})
        for end, riders in ((8, 50), (9, 40))
    )
    (found,) = connections(now, before)
    assert (found.leaving.end, found.before.riders, found.verdict) == (8, 40, "")


def test_a_pattern_goes_with_its_last_trip_and_todays_are_still_shown(result):
    line = result.start.lines[1]
    trips = [TripKey(line.name, 0, time) for time in line.outward.departures]
    times = times_after(result, lambda editor: editor.remove_trips(trips))
    assert [line.name for line in times.day.score.lines] == ["1"]
    states = {route: {trip.state for trip in own[0].trips} for route, own in times.routes.items()}
    assert states == {"1": {"same"}, "2": {"gone"}}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda x: x.add_trip(TripKey("1", 0, 6 * 3600), "06:30"), "has a trip at 06:30 already"),
        (lambda x: x.remove_trips([TripKey("1", 1, 6 * 3600)]), "no trip at 06:00 any more"),
        (lambda x: x.shift("1", 5, "Brunch"), "no period 'Brunch'"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(result, edit, cause):
    with pytest.raises(InputError, match=cause):
        edited(result, edit)
