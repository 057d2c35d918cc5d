"""The yield of a layout."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.electrical.strings import StringLayout

QUICK_RATIO = 0.753  # the performance ratio of the usual hand estimate
P90_SIGMAS = 1.2816  # standard deviations from the mean of a normal distribution to its 10th percentile


@dataclass(frozen=True)
class Yield:
    """The energy of a mean year, before the modules age. Under a clear sky, every figure is a ceiling."""

    table_kwh: FloatArray  # AC
    table_poa_kwh_m2: FloatArray  # on the front, after shade, and before incidence and soiling losses
    table_beam_shade: FloatArray  # the share of its irradiation lost as beam to tables, obstacles and near ground
    hourly: pd.DataFrame  # a row a step: ac_kw, poa_w_m2, temp_air_c, temp_cell_c; sum with weight_h for a mean year
    monthly_kwh: FloatArray
    dc_kwp: float
    ghi_kwh_m2: float
    unshaded_poa_kwh_m2: float  # on the front, with no horizon and no shade
    poa_kwh_m2: float  # after both
    losses: dict[str, float]  # in order; a gain is negative. GHI × kWp × every (1 − loss) is the annual energy
    uncertainty: float  # standard, of one year's energy, as a fraction
    string_layout: StringLayout  # that the electrical shade loss assumes
    weather: str
    clear_sky: bool
    at_cells_w_m2: FloatArray  # the site's mean at each step, from which the electrical stages can be run again

    @property
    def annual_kwh(self) -> float:
        return float(self.monthly_kwh.sum())

    @property
    def performance_ratio(self) -> float:
        """The ratio of IEC 61724 and PVsyst. It is on unshaded irradiation, so that shade counts as a loss."""
        return self.annual_kwh / self.dc_kwp / self.unshaded_poa_kwh_m2 if self.unshaded_poa_kwh_m2 else 0.0

    def summary(self) -> dict[str, Any]:
        """Make the `energy` object of summary.json. Figures that need real weather are null under a clear sky."""
        mwh = self.annual_kwh / 1000
        forecast = {
            "annual_mwh": mwh,
            "monthly_mwh": (self.monthly_kwh / 1000).tolist(),
            "kwh_per_kwp": self.annual_kwh / self.dc_kwp,
            "p50_mwh": mwh,
            "p90_mwh": mwh * (1 - P90_SIGMAS * self.uncertainty),
            "quick_estimate_mwh": self.dc_kwp * self.poa_kwh_m2 * QUICK_RATIO / 1000,
        }
        return {
            **(dict.fromkeys(forecast) if self.clear_sky else forecast),
            "clear_sky_mwh": mwh if self.clear_sky else None,
            "ghi_kwh_m2": self.ghi_kwh_m2,
            "unshaded_poa_kwh_m2": self.unshaded_poa_kwh_m2,
            "poa_kwh_m2": self.poa_kwh_m2,
            "performance_ratio": self.performance_ratio,
            "uncertainty": self.uncertainty,
            "losses": dict(self.losses),
            "string_layout": self.string_layout,
            "weather": self.weather,
        }


def loss_chain(start: float, totals: dict[str, float]) -> dict[str, float]:
    """Find each step's loss as a share of its input, from the GHI and the annual total after each step."""
    after = np.array(list(totals.values()))
    before = np.concatenate([[start], after[:-1]])
    kept = np.divide(after, before, out=np.ones(len(after)), where=before > 0)
    return dict(zip(totals, (1 - kept).tolist(), strict=True))
