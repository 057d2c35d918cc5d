import dataclasses
import shutil

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from benchmarks.watercourses import agreement
from ladera.api.demo import SAMPLE
from ladera.errors import collect_warnings
from ladera.terrain.drainage import find_drainage
from ladera.terrain.flow import OUT, accumulated, flow_over
from ladera.terrain.ground import Ground
from tests.sites import SQUARE, layout_of, site_of


def valley(x, y):
    """It drains south along x = 1, from a ridge at y = 400, between ridges 400 m apart."""
    return 200 - 0.02 * np.abs(y - 400) - 0.08 * np.abs(np.abs(x - 1) - 200)


def with_far_ground(height):
    return site_of(height, far_ground=Ground.from_function(height, (-900, -900, 900, 900), 8))


@given(arrays(float, (7, 9), elements=st.sampled_from([0.0, 1.0, 2.0, 3.5, np.nan])))
def test_all_water_leaves_by_an_edge(z):
    flow, at_edge = flow_over(z, (2.0, 3.0))
    known = np.isfinite(z).ravel()
    outlets = known & (flow.receiver == OUT)
    assert at_edge[outlets].all()
    assert accumulated(flow, known)[outlets].sum() == known.sum()
    assert (flow.water_level[known] >= z.ravel()[known]).all()


def test_a_watercourse_counts_the_land_upstream_of_the_parcel():
    with collect_warnings() as warnings:
        found = find_drainage(with_far_ground(valley), 10, 0)
    assert np.abs(shapely.get_coordinates(found.lines)[:, 0]).max() <= 4
    assert shapely.length(shapely.intersection(found.lines, SQUARE)).sum() == pytest.approx(140, abs=1)
    assert found.catchment_ha.max() == pytest.approx(400 * 490 / 1e4, rel=0.07)
    assert not warnings


def test_a_catchment_that_the_dem_cuts_off_is_warned_of():
    with collect_warnings() as warnings:
        find_drainage(site_of(valley), 10, 0)
    assert "beyond the DEM" in warnings[0]


def test_water_does_not_vanish_into_a_void():
    holed = site_of(lambda x, y: np.where(np.hypot(x, y - 40) < 6, np.nan, valley(x, y)))
    whole, found = (find_drainage(site, 3, 0) for site in (site_of(valley), holed))
    assert found.catchment_ha.max() == pytest.approx(whole.catchment_ha.max(), rel=0.02)


def test_a_hollow_has_its_depth_and_its_shore():
    found = find_drainage(site_of(lambda x, y: 200 + np.minimum(np.hypot(x, y) / 20, 1), step_m=1), 100, 0)
    assert found.depth_m == pytest.approx([1], abs=0.01)
    assert shapely.area(found.hollows) == pytest.approx([np.pi * 18**2], rel=0.03)


def test_tables_keep_their_distance_only_when_asked():
    site = with_far_ground(valley)
    water = shapely.union_all(find_drainage(site, 10, 10).lines)
    heedless, clear = (layout_of(site, spacing="flat", drainage=metres).tables.corners for metres in (None, 10))
    assert shapely.distance(shapely.polygons(heedless), water).min() == 0
    assert 10 - 0.05 <= shapely.distance(shapely.polygons(clear), water).min() < 12


@pytest.mark.skipif(not shutil.which("grass"), reason="needs GRASS")
def test_the_paths_agree_with_grass():
    assert min(agreement(str(SAMPLE / "dem.tif"), str(SAMPLE / "parcel.geojson"))[1:]) > 0.9


def test_water_takes_the_steepest_way_on_cells_that_are_not_square():
    z = np.full((3, 3), 9.0)
    z[1, 1] = 5
    z[2, 1] = 3  # 2 m down, in the next row
    z[1, 2] = 4  # 1 m down, in the next column
    assert flow_over(z, (1.0, 1.0))[0].receiver[4] == 7
    assert flow_over(z, (3.0, 1.0))[0].receiver[4] == 5


@pytest.mark.parametrize(("column_m", "row_m", "side_slope"), [(2, 6, 0.03), (6, 2, 0.08)])
def test_a_catchment_has_its_true_area_and_course_on_cells_that_are_not_square(column_m, row_m, side_slope):
    x, y = np.meshgrid(np.arange(-120, 121, column_m), np.arange(-120, 121, row_m))
    z = side_slope * np.abs(x) + 0.01 * y  # water runs straight to the middle, and then south
    ground = Ground.on_grid(z, lambda x, y: ((x + 120) / column_m, (y + 120) / row_m), (-120, -120, 120, 120))
    site = dataclasses.replace(site_of(valley), ground=ground)
    found = find_drainage(site, 1.5, 0)
    (line,) = found.lines
    assert line.bounds == pytest.approx((0, -90, 0, 120 - 15_000 / 240), abs=8)
    assert found.catchment_ha == pytest.approx([240 * 210 / 1e4], rel=0.06)
