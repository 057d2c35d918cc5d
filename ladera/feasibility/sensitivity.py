"""The sensitivity of NPV and LCOE to one input at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ladera.config.appraisal import FinanceConfig
from ladera.feasibility.finance import Project, cash_flow, has_tariff, lcoe, real_rate_of
from ladera.feasibility.returns import npv

CHANGES = (-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3)


def sensitivity(project: Project, config: FinanceConfig) -> pd.DataFrame:
    """Tabulate the NPV and the LCOE for each change of each input. Inputs that are zero are left out."""
    rows = []
    for change in CHANGES:
        for name, (changed, terms) in _cases(project, config, 1 + change).items():
            flow = cash_flow(changed, terms)
            value = npv(flow.net, real_rate_of(terms)) if has_tariff(terms) else None
            rows.append({"input": name, "change": change, "npv": value, "lcoe": lcoe(flow, terms)})
    table = pd.DataFrame(rows).astype({"npv": float, "lcoe": float})
    return table.sort_values("input", kind="stable", ignore_index=True)


def _cases(project: Project, config: FinanceConfig, factor: float) -> dict[str, tuple[Project, FinanceConfig]]:
    energy = project.energy_kwh * factor
    used = np.minimum(project.self_consumed_kwh, energy)  # the change falls on the export first
    cases = {
        "capital": (replace(project, capital=project.capital * factor, land=project.land * factor), config),
        "yield": (replace(project, energy_kwh=energy, self_consumed_kwh=used), config),
    }
    if has_tariff(config):
        export, own = (factor * (price or 0) for price in (config.export_tariff, config.self_consumption_tariff))
        cases["tariffs"] = project, replace(config, export_tariff=export, self_consumption_tariff=own)
    if project.running_cost:
        cases["running cost"] = replace(project, running_cost=project.running_cost * factor), config
    if config.discount_rate:
        cases["discount rate"] = project, replace(config, discount_rate=config.discount_rate * factor)
    return cases
