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
    worth_per_kwh: FloatArray  # of a kWh a year over that life: money for the NPV, and discounted kWh for the LCOE


@dataclass(frozen=True)
class Aim:
    goal: Goal
    least_kwh_per_kwp: float = 0.0
    least_kwp: float = 0.0
    shade_free: bool = False

    def score(self, designs: Performance) -> FloatArray:
        """Higher is better: kWh a year, the NPV, or minus the LCOE."""
        if self.goal == "energy":
            return designs.dc_kwp * designs.kwh_per_kwp
        earned_per_kwp = designs.kwh_per_kwp * designs.worth_per_kwh
        if self.goal == "npv":
            return designs.dc_kwp * (earned_per_kwp - designs.cost_per_kwp)
        return -designs.cost_per_kwp / earned_per_kwp

    def miss(self, designs: Performance) -> FloatArray:
        """The sum of the shares by which designs fall short of the least yield and the least size."""
        return shortfall(designs.kwh_per_kwp, self.least_kwh_per_kwp) + shortfall(designs.dc_kwp, self.least_kwp)

    def cost_and_worth(self, flow: CashFlow, dc_kwp: float, config: FinanceConfig) -> tuple[float, float]:
        """The last two fields of `Performance`."""
        rate, first_year_kwh = real_rate_of(config), max(flow.energy_kwh[1], ROUNDING)
        if self.goal == "lcoe":
            cost, worth = npv(flow.capital + flow.running_cost, rate), npv(flow.energy_kwh, rate)
        else:
            worth = npv(flow.income, rate) * (1 - config.tax_rate)
            cost = worth - npv(flow.net, rate)
        return cost / dc_kwp, worth / first_year_kwh


def shortfall(value: FloatArray, least: FloatArray | float) -> FloatArray:
    """The share of `least` that is missing."""
    return np.maximum(1 - ROUNDING - value / np.maximum(least, ROUNDING), 0)
