"""The full model's loss chain on a sample of endless rows: milliseconds a design, for screening and optimising."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ladera.arrays import FloatArray, IntArray
from ladera.config import Config
from ladera.energy.array import PvArray
from ladera.energy.endless_rows import RowSample, expose_rows
from ladera.energy.optics import AFTER_SHADE, PLANE_OF_ARRAY, Factors, optical_stages
from ladera.energy.power import AT_METER, electrical_stages, export_ceiling, warming
from ladera.energy.sky import Sky
from ladera.energy.spectrum import spectral_factor
from ladera.energy.weather import Weather
from ladera.shading.sun_grid import SunGrid

MAX_STEPS = 10_000  # a longer series is sampled at random
SAMPLE_SEED = 0


class Light(NamedTuple):
    """The light on the rows at each step, as a mean over them."""

    at_cells_w_m2: FloatArray
    cell_c: FloatArray


@dataclass(frozen=True)
class QuickYield:
    """A quick model of the yield, over a year's lit steps. It ignores the horizon, hills and obstacles."""

    steps: IntArray  # into the weather
    hours: FloatArray  # (steps,), scaled so that the sample has the year's GHI
    suns: FloatArray  # (nodes, 3)
    node_weights: sparse.csr_array  # (steps, nodes)
    sources: FloatArray  # (5, steps), in W/m²
    air_c: FloatArray  # (steps,), like the next three
    warming: FloatArray
    soiling: FloatArray
    spectrum: FloatArray

    @classmethod
    def of(cls, weather: Weather, config: Config) -> "QuickYield":
        sky = Sky.of(weather, config.energy)
        grid = SunGrid.around(sky.sun)
        sample = np.sort(np.random.default_rng(SAMPLE_SEED).permutation(len(sky.steps))[:MAX_STEPS])
        steps = sky.steps[sample]
        ghi_wh_m2 = weather.ghi * weather.weight_h
        return cls(
            steps=steps,
            hours=weather.weight_h[steps] * ghi_wh_m2.sum() / ghi_wh_m2[steps].sum(),
            suns=grid.suns,
            node_weights=grid.weights[sample],
            sources=sky.sources(grid)[:, sample],
            air_c=weather.temp_air[steps],
            warming=warming(weather, config.energy)[steps],
            soiling=weather.by_month(config.energy.soiling_loss)[steps],
            spectrum=spectral_factor(weather, config.module)[steps],
        )

    def light(self, rows: RowSample, array: PvArray) -> Light:
        stages = optical_stages(expose_rows(rows, self.suns, array), self.suns, array.module)
        cell_c = self.air_c + self.warming * self._irradiance(stages[PLANE_OF_ARRAY])
        return Light(self._irradiance(stages[AFTER_SHADE]) * self.spectrum, cell_c)

    def output(self, light: Light, dc_kwp: float, config: Config, on_site_kw: FloatArray | float = 0.0) -> FloatArray:
        """Find the kW per kWp at the meter, at each step. The size and the site's use matter under an export limit."""
        ceiling = export_ceiling(config.energy, dc_kwp, on_site_kw)
        return electrical_stages(*light, self.soiling, config, ceiling)[AT_METER] / 1000

    def _irradiance(self, factors: Factors) -> FloatArray:
        means = np.column_stack(np.broadcast_arrays(*(factor.mean(axis=1) for factor in factors)))
        return np.einsum("ts,st->t", self.node_weights @ means, self.sources).clip(min=0)
