"""Lists of points in text: XYZ, PNEZD, and CSV with a header. Both surveys and parcel corners come in this form."""

import dataclasses
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.files import WrongKindError
from ladera.io.limits import MAX_CSV_COLUMNS, MAX_SURVEY_POINTS
from ladera.io.read.angles import HEMISPHERES, Axis, is_south_or_west, parse_angle
from ladera.io.read.named_columns import ColumnNames, NamedColumn
from ladera.io.read.text import (
    BLANKS,
    DELIMITERS,
    HEADER_SEARCH_LINES,
    SUMMARY,
    bad_cell,
    label_of,
    plain_name,
    read_lines,
    split_cells,
    table_from,
    to_numbers,
)
from ladera.io.read.units import length_unit_m

# How sure the order of the two coordinates is: "stated" by the file or the user; "xy" for columns headed X and Y,
# which are easting and northing in GIS but the reverse in many countries' surveys; "assumed" with no header.
AxisOrder = Literal["stated", "xy", "assumed"]

EASTINGS = ("easting", "east", "este", "rechtswert", "ostwert", "rechts", "e")
NORTHINGS = ("northing", "north", "norte", "hochwert", "nordwert", "hoch", "n")
LONGITUDES = ("longitude", "lon", "long", "lng", "longitud")
LATITUDES = ("latitude", "lat", "latitud")
COLUMN_PAIRS = ((EASTINGS, NORTHINGS), (("x",), ("y",)), (LONGITUDES, LATITUDES))  # earlier pairs win
OUTLINES = ("wkt", "geometry", "geom", "geometria")
NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
FILLER_WORDS = re.compile(
    r"\b(coord\w*|utm|point|punto|pos|[cm]?m|metres|meters|metros|(us ?)?(ft|feet)|deg\w*|dd|dms|grados|wgs ?84)\b"
)
HEMISPHERE_AFTER_NAME = re.compile(r"^(lat|lon)(\w*) +([nsew]|north|south|east|west)$")


@dataclass(frozen=True)
class PointList:
    table: pd.DataFrame  # every column, as text, indexed by line number
    xy: FloatArray  # (n, 2), easting first; empty if the table holds outlines
    coordinate_columns: tuple[str, ...] = ()
    order: AxisOrder = "stated"
    in_degrees: bool = False  # the header says so
    unit_m: float | None = None  # of `xy`, if the header gives it
    height_column: str | None = None  # in a file with no header, or as the user names it
    height_unit: str | None = None


def column_named(names: list[str], wanted: tuple[str, ...]) -> str | None:
    """Return the column with the first of the wanted names, ignoring units and punctuation: 'Coord_X (m)' is x."""
    bare = [FILLER_WORDS.sub("", re.sub(r"[(\[].*|[\W_]", " ", plain_name(name))).strip() for name in names]
    bare = [HEMISPHERE_AFTER_NAME.sub(r"\1\2", name) for name in bare]
    return next((names[bare.index(word)] for word in wanted if word in bare), None)


def read_point_list(file: Path, config: InputConfig, with_heights: bool) -> PointList:
    """Read a file's points. `config.point_order` applies if there is no header, or it says only X and Y."""
    lines = read_lines(file, MAX_SURVEY_POINTS)
    given = ColumnNames.parse(config.columns, "input.columns", ("x", "y", "z"))
    points = _by_given_names(lines, file, given) or _by_own_names(lines, file, config.point_order, with_heights)
    if with_heights and "z" in given.entries:
        height = given.required_among(list(points.table), file.name)["z"] if given.entries["z"] else NamedColumn(())
        column = height.headers[0] if height.headers else points.height_column
        points = dataclasses.replace(points, height_column=column, height_unit=height.unit or None)
    return points


def _by_given_names(lines: list[str], file: Path, given: ColumnNames) -> PointList | None:
    """Read the columns that input.columns names as x and y. It serves every list of points, so a file may lack them."""
    if not given.entries.keys() >= {"x", "y"}:
        return None
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES], 1):
        for delimiter in DELIMITERS:
            names = [plain_name(cell) for cell in split_cells(line[:10_000], delimiter)]
            x, y = (given.among(names).get(axis, NamedColumn(())) for axis in "xy")
            if x.headers and y.headers:
                table = _data_rows(table_from(lines, number, delimiter, names, file), file)
                east, north = (
                    next(name for name in table if name.startswith(axis.headers[0] + " (") or name == axis.headers[0])
                    for axis in (x, y)
                )
                xy, _ = _coordinates(table, east, north, file)
                return PointList(table, xy, (east, north), unit_m=length_unit_m(x.unit or east))
    return None


