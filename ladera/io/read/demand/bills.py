"""Electricity bills in CSV: by the month, or each with its start and end."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray, IntArray
from ladera.config.reading import ALL_REPAIRS, Repair
from ladera.errors import InputError, warn
from ladera.io.account import open_account
from ladera.io.files import FilePath, existing_file
from ladera.io.limits import MAX_SMALL_TEXT_BYTES
from ladera.io.read.demand import columns as meter_columns
from ladera.io.read.demand.columns import REGISTER, amounts, time_columns, unit_in, use_columns, words_of
from ladera.io.read.named_columns import ColumnNames
from ladera.io.read.text import GROUPED, plain_name
from ladera.io.read.times import MONTHS, SPREADSHEET_EPOCH, to_times

MONTH_HEADERS = ("month", "mes", "billing month", "period", "periodo", "billing period", "date", "fecha", "bill date")
YEAR_HEADERS = ("year", "ano", "anio")
FROM_AND_TO = r"^(.{6,24}?) *(?: - |–| to | a | al | bis | au ) *(.{6,24})$"
LONGEST_BILL_DAYS = 370
LEAST_MONTH_SHARE = 0.5  # that the bills must cover, of each month of the year
COMMON_YEAR = 2023  # for bills that name none


@dataclass(frozen=True)
class Bills:
    """One row for each bill, in the order of time."""

    path: FilePath
    year: IntArray  # of its middle day; 0 where the file names none
    month: IntArray  # 1 for January
    start: np.ndarray  # its first day, as datetime64[D]
    days: IntArray
    kwh: FloatArray
    others: pd.DataFrame  # the remaining columns, as text

    @property
    def labels(self) -> list[str]:
        pairs = zip(self.year, self.month, strict=True)
        return [f"{year}-{month:02}" if year else calendar.month_abbr[month] for year, month in pairs]

    @property
    def years(self) -> float:
        """How many years the bills cover."""
        return float(np.sum(1 / self.dates.days_in_month)) / 12

    def mean_year_kwh(self) -> FloatArray:
        """Spread each bill evenly over its days, and return the mean use in each month of the year."""
        dates = self.dates
        months_covered = np.bincount(dates.month - 1, 1 / dates.days_in_month, 12)
        if months_covered.min() < LEAST_MONTH_SHARE:
            lacking = calendar.month_name[int(months_covered.argmin()) + 1]
            raise InputError(f"{Path(self.path).name} has no bill for {lacking}. Give all twelve months.")
        daily_kwh = np.repeat(self.kwh / self.days, self.days)
        return np.bincount(dates.month - 1, daily_kwh) / months_covered

    @property
    def dates(self) -> pd.DatetimeIndex:
        """Every day of every bill."""
        spans = [start + np.arange(days) for start, days in zip(self.start, self.days, strict=True)]
        return pd.DatetimeIndex(np.concatenate(spans))


def read_bills(path: FilePath, columns: str | None = None, repairs: frozenset[Repair] = ALL_REPAIRS) -> Bills:
    """Read a table of bills. `columns` is demand.columns."""
    name = existing_file(path, MAX_SMALL_TEXT_BYTES).name
    given = meter_columns.given_names(columns)
    table = meter_columns.read_rows(path, lambda names: _is_header(names, given), given, "month and kwh")
    if table.empty:
        raise InputError(f"{name} has no bills under its header. Add a row for each month.")
    use = meter_columns.chosen_use(_without_peaks(list(table)), given, path)
    when = _date_columns([header for header in table if header not in use], given)
    used = {header: part for part, header in when.items()} | dict.fromkeys(use, "load")
    meter_columns.account_for_columns(table, used, path)

    bounds = _bounds(table, when)
    if bounds is None:
        year, month = _calendar_months(table, when, path)
        first_month = (12 * (np.where(year, year, COMMON_YEAR) - 1970) + month - 1).astype("M8[M]")
        start = first_month.astype("M8[D]")
        days = ((first_month + 1).astype("M8[D]") - start).astype(int)
    else:
        start, days = _periods(bounds, path)
        middle = pd.DatetimeIndex(start + days // 2)
        year = middle.year.to_numpy(int)
        month = middle.month.to_numpy(int)
    order = np.argsort(start)
    kwh = np.sum([_kwh(table, header, given, path) for header in use], axis=0)[order]
    if "running-total" in repairs:
        _refuse_register(kwh, use[0], name)
    open_account().extent |= {"start": str(start.min()), "end": str((start + days).max() - 1), "bills": len(kwh)}
    others = table.drop(columns=list(used)).iloc[order]
    return Bills(path, year[order], month[order], start[order], days[order], kwh, others)


def _is_header(names: list[str], given: ColumnNames) -> bool:
    return bool(_date_columns(names, given) and use_columns(_without_peaks(names), given))


def _date_columns(names: list[str], given: ColumnNames) -> dict[str, str]:
    """Find the columns of each bill's start and end, or else of its month and perhaps its year."""
    found = time_columns(names, given)
    named = {part: column.headers[0] for part, column in given.among(names).items() if column.headers}
    month = named.get("month") or named.get("date") or named.get("time")
    if "start" in found and "end" in found and not month:
        return {"start": found["start"], "end": found["end"]}
    known = (name for header in MONTH_HEADERS for name in names if words_of(name) == header)
    month = month or next(known, None)
    if month is None:
        return {}
    year = named.get("year") or next((name for name in names if words_of(name) in YEAR_HEADERS), None)
    return {"month": month, "year": year} if year else {"month": month}


def _without_peaks(names: list[str]) -> list[str]:
    """Drop the columns in kW, which on a bill are its peak and not its use."""
    units = map(unit_in, names)
    return [name for name, unit in zip(names, units, strict=True) if unit is None or unit.is_energy]


