"""A meter's readings, with a row for each step or for each day, as a series of times and kW."""

import dataclasses
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.config.reading import Repair
from ladera.energy.year import YEAR
from ladera.errors import InputError, warn
from ladera.feasibility.demand import HOURS
from ladera.io.account import note_left_out, note_repair, open_account
from ladera.io.files import FilePath
from ladera.io.read.demand import columns as meter_columns
from ladera.io.read.demand.columns import NOT_USE, REGISTER, UseUnit, amounts, stated_unit, time_columns, use_columns
from ladera.io.read.demand.day_rows import DayRows, day_rows_of, is_nem12, read_nem12, step_columns
from ladera.io.read.demand.summer_time import in_standard_time
from ladera.io.read.named_columns import ColumnNames
from ladera.io.read.table_layouts import METER_LAYOUTS, layout_of
from ladera.io.read.text import to_numbers
from ladera.io.read.times import note_times, to_times, utc_offset_in
from ladera.io.read.weather.record import HOUR, clock_from, without_zone

ANY_DAY = "2023-01-01"
STEPS_AN_HOUR = (1, 2, 4, 6, 12, 60)
CLOCK_ONLY = re.compile(r"\d\d?[:.h]\d\d(:\d\d)?\s*([ap]\.? ?m\.?)?", re.IGNORECASE)
CLOCK_RANGE = re.compile(r"(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d")
OTHER_CHANNELS = ("AE", "RI", "RE")  # beside AI, active import, in British data
UNNAMED_TIMES = ("", "period", "interval", "zeitraum")  # a first column with such a name holds the times
COUNT = re.compile(r"\d{1,4}([.,]\d+)?([eE]\+?\d+)?")
WHOLE_NUMBER = re.compile(r"\d{1,3}([.,]0)?|\d([.,]\d+)?[eE]\+?\d+")
NEM12_UTC_OFFSET_H = 10.0  # the market's time, in every state and season
# A load falls about as often as it rises. A register falls only when the meter is changed, or is reset at midnight.
MOST_FALLS = 0.005
MOST_FALLS_WITH_RESETS = 0.05
FEWEST_RISES = 0.1


@dataclass(frozen=True)
class Readings:
    """The mean power over each step, in the order of time."""

    clock: pd.DatetimeIndex  # the start of each step, in standard time
    kw: FloatArray  # NaN where blank
    utc_offset_h: float | None


def read_readings(
    path: FilePath, given: ColumnNames, utc_offset_h: float | None, repairs: frozenset[Repair]
) -> Readings:
    """Read any form of load profile. `utc_offset_h` is for a file that states none."""
    name = Path(path).name
    if is_nem12(path):
        readings = _from_days(read_nem12(path), NEM12_UTC_OFFSET_H if utc_offset_h is None else utc_offset_h)
    else:
        table = meter_columns.read_rows(path, lambda names: _is_header(names, given), given, "time and kw")
        table = _without_export_rows(table)
        if step_columns(list(table)):
            readings = _from_days(day_rows_of(table, given, path), None)
        else:
            readings = _from_steps(table, given, path, "running-total" in repairs)
    step = _step(readings.clock, name)
    if readings.utc_offset_h is None:
        clock = in_standard_time(readings.clock, step, name) if "summer-time" in repairs else readings.clock
        readings = dataclasses.replace(readings, clock=clock, utc_offset_h=utc_offset_h)
    repeated = readings.clock.duplicated()
    if repeated.mean() > 0.01:  # leaving summer time repeats one hour
        raise InputError(
            f"{name} has {readings.clock[repeated][0]:%Y-%m-%d %H:%M} more than once. Keep one meter's rows."
        )
    note_times(readings.clock, step / HOUR)
    return readings


def _is_header(names: list[str], given: ColumnNames) -> bool:
    """Tell whether a row names a column of use, with times beside it or alone, or a column for each step of a day."""
    if step_columns(names):
        return True
    time_parts = time_columns(names, given).keys() & {"date", "time", "hour", "start", "end"}
    is_timed = time_parts or names[0] in UNNAMED_TIMES
    is_alone = len(names) == 1 and not re.search("[,;\t]", names[0])
    return bool(use_columns(names, given) and (is_timed or is_alone))


