"""Dates, times of day and time zones, as tables and their headers write them."""

import datetime as dt
import re
import zoneinfo

import numpy as np
import pandas as pd

from ladera.io.account import open_account
from ladera.io.files import FilePath
from ladera.io.read.text import bad_cell

MONTH_NAMES = "jan ene|feb|mar|apr abr|may|jun|jul|aug ago|sep set|oct|nov|dec dic"
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES.split("|"), 1) for name in names.split()}
STAMP = re.compile(r"(\d{8}(?!\d{5}$)|\w+[-/. ]+\w+[-/., ]+\d+)[t_:, ]*(.*)")
CLOCK = re.compile(
    r"(?:(\d\d?)(?:[:.h]?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)?)? ?(?:([ap])\.? ?m\.?)? ?"
    r"(z|utc|gmt)? ?(?:([-+])(\d\d?):?(\d\d)?)?"
)
INTERVAL = re.compile(r"(\d{4}-\d\d-\d\d[T ][^/]+?) ?/ ?\d{4}-\d\d-\d\d[T ].+", re.IGNORECASE)
FROM_AND_TO = re.compile(r"(.+?:\d\d(?: ?[AP]M)?) (?:-|–|to|bis) .*\d:\d\d.*", re.IGNORECASE)
UNIX_TIME = re.compile(r"\d{9,13}(?:[.,]0+)?")
SPREADSHEET_TIME = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")  # 1982 to 2091
SPREADSHEET_EPOCH = pd.Timestamp("1899-12-30")  # a date that lost its format is a count of days from here
LAST_UNIX_S = 7e9  # in the year 2191
UTC_OFFSET = re.compile(
    r"(?<![a-z])(?:utc?|gmt|universal time)(?![a-z]) ?(?:([-+]) ?(\d\d?(?:[.,]\d+)?)(?::?(\d\d))?)?"
)
NOT_A_TIME = "which is not a date and time. Write it as 2024-01-31 13:00"


def to_times(column: pd.Series, path: FilePath, day_first: bool | None = None) -> pd.DatetimeIndex:
    """Read a column of dates and times: written out, as intervals (their starts), Unix time or spreadsheet days.

    The result has a time zone if the cells do: their UTC offset if all share one, or else UTC.
    """
    cells = [str(cell) for cell in column.to_numpy(object)]
    if (counted := _counted_times(cells)) is not None:
        return counted
    if cells and INTERVAL.fullmatch(cells[0]):
        cells = [cell.partition("/")[0].strip() for cell in cells]
    elif cells and FROM_AND_TO.fullmatch(cells[0]):
        cells = [FROM_AND_TO.sub(r"\1", cell) for cell in cells]
    stamps = [STAMP.fullmatch(cell.lower()) for cell in cells]
    if not all(stamps):
        raise bad_cell(column, np.array([stamp is None for stamp in stamps]), path, NOT_A_TIME)

    # A long series has few distinct days and clock times, so each is parsed once.
    day_of_row, days = pd.factorize(np.array([stamp[1] for stamp in stamps if stamp], object))
    clock_of_row, clocks = pd.factorize(np.array([stamp[2] for stamp in stamps if stamp], object))
    seconds, offset_s = np.array([_clock(clock) for clock in clocks], float).reshape(-1, 2)[clock_of_row].T
    if np.isnan(seconds).any():
        raise bad_cell(column, np.isnan(seconds), path, NOT_A_TIME)
    dates = _dates_in_one_order(list(days), day_of_row, day_first, column, path)
    times = pd.DatetimeIndex(dates + np.round(seconds * 1000).astype("m8[ms]")).as_unit("ns")

    if np.isnan(offset_s).all():
        return times
    if np.isnan(offset_s).any():
        raise bad_cell(column, np.isnan(offset_s), path, "with no UTC offset, unlike others. Add it")
    times = (times - offset_s.astype("m8[s]")).tz_localize("UTC")
    return times if np.ptp(offset_s) else times.tz_convert(dt.timezone(dt.timedelta(seconds=offset_s[0])))


def note_times(clock: pd.DatetimeIndex, step_h: float, has_years: bool = True) -> None:
    """Note the span and the step of a series in its account."""
    form = "%Y-%m-%d %H:%M" if has_years else "%m-%d %H:%M"
    span = {"start": clock.min().strftime(form), "end": clock.max().strftime(form)}
    open_account().extent |= {**span, "step_min": round(60 * step_h)}


def hour_of_24(hour: int, half: str | None) -> int:
    """Convert an hour to the 24-hour clock. `half` begins with a for am or p for pm, or is None."""
    if not half:
        return hour
    return hour % 12 + (12 if half.startswith("p") else 0)


