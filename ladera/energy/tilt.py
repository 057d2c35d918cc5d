"""The tilt that gathers the most light on an unshaded plane."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pvlib import solarposition

from ladera.arrays import FloatArray
from ladera.config.energy import EnergyConfig
from ladera.energy.sky import Sky
from ladera.energy.synthetic import check_monthly_totals
from ladera.energy.weather import Weather
from ladera.energy.year import MONTH_DAYS
from ladera.shading.sun import equator_azimuth
from ladera.shading.sun_grid import direction
from ladera.terrain.frame import Frame

TILTS = np.arange(91.0)
STEEPEST_LAYOUT_TILT = 75.0  # the limit of layout.tilt
MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])  # Klein's, one for each month
SOLAR_CONSTANT_KW_M2 = 1.367
EXERGY_SUN_K = 4500.0  # the sun's equivalent temperature as a heat source: 3/4 of its black-body temperature
KELVIN = 273.15
TILTS_AT_ONCE = 8  # bounds the memory of a series by the minute


@dataclass(frozen=True)
class TiltCurves:
    """The irradiation in kWh/m² on a plane at each of TILTS, shape (12 months, tilts)."""

    irradiation: FloatArray
    exergy: FloatArray

    @classmethod
    def from_weather(cls, weather: Weather, azimuth: float, config: EnergyConfig) -> "TiltCurves":
        sky = Sky.of(weather, config)
        by_month = (weather.month[sky.steps] == np.arange(12)[:, None]) * weather.weight_h[sky.steps] / 1000
        weights = np.concatenate([by_month, by_month * _exergy_share(weather.temp_air[sky.steps])])
        batches = np.array_split(direction(azimuth, 90 - TILTS), len(TILTS) // TILTS_AT_ONCE)
        totals = np.hstack([weights @ sky.open_plane(normals) for normals in batches])
        return cls(totals[:12], totals[12:])

    @classmethod
    def from_monthly_totals(cls, ghi_kwh_m2: FloatArray, latitude: float, config: EnergyConfig) -> "TiltCurves":
        """Work on each month's mean day, facing the equator, by Page's diffuse share and Liu and Jordan's sky."""
        # The south is the north with the seasons reversed.
        declination = solarposition.declination_cooper69(MEAN_DAYS)[:, None] * (1 if latitude >= 0 else -1)
        lat = np.radians(abs(latitude))
        tilts = np.radians(TILTS)
        sunset = _sunset(lat, declination)
        level = _daily_cosine(lat, declination, sunset)
        tilted = _daily_cosine(lat - tilts, declination, np.minimum(sunset, _sunset(lat - tilts, declination)))
        orbit = 1 + 0.033 * np.cos(2 * np.pi * MEAN_DAYS / 365)
        outside = 24 / np.pi * SOLAR_CONSTANT_KW_M2 * orbit * level[:, 0] * MONTH_DAYS
        check_monthly_totals(ghi_kwh_m2, outside)
        clearness = np.divide(ghi_kwh_m2, outside, out=np.zeros(12), where=outside > ghi_kwh_m2)
        diffuse = (1 - 1.12 * clearness).clip(0, 1)[:, None]
        albedo = np.broadcast_to(config.albedo, 12)[:, None]
        beam = (1 - diffuse) * tilted / level.clip(min=1e-9)
        sky_view = (1 + np.cos(tilts)) / 2
        gain = beam + diffuse * sky_view + albedo * (1 - sky_view)
        irradiation = ghi_kwh_m2[:, None] * gain
        return cls(irradiation, irradiation * _exergy_share(config.air_temperature_c))


def best_tilt(weather: Weather, frame: Frame, azimuth: float | None, config: EnergyConfig) -> float:
    """Find the whole degree with the most irradiation in a year, at an azimuth or else facing the equator."""
    facing = equator_azimuth(frame.latitude) if azimuth is None else azimuth
    annual = TiltCurves.from_weather(weather, facing, config).irradiation.sum(axis=0)
    return min(float(TILTS[annual.argmax()]), STEEPEST_LAYOUT_TILT)


def latitude_rules(latitude: float) -> dict[str, float]:
    """Find the tilt in degrees by each of the usual rules of thumb."""
    away = abs(latitude)
    return {
        "|latitude|": away,
        "3.7 + 0.69·|latitude|": 3.7 + 0.69 * away,
        "5.59 + 0.658·|latitude|": 5.5905 + 0.6576 * away,
    }


def _exergy_share(air_c: ArrayLike) -> FloatArray:
    return 1 - (np.asarray(air_c) + KELVIN) / EXERGY_SUN_K


def _sunset(latitude: ArrayLike, declination: FloatArray) -> FloatArray:
    """Find the hour angle of sunset. All angles are in radians."""
    return np.arccos((-np.tan(latitude) * np.tan(declination)).clip(-1, 1))


def _daily_cosine(latitude: ArrayLike, declination: FloatArray, sunset: FloatArray) -> FloatArray:
    """Integrate the cosine of the zenith angle from noon to an hour angle."""
    hourly_part = np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    steady_part = sunset * np.sin(latitude) * np.sin(declination)
    return hourly_part + steady_part
