from types import SimpleNamespace

import numpy as np
import pytest

from ladera.config import Config
from ladera.optimiser.aim import Aim
from ladera.optimiser.axes import (
    AISLE,
    ANGLE,
    LEAST_AISLE,
    PITCH,
    RATIO,
    SIZE,
    TILT,
    Axis,
    aisle_axis,
    size_axis,
    tilt_axes,
)
from ladera.optimiser.families import Family, families_of, rough_family
from tests.sites import area_of, plane, site_of

SITE = site_of(plane())
FOUR_METRES_WIDE = {"module.length_m": 4, "table.modules_up": 1, "layout.tilt": 25, "layout.min_aisle_m": 1}


def design_of(settings=(), **options):
    return area_of(SITE, FOUR_METRES_WIDE | dict(settings), **options).design


def study_of(settings=(), demand_kw=0.0):
    weather = SimpleNamespace(weight_h=np.array([6000.0]))
    return SimpleNamespace(config=Config().updated(dict(settings)), on_site_kw=np.array([demand_kw]), weather=weather)


def keys_of(fixed=(), goal="energy", shade_free=False, settings=(), **options):
    families = families_of(study_of(settings), design_of(settings, **options), fixed, Aim(goal, shade_free=shade_free))
    return [[axis.key for axis in family.axes] for family in families]


def test_knots_are_even_on_a_logarithmic_scale():
    assert Axis(TILT, np.arange(100.0), 3, offset=1).knots.tolist() == [0, 9, 99]


def test_aisles_run_from_the_least_to_a_ground_cover_of_a_fifth_in_even_shares_of_the_pitch():
    pitches = 4 + aisle_axis(design_of(), AISLE, 0.1, 4).values
    assert pitches == pytest.approx(np.geomspace(5, 20, 14), abs=1e-3)


def test_a_low_sun_widens_the_range_of_aisles():
    assert aisle_axis(design_of(pitch=16), AISLE, 0.1, 4).values[-1] == pytest.approx(24 - 4)


def test_at_a_given_pitch_no_tilt_is_tried_at_which_rows_would_overlap():
    (axis,) = tilt_axes(design_of(pitch=3.7), np.arange(5.0, 51), 8)
    assert axis.values[0] == np.ceil(np.degrees(np.arccos(3.7 / 4)))


def test_a_member_is_the_settings_in_which_it_differs():
    family = Family(design_of(), (Axis(TILT, np.array([25.0, 60]), 2), Axis(AISLE, np.array([1.0, 3]), 2)))
    assert family.settings_at((1, 1)) == pytest.approx({TILT: 60, PITCH: 5}, abs=0.0011)
    assert family.settings_at((0, 0)) == {PITCH: 4.626}


def test_the_nearest_size_is_found():
    family = Family(design_of(), (Axis(TILT, np.arange(3.0), 2), Axis(SIZE, np.array([10.0, 20, 40]), 2)))
    assert family.at_size((2, 0), 29) == (2, 1)


def test_sizes_span_what_the_grid_and_the_site_can_take():
    assert size_axis(study_of()) is None
    limited = size_axis(study_of({"energy.export_limit_kw": 500})).values
    assert limited[[0, -1]].tolist() == [500, 1500]
    assert np.median(limited[1:] / limited[:-1]) == pytest.approx(1.02, abs=0.003)
    with_demand = size_axis(study_of({"energy.export_limit_kw": 500}, demand_kw=20)).values
    assert with_demand[[0, -1]].tolist() == [10, 1800]


def test_the_search_varies_what_the_user_has_left_open():
    assert keys_of() == [[TILT, LEAST_AISLE], [TILT, ANGLE], [TILT, AISLE]]
    assert keys_of(shade_free=True) == [[TILT, LEAST_AISLE]]
    assert keys_of([TILT, "layout.design_hour", "layout.spacing"]) == [[LEAST_AISLE]]
    assert keys_of([TILT, PITCH], pitch=8) == []
    assert keys_of(structure="tracker") == [[AISLE]]


def test_only_a_goal_in_money_varies_the_ratio_and_the_size():
    prices = {"finance.cost_per_inverter_kw": 50, "energy.export_limit_kw": 500}
    assert keys_of([PITCH], settings=prices, pitch=8) == [[TILT]]
    assert keys_of([PITCH], "npv", settings=prices, pitch=8) == [[TILT, RATIO], [TILT, RATIO, SIZE]]


def test_the_ranges_are_those_of_the_manual():
    prices = {"finance.cost_per_inverter_kw": 50}
    families = families_of(study_of(prices), design_of(prices), (), Aim("lcoe"))
    axes = {axis.key: axis.values for family in families for axis in family.axes}
    assert [axes[key][[0, -1]].tolist() for key in (TILT, ANGLE, RATIO)] == [[5, 50], [10, 50], [1, 1.8]]
    assert np.diff(axes[ANGLE]) == pytest.approx(0.5)
    assert (4 + axes[AISLE][1]) / (4 + axes[AISLE][0]) == pytest.approx(1.004, abs=3e-4)
    assert rough_family(design_of()).axes[0].values[[0, -1]].tolist() == [10, 35]
