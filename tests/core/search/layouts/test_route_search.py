"""Which of the route search's layouts gets its frequencies first."""

import pytest

from transit_designer.core.search.layouts.route_search import finishing_order
from transit_designer.tests.core.search.flat_day.quality_cases import streets


@pytest.mark.parametrize(
    ("over_budget", "cost", "first"),
    [
        ((106, 900), "fleet", 2),
        ((106, 995), "fleet", 1),
        ((130, 700), "fleet", 1),
        ((106, 900), "length", 1),
    ],
    ids=["far quicker", "no quicker once cut", "far over", "frequencies cannot cut its cost"],
)
def test_a_layout_over_the_budget_comes_first_if_it_would_still_be_quicker_within_it(
    over_budget, cost, first
):
    flat, _ = streets(preset="city", max_cost=100, cost=cost)
    order = finishing_order([(80, 1100), (98, 1000), over_budget], flat)
    assert order[0] == first and 1 in order[:2] and sorted(order) == [0, 1, 2]
