"""The passes over many origins at once, against plain loops."""

import numpy as np
import pytest

from transit_designer.core.scoring.sweep import GroupMinimum


@pytest.mark.parametrize("is_widened", [False, True])
@pytest.mark.parametrize("edges_a_target", [3, 300])
def test_each_target_gets_its_least_offer_and_the_first_edge_that_makes_it(
    is_widened, edges_a_target
):
    generator, nodes = np.random.default_rng(1), 12
    targets = np.r_[np.arange(nodes), generator.integers(nodes, size=nodes * edges_a_target)]
    sources, extra = generator.integers(nodes, size=(2, len(targets)))
    values = generator.integers(20, size=(nodes, 5)).astype(np.uint16)
    edges = GroupMinimum(sources, targets, extra)
    edges = edges.widened(5, values.dtype) if is_widened else edges
    least = np.full_like(values, 99)
    edges.lower(values, least)
    chosen = edges.first_within(values, least)
    for target in range(nodes):
        own = targets == target
        offers = values[sources[own]] + extra[own, None]
        assert least[target].tolist() == offers.min(axis=0).tolist()
        assert chosen[target].tolist() == sources[own][offers.argmin(axis=0)].tolist()
