import numpy as np
import pytest
import shapely

from ladera.config import Config
from ladera.terrain.land import Land
from tests.sites import plane, site_of

PARCEL = shapely.box(0, 0, 200, 100)
PIPELINE = shapely.box(120, -50, 130, 150)


def land_of(settings=(), parcel=PARCEL, **parts):
    return Land.of(site_of(plane(), parcel, **parts), Config().updated(dict(settings)))


@pytest.mark.parametrize(
    ("settings", "margin_m", "road_m"),
    [
        ({}, 5.8, 2.25),
        ({"roads.verge_m": 0}, 5, 2.5),
        ({"layout.setback_m": 20}, 20, 16.45),
        ({"roads.width_m": 0}, 5, 3.45),
    ],
)
def test_the_margin_holds_the_perimeter_road_and_its_verge(settings, margin_m, road_m):
    land = land_of(settings)
    assert (land.margin_m, land.perimeter_road_m) == pytest.approx((margin_m, road_m))


def test_an_exclusion_across_the_site_makes_two_fields_each_with_its_own_fence():
    larger, smaller = land_of(exclusions=PIPELINE).fields
    assert larger.fenced.bounds == pytest.approx((0.2, 0.2, 119.8, 99.8))
    assert larger.allowed.bounds == pytest.approx((5.8, 5.8, 119, 94.2), abs=0.01)
    assert smaller.allowed.bounds == pytest.approx((131, 5.8, 194.2, 94.2), abs=0.01)
    assert smaller.frontage.length == pytest.approx(2 * 69.6 + 99.6, abs=0.05)


def test_an_easement_keeps_tables_off_but_leaves_one_field():
    land = land_of(easements=PIPELINE)
    (field,) = land.fields
    assert field.allowed.area == pytest.approx((188.4 - 10) * 88.4)
    assert land.avoided.covers(PIPELINE)


def test_a_pond_in_the_middle_is_within_the_fence_but_a_hole_in_the_parcel_is_not():
    hole = shapely.box(20, 20, 40, 40)
    (field,) = land_of(parcel=PARCEL.difference(hole), exclusions=shapely.box(100, 40, 120, 60)).fields
    assert field.fenced.area == pytest.approx(199.6 * 99.6 - 20.4**2, abs=0.5)
    assert field.frontage.length == pytest.approx(598.4)


def test_ground_inside_a_moat_is_a_field_with_no_frontage():
    land = land_of(exclusions=shapely.box(60, 30, 140, 70).exterior.buffer(3))
    assert [field.frontage.is_empty for field in land.fields] == [False, True]
    assert land.field_at(np.array([[100.0, 50], [20, 50], [100, -9]])).tolist() == [1, 0, 0]