def _by_own_names(lines: list[str], file: Path, order: str | None, with_heights: bool) -> PointList:
    if (table := _table_under_header(lines, file)) is not None:
        return _with_header(_data_rows(table, file), file, order)
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        for delimiter in sorted(DELIMITERS, key=lambda mark: mark == ","):
            cells = split_cells(line[:10_000], delimiter)
            numeric = [_is_coordinate(cell) for cell in cells[:4]]
            is_comma_then_space = delimiter == " " and any(cell.endswith(",") for cell in cells[:2])
            if sum(numeric) >= 2 + with_heights and not is_comma_then_space:
                if number and _names_one_coordinate(split_cells(lines[number - 1], delimiter), len(cells)):
                    raise _no_coordinates(file)
                width = max(len(cells), 2 + max(row.count(delimiter) for row in lines[number:]))
                names = [f"column {n + 1}" for n in range(min(width, MAX_CSV_COLUMNS + 1))]
                table = table_from(lines, number, delimiter, names, file)
                return _without_header(_data_rows(table, file), numeric, file, order, with_heights)
    raise _no_coordinates(file)


def _table_under_header(lines: list[str], file: Path) -> pd.DataFrame | None:
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES], 1):
        for delimiter in DELIMITERS:
            names = [plain_name(cell) for cell in split_cells(line[:10_000], delimiter)]
            next_line = "".join(lines[number : number + 1])
            is_title = delimiter == " " and len(split_cells(next_line, " ")) < len(names)
            is_data = sum(map(_is_coordinate, names)) >= 2  # such as 36.2,N,79.1,E
            has_outlines = delimiter != " " and delimiter in line and column_named(names, OUTLINES)
            if has_outlines or (_coordinate_columns(names) and not is_title and not is_data):
                return table_from(lines, number, delimiter, names, file)
    return None


def _coordinate_columns(names: list[str]) -> tuple[str, str] | None:
    for east_names, north_names in COLUMN_PAIRS:
        east = column_named(names, east_names)
        north = column_named(names, north_names)
        if east and north:
            return east, north
    return None


def _is_blank(column: pd.Series) -> bool:
    return all(cell.lower() in BLANKS for cell in column.to_numpy())


def _names_one_coordinate(names: list[str], columns: int) -> bool:
    """Tell whether a row is a header with only one of the two coordinates. Its columns cannot be taken by position."""
    axes = [axis for pair in COLUMN_PAIRS for axis in pair]
    return len(names) == columns and any(column_named(names, axis) for axis in axes)


def _is_coordinate(cell: str) -> bool:
    if NUMBER.fullmatch(cell):
        return not cell.endswith(",")
    # A point's name may look like a hemisphere and a number, as N12 does, but it has no decimals or degree sign.
    return re.search(r"[°º]|\d[.,]\d", cell) is not None and not cell.endswith(",") and parse_angle(cell) is not None


def _data_rows(table: pd.DataFrame, file: Path) -> pd.DataFrame:
    """Drop a row of units above the points, and notes or totals below them. The units move into the column names."""
    ends = table.index[:1].union(table.index[-3:])
    notes = [line for line in ends if not re.search(r"\d", "".join(table.loc[line]))]
    if notes and notes[0] == table.index[0]:
        units = {name: f"{name} ({unit})" for name, unit in table.iloc[0].items() if length_unit_m(unit)}
        table = table.rename(columns=units)
    table = table.drop(notes) if notes else table
    # A point may have any name, such as Media tower, so only a bare label marks a row of totals.
    while len(table) and SUMMARY.fullmatch(label := label_of(table.iloc[-1]).rstrip(":")):
        warn(f"{file.name}, line {table.index[-1]}, is labelled {label!r}, and was not read as a point.")
        table = table.iloc[:-1]
    if table.empty:
        raise InputError(f"{file.name} has a header but no points. Export it again.")
    return table


def _with_header(table: pd.DataFrame, file: Path, order: str | None) -> PointList:
    if column_named(list(table.columns), OUTLINES):
        return PointList(table, np.empty((0, 2)))
    # A GNSS receiver with no grid set writes its grid columns, but leaves them blank.
    filled = [name for name in table.columns if not _is_blank(table[name])]
    columns = _coordinate_columns(filled)
    if columns is None:
        raise _no_coordinates(file)
    is_xy = column_named([columns[0]], ("x",)) is not None
    east, north = columns[::-1] if is_xy and order == "ne" else columns
    xy, names_hemispheres = _coordinates(table, east, north, file)
    return PointList(
        table,
        xy,
        columns,
        order="xy" if is_xy and not (order or names_hemispheres) else "stated",
        in_degrees=column_named([east], LONGITUDES) is not None,
        unit_m=None if column_named([east], LONGITUDES) else length_unit_m(east),
    )


