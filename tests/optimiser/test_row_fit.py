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
