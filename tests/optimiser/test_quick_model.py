"""The quick model on a level square of 2.24 ha, against sums that can be done by hand."""

import numpy as np
import pytest

from ladera.estimate.ground_sample import sample_ground
from ladera.optimiser.aim import Aim
from ladera.optimiser.quick_model import QuickModel
from ladera.study.study import Study
from tests.energy.scenes import GREENSBORO, weather_of
from tests.sites import BARE, area_of, plane, site_of

WIDTH_M = 4.576
FREE_MONEY = {"finance.years": 10, "finance.discount_rate": 0, "finance.inflation": 0, "finance.degradation": 0}


def figures_of(aim, settings=(), **changes):
    area = area_of(site_of(plane()), BARE | FREE_MONEY | {"layout.pitch_m": 10} | dict(settings))
    config = area.design.config
    study = Study(area.land.site, weather_of(GREENSBORO), None, config)
    return QuickModel(study, area, sample_ground(area), aim).figures(config.updated(changes))


def test_capacity_and_ground_cover_follow_the_pitch():
    wide = figures_of(Aim("energy"))
    close = figures_of(Aim("energy"), **{"layout.pitch_m": 5})
    assert (wide.gcr, close.gcr) == pytest.approx((WIDTH_M / 10, WIDTH_M / 5))
    assert close.room_kwp == pytest.approx(2 * wide.room_kwp)
    assert wide.room_kwp == pytest.approx((150 - 16.1) * (130 - 4.1) / (16.44 * 10) * 16.24, rel=0.01)
    assert 1400 < wide.kwh_per_kwp < 1600
    assert close.kwh_per_kwp < 0.95 * wide.kwh_per_kwp


def test_crowding_is_the_shade_free_pitch_over_the_given_one():
    needed_m = WIDTH_M * (np.cos(np.radians(25)) + np.sin(np.radians(25)))  # under a sun 45° high
    crowding = figures_of(Aim("energy", shade_free=True), {"layout.shade_angle": 45}).crowding
    assert crowding == pytest.approx(needed_m / 10, rel=0.001)


def test_a_part_of_the_site_pays_for_its_own_modules_but_for_all_the_land():
    prices = {"finance.cost_per_kwp": 600, "finance.cost_per_land_ha": 10_000, "finance.export_tariff": 0.05}
    found = figures_of(Aim("npv"), prices, **{"layout.target_kwp": 500})
    assert found.cost_per_kwp == pytest.approx(600 + 22_400 / 500)
    assert found.value_per_kwh == pytest.approx(10 * 0.05)
