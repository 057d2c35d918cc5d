import numpy as np
import pytest
import shapely

from ladera.layout.outliers import are_outliers
from ladera.layout.seating import seat
from ladera.layout.target import trimmed
from tests.sites import area_of, plane, site_of

TABLE_KWP = 28 * 0.58


def block_of(columns, rows, **options):
    area = area_of(site_of(plane(3, 2)), {}, **options)
    u, v = np.meshgrid(area.structure.stride * np.arange(columns), area.design.usual_pitch * np.arange(rows))
    return area, seat(area, u.ravel() - 30, v.ravel() - 40)


def test_tables_are_taken_from_the_outside_until_one_more_would_miss_the_target():
    area, seats = block_of(3, 7)
    left = trimmed(area.design, seats, 14.6 * TABLE_KWP)
    assert left.modules.tolist() == [14] * 15
    assert np.ptp(left.v) == pytest.approx(4 * area.design.usual_pitch)


def test_a_short_pair_takes_the_place_of_a_full_one_to_come_within_a_table():
    area, seats = block_of(2, 3, structure="east-west")
    left = trimmed(area.design, seats, 8.5 * TABLE_KWP)
    assert area.structure.kwp_of(left.modules).sum() == pytest.approx(9 * TABLE_KWP)
    short = left[left.modules == 7].corners(area.structure).reshape(-1, 3)
    ends_of_full_racks = seats.corners(area.structure).reshape(-1, 3)
    assert (np.linalg.norm(short[:, None] - ends_of_full_racks, axis=2).min(axis=1) < 1e-6).sum() == 4


@pytest.mark.parametrize(("gap_m", "kwp", "stays"), [(24, 1, True), (60, 59, False), (60, 61, True)])
def test_a_group_must_hold_a_kwp_for_each_metre_that_it_stands_apart(gap_m, kwp, stays):
    outlines = np.array([shapely.box(0, 0, 50, 50), shapely.box(50 + gap_m, 0, 60 + gap_m, 4)])
    assert are_outliers(outlines, np.array([900.0, kwp]), 4).tolist() == [False, not stays]
