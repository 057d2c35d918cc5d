"""Which column or attribute of a survey holds the heights, and in what unit."""

import re

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out
from ladera.io.read.point_list import column_named
from ladera.io.read.text import listed, plain_name, to_numbers
from ladera.io.read.units import length_unit_m

# Earlier names win.
NAMES = (
    *("z", "elevation", "elev", "elevacion", "cota", "contour", "altitude", "altitud", "alt", "level", "rl"),
    *("ortho height", "orthometric height", "height", "altura", "hohe", "hoehe", "h"),
)
# Parts of longer names, which a shapefile cuts at ten letters: CONTOURELE, Ellipsoidal height.
NAME_PARTS = re.compile(r"elev|contour|height|h(o|oe)he|hoogte|hojde|hoyde|alti|cota|kote|quota|niveau|nivel|^z[ _]")
NOT_THE_GROUND = re.compile(r"antenna|instrument|rod|pole|target|rms|sigma|error|accura|geoid|undul|interval|unit")
NOT_A_HEIGHT = re.compile(r"id$|^id|^fid|len|area|code|type|index|class|date|year|layer|entity|geometry|num|^n[or]$")
UNIT_COLUMN = re.compile(r"(contour|elev\w*|height|z)?[ _]?uni(ts?)?")


def height_column(table: pd.DataFrame, name: str, chosen: str | None, may_guess: bool = False) -> str | None:
    """Find the column of heights: the one `chosen` by the user, or else by its name.

    With `may_guess`, the only numeric column that is not an identifier or a length is taken, with a warning.
    """
    if chosen:
        match = next((column for column in table.columns if plain_name(column) == plain_name(chosen)), None)
        if match is None:
            raise InputError(f"{name} has no {chosen[:40]!r}. Give input.z_field one of: {listed(table.columns)}.")
        return match
    columns = [column for column in table.columns if not NOT_THE_GROUND.search(plain_name(column))]
    columns = [column for column in columns if _has_values(table[column])]
    known = column_named(columns, NAMES)
    if known and _is_varying_number(table[known]):
        return known
    varying = [column for column in columns if _is_varying_number(table[column])]
    if known:
        return _in_place_of_level(known, varying, table, name)
    likely = [column for column in varying if NAME_PARTS.search(plain_name(column))]
    guessed = [column for column in varying if may_guess and not NOT_A_HEIGHT.search(plain_name(column))]
    candidates = likely or guessed
    if len(candidates) > 1:
        raise InputError(f"{name} may have its heights in {listed(candidates)}. Choose with --set input.z_field=NAME.")
    if candidates and not likely:
        warn(f"The heights of {name} were taken from {candidates[0]!r}. If that is wrong, --set input.z_field=NAME.")
    return candidates[0] if candidates else None


def _in_place_of_level(level: str, varying: list[str], table: pd.DataFrame, name: str) -> str:
    """Find the real heights beside a column that holds one value, as the Z of shapes in 2D does."""
    likely = [column for column in varying if NAME_PARTS.search(plain_name(column))]
    if other := column_named(varying, NAMES) or (likely[0] if len(likely) == 1 else None):
        warning = f"{name} has one value under {level!r}, so its heights were taken from {other!r}."
        note_left_out(level, "the same in every row", f"{warning} If that is wrong, --set input.z_field=NAME.")
        return other
    is_zero = not pd.to_numeric(table[level], errors="coerce").fillna(0).any()
    possible = [column for column in varying if not NOT_A_HEIGHT.search(plain_name(column))]
    if is_zero and possible:
        raise InputError(
            f"{name} has only 0 under {level!r}, and may have its heights in {listed(possible)}. "
            "Choose with --set input.z_field=NAME."
        )
    if is_zero:
        warn(
            f"{name} has only 0 under {level!r}, so its ground is level. Check that it was exported with heights.",
            leads=True,
        )
    return level


def heights_in(column: pd.Series, name: str) -> FloatArray:
    """Read an attribute's values as numbers."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan)
    return to_numbers(column.fillna("").set_axis(pd.RangeIndex(1, len(column) + 1, name="feature")), name)


def height_unit(table: pd.DataFrame, column: str) -> str | float | None:
    """Return the unit in the column's name, in metres, or else the text of a column of units."""
    if unit_m := length_unit_m(column):
        return unit_m
    units_column = next((other for other in table.columns if UNIT_COLUMN.fullmatch(plain_name(other))), None)
    cells = [] if units_column is None else table[units_column].dropna()
    units = set(map(str, cells)) - {""}
    if len(units) > 1:
        return "several units"
    return units.pop() if units else None


def _has_values(column: pd.Series) -> bool:
    return bool((column.notna() & (column != "")).any())


def _is_varying_number(column: pd.Series) -> bool:
    sample = column.iloc[:: max(1, len(column) // 1000)].astype(str).str.replace(",", ".")
    return pd.to_numeric(sample, errors="coerce").nunique() > 1
