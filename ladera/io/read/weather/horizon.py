"""A horizon profile: PVGIS's CSV, PVsyst's HOR, or any two columns of azimuth and elevation."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.errors import InputError, warn
from ladera.io.account import account_for, note_used
from ladera.io.files import FilePath, read_text
from ladera.io.read.text import plain_name, split_cells, to_numbers
from ladera.terrain.horizon import Horizon

NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)? ?°?")
AZIMUTH = re.compile(r"a[zc]imut|^az\b|^a$|bearing|rumbo")
ELEVATION = re.compile(r"elev|height|altitude|altura|h_hor|^h$|^el\b")
MAX_POINTS = 100_000


def read_horizon(path: FilePath, latitude: float) -> Horizon:
    """Read the horizon of a site at a latitude.

    Azimuths run clockwise from north, unless some are negative. Then −90 is east and 90 is west, and 0 is south in
    PVGIS's files, but toward the equator in PVsyst's.
    """
    name = Path(path).name
    lines = read_text(path).split("\n", MAX_POINTS)
    if len(lines) > MAX_POINTS:
        raise InputError(f"{name} has over {MAX_POINTS:,} lines. A horizon needs a point every few degrees.")
    azimuth, elevation = _points({number: _cells(line) for number, line in enumerate(lines, 1)}, path)
    if np.ptp(azimuth) <= 2 * np.pi:
        raise InputError(f"{name} spans only {np.ptp(azimuth):.1f}° of azimuth. Give degrees, all round.")
    if azimuth.min() < 0:
        is_pvgis = any("H_hor" in line for line in lines)
        from_north = latitude < 0 and not is_pvgis
        if not is_pvgis:
            warn(
                f"{name} has negative azimuths, so 0 is taken as {'north' if from_north else 'south'} and -90 as east, "
                "as PVsyst has them in this hemisphere. If that is wrong, give 0 to 360, clockwise from north."
            )
        azimuth = -azimuth if from_north else azimuth + 180
    with account_for(name, "horizon") as account:
        account.extent |= {"points": len(azimuth), "highest_deg": float(elevation.max())}
        note_used("two columns", "azimuth and elevation, in degrees")
    return Horizon(azimuth % 360, elevation.clip(min=0))


def _points(rows: dict[int, list[str]], path: FilePath) -> tuple[FloatArray, FloatArray]:
    """Read the azimuths and elevations in degrees. `rows` holds each line's cells under its number."""
    name = Path(path).name
    numeric = [number for number, cells in rows.items() if len(cells) > 1 and NUMBER.fullmatch(cells[0])]
    if len(numeric) < 3:
        raise InputError(f"{name} is not a horizon. Give two columns, azimuth and elevation in degrees, all round.")
    places, start = _columns(rows, numeric[0])
    data = [number for number in range(start, numeric[-1] + 1) if any(rows[number])]

    def column(place: int) -> FloatArray:
        cells = ["".join(rows[number][place : place + 1]).rstrip("° ") for number in data]
        return to_numbers(pd.Series(cells, data, object).str.replace(",", "."), path)

    azimuth = column(places[0])
    elevation = column(places[1])
    if not (good := (azimuth >= -180) & (azimuth <= 360) & (np.abs(elevation) < 90)).all():
        raise InputError(
            f"{name}, line {data[good.argmin()]}, is not an azimuth and an elevation in degrees. Correct it."
        )
    return azimuth, elevation


def _columns(rows: dict[int, list[str]], first_numeric: int) -> tuple[tuple[int, int], int]:
    """Find the columns of azimuth and elevation by the last header that names both, and the first line of data."""
    for number in reversed(range(1, first_numeric)):
        names = [plain_name(cell) for cell in rows[number]]
        azimuths, elevations = (
            [n for n, cell in enumerate(names) if word.search(cell)] for word in (AZIMUTH, ELEVATION)
        )
        if azimuths and elevations and azimuths[0] != elevations[0] and len(names) == len(rows[first_numeric]):
            start = next(line for line, cells in rows.items() if line > number and any(map(NUMBER.fullmatch, cells)))
            return (azimuths[0], elevations[0]), start
    return (0, 1), first_numeric


def _cells(line: str) -> list[str]:
    marks = [mark for mark in ";\t|" if mark in line]
    spaced = re.search(r"[\d°] +[-+\d]", line) or "," not in line
    cells = split_cells(line, marks[0] if marks else " " if spaced else ",")
    return [cell for cell in cells if cell] if "\t" in line else cells  # PVGIS doubles its tabs
