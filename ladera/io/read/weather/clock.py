"""Check a record's clock against solar noon, which shows as the daily peak of its irradiance."""

from typing import TypeVar

import numpy as np
import pandas as pd
from pvlib import solarposition

from ladera.arrays import FloatArray
from ladera.errors import warn
from ladera.io.read.weather.record import WeatherRecord
from ladera.io.read.weather.series import slots_of

Hours = TypeVar("Hours", float, FloatArray)

TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}  # in steps
CLEAR_QUANTILE = 0.9  # the brightest days are symmetric about noon, whatever the afternoon's clouds do
TOLERANCE_H = 1 / 3  # noon shows to about ten minutes, and a wrong convention costs thirty
SNAP_H = 1 / 6
SUMMER_TIME_H = 0.6
WELL_LIT = 0.2  # of the brightest month; in a dimmer one noon is hard to place
MID_MONTH_DAYS = np.arange(12) * 30.4 + 15


def noon_by_month(values: pd.DataFrame) -> FloatArray:
    """Return the clock's time at mean solar noon, in hours, for each month; NaN where it does not show."""
    light = values["ghi"] if "ghi" in values else values["dhi"] + values["dni"]
    clear = light.groupby(slots_of(values.index)).quantile(CLEAR_QUANTILE).dropna()
    month, minute = np.divmod(clear.index.to_numpy(), 1440)
    # The phase of the first harmonic of a clear day is the time of its peak.
    phasor = clear.to_numpy() * np.exp(2j * np.pi * minute / 1440)
    total = np.bincount(month, phasor.real, 12) + 1j * np.bincount(month, phasor.imag, 12)
    noon = np.angle(total) * 12 / np.pi + solarposition.equation_of_time_spencer71(MID_MONTH_DAYS) / 60
    return np.where(np.abs(total) >= WELL_LIT * np.abs(total).max(), noon % 24, np.nan)


def mean_noon(noon_h: FloatArray) -> float:
    """Return the circular mean of times of day, in hours."""
    directions = np.exp(1j * np.pi * noon_h / 12)
    mean_angle = np.angle(np.nansum(directions))
    return float(mean_angle * 12 / np.pi % 24)


def implied_longitude(record: WeatherRecord) -> float:
    """Return the record's longitude, or else one at which its clock agrees with the sun."""
    if record.longitude is not None:
        return record.longitude
    noon = mean_noon(noon_by_month(record.values)) + TO_MIDDLE[record.stamp or "middle"] * record.step_h
    return 15 * within_a_day(12 - noon + (record.utc_offset_h or 0))


def hours_to_utc(record: WeatherRecord, longitude: float) -> float:
    """Return the hours to add to the record's clock to get the UTC moment that each row's irradiance stands for."""
    noon_h = noon_by_month(record.values) if record.noon_h is None else record.noon_h
    noon = mean_noon(noon_h)
    step_h = record.step_h
    name = record.name
    by_sun = within_a_day(12 - longitude / 15 - noon)
    if _changes_for_summer(noon_h):
        warn(f"The clock of {name} seems to change for summer. Give standard time, or a UTC offset in every time.")

    if record.utc_offset_h is None:
        nearest = round(2 * by_sun) / 2
        shift = nearest if abs(nearest - by_sun) < SNAP_H else round(60 * by_sun) / 60
        minutes = round(60 * noon)
        warn(
            f"{name} {record.zone_doubt}, so its clock was inferred from solar noon, at {minutes // 60}:"
            f"{minutes % 60:02} in it. To state the clock, set energy.utc_offset_h and energy.time_stamp."
        )
        return shift
    stamps = [record.stamp] if record.stamp else list(TO_MIDDLE)
    shifts = [TO_MIDDLE[stamp] * step_h + record.delay_h - record.utc_offset_h for stamp in stamps]
    # Noon cannot tell apart the conventions of short steps, and there they hardly matter.
    if len(shifts) > 1 and step_h / 2 < SNAP_H:
        shifts = shifts[1:2]
    shift = min(shifts, key=lambda hours: abs(within_a_day(hours - by_sun)))
    if abs(error := within_a_day(shift - by_sun)) > TOLERANCE_H:
        warn(
            f"The clock of {name} disagrees with the sun: its days peak {60 * abs(error):.0f} minutes "
            f"{'after' if error > 0 else 'before'} solar noon, which spoils the yield. "
            "Check where it is from, or set energy.utc_offset_h and energy.time_stamp."
        )
    return shift


def _changes_for_summer(noon_h: FloatArray) -> bool:
    """Tell whether noon falls at another time of the clock from May to August than from November to February."""
    drift_h = within_a_day(noon_h - mean_noon(noon_h))
    mid_year = drift_h[4:8]
    year_end = drift_h[[10, 11, 0, 1]]
    is_known = np.isfinite(mid_year).any() and np.isfinite(year_end).any()
    return bool(is_known and abs(np.nanmean(mid_year) - np.nanmean(year_end)) > SUMMER_TIME_H)


def within_a_day(hours: Hours) -> Hours:
    """Wrap a number of hours into the range from −12 to 12."""
    return (hours + 12) % 24 - 12
