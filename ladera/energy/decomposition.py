"""Beam and diffuse irradiance from GHI alone, by DIRINT (Perez and others, 1992) or by Engerer2."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance
from scipy.special import expit

from ladera.arrays import FloatArray, IntArray
from ladera.config.energy import Decomposition

# Engerer2, from Bright and Engerer (2019). By step in minutes: C, then b0 to b5.
COEFFICIENTS = {
    1: (0.10562, -4.1332, 8.2578, 0.010087, 0.00088801, -4.9302, 0.44378),
    5: (0.093936, -4.5771, 8.4641, 0.010012, 0.003975, -4.3921, 0.39331),
    10: (0.079965, -4.8539, 8.4764, 0.018849, 0.0051497, -4.1457, 0.37466),
    15: (0.065972, -4.7211, 8.3294, 0.0095444, 0.0053493, -4.169, 0.39526),
    30: (0.032675, -4.8681, 8.1867, 0.015829, 0.0059922, -4.0304, 0.47371),
    60: (-0.0097539, -5.3169, 8.5084, 0.013241, 0.0074356, -3.0329, 0.56403),
}
LOWEST_SUN = np.sin(np.radians(2))  # below this, dividing by the cosine of the zenith turns noise into DNI
LONGEST_STEADY_H = 1.5  # from longer steps DIRINT cannot tell how steady the sky is


def split_ghi(
    ghi: pd.Series, sun: FloatArray, latitude: float, elevation_m: float, step_h: float, model: Decomposition
) -> tuple[FloatArray, FloatArray]:
    """Split GHI into DNI and DHI, in W/m². The GHI is indexed by time, in steps of `step_h` hours."""
    day = ghi.index.day_of_year.to_numpy()
    total = ghi.to_numpy()
    if model == "engerer2":
        return engerer2(total, sun, day, latitude, step_h)
    zenith = pd.Series(np.degrees(np.arccos(sun[:, 2].clip(-1, 1))), ghi.index)
    pressure = atmosphere.alt2pres(elevation_m)
    dni = irradiance.dirint(ghi, zenith, ghi.index, pressure, use_delta_kt_prime=step_h <= LONGEST_STEADY_H)
    most = np.minimum(total / sun[:, 2].clip(min=LOWEST_SUN), irradiance.get_extra_radiation(day))
    dni = np.minimum(dni.fillna(0).to_numpy(), most).clip(min=0)
    return dni, total - dni * sun[:, 2].clip(min=0)


def threlkeld_jordan(cos_zenith: FloatArray, day: IntArray) -> FloatArray:
    """Find the GHI under a clear sky, by the model that Engerer2 was fitted with.

    Parameters
    ----------
    cos_zenith
        The cosine of the sun's zenith angle, over 0.
    day
        The day of the year, from 1.

    Returns
    -------
    array
        GHI in W/m².

    References
    ----------
    Threlkeld and Jordan (1958), Direct solar radiation available on clear days. ASHRAE Transactions 64.

    Examples
    --------
    >>> threlkeld_jordan(np.array([1.0, 0.5]), np.array([100, 100])).round().tolist()
    [1058.0, 483.0]
    """
    season = np.sin(2 * np.pi * (day - 100) / 365)
    apparent = 1160 + 75 * np.sin(2 * np.pi * (day - 275) / 365)
    optical_depth = 0.174 + 0.035 * season
    dni = apparent * np.exp(-optical_depth / cos_zenith)
    diffuse_over_dni = 0.095 + 0.04 * season
    return dni * (cos_zenith + diffuse_over_dni)


def engerer2(
    ghi: FloatArray, sun: FloatArray, day: IntArray, latitude: float, step_h: float
) -> tuple[FloatArray, FloatArray]:
    """Split GHI into its beam and diffuse parts, by the Engerer2 model.

    Parameters
    ----------
    ghi : shape (n,)
        In W/m².
    sun : shape (n, 3)
        Unit vectors (east, north, up) to the sun.
    day : shape (n,)
        The day of the year, from 1.
    latitude
        In degrees, positive to the north.
    step_h
        The hours over which each GHI is a mean. The coefficients of the nearest published step are used.

    Returns
    -------
    dni, dhi : shape (n,)
        In W/m². They add up to the GHI. With the sun under 2°, all of it is diffuse.

    References
    ----------
    Bright and Engerer (2019), Engerer2: Global re-parameterisation, update, and validation of an irradiance separation
    model at different temporal resolutions. Journal of Renewable and Sustainable Energy 11, 033701.

    Examples
    --------
    Under an overhead sun, a bright hour is mostly beam, and a dull one nearly all diffuse:

    >>> ghi = np.array([1000.0, 150.0])
    >>> dni, dhi = engerer2(ghi, np.array([[0, 0, 1.0]] * 2), np.array([80, 80]), latitude=0, step_h=1)
    >>> (dhi / ghi).round(1).tolist()
    [0.3, 1.0]
    """
    nearest_step = min(COEFFICIENTS, key=lambda minutes: abs(minutes - 60 * step_h))
    c, b0, b1, b2, b3, b4, b5 = COEFFICIENTS[nearest_step]
    cos_zenith = sun[:, 2].clip(LOWEST_SUN, 1)
    toward_meridian = sun[:, 2] * np.cos(np.radians(latitude)) - sun[:, 1] * np.sin(np.radians(latitude))
    solar_hour = 12 + np.degrees(np.arctan2(-sun[:, 0], toward_meridian)) / 15
    extraterrestrial = irradiance.get_extra_radiation(day)
    clear = threlkeld_jordan(cos_zenith, day)
    kt = ghi / (extraterrestrial * cos_zenith)
    ktc = clear / (extraterrestrial * cos_zenith)
    enhancement = (1 - clear / np.maximum(ghi, 1e-9)).clip(min=0)
    zenith_deg = np.degrees(np.arccos(cos_zenith))
    exponent = b0 + b1 * kt + b2 * solar_hour + b3 * zenith_deg + b4 * (ktc - kt)
    diffuse_share = (c + (1 - c) * expit(-exponent) + b5 * enhancement).clip(0, 1)
    dni = np.where(sun[:, 2] > LOWEST_SUN, np.minimum(ghi * (1 - diffuse_share) / cos_zenith, extraterrestrial), 0)
    return dni, ghi - dni * cos_zenith
