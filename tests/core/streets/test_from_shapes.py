"""A feed's shapes serve as the streets."""

import numpy as np
import pytest
from shapely.geometry import Point

from transit_designer.core import pipeline
from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.polylines import length_of, points_at
from transit_designer.core.model.records import Inputs
from transit_designer.core.model.settings import Settings
from transit_designer.tests.core.today.grid_town import (
    PLANE,
    STOPS,
    calls,
    layer,
    path,
    roads,
    write_timetable,
)
from transit_designer.tests.core.today.operator_town import stop_layer

SETTINGS = Settings(engine="numpy", threads=1)
ALONG_A = [(250, 0), (2750, 0)]
# Route 2 leaves street A, runs east along B and comes back down to A, and never the other way.
BY_B = [(250, 0), (1000, 0), (1000, 500), (2000, 500), (2000, 0), (2750, 0)]
PATTERNS = [
    ("1", "A0 A1 A2 A3 A4 A5", 40),
    ("1", "A5 A4 A3 A2 A1 A0", 40),
    ("2", "A0 B2 B3 A5", 20),
]


def traced(corners, random):
    """As a receiver on a bus would record it: a point every 50 m, each up to 2 m out."""
    corners = np.array(corners, dtype=float)
    points = points_at(corners, np.arange(0, length_of(corners) + 1, 50))
    return points + random.uniform(-2, 2, points.shape)


def feed_in(folder, seed=0, patterns=PATTERNS, ways=(ALONG_A, ALONG_A[::-1], BY_B)):
    random = np.random.default_rng(seed)
    shapes = {k: traced(way, random) for k, way in enumerate(ways)}
    return (write_timetable(folder / "feed", patterns, shapes=shapes),)


def prepared(feed, **inputs):
    feedback = Feedback()
    return pipeline.prepare(Inputs(gtfs=feed, **inputs), SETTINGS, feedback), feedback.warnings


def station(study, stop):
    return [[x.id for x in own.stops].count(stop) for own in study.problem.stations].index(1)


def km(study, one, other):
    return study.router.direct_km(station(study, one), station(study, other))


@pytest.mark.parametrize("seed", range(4))
def test_shapes_that_overlap_are_one_street_in_the_directions_driven(tmp_path, seed):
    study, notes = prepared(feed_in(tmp_path, seed))
    assert [x.round_trip_km for x in study.start] == pytest.approx([5, 3.5], rel=0.01)
    # Route 2 passes A1 without calling, and a new line may turn off where it does.
    assert km(study, "A1", "B2") == pytest.approx(1, rel=0.02)
    assert km(study, "B2", "B3") == pytest.approx(0.5, rel=0.02)
    assert km(study, "B3", "B2") == pytest.approx(2.5, rel=0.02)
    outward, _ = study.router.route([station(study, "A0"), station(study, "B3")])
    assert calls(study.router, outward) == "A0 A1 B2 B3"
    assert [note for note in notes if "straight" in note] == []
    assert sum("A road layer would" in note for note in notes) == 1


@pytest.mark.parametrize("ways", [(), (BY_B[:2], [(0, 9000), (2000, 9000)], BY_B)])
def test_hops_with_no_usable_shape_are_straight_lines(tmp_path, ways):
    study, notes = prepared(feed_in(tmp_path, ways=ways))
    assert study.start[0].round_trip_km == pytest.approx(5, rel=0.01)
    assert any("no usable shape and are straight lines" in note for note in notes)
    assert study.problem.unused_stops == ()


def test_routes_that_never_meet_or_never_return_keep_all_their_stops(tmp_path):
    patterns = [("1", "A0 A1 A2", 20), ("3", "C3 C4 C5", 20)]
    ways = [(250, 0), (1250, 0)], [(1750, 1000), (2750, 1000)]
    study, _ = prepared(feed_in(tmp_path, patterns=patterns, ways=ways))
    assert [calls(study.router, x.outward) for x in study.start] == ["A0 A1 A2", "C3 C4 C5"]


