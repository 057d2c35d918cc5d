import numpy as np
import pytest
import shapely

from ladera.optimiser.row_fit import RowFit
from ladera.results.figures import best_trade_offs


def test_a_rectangle_holds_a_whole_number_of_rows():
    pitches = np.array([9.0, 9.5, 9.7, 10.5])
    rows = RowFit.of(shapely.box(0, 0, 50, 100)).gain(4.0, pitches) * 96 / pitches
    assert rows == pytest.approx([11, 11, 10, 10], rel=0.005)


def test_the_widths_leave_out_holes_and_add_up_pieces():
    area = shapely.box(0, 0, 50, 100).difference(shapely.box(10, 40, 30, 60)).union(shapely.box(70, 0, 80, 20))
    fit = RowFit.of(area)
    assert np.interp([10, 30, 50], fit.v, fit.widths) == pytest.approx([60, 50, 30])


def test_the_best_trade_offs_are_those_that_nothing_beats_on_both_counts():
    kwp, specific = np.random.default_rng(1).integers(0, 8, (2, 60)).astype(float)
    kwp[0] = np.nan
    beaten = (
        (kwp >= kwp[:, None]) & (specific >= specific[:, None]) & (kwp + specific > (kwp + specific)[:, None])
    ).any(1)
    assert np.array_equal(best_trade_offs(kwp, specific), ~beaten & ~np.isnan(kwp))


def test_a_row_needs_a_little_more_than_its_depth_wherever_the_site_lies():
    """Two rows 4 m deep at a pitch of 10 m need 14 m, and a sixteenth of a depth to spare."""
    for depth_of_site_m, rows in ((14.1, 1), (14.4, 2)):
        fit = RowFit.of(shapely.box(0, -900, 50, -900 + depth_of_site_m))
        assert fit.gain(4.0, np.array([10.0])) * (depth_of_site_m - 4.25) / 10 == pytest.approx([rows], rel=0.01)


def test_the_width_follows_a_slanting_boundary():
    fit = RowFit.of(shapely.Polygon([(10, 20), (110, 20), (40, 70)]))
    assert np.interp([25, 45], fit.v, fit.widths) == pytest.approx([90, 50])
