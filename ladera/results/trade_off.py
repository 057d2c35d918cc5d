"""How a plan compares with the other designs that its site could take."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ladera.arrays import FloatArray

# The kinds of rows:
ONE_PITCH = "one pitch"
FOLLOWING = "terrain-following"
COMPARED = ("dc_kwp", "annual_mwh", "kwh_per_kwp", "clear_sky_mwh", "npv", "lcoe")


@dataclass(frozen=True)
class RuleCost:
    """The design with the most energy for a little less yield per kWp than the plan's, by the quick model."""

    tilt: float
    gcr: float
    dc_kwp: float
    energy_gain: float  # over the plan, as a fraction; 0 if no design gives more
    yield_change: float  # in kWh/kWp, likewise
    frontier: FloatArray  # (n, 2): the kWp and kWh/kWp of the best trade-offs at one pitch

    def summary(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "frontier"}


@dataclass(frozen=True)
class Optimum:
    """The record of the search in which a plan came first."""

    goal: str
    min_yield_share: float | None
    shade_free: bool
    settings: dict[str, float]  # by key: how the winner differs from the default plan
    designs: pd.DataFrame  # designs.csv, with the winner first
    frontiers: dict[str, FloatArray]  # by kind of rows, each as in `RuleCost`

    @property
    def default(self) -> pd.Series:
        return self.designs[self.designs["is_default"]].iloc[0]

    def summary(self) -> dict[str, Any]:
        methods = self.designs["method"]
        return {
            "goal": self.goal,
            "min_yield_share": self.min_yield_share,
            "shade_free": self.shade_free,
            "settings": self.settings,
            "default": {name: float(self.default[name]) for name in COMPARED},
            "planned": (methods == "plan").sum(),
            "estimated": (methods == "estimate").sum(),
        }
