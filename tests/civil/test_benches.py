"""Benches and bounds, for two tables of one row on a grid of 2 m."""

from types import SimpleNamespace

import numpy as np
import pytest

from ladera.civil.benches import row_benches
from ladera.civil.earthworks import Earthworks
from ladera.civil.grading import _bounds, _clearance_bounds, _sampled
from ladera.civil.piles import _earth_nearest_to
from ladera.structures.bays import Bays
from ladera.terrain.ground import Ground
from ladera.terrain.lattice import Lattice

GROUND = Ground.on_grid(np.full((30, 30), 5.0), lambda x, y: (x / 2, y / 2), (0, 0, 58, 58))
LATTICE = Lattice(GROUND, 0, 0, 2, 2)


def quad(x, y, along, across, z=(0, 0)):
    front = np.array([[x, y, z[0]], [x + along[0], y + along[1], z[0]]])
    return np.vstack([front, np.add(front[::-1], [*across, z[1] - z[0]])])


@pytest.mark.parametrize("way", [1, -1])
def test_benches_join_the_piles_of_a_row_and_run_out_one_span_beyond_its_ends(way):
    """The row runs north or south, far from the origin, and its tables are not in order."""
    corners = np.array([quad(50, 26 + way * start, (0, way * 8), (-way, 0)) for start in (0, -8)])
    tops = np.column_stack([np.full(4, 50), 26 + way * np.array([2, 6, -6, -2]), np.zeros(4)])
    change_m = np.array([0.3, 0.4, 0.1, 0.2])
    piles = SimpleNamespace(table=np.array([0, 0, 1, 1]), line=np.zeros(4), tops=tops, change_m=change_m)
    benches = row_benches(piles, SimpleNamespace(corners=corners, row=np.ones(2)), LATTICE)
    along_m = way * (2 * np.column_stack([benches["row"], benches["end_row"]]) - 26)
    assert along_m == pytest.approx(np.array([[-6, -2], [-2, 2], [2, 6], [-6, -10], [6, 10]]))
    assert benches["change"] == pytest.approx([0.1, 0.2, 0.3, 0.1, 0.4])
    assert benches["end_change"] == pytest.approx([0.2, 0.3, 0.4, 0, 0])
    assert benches["reach"] == pytest.approx(0.9)


def test_an_underside_is_sampled_from_edge_to_edge_every_30_by_60_centimetres():
    points = _sampled(np.array([quad(10, 20, (0.89, 0), (0, 1.1), z=(1, 2))]))
    expected = [(10 + x, 20 + 1.1 * up, 1 + up) for up in (0, 0.5, 1) for x in np.linspace(0, 0.89, 4)]
    assert points == pytest.approx(np.array(expected))


def test_the_ground_may_rise_only_to_the_clearance_and_is_watched_only_where_it_is_near():
    structure = SimpleNamespace(table=SimpleNamespace(clearance_m=0.5), undersides=lambda corners: corners)
    tables = SimpleNamespace(flats=Bays.whole(np.array([quad(10, 20, (0.25, 0), (0, 1.1), z=(5.4, 5.8))])))
    bounds = _clearance_bounds(structure, tables, Earthworks(LATTICE, np.zeros((30, 30))))
    assert bounds["high"] == pytest.approx([-0.1, -0.1, 0.1, 0.1], abs=0.006)
    assert np.isneginf(bounds["low"]).all()


def test_there_is_no_bound_off_the_grid():
    points = np.array([[-1, 9], [9, -1], [58.5, 9], [9, 58.5], [57, 1]])
    assert _bounds(GROUND, points, np.zeros(5), np.ones(5)).tolist() == [pytest.approx((28.5, 0.5, 0, 1))]


def test_moved_earth_counts_for_the_nearest_pile_within_ten_metres():
    change_m = np.zeros((30, 30))
    change_m[0, [1, 4, 20]] = 0.5, -0.25, 1
    cut_m3, fill_m3 = _earth_nearest_to(np.array([[0.0, 0], [10, 0]]), Earthworks(LATTICE, change_m))
    assert (cut_m3.tolist(), fill_m3.tolist()) == ([0, 1], [2, 0])
