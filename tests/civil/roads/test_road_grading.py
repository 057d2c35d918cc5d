import numpy as np
import pytest

from ladera.civil.roads.grading import road_profiles
from ladera.civil.roads.roads import Roads
from tests.civil.roads.scenes import ground_of, line

ROAD = Roads.of([line((0, 50), (200 - 1e-6, 50))], ["lane"], 4.0)  # its samples fall every 2 m


def bank(height_m, at=100):
    """It rises over 2 m."""
    return ground_of(lambda x, y: height_m * np.clip((x - at) / 2, 0, 1))


@pytest.mark.parametrize("height_m", [3, -3])
def test_a_bank_is_eased_by_as_much_cut_as_fill(height_m):
    (profile,) = road_profiles(ROAD, bank(height_m), 8, 2.0)
    x, y, change_m = profile.T
    finished_m = bank(height_m).height(x, y) + change_m
    assert np.degrees(np.arctan(np.abs(np.diff(finished_m) / np.diff(x)))).max() <= 8
    assert change_m.sum() == pytest.approx(0, abs=1e-4)
    assert np.abs(change_m).max() == pytest.approx((3 - 2 * np.tan(np.radians(8))) / 2, abs=0.01)
    assert change_m[[0, -1]] == pytest.approx(0)
    assert np.count_nonzero(np.abs(change_m) > 1e-3) * 2 == pytest.approx(2 * 3 / np.tan(np.radians(8)), abs=3)


def test_a_cut_past_the_depth_limit_is_not_made():
    assert len(road_profiles(ROAD, bank(3), 8, 1.4)) == 1
    assert road_profiles(ROAD, bank(3), 8, 1.3) == []


def test_earthworks_that_would_run_into_a_junction_are_not_made():
    assert road_profiles(ROAD, bank(3, at=16), 8, 2.0) == []
    assert len(road_profiles(ROAD, bank(3, at=30), 8, 2.0)) == 1


def test_a_bump_within_the_limit_is_left():
    assert road_profiles(ROAD, bank(1.3), 8, 2.0) == []
