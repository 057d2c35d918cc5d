import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ladera.errors import NoResultError, collect_warnings
from ladera.layout.repair.repair import repair
from ladera.layout.seating import seat
from ladera.terrain.obstacles import Obstacles
from tests.sites import BARE, area_of, layout_of, plane, site_of


def outlines(layout):
    return shapely.polygons(layout.tables.corners[..., :2])


def test_half_tables_end_rows_and_add_capacity():
    site = site_of(plane(), shapely.Point(0, 0).buffer(90))
    tables = layout_of(site, BARE | {"table.half_tables": True}, spacing="uniform").tables
    assert tables.modules.sum() > layout_of(site, spacing="uniform").tables.modules.sum()
    inner = (tables.row == np.roll(tables.row, 1)) & (tables.row == np.roll(tables.row, -1))
    assert set(tables.modules[inner]) == {28}
    assert set(tables.modules[~inner]) == {14, 28}


def test_a_target_beyond_the_site_is_warned_of():
    with collect_warnings() as warnings:
        layout_of(site_of(plane()), target_kwp=1e6, spacing="block")
    assert "less than the target" in warnings[0]


def test_a_hedge_keeps_tables_out_of_its_shadow_and_no_farther():
    hedge = Obstacles(np.array([shapely.box(-120, -70, 120, -69)]), np.array([8.0]))
    site = site_of(plane(), obstacles=hedge)
    layout = layout_of(site)
    shadow = 8 * 2.42  # at 9:00 on the solstice, at this latitude
    assert shadow - 2.1 < layout.tables.corners[..., 1].min() + 69 < shadow + 4
    assert layout.dropped == 0
    assert (layout_of(site, spacing="flat").shade.by_obstacles > 0.005).any()


@pytest.mark.parametrize(
    ("key", "refused", "allowed"),
    [
        ("max_slope_ew", plane(6, 0), plane(0, 6)),
        ("max_slope_ns", plane(0, 6), plane(6, 0)),
        ("max_slope_poleward", plane(0, -6), plane(0, 6)),
    ],
)
def test_a_slope_limit_holds_in_its_own_direction_only(key, refused, allowed):
    settings = BARE | {f"terrain.{key}": 5}
    assert len(layout_of(site_of(allowed), settings, azimuth=195, spacing="block").tables) > 50
    with pytest.raises(NoResultError):
        layout_of(site_of(refused), settings, azimuth=195, spacing="block")


def test_tables_keep_off_a_ditch_and_off_missing_data():
    def ground(x, y):
        return np.where(np.hypot(x + 40, y) < 9, np.nan, 200 - 1.5 * (abs(x - 30) < 1.5))

    layout = layout_of(site_of(ground, step_m=1))
    assert not shapely.intersects(
        outlines(layout), shapely.Point(-40, 0).buffer(8.5) | shapely.box(29, -99, 31, 99)
    ).any()


def test_repair_lifts_a_table_before_it_drops_one():
    area = area_of(site_of(plane()))
    for short, left, moved in ((0.3, 2, 1), (2.5, 1, 0)):
        seats = seat(area, 0, [0, area.design.flat_pitch - short])
        repaired, count = repair(area, area.allowed, seats[:0], seats)
        assert (len(repaired), count) == (left, moved)


def test_the_pole_is_to_the_south_in_the_southern_hemisphere():
    settings = BARE | {"terrain.max_slope_poleward": 5}
    assert len(layout_of(site_of(plane(0, -6), latitude=-30), settings, spacing="block").tables) > 50
    with pytest.raises(NoResultError):
        layout_of(site_of(plane(0, 6), latitude=-30), settings, spacing="block")


@given(st.floats(-7, 7), st.floats(-1.4, 1.4))
def test_a_table_is_seated_clear_of_a_peak_in_one_cell(u, v):
    site = site_of(lambda x, y: 200 + 0.9 * (np.hypot(x, y) < 0.1), shapely.box(-20, -20, 20, 20), step_m=1)
    area = area_of(site, tilt=0, gcr=0.5)
    seats = seat(area, u, v)
    assert seats.z - u * seats.along == pytest.approx(200.9 + 0.5, abs=1e-6)
