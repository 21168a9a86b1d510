"""Lines drawn many at a time come out as they would one by one."""

import numpy as np
from shapely.geometry import LineString

from transit_designer.core.display.svg_maps.svg_paths import svg_path, svg_paths


def test_lines_are_simplified_as_shapely_does():
    generator = np.random.default_rng(1)
    lines = [generator.normal(size=(n, 2)).cumsum(axis=0) for n in generator.integers(2, 40, 50)]
    simple = [LineString(line).simplify(0.5, preserve_topology=False) for line in lines]
    found = svg_paths(np.concatenate(lines), [len(line) for line in lines])
    assert found == [svg_path(np.asarray(line.coords)) for line in simple]


def test_each_line_moves_to_its_own_right():
    points = np.array([(0, 0), (10, 0), (10, 10), (5, 5), (1, 5), (7, 7), (7, 7)], dtype=float)
    assert svg_paths(points, [3, 2, 2], [1, 2, 3]) == [
        "M0.0 1.0 9.0 1.0 9.0 10.0",
        "M5.0 3.0 1.0 3.0",
        "M7.0 7.0 7.0 7.0",
    ]
