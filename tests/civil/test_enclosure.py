import pytest
import shapely

from ladera.civil.enclosure import enclose
from tests.civil.roads.scenes import PARCEL, racks_at

RACK = racks_at((100, 50))


@pytest.mark.parametrize(("setback_m", "fence_m", "road_m"), [(10, 0.2, 7.5), (3, 0.2, 2), (0.2, 0.1, 2)])
def test_the_fence_is_just_inside_the_boundary_and_the_road_beside_the_tables(setback_m, fence_m, road_m):
    fence, road = enclose(PARCEL, RACK, setback_m, 4, tightly=False)
    assert fence[0].bounds == pytest.approx((fence_m, fence_m, 200 - fence_m, 100 - fence_m))
    assert road[0].bounds == pytest.approx((road_m, road_m, 200 - road_m, 100 - road_m))


def test_part_of_a_site_is_fenced_around_its_racks():
    fence, road = enclose(PARCEL, RACK, 5, 4, tightly=True)
    assert road[0].bounds == pytest.approx((86.5, 42.5, 113.5, 57.5))
    assert fence[0].bounds == pytest.approx((84, 40, 116, 60))


def test_an_empty_piece_has_no_fence_and_a_hole_has_no_gate():
    parcel = PARCEL.difference(shapely.box(20, 20, 40, 40)).union(shapely.box(300, 0, 400, 100))
    enclosure = enclose(parcel, RACK, 5, 4, tightly=False)
    assert shapely.length(enclosure.fence) == pytest.approx([598.4, 81.6], abs=0.2)
    assert enclosure.outer_fence.length == pytest.approx(598.4)
