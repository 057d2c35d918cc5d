"""The weather of a site, from whatever the user has."""

import dataclasses
import datetime as dt
import os
import re
from collections.abc import Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyproj

from ladera.arrays import FloatArray
from ladera.config.energy import EnergyConfig
from ladera.config.reading import ALL_REPAIRS, Repair
from ladera.energy.decomposition import split_ghi
from ladera.energy.synthetic import clear_sky_year, daily_temperatures, year_from_totals
from ladera.energy.weather import DEFAULT_WIND_M_S, Weather, sun_over_steps
from ladera.energy.year import YEAR
from ladera.errors import InputError, warn
from ladera.io.account import account_for, note_unused, open_account
from ladera.io.read.delivery import name_of
from ladera.io.read.named_columns import ColumnNames
from ladera.io.read.times import note_times
from ladera.io.read.weather.clock import hours_to_utc, noon_by_month
from ladera.io.read.weather.columns import NAMES
from ladera.io.read.weather.dataframe import read_dataframe
from ladera.io.read.weather.pvgis import download_pvgis
from ladera.io.read.weather.quality import components, without_outages
from ladera.io.read.weather.record import HOUR, WeatherRecord
from ladera.io.read.weather.series import regular, whole
from ladera.io.read.weather.source import read_weather_file
from ladera.terrain.frame import Frame

WeatherSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Totals: TypeAlias = "float | str | Sequence[float] | FloatArray"

FAR_KM = 100.0


def load_weather(
    weather: "WeatherSource | None",
    ghi: "Totals | None",
    frame: Frame,
    elevation_m: float,
    config: EnergyConfig,
    repairs: frozenset[Repair] = ALL_REPAIRS,
) -> Weather:
    """Make a year from a file, "pvgis" or a DataFrame; from totals of GHI in kWh/m²; or else from a clear sky."""
    if weather is not None and ghi is not None:
        raise InputError("--weather and --ghi were both given. Give one.")
    if weather is not None:
        record = read_weather(weather, config, frame, repairs)
        with account_for(record.name, "weather", resume=True):
            return weather_at(record, frame, elevation_m, config)
    if ghi is not None:
        return year_from_totals(ghi_totals(ghi), frame, elevation_m, config)
    _warn_of_unused_split(config, "without --weather or --ghi")
    return clear_sky_year(frame, elevation_m, config.air_temperature_c)


def ghi_totals(ghi: Totals) -> FloatArray:
    """Return one or twelve totals, from numbers or from the text of --ghi."""
    given: object = ghi
    if isinstance(ghi, str):
        text = ghi.strip("[]() ")
        decimal_commas = ";" in text or re.search(r"\d\s+\d", text)
        given = re.split(r"[;\s]+", text.replace(",", ".")) if decimal_commas else text.split(",")
    try:
        totals = np.array(given, float).ravel()
    except (ValueError, TypeError):
        totals = np.empty(0)
    if len(totals) not in (1, 12) or not (np.isfinite(totals) & (totals >= 0)).all():
        raise InputError(
            f"--ghi is {str(ghi)[:80]!r}. Give the year's total in kWh/m², or twelve monthly totals, as 70,85,..."
        )
    return totals


def read_record(
    source: WeatherSource, config: EnergyConfig, frame: Frame | None = None, repairs: frozenset[Repair] = ALL_REPAIRS
) -> WeatherRecord:
    """Read a record onto an even clock, with NaN in its gaps and outages. Only "pvgis" needs the frame."""
    with account_for(name_of(source), "weather"):
        record = dataclasses.replace(_as_given(source, config, frame), repairs=repairs)
        if config.utc_offset_h is not None:
            record = dataclasses.replace(record, utc_offset_h=config.utc_offset_h)
        if config.time_stamp is not None:
            record = dataclasses.replace(record, stamp=config.time_stamp, delay_h=0.0)
        has_albedo_column = "albedo" in record.values
        record = regular(record)
        if has_albedo_column and (record.albedo is None or not config.weather_albedo):
            note_unused("albedo", "energy.albedo applies" if record.albedo is not None else "holds no real values")
            record = dataclasses.replace(record, albedo=None)
        _note_extent(record)
        return without_outages(record)


