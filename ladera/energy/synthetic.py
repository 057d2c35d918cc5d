"""Hourly years made without a weather file: a clear sky, or one that sums to given totals of GHI."""

import calendar

import numpy as np
import pandas as pd
from pvlib import atmosphere, clearsky, irradiance
from scipy.optimize import brentq

from ladera.arrays import FloatArray
from ladera.config.energy import EnergyConfig
from ladera.energy.decomposition import split_ghi
from ladera.energy.weather import DEFAULT_WIND_M_S, Weather, standard_zone, sun_over_steps
from ladera.energy.year import MONTH_DAYS, YEAR
from ladera.errors import InputError
from ladera.terrain.frame import Frame

SEED = 0  # the same totals always give the same year
DAILY_SWING_C = 5.0  # half of a usual day's range, which peaks at about 15:00
WARMEST_HOUR = 15
DARKEST_DAY = 0.05  # clearness index; Bendt, Collares-Pereira and Rabl (1981)
BRIGHTEST_HOUR = 1.05  # of the clear sky's GHI
HOURLY_PERSISTENCE = 0.54  # of the clearness from hour to hour; Graham and Hollands (1990)
HOURLY_SPREAD = 0.16  # its standard deviation on a half-cloudy day, from the same work
CLEARNESS_RANGE = (0.1, 0.85)  # no month on Earth lies outside
DIM_MONTH_KWH_M2 = 15.0  # near the polar night, twilight outweighs the sun and clearness means little


def clear_sky_year(frame: Frame, elevation_m: float, air_temperature_c: float) -> Weather:
    """Make a year with no cloud, by Ineichen's model and the site's monthly turbidity."""
    times, sun = _hours(frame)
    ghi, dni, dhi = _clear_sky(times, sun, frame, elevation_m)
    return Weather(times, sun, ghi, dni, dhi, *_air(times, air_temperature_c), "clear sky", clear_sky=True)


def year_from_totals(totals_kwh_m2: FloatArray, frame: Frame, elevation_m: float, config: EnergyConfig) -> Weather:
    """Make a year of clear, broken and overcast days whose GHI sums to one annual or twelve monthly totals."""
    times, sun = _hours(frame)
    month = times.month.to_numpy() - 1
    day = times.day_of_year.to_numpy()
    outside = irradiance.get_extra_radiation(day) * sun[:, 2].clip(min=0)
    clear = _clear_sky(times, sun, frame, elevation_m)[0]
    outside_kwh = np.bincount(month, outside) / 1000
    clear_kwh = np.bincount(month, clear) / 1000
    if len(totals_kwh_m2) == 1:
        _check_total("the year", totals_kwh_m2[0], outside_kwh.sum())
        monthly = clear_kwh * totals_kwh_m2[0] / clear_kwh.sum()
    else:
        monthly = totals_kwh_m2
        check_monthly_totals(monthly, outside_kwh)

    clearness = (monthly / outside_kwh.clip(min=1e-9)).clip(*CLEARNESS_RANGE)
    months = zip(clearness, clear_kwh / outside_kwh.clip(min=1e-9), MONTH_DAYS, strict=True)
    daily_clearness = np.concatenate([_daily_clearness(*each) for each in months])
    ghi = _hourly_ghi(daily_clearness, clear.reshape(365, 24), outside.reshape(365, 24)).ravel()
    ghi *= (1000 * monthly / np.bincount(month, ghi).clip(min=1e-9))[month]
    dni, dhi = split_ghi(pd.Series(ghi, times), sun, frame.latitude, elevation_m, 1, config.decomposition)
    source = f"synthetic year from a GHI of {monthly.sum():.0f} kWh/m²"
    return Weather(times, sun, ghi, dni, dhi, *_air(times, config.air_temperature_c), source)


def check_monthly_totals(totals_kwh_m2: FloatArray, outside_kwh_m2: FloatArray) -> None:
    """Refuse totals that are impossible for the extraterrestrial irradiation of each month."""
    for name, total, outside in zip(calendar.month_name[1:], totals_kwh_m2, outside_kwh_m2, strict=True):
        if max(total, outside) > DIM_MONTH_KWH_M2:
            _check_total(name, total, outside)


def daily_temperatures(times: pd.DatetimeIndex, mean_c: float) -> FloatArray:
    """Make a stand-in for air temperature: the same daily wave all year."""
    from_warmest_h = times.hour.to_numpy() + 0.5 - WARMEST_HOUR
    return mean_c + DAILY_SWING_C * np.cos(2 * np.pi * from_warmest_h / 24)


