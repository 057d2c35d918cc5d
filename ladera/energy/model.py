"""The yield of every table, through the year.

The irradiance on a table is a sum over five sources (`Sky`), each times a factor that depends only on geometry and the
sun's position. So the factors are computed on a grid of sun positions, its nodes, and used twice: averaged over the
tables for the site's time series, and summed over the year for each table's total. An array of tables by time steps
is never formed.
"""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.config import Config
from ladera.config.equipment import ModuleConfig
from ladera.electrical.circuit import Circuit
from ladera.energy.array import PvArray
from ladera.energy.optics import AFTER_SHADE, AT_CELLS, PLANE_OF_ARRAY, UNSHADED, Factors, optical_stages
from ladera.energy.power import AT_METER, electrical_stages, export_ceiling, relative_power_per_c, warming
from ladera.energy.result import Yield, loss_chain
from ladera.energy.sky import Sky
from ladera.energy.spectrum import spectral_factor
from ladera.energy.weather import Weather
from ladera.shading.exposure import Exposure, exposures
from ladera.shading.scene import Scene
from ladera.shading.sun_grid import AZIMUTHS, SunGrid
from ladera.terrain.ground import Ground
from ladera.terrain.horizon import Horizon, far_horizon

TABLES_AT_ONCE = 256  # their arrays over the sun grid stay in the processor's cache
NEAREST_HORIZON_M = 100.0  # where the far horizon starts when shade from the ground is turned off


@dataclass(frozen=True)
class _Lighting:
    """The year's light and the tables' view of it, on one sun grid."""

    weather: Weather
    sky: Sky
    grid: SunGrid
    sources: FloatArray  # (5, lit steps), in W/m²
    exposure: Exposure
    module: ModuleConfig

    def batches(self) -> Iterator[tuple[slice, dict[str, Factors]]]:
        """Yield the tables in batches, each with the share of light that is left after every optical loss."""
        suns = self.grid.suns
        for start in range(0, self.exposure.shaded.shape[1], TABLES_AT_ONCE):
            tables = slice(start, start + TABLES_AT_ONCE)
            yield tables, optical_stages(self.exposure.of(tables), suns, self.module)

    def by_node(self, per_step: FloatArray | float = 1.0) -> FloatArray:
        """Sum each source's kWh/m² in a year onto the nodes, as (5, nodes). Each step may be weighted by a value."""
        return (self.sources * (self.weather.weight_h * per_step)[self.sky.steps] / 1000) @ self.grid.weights


class _SiteSeries(NamedTuple):
    """Means over the site. Arrays have shape (time steps,)."""

    irradiance: dict[str, FloatArray]  # W/m² after each optical stage
    warming: FloatArray  # °C per W/m²
    cell_c: FloatArray
    power: dict[str, FloatArray]  # W per kWp after each electrical stage


class _TableTotals(NamedTuple):
    """Sums over the year. Arrays have shape (tables,)."""

    before_beam_shade: FloatArray  # kWh/m²
    after_beam_shade: FloatArray
    poa: FloatArray
    from_light: FloatArray  # kWh/kWp, if its cells were at the site's mean temperature
    from_warming: FloatArray  # kWh/kWp, negative: the effect of its cells being warmer than the air


def estimate_yields(
    scenes: Sequence[Scene],
    array: PvArray,
    weather: Weather,
    config: Config,
    horizon: Horizon | Ground | None = None,
    on_site_kw: FloatArray | float = 0.0,
) -> list[Yield]:
    """Estimate the first year's AC energy of a layout, for each way in which it may move.

    Parameters
    ----------
    scenes
        The tables, and what shades them from nearby. They differ only in their motion.
    array
        The modules on those tables, in the same order.
    config
        Its `energy` and `inverter` sections are used.
    horizon
        The far horizon: a profile, or the terrain to find it from. By default, the scene's own ground.
    on_site_kw
        The site's own use at each time step, which does not count against an export limit.
    """
    sky = Sky.of(weather, config.energy)
    grid = SunGrid.around(sky.sun)
    sources = sky.sources(grid)
    far = _horizon_elevations(scenes[0], horizon)
    return [
        _yield_under(_Lighting(weather, sky, grid, sources, exposure, array.module), array, config, on_site_kw)
        for exposure in exposures(scenes, grid, far, array.partitions, array.cell_share)
    ]