def _as_given(source: WeatherSource, config: EnergyConfig, frame: Frame | None) -> WeatherRecord:
    names = ColumnNames.parse(config.columns, "energy.columns", NAMES)
    if isinstance(source, pd.DataFrame):
        return read_dataframe(source, names)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The weather is a {type(source).__name__}. Give a path, a DataFrame or 'pvgis'.")
    if not (isinstance(source, str) and source.lower() == "pvgis"):
        return read_weather_file(source, names)
    if frame is None:
        raise InputError("--weather pvgis needs a place. Give its latitude and longitude, or a weather file.")
    return download_pvgis(frame.latitude, frame.longitude)


def _note_extent(record: WeatherRecord) -> None:
    note_times(record.values.index, record.step_h, has_years=not record.typical)
    facts = {
        "utc_offset_h": record.utc_offset_h,
        "time_stamp": record.stamp,
        "latitude": record.latitude,
        "longitude": record.longitude,
        "ghi_kwh_m2": round(record.values["ghi"].mean() * 8.76) if "ghi" in record.values else None,
        "albedo": None if record.albedo is None else round(float(np.nanmean(record.albedo)), 3),
    }
    open_account().extent |= {key: value for key, value in facts.items() if value is not None}


def read_weather(
    source: WeatherSource, config: EnergyConfig, frame: Frame | None = None, repairs: frozenset[Repair] = ALL_REPAIRS
) -> WeatherRecord:
    """Read a year or more and fill its gaps, ready for `weather_at`."""
    record = read_record(source, config, frame, repairs)
    with account_for(record.name, "weather", resume=True):
        record = whole(record, leave_rebuildable=True)
    return dataclasses.replace(record, noon_h=noon_by_month(record.values))


def weather_at(record: WeatherRecord, frame: Frame, elevation_m: float, config: EnergyConfig) -> Weather:
    """Add the site's sun to a record. Weather from east or west of the site keeps its own solar time."""
    values = record.values
    name = record.name
    step_h = record.step_h
    longitude = frame.longitude if record.longitude is None else record.longitude
    if record.latitude is not None:
        km = pyproj.Geod(ellps="WGS84").inv(frame.longitude, frame.latitude, longitude, record.latitude)[2] / 1000
        if km > FAR_KM:
            warn(f"{name} is from {km:,.0f} km away, so its climate may not be the site's. Try --weather pvgis.")

    zone_h = record.utc_offset_h or round(longitude / 15)
    clock = values.index + pd.Timedelta(seconds=round(3600 * (hours_to_utc(record, longitude) + zone_h)))
    if record.typical:
        new_year = pd.Timestamp(YEAR, 1, 1)
        clock = new_year + (clock - new_year) % pd.Timedelta(days=365)
    values = values.set_axis(clock.tz_localize(dt.timezone(zone_h * HOUR))).sort_index()
    times = values.index
    # The light is split, and checked, under the sun of the place where it was measured.
    latitude = frame.latitude if record.latitude is None else record.latitude
    own_sun = sun_over_steps(times, step_h, latitude, longitude)
    if values.filter(["dni", "dhi"]).notna().any(axis=1).all():
        _warn_of_unused_split(config, f"since {name} has beam or diffuse light of its own")
    split = partial(split_ghi, latitude=latitude, elevation_m=elevation_m, step_h=step_h, model=config.decomposition)
    ghi, dni, dhi = components(values, own_sun, split, record)
    sun = _moved(own_sun, frame.latitude - latitude)
    ghi = (ghi + dni * (sun[:, 2].clip(min=0) - own_sun[:, 2].clip(min=0))).clip(min=0)

    if "temp_air" in values:
        temp_air = values["temp_air"].to_numpy()
    else:
        warn(f"{name} has no air temperature, so energy.air_temperature_c ({config.air_temperature_c:g} °C) is used.")
        temp_air = daily_temperatures(times, config.air_temperature_c)
    wind = values["wind_speed"].to_numpy() if "wind_speed" in values else np.full(len(times), DEFAULT_WIND_M_S)
    albedo = None if record.albedo is None else np.where(np.isnan(record.albedo), config.albedo, record.albedo)
    return Weather(times, sun, ghi, dni, dhi, temp_air, wind, name, albedo=albedo)


def _warn_of_unused_split(config: EnergyConfig, why: str) -> None:
    if config.decomposition != EnergyConfig().decomposition:
        warn(f"energy.decomposition has no effect {why}.")


def _moved(sun: FloatArray, northward: float) -> FloatArray:
    """Return the sun vectors (n, 3) at the same solar times, seen from `northward` degrees farther north."""
    cos = np.cos(np.radians(northward))
    sin = np.sin(np.radians(northward))
    return sun @ np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