def _kwh(table: pd.DataFrame, header: str, given: ColumnNames, path: FilePath) -> FloatArray:
    unit = meter_columns.stated_unit(table, header, given)
    kwh = amounts(table[header], path) * (unit.scale if unit and unit.is_energy else 1)
    if not table.attrs.get("decimal") and kwh.max() < 1000 and table[header].str.fullmatch(GROUPED["."]).any():
        warn(
            f"The points under {header[:40]!r} in {Path(path).name} are read as decimal points. "
            "If they mark thousands, remove them."
        )
    return kwh


def _refuse_register(kwh: FloatArray, header: str, name: str) -> None:
    only_rises = len(kwh) >= 6 and (np.diff(kwh) > 0).all()
    if only_rises and (REGISTER.search(header) or (len(kwh) >= 12 and kwh[0] > np.ptp(kwh))):
        raise InputError(
            f"{name} only rises under {header[:40]!r}, like a meter's running total. "
            "Give the use in each bill, or --skip-repairs running-total if that is what it holds."
        )


def _bounds(table: pd.DataFrame, when: dict[str, str]) -> pd.Series | None:
    """Return every bill's start and then every end, as text. One cell may hold both. Return None for months."""
    if "start" in when:
        return pd.concat([table[when["start"]], table[when["end"]]])
    pairs = table[when["month"]].str.extract(FROM_AND_TO)
    if pairs.isna().any(axis=None):
        return None
    return pd.concat([pairs[0], pairs[1]]).rename(when["month"])


def _periods(bounds: pd.Series, path: FilePath) -> tuple[np.ndarray, IntArray]:
    """Return each bill's first day and its length. Of day first and month first, take the order with no overlap."""
    readings = []
    for day_first in (True, False):
        with suppress(InputError):
            readings.append(to_times(bounds, path, day_first))
    sound = []
    for dates in readings or [to_times(bounds, path)]:
        start, end = dates.tz_localize(None).to_numpy("M8[D]").reshape(2, -1)
        # An end that is also the next start belongs to the next bill.
        ends_are_shared = np.isin(end, start).sum() > np.isin(end + 1, start).sum()
        days = (end - start).astype(int) + (not ends_are_shared)
        order = np.argsort(start)
        gaps = (start[order][1:] - (start + days)[order][:-1]).astype(int)
        if (days > 0).all() and days.max() <= LONGEST_BILL_DAYS and (gaps >= -1).all():
            sound.append((np.abs(gaps).sum(), start, days))
    if not sound:
        raise InputError(
            f"{Path(path).name} has bills that overlap, or that end before they start. "
            "Keep one meter's bills, with dates such as 2024-01-31."
        )
    _, start, days = min(sound, key=lambda reading: reading[0])
    return start, days


def _calendar_months(table: pd.DataFrame, when: dict[str, str], path: FilePath) -> tuple[IntArray, IntArray]:
    """Return the year and the month of each bill. No two may share them."""
    year, month = _months(table[when["month"]], path)
    if "year" in when and not year.any():
        year = amounts(table[when["year"]], path).clip(max=9999).astype(int)
    if (repeated := pd.Series(12 * year + month).duplicated()).any():
        row = int(repeated.argmax())
        raise InputError(
            f"{Path(path).name}, line {table.index[row]}, repeats the month {table[when['month']].iloc[row][:40]!r}. "
            "Give one row a month, with its year, or columns of start and end."
        )
    return year, month


def _months(column: pd.Series, path: FilePath) -> tuple[IntArray, IntArray]:
    """Read years and months from 2024-01, 1/2024, Jan-24, January, 1, or a whole date in each month."""
    parts = [re.findall(r"[a-z]+|\d+", re.sub(r"\b(de|of)\b", "", plain_name(cell[:60]))) for cell in column]
    if all(len(words) >= 3 or re.fullmatch(r"\d{8}", "".join(words)) for words in parts):
        return _months_of_dates(column, path)
    found = [_year_and_month(words) for words in parts]
    if None in found:
        row = found.index(None)
        raise InputError(
            f"{Path(path).name}, line {column.index[row]}, has {column.iloc[row][:40]!r}, which is not a month. "
            "Write it as 2024-01."
        )
    year, month = np.array(found).T
    return year, month


def _months_of_dates(column: pd.Series, path: FilePath) -> tuple[IntArray, IntArray]:
    """Read dates day first or month first, whichever gives each bill a month of its own."""
    try:
        readings = [to_times(column, path, day_first) for day_first in (True, False)]
    except InputError:
        readings = [to_times(column, path)]
    apart = [dates for dates in readings if (12 * dates.year + dates.month).is_unique]
    dates = apart[0] if len(apart) == 1 else to_times(column, path)
    return dates.year.to_numpy(int), dates.month.to_numpy(int)


def _year_and_month(words: list[str]) -> tuple[int, int] | None:
    if len(words) == 1 and re.fullmatch(r"\d{5}", words[0]):
        date = SPREADSHEET_EPOCH + pd.Timedelta(days=int(words[0]))
        return date.year, date.month
    if len(words) == 1 and re.fullmatch(r"\d{6}", words[0]):
        words = [words[0][:4], words[0][4:]]
    if not 1 <= len(words) <= 2:
        return None
    starts_with_number = len(words) == 2 and words[0].isdigit()
    year_first = starts_with_number and (len(words[0]) == 4 or words[1].isalpha())
    month_text, year_text = [*(reversed(words) if year_first else words), ""][:2]
    month = int(month_text) if month_text.isdigit() else MONTHS.get(month_text[:3], 0)
    if not 1 <= month <= 12 or not re.fullmatch(r"((19|20)?\d\d)?", year_text):
        return None
    return int(year_text or 0) + 2000 * (len(year_text) == 2), month
