from dataclasses import replace

import pytest

from transit_designer.cli.summary import summary
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.results.timetable_check import check_result, check_timetable
from transit_designer.tests.core.results.timetabled_town import evaluated, mixed_patterns
from transit_designer.tests.core.today.grid_town import FAR, STOPS
from transit_designer.tests.core.today.operator_town import A, both_ways, every, stop_layer


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return evaluated(tmp_path_factory.mktemp("town")).result


def with_shapes(result, shares):
    """The check as if the feed had shapes for these routes, each this share of the model's km."""
    timetable = result.problem.timetable
    km = {fit.route: fit.modelled.km for fit in check_result(result).routes}
    routes = tuple(
        item._replace(supply=item.supply._replace(km=km[item.route] * shares[item.route]))
        if item.route in shares
        else item
        for item in timetable.routes
    )
    problem = replace(result.problem, timetable=replace(timetable, routes=routes))
    return check_timetable(problem, result.start)


def test_a_feed_that_lies_on_the_map_fits(today):
    check = check_result(today)
    assert check.fits and "matches" in check.verdict and "km" not in check.verdict
    assert {fit.route for fit in check.routes} == {"1", "2", "4", "S"}
    assert check.total.modelled == pytest.approx(check.total.timetabled)
    assert check.total.modelled.trips == 2 * (96 + 12 + 8 + 57 + 1)
    assert check.fleet >= check.total.modelled.peak
    assert check.table().column("route")[0] == "All routes"
    assert check.verdict in summary(today, 0, searched=False)
    assert result_json(today)["timetable_check"]["total"]["timetabled"]["trips"] == 348


def test_a_route_that_leaves_the_map_is_compared_on_it_with_its_whole_in_sight(tmp_path):
    leaving = both_ways("9", f"{A} {' '.join(FAR)}", every(10), hop_s=[100, 200] * 4)[:1]
    result = evaluated(tmp_path, [*mixed_patterns(), *leaving]).result
    check = check_result(result)
    assert check.fits and not check.misfits and "timetable on the map" in check.verdict
    [cut] = [fit for fit in check.routes if fit.whole]
    assert cut.route == "9" and "96 trips and 26.7 hours" in cut.reason
    assert cut.timetabled.hours == pytest.approx(96 * 700 / 3600)
    assert check.total.whole.hours - check.total.timetabled.hours == pytest.approx(96 * 300 / 3600)
    assert any("Clipped" in note for note in check.notes)
    assert load_result(dump_result(result)).problem.timetable == result.problem.timetable


def test_a_route_that_comes_back_is_two_trips_and_a_lost_terminus_still_fails(tmp_path):
    back = both_ways("9", "A0 A1 F0 F1 C5 C4", every(20), hop_s=[100, 900, 60, 900, 200])
    short = both_ways("8", "B0 B1 B2", every(10), hop_s=300)
    layer = stop_layer({key: at for key, at in STOPS.items() if key != "B2"})
    check = check_result(evaluated(tmp_path, [*back, *short], stops=layer).result)
    worst, cut = check.routes
    assert cut.timetabled[::2] == pytest.approx((192, 96 * 300 / 3600)) and cut.misfit < 1e-9
    assert (worst.route, worst.difference("hours")) == ("8", pytest.approx(-0.5))
    assert not check.fits and "fewer hours" in check.verdict


def test_one_flat_speed_does_not_fit(tmp_path):
    slow = evaluated(tmp_path, settings={"running_times": "speed", "speed_kmh": 8})
    check = check_result(slow.result)
    assert not check.fits and "more hours in motion" in check.verdict
    assert "not taken from the timetable" in check.routes[0].reason
    assert check.verdict in slow.report().replace("&#39;", "'")


def test_km_are_compared_only_over_routes_with_shapes(today):
    check = with_shapes(today, {"1": 1.25})
    assert check.total.difference("km") == pytest.approx(-0.2)
    assert not check.fits and "20% fewer km" in check.verdict
    minor = with_shapes(today, {"S": 1.25})
    assert minor.fits and "1 of 4 routes is over 10% off" in minor.verdict


def test_only_todays_network_is_checked(today):
    assert check_result(replace(today, start_kind="given")) is None


def test_a_route_whose_trips_take_no_time_says_that_its_hours_are_estimated(tmp_path):
    instant = both_ways("9", "A0 B0", every(30), hop_s=0)
    check = check_result(evaluated(tmp_path, [*mixed_patterns(), *instant]).result)
    [fit] = [fit for fit in check.routes if "no running time" in fit.reason]
    assert (fit.route, fit.timetabled.hours) == ("9", 0) and fit.modelled.hours > 0
