import numpy as np
import pytest
import shapely

from ladera.civil.roads.curves import curvature, drivable
from ladera.civil.roads.roads import Roads
from tests.civil.roads.scenes import line, racks_at, router_of

WEST = np.array([[10.0, 50.0]])
EAST = np.array([[190.0, 50.0]])


def test_on_open_ground_a_road_runs_straight_between_the_nearest_ends():
    road = router_of().route(np.array([[5.0, 5.0], *WEST]), np.array([[195.0, 95.0], *EAST]))
    assert road.equals_exact(line(*WEST, *EAST), 1e-9)


def test_a_road_goes_round_a_pond_but_crosses_a_stream():
    pond = shapely.Point(100, 50).buffer(15)
    round_it = router_of(avoided=pond).route(WEST, EAST)
    assert round_it.intersection(pond).length < 8
    assert round_it.length < 195
    assert router_of(avoided=shapely.box(95, 0, 105, 100)).route(WEST, EAST).length == pytest.approx(180)


@pytest.mark.parametrize(("kwp_per_km", "goes_round"), [(100, True), (10_000, False)])
def test_a_road_goes_round_racks_only_if_they_cost_more_than_the_way_round(kwp_per_km, goes_round):
    racks = racks_at(*[(100, y) for y in range(22, 80, 4)])
    road = router_of(racks, kwp_per_km=kwp_per_km).route(WEST, EAST)
    assert shapely.intersects(racks.outlines, road).any() != goes_round


def test_a_road_keeps_its_verge_clear_of_dear_racks():
    racks = racks_at(*[(100, y) for y in range(22, 80, 4)])
    road = router_of(racks, kwp_per_km=20, verge_m=4).route(WEST, EAST)
    assert 3.5 < shapely.distance(racks.outlines, road).min() < 9


def test_a_road_finds_the_pass_through_a_ridge():
    router = router_of(height=lambda x, y: 4 * np.exp(-(((x - 100) / 12) ** 2)) * np.clip((70 - y) / 10, 0, 1))
    road = router.route(WEST, EAST)
    assert Roads.of([road], ["spur"], 4.0).grades(router.costs.ground, 8)[0] < 8
    assert road.length < 200


def test_there_is_no_road_over_a_steep_ridge_unless_the_user_allows_it():
    def ridge(x, y):
        return 8 * np.exp(-(((x - 100) / 6) ** 2))

    assert router_of(height=ridge).route(WEST, EAST) is None
    assert router_of(height=ridge, keep_steep=True).route(WEST, EAST) is not None


def test_a_road_crosses_an_easement_nearly_square_to_it():
    easement = line((50, 0), (150, 100)).buffer(8)
    road = router_of(avoided=easement, easements=easement).route(WEST, EAST)
    assert road.intersection(easement).length < 16 / np.cos(np.radians(25))


def test_there_is_no_road_through_a_wall_or_over_the_greatest_cost():
    assert router_of(closed=shapely.box(95, 0, 105, 100)).route(WEST, EAST) is None
    assert router_of().route(WEST, EAST, most_cost=170) is None
    assert router_of().route(WEST, EAST, most_cost=190) is not None


def test_a_road_round_an_exclusion_keeps_its_whole_width_off_it():
    wall = shapely.box(95, 0, 105, 80)
    road = router_of(closed=wall).route(WEST, EAST)
    assert 1.95 < road.distance(wall) < 5
    assert road.length < 205


def test_a_new_road_does_not_run_beside_an_old_one():
    old = np.column_stack([np.arange(40.0, 161), np.full(121, 50.0)])
    road = router_of().route(WEST, EAST, old)
    assert 2.5 < road.distance(shapely.Point(100, 50)) < 12


def test_the_curvature_of_an_arc_is_one_over_its_radius():
    angles = np.arange(60) * 0.5 / 25
    found = curvature(25 * np.column_stack([np.cos(angles), np.sin(angles)]), 0.5)
    assert found[8:-8] == pytest.approx(1 / 25)
    assert not found[:8].any()


def test_a_corner_is_cut_by_little_more_than_a_lorry_needs():
    corner = line((-60, 0), (0, 0), (0, 60))
    cut_m = drivable(corner, shapely.box(-99, -99, 99, 99)).distance(shapely.Point(0, 0))
    arc_of_10_m = 10 * (2**0.5 - 1)
    assert arc_of_10_m <= cut_m < 1.6 * arc_of_10_m


def test_a_corner_with_no_room_inside_swings_wide():
    passable = shapely.box(-99, -99, 99, 99).difference(shapely.box(-99, 3, -3, 99).buffer(2))
    road = drivable(line((-60, 0), (0, 0), (0, 60)), passable)
    points = shapely.get_coordinates(shapely.line_interpolate_point(road, np.arange(0, road.length)))
    assert passable.buffer(0.1).covers(road)
    assert curvature(points, 1.0).max() < 1 / 9.5
    assert road.length < 122
