"""The colour ramp that every map shares, and its classes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray, IntArray

RAMP = (
    "#2b2a6b",
    "#2f4f8f",
    "#27748e",
    "#23988a",
    "#4db870",
    "#9fcf45",
    "#ecc926",
)  # dark to light, for print
TAILS = (2, 98)  # percentiles: a few outliers must not take most of the ramp
ONE_CLASS = RAMP[1]
FAULT = "#d7191c"


@dataclass(frozen=True)
class Classes:
    edges: FloatArray  # one more than the colours
    colours: tuple[str, ...]

    @classmethod
    def of(cls, values: FloatArray, least_step: float) -> "Classes":
        """Divide values into classes of equal width, no narrower than `least_step`. The outer two take the tails."""
        known = values[np.isfinite(values)]
        if not len(known):
            known = np.zeros(1)
        low, high = np.percentile(known, TAILS) / least_step
        inner_edges = np.linspace(low, high, len(RAMP) + 1)[1:-1]
        breaks = np.unique(inner_edges.round()) * least_step
        breaks = breaks[(breaks > known.min()) & (breaks < known.max())]
        first = np.floor(known.min() / least_step) * least_step
        last = np.ceil(known.max() / least_step) * least_step
        edges = np.array([first, *breaks, last])
        if not len(breaks):
            return cls(edges, (ONE_CLASS,))
        along_ramp = np.linspace(0, len(RAMP) - 1, len(breaks) + 1)
        return cls(edges, tuple(RAMP[round(place)] for place in along_ramp))

    def index(self, values: FloatArray) -> IntArray:
        return np.searchsorted(self.edges[1:-1], values)

    def labels(self, decimals: int = 0) -> list[str]:
        edges = [f"{edge:,.{decimals}f}" for edge in self.edges]
        return [low if low == high else f"{low} – {high}" for low, high in pairwise(edges)]


def energy_field(tables: pd.DataFrame) -> str:
    """Name the field that holds each table's energy, which depends on whether there was weather."""
    return "annual_kwh" if tables["annual_kwh"].notna().any() else "clear_sky_kwh"


def specific_yield(tables: pd.DataFrame) -> tuple[str, FloatArray]:
    """Return a legend's title, and each table's yield in kWh/kWp."""
    field = energy_field(tables)
    title = "Yield, kWh/kWp" if field == "annual_kwh" else "Clear-sky yield, kWh/kWp"
    return title, (tables[field] / tables["dc_kwp"]).to_numpy(float)


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))
