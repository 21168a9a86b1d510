"""Lines that are spliced from others must be ones that a bus can drive."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from transit_designer.core.model.line import Run
from transit_designer.core.model.plane import Plane
from transit_designer.core.search.flat_day.construction import build_first_network
from transit_designer.core.search.flat_day.descent.junctions import Junction, Junctions
from transit_designer.core.search.flat_day.descent.line_keys import Piece, cut
from transit_designer.core.search.flat_day.descent.rounds import SearchState
from transit_designer.core.search.splicing import joined, part
from transit_designer.tests.core.search.flat_day.quality_cases import GRID_ROADS, streets
from transit_designer.tests.core.search.flat_day.searching import search_context
from transit_designer.tests.core.streets.towns import check_drawn, legal_steps


def state_of(seed, **marks):
    """The grid's first network without its waypoints, as a timetable would give it."""
    context = search_context(*streets(preset="city", seed=seed))
    lines = tuple(replace(x.line, via=(), **marks) for x in build_first_network(context))
    return SearchState(context, lines)


def reshaped(state, moves=400):
    """The lines met on a random walk, in which each may be changed again."""
    reshaper, pick = state.reshaper, state.context.moves.pick
    lines = list(reshaper.first)
    for _ in range(moves):
        line, other = pick(lines), pick(lines)
        made = [reshaper.mutate(line, lines), reshaper.mutate(line, [other])]
        made += [*(reshaper.swap_ends(line, other) or ()), *(reshaper.split(line) or ())]
        lines += [x for x in dict.fromkeys(made) if x and x not in lines]
    made = lines[len(reshaper.first) :]
    assert any(len(way) > 2 for x in made for way in state.keys.key(x).ways)
    return made


@pytest.mark.parametrize("seed", range(2))
def test_spliced_lines_keep_to_the_roads_and_their_directions(seed):
    steps = legal_steps(GRID_ROADS)
    for line in reshaped(state_of(seed), 150):
        for run in line.line.runs:
            check_drawn(run, steps)


def test_another_process_makes_the_same_line_from_its_key():
    state, fresh = state_of(1), state_of(1)
    for line in reshaped(state):
        again = fresh.keys.line(pickle.loads(pickle.dumps(state.keys.key(line)))).line
        assert (again.runs, again.headway_min) == (line.line.runs, line.line.headway_min)


def test_a_reshaped_line_keeps_its_fixed_headway_and_its_name():
    state = state_of(1, fixed_headway=True, name="7")
    lines = state.reshaper.first
    made = [(x, state.reshaper.mutate(x, lines)) for x in lines for _ in range(30)]
    changed = [(old.line, new.line) for old, new in made if new and new.served != old.served]
    assert changed
    for old, new in changed:
        assert (new.fixed_headway, new.headway_min, new.name) == (True, old.headway_min, "7")


def test_the_parts_of_a_split_line_serve_all_of_its_stations():
    state = state_of(1)
    splits = [(x, state.reshaper.split(x)) for x in reshaped(state, 150)]
    assert any(parts for _, parts in splits)
    for line, parts in splits:
        assert not parts or parts[0].served | parts[1].served == line.served


def run_along(*calls):
    """Each call is a station and its place in units of 100 m."""
    points = Plane(10, 50).degrees([(100.0 * x, 100.0 * y) for _, x, y in calls])
    hops = len(calls) - 1
    shapes = tuple(points[hop : hop + 2] for hop in range(hops))
    return Run(tuple(x[0] for x in calls), (0.1,) * hops, shapes=shapes, seconds=(30,) * hops)


EAST = run_along((0, 0, 0), (1, 1, 0), (2, 2, 0), (3, 3, 0), (4, 4, 0))


def test_a_shared_stretch_has_one_merge_and_one_fork():
    other = run_along((5, 1, -1), (1, 1, 0), (2, 2, 0), (3, 3, 0), (6, 3, 1))
    assert Junctions().merges(EAST, other) == [Junction(1, 1)]
    assert Junctions().forks(EAST, other) == [Junction(3, 3)]


@pytest.mark.parametrize(
    "calls",
    [
        pytest.param([(2, 2, 0), (5, 0.5, 0)], id="the bus would turn back"),
        pytest.param([(2, 2, 0.5), (5, 2, 2)], id="it calls on another street of the station"),
    ],
)
def test_a_shared_station_is_no_fork_if(calls):
    assert Junctions().forks(EAST, run_along(*calls)) == []


def test_the_parts_of_a_run_join_to_make_it_again():
    run = replace(EAST, no_boarding=(2, 3), no_alighting=(1, 2))
    again = joined([part(run, 0, 2), part(run, 2, 2), part(run, 2, 4)])
    assert (again.stations, again.km, again.seconds) == (run.stations, run.km, run.seconds)
    assert (again.no_boarding, again.no_alighting) == ((2, 3), (1, 2))
    assert np.array_equal(list(again.shapes), run.shapes)


def test_a_way_is_cut_across_its_pieces():
    way = Piece(0, 0, 2, 5), Piece((7, 9), 1, 4, 8)
    assert cut(way, 1, 5) == (Piece(0, 0, 3, 5), Piece((7, 9), 1, 4, 6))
    assert cut(way, 3, 7) == way[1:]