def _without_export_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows that a column marks as export or reactive power, where the others are the use."""
    for header in table:
        labels = table[header].iloc[:: max(1, len(table) // 997)].unique()
        unwanted = [label for label in labels if NOT_USE.search(label.lower()) or label in OTHER_CHANNELS]
        if 0 < len(unwanted) < len(labels) <= 4:
            note_left_out(f"rows of {', '.join(unwanted)}", "export, generation or reactive power")
            return table[~table[header].isin(unwanted)]
    return table


def _from_days(days: DayRows, utc_offset_h: float | None) -> Readings:
    step = pd.Timedelta(minutes=days.step_min)
    return Readings(days.starts, days.values * _to_kw(days.unit, step), utc_offset_h)


def _from_steps(table: pd.DataFrame, given: ColumnNames, path: FilePath, may_be_register: bool) -> Readings:
    name = Path(path).name
    use = meter_columns.chosen_use(table, given, path)
    if len(table) < 24:
        raise InputError(
            f"{name} has {len(table)} rows. Give a day or a year, by the hour or finer; or use demand.bills."
        )
    columns = time_columns([header for header in table if header not in use], given)
    used = {header: part for part, header in columns.items()} | dict.fromkeys(use, "load")
    meter_columns.account_for_columns(table, used, path)
    times, marks_ends = _times(table, columns, use[0], path)
    clock, offset_h = without_zone(times)
    if offset_h is None:
        offset_h = utc_offset_in(" ".join(columns.values()))
    _settle_decimal_comma(table, use, name)
    values = sum(amounts(table[header], path, blanks=True) for header in use)
    order = np.argsort(clock, kind="stable")
    clock = clock[order]
    values = np.asarray(values)[order]

    step = _step(clock, name)
    unit = stated_unit(table, use[0], given)
    if unit is None:
        raise InputError(f"{name} gives no unit for {use[0][:40]!r}. Give one, as --set 'demand.columns=load=(kWh)'.")
    if may_be_register and _is_register(clock, values, use[0], unit):
        return _from_register(clock, values, unit, offset_h, name)
    # From 01:00 to 24:00, times mark the ends of their steps.
    time_of_day = clock - clock.normalize()
    ends_at_midnight = time_of_day[0] == step and not time_of_day[-1]
    if marks_ends or (ends_at_midnight and "start" not in columns):
        clock = clock - step
    return Readings(clock, values * _to_kw(unit, step), offset_h)


def _settle_decimal_comma(table: pd.DataFrame, use: list[str], name: str) -> None:
    """Take 62,000 as 62 in a table with semicolons, since meters write three decimals and do not group thousands."""
    if table.attrs.get("decimal") or table.attrs.get("delimiter") != ";":
        return
    cells = pd.concat([table[header] for header in use])
    with_mark = cells[cells.str.contains("[.,]")]
    if len(with_mark) and with_mark.str.fullmatch(r"[1-9]\d{0,2},\d{3}").all():
        table.attrs["decimal"] = ","
        warn(
            f"The commas under {use[0][:40]!r} in {name} are read as decimal commas. "
            "If they mark thousands, remove them."
        )


def _times(table: pd.DataFrame, columns: dict[str, str], use: str, path: FilePath) -> tuple[pd.DatetimeIndex, bool]:
    """Return each row's time, and whether the table says that it marks the end of its step."""
    marks_ends = layout_of(list(table), METER_LAYOUTS).stamp == "end"
    if {"month", "day", "hour"} <= columns.keys():
        defaults = {"year": YEAR, "month": 0, "day": 0, "hour": 0, "minute": 0}
        numbers = {part: to_numbers(table[columns[part]], path) for part in defaults if part in columns}
        parts = [numbers.get(part, np.array(float(default))) for part, default in defaults.items()]
        return clock_from(parts, table.index, Path(path).name), marks_ends
    part = next((part for part in ("start", "end", "time", "hour", "date") if part in columns), "")
    marks_ends |= part == "end"
    header = columns.get(part, table.columns[0])
    date_header = columns.get(f"{part} date") or columns.get("date")
    if part == "date" and (period := _period_column(table, header, use)):
        header = period
    stamps = table[header]
    if CLOCK_RANGE.fullmatch(stamps.iloc[0]):
        stamps = stamps.str.replace(CLOCK_RANGE, r"\1", regex=True)
    is_count = COUNT.fullmatch(stamps.iloc[0]) is not None
    is_time_of_day = CLOCK_ONLY.fullmatch(stamps.iloc[0]) is not None
    if date_header and date_header != header and (is_count or is_time_of_day):
        return _within_days(table[date_header], stamps, marks_ends, path)
    if is_time_of_day:
        return _within_days(pd.Series(ANY_DAY, table.index), stamps, marks_ends, path)
    if is_count or header == use:
        times = _even_times(len(table), Path(path).name)
        rank = np.arange(len(table)) if header == use else to_numbers(stamps, path).argsort(kind="stable").argsort()
        return times[rank], False
    return to_times(stamps, path), marks_ends


def _period_column(table: pd.DataFrame, date: str, use: str) -> str | None:
    """Find the column that numbers the steps within each day, whatever its name."""
    if table[date].is_unique:
        return None
    counting = (header for header in table if table[header].iloc[:3].tolist() == ["1", "2", "3"])
    return next((header for header in counting if header != use), None)