def _yield_under(lighting: _Lighting, array: PvArray, config: Config, on_site_kw: FloatArray | float) -> Yield:
    weather = lighting.weather
    series = _site_series(lighting, array, config, on_site_kw)
    tables = _table_totals(lighting, series, array)

    dc_kwp = float(array.kwp.sum())
    ac_kw = series.power[AT_METER] * dc_kwp / 1000
    monthly_kwh = weather.monthly_total(ac_kw)
    ghi_kwh_m2 = float(weather.ghi @ weather.weight_h) / 1000
    annual = {name: float(each @ weather.weight_h) / 1000 for name, each in (series.irradiance | series.power).items()}
    hourly = {
        "ac_kw": ac_kw,
        "poa_w_m2": series.irradiance[PLANE_OF_ARRAY],
        "temp_air_c": weather.temp_air,
        "temp_cell_c": series.cell_c,
        "weight_h": weather.weight_h,
    }
    beam_lost = tables.before_beam_shade - tables.after_beam_shade
    energy = config.energy
    return Yield(
        table_kwh=_share_among_tables(monthly_kwh.sum(), tables, array.kwp),
        table_poa_kwh_m2=tables.poa,
        table_beam_shade=beam_lost / tables.before_beam_shade.clip(min=1e-9),
        hourly=pd.DataFrame(hourly, index=weather.times.rename("time")),
        monthly_kwh=monthly_kwh,
        dc_kwp=dc_kwp,
        ghi_kwh_m2=ghi_kwh_m2,
        unshaded_poa_kwh_m2=annual[UNSHADED],
        poa_kwh_m2=annual[PLANE_OF_ARRAY],
        losses=loss_chain(ghi_kwh_m2, annual),
        uncertainty=math.hypot(energy.weather_uncertainty, energy.model_uncertainty, energy.year_variability),
        string_layout=array.string_layout,
        weather=weather.source,
        clear_sky=weather.clear_sky,
        at_cells_w_m2=series.irradiance[AT_CELLS],
    )


def rewired(found: Yield, weather: Weather, config: Config, circuit: Circuit, on_site_kw: FloatArray | float) -> Yield:
    """Work out a yield again from the same light, through the plant's own inverters, cables and transformers."""
    soiling = weather.by_month(config.energy.soiling_loss)
    cell_c = found.hourly["temp_cell_c"].to_numpy()
    ceiling = export_ceiling(config.energy, found.dc_kwp, on_site_kw)
    power = electrical_stages(found.at_cells_w_m2, cell_c, soiling, config, ceiling, circuit)
    ac_kw = power[AT_METER] * found.dc_kwp / 1000
    annual = {name: float(each @ weather.weight_h) for name, each in power.items()}
    monthly_kwh = weather.monthly_total(ac_kw)
    return dataclasses.replace(
        found,
        table_kwh=found.table_kwh * monthly_kwh.sum() / max(found.annual_kwh, 1e-12),
        hourly=found.hourly.assign(ac_kw=ac_kw),
        monthly_kwh=monthly_kwh,
        losses=found.losses | loss_chain(float(found.at_cells_w_m2 @ weather.weight_h), annual),
    )


def _horizon_elevations(scene: Scene, horizon: Horizon | Ground | None) -> FloatArray:
    """Find the far horizon in degrees, shape (AZIMUTHS, tables)."""
    if isinstance(horizon, Horizon):
        return np.broadcast_to(horizon.at(AZIMUTHS).astype(np.float32)[:, None], (len(AZIMUTHS), len(scene.corners)))
    centres = scene.corners.mean(axis=1)
    return far_horizon(horizon or scene.ground, centres, AZIMUTHS, scene.reach_m or NEAREST_HORIZON_M)


