import numpy as np
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ladera.energy.optics import row_view
from ladera.shading.exposure import exposures, local_cover
from ladera.shading.projection import COLUMN_GROUPS, project
from ladera.shading.scene import normals_of
from ladera.shading.sun_grid import AZIMUTHS, SunGrid, direction
from tests.energy.rays import shaded_share
from tests.energy.scenes import WIDTH, rows, tables


def shade(quads, azimuth, elevation, count=None, bands=1, cell=1.0):
    count = count or len(quads)
    no_ground = np.full((count, COLUMN_GROUPS, 2), [0, -1e6], np.float32)
    shaded, lost = project(
        quads, azimuth, np.array([elevation], float), no_ground, np.full(count, bands), np.full(count, cell)
    )
    return shaded[0], lost[0]


@given(st.floats(130, 230), st.floats(6, 40), st.floats(0.3, 0.8))
def test_long_rows_match_pvlib(azimuth, elevation, gcr):
    expected = pvlib.shading.shaded_fraction1d(
        90 - elevation, azimuth, 90, 25, collector_width=WIDTH, pitch=WIDTH / gcr
    )
    assert shade(rows(3, 9, gcr, gap=0).corners, azimuth, elevation)[0][22] == pytest.approx(expected, abs=0.01)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.floats(0, 360), st.floats(3, 60))
def test_jumbled_tables_and_walls_match_rays(seed, azimuth, elevation):
    random, count = np.random.default_rng(seed), 30
    along = direction(random.uniform(0, 360, count), random.uniform(-10, 10, count))
    centres = random.uniform([-25, -25, 0], [25, 25, 6], (count, 3))
    corners = tables(centres, along, random.uniform(-40, 40, count), random.uniform(4, 16, (count, 1)))
    quads = np.concatenate([corners, [[[-30, -30, 0], [10, -28, 0], [10, -28, 9], [-30, -30, 7]]]])
    sun = direction(azimuth, elevation)
    facing = normals_of(corners) @ sun > 0.1
    error = (shade(quads, azimuth, elevation, count)[0] - shaded_share(quads, sun, count))[facing]
    assert np.abs(error).max() < 0.15  # one column in eight, and the rays' own noise
    assert abs(error.mean()) < 0.02


def test_a_cell_of_shade_costs_its_whole_band():
    shaded, lost = shade(rows(2, 5, 0.5, gap=0).corners, 180, 19, bands=4, cell=1 / 48)
    assert 0.03 < shaded[7] < 0.2
    assert lost[7] == pytest.approx(0.25)


@pytest.mark.parametrize(("tilt", "gcr"), [(10, 0.7), (25, 0.45), (40, 0.5)])
def test_sky_view_of_long_rows_matches_pvlib(tilt, gcr):
    scene = rows(9, 15, gcr, tilt, gap=0)
    count = len(scene.corners)
    grid, level = SunGrid.around(direction([180], [45])), np.zeros((len(AZIMUTHS), count))
    (seen,) = exposures([scene], grid, level, np.ones(count, int), np.ones(count))
    expected = pvlib.bifacial.utils.vf_row_sky_2d_integ(tilt, gcr)
    assert seen.sky_seen[0, count // 2] * (1 + np.cos(np.radians(tilt))) / 2 == pytest.approx(expected, abs=0.004)
    assert row_view(np.cos(np.radians(tilt)), gcr) == pytest.approx(expected)


def test_ground_cover_is_found_with_no_knowledge_of_rows():
    corners = rows(5, 3, 0.4, azimuth=215).corners
    order = np.random.default_rng(0).permutation(15)
    cover = local_cover(corners[order])[np.argsort(order)]
    assert cover[3:12] == pytest.approx(0.4)
    assert (cover[:3] < 0.25).all()


def test_the_grid_gives_back_the_suns():
    random = np.random.default_rng(0)
    suns = direction(random.uniform(0, 360, 500), random.uniform(1, 90, 500))
    grid = SunGrid.around(suns)
    assert np.abs(grid.weights @ grid.suns - suns).max() < 0.01
