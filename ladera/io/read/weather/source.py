"""Find the weather file at a path, which may be an archive or a folder, and read it by its content."""

import dataclasses
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from ladera.errors import InputError, collect_warnings, warn
from ladera.io.account import account_for, collect_accounts, note_left_out, note_used, open_account
from ladera.io.files import FilePath, WrongKindError, read_text
from ladera.io.limits import MAX_CSV_LINES
from ladera.io.read.delivery import Delivery, Member, note_members, opened
from ladera.io.read.named_columns import NO_COLUMN, NO_NAMES, ColumnNames
from ladera.io.read.text import listed
from ladera.io.read.weather import epw, meteonorm, tmy2
from ladera.io.read.weather.pvgis import read_pvgis_json
from ladera.io.read.weather.record import UNITS, WeatherRecord
from ladera.io.read.weather.table import read_table

# What comes with an EPW file from Climate.OneBuilding: statistics, and the same year in other programs' formats.
BESIDE_AN_EPW = (".stat", ".ddy", ".clm", ".wea", ".rain", ".pvsyst")
MOST_FILES = 50
SAME_MEAN = 0.002  # one year in two formats differs only by rounding
# The formats that are not plain tables: the name of each, how it opens, and its reader.
FIXED_FORMATS: tuple[tuple[str, re.Pattern[str], Callable[[Path, str], WeatherRecord]], ...] = (
    ("PVGIS JSON", re.compile(r"\s*\[?\{"), lambda path, text: read_pvgis_json(path.name, text)),
    ("EPW", epw.OPENING, epw.read_epw),
    ("TMY2", tmy2.OPENING, tmy2.read_tmy2),
    ("Meteonorm", meteonorm.OPENING, meteonorm.read_meteonorm),
)


def read_weather_file(path: FilePath, names: ColumnNames = NO_NAMES) -> WeatherRecord:
    with opened(path) as delivery:
        member = delivery.members[0] if delivery.is_single else _only_weather(delivery, names)
        return _read_file(member.path, names)


def _only_weather(delivery: Delivery, names: ColumnNames) -> Member:
    """Find the weather in an archive or a folder. Several files are accepted only if they hold the same data."""
    members = delivery.members
    if any(member.path.suffix.lower() == ".epw" for member in members):
        members = [member for member in members if member.path.suffix.lower() not in BESIDE_AN_EPW]
    if len(members) > MOST_FILES:
        raise InputError(f"{delivery.name} holds {len(members):,} files. Name the weather file itself.")
    found = []
    for member in members:
        with suppress(WrongKindError), collect_warnings(), collect_accounts(), account_for(member.name, "weather"):
            found.append((_read_file(member.path, names), member))
        if len(found) > 1 and not _is_same(found[0][0], found[-1][0]):
            both = listed([found[0][1].name, member.name])
            raise InputError(f"{delivery.name} holds different weather files: {both}. Unpack it, and name one.")
    if not found:
        raise InputError(f"{delivery.name} holds no weather file that Ladera knows. Give a TMY3, EPW or CSV file.")
    _, chosen = found[0]
    note_members(delivery, [chosen], "weather")
    return chosen


def _is_same(first: WeatherRecord, second: WeatherRecord) -> bool:
    if len(first.values) != len(second.values) or "ghi" not in first.values or "ghi" not in second.values:
        return False
    return bool(np.isclose(first.values["ghi"].mean(), second.values["ghi"].mean(), rtol=SAME_MEAN))


def _read_file(path: Path, names: ColumnNames) -> WeatherRecord:
    text = read_text(path)
    if text.count("\n") > MAX_CSV_LINES:
        raise InputError(f"{path.name} is over the limit of {MAX_CSV_LINES:,} lines. Trim or resample it.")
    fixed = next((entry for entry in FIXED_FORMATS if entry[1].match(text[:20_000])), None)
    if fixed is None:
        return read_table(path, text, names)
    title, _, read = fixed
    open_account().format = title
    record = read(path, text)
    unwanted = [quantity for quantity, column in names.entries.items() if column in NO_COLUMN]
    if len(unwanted) < len(names.entries):
        warn(f"{path.name} is {title}, whose columns are fixed, so energy.columns can only leave one out.")
    record = dataclasses.replace(record, values=record.values.drop(columns=unwanted, errors="ignore"))
    for quantity in record.values:
        note_used(quantity, quantity)
    open_account().units |= {quantity: UNITS[quantity] for quantity in record.values if quantity in UNITS}
    note_left_out("its other fields", "not needed")
    return record
