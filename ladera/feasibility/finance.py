"""A plant's cash flow, and what it is worth. Every figure is real: in today's money, and at the real rate."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray
from ladera.config.appraisal import FinanceConfig
from ladera.errors import warn
from ladera.feasibility import returns


@dataclass(frozen=True)
class Quantities:
    """The quantities that unit costs apply to. One that is not known is None, and costs nothing."""

    kwp: float
    pile: float | None = None
    earthworks_m3: float | None = None
    road_m: float | None = None
    cable_m: float | None = None
    land_ha: float | None = None
    inverter_kw: float | None = None
    fence_m: float | None = None
    culvert: float | None = None
    station: float | None = None
    trench_m: float | None = None
    lv_cable_m: float | None = None
    mv_cable_m: float | None = None


@dataclass(frozen=True)
class Project:
    """The inputs of a cash flow. The arrays have a value for each year of operation."""

    capital: float
    land: float  # the part of the capital that is not depreciated
    running_cost: float
    energy_kwh: FloatArray
    self_consumed_kwh: FloatArray


@dataclass(frozen=True)
class CashFlow:
    """A plant's money and energy by year, from year 0, in which it is built."""

    energy_kwh: FloatArray
    self_consumed_kwh: FloatArray
    capital: FloatArray
    income: FloatArray
    running_cost: FloatArray
    depreciation: FloatArray
    tax: FloatArray

    @property
    def net(self) -> FloatArray:
        return self.income - self.capital - self.running_cost - self.tax


def money_figures(quantities: Quantities, annual_kwh: float, config: FinanceConfig) -> dict[str, float | None] | None:
    """Find the NPV, IRR, LCOE and payback. All need a capital cost, and all but the LCOE need a tariff."""
    if not has_capital(config):
        return None
    figures = figures_of(cash_flow(project_of(quantities, annual_kwh, None, config), config), config)
    return {name: figures[name] for name in ("npv", "irr", "lcoe", "payback_years")}


def unit_costs(config: FinanceConfig) -> dict[str, float]:
    """List the prices that are set, by the name of their quantity."""
    prices = {item.name: getattr(config, f"cost_per_{item.name}") for item in dataclasses.fields(Quantities)}
    return {name: price for name, price in prices.items() if price is not None}


def has_capital(config: FinanceConfig) -> bool:
    return config.capital is not None or bool(unit_costs(config))


def has_tariff(config: FinanceConfig) -> bool:
    return config.export_tariff is not None or config.self_consumption_tariff is not None


def capital_items(quantities: Quantities, config: FinanceConfig) -> dict[str, float]:
    items = {} if config.capital is None else {"sum": config.capital}
    amounts = vars(quantities)
    return items | {
        name: price * amounts[name] for name, price in unit_costs(config).items() if amounts[name] is not None
    }


def degradation_factors(config: FinanceConfig) -> FloatArray:
    """Find each year's yield, as a share of the first year's."""
    return (1 - config.degradation) ** np.arange(config.years, dtype=float)


def project_of(
    quantities: Quantities, annual_kwh: float, self_consumed_kwh: FloatArray | None, config: FinanceConfig
) -> Project:
    """Gather the inputs of a cash flow. finance.self_consumed_kwh overrides the yearly `self_consumed_kwh`."""
    items = capital_items(quantities, config)
    energy = annual_kwh * degradation_factors(config)
    if config.self_consumed_kwh is not None or self_consumed_kwh is None:
        self_consumed_kwh = np.minimum(energy, config.self_consumed_kwh or 0.0)
    if (config.depreciation_years or 0) > config.years:
        warn(
            f"finance.depreciation_years is {config.depreciation_years}, but the plant's life is {config.years} years. "
            "The remaining book value is written off in the last year. To avoid that, raise finance.years."
        )
    running_cost = (config.running_cost or 0) + (config.running_cost_per_kwp or 0) * quantities.kwp
    return Project(sum(items.values()), items.get("land_ha", 0.0), running_cost, energy, self_consumed_kwh)


def cash_flow(project: Project, config: FinanceConfig) -> CashFlow:
    """Work out the cash flow. Tax is on income − running cost − depreciation, and is negative in a loss."""
    year = np.arange(1, config.years + 1)
    price_level = (1 + config.inflation) ** year
    tariff_level = 1.0 if config.tariff_growth is None else (1 + config.tariff_growth) ** year / price_level
    saved = project.self_consumed_kwh * (config.self_consumption_tariff or 0)
    sold = (project.energy_kwh - project.self_consumed_kwh) * (config.export_tariff or 0)
    income = (saved + sold) * tariff_level
    running_cost = np.full(config.years, float(project.running_cost))
    # Depreciation is fixed in nominal money, so inflation lowers its real value.
    depreciation = (project.capital - project.land) * _depreciation_shares(config) / price_level
    return CashFlow(
        energy_kwh=_from_year_0(project.energy_kwh),
        self_consumed_kwh=_from_year_0(project.self_consumed_kwh),
        capital=np.concatenate([[project.capital], np.zeros(config.years)]),
        income=_from_year_0(income),
        running_cost=_from_year_0(running_cost),
        depreciation=_from_year_0(depreciation),
        tax=_from_year_0((income - running_cost - depreciation) * config.tax_rate),
    )


def _depreciation_shares(config: FinanceConfig) -> FloatArray:
    """Find the share of the capital that is written off each year. Any book value left goes in the last."""
    period = config.depreciation_years or config.years
    shares = (np.arange(config.years) < period) / period
    shares[-1] += max(period - config.years, 0) / period
    return shares


def _from_year_0(by_operating_year: FloatArray) -> FloatArray:
    return np.concatenate([[0.0], by_operating_year])


def real_rate_of(config: FinanceConfig) -> float:
    return returns.real_rate(config.discount_rate, config.inflation)


def lcoe(flow: CashFlow, config: FinanceConfig) -> float | None:
    """Divide the discounted costs by the discounted kWh, before tax."""
    rate = real_rate_of(config)
    energy = returns.npv(flow.energy_kwh, rate)
    return returns.npv(flow.capital + flow.running_cost, rate) / energy if energy > 0 else None


def figures_of(flow: CashFlow, config: FinanceConfig) -> dict[str, float | None]:
    """Find the NPV, IRR, payback, benefit-cost ratio and LCOE. Without a tariff, all but the LCOE are None."""
    rate = real_rate_of(config)
    irr = returns.irr(flow.net)
    costs = returns.npv(flow.capital + flow.running_cost + flow.tax, rate)
    worth = {
        "npv": returns.npv(flow.net, rate),
        "irr": irr,
        "nominal_irr": None if irr is None else (1 + irr) * (1 + config.inflation) - 1,
        "payback_years": returns.payback_years(flow.net),
        "discounted_payback_years": returns.payback_years(returns.discounted(flow.net, rate)),
        "benefit_cost_ratio": returns.npv(flow.income, rate) / costs if costs > 0 else None,
    }
    return {**(worth if has_tariff(config) else dict.fromkeys(worth)), "lcoe": lcoe(flow, config)}
