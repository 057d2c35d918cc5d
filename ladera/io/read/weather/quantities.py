"""From a table's columns to irradiance in W/m², air temperature in °C, and wind in m/s at 10 m."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.energy.weather import wind_at_10_m
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out, note_used, open_account
from ladera.io.read.named_columns import NamedColumn
from ladera.io.read.units import in_celsius, in_m_s, in_w_m2, is_speed_unit, is_weather_unit, split_factor
from ladera.io.read.weather.columns import (
    IN_PLANE,
    NAMES,
    WIND_AT_HEIGHT,
    bare_name,
    columns_with,
    find_columns,
    letters_of,
    split_header,
)
from ladera.io.read.weather.header import Header
from ladera.io.read.weather.record import IRRADIANCES, QUANTITIES, UNITS, usual_missing_marks

KNOWN_UNITS = {
    "irradiance": "W/m2, kW/m2, Wh/m2, kWh/m2, J/m2, kJ/m2, MJ/m2 or J/cm2",
    "temperature": "C, F or K",
    "speed": "m/s, km/h, mph or kn",
}
KINDS = dict.fromkeys(("ghi", "dni", "dhi", "bhi"), "irradiance") | {"temp_air": "temperature"}
KINDS |= dict.fromkeys(("wind_speed", "wind_east", "wind_north"), "speed") | {"albedo": "albedo"}
# Notes after a column's name that are not units.
REMARK = re.compile(r"avg|average|mean|smp|instant\w*|measured|modell?ed|(sensor|ch|no\.?|#)? ?\d+|(at )?[\d.]+ ?m|-+")
HEIGHT = re.compile(r"(?:^|\bat )(\d+(?:\.\d+)?) ?m(?:et(?:er|re)s?)?(?![\w/])")
# A column that is not read, but whose name has one of these words, may be one that the user meant to give.
LOOKALIKES = {
    "dni": re.compile(r"\bdni\b|beam"),
    "dhi": re.compile(r"\bdhi\b|\bdiff?us"),
    "temp_air": re.compile(r"\btemp"),
    "wind_speed": re.compile(r"veloc|speed|\bvel\b|geschw|vitesse|snelheid"),
    "albedo": re.compile(r"\balb|reflectance|reflectivity"),
}
# Columns that have values like the wind's, but are known to be something else.
NOT_WIND = re.compile(
    r"temp|cloud|sky|cover|water|rain|prec|snow|vis|press|vap|volt|batt|index|uv|depth|hour|month|day"
)
USUAL_WIND_M_S = (1.0, 9.0)  # of a year's median
MOST_WIND_M_S = 40.0
ANY_NAME = re.compile(r"\w")
NSRDB_WIND_HEIGHT_M = 2.0  # since version 3 of its model; it was 10 m before
# ERA5's own units are told by these from values that someone has converted.
LEAST_JOULES = 5000.0
LEAST_KELVIN = 150.0


class WeatherTable(NamedTuple):
    """The columns of a table, and all that is said of them."""

    numbers_under: Callable[[str], FloatArray]  # reads a column by its header
    headers: list[str]
    named: Mapping[str, NamedColumn]  # by the user, or by the table's layout
    units_row: Mapping[str, str]
    header: Header


def read_quantities(table: WeatherTable, clock: pd.DatetimeIndex, step_h: float) -> pd.DataFrame:
    """Read the table's weather, indexed by `clock`, and account for each of its columns."""
    headers = table.headers
    header = table.header
    columns = find_columns(headers, table.named)
    if "ghi" not in table.named:
        _check_horizontal(columns, header)
    if not columns.keys() & {"wind_speed", "wind_east"} and "wind_speed" not in table.named:
        columns |= _wind_by_its_unit(table, columns)
    values = {quantity: _quantity(table, quantity, columns, clock, step_h) for quantity in columns if quantity in KINDS}
    _account_for_others(table, columns)

    if "wind_speed" in values:
        height_m = _wind_height_m(columns["wind_speed"], headers, header)
        open_account().extent["wind_height_m"] = height_m
        values["wind_speed"] = wind_at_10_m(values["wind_speed"], height_m)
    elif "wind_east" in values and "wind_north" in values:
        values["wind_speed"] = np.hypot(values["wind_east"], values["wind_north"])
    if "bhi" in values and "ghi" not in values:
        values["ghi"] = values["bhi"] + values["dhi"]
    elif "bhi" in values and "dhi" not in values:
        values["dhi"] = values["ghi"] - values["bhi"]
    return pd.DataFrame(values, index=clock).filter([*QUANTITIES, "albedo"])


