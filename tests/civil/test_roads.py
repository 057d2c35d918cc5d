import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ladera.civil.roads.curves import drivable
from tests.sites import hills, layout_of, plane, site_of

LARGE = shapely.box(-170, -150, 170, 150)
NEAR_ROADS = {"roads.max_distance_m": 50}
QUICK = {"spacing": "flat", "tilt": 25}


def outlines(layout):
    return shapely.polygons(layout.tables.corners[..., :2])


def assert_served(layout, distance, pieces=1):
    works = layout.works
    roads = shapely.union_all(works.roads.lines)
    assert shapely.distance(shapely.points(layout.tables.centres[:, :2]), roads).max() <= distance + 1e-6
    assert shapely.distance(outlines(layout), roads).min() >= works.roads.width_m / 2 + 1.5
    networks = shapely.get_parts(roads.buffer(0.1))
    assert len(networks) == pieces
    assert shapely.intersects(networks, shapely.multipoints(works.gates)).all()
    assert shapely.distance(works.gates, shapely.multilinestrings(works.fence)).max() < 1e-6


def least_radius(line):
    """Of the circles through points 4 m apart along it."""
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, np.arange(0, line.length, 1.0))) @ [1, 1j]
    a, b, c = points[:-8], points[4:-4], points[8:]
    twice_area = np.abs(((b - a) * np.conj(c - a)).imag)
    return (np.abs((b - a) * (c - b) * (c - a)) / (2 * twice_area + 1e-9)).min(initial=np.inf)


@pytest.mark.parametrize("spacing", ["adaptive", "flat"])
def test_roads_reach_every_table_from_a_gate_by_corners_that_a_lorry_can_take(spacing):
    layout = layout_of(site_of(hills(), LARGE), NEAR_ROADS, spacing=spacing, tilt=25)
    assert {"perimeter", "lane", "access"} <= set(layout.works.roads.kinds)
    assert_served(layout, 50)
    assert min(map(least_radius, layout.works.roads.lines)) > 9.5


@given(st.floats(20, 135), st.floats(0, 360))
def test_any_corner_is_rounded_between_its_ends(turn, heading):
    first, second = 90 * np.exp(1j * np.radians([heading, heading + turn]))
    corner = shapely.LineString([(each.real, each.imag) for each in (-first, 0j, second)])
    line = drivable(corner, shapely.box(-200, -200, 200, 200))
    assert least_radius(line) > 9.5
    assert line.boundary.equals_exact(corner.boundary, 1e-6)


def test_roads_go_round_an_exclusion_that_cuts_the_lanes():
    moat = shapely.box(-100, -90, 100, 90).difference(shapely.box(-92, -82, 110, 82))
    layout = layout_of(site_of(plane(), LARGE, exclusions=moat), NEAR_ROADS, **QUICK)
    assert_served(layout, 50)
    assert layout.works.roads.surface.intersection(moat).area < 0.5
    assert not shapely.intersects(outlines(layout), moat).any()


def test_every_long_dead_end_has_a_place_to_turn():
    layout = layout_of(site_of(plane(), LARGE, exclusions=shapely.box(-175, -30, 120, 30)), NEAR_ROADS, **QUICK)
    roads = layout.works.roads
    turning = roads.lines[np.array(roads.kinds) == "turning"]
    assert len(turning)
    for line in roads.lines[shapely.length(roads.lines) > 45]:
        for tip in shapely.get_parts(line.boundary):
            assert shapely.dwithin([*roads.lines, *layout.works.gates], tip, 0.1).sum() > 1


def test_each_piece_of_a_parcel_gets_a_fence_and_a_gate():
    parcel = shapely.union_all([shapely.box(-150, -50, -20, 50), shapely.box(20, -50, 150, 50)])
    layout = layout_of(site_of(plane(), parcel), {}, **QUICK)
    assert_served(layout, 100, pieces=2)
    assert shapely.length(layout.works.fence) == pytest.approx([460, 460], rel=0.005)


def test_a_given_gate_is_at_the_nearest_point_of_the_fence():
    site = site_of(plane(), LARGE)
    place = [site.frame.latitude + 160 / 110_950, site.frame.longitude]
    layout = layout_of(site, {"roads.gates": place}, **QUICK)
    assert shapely.get_coordinates(layout.works.gates) == pytest.approx(np.array([[0, 149.8]]), abs=0.01)
    assert_served(layout, 100)


def test_steep_road_is_measured():
    site = site_of(plane(0, 10))
    roads = layout_of(site, {"roads.max_slope": 20}, **QUICK).works.roads
    steepest, steep_m = roads.grades(site.ground, 8)
    steps = np.diff(shapely.get_coordinates(shapely.segmentize(max(roads.lines, key=shapely.length), 1)), axis=0)
    lengths = np.hypot(*steps.T)
    too_steep = np.tan(np.radians(10)) * np.abs(steps[:, 1]) / lengths > np.tan(np.radians(8))
    assert steepest.max() == pytest.approx(10, abs=0.01)
    assert steep_m.max() == pytest.approx(lengths[too_steep].sum(), abs=5)


def test_roads_keep_off_a_steep_knoll():
    site = site_of(lambda x, y: 200 + 5 * np.exp(-((x / 20) ** 2) - ((y - 150) / 20) ** 2), LARGE)
    heedless, careful = (layout_of(site, NEAR_ROADS | {"roads.max_slope": limit}, **QUICK) for limit in (45, 8))
    assert heedless.works.roads.grades(site.ground, 8)[1].sum() > 25
    assert careful.works.roads.grades(site.ground, 8)[1].sum() == 0
    assert_served(careful, 50)


def test_a_bank_that_cannot_be_avoided_is_graded():
    site = site_of(lambda x, y: 200 + 1.1 * np.tanh(x / 4), shapely.box(-150, -30, 150, 30), step_m=1)
    layout = layout_of(site, {"roads.max_distance_m": 60, "roads.kwp_per_km": 1}, grade=True, **QUICK)
    assert layout.works.roads.grades(site.ground, 8)[1].sum() > 5
    assert layout.works.roads.grades(layout.scene.ground, 8)[1].sum() == 0


def test_a_target_keeps_a_compact_part_on_the_sunny_side():
    site = site_of(lambda x, y: 200 - 0.1 * np.hypot(y, 10), LARGE)
    layout = layout_of(site, {}, target_kwp=1500)
    assert 1500 <= layout.tables.modules.sum() * 0.58 < 1500 + 4 * 16.24
    assert layout.tables.centres[:, 1].max() < 10
    assert np.ptp(layout.tables.centres[:, :2], axis=0).max() < 130
    assert_served(layout, 100)
    assert shapely.length(layout.works.roads.lines).sum() < 600
