"""A load profile: a year or more of a meter's readings, or one typical day, made into a mean year."""

from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.config.reading import ALL_REPAIRS, Repair
from ladera.energy.year import MONTH_DAYS
from ladera.errors import InputError
from ladera.feasibility.demand import HOURS, Load, hour_of_year
from ladera.io.account import note_filled
from ladera.io.files import FilePath
from ladera.io.read.demand.columns import given_names
from ladera.io.read.demand.meter import Readings, read_readings
from ladera.io.read.weather.record import HOUR

MAX_MISSING_SHARE = 0.25  # of a month's hours; the rest still shows its daily shape


def read_profile(
    path: FilePath,
    utc_offset_h: float | None = None,
    columns: str | None = None,
    repairs: frozenset[Repair] = ALL_REPAIRS,
) -> Load:
    """Read a profile as a mean year. `utc_offset_h` is for a file that states none, and `columns` is demand.columns."""
    readings = read_readings(path, given_names(columns), utc_offset_h, repairs)
    return Load(mean_year_kw(readings, Path(path).name), readings.utc_offset_h)


def mean_year_kw(readings: Readings, name: str) -> FloatArray:
    """Average each hour over the file's years. A gap takes the mean of that hour in that month."""
    clock = readings.clock
    kw = pd.Series(readings.kw)
    if clock.max() - clock.min() < 24 * HOUR:
        day = kw.groupby(clock.hour).mean().reindex(range(24))
        if day.isna().any():
            raise InputError(f"{name} has no load at {day.isna().argmax()}:00. Give every hour of the day.")
        return np.tile(day.to_numpy(), 365)
    year = kw.groupby(hour_of_year(clock)).mean().reindex(range(HOURS))
    month = np.repeat(np.arange(12), 24 * MONTH_DAYS)
    filled = year.fillna(year.groupby([month, year.index % 24]).transform("mean"))
    is_short = year.isna().groupby(month).mean() > MAX_MISSING_SHARE
    is_short |= filled.isna().groupby(month).any()
    if is_short.any():
        lacking = pd.Timestamp(2023, int(is_short.argmax()) + 1, 1).month_name()
        raise InputError(
            f"{name} runs from {clock.min():%Y-%m-%d} to {clock.max():%Y-%m-%d}, and lacks all or much of {lacking}. "
            "Give a whole year, or one typical day."
        )
    if (gaps := year.isna().sum()) > 1:  # going to summer time skips one
        note_filled(f"{name} lacks {gaps:,} hours; each takes the mean of that hour in its month.")
    return filled.to_numpy()
