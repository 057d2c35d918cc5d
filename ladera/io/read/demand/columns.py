"""The columns of bills and load profiles."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.config.appraisal import MOST
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out, note_used, open_account
from ladera.io.files import FilePath, WrongKindError
from ladera.io.limits import MAX_CSV_LINES
from ladera.io.read.named_columns import ColumnNames, NamedColumn
from ladera.io.read.table_layouts import METER_LAYOUTS, layout_of
from ladera.io.read.text import (
    SUMMARY,
    label_of,
    listed,
    plain_name,
    read_csv_table,
    read_lines,
    to_numbers,
    widest_row_of_names,
)
from ladera.io.read.weather.columns import find_columns

PREFIXES = {"": 0.001, "k": 1.0, "m": 1000.0}
ENERGY_UNIT = re.compile(r"(?<![a-z])([km]?)[ _-]?w[ _.·-]?h(?![a-z])")
POWER_UNIT = re.compile(r"(?<![a-z])([km]?)[ _-]?w(?![a-z])")
CONSUMPTION = re.compile(r"consum|conso|load|demand|usage|carga|verbr[au]|(?<![a-z])use(?![a-z])")
IMPORT = re.compile(r"import|bezug|soutir|prelev|afname|deliver|from.grid|purchas")
USE = re.compile(rf"{CONSUMPTION.pattern}|{IMPORT.pattern}|energ|electricity|power|potencia|leistung")
# A site that has its own plant meters these too.
OWN_PLANT = re.compile(
    r"export|genera(?!l)|gerad|produc|erzeug|einspeis|feed.?in|vertid|exceden|in[jy]ec|immess|terug|return|received"
    r"|to.grid|surplus|solar|\bpv|(auto|self).?consum|eigenverbr"
)
NOT_USE = re.compile(
    rf"{OWN_PLANT.pattern}|price|precio|cost|tarif|importe\b|reactiv|kvar|co2|[$€£]|(/|per |por )[km]?wh"
)
REGISTER = re.compile(r"reading|register|cumul|running|zahlerstand|meterstand|lectura|index|today")
UNIT_HEADERS = ("unit", "units", "uom", "unit of measure", "unidad", "einheit", "unite")
VALUE_HEADERS = ("value", "quantity", "wert", "valor")  # these are the use only beside a column of units
BOUNDS = {
    "start": re.compile(r"\b(start\w*|from|begin\w*|von|desde|inicio|debut|dal|van)\b"),
    "end": re.compile(r"\b(end(ing|e|date|time)?|to|until|bis|hasta|fin|al|tot)\b"),
}
USE_KEYS = ("load", "kwh", "kw", "use", "demand")  # kwh and kw give the unit too
QUANTITIES = (*USE_KEYS, "time", "start", "end", "date", "year", "month", "day", "hour", "minute")
MOST_TITLES = 6
NUMBER = r"(?i)[-+−]?[\d.,][\d.,\s'’]*(?:e[-+]?\d+)?\s*(?:[km]?wh?)?"


class UseUnit(NamedTuple):
    name: str
    scale: float  # to kW or kWh
    is_energy: bool


def given_names(text: str | None) -> ColumnNames:
    """Parse demand.columns."""
    return ColumnNames.parse(text, "demand.columns", QUANTITIES)


def named_columns(headers: list[str], given: ColumnNames) -> dict[str, NamedColumn]:
    """Find the columns that the user or a known layout names. The use is under `load`."""
    named = layout_of(headers, METER_LAYOUTS).columns_among(headers)
    for quantity, column in given.among(headers).items():
        unit = column.unit or (quantity if quantity in ("kwh", "kw") else "")
        named["load" if quantity in USE_KEYS else quantity] = column._replace(unit=unit)
    return named


def time_columns(headers: list[str], given: ColumnNames) -> dict[str, str]:
    """Find the header of each part of a row's time. A start or an end may have its date in a column of its own."""
    named = named_columns(headers, given)
    others = [header for header in headers if not unit_in(header)]
    found = find_columns(others, named)
    for bound, words in BOUNDS.items():
        marked = [header for header in others if words.search(words_of(header))]
        dates = [header for header in marked if re.search("dat[eau]|fecha", header)]
        if len(marked) == 2 and len(dates) == 1:
            found[f"{bound} date"] = dates[0]
            marked.remove(dates[0])
        if marked and not named.keys() & {bound, "time"}:
            found[bound] = marked[0]
    return {part: header for part, header in found.items() if part.split()[0] in QUANTITIES and part != "load"}


def words_of(header: str) -> str:
    """Return a header without its unit in brackets, and with single spaces for its signs."""
    return " ".join(re.findall(r"[a-z0-9]+", re.sub(r"[(\[].*", "", header[:200])))


def unit_in(text: str) -> UseUnit | None:
    """Find the unit of energy, or else of power, that some lower-case text mentions."""
    match = ENERGY_UNIT.search(text) or POWER_UNIT.search(text)
    if match is None:
        return None
    is_energy = match.re is ENERGY_UNIT
    return UseUnit(match[1].replace("m", "M") + ("Wh" if is_energy else "W"), PREFIXES[match[1]], is_energy)


def stated_unit(table: pd.DataFrame, header: str, given: ColumnNames) -> UseUnit | None:
    """Find the unit of a column of use: in demand.columns, its header, a column of units, or the lines above."""
    named = named_columns(list(table), given).get("load", NamedColumn(()))
    if named.unit and not unit_in(named.unit):
        raise InputError(f"demand.columns gives the unit {named.unit[:30]!r}. Give W, kW, MW, Wh, kWh or MWh.")
    texts = [named.unit, header]
    for column in (name for name in table if words_of(name) in UNIT_HEADERS):
        units = set(table[column].str.lower()) - {""}
        texts.append(units.pop() if len(units) == 1 else "")
    above = table.attrs.get("above", "")
    if len({unit_in(word) for word in above.split()} - {None}) == 1:
        texts.append(above)
    unit = next(filter(None, map(unit_in, texts)), None)
    if unit:
        open_account().units["load"] = unit.name
    return unit


