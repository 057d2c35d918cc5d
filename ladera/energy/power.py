"""From irradiance on the cells to power at the meter."""

import numpy as np
from pvlib import inverter, pvsystem, temperature
from scipy.interpolate import make_interp_spline

from ladera.arrays import FloatArray
from ladera.config import Config
from ladera.config.energy import EnergyConfig
from ladera.config.equipment import LOW_LIGHT_W_M2, PART_LOADS, InverterConfig, ModuleConfig
from ladera.electrical.circuit import Circuit
from ladera.electrical.strings import STC_C
from ladera.energy.weather import WIND_AT_MODULES, Weather

AT_METER = "export_limit"  # the last stage of the loss chain


def warming(weather: Weather, config: EnergyConfig) -> FloatArray:
    """Find the °C by which a cell is warmer than the air, for each W/m² of light, at each step."""
    if config.temperature_model == "ross":
        return np.full(len(weather.ghi), config.ross_k)
    return temperature.faiman(1, 0, WIND_AT_MODULES * weather.wind_speed, config.faiman_u0, config.faiman_u1)


def relative_power_per_c(cell_c: FloatArray, module: ModuleConfig) -> FloatArray:
    """Find the change of power per °C, as a share of the power at this cell temperature."""
    return module.power_per_c / (1 + module.power_per_c * (cell_c - STC_C)).clip(min=0.1)


def low_light_efficiency(irradiance_w_m2: FloatArray, module: ModuleConfig) -> FloatArray | float:
    """Find a module's efficiency over that at 1,000 W/m², interpolated in the logarithm of irradiance."""
    if not module.low_light:
        return 1.0
    levels = np.log([*LOW_LIGHT_W_M2, 1000])
    level = np.log(irradiance_w_m2.clip(min=1))
    curve = make_interp_spline(levels, [*module.low_light, 1], k=2)
    known = level.clip(min=levels[0])
    return (curve(known) + curve(levels[0], nu=1) * (level - known)).clip(min=0)  # a straight line below its points


def inverter_output(dc: FloatArray, config: InverterConfig) -> FloatArray:
    """Find an inverter's output before clipping. Both input and output are shares of its rated output."""
    if not config.part_load:
        full_dc = 1 / config.efficiency
        return inverter.pvwatts(np.minimum(dc, full_dc), full_dc, config.efficiency) * np.maximum(dc / full_dc, 1)
    loads = np.array(PART_LOADS)
    inputs = loads / (config.efficiency * np.array(config.part_load)).clip(max=1)
    threshold = inputs[0] - loads[0]  # at the least load, nearly all losses are fixed ones
    return np.interp(dc, [threshold, *inputs], [0, *loads]) * np.maximum(dc / inputs[-1], 1)


def export_ceiling(config: EnergyConfig, dc_kwp: float, on_site_kw: FloatArray | float = 0.0) -> FloatArray | float:
    """Find the most power, in W per kWp, that the grid and the site's own use can take together."""
    return np.inf if config.export_limit_kw is None else 1000 * (config.export_limit_kw + on_site_kw) / dc_kwp


def electrical_stages(
    irradiance_w_m2: FloatArray,
    cell_c: FloatArray,
    soiling: FloatArray,
    config: Config,
    ceiling_w_per_kwp: FloatArray | float = np.inf,
    circuit: Circuit | None = None,
) -> dict[str, FloatArray]:
    """Find the power in W per kWp after each electrical step of the loss chain, in order. The arrays broadcast.

    With a circuit, they are a series over time, and the wiring's own ratios and losses replace the flat ones.
    """
    through_dirt = irradiance_w_m2 * (1 - soiling)
    at_25_c = through_dirt * low_light_efficiency(through_dirt, config.module)
    at_modules = pvsystem.pvwatts_dc(at_25_c, cell_c, 1000, config.module.power_per_c).clip(min=0)
    at_strings = at_modules * (1 - config.energy.mismatch_loss)
    stages = {"soiling": through_dirt, "low_light": at_25_c, "temperature": at_modules, "mismatch": at_strings}
    if circuit is None:
        stages |= _through_inverter(at_strings * (1 - config.energy.wiring_loss), config.inverter.dc_ac_ratio, config)
    else:
        stages |= _through_each_inverter(at_strings, through_dirt / 1000, config, circuit)
    stages["ac"] = _after_ac_losses(stages["clipping"], config, circuit)
    stages[AT_METER] = np.minimum(stages["ac"], ceiling_w_per_kwp)
    return stages


def _through_inverter(at_inverter: FloatArray, dc_ac_ratio: float, config: Config) -> dict[str, FloatArray]:
    rated = 1000 / dc_ac_ratio
    unclipped = rated * inverter_output(at_inverter / rated, config.inverter)
    return {"wiring": at_inverter, "inverter": unclipped, "clipping": np.minimum(unclipped, rated)}


def _through_each_inverter(
    at_strings: FloatArray, suns: FloatArray, config: Config, circuit: Circuit
) -> dict[str, FloatArray]:
    """Follow the power through each group of inverters. `suns` is the strings' current over their rated one."""
    stages: dict[str, FloatArray] = {}
    for group, (ratio, share) in enumerate(zip(circuit.dc_ac_ratio, circuit.kwp_share, strict=True)):
        lost = (
            at_strings * config.energy.wiring_loss
            if circuit.dc_loss is None
            else 1000 * circuit.dc_loss[group] * suns**2
        )
        for name, power in _through_inverter((at_strings - lost).clip(min=0), ratio, config).items():
            stages[name] = stages.get(name, 0) + share * power
    return stages


def _after_ac_losses(power: FloatArray, config: Config, circuit: Circuit | None) -> FloatArray:
    if circuit is None or circuit.ac_losses is None:
        return power * (1 - config.energy.ac_loss)
    rated = 1000 * (circuit.kwp_share / circuit.dc_ac_ratio).sum()
    left = power - sum(circuit.ac_losses.values()) * power**2 / rated
    # What the transformers draw all year is taken from the output in proportion, so that no hour is negative.
    return left * max(1 - circuit.idle_loss * rated / max(left.mean(), 1e-12), 0)
