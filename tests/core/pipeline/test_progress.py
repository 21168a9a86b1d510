"""Long stages tell how far they have got, and threads change no figure."""

from collections import defaultdict
from dataclasses import replace

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.results.impact import assess_impact
from transit_designer.core.scoring import threads
from transit_designer.tests.core.pipeline.sample_day import study, today
from transit_designer.tests.core.today.operator_town import A, line_table, study_of


class Shares(Feedback):
    def __init__(self):
        super().__init__()
        self.name, self.by_stage = "", defaultdict(list)

    def stage(self, name):
        self.name = name

    def stage_progress(self, share):
        self.by_stage[self.name].append(round(share, 9))


def test_each_long_stage_rises_towards_its_end(tmp_path):
    told = Shares()
    result = pipeline.evaluate(study_of(tmp_path, feedback=told, lines=line_table(x=A)), told)
    pipeline.appraise_network(result, result.networks[0], result.start).assess(told)
    assert list(told.by_stage) == [
        "Linking neighbouring stops",
        "Matching today's lines to the streets",
        "Scoring the network",
        "Assessing the network",
    ]
    for shares in told.by_stage.values():
        assert shares == sorted(shares)
        assert shares[0] == 0 and 0.9 < shares[-1] <= 1


def test_an_assessment_in_threads_is_the_same(monkeypatch):
    monkeypatch.setattr(threads, "_LEAST_STATIONS", 0)
    problem, start = study().problem, today().start
    fewer = replace(start, lines=start.lines[1:], services=start.services[1:])
    before = pipeline.appraise_start(today(), Feedback())

    def assessed(count):
        own = replace(problem, settings=replace(problem.settings, threads=count))
        return assess_impact(own, replace(before, score=fewer), before).to_json()

    alone = assessed(1)
    assert all(alone.values()) and assessed(3) == alone
