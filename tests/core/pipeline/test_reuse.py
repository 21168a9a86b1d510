"""A second run takes over what has not changed, and notices all that has."""

import pickle
from dataclasses import replace

import pytest
from shapely.affinity import translate

from transit_designer.core import pipeline
from transit_designer.core.errors import CancelledError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import FieldNames, Inputs, Table
from transit_designer.core.model.settings import Settings
from transit_designer.core.pipeline import reuse
from transit_designer.tests.core.today.grid_town import roads, zipped
from transit_designer.tests.core.today.operator_town import stop_layer, usual_patterns, write_feed

QUICK = Settings(evaluations=10, engine="numpy")
LINES = Table("lines", (("line", "stop"), ("9", "A0"), ("9", "B0"), ("9", "B1")))
STAGES = {"Reading the feed": "feed", "Linking neighbouring stops": "router"}


class Stages(Feedback):
    def __init__(self):
        super().__init__()
        self.names = []

    def stage(self, name):
        self.names.append(name)


@pytest.fixture
def inputs(tmp_path):
    feed = write_feed(tmp_path / "feed", usual_patterns())
    return Inputs(stops=stop_layer(), roads=roads(), gtfs=(feed,), trips=2000)


def redone(inputs, change):
    """The stages that a change makes run again. The outcome must be that of a first run."""
    kept, feedback, fresh = pipeline.Reuse(), Stages(), Feedback()
    old = pipeline.prepare(inputs, QUICK, Feedback(), kept)
    inputs, settings = change(inputs)
    new = pipeline.prepare(inputs, settings, feedback, kept)
    assert new.digest() == pipeline.prepare(inputs, settings, fresh).digest()
    assert feedback.warnings == fresh.warnings != []
    assert new.problem.settings is settings
    again = {short for name, short in STAGES.items() if name in feedback.names}
    again |= {"today"} if new.problem.timetable is not old.problem.timetable else set()
    return again | ({"demand"} if new.problem.demand is not old.problem.demand else set())


def edited(layer, **changes):
    return replace(layer, features=(replace(layer.features[0], **changes), *layer.features[1:]))


def moved(layer):
    return edited(layer, geometry=translate(layer.features[0].geometry, 1e-5, 0))


FROM_ROUTER = {"router", "today", "demand"}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda x: {"stops": stop_layer(), "roads": roads()}, set()),
        (lambda x: {"stops": moved(x.stops)}, FROM_ROUTER),
        (lambda x: {"roads": moved(x.roads)}, FROM_ROUTER),
        (lambda x: {"roads": edited(x.roads, attributes={"oneway": "no"})}, FROM_ROUTER),
        (lambda x: {"fields": FieldNames(stop_name="stop_id")}, FROM_ROUTER),
        (lambda x: {"gtfs": ()}, {"today", "demand"}),
        (lambda x: {"lines": LINES}, {"demand"}),
        (lambda x: {"trips": 3000}, {"demand"}),
        (lambda x: {"terminal_stops": ("B1",), "locked": ("1",)}, set()),
    ],
)
def test_changed_inputs_are_noticed(inputs, change, expected):
    assert redone(inputs, lambda x: (replace(x, **change(x)), QUICK)) == expected


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"seed": 5, "max_cost": 900, "energy_price": 1, "max_headway_min": 20}, set()),
        ({"gravity_km": 1}, {"demand"}),
        ({"set_aside_routes": ("1",)}, {"today", "demand"}),
        ({"merge_m": 10}, FROM_ROUTER),
    ],
)
def test_changed_settings_are_noticed(inputs, change, expected):
    assert redone(inputs, lambda x: (x, replace(QUICK, **change))) == expected


def test_setting_a_default_value_is_noticed():
    kept = pipeline.Reuse()

    def is_default(settings):
        return kept.get(
            "x", lambda _, own, __: own.is_default("layover_min"), Inputs(), settings, Feedback()
        )

    given = QUICK.with_values({"layover_min": QUICK.layover_min})
    assert [is_default(x) for x in (QUICK, given, QUICK)] == [True, False, True]