def utc_offset_in(text: str) -> float | None:
    """Find the hours ahead of UTC in a text such as 'time (UTC)', 'UT+1' or 'GMT-03:30', or return None."""
    match = UTC_OFFSET.search(text.lower().replace("−", "-"))
    if match is None:
        return None
    sign, hours, minutes = match.groups()
    size = float((hours or "0").replace(",", ".")) + int(minutes or 0) / 60
    return -size if sign == "-" else size


def zone_offset_h(zone: str) -> float | None:
    """Return the hours by which standard time is ahead of UTC in a zone such as '-5', 'UTC+1' or 'Europe/Madrid'."""
    zone = zone.strip().lower()
    if not zone:
        return None
    named = next((key for key in zoneinfo.available_timezones() if key.lower() == zone), None)
    if named:
        winter_and_summer = (dt.datetime(2024, month, 1, tzinfo=zoneinfo.ZoneInfo(named)) for month in (1, 7))
        return min(moment.utcoffset() or dt.timedelta() for moment in winter_and_summer) / dt.timedelta(hours=1)
    if number := re.fullmatch(r"([-+−]?)(\d\d?(?:[.,]\d+)?(?::\d\d)?) ?h?", zone):
        return utc_offset_in(f"utc{number[1] or '+'}{number[2]}")
    return utc_offset_in(zone)


def _counted_times(cells: list[str]) -> pd.DatetimeIndex | None:
    """Read Unix seconds or milliseconds, or a spreadsheet's days. Return None for any other column."""
    if len(cells) < 2:
        return None
    if all(map(SPREADSHEET_TIME.fullmatch, cells)):
        days = np.array([cell.replace(",", ".") for cell in cells], float)
        return (SPREADSHEET_EPOCH + pd.to_timedelta(days, "D")).round("min").as_unit("ns")
    if not all(map(UNIX_TIME.fullmatch, cells)):
        return None
    counts = np.array([int(re.split("[.,]", cell)[0]) for cell in cells])
    seconds = counts / 1000 if counts.min() >= 1e11 else counts
    # Unix times are whole minutes apart, which tells them from digits such as 2024013113.
    step_s = np.quantile(np.abs(np.diff(seconds)), 0.5, method="lower")
    if step_s == 0 or step_s % 60 or seconds.max() > LAST_UNIX_S:
        return None
    return pd.DatetimeIndex(pd.to_datetime(seconds, unit="s", utc=True)).as_unit("ns")


def _dates_in_one_order(
    days: list[str], day_of_row: np.ndarray, day_first: bool | None, column: pd.Series, path: FilePath
) -> np.ndarray:
    """Read the dates day first or month first, whichever makes them all valid. Refuse them if both do."""
    orders = [True, False] if day_first is None else [day_first]
    readings = [_dates(days, order)[day_of_row] for order in orders]
    readings.sort(key=lambda dates: np.isnat(dates).sum())
    best = readings[0]
    other = readings[-1]
    if np.isnat(best).any():
        raise bad_cell(column, np.isnat(best), path, NOT_A_TIME)
    if not np.isnat(other).any() and (best != other).any():
        fix = "which may have the day or the month first. Write the dates as 2024-01-31"
        raise bad_cell(column, best != other, path, fix)
    return best


def _dates(days: list[str], day_first: bool) -> np.ndarray:
    return np.array([_date(day, day_first) for day in days], "M8[D]")


def _date(day: str, day_first: bool) -> dt.date | None:
    parts = [day[:4], day[4:6], day[6:]] if day.isdigit() else re.split(r"[-/., ]+", day)
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, number = parts
    elif parts[1].isalpha() or (day_first and parts[0].isdigit()):
        number, month, year = parts
    else:
        month, number, year = parts
    try:
        century = 0
        if len(year) == 2:
            century = 2000 if int(year) < 70 else 1900
        date = dt.date(century + int(year), MONTHS.get(month[:3]) or int(month), int(number))
    except (ValueError, OverflowError):
        return None
    return date if 1800 <= date.year <= 2200 else None


def _clock(clock: str) -> tuple[float, float]:
    """Read a time of day as seconds since midnight, and its UTC offset in seconds. Either may be NaN."""
    match = CLOCK.fullmatch(" ".join(clock.split()))
    if match is None:
        return np.nan, np.nan
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in match.group(1, 2, 3))
    half, utc, sign, offset_h, offset_min = match.group(4, 5, 6, 7, 8)
    seconds = 3600 * hour_of_24(int(hour), half) + 60 * minute + second
    if minute > 59 or second > 60 or seconds > 86_400 or (half and hour > 12) or int(offset_h or 0) > 14:
        return np.nan, np.nan
    if sign:
        return seconds, int(sign + "1") * (3600 * int(offset_h) + 60 * int(offset_min or 0))
    return seconds, 0 if utc else np.nan
