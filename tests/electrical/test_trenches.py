import numpy as np
import pytest
import shapely

from ladera.electrical.trenches import Obstructions, low_voltage, medium_voltage

PARCEL = shapely.box(0, 0, 120, 90)
NOTHING = shapely.Polygon()
STATION = np.array([10.0, 10.0])


def obstructions(tables=(), roads=(), closed=NOTHING, avoided=NOTHING, parcel=PARCEL):
    lines = np.array([shapely.LineString(road) for road in roads], object)
    return Obstructions(parcel, closed, avoided, shapely.STRtree(list(tables)), lines)


def runs_m(tree, loads, root=STATION):
    return tree.run_lengths(np.array(loads, float), root)


def lv(loads, **things):
    return low_voltage(obstructions(**things), STATION, np.array(loads, float), 1.0)


def mv(stations, connection=STATION, **things):
    return medium_voltage(obstructions(**things), np.array(stations, float), np.array(connection, float))


def all_of(tree):
    return shapely.multilinestrings(tree.lines)


def test_inverters_in_line_share_one_trench():
    loads = [(40, 10), (70, 10), (70, 30)]
    tree = lv(loads)
    assert runs_m(tree, loads) == pytest.approx([30, 60, 80], abs=1.01)
    assert all_of(tree).length <= 101
    assert len(tree.routes[0]) == 1


def test_a_low_voltage_trench_passes_close_round_a_row():
    row = shapely.box(0, 20, 60, 24)
    tree = lv([(10, 30)], tables=[row])
    assert 0.3 <= all_of(tree).distance(row) <= 1.3
    assert runs_m(tree, [(10, 30)]) == pytest.approx([20 + 2 * 51], abs=2.1)


def test_a_low_voltage_trench_prefers_a_road_that_is_no_longer():
    for corner in ((70, 10), (10, 60)):
        tree = lv([(70, 60)], roads=[[STATION, corner, (70, 60)]])
        assert all_of(tree).distance(shapely.Point(corner)) < 3


def test_a_low_voltage_trench_moves_over_to_a_road_that_runs_beside_it():
    tree = lv([(110, 10)], roads=[[(0, 14), (120, 14)]])
    assert all_of(tree).distance(shapely.Point(60, 14)) <= 2.01


def test_a_low_voltage_trench_does_not_go_far_to_follow_a_road():
    tree = lv([(70, 10)], roads=[[STATION, (10, 30), (70, 30), (70, 10)]])
    assert all_of(tree).length == pytest.approx(60, abs=1)


@pytest.mark.parametrize(("reach_m", "goes_round"), [(25, True), (45, False)])
def test_a_trench_goes_round_wet_ground_if_that_is_not_far(reach_m, goes_round):
    avoided = shapely.box(30, 0, 40, reach_m)  # to cross it costs 50 m
    assert all_of(lv([(70, 10)], avoided=avoided)).intersects(avoided.buffer(-1)) != goes_round


def test_an_inverter_that_is_walled_off_has_a_cable_but_no_trench():
    tree = lv([(70, 40)], tables=[shapely.box(30, -500, 35, 500)])
    assert tree.unreached == 1
    assert runs_m(tree, [(70, 40)]).tolist() == [90]


def test_a_cable_is_bored_squarely_under_an_exclusion_that_it_cannot_go_round():
    pipeline = shapely.box(30, -500, 40, 500)
    for tree in (lv([(70, 40)], closed=pipeline), mv([(70, 40)], closed=pipeline)):
        assert all_of(tree).intersection(pipeline).length == pytest.approx(10, abs=0.1)
    pond = shapely.Point(50, 10).buffer(8)
    assert not all_of(mv([(100, 10)], closed=pond)).intersects(pond)


def test_feeders_chain_the_stations_along_the_road():
    stations = [(100, 10), (100, 70), (50, 10)]
    road = [STATION, (100, 10), (100, 70)]
    tree = mv(stations, roads=[road])
    assert runs_m(tree, stations) == pytest.approx([90, 150, 40], abs=2.5)
    assert all_of(tree).length == pytest.approx(150, abs=2.5)
    assert shapely.LineString(road).buffer(1.6).covers(all_of(tree))


def test_a_feeder_follows_a_road_that_is_a_little_longer_but_not_one_far_longer():
    assert all_of(mv([(100, 70)], roads=[[STATION, (100, 10), (100, 70)]])).length == pytest.approx(150, abs=3)
    far_round = [STATION, (10, 80), (100, 80), (100, 10)]
    assert all_of(mv([(100, 10)], roads=[far_round])).length == pytest.approx(90, abs=3)


def test_a_feeder_off_the_roads_is_straight_but_clear_of_tables():
    assert all_of(mv([(70, 70)])).length == pytest.approx(60 * 2**0.5, abs=1.5)
    table = shapely.box(30, 35, 50, 45)
    tree = mv([(70, 70)], tables=[table])
    assert 0 < all_of(tree).distance(table) < 3


def test_a_feeder_stays_on_the_parcel_if_that_costs_little():
    notched = PARCEL.difference(shapely.box(25, 0, 85, 14))
    assert all_of(mv([(100, 10)], parcel=notched)).difference(notched.buffer(1.5)).length == 0


def test_a_distant_connection_is_reached_in_a_straight_line():
    connection = np.array([-500.0, 40])
    tree = mv([(60, 40)], connection)
    assert runs_m(tree, [(60, 40)], connection) == pytest.approx([560], abs=2)
    assert all_of(tree).distance(shapely.Point(connection)) == 0
