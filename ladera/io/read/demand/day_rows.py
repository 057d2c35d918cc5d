"""Meter data with a row for each day and a column for each of its steps: a plain table, or Australia's NEM12."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out, note_used, open_account
from ladera.io.files import FilePath, decode, existing_file
from ladera.io.limits import MAX_CSV_LINES
from ladera.io.read.demand.columns import UseUnit, account_for_columns, amounts, stated_unit, time_columns, unit_in
from ladera.io.read.named_columns import ColumnNames
from ladera.io.read.text import read_lines, split_cells
from ladera.io.read.times import hour_of_24, to_times

STEPS_A_DAY = (24, 48, 96, 144, 288)
KWH = UseUnit("kWh", 1.0, is_energy=True)
STEP_LABEL = re.compile(r"(\D{0,20})(\d{1,3})(?:[:.h]?(\d\d)(?::\d\d)?)? ?([ap]m)?(.{0,30})")
NEM12_OPENING = re.compile(r'^"?200"?([,;\t]).*\n+"?300"?\1', re.MULTILINE)


class DayRows(NamedTuple):
    starts: pd.DatetimeIndex  # of each step
    values: FloatArray
    step_min: int
    unit: UseUnit


def step_columns(headers: list[str]) -> list[str]:
    """List the columns that hold a day's steps, in the order of time: 00:30, 01:00... or HH1, HH2..."""
    if len(headers) < STEPS_A_DAY[0]:
        return []
    families = defaultdict(list)  # each step may have a flag too, under a like name
    for header in headers:
        label = STEP_LABEL.fullmatch(header)
        if label and not re.search("flag|status|qual|type", header):
            prefix, number, minute, half, suffix = label.groups()
            hour = hour_of_24(int(number), half)
            family = (prefix, re.sub(r"[\d:.]|[ap]m", "", suffix))
            families[family].append((hour, int(minute or 0), header))
    steps = max(families.values(), key=len, default=[])
    if not _steps_a_day(len(steps)) or len({step[:2] for step in steps}) < len(steps):
        return []
    ordered = [header for *_, header in sorted(steps)]
    # A column of 00:00 that stands beside the day's last step, and away from its first, is the end of the day.
    midnight, first, last = (headers.index(ordered[place]) for place in (0, 1, -1))
    has_midnight = ":" in ordered[0] and min(steps)[:2] == (0, 0)
    ends_at_midnight = has_midnight and abs(midnight - last) < abs(midnight - first)
    return [*ordered[1:], ordered[0]] if ends_at_midnight else ordered


def day_rows_of(table: pd.DataFrame, given: ColumnNames, path: FilePath) -> DayRows:
    """Unfold a table of days. It may have columns for a 25th hour, which only the end of summer time fills."""
    name = Path(path).name
    steps = step_columns(list(table))
    others = [header for header in table if header not in steps]
    columns = time_columns(others, given)
    dated = [header for header in others if re.search("date|day|dat[au]|fecha", header)]
    date = next(iter([*filter(None, map(columns.get, ("date", "time", "start"))), *dated, *others]), None)
    if date is None or table.empty:
        raise InputError(f"{name} has a column for each step of a day, but no dates. Add a column of dates.")
    account_for_columns(table[others], {date: "date"}, path)
    note_used(f"{steps[0]} to {steps[-1]}", "load")
    unit = stated_unit(table, steps[0], given)
    if unit is None:
        warn(f"{name} gives no unit, and was read as kWh in each step. For another, --set 'demand.columns=load=(kW)'.")
    values = np.column_stack([amounts(table[header], path, blanks=True) for header in steps])
    steps_a_day = _steps_a_day(len(steps))
    # The last hours are blank on a day that is short, and the 25th is often filled with zeros.
    is_spare = np.isnan(values) & (np.arange(len(steps)) >= steps_a_day * 23 / 24)
    is_spare[:, steps_a_day:] |= values[:, steps_a_day:] == 0
    step_min = 1440 // steps_a_day
    starts = _starts(to_times(table[date], path).tz_localize(None).normalize(), len(steps), step_min)
    order = np.argsort(starts.to_numpy().reshape(values.shape)[:, 0], kind="stable")
    kept = np.arange(values.size).reshape(values.shape)[order][~is_spare[order]]
    return DayRows(starts[kept], values.ravel()[kept], step_min, unit or KWH)


def is_nem12(path: FilePath) -> bool:
    with existing_file(path).open("rb") as stream:
        return NEM12_OPENING.search(decode(stream.read(4096), Path(path).name)) is not None


def read_nem12(path: FilePath) -> DayRows:
    """Add up the channels of import, whose suffixes begin with E.

    A 200 record opens a channel, and gives its meter, suffix, unit and step. Each 300 record after it is a day.
    """
    name = Path(path).name
    open_account().format = "NEM12"
    lines = read_lines(path, MAX_CSV_LINES)
    opening = NEM12_OPENING.search("\n".join(lines[:200]))
    delimiter = opening[1] if opening else ","
    channel: list[str] = []
    days = {}  # a day that is sent again replaces the first
    for number, line in enumerate(lines, 1):
        cells = split_cells(line, delimiter)
        if cells[:1] == ["200"]:
            channel = cells + [""] * 9
        elif cells[:1] == ["300"] and len(cells) > 1 and channel:
            title = f"{channel[1]} {channel[4]}"
            if channel[4].upper().startswith("E"):
                days[title, cells[1]] = _nem12_day(cells, channel, number, path)
                note_used(title, "load")
            else:
                note_left_out(title, "export or reactive power")
    if not days:
        raise InputError(f"{name} has no channel of import, whose suffix begins with E. Ask for the consumption.")
    dates = to_times(pd.Series([date for _, date in days], name="300"), path)
    by_date = pd.DataFrame(list(days.values()), dates).groupby(level=0).sum()
    open_account().units["load"] = "kWh"
    return DayRows(_starts(by_date.index, 48, 30), by_date.to_numpy().ravel(), 30, KWH)


def _nem12_day(cells: list[str], channel: list[str], line: int, path: FilePath) -> FloatArray:
    """Return the kWh in each half hour of one 300 record, whose own step is 5, 15 or 30 minutes."""
    unit = unit_in(channel[7].lower())
    count = 1440 // int(channel[8]) if channel[8] in ("1", "5", "10", "15", "30") else 0
    if not (unit and unit.is_energy and 0 < count <= len(cells) - 2):
        raise InputError(f"{Path(path).name}, line {line}, is not a whole day of NEM12 in kWh. Download it again.")
    values = amounts(pd.Series(cells[2 : 2 + count], [line] * count, name="300"), path)
    return unit.scale * values.reshape(48, -1).sum(axis=1)


def _steps_a_day(columns: int) -> int:
    """Return the steps in a day that has so many columns, with or without a 25th hour; 0 if there is none."""
    return next((steps for steps in STEPS_A_DAY if columns in (steps, steps * 25 // 24)), 0)


def _starts(dates: pd.DatetimeIndex, count: int, step_min: int) -> pd.DatetimeIndex:
    offsets = (np.arange(count) * step_min).astype("m8[m]")
    return pd.DatetimeIndex((dates.to_numpy("M8[ns]")[:, None] + offsets).ravel())
