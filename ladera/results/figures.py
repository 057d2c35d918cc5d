"""The figures by which parcels and designs are compared."""

from typing import Any

import numpy as np

from ladera.arrays import BoolArray, FloatArray
from ladera.results.result import Result
from ladera.results.summary import summary_of

FIGURES = (
    "area_ha",
    "usable_ha",
    "slope_deg",
    "dc_kwp",
    "kwp_per_ha",
    "tables",
    "shaded_tables",
    "annual_mwh",
    "kwh_per_kwp",
    "clear_sky_mwh",
    "earthworks_m3",
)
MONEY = ("npv", "irr", "lcoe", "payback_years")
Row = dict[str, Any]


def figures_of(result: Result) -> Row:
    """Pick the figures of a full plan, for a row of a screening or a sweep."""
    summary = summary_of(result)
    return {
        "usable_ha": summary["site"]["usable_ha"],
        "slope_deg": np.degrees(np.arctan(np.hypot(*result.layout.tables.gradient.T))).mean(),
        "dc_kwp": summary["layout"]["dc_kwp"],
        "gcr": summary["layout"]["gcr"],
        "tables": summary["layout"]["tables"],
        "shaded_tables": summary["shade"]["shaded_tables"],
        "earthworks_m3": summary["works"]["cut_m3"] + summary["works"]["fill_m3"],
        **{key: summary["energy"][key] for key in ("annual_mwh", "kwh_per_kwp", "clear_sky_mwh", "weather")},
        **{key: value for key, value in summary.get("finance", {}).items() if key in MONEY},
    }


def best_trade_offs(dc_kwp: FloatArray, kwh_per_kwp: FloatArray) -> BoolArray:
    """Find the Pareto front: the designs that no other beats on both counts. One with a NaN is not on it."""
    known = np.isfinite(dc_kwp + kwh_per_kwp)
    # Complex numbers sort by their real part first, so each distinct design comes after all that are larger.
    distinct, index = np.unique(-(dc_kwp + 1j * kwh_per_kwp)[known], return_inverse=True)
    best_so_far = np.maximum.accumulate(np.concatenate([[-np.inf], -distinct.imag[:-1]]))
    on_front = np.zeros(len(known), bool)
    on_front[known] = (-distinct.imag > best_so_far)[index]
    return on_front
