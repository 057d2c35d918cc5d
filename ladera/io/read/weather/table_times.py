"""The time of each row of a weather table, from whichever columns hold it."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.energy.year import YEAR
from ladera.errors import InputError
from ladera.io.read.text import bad_cell, to_numbers
from ladera.io.read.times import INTERVAL, MONTHS, to_times
from ladera.io.read.weather.columns import bare_name
from ladera.io.read.weather.record import clock_from, step_too_long

COUNT = re.compile(r"\d{1,4}(?:[.,]\d+)?(?:[eE]\+?\d+)?")
TIME_OF_DAY = re.compile(r"\d\d?[:.h]\d\d(?::\d\d)?(?: ?[ap]\.? ?m\.?)?", re.IGNORECASE)
MONTH_ALONE = re.compile(rf"\d{{1,4}}|\d{{4}}[-/.]?\d\d?|\d\d?[-/.]\d{{4}}|(?:{'|'.join(MONTHS)})[a-z]*\W*\d*")


def row_times(table: pd.DataFrame, columns: dict[str, str], path: Path) -> tuple[pd.DatetimeIndex, str | None]:
    """Return the rows' times, and what they mark in a step ('start' or 'end') if their form shows it."""
    of_day = columns.get("time") or columns.get("hour")
    has_day_numbers = any(
        COUNT.fullmatch(table[columns[key]].iloc[0]) for key in ("day", "day_of_year") if key in columns
    )
    if has_day_numbers and "hour" in columns and ":" not in table[columns["hour"]].iloc[0]:
        return _with_hour_numbers(_days(table, columns, path), table, columns, path)
    if has_day_numbers and of_day and TIME_OF_DAY.fullmatch(table[of_day].iloc[0]):
        days = pd.Series(_days(table, columns, path).strftime("%Y-%m-%d "), table.index)
        return to_times((days + table[of_day]).rename(of_day), path), None
    if "hour" in columns and not {"date", "time"} & columns.keys():
        raise InputError(f"{path.name} has hours but no dates. Name those in energy.columns, as date=COLUMN.")

    # A table saved by pandas has its times in a first column with no name.
    date_column = columns.get("date") or of_day or table.columns[0]
    stamps = table[date_column]
    day_first = _is_day_first(date_column)
    if (not of_day and "date" not in columns and has_day_numbers) or _are_months(stamps):
        raise step_too_long(path.name, "a row for each day or month")
    if "date" in columns and of_day:
        if re.search(r"\d[-/.]\w+[-/.]\d|^\d{9}", table[of_day].iloc[0]):  # that column has the date too
            stamps = table[of_day]
        elif ":" not in stamps.iloc[0] and of_day == columns.get("hour") and table[of_day].iloc[0].isdigit():
            return _with_hour_numbers(to_times(stamps, path, day_first), table, columns, path)
        elif ":" not in stamps.iloc[0]:
            stamps = (stamps + " " + table[of_day]).rename(stamps.name)
    return to_times(stamps, path, day_first), "start" if INTERVAL.fullmatch(stamps.iloc[0]) else None


def _days(table: pd.DataFrame, columns: dict[str, str], path: Path) -> pd.DatetimeIndex:
    """Return each row's midnight, from its month and day or its day of the year. A typical year may have no year."""
    year = _numbers(table, columns, "year", YEAR, path)
    if "month" in columns and "day" in columns:
        month = table[columns["month"]]
        month = month.map(lambda cell: str(MONTHS.get(cell[:3].lower(), cell)))
        parts = [year, to_numbers(month, path), to_numbers(table[columns["day"]], path)]
        return clock_from([*parts, np.array(0.0), np.array(0.0)], table.index, path.name)
    day_column = table[columns.get("day_of_year") or columns["day"]]
    day = to_numbers(day_column, path)
    if (bad := ~((day >= 1) & (day <= 366))).any():
        raise bad_cell(day_column, bad, path, "which is not a day of the year. Correct it")
    new_year = clock_from(
        [year, np.ones(len(day)), np.array(1.0), np.array(0.0), np.array(0.0)], table.index, path.name
    )
    return new_year + pd.to_timedelta(np.floor(day) - 1, "D")


def _with_hour_numbers(
    days: pd.DatetimeIndex, table: pd.DataFrame, columns: dict[str, str], path: Path
) -> tuple[pd.DatetimeIndex, str | None]:
    hour = _numbers(table, columns, "hour", 0, path)
    minute = _numbers(table, columns, "minute", 0, path)
    if hour.max() >= 100 and "minute" not in columns:  # written as 0930
        hour, minute = np.divmod(hour, 100)
    if (bad := ~((hour >= 0) & (hour <= 24) & (minute >= 0) & (minute <= 60))).any():
        raise InputError(f"{path.name}, line {table.index[bad][0]}, has no valid date and time. Correct it.")
    # Hours that run from 1 to 24 are numbered by their ends: hour 1 is from 0:00 to 1:00.
    stamp = None
    if hour.min() >= 1 and hour.max() == 24:
        is_within_hour = (minute[hour == 24] > 0).any()
        hour, stamp = (hour - 1, "end" if minute.max() == 60 else None) if is_within_hour else (hour, "end")
    return days + pd.to_timedelta(np.round(3600 * hour + 60 * minute), "s"), stamp


def _numbers(table: pd.DataFrame, columns: dict[str, str], key: str, default: float, path: Path) -> FloatArray:
    if key not in columns:
        return np.full(len(table), float(default))
    return to_numbers(table[columns[key]], path)


def _are_months(stamps: pd.Series) -> bool:
    """Tell whether a short table is labelled by months, years or day numbers, with no dates."""
    return len(stamps) <= 600 and bool(stamps.str.lower().str.fullmatch(MONTH_ALONE).mean() > 0.8)


def _is_day_first(header: str) -> bool | None:
    if re.search(r"mm.dd.yy", header) or bare_name(header) == "observationtime":  # TMY3 and SolarAnywhere
        return False
    return True if re.search(r"dd.mm.(yy|aa)", header) else None
