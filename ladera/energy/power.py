"""From light on the cells to power at the meter."""

import numpy as np
from pvlib import inverter as inverters
from pvlib import pvsystem, temperature

from ladera.arrays import FloatArray, IntArray
from ladera.config.energy import EnergyConfig
from ladera.config.equipment import InverterConfig, ModuleConfig
from ladera.energy.weather import Weather

WIND_AT_MODULES = 0.72  # of the wind at 10 m: the logarithmic profile over grass, at 2 m
CELLS_ACROSS = 6  # square cells across a module's short side


def shade_bands(modules_up: IntArray, portrait: bool, module: ModuleConfig) -> tuple[IntArray, FloatArray]:
    """The strips of each table that shade cuts out one at a time, and a cell's height over the table's width.

    In portrait, a shadow along the row crosses every diode's cells, so a module, or each half of a half-cut one, is
    lost whole. In landscape the diodes drop out one by one.
    """
    if module.bypass_diodes == 0:
        return np.ones(len(modules_up), np.int64), np.ones(len(modules_up))
    halves = 2 if module.half_cut else 1
    cells = CELLS_ACROSS * module.length_m / module.width_m * halves if portrait else CELLS_ACROSS
    return (modules_up * (halves if portrait else module.bypass_diodes)).astype(np.int64), 1 / (cells * modules_up)


def warming(weather: Weather, config: EnergyConfig) -> FloatArray:
    """°C by which a cell is warmer than the air, per W/m², at each step. Both models are linear in irradiance."""
    if config.temperature_model == "ross":
        return temperature.ross(np.ones(len(weather.ghi)), 0, noct=20 + 800 * config.ross_k)
    return temperature.faiman(1, 0, WIND_AT_MODULES * weather.wind_speed, config.faiman_u0, config.faiman_u1)


def electrical_stages(
    light_w_m2: FloatArray,
    cell_c: FloatArray,
    soiling: FloatArray,
    module: ModuleConfig,
    inverter: InverterConfig,
    config: EnergyConfig,
) -> dict[str, FloatArray]:
    """Power in W per kWp after each step of the loss chain, in order. The arrays broadcast."""
    stages: dict[str, FloatArray] = {"soiling": light_w_m2 * (1 - soiling)}
    stages["temperature"] = pvsystem.pvwatts_dc(stages["soiling"], cell_c, 1000, module.power_per_c).clip(min=0)
    stages["mismatch"] = stages["temperature"] * (1 - config.mismatch_loss)
    stages["wiring"] = dc = stages["mismatch"] * (1 - config.wiring_loss)
    dc_limit = 1000 / inverter.dc_ac_ratio / inverter.efficiency
    ac = inverters.pvwatts(np.minimum(dc, dc_limit), dc_limit, inverter.efficiency)
    stages["inverter"] = ac * np.maximum(dc / dc_limit, 1)
    stages["clipping"] = ac
    stages["ac"] = ac * (1 - config.ac_loss)
    return stages
