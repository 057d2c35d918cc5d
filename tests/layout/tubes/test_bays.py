"""From the ground to profiles, and from pile tops to bays, for one tracker of 40 m on four piles."""

import numpy as np
import pytest

from ladera.layout.tubes.fit import _batches, _bays, _limits, _steps
from ladera.layout.tubes.profiles import Profiles
from ladera.layout.tubes.straight import StraightTubes
from ladera.structures.geometry import Axes
from tests.sites import area_of, plane, site_of

SETTINGS = {"tracker.max_bend": 1, "tracker.max_step_m": 0.3, "tracker.max_angle": 30}
DESIGN = area_of(site_of(plane()), SETTINGS, structure="tracker").design
SLOPE = np.tan(np.radians(6))


def on_a_slope(count=1):
    axes = Axes(
        np.tile([7.0, 20, 0], (count, 1)), np.tile([0.0, 1], (count, 1)), np.full(count, SLOPE), np.full(count, 40.0)
    )
    return axes, Profiles.along(axes, DESIGN.structure, site_of(plane(north=6)).ground, 10)


def test_piles_stand_half_a_span_in_and_the_floor_keeps_a_turned_module_clear():
    _, profiles = on_a_slope()
    in_plan = np.cos(np.radians(6))
    assert profiles.pile_place == pytest.approx(in_plan * np.array([-15, -5, 5, 15]))
    assert profiles.pile_ground == pytest.approx(200 + SLOPE * (20 + profiles.pile_place))
    assert profiles.node_place == pytest.approx(in_plan * np.arange(-20, 21, 5))
    ground = 200 + SLOPE * (20 + profiles.node_place)
    assert profiles.node_floor - ground == pytest.approx(0.5 + DESIGN.structure.width / 4 / in_plan, abs=1e-3)


def test_bays_keep_their_true_lengths_and_rest_on_the_pile_tops():
    axes, profiles = on_a_slope()
    tops = profiles.pile_ground + np.array([1.5, 1.4, 1.4, 1.6])
    bays = _bays(axes, profiles, tops, 2.0)
    lines = Axes.of(bays.corners)
    assert lines.lengths == pytest.approx([15, 10, 15])
    assert bays.corners[:-1, 1] == pytest.approx(bays.corners[1:, 0])
    ends = np.vstack([bays.corners[:, 0], bays.corners[-1:, 1]])
    assert np.interp(20 + profiles.pile_place, ends[:, 1], ends[:, 2]) == pytest.approx(tops, abs=0.003)
    assert ends[[0, -1], 1].mean() == pytest.approx(20)


def test_a_step_is_from_the_end_of_one_tube_to_the_start_of_the_next():
    _, profiles = on_a_slope(2)
    half_m = 20 * np.cos(np.radians(6))
    tubes = StraightTubes(np.array([5.0, 8]), np.array([0.1, 0.02]), None)
    assert _steps(tubes, profiles, np.array([[0, 1]])) == pytest.approx([5 + 0.1 * half_m - (8 - 0.02 * half_m)])


def test_the_limits_are_the_settings_less_a_margin():
    limits = _limits(DESIGN, graded=True)
    assert (limits.slope, limits.bend, limits.total_bend) == pytest.approx((0.1763, 0.0173, 0.1396), abs=1e-4)
    assert (limits.step_m, limits.depth_m) == pytest.approx((0.29, 1))


def test_a_chain_with_an_unsolved_tracker_is_solved_whole():
    (batch,) = _batches(np.array([0, 0, 1, 2, 2]), np.array([0, 0, 0, 1, 0], bool))
    assert batch.tolist() == [False, False, False, True, True]
