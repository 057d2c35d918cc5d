"""The fuel that a plant saves, and the CO2 that it avoids."""

from ladera.arrays import FloatArray
from ladera.config.appraisal import EmissionsConfig


def avoided_t(energy_kwh: FloatArray, config: EmissionsConfig) -> dict[str, FloatArray]:
    """Find the tonnes of `fuel` and `co2` avoided, where their factors are known. Making the plant is ignored."""
    fuel = config.fuel_kg_per_kwh
    co2 = config.co2_kg_per_kwh
    if fuel is not None and config.co2_kg_per_fuel_kg is not None:
        co2 = fuel * config.co2_kg_per_fuel_kg
    return {name: energy_kwh * kg / 1000 for name, kg in (("fuel", fuel), ("co2", co2)) if kg is not None}
