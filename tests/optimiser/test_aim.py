"""A plant of 10 kWp that costs 8,000, and then makes 10,000 kWh a year for two years, at 1 a kWh."""

import numpy as np
import pytest

from ladera.config.appraisal import FinanceConfig
from ladera.feasibility.finance import Project, cash_flow
from ladera.optimiser.aim import Aim, Performance
from ladera.optimiser.search import Merit

TERMS = FinanceConfig(years=2, discount_rate=0.25, inflation=0, tax_rate=0.2, export_tariff=1, depreciation_years=2)
FLOW = cash_flow(Project(8000, 0, 1000, np.full(2, 10_000.0), np.zeros(2)), TERMS)
ANNUITY = 0.8 + 0.64


def test_for_the_npv_income_and_costs_are_both_after_tax():
    cost_per_kwp, value_per_kwh = Aim("npv").cost_and_value(FLOW, 10, TERMS)
    assert value_per_kwh == pytest.approx(0.8 * ANNUITY)
    assert cost_per_kwp == pytest.approx((8000 + (0.8 * 1000 - 0.2 * 4000) * ANNUITY) / 10)
    after_tax = 10_000 - 1000 - 0.2 * (10_000 - 1000 - 4000)
    npv = Aim("npv").score(Performance(10, 1000, cost_per_kwp, value_per_kwh))
    assert npv == pytest.approx(after_tax * ANNUITY - 8000)


def test_the_lcoe_knows_no_tax_and_lower_is_better():
    performance = Performance(10, 1000, *Aim("lcoe").cost_and_value(FLOW, 10, TERMS))
    assert Aim("lcoe").score(performance) == pytest.approx(-(8000 + 1000 * ANNUITY) / (10_000 * ANNUITY))


def test_the_shares_by_which_the_limits_are_missed_add_up():
    designs = Performance(np.array([100, 80, 80, 200.0]), np.array([1000, 1000, 900, 2000.0]), 1, 1)
    aim = Aim("energy", least_kwh_per_kwp=1000, least_kwp=100)
    assert aim.miss(designs) == pytest.approx([0, 0.2, 0.3, 0], abs=1e-8)
    assert aim.score(designs).tolist() == [100_000, 80_000, 72_000, 400_000]


@pytest.mark.parametrize(
    ("candidate", "best", "beats"),
    [
        ((0, 102), (0, 100), True),
        ((0, 100.5), (0, 100), False),
        ((0, -98), (0, -100), True),
        ((0, -99.5), (0, -100), False),
        ((0, 1), (-0.001, 100), True),
        ((-0.08, 1), (-0.1, 100), True),
        ((-0.095, 200), (-0.1, 100), False),
        ((-0.001, 200), (0, 100), False),
    ],
)
def test_a_finalist_must_promise_a_gain_and_the_limits_come_first(candidate, best, beats):
    assert Merit(*candidate).beats(Merit(*best), 0.01) == beats
