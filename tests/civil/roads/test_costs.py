import numpy as np
import pytest
import shapely

from ladera.civil.roads.grades import grades_at
from ladera.civil.roads.roads import Roads
from tests.civil.roads.scenes import costs_of, ground_of, line, places, racks_at, router_of

ACROSS = line((0, 50), (200 - 1e-6, 50))  # so that its samples fall every 2 m


def test_a_grade_is_the_rise_over_ten_metres():
    along_m = np.arange(0.0, 41, 2)
    points = np.column_stack([along_m, np.full(len(along_m), 50)])
    step = ground_of(lambda x, y: np.clip(x - 19, 0, 2) / 2)  # 1 m up, from x = 19 to 21
    grades = grades_at(step, along_m, points)
    assert grades[along_m == 20] == pytest.approx(5.71, abs=0.01)
    assert grades[np.abs(along_m - 20) > 7] == pytest.approx(0)
    slope = ground_of(lambda x, y: -0.1 * x)
    assert grades_at(slope, along_m, points) == pytest.approx(5.71, abs=0.01)


def test_a_level_dry_road_costs_its_length():
    assert router_of().cost(ACROSS) == pytest.approx(200)


def test_ten_metres_of_water_cost_120_metres_of_road():
    assert router_of(avoided=shapely.box(95, 0, 105, 100)).cost(ACROSS) == pytest.approx(200 + 120, abs=3)


def test_a_road_over_the_slope_limit_cannot_be_built_unless_the_user_allows_it():
    assert router_of(height=lambda x, y: 0.15 * x).cost(ACROSS) == np.inf
    assert router_of(height=lambda x, y: 0.15 * x, keep_steep=True).cost(ACROSS) == pytest.approx(200 + 30 * 200)
    assert router_of(height=lambda x, y: 0.13 * x).cost(ACROSS) == pytest.approx(200)


@pytest.mark.parametrize(("depth_m", "too_steep"), [(0, True), (0.8, True), (0.9, False)])
def test_a_bank_is_too_steep_unless_it_can_be_graded_within_the_depth(depth_m, too_steep):
    costs = costs_of(lambda x, y: np.clip(x - 100, 0, 2), grading_depth_m=depth_m)  # it needs 0.86 m of cut and fill
    points = costs.too_steep(ACROSS)
    assert (len(points) > 0) == too_steep
    assert np.abs(points[:, 0] - 101).max(initial=0) < 6


@pytest.mark.parametrize(("verge_m", "lost"), [(0, 2), (1.5, 3)])
def test_a_road_pays_for_the_racks_on_its_width_and_its_verges(verge_m, lost):
    half_racks = racks_at((20, 50), (60, 53.9), (100, 55.4), (150, 55.6), size=0.5)
    assert router_of(half_racks, verge_m=verge_m).cost(ACROSS) == pytest.approx(200 + lost * 25)


def test_a_centre_line_keeps_half_a_width_from_the_boundary_and_from_exclusions():
    passable = costs_of(closed=shapely.box(50, -10, 60, 110), width_m=6).passable
    bounds = sorted(shapely.bounds(passable.geoms).tolist())
    assert np.ravel(bounds) == pytest.approx([3, 3, 47, 97, 63, 3, 197, 97], abs=0.02)


@pytest.mark.parametrize(
    ("ground", "metres"),
    [
        ({}, 96),
        ({"avoided": shapely.box(0, 44, 200, 54)}, 96 + 120),
        ({"avoided": shapely.box(0, 20, 200, 80)}, 96 + 2 * 130),  # it would stop short, at two turning places
        ({"closed": shapely.box(0, 42, 200, 58)}, 76 + 2 * 130),
    ],
)
def test_a_lane_is_priced_in_racks(ground, metres):
    assert costs_of(**ground).lane_price(100) == pytest.approx(metres / 50, rel=0.025)  # it is sampled every 2 m


def test_a_junction_is_where_three_roads_meet_and_its_corners_are_flared():
    arms = [line((0, 0), end) for end in ((-50, 0), (50, 0), (0, 50))]
    roads = Roads.of(arms, ["lane"] * 3, 4.0)
    assert places(roads.junctions) == [[0, 0]]
    plain_m2 = shapely.union_all(shapely.buffer(arms, 2, quad_segs=3)).area
    assert roads.surface.area - plain_m2 == pytest.approx(2 * 6**2 * (1 - np.pi / 4), rel=0.07)
    assert not len(Roads.of(arms, ["lane", "lane", "access"], 4.0).junctions)
    short_of_it = [*arms[:2], line((0, 0.3), (0, 50))]
    assert not len(Roads.of(short_of_it, ["lane"] * 3, 4.0).junctions)


def test_the_metres_over_the_limit_are_counted():
    ramp = ground_of(lambda x, y: 0.2 * np.clip(x - 100, 0, None))
    steepest, too_steep_m = Roads.of([ACROSS], ["lane"], 4.0).grades(ramp, 5.7)
    assert steepest == pytest.approx([11.31], abs=0.01)
    assert too_steep_m == pytest.approx([100], abs=2.5)


def test_a_metre_in_an_easement_costs_33():
    easement = shapely.box(95, 0, 105, 100)
    assert router_of(avoided=easement, easements=easement).cost(ACROSS) == pytest.approx(190 + 10 * 33, rel=0.01)