def use_columns(headers: Iterable[str], given: ColumnNames) -> list[str]:
    """List the columns that may hold the use of electricity, keeping only those that are named most plainly so."""
    headers = list(headers)
    named = named_columns(headers, given).get("load")
    if named and named.headers:
        return list(named.headers)
    candidates = [header for header in headers if not NOT_USE.search(header)]
    with_unit = list(filter(unit_in, candidates))
    found = list(filter(USE.search, with_unit)) or with_unit or list(filter(USE.search, candidates))
    if not found and any(words_of(header) in UNIT_HEADERS for header in headers):
        found = [header for header in candidates if words_of(header) in VALUE_HEADERS]
    found = [header for header in found if not REGISTER.search(header)] or found
    plainest = list(filter(CONSUMPTION.search, found))
    return plainest if plainest and all(map(IMPORT.search, set(found) - set(plainest))) else found


def chosen_use(headers: Iterable[str], given: ColumnNames, path: FilePath) -> list[str]:
    """Return the one column of use, or the several that demand.columns adds up."""
    headers = list(headers)
    found = use_columns(headers, given)
    named = named_columns(headers, given).get("load")
    if len(found) > 1 and not (named and named.headers):
        raise InputError(
            f"{Path(path).name} has the use under both {found[0][:40]!r} and {found[1][:40]!r}. Keep one column, "
            "or --set demand.columns=load=COLUMN; to add them up, load=A+B."
        )
    return found


def account_for_columns(table: pd.DataFrame, used: dict[str, str], path: FilePath) -> None:
    """Note what each column was read as. `used` holds that by header."""
    open_account().format = layout_of(list(table), METER_LAYOUTS).name
    own_plant = []
    for header in filter(None, table):
        if header in used:
            note_used(header, used[header])
            continue
        is_own_plant = OWN_PLANT.search(header) is not None
        note_left_out(header, "export or generation" if is_own_plant else "not needed, or not known")
        if is_own_plant and table[header].str.contains("[1-9]").any():
            own_plant.append(header)
    if own_plant:
        warn(
            f"{Path(path).name} also meters a plant on the site, under {listed(own_plant)}, which was not read. "
            "If the load is only what is bought, add what the site uses itself: --set demand.columns=load=A+B."
        )


def read_rows(path: FilePath, is_header: Callable[[list[str]], bool], given: ColumnNames, example: str) -> pd.DataFrame:
    """Read the rows under the header, without the totals and means at the foot.

    A title such as "Energy use by month" passes for a header too, but has no numbers under its words.
    """
    name = Path(path).name
    tried: list[list[str]] = []

    def is_new_header(names: list[str]) -> bool:
        if found := names not in tried and is_header(names):
            tried.append(names)
        return found

    fault = None
    for attempt in range(MOST_TITLES):
        try:
            table = read_csv_table(path, is_new_header)
        except InputError as error:
            if len(tried) > attempt:  # a fault under this header, which matters unless a later one does better
                fault = error
            elif "no header row" in str(error):
                break
            else:
                raise
        else:
            numeric = [header for header in use_columns(table, given) or table if _is_numeric(table[header])]
            if table.empty or numeric:
                given.required_among(list(table), name)
                return _without_totals(_with_units(table))
    given.required_among(widest_row_of_names(read_lines(path, MAX_CSV_LINES)), name)
    raise fault or WrongKindError(
        f"{name} has no header with numbers under it. Head its columns {example}, "
        "or name them, as --set 'demand.columns=time=Zeit,load=Wert (kWh)'."
    )


def _is_numeric(column: pd.Series) -> bool:
    cells = column.iloc[:: max(1, len(column) // 500)]
    return bool(cells.str.fullmatch(NUMBER).mean() >= 0.5)


def _with_units(table: pd.DataFrame) -> pd.DataFrame:
    """Move a row of units under the header into the header."""
    if table.empty or any(re.search(r"\d", cell) for cell in table.iloc[0]):
        return table
    units = {header: plain_name(cell).strip("()[]") for header, cell in table.iloc[0].items()}
    return table.iloc[1:].rename(
        columns={header: f"{header} ({unit})" for header, unit in units.items() if unit and header}
    )


def _without_totals(table: pd.DataFrame) -> pd.DataFrame:
    end = len(table)
    while end and SUMMARY.match(label_of(table.iloc[end - 1])):
        end -= 1
    return table.iloc[:end]


def amounts(column: pd.Series, path: FilePath, blanks: bool = False, least: float = 0.0) -> FloatArray:
    """Read numbers of `least` or more, which may carry a unit after them. A blank is NaN, if allowed."""
    if len(column) and re.search(r"[a-zA-Z%]$", column.iloc[0]):
        unit = re.escape((ENERGY_UNIT.search(str(column.name)) or ["kwh"])[0])
        column = column.str.replace(rf"(?i)\s*(%|{unit})$", "", regex=True)
    values = to_numbers(column, path)
    if (values > MOST).any():
        raise InputError(f"{Path(path).name} has {np.nanmax(values):g} under {str(column.name)[:40]!r}. Correct it.")
    if (bad := (values < least) | (np.isnan(values) & (not blanks))).any():
        row = int(bad.argmax())
        raise InputError(
            f"{Path(path).name}, line {column.index[row]}, has {column.iloc[row][:40]!r} "
            f"under {str(column.name)[:40]!r}. Give a number of {least:g} or more."
        )
    return values
