"""The plot of a sweep."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

ALL_LABELLED = 16  # with more designs, only the best trade-offs are named


def draw_sweep(table: pd.DataFrame, kwh_per_kwp: pd.Series, varied: list[str], path: Path) -> None:
    """Plot capacity against yield per kWp, with a line through the Pareto front."""
    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplots()
    done = table[table["status"] == "ok"].assign(y=kwh_per_kwp)
    best = done[done["best_trade_off"]].sort_values("dc_kwp")
    rest = done[~done["best_trade_off"]]
    axes.plot(rest["dc_kwp"], rest["y"], "o", color="0.65", label="other designs")
    axes.plot(best["dc_kwp"], best["y"], "o-", color="#c8500a", lw=1, label="best trade-offs")
    for _, design in (done if len(done) <= ALL_LABELLED else best).iterrows():
        values = [f"{value:g}" if isinstance(value, float) else str(value) for value in design[varied]]
        name = ", ".join(values)
        point = (design["dc_kwp"], design["y"])
        axes.annotate(name, point, (6, 5), textcoords="offset points", fontsize=9, parse_math=False)
    ceiling = ", under a clear sky" if done["annual_mwh"].isna().all() else ""
    axes.set(xlabel="capacity (kWp)", ylabel=f"yield (kWh per kWp a year{ceiling})")
    axes.set_title("Designs by " + ", ".join(varied), parse_math=False)
    axes.margins(0.12)
    axes.grid(color="0.92")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)
