import dataclasses

import numpy as np
import pytest

from ladera.civil.benches import road_benches
from ladera.civil.earthworks import Earthworks
from ladera.civil.shaping import BENCH, BOUND, lay_benches, meet_bounds, with_side_slopes
from ladera.terrain.ground import Ground
from ladera.terrain.lattice import Lattice

# Cells of 2 m, with the first centred on the origin.
LATTICE = Lattice(Ground.on_grid(np.full((9, 9), 5.0), lambda x, y: (x / 2, y / 2), (0, 0, 16, 16)), 0, 0, 2, 2)


def test_a_bench_ramps_from_one_end_to_the_other_and_is_level_across():
    change, is_bench = lay_benches(np.array([(2, 3, 1.0, 6, 3, 0.0, 1.5)], BENCH), (7, 9))
    expected = np.zeros((7, 9))
    expected[2:5, 2:7] = [1, 0.75, 0.5, 0.25, 0]
    assert change == pytest.approx(expected)
    assert is_bench.sum() == 15


def test_a_slanting_bench_reaches_square_to_itself():
    change, is_bench = lay_benches(np.array([(2, 2, 0.0, 6, 6, 0.8, 1.0)], BENCH), (9, 9))
    assert np.diagonal(change)[2:7] == pytest.approx([0, 0.2, 0.4, 0.6, 0.8])
    assert change[3, 4] == change[4, 3] == pytest.approx(0.3)
    assert is_bench.sum() == 5 + 2 * 4


def test_where_benches_overlap_the_nearer_counts_for_more():
    change, _ = lay_benches(np.array([(0, 1, 1.0, 4, 1, 1.0, 3), (0, 4, -1.0, 4, 4, -1.0, 3)], BENCH), (6, 5))
    assert change[:, 2] == pytest.approx([1, 1, 1 / 3, -1 / 3, -1, -1])


def test_a_road_is_benched_over_its_width_and_shoulders():
    (bench,) = road_benches(np.array([[2.0, 8, 0.4], [10, 8, -0.2]]), 5, LATTICE).tolist()
    assert bench == pytest.approx((1, 4, 0.4, 5, 4, -0.2, 1.5))


@pytest.mark.parametrize("sign", [1, -1])
def test_fill_and_cut_run_out_at_the_side_slope_in_every_direction(sign):
    change = np.zeros((11, 11))
    change[5, 5] = sign
    sloped = sign * with_side_slopes(change, 0.3)
    assert sloped[5, 1:10] == pytest.approx([0, 0.1, 0.4, 0.7, 1, 0.7, 0.4, 0.1, 0])
    assert sloped[3, 3] == pytest.approx(1 - 0.3 * 8**0.5, abs=1e-4)
    assert sloped == pytest.approx(sloped.T)
    assert sloped == pytest.approx(sloped[::-1])


def test_a_bound_between_cells_is_met_by_the_least_change_to_them():
    change = np.zeros((3, 4))
    meet_bounds(change, np.ones((3, 4), bool), np.array([(1.25, 1, 0.5, 0.5), (0, 0, -np.inf, 1)], BOUND))
    assert change[1] == pytest.approx([0, 0.6, 0.2, 0])
    assert not change[[0, 2]].any()


@pytest.mark.parametrize(("column", "second_cell"), [(0.25, -0.4), (0.1, 0)])
def test_a_fixed_cell_stays_and_its_neighbour_does_the_work_unless_that_takes_a_spike(column, second_cell):
    change = np.zeros((2, 2))
    meet_bounds(change, np.array([[False, True]] * 2), np.array([(column, 0, -np.inf, -0.1)], BOUND))
    assert change[0] == pytest.approx([0, second_cell])


def test_volumes_are_depths_times_the_area_of_a_cell():
    change = np.zeros((9, 9))
    change[2, 3:6] = 0.5, -0.25, 0.001
    change[4, 4] = -0.01
    earthworks = Earthworks.of(LATTICE, change)
    assert earthworks.volumes_m3 == pytest.approx((1.04, 2))
    assert earthworks.disturbed_m2 == 12
    assert earthworks.finished.height(7, 4) == pytest.approx(5.125)
    centres, fill_m3 = earthworks.moved()
    assert centres == pytest.approx(np.array([[6, 4], [8, 4], [8, 8]]), abs=1e-6)
    assert fill_m3 == pytest.approx([2, -1, -0.04])


def test_side_slopes_leave_the_rim_of_the_grid_alone():
    sloped = with_side_slopes(np.pad([[1.0]], 1), 0.1)
    assert sloped.tolist() == [[0, 0, 0], [0, 1, 0], [0, 0, 0]]


def test_the_disturbed_area_is_that_of_its_cells():
    coarse = dataclasses.replace(LATTICE, cell_m=3)
    assert Earthworks.of(coarse, np.eye(9)).disturbed_m2 == 81
