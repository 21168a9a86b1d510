"""The table of heuristics switches off private names, so a renaming must not go unnoticed."""

import pytest

from transit_designer.benchmarks import heuristics

SWITCHES = heuristics._ANNEALER | heuristics._DESCENT | heuristics._METHODS
del SWITCHES["nothing"]


@pytest.mark.parametrize("name", SWITCHES)
def test_each_switch_changes_something_that_exists(name):
    switch = SWITCHES[name]
    usual = getattr(switch.getter(), switch.attribute)
    with switch as off:
        assert off != usual
