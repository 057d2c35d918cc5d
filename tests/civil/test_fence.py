import numpy as np
import pytest
import shapely

from ladera.civil.fence import built_part, fence_around
from ladera.civil.roads.roads import Roads
from tests.civil.roads.scenes import PARCEL, line, racks_at

RACK = racks_at((40, 50)).outlines


def test_a_hole_in_the_parcel_is_fenced_too():
    assert sorted(shapely.length(fence_around(PARCEL.difference(shapely.box(20, 20, 40, 40))))) == [80, 600]


def test_part_of_a_field_is_fenced_with_its_road_as_far_as_the_gate():
    road = Roads.of([line((40, 40), (200, 40))], ["lane"], 4.0)
    fenced = built_part(PARCEL, RACK, road)
    assert fenced.bounds == pytest.approx((28, 36.7, 200, 56), abs=0.4)
    assert fenced.intersection(line((150, 0), (150, 100))).length == pytest.approx(6.6, abs=0.6)
    assert fenced.exterior.distance(shapely.Point(200, 40)) == 0


def test_a_part_that_the_boundary_would_split_gets_the_fence_of_the_whole_field():
    horseshoe = PARCEL.difference(shapely.box(90, 20, 110, 100))
    both_arms = np.array([*RACK, *racks_at((160, 50)).outlines])
    assert built_part(horseshoe, both_arms, Roads()).equals(horseshoe)