def test_demand_follows_the_service_until_something_better_is_given(tmp_path):
    feed = feed_in(tmp_path)
    study, notes = prepared(feed)
    demand = study.problem.demand
    # 80 trips of 10 minutes and 20 of 6 are 15.3 hours.
    assert (demand.trips.sum(), demand.estimated) == (pytest.approx(310), True)
    assert demand.trips[station(study, "A2")].sum() > 3 * demand.trips[station(study, "B2")].sum()
    assert len(notes) <= 3
    alone = pipeline.estimate_demand(Inputs(gtfs=feed), SETTINGS, Feedback())
    assert alone.demand.trips == pytest.approx(demand.trips)
    on_roads, _ = prepared(feed, roads=roads(), estimate_from_service=True)
    assert on_roads.problem.demand.trips == pytest.approx(demand.trips)
    assert prepared(feed, trips=900)[0].problem.trips == pytest.approx(900)


NEW = {"N1": (1500, 900), "N2": (1500, 1300)}


@pytest.mark.parametrize("beside_todays", [False, True])
def test_new_stops_off_the_shapes_are_linked_one_from_the_next(tmp_path, beside_todays):
    todays = {key: STOPS[key] for _, stops, _ in PATTERNS for key in stops.split()}
    given = (
        {"stops": stop_layer(todays | NEW)} if beside_todays else {"added_stops": stop_layer(NEW)}
    )
    study, notes = prepared(feed_in(tmp_path), **given)
    assert km(study, "B2", "N2") == pytest.approx(0.25 + 0.4 + 0.4, rel=0.02)
    assert any("2 stops (N1, N2)" in note and "0.8 km of straight lines" in note for note in notes)
    assert [x.round_trip_km for x in study.start] == pytest.approx([5, 3.5], rel=0.01)


def test_a_new_stop_far_from_every_shape_needs_roads(tmp_path):
    with pytest.raises(InputError, match=r"1 new stop \(N9\).*Give a road layer"):
        prepared(feed_in(tmp_path), added_stops=stop_layer({"N9": (1500, 5000)}))


def test_new_stops_on_roads_get_ids_of_their_own(tmp_path):
    feed, points = feed_in(tmp_path), [Point(PLANE.degrees(STOPS[k])[0]) for k in ("C1", "C2")]
    for fields, ids in (
        ([{}, {}], ["new-1", "new-2"]),
        ([{"id": "A1"}, {"id": 7}], ["new-A1", "7"]),
    ):
        drawn = layer("drawn", zip(points, fields, strict=True))
        study, notes = prepared(feed, roads=roads(), added_stops=drawn)
        assert [x.id for x in study.problem.stations[-2:]] == ids
        assert km(study, *ids) == pytest.approx(0.5, rel=0.01)
    assert any("go by new-A1" in note for note in notes)
    with pytest.raises(InputError, match="have no position: new-2"):
        prepared(feed, added_stops=layer("drawn", [(points[0], {}), (None, {})]))


def test_a_street_of_the_shapes_can_be_closed(tmp_path):
    inputs = Inputs(gtfs=feed_in(tmp_path), closed_streets=(path((1300, 500), (1700, 500)),))
    study = pipeline.prepare(inputs, SETTINGS, Feedback())
    closed = sum(length_of(PLANE.metres(part)) for part in study.problem.limits.closed)
    assert closed == pytest.approx(400, abs=60)
    stamp = pipeline.fingerprint(inputs)
    assert pipeline.unchanged_router(study.problem, stamp, None, inputs, Feedback())


def test_a_first_run_scores_even_a_coach_beyond_the_range_of_the_usual_bus(tmp_path):
    stops = STOPS | {"X": (400_000, 0)}
    patterns = [*PATTERNS[:2], ("coach", "A5 X", 1), ("coach", "X A5", 1)]
    feed = write_timetable(tmp_path / "feed", patterns, stops, hop_s=18_000)
    study, _ = prepared((feed,))
    assert [line.name for line in study.start if line.locked] == ["coach"]
    result = pipeline.evaluate(study, Feedback())
    assert any("line coach" in note and "priced as if" in note for note in result.warnings)
    assert not any("No line serves" in note for note in result.warnings)
    assert len(pipeline.import_feed(Inputs(gtfs=(feed,)), SETTINGS, Feedback()).lines.rows) == 2
