"""A plant's finances in full, with a warning wherever a price is missing or misleads."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ladera.arrays import FloatArray
from ladera.config.appraisal import FinanceConfig
from ladera.errors import warn
from ladera.feasibility import finance, returns
from ladera.feasibility.finance import CashFlow, Project, Quantities
from ladera.feasibility.sensitivity import sensitivity

CAPITAL_NAMES = {
    "sum": "sum",
    "kwp": "plant",
    "inverter_kw": "inverters",
    "pile": "piles",
    "earthworks_m3": "earthworks",
    "road_m": "roads",
    "cable_m": "cable",
    "fence_m": "fence",
    "culvert": "culverts",
    "station": "stations",
    "trench_m": "trenches",
    "lv_cable_m": "lv_cable",
    "mv_cable_m": "mv_cable",
    "land_ha": "land",
}


@dataclass(frozen=True)
class Money:
    config: FinanceConfig
    capital_items: dict[str, float]
    project: Project
    flow: CashFlow

    def summary(self) -> dict[str, Any]:
        earns = finance.has_tariff(self.config)
        return finance.figures_of(self.flow, self.config) | {
            "currency": self.config.currency,
            "real_discount_rate": finance.real_rate_of(self.config),
            "capital": self.project.capital,
            "capital_items": self.capital_items,
            "running_cost": self.project.running_cost,
            "first_year_income": self.flow.income[1] if earns else None,
            "first_year_cash_flow": self.flow.net[1] if earns else None,
        }

    def by_year(self) -> pd.DataFrame:
        """Tabulate the cash flow, with a row for each year. Without a tariff it has only energy and costs."""
        net = self.flow.net
        today = returns.discounted(net, finance.real_rate_of(self.config))
        totals = {
            "cash_flow": net,
            "cumulative": net.cumsum(),
            "discounted": today,
            "cumulative_discounted": today.cumsum(),
        }
        table = pd.DataFrame(vars(self.flow) | totals).rename_axis("year").reset_index()
        return table if finance.has_tariff(self.config) else table.drop(columns=["income", "tax", *totals])

    def sensitivity(self) -> pd.DataFrame:
        return sensitivity(self.project, self.config)


def has_money_settings(config: FinanceConfig) -> bool:
    """Tell whether any finance setting is given, besides the life and degradation, which emissions use too."""
    return config != FinanceConfig(years=config.years, degradation=config.degradation)


def price(
    quantities: Quantities, annual_kwh: float, self_consumed_kwh: FloatArray | None, config: FinanceConfig
) -> Money | None:
    """Work out the finances of a plant with this first-year yield. Returns None without a capital cost."""
    items = finance.capital_items(quantities, config)
    if unused := [name for name in finance.unit_costs(config) if name not in items]:
        source = "inverter zones" if unused == ["cable_m"] else "a layout"
        keys = ", ".join(f"finance.cost_per_{name}" for name in unused)
        warn(f"Without {source} there is no quantity for {keys}. Put that cost in finance.capital.")
    if not items:
        if has_money_settings(config):
            warn("There is no money figure without a capital cost. Set finance.capital or finance.cost_per_kwp.")
        return None
    project = finance.project_of(quantities, annual_kwh, self_consumed_kwh, config)
    _warn_of_prices(project, config)
    named = {CAPITAL_NAMES[name]: cost for name, cost in items.items()}
    return Money(config, named, project, finance.cash_flow(project, config))


def _warn_of_prices(project: Project, config: FinanceConfig) -> None:
    if (rate := finance.real_rate_of(config)) < 0:
        warn(
            f"The real discount rate is negative ({rate:.1%}): inflation of {config.inflation:.1%} is above the "
            f"discount rate of {config.discount_rate:.1%}. Distant years then count for more than this one, and NPV "
            "and LCOE mislead. Raise finance.discount_rate, or give prices in a stable currency."
        )
    used = project.self_consumed_kwh[0]
    made = project.energy_kwh[0]
    if (config.self_consumed_kwh or 0) > made:
        warn(
            f"finance.self_consumed_kwh is more than the yield of {made:,.0f} kWh, so all of the yield is used on site."
        )
    if not finance.has_tariff(config):
        warn("With no tariff there is an LCOE, but no NPV, IRR or payback. Set finance.export_tariff.")
    elif used and config.self_consumption_tariff is None:
        warn(f"The {used:,.0f} kWh a year that are used on site earn nothing. Set finance.self_consumption_tariff.")
    elif not used and config.self_consumption_tariff is not None:
        warn("finance.self_consumption_tariff applies to no energy. Give a demand, or finance.self_consumed_kwh.")
    elif made - used > 1e-9 * made and config.export_tariff is None:
        warn(f"The {made - used:,.0f} kWh a year that are exported earn nothing. Set finance.export_tariff.")
