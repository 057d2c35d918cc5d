"""A year or more of weather at a site, with the sun's position at every step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pvlib import solarposition

from ladera.arrays import FloatArray, IntArray
from ladera.energy.year import MONTH_DAYS
from ladera.shading.sun_grid import direction

DEFAULT_WIND_M_S = 2.0  # at 10 m; the FAO's stand-in where wind is not measured is of this size
WIND_AT_MODULES = 0.72  # of the wind at 10 m: the logarithmic profile over grass, at 2 m


@dataclass(frozen=True)
class Weather:
    """Irradiance is in W/m², temperature in °C, and wind in m/s at 10 m. No value is missing."""

    times: pd.DatetimeIndex  # the moment that each step stands for, in local standard time
    sun: FloatArray  # (steps, 3) unit vectors: east, north, up
    ghi: FloatArray
    dni: FloatArray
    dhi: FloatArray
    temp_air: FloatArray
    wind_speed: FloatArray
    source: str  # may hold the user's text
    clear_sky: bool = False
    albedo: FloatArray | None = None  # by month, if the file's own is to be used in place of energy.albedo

    @cached_property
    def month(self) -> IntArray:
        """The month of each step, from 0 for January."""
        return self.times.month.to_numpy() - 1

    @cached_property
    def weight_h(self) -> FloatArray:
        """The hours of a mean 365-day year that each step stands for, whatever the step and the number of years."""
        return 24 * MONTH_DAYS[self.month] / np.bincount(self.month)[self.month]

    def monthly_total(self, per_hour: FloatArray) -> FloatArray:
        """Sum a power into the twelve monthly energies of a mean year, such as W into Wh."""
        return np.bincount(self.month, per_hour * self.weight_h, 12).astype(float)

    def by_month(self, values: ArrayLike) -> FloatArray:
        """Spread one value, or twelve monthly ones, over every step."""
        return np.broadcast_to(np.asarray(values, float), 12)[self.month]


def wind_at_10_m(speed: FloatArray, height_m: float) -> FloatArray:
    """Convert wind from another height, by the logarithmic profile that gives `WIND_AT_MODULES` at 2 m."""
    share = 1 + (1 - WIND_AT_MODULES) * np.log(height_m / 10) / np.log(10 / 2)
    return speed / share


def sun_at(times: pd.DatetimeIndex, latitude: float, longitude: float) -> FloatArray:
    """Find unit vectors (n, 3) to the sun's apparent position, which includes refraction."""
    position = solarposition.ephemeris(times, latitude, longitude)
    return direction(position["azimuth"].to_numpy(), position["apparent_elevation"].to_numpy())


def sun_over_steps(times: pd.DatetimeIndex, step_h: float, latitude: float, longitude: float) -> FloatArray:
    """Find the sun at the middle of each step. A step with a sunrise or sunset takes the middle of its lit part."""
    sun = sun_at(times, latitude, longitude)
    pole = direction(0, latitude)
    # The sky turns about the pole at 15° an hour. Over one step the sun's path is taken as straight.
    motion = np.cross(sun, pole) * np.radians(15 * step_h)
    crosses_horizon = np.abs(sun[:, 2]) < np.abs(motion[:, 2]) / 2
    upward = motion[crosses_horizon] * np.sign(motion[crosses_horizon, 2:])
    highest = sun[crosses_horizon] + upward / 2
    lit_share = highest[:, 2:] / upward[:, 2:]
    middle = highest - upward * lit_share / 2
    sun[crosses_horizon] = middle / np.linalg.norm(middle, axis=1, keepdims=True)
    return sun


def standard_zone(longitude: float) -> str:
    """Name the whole-hour time zone of a longitude. In these names the sign is reversed: Etc/GMT+5 is UTC−5."""
    return f"Etc/GMT{-round(longitude / 15):+d}"
