"""The yield of every table, step by step through the year.

Light on a table is linear in the sky's sources, so geometry is worked out on a grid of sun positions, and the time
steps are gathered onto that grid. No array of tables by time steps is ever formed.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray, IntArray
from ladera.config.energy import EnergyConfig
from ladera.config.equipment import InverterConfig, ModuleConfig
from ladera.energy.optics import Factors, optical_stages
from ladera.energy.power import electrical_stages, shade_bands, warming
from ladera.energy.result import Yield, loss_chain
from ladera.energy.sky import Sky
from ladera.energy.weather import Weather
from ladera.errors import NoResultError
from ladera.shading.exposure import Exposure, expose
from ladera.shading.scene import Scene
from ladera.shading.sun_grid import AZIMUTHS, SunGrid
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.horizon import Horizon, far_horizon

TABLES_AT_ONCE = 256  # their arrays over the sun grid stay in the processor's cache
NEAREST_HORIZON_M = 100.0  # where the far horizon starts when shade from the ground is turned off


def estimate_yield(
    scene: Scene,
    modules_up: IntArray,
    modules_along: IntArray,
    portrait: bool,
    frame: Frame,
    weather: Weather,
    far_ground: Ground | None,
    horizon: Horizon | None,
    module: ModuleConfig,
    inverter: InverterConfig,
    config: EnergyConfig,
) -> Yield:
    """The far horizon is `horizon` if given, else that of `far_ground`, else that of the scene's own ground."""
    count = len(scene.corners)
    if count == 0:
        raise NoResultError("There is no table, so there is no yield.")
    modules_up = np.broadcast_to(modules_up, count)
    kwp = modules_up * modules_along * module.power_w / 1000
    dc_kwp = float(kwp.sum())

    sky = Sky.of(weather, config)
    grid = SunGrid.around(sky.sun)
    skyline = _skyline(scene, far_ground, horizon)
    seen = expose(scene, grid, skyline, *shade_bands(modules_up, portrait, module))
    sources = sky.sources(grid)

    means = _site_means(seen, grid, module.bifaciality, kwp / dc_kwp)
    light = {name: np.zeros(len(weather.ghi)) for name in means}
    for name, factors in means.items():
        light[name][sky.steps] = np.einsum("ts,st->t", grid.weights @ factors.T, sources).clip(min=0)
    poa, useful = light["diffuse_shade"], light["electrical_shade"]
    heat = warming(weather, config)
    cell_c = weather.temp_air + heat * poa
    power = electrical_stages(useful, cell_c, weather.by_month(config.soiling_loss), module, inverter, config)
    ac, hours = power["ac"], weather.weight_h

    # A table's part of each step's output follows its own light, less a little for running warmer than the mean.
    per_light = np.divide(ac, useful, out=np.zeros(len(ac)), where=useful > 0)
    per_heat = ac * heat * module.power_per_c / (1 + module.power_per_c * (cell_c - 25)).clip(min=0.1)
    by_energy, by_heat, by_light = (
        (sources * (hours * value)[sky.steps] / 1000) @ grid.weights for value in (1, per_heat, per_light)
    )
    wanted = [(name, by_energy) for name in ("horizon", "beam_shade", "diffuse_shade")]
    wanted += [("diffuse_shade", by_heat), ("electrical_shade", by_light)]
    unshaded, shaded, table_poa, warmth, specific = _table_sums(seen, grid, module.bifaciality, wanted)
    table_kwh = kwp * (specific + warmth - np.average(warmth, weights=kwp)).clip(min=0)
    monthly_kwh = weather.monthly_total(ac) * dc_kwp / 1000
    table_kwh *= monthly_kwh.sum() / max(table_kwh.sum(), 1e-12)  # single precision leaves the two a hair apart

    totals = {name: float(values @ hours) / 1000 for name, values in (light | power).items()}
    ghi_kwh_m2 = float(weather.ghi @ hours) / 1000
    columns = {"ac_kw": ac * dc_kwp / 1000, "poa_w_m2": poa, "temp_air_c": weather.temp_air, "temp_cell_c": cell_c}
    return Yield(
        table_kwh=table_kwh,
        table_poa_kwh_m2=table_poa,
        table_beam_shade=(unshaded - shaded) / unshaded.clip(min=1e-9),
        hourly=pd.DataFrame(columns | {"weight_h": hours}, index=weather.times.rename("time")),
        monthly_kwh=monthly_kwh,
        dc_kwp=dc_kwp,
        ghi_kwh_m2=ghi_kwh_m2,
        poa_kwh_m2=totals["diffuse_shade"],
        losses=loss_chain(ghi_kwh_m2, totals),
        uncertainty=math.hypot(config.weather_uncertainty, config.model_uncertainty, config.year_variability),
        weather=weather.source,
        clear_sky=weather.clear_sky,
    )


def _skyline(scene: Scene, far_ground: Ground | None, horizon: Horizon | None) -> FloatArray:
    """The far horizon in degrees, (AZIMUTHS, tables)."""
    if horizon is not None:
        return np.broadcast_to(horizon.at(AZIMUTHS).astype(np.float32)[:, None], (len(AZIMUTHS), len(scene.corners)))
    centres = scene.corners.mean(axis=1)
    return far_horizon(far_ground or scene.ground, centres, AZIMUTHS, scene.reach_m or NEAREST_HORIZON_M)


def _in_batches(seen: Exposure, grid: SunGrid, bifaciality: float) -> Iterator[tuple[slice, dict[str, Factors]]]:
    suns = grid.suns
    for start in range(0, seen.shaded.shape[1], TABLES_AT_ONCE):
        tables = slice(start, start + TABLES_AT_ONCE)
        yield tables, optical_stages(seen.of(tables), suns, bifaciality)


def _site_means(seen: Exposure, grid: SunGrid, bifaciality: float, share: FloatArray) -> dict[str, FloatArray]:
    """Each stage's factors (sources, nodes), averaged over the tables."""
    means: dict[str, FloatArray] = {}
    for tables, stages in _in_batches(seen, grid, bifaciality):
        weights = share[tables].astype(np.float32)
        for name, factors in stages.items():
            total = means.setdefault(name, np.zeros((len(factors), len(seen.shaded))))
            for row, factor in zip(total, factors, strict=True):
                row += factor @ weights
    return means


def _table_sums(seen: Exposure, grid: SunGrid, bifaciality: float, wanted: list[tuple[str, FloatArray]]) -> FloatArray:
    """For each stage and weights (sources, nodes) in `wanted`, every table's weighted sum of its factors."""
    sums = np.zeros((len(wanted), seen.shaded.shape[1]))
    for tables, stages in _in_batches(seen, grid, bifaciality):
        for total, (name, weights) in zip(sums, wanted, strict=True):
            for weight, factor in zip(weights.astype(np.float32), stages[name], strict=True):
                total[tables] += weight @ factor if len(factor) > 1 else weight.sum() * factor[0]
    return sums
