"""The plots of a feasibility study."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from ladera.feasibility.baseline import Line
from ladera.feasibility.money import Money

# Hollow markers of different shapes, since the lines of yield and tariffs often coincide.
STYLES = {
    "capital": ("#1f5c99", "o-"),
    "discount rate": ("#6a4c93", "v-"),
    "running cost": ("#777777", "D-"),
    "tariffs": ("#2a8a5b", "s-"),
    "yield": ("#c8500a", "x--"),
}


def sensitivity_figure(money: Money) -> Figure:
    """Plot the NPV against a change in each input, or the LCOE if there is no tariff."""
    table = money.sensitivity()
    currency = money.config.currency
    measure = "npv" if table["npv"].notna().any() else "lcoe"
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, rows in table.groupby("input"):
        colour, style = STYLES[str(name)]
        axes.plot(rows["change"], rows[measure], style, color=colour, markerfacecolor="none", lw=1.3, label=name)
    if table[measure].min() < 0 < table[measure].max():
        axes.axhline(0, color="0.2", lw=0.8)
    unit = currency if measure == "npv" else f"{currency} per kWh".strip()
    axes.set_ylabel(f"{measure.upper()} ({unit})" if unit else measure.upper(), parse_math=False)
    axes.set(xlabel="change in one input", title=f"Sensitivity of the {measure.upper()}")
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_formatter(FuncFormatter(_grouped))
    axes.grid(color="0.92")
    figure.legend(loc="outside right center", frameon=False)
    return figure


def baseline_figure(months: pd.DataFrame, baseline: Line, target: Line | None, driver_name: str) -> Figure:
    """Plot use against its driver, with the fitted lines. `months` has the columns driver and kwh."""
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot(months["driver"], months["kwh"], "o", color="0.35", label="bills")
    ends = np.array([months["driver"].min(), months["driver"].max()])
    for name, line, colour in (("baseline", baseline, "#c8500a"), ("target", target, "#2a8a5b")):
        if line:
            label = f"{name}: {line.intercept_kwh:,.0f} {line.slope_kwh:+,.4g}·x, R² {line.r2:.2f}"
            axes.plot(ends, line.at(ends), color=colour, label=label)
    axes.set_xlabel(f"x: {driver_name}", parse_math=False)
    axes.set(ylabel="kWh in the month", title="Energy baseline")
    axes.yaxis.set_major_formatter(FuncFormatter(_grouped))
    axes.grid(color="0.92")
    axes.legend(frameon=False)
    return figure


def _grouped(value: float, _: object) -> str:
    return f"{round(value, 9) + 0:,.12g}"