def _site_series(lighting: _Lighting, array: PvArray, config: Config, on_site_kw: FloatArray | float) -> _SiteSeries:
    weather = lighting.weather
    irradiance: dict[str, FloatArray] = {}
    for stage, factors in _mean_factors(lighting, array.kwp / array.kwp.sum()).items():
        at_steps = lighting.grid.weights @ factors.T
        irradiance[stage] = np.zeros(len(weather.ghi))
        irradiance[stage][lighting.sky.steps] = np.einsum("ts,st->t", at_steps, lighting.sources).clip(min=0)
    irradiance[AT_CELLS] = irradiance[AFTER_SHADE] * spectral_factor(weather, array.module)
    c_per_w_m2 = warming(weather, config.energy)
    cell_c = weather.temp_air + c_per_w_m2 * irradiance[PLANE_OF_ARRAY]
    soiling = weather.by_month(config.energy.soiling_loss)
    ceiling = export_ceiling(config.energy, float(array.kwp.sum()), on_site_kw)
    power = electrical_stages(irradiance[AT_CELLS], cell_c, soiling, config, ceiling)
    return _SiteSeries(irradiance, c_per_w_m2, cell_c, power)


def _mean_factors(lighting: _Lighting, kwp_share: FloatArray) -> dict[str, FloatArray]:
    """Average each stage's factors over the tables, by their power, into shape (5, nodes)."""
    means: dict[str, FloatArray] = {}
    for tables, stages in lighting.batches():
        weights = kwp_share[tables].astype(np.float32)
        for stage, factors in stages.items():
            mean = means.setdefault(stage, np.zeros((len(factors), len(lighting.exposure.shaded))))
            for source, factor in enumerate(factors):
                mean[source] += factor @ weights
    return means


def _table_totals(lighting: _Lighting, series: _SiteSeries, array: PvArray) -> _TableTotals:
    """Sum each table's irradiation, and its yield, which is taken to vary linearly about the site's mean."""
    ac = series.power[AT_METER]
    at_cells = series.irradiance[AFTER_SHADE]
    ac_per_irradiance = np.divide(ac, at_cells, out=np.zeros(len(ac)), where=at_cells > 0)
    ac_per_poa_as_heat = ac * relative_power_per_c(series.cell_c, array.module) * series.warming
    irradiation = lighting.by_node()
    as_light = lighting.by_node(ac_per_irradiance)
    as_heat = lighting.by_node(ac_per_poa_as_heat)

    totals = _TableTotals(*np.zeros((len(_TableTotals._fields), len(array.kwp))))
    for tables, stages in lighting.batches():
        totals.before_beam_shade[tables] = _sum_over_year(stages["horizon"], irradiation)
        totals.after_beam_shade[tables] = _sum_over_year(stages["beam_shade"], irradiation)
        totals.poa[tables] = _sum_over_year(stages[PLANE_OF_ARRAY], irradiation)
        totals.from_light[tables] = _sum_over_year(stages[AFTER_SHADE], as_light)
        totals.from_warming[tables] = _sum_over_year(stages[PLANE_OF_ARRAY], as_heat)
    return totals


def _sum_over_year(factors: Factors, by_node: FloatArray) -> FloatArray:
    """Multiply factors (nodes or 1, tables) by weights (5, nodes), and sum over the sources and the nodes."""
    total = np.zeros(factors.beam.shape[1])
    for factor, weight in zip(factors, by_node.astype(np.float32), strict=True):
        total += weight @ factor if len(factor) > 1 else weight.sum() * factor[0]
    return total


def _share_among_tables(site_kwh: float, tables: _TableTotals, kwp: FloatArray) -> FloatArray:
    """Share the site's energy by each table's light, less a little for a table that runs warmer than the mean."""
    temperature_term = tables.from_warming - np.average(tables.from_warming, weights=kwp)
    kwh = kwp * (tables.from_light + temperature_term).clip(min=0)
    return kwh * site_kwh / max(kwh.sum(), 1e-12)  # the factors are in single precision, so the sums differ slightly