def _without_header(
    table: pd.DataFrame, numeric: list[bool], file: Path, order: str | None, with_heights: bool
) -> PointList:
    """Read columns as X,Y,Z, or as P,N,E,Z if the points are numbered. `numeric` describes the first four cells."""
    names = [name for name in table.columns if _hemisphere_letters(table[name]) is None]
    has_spare_number = sum(numeric) > 2 + with_heights
    numbered = not numeric[0] or (has_spare_number and _are_point_numbers(table[names[0]]))
    if len(names) < numbered + 2 + with_heights:
        raise _no_coordinates(file)
    first, second = names[numbered : numbered + 2]
    in_file_name = re.search("p(en|ne)z", file.name.lower())
    if in_file_name and not order:
        order = in_file_name[1]
    north_first = order == "ne" if order else numbered and with_heights
    xy, names_hemispheres = _coordinates(table, *((second, first) if north_first else (first, second)), file)
    return PointList(
        table,
        xy,
        (first, second),
        order="stated" if order or names_hemispheres else "assumed",
        height_column=names[numbered + 2] if with_heights else None,
    )


def _are_point_numbers(column: pd.Series) -> bool:
    """Tell whether a column numbers the points. The eastings of a grid are whole numbers too, but they repeat."""
    first = [re.fullmatch(r"(\d{1,9})([.,]0+)?", cell) for cell in column.iloc[:5]]
    numbers = [int(match[1]) for match in first if match]
    if not numbers or len(numbers) < len(first):
        return False
    is_small_or_counting = max(numbers) < 100_000 or set(np.diff(numbers)) == {1}
    if len(column) < 100:  # corners, whose numbers may start again for each lot
        counts_up = set(np.diff(numbers[:3])) == {1}
        return is_small_or_counting and (counts_up or column.nunique() > 0.9 * len(column))
    return is_small_or_counting and column.nunique() > 0.9 * len(column)


def _coordinates(table: pd.DataFrame, east: str, north: str, file: Path) -> tuple[FloatArray, bool]:
    """Return the points (n, 2), easting first, and whether hemisphere letters settled that order."""
    x, x_axis = _coordinate(table, east, file)
    y, y_axis = _coordinate(table, north, file)
    if x_axis and x_axis == y_axis:
        raise InputError(f"{file.name} has two columns of {x_axis}ings, by their hemisphere letters. Correct one.")
    xy = np.column_stack([y, x] if x_axis == "north" or y_axis == "east" else [x, y])
    if (blank := np.isnan(xy).any(axis=1)).any():
        raise InputError(f"{file.name}, line {table.index[blank][0]}, lacks a coordinate. Complete or remove it.")
    return xy, bool(x_axis or y_axis)


def _coordinate(table: pd.DataFrame, name: str, file: Path) -> tuple[FloatArray, Axis | None]:
    """Return one column's values, with the hemisphere from its cells, from the next column or from its header."""
    column = table[name]
    place = list(table.columns).index(name)
    letters = _hemisphere_letters(table.iloc[:, place + 1]) if place + 1 < table.shape[1] else None
    if letters is not None and len(column.iloc[0].replace(",", ".").partition(".")[0].lstrip("-")) <= 3:
        column = (column + " " + letters).rename(name)
    try:
        values = to_numbers(column, file)
        axis = None
    except InputError:
        if all(NUMBER.fullmatch(cell) or not cell for cell in column):
            raise
        values, axis = _angles(column, file)
    if axis is None and column_named([name], LONGITUDES + LATITUDES) and is_south_or_west(name):
        values = -np.abs(values)
    return values, axis


def _angles(column: pd.Series, file: Path) -> tuple[FloatArray, Axis | None]:
    angles = [parse_angle(cell) for cell in column]
    if None in angles:
        unreadable = np.array([angle is None for angle in angles])
        raise bad_cell(column, unreadable, file, "which is not a number or an angle such as 36°12'11.8\"N. Correct it")
    axes = [angle.axis for angle in angles if angle]
    if len(set(axes)) > 1:
        raise bad_cell(column, np.array(axes) != axes[0], file, "whose hemisphere is not like the first. Correct it")
    return np.array([angle.value for angle in angles if angle]), axes[0]


def _hemisphere_letters(column: pd.Series) -> pd.Series | None:
    """Return the column, if it holds only N and S, or only E and W."""
    if column.iloc[0].upper() not in HEMISPHERES:
        return None
    letters = set(column.str.upper())
    return column if letters <= {"N", "S"} or letters <= {"E", "W"} else None


def _no_coordinates(file: Path) -> WrongKindError:
    return WrongKindError(
        f"{file.name} has no coordinates that Ladera can find. Head its columns x, y and z, or lon and lat, "
        "or name them, as --set input.columns=x=Rechts,y=Hoch,z=Kote."
    )