def _within_days(
    dates: pd.Series, stamps: pd.Series, marks_ends: bool, path: FilePath
) -> tuple[pd.DatetimeIndex, bool]:
    """Join dates to times of day, or to the numbers of their steps. The day that leaves summer time has 25 hours."""
    if stamps.str.fullmatch(WHOLE_NUMBER).all():
        number = to_numbers(stamps, path)
        steps_a_day = next((count for count in (24, 48, 96) if number.max() <= count * 25 / 24), None)
        if steps_a_day:
            start_h = (number - min(number.min(), 1)) * 24 / steps_a_day
            return to_times(dates, path) + pd.to_timedelta(start_h, "h"), False
    is_hour_25 = stamps.str.match(r"25:00|24:(?!00)").to_numpy(bool)
    stamps = stamps.mask(is_hour_25, stamps.str.replace("^24", "23", regex=True).str.replace("^25", "24", regex=True))
    days = to_times(dates, path).strftime("%Y-%m-%d ").to_numpy(object)
    times = to_times(days + stamps, path) + pd.to_timedelta(1 * is_hour_25, "h")
    if marks_ends:  # a day's last step ends at 00:00, under that day's date
        is_last = (times == times.normalize()) & (dates == dates.shift()).to_numpy() & ~stamps.str.match("24")
        times += pd.to_timedelta(1 * np.asarray(is_last), "D")
    return times, marks_ends


def _even_times(rows: int, name: str) -> pd.DatetimeIndex:
    """Make times for a file with no dates, whose length tells whether it is a day or a year."""
    for steps in STEPS_AN_HOUR:
        for start, hours in ((ANY_DAY, 24), (ANY_DAY, HOURS), ("2024-01-01", HOURS + 24)):
            if rows == hours * steps:
                return pd.date_range(start, periods=rows, freq=HOUR / steps)
    raise InputError(
        f"{name} has {rows:,} rows and no dates. Give 24 or 8,760 rows, or --set demand.columns=time=COLUMN."
    )


def _step(clock: pd.DatetimeIndex, name: str) -> pd.Timedelta:
    gaps = np.diff(np.unique(clock.round("min").to_numpy("M8[m]"))).astype(int)
    minutes = int(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 0
    if not 1 <= minutes <= 60:
        raise InputError(f"{name} has a row every {minutes:,} minutes. Give steps of 1 to 60, or use demand.bills.")
    return pd.Timedelta(minutes=minutes)


def _to_kw(unit: UseUnit, step: pd.Timedelta) -> float:
    return unit.scale / (step / HOUR) if unit.is_energy else unit.scale


def _is_register(clock: pd.DatetimeIndex, values: FloatArray, header: str, unit: UseUnit) -> bool:
    """Tell whether readings are the meter's running total, from how seldom they fall."""
    known = values[np.isfinite(values)]
    if len(known) < 3:
        return False
    changes = np.diff(known)
    rises = (changes > 0).mean()
    is_called_so = REGISTER.search(header) or "total" in header
    hour = clock.hour[np.isfinite(values)][1:]
    is_reset = (hour <= 1) & (known[1:] <= changes.max())
    resets_daily = unit.is_energy and is_reset[changes < 0].all()
    most_falls = MOST_FALLS_WITH_RESETS if is_called_so or resets_daily else MOST_FALLS
    # Over a single day a load may also keep rising, but it does not start above its whole rise.
    spans_days = clock[-1] - clock[0] > 24 * HOUR
    is_sure = spans_days or known[0] > np.ptp(known) or rises > 0.5
    return bool((changes < 0).mean() < most_falls and rises > FEWEST_RISES and is_sure)


def _from_register(
    clock: pd.DatetimeIndex, total: FloatArray, unit: UseUnit, offset_h: float | None, name: str
) -> Readings:
    """Take the use in each step as the rise to the next reading. One that is missing lies between its neighbours."""
    if not unit.is_energy:
        raise InputError(
            f"{name} only rises, like a meter's running total, but is in {unit.name}. Give its unit, as "
            "--set 'demand.columns=load=(kWh)', or give --skip-repairs running-total."
        )
    note_repair("running-total", f"{name} holds a meter's running total, so the use is the rise in each step.")
    open_account().units["load"] = f"{unit.name}, as a running total"
    step = _step(clock, name)
    rise = np.diff(pd.Series(total).interpolate(limit_area="inside").to_numpy())
    # After a reset the new total is the step's use. A new meter's first reading is not.
    after_reset = np.where(total[1:] <= np.nanmax(rise), total[1:], np.nan)
    rise = np.where(rise < 0, after_reset, rise)
    # The clock may skip or repeat an hour for the summer, but a longer gap has readings missing.
    steps = np.diff(clock) / step
    steps = np.where(np.isclose(steps, 1 + HOUR / step) & (rise < 1.5 * np.roll(rise, 1)), 1, steps.clip(min=1))
    kw = rise / steps * _to_kw(unit, step)
    if clock[-1].time() == clock[0].time():  # the last reading only closes the last step
        return Readings(clock[:-1], kw, offset_h)
    return Readings(clock, np.append(kw, kw[-1]), offset_h)