def _quantity(
    table: WeatherTable, quantity: str, columns: dict[str, str], clock: pd.DatetimeIndex, step_h: float
) -> FloatArray:
    """Read one quantity in Ladera's unit, from its column or as the sum of several."""
    named = table.named.get(quantity, NamedColumn(()))
    total = np.zeros(len(clock))
    for column in named.headers or [columns[quantity]]:
        numbers = table.numbers_under(column)
        marks = [*usual_missing_marks(quantity), *table.header.missing_marks(column, table.headers)]
        numbers = np.where(np.isin(numbers, marks), np.nan, numbers)
        unit = named.unit or _stated_unit(column, table) or _usual_unit(quantity, numbers, columns)
        if bare_name(column) in ("ssrd", "fdir"):
            numbers = _per_step(numbers, clock)
        converted = _converted(numbers, unit, KINDS[quantity], step_h)
        if converted is None:
            kind = KINDS[quantity]
            raise InputError(
                f"{table.header.name} gives {column!r} in {unit[:30]!r}, which is not a unit of {kind} that Ladera "
                f"knows. Give {KNOWN_UNITS[kind]}, as --set 'energy.columns={quantity}=(UNIT)'."
            )
        total += converted
        note_used(column, quantity)
        if quantity != "albedo":
            open_account().units[quantity] = unit or UNITS.get(quantity, "as the others")
    return total


def _wind_by_its_unit(table: WeatherTable, columns: dict[str, str]) -> dict[str, str]:
    """Find the wind under a name that Ladera does not know. Nothing else in a weather table is a speed."""
    unread = [header for header in columns_with(ANY_NAME, table.headers) if header not in columns.values()]
    speeds = [header for header in unread if is_speed_unit(_stated_unit(header, table))]
    if not speeds:
        return {}
    warn(
        f"The column {speeds[0][:40]!r} of {table.header.name} was read as the wind, by its unit. "
        "If that is wrong, --set energy.columns=wind_speed=COLUMN, or wind_speed=none."
    )
    return {"wind_speed": speeds[0]}


def tilted_plane(name: str, plane: str) -> InputError:
    return InputError(
        f"{name} holds irradiance on {plane}, and Ladera needs the horizontal. "
        "Download it again from PVGIS for a fixed plane with a slope of 0, or use --weather pvgis."
    )


def _check_horizontal(columns: dict[str, str], header: Header) -> None:
    """Refuse a PVGIS series that is for a tilted plane, or for a tracker, whose slope or azimuth is a dash."""
    if not any(bare_name(columns[quantity]) in IN_PLANE for quantity in ("ghi", "dhi", "bhi") if quantity in columns):
        return
    slope = header.number("slope")
    azimuth = header.number("azimuth")
    if slope:
        raise tilted_plane(header.name, f"a plane with a slope of {slope:g}°")
    if slope is None or (azimuth is None and header.fact("azimuth")):
        raise tilted_plane(header.name, "a tracker, or a plane whose slope it does not state")


def _account_for_others(table: WeatherTable, columns: dict[str, str]) -> None:
    """Note the columns of time and place, and each that is not read. Warn of one that may fill a want."""
    for quantity, column in columns.items():
        if quantity not in KINDS:
            note_used(column, quantity)
    summed = [header for column in table.named.values() for header in column.headers]
    unread = [header for header in table.headers if header and header not in (*columns.values(), *summed)]
    has_both_parts = len(columns.keys() & {"ghi", "dni", "dhi", "bhi"}) > 2
    for quantity, words in LOOKALIKES.items():
        if quantity in columns or quantity in table.named or (has_both_parts and quantity in IRRADIANCES):
            continue
        alike = columns_with(words, unread)
        if quantity == "wind_speed":
            alike = [] if "wind_east" in columns else alike or _like_wind(table, unread)
        for header in alike:
            unread.remove(header)
            fix = f"To use it, --set 'energy.columns={quantity}={header[:40]}'."
            warning = f"The column {header[:40]!r} of {table.header.name} was not read. {fix}"
            note_left_out(header, f"its name is not one that Ladera knows for {quantity}", warning)
    for header in unread:
        note_left_out(header, "not needed, or not known")