def _check_total(period: str, total: float, outside: float) -> None:
    low, high = (share * outside for share in CLEARNESS_RANGE)
    if not low <= total <= high:
        raise InputError(
            f"--ghi gives {total:g} for {period}, but at this latitude it must be from {low:.0f} to {high:.0f} kWh/m². "
            "Give totals from January on: multiply a daily mean by the days, and divide MJ/m² by 3.6."
        )


def _hours(frame: Frame) -> tuple[pd.DatetimeIndex, FloatArray]:
    times = pd.date_range(f"{YEAR}-01-01 00:30", periods=8760, freq="h", tz=standard_zone(frame.longitude))
    return times, sun_over_steps(times, 1, frame.latitude, frame.longitude)


def _air(times: pd.DatetimeIndex, mean_c: float) -> tuple[FloatArray, FloatArray]:
    return daily_temperatures(times, mean_c), np.full(len(times), DEFAULT_WIND_M_S)


def _clear_sky(times: pd.DatetimeIndex, sun: FloatArray, frame: Frame, elevation_m: float) -> list[FloatArray]:
    zenith = np.degrees(np.arccos(sun[:, 2].clip(1e-6, 1)))
    airmass = atmosphere.get_absolute_airmass(atmosphere.get_relative_airmass(zenith), atmosphere.alt2pres(elevation_m))
    turbidity = clearsky.lookup_linke_turbidity(times, frame.latitude, frame.longitude).to_numpy()
    outside = irradiance.get_extra_radiation(times.day_of_year.to_numpy())
    sky = clearsky.ineichen(zenith, airmass, turbidity, elevation_m, outside)
    return [np.where(sun[:, 2] > 0, sky[name], 0) for name in ("ghi", "dni", "dhi")]


def _daily_clearness(mean: float, clear: float, days: int) -> FloatArray:
    """Draw a month's clearness indices from Bendt's distribution, with dull and bright days interleaved."""
    usual = 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8  # the brightest day; Hollands and Huget (1983)
    brightest = max(min(usual, clear), mean + 0.03)  # no brighter than the site's clear sky, if the total allows
    golden_sequence = np.arange(days) * (np.sqrt(5) - 1) / 2 % 1
    ranks = golden_sequence.argsort().argsort()
    quantiles = (ranks + 0.5) / days

    def values(skew: float) -> FloatArray:
        share = quantiles if abs(skew) < 1e-9 else np.log1p(quantiles * np.expm1(skew)) / skew
        return DARKEST_DAY + (brightest - DARKEST_DAY) * share

    return values(brentq(lambda skew: values(skew).mean() - mean, -200, 200))


def _hourly_ghi(daily_clearness: FloatArray, clear_sky: FloatArray, extraterrestrial: FloatArray) -> FloatArray:
    """Spread each day's irradiation over its hours, as a clear day with noise. Irradiance is W/m², shape (365, 24)."""
    daily_wh_m2 = daily_clearness * extraterrestrial.sum(axis=1)
    clear_sky_index = (daily_wh_m2 / clear_sky.sum(axis=1).clip(min=1e-9))[:, None]
    # Hours differ most on half-cloudy days; a clear or an overcast day is steady.
    spread = HOURLY_SPREAD / daily_clearness.max() * np.sin(np.pi * clear_sky_index.clip(0, 1))
    hourly_index = clear_sky_index + spread * _persistent_noise(np.random.default_rng(SEED))
    ghi = clear_sky * hourly_index.clip(DARKEST_DAY, np.maximum(clear_sky_index, BRIGHTEST_HOUR))
    return ghi * (daily_wh_m2 / ghi.sum(axis=1).clip(min=1e-9))[:, None]


def _persistent_noise(random: np.random.Generator) -> FloatArray:
    """Make autocorrelated noise of unit variance, shape (365, 24).

    Every second day is the one before reversed, so that neither mornings nor afternoons are brighter by chance.
    """
    noise = random.standard_normal((365, 24))
    fresh_share = np.sqrt(1 - HOURLY_PERSISTENCE**2)
    for hour in range(1, 24):
        noise[:, hour] = HOURLY_PERSISTENCE * noise[:, hour - 1] + fresh_share * noise[:, hour]
    noise[1::2] = noise[:-1:2, ::-1]
    return noise