@pytest.mark.parametrize("is_zip", [False, True])
def test_a_changed_feed_is_noticed_under_its_old_name(inputs, is_zip):
    (folder,) = inputs.gtfs

    def rename_a_route(inputs):
        routes = folder / "routes.txt"
        routes.write_text(routes.read_text().replace(",1,", ",7,"))
        return replace(inputs, gtfs=(zipped(folder),)) if is_zip else inputs, QUICK

    inputs = replace(inputs, gtfs=(zipped(folder),)) if is_zip else inputs
    assert redone(inputs, rename_a_route) == {"feed", "today", "demand"}


def test_a_feed_that_has_gone_is_missed(inputs):
    kept, feed = pipeline.Reuse(), zipped(inputs.gtfs[0])
    pipeline.prepare(replace(inputs, gtfs=(feed,)), QUICK, Feedback(), kept)
    feed.unlink()
    with pytest.raises(InputError, match="There is no feed"):
        pipeline.prepare(replace(inputs, gtfs=(feed,)), QUICK, Feedback(), kept)


def test_a_cancelled_run_leaves_its_finished_stages(inputs):
    kept, first, second = pipeline.Reuse(), Stages(), Stages()
    first.cancelled = lambda: any("Matching" in name for name in first.names)
    with pytest.raises(CancelledError):
        pipeline.prepare(inputs, QUICK, first, kept)
    study = pipeline.prepare(inputs, QUICK, second, kept)
    assert not STAGES.keys() & second.names
    assert study.digest() == pipeline.prepare(inputs, QUICK, Feedback()).digest()


def test_todays_score_is_kept_until_it_would_change(inputs):
    kept = pipeline.Reuse()

    def run(job, reused=kept, **changes):
        feedback = Feedback()
        return job(pipeline.prepare(inputs, replace(QUICK, **changes), feedback, reused), feedback)

    today = run(pipeline.evaluate).start
    second, fresh = run(pipeline.design, seed=2), run(pipeline.design, reuse.NO_REUSE, seed=2)
    assert second.start is today
    assert (second.networks, second.warnings) == (fresh.networks, fresh.warnings)
    assert run(pipeline.design, energy_price=1).start.cost > today.cost


def test_a_stage_is_run_again_only_for_what_it_read(inputs):
    kept, runs = pipeline.Reuse(), []

    def stage(inputs, settings, _):
        runs.append((inputs.serve, inputs.fields.keep, settings.max_routes))

    for more, settings in (
        ({}, QUICK),
        ({"trips": 5, "fields": FieldNames(jobs="work")}, replace(QUICK, walk_m=1)),
        ({"serve": ("A0",)}, QUICK),
        ({"serve": ("A0",), "fields": FieldNames(keep="k")}, QUICK),
        ({"serve": ("A0",), "fields": FieldNames(keep="k")}, replace(QUICK, max_routes=2)),
    ):
        kept.get("stage", stage, replace(inputs, **more), settings, Feedback())
    assert runs == [
        ((), None, None),
        (("A0",), None, None),
        (("A0",), "k", None),
        (("A0",), "k", 2),
    ]


@pytest.mark.parametrize("preset", ["operator", "city"])
def test_no_kept_answer_holds_settings_that_could_go_stale(inputs, preset):
    inputs = replace(inputs, roads=None, lines=LINES, trips=None)
    settings = QUICK.with_preset(preset)
    study = pipeline.prepare(inputs, settings, Feedback(), pipeline.Reuse())
    # A watched copy of the settings is of a class of its own, which cannot be pickled.
    assert pickle.loads(pickle.dumps(study.problem)).settings == settings
    assert pickle.loads(pickle.dumps(study.router)).stations == study.router.stations