def _like_wind(table: WeatherTable, headers: list[str]) -> list[str]:
    """List the columns whose unit is a speed, or which have no unit and vary as the wind does."""
    speeds = [header for header in headers if is_speed_unit(_stated_unit(header, table))]
    for header in columns_with(ANY_NAME, headers):
        if _stated_unit(header, table) or NOT_WIND.search(header.lower()):
            continue
        with suppress(InputError):  # a column of text
            if _varies_like_wind(pd.Series(table.numbers_under(header))):
                speeds.append(header)
    return speeds[:1]


def _varies_like_wind(values: pd.Series) -> bool:
    median = values.median()
    is_usual = values.min() >= 0 and USUAL_WIND_M_S[0] < median < USUAL_WIND_M_S[1]
    return bool(is_usual and 2 * median < values.max() < MOST_WIND_M_S and values.nunique() > 5)


def _stated_unit(column: str, table: WeatherTable) -> str:
    """Return the unit in the column's own name, the row under it, or the lines above.

    It may be one that is not known.
    """
    header = table.header
    in_units_row = table.units_row.get(column, "")
    name, notes = split_header(column)
    aliases = " ".join(NAMES.values()).split()
    stated = [*notes, in_units_row.strip("()[] ").lower(), header.fact(re.escape(f"{name} units")) or ""]
    stated = [note for note in stated if note and not REMARK.fullmatch(note) and letters_of(note) not in aliases]
    in_legend = re.findall(r"[(\[]([^()\[\]]+)[)\]]", header.legend(column))
    stated += [note for note in in_legend if is_weather_unit(note) or re.fullmatch(r"[a-z]+/[a-z][^ ]*", note)]
    return next(filter(is_weather_unit, stated), next(iter(stated), ""))


def _usual_unit(quantity: str, numbers: FloatArray, columns: dict[str, str]) -> str:
    """Return the unit of a format that may not state it. An empty text stands for W/m², °C or m/s."""
    is_era5 = bare_name(columns.get("ghi", "")) in ("ssrd", "surfacesolarradiationdownwards")
    if is_era5 and KINDS[quantity] == "irradiance" and (numbers > LEAST_JOULES).any():
        return "J/m2"
    if is_era5 and quantity == "temp_air" and (numbers > LEAST_KELVIN).any():
        return "K"
    is_cams = bare_name(columns.get("time", "")) == "observationperiod"
    return "Wh/m2" if is_cams and KINDS[quantity] == "irradiance" else ""


def _per_step(numbers: FloatArray, clock: pd.DatetimeIndex) -> FloatArray:
    """Turn ERA5-Land's running totals, which restart after 00:00 UTC, into steps. Other series stay as they are."""
    gain = np.diff(numbers, prepend=np.nan)
    starts_day = (clock.hour == 1) & (clock.minute == 0)
    falls = gain < -0.001 * numbers - 1  # by more than rounding
    is_running_total = len(numbers) > 24 and falls[~starts_day].mean() < 0.01
    return np.where(starts_day, numbers, gain.clip(min=0)) if is_running_total else numbers


def _converted(numbers: FloatArray, unit: str, kind: str, step_h: float) -> FloatArray | None:
    """Convert numbers to Ladera's unit for their kind. Return None if their own unit is not known."""
    if kind == "albedo":
        is_percent = "%" in unit or (numbers > 1).mean() > (numbers <= 1).mean()
        return numbers / 100 if is_percent else numbers
    if not unit:
        return numbers
    factor, unit = split_factor(unit)
    if kind == "irradiance":
        return in_w_m2(factor * numbers, unit, step_h)
    return in_celsius(factor * numbers, unit) if kind == "temperature" else in_m_s(factor * numbers, unit)


def _wind_height_m(column: str, headers: list[str], header: Header) -> float:
    """Return the height of the wind: in the column's name or its legend, or NSRDB's, or else the standard 10 m."""
    name, notes = split_header(column)
    stated = [WIND_AT_HEIGHT.fullmatch(letters_of(name)), *map(HEIGHT.search, [*notes, header.legend(column)])]
    if height := next((float(match[1]) for match in stated if match and float(match[1]) >= 1), None):
        return height
    is_nsrdb = "nsrdb" in (header.fact("source") or "") or "fillflag" in map(letters_of, headers)
    is_old = re.match(r"v?[12]\.", header.fact("version") or "") is not None
    return NSRDB_WIND_HEIGHT_M if is_nsrdb and not is_old else 10.0
