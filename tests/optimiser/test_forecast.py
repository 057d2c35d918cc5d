"""The forecast and its correction, on a made-up quick model whose figures are known everywhere."""

import numpy as np
import pytest
import shapely

from ladera.optimiser.aim import Performance
from ladera.optimiser.axes import AISLE, LEAST_AISLE, RATIO, SIZE, TILT, Axis
from ladera.optimiser.correction import Evidence, expected_errors
from ladera.optimiser.families import Family
from ladera.optimiser.forecast import Forecast, frontier_of
from ladera.optimiser.quick_model import Figures
from ladera.optimiser.row_fit import RowFit
from tests.sites import area_of, plane, site_of

DESIGN = area_of(site_of(plane())).design  # at a tilt of 25°
TILTS = Axis(TILT, np.arange(5.0, 51), 6, offset=15)


class Formula:
    row_fit = RowFit.of(shapely.box(0, 0, 100, 100))

    def figures(self, config):
        tilt = config.layout.tilt
        room_kwp = 40_000 / (tilt + 15) * min(1, 4 / config.layout.min_aisle_m)
        return Figures(room_kwp, 1000 * (tilt + 15) ** 0.1, 600, 1, 0.5, 1)


def forecast_of(*axes):
    return Forecast.of(Family(DESIGN, axes), Formula())


def test_between_its_knots_a_forecast_follows_the_model():
    assert forecast_of(TILTS).figure("room_kwp") == pytest.approx(40_000 / (TILTS.values + 15))


def test_a_plan_that_holds_more_than_forecast_raises_the_forecast():
    forecast = forecast_of(TILTS)
    at_25 = (20,)
    plan = Performance(1100, 0.95 * 1000 * 40**0.1, 600, 1)
    corrected = forecast.corrected([forecast.evidence(at_25, plan)])
    assert [figure[at_25] for figure in corrected] == pytest.approx(list(plan), rel=0.003)
    assert 1.04 < corrected.dc_kwp[-1] / (40_000 / 65) < 1.09


def test_a_plan_that_was_cut_to_size_says_nothing_of_the_room():
    forecast = forecast_of(Axis(SIZE, np.array([500.0, 900, 1200]), 3))
    corrected = forecast.corrected([forecast.evidence((0,), Performance(505, 1400, 600, 1))])
    assert corrected.dc_kwp == pytest.approx([500, 900, 1000])
    assert forecast.is_distinct.tolist() == [True, True, False]


def test_members_that_would_repeat_a_layout_are_not_distinct():
    aisles = Axis(LEAST_AISLE, np.array([DESIGN.min_aisle_m, 4, 4.02, 4.2, 6]), 50, levels_off=True)
    tilts = Axis(TILT, np.array([20.0, 25]), 2)
    assert forecast_of(tilts, aisles).is_distinct.astype(int).tolist() == [[1, 0, 0, 1, 1], [0, 0, 0, 1, 1]]


def test_errors_are_alike_over_20_degrees_of_tilt_or_a_whole_ratio():
    places = forecast_of(Axis(TILT, np.array([10.0, 30]), 2), Axis(RATIO, np.array([1.0, 2.0]), 2)).places
    assert places[:, 1, 1] - places[:, 0, 0] == pytest.approx([1, 0, 1, np.log(25 / 45) / 1.5], abs=1e-5)
    assert places[1] == pytest.approx(2 * np.log(0.5))


def plans_at(*errors_by_place):
    return [Evidence(True, np.array([place], float), np.full(4, error)) for place, error in errors_by_place]


def test_the_correction_is_the_mean_of_a_gaussian_process():
    """For the yield, the covariance is 2 + exp(−d²/2), with 0.003 more for a plan with itself."""
    weights = np.linalg.solve([[3.003, 2 + np.exp(-2)], [2 + np.exp(-2), 3.003]], [0.1, -0.1])
    at_half = weights @ (2 + np.exp([-0.125, -1.125]))
    errors = expected_errors(plans_at((0, 0.1), (2, -0.1)), True, np.array([[0, 0.5, 2, 50]]))
    assert errors[1] == pytest.approx([0.1, at_half, -0.1, 0], abs=4e-4)


def test_a_plan_at_one_kind_of_spacing_says_less_of_the_other_and_least_of_its_capacity():
    errors = expected_errors(plans_at((0, 0.1)), False, np.zeros((1, 1)))
    assert errors[:, 0] == pytest.approx([0.03 / 2.35, 0.1 / 3.003, 0.1 / 3.01, 0.1 / 3.003])


def test_the_frontier_runs_from_the_smallest_plant_to_the_largest():
    assert frontier_of(np.array([3.0, 1, 2, 2]), np.array([7.0, 9, 8, 6])).tolist() == [[1, 9], [2, 8], [3, 7]]


def test_at_one_pitch_the_forecast_counts_whole_rows():
    """Rows 4.15 m deep start within 95.6 m of the front: 11 of them at a pitch of 9.5 m, and 10 at 9.7 m."""
    aisles = Axis(AISLE, np.array([9.5, 9.7]) - DESIGN.structure.depth, 2)
    by_area = 95.6 / np.array([9.5, 9.7])
    assert forecast_of(aisles).figure("room_kwp") == pytest.approx(1000 * np.array([11, 10]) / by_area, rel=0.01)
