"""What makes one design better than another: a goal, within limits."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.config.appraisal import FinanceConfig
from ladera.feasibility.finance import CashFlow, real_rate_of
from ladera.feasibility.returns import npv

Goal = Literal["energy", "npv", "lcoe"]

USUAL_YIELD_SHARE = 0.96  # without a floor, the most energy always comes from the closest rows
ROUNDING = 1e-9


class Performance(NamedTuple):
    """What the goals are worked out from, for one design or an array of them. All are positive."""

    dc_kwp: FloatArray
    kwh_per_kwp: FloatArray
    cost_per_kwp: FloatArray  # in today's money, over the plant's life
    value_per_kwh: FloatArray  # of a kWh a year over that life: money for the NPV, and discounted kWh for the LCOE


@dataclass(frozen=True)
class Aim:
    goal: Goal
    least_kwh_per_kwp: float = 0.0
    least_kwp: float = 0.0
    shade_free: bool = False

    def score(self, designs: Performance) -> FloatArray:
        """Score designs so that higher is better: by kWh a year, by the NPV, or by minus the LCOE."""
        if self.goal == "energy":
            return designs.dc_kwp * designs.kwh_per_kwp
        earned_per_kwp = designs.kwh_per_kwp * designs.value_per_kwh
        if self.goal == "npv":
            return designs.dc_kwp * (earned_per_kwp - designs.cost_per_kwp)
        return -designs.cost_per_kwp / earned_per_kwp

    def miss(self, designs: Performance) -> FloatArray:
        """Add up the shares by which designs fall short of the least yield and the least size."""
        return shortfall(designs.kwh_per_kwp, self.least_kwh_per_kwp) + shortfall(designs.dc_kwp, self.least_kwp)

    def cost_and_value(self, flow: CashFlow, dc_kwp: float, config: FinanceConfig) -> tuple[float, float]:
        """Reduce a cash flow to the `cost_per_kwp` and `value_per_kwh` of a `Performance`."""
        rate = real_rate_of(config)
        if self.goal == "lcoe":
            value = npv(flow.energy_kwh, rate)
            cost = npv(flow.capital + flow.running_cost, rate)
        else:
            value = npv(flow.income, rate) * (1 - config.tax_rate)
            cost = value - npv(flow.net, rate)
        first_year_kwh = max(flow.energy_kwh[1], ROUNDING)
        return cost / dc_kwp, value / first_year_kwh


def shortfall(value: FloatArray, least: FloatArray | float) -> FloatArray:
    """Find the share of `least` that is missing."""
    return np.maximum(1 - ROUNDING - value / np.maximum(least, ROUNDING), 0)
