"""The colour of daylight: cells make more of the bluer light under cloud than a pyranometer's reading suggests."""

import numpy as np
from pvlib import atmosphere, clearsky, irradiance, spectrum

from ladera.arrays import FloatArray
from ladera.config.equipment import ModuleConfig
from ladera.energy.decomposition import LOWEST_SUN
from ladera.energy.weather import Weather

PVSPEC_NAMES = {"mono-si": "monosi", "multi-si": "multisi", "cdte": "fs4-2", "cigs": "cigs", "a-si": "asi"}
USUAL_TURBIDITY = 3.0  # Linke's. A clear sky that is 5% out moves the factor by 0.25%
# The model is a power law, which runs away in the last light of the day.
CLEAR_SKY_INDICES = (0.05, 1.3)
MOST_AIRMASS = 10.0


def spectral_factor(weather: Weather, module: ModuleConfig) -> FloatArray:
    """Find the cells' current over that under the standard spectrum, at each step of the weather, by pvlib's PVSPEC.

    References
    ----------
    Pelland and others (2020), Development and testing of the PVSPEC model of photovoltaic spectral mismatch factor.
    47th IEEE Photovoltaic Specialists Conference.
    """
    if module.spectrum == "none":
        return np.ones(len(weather.ghi))
    zenith = np.degrees(np.arccos(weather.sun[:, 2].clip(LOWEST_SUN, 1)))
    airmass = atmosphere.get_relative_airmass(zenith)
    day = weather.times.day_of_year.to_numpy()
    clear = clearsky.ineichen(zenith, airmass, USUAL_TURBIDITY, dni_extra=irradiance.get_extra_radiation(day))["ghi"]
    index = (weather.ghi / clear).clip(*CLEAR_SKY_INDICES)
    return spectrum.spectral_factor_pvspec(airmass.clip(max=MOST_AIRMASS), index, PVSPEC_NAMES[module.spectrum])
