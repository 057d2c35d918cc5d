"""The International Fire Code, figure D103.1: a hammerhead spans 120 ft, and a single arm is 70 ft long."""

import numpy as np
import pytest
import shapely

from ladera.civil.roads.roads import Roads
from ladera.civil.roads.turning import with_turning_places
from ladera.errors import collect_warnings
from tests.civil.roads.scenes import line, places, racks_at, router_of

FOOT = 0.3048


def turned(road, router):
    """The arms and the rest, of a road that starts at a gate."""
    gate = np.array([shapely.get_point(road, 0)])
    roads = with_turning_places(Roads.of([road], ["spur"], 4.0), gate, router)
    return roads.other_than("spur"), roads.other_than("turning")


def test_a_dead_end_on_open_ground_gets_one_arm_of_70_feet():
    turning, rest = turned(line((2, 50), (150, 50)), router_of())
    assert shapely.length(turning) == pytest.approx([70 * FOOT] * 2, abs=0.1)
    arm_x, arm_y = shapely.get_coordinates(turning[0]).T
    assert arm_x == pytest.approx([150 - 70 * FOOT] * 2, abs=0.1)
    assert places(rest) == [[2, 50], [128.6, 50]]
    assert arm_y[0] == 50


def test_a_strip_too_narrow_for_that_gets_a_hammerhead_of_120_feet():
    turning, rest = turned(line((2, 50), (150, 50)), router_of(parcel=shapely.box(0, 29, 200, 71)))
    assert shapely.MultiLineString(list(turning)).bounds == pytest.approx(
        (150, 50 - 60 * FOOT, 150, 50 + 60 * FOOT), abs=0.05
    )
    assert places(rest) == [[2, 50], [150, 50]]


def test_an_arm_is_square_to_a_slanting_road():
    turning, _ = turned(line((20, 10), (120, 85)), router_of())
    assert np.diff(shapely.get_coordinates(turning[0]), axis=0) @ [4, 3] == pytest.approx([0], abs=1e-6)


def test_an_arm_finds_the_aisle_between_rows():
    racks = racks_at(*[(x, y) for x in range(20, 90, 16) for y in np.arange(20, 95, 9)])
    turning, _ = turned(line((52, 2), (52, 90)), router_of(racks))
    assert shapely.distance(racks.outlines, turning[0]).min() >= 2


def test_on_a_side_slope_that_is_too_steep_for_a_square_arm_the_arm_slants():
    hillside = router_of(height=lambda x, y: np.tan(np.radians(9)) * y)
    turning, _ = turned(line((2, 50), (150, 50)), hillside)
    (east, north), *_ = np.abs(np.diff(shapely.get_coordinates(turning[0]), axis=0))
    assert np.degrees(np.arctan2(north, east)) == pytest.approx(60)


def test_no_arm_lies_in_an_easement():
    easement = shapely.box(0, 55, 200, 100)
    turning, _ = turned(line((2, 50), (150, 50)), router_of(easements=easement))
    assert len(turning) and not shapely.intersects(easement, turning).any()


def test_a_lorry_may_reverse_45_metres():
    assert not len(turned(line((2, 50), (46, 50)), router_of())[0])
    assert len(turned(line((2, 50), (48, 50)), router_of())[0])


def test_a_dead_end_with_no_room_is_warned_of():
    with collect_warnings() as warnings:
        turning, _ = turned(line((2, 50), (150, 50)), router_of(parcel=shapely.box(0, 40, 200, 60)))
    assert not len(turning)
    assert "must reverse out of 1 of the dead ends" in warnings[0]
