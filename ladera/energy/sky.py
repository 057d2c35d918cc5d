"""The irradiance of each time step, split into five sources that are shaded differently."""

from dataclasses import dataclass

import numpy as np
from pvlib import atmosphere, irradiance

from ladera.arrays import FloatArray, IntArray
from ladera.config.energy import EnergyConfig
from ladera.energy.weather import Weather
from ladera.shading.sun_grid import SunGrid, angles_of

PEREZ_LOWEST_SUN = np.cos(np.radians(85))  # the model's own bound on the circumsolar ratio
PROBE_TILT = 30.0  # any tilt but 0 reveals all three parts of Perez's sky


@dataclass(frozen=True)
class Sky:
    """Irradiance in W/m², shape (lit steps,). A table gets the sum of these sources, each times a geometric factor."""

    steps: IntArray  # indices into the weather
    sun: FloatArray  # (lit steps, 3) unit vectors
    beam: FloatArray  # direct normal, plus circumsolar
    dome: FloatArray  # the isotropic sky, on the horizontal
    band: FloatArray  # the horizon's brightening, on the vertical; negative under overcast
    ground_beam: FloatArray  # reflected by open ground, from the beam
    ground_dome: FloatArray  # and from the diffuse light

    @classmethod
    def of(cls, weather: Weather, config: EnergyConfig) -> "Sky":
        steps = np.flatnonzero(weather.ghi + weather.dni + weather.dhi > 0)
        sun = weather.sun[steps]
        ghi = weather.ghi[steps]
        dhi = weather.dhi[steps]
        up = sun[:, 2] > 0
        beam = weather.dni[steps] * up
        dome = dhi.copy()
        band = np.zeros(len(steps))
        if config.sky_model == "perez":
            lit = up & (dhi > 0)
            day = weather.times.day_of_year.to_numpy()[steps[lit]]
            dome[lit], band[lit] = _perez(beam[lit], dhi[lit], sun[lit], day)
            beam += (dhi - dome) / np.maximum(sun[:, 2], PEREZ_LOWEST_SUN)
        albedo = weather.by_month(config.albedo if weather.albedo is None else weather.albedo)[steps]
        direct = np.minimum(beam * sun[:, 2].clip(min=0), ghi)
        return cls(steps, sun, beam, dome, band, albedo * direct, albedo * (ghi - direct))

    def sources(self, grid: SunGrid) -> FloatArray:
        """Stack the five sources as (5, steps), for use with factors that are interpolated on the grid."""
        # An interpolated sun vector is slightly shorter than 1, which would lose 0.3% of the beam.
        blend = np.linalg.norm(grid.weights @ grid.suns, axis=1)
        return np.stack([self.beam / blend, self.dome, self.band, self.ground_beam, self.ground_dome])

    def open_plane(self, normals: FloatArray) -> FloatArray:
        """Find the irradiance, of shape (steps, n), on unshaded planes with these unit normals."""
        up = normals[:, 2]
        diffuse = np.column_stack([self.dome, self.band, self.ground_beam + self.ground_dome])
        factors = np.stack([(1 + up) / 2, np.sqrt((1 - up**2).clip(min=0)), (1 - up) / 2])
        return self.beam[:, None] * (self.sun @ normals.T).clip(min=0) + diffuse @ factors


def _perez(dni: FloatArray, dhi: FloatArray, sun: FloatArray, day: IntArray) -> tuple[FloatArray, FloatArray]:
    """Find the isotropic and horizon parts of Perez's sky, from pvlib's result for a plane that faces the sun."""
    azimuth, elevation = angles_of(sun)
    zenith = 90 - elevation
    outside = irradiance.get_extra_radiation(day)
    airmass = atmosphere.get_relative_airmass(zenith)
    parts = irradiance.perez(PROBE_TILT, azimuth, dhi, dni, outside, zenith, azimuth, airmass, return_components=True)
    parts = {name.removeprefix("poa_"): values for name, values in parts.items()}  # the prefix depends on the version
    tilt = np.radians(PROBE_TILT)
    return parts["isotropic"] * 2 / (1 + np.cos(tilt)), parts["horizon"] / np.sin(tilt)
