"""The sun in solar time."""

import datetime as dt

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray

SOLSTICE_DECLINATION = 23.45
COMMON_YEAR = 2021
MONTHS = "January February March April May June July August September October November December"


def sun_vector(latitude: float, declination: ArrayLike, solar_hour: ArrayLike) -> FloatArray:
    """Find unit vectors (east, north, up) to the sun, of shape (..., 3). Angles are in degrees."""
    lat = np.radians(latitude)
    dec = np.radians(declination)
    hour_angle = np.radians(15 * (np.asarray(solar_hour, float) - 12))
    toward_meridian = np.cos(dec) * np.cos(hour_angle)
    north = np.cos(lat) * np.sin(dec) - np.sin(lat) * toward_meridian
    up = np.sin(lat) * np.sin(dec) + np.cos(lat) * toward_meridian
    return np.stack([-np.cos(dec) * np.sin(hour_angle), north, up], axis=-1)


def winter_declination(latitude: float) -> float:
    """Find the sun's declination, in degrees, on the winter solstice of the latitude's hemisphere."""
    return -SOLSTICE_DECLINATION if latitude >= 0 else SOLSTICE_DECLINATION


def declination_on(day_of_year: ArrayLike) -> FloatArray:
    """Find the sun's declination, in degrees north, on a day of the year from 1.

    References
    ----------
    Cooper (1969), The absorption of radiation in solar stills. Solar Energy 12(3).

    Examples
    --------
    >>> round(float(declination_on(172)), 2)
    23.45
    """
    return SOLSTICE_DECLINATION * np.sin(2 * np.pi * np.add(284, day_of_year) / 365)


def day_of_year(month_day: str) -> int:
    """Convert MM-DD to a day of the year, in a year of 365 days."""
    return dt.date.fromisoformat(f"{COMMON_YEAR}-{month_day}").timetuple().tm_yday


def month_and_day(day_of_year: int, in_words: bool = False) -> str:
    """Write a day of the year as MM-DD, or in words such as "10 February"."""
    date = dt.date(COMMON_YEAR, 1, 1) + dt.timedelta(days=day_of_year - 1)
    return f"{date.day} {MONTHS.split()[date.month - 1]}" if in_words else f"{date:%m-%d}"


def equator_azimuth(latitude: float) -> float:
    """Find the azimuth that faces the equator."""
    return 180.0 if latitude >= 0 else 0.0


def equation_of_time(day_of_year: int) -> float:
    """Find the minutes by which solar time is ahead of mean time, on a day of the year from 1.

    pvlib has this too, but is slow to import.

    References
    ----------
    Spencer (1971), Fourier series representation of the position of the sun. Search 2(5).

    Examples
    --------
    >>> round(float(equation_of_time(307)))
    16
    """
    angle = 2 * np.pi * (day_of_year - 1) / 365
    terms = [1, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    return float(1440 / (2 * np.pi) * np.dot([0.0000075, 0.001868, -0.032077, -0.014615, -0.040849], terms))
