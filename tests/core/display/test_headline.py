from dataclasses import replace

import pytest

from transit_designer.core.display.headline import Headline
from transit_designer.core.model.score import ServiceDay
from transit_designer.tests.core.results.town import town_appraisals, town_result


def costing(score, share):
    services = tuple(replace(x, cost=share * x.cost) for x in score.services)
    return replace(score, services=services, cost=share * score.cost)


@pytest.mark.parametrize(
    ("budget", "weekday", "saturday", "words"),
    [
        (0.95, 0.95, 0.956, "costs 5% less on a weekday (4.9% less over the year)"),
        (0.95, 0.95, 0.95, "costs 5% less,"),
        (1, 0.95, 0.956, "costs 4.9% less,"),
        (1, 1, 1.12, "costs much the same on a weekday (2% more over the year)"),
    ],
)
def test_the_headline_tells_a_weekdays_cost_from_the_years(budget, weekday, saturday, words):
    problem, _, today = town_appraisals()

    def week(*shares):
        scores = [costing(today.score, share) for share in shares]
        days = tuple(ServiceDay(n, (250, 50)[n], problem, x) for n, x in enumerate(scores))
        return replace(today, score=scores[0], days=days)

    result = replace(town_result(), max_cost=budget * today.score.cost)
    assert words in Headline.of(result, week(weekday, saturday), week(1, 1)).sentence
