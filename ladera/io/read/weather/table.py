"""Weather in CSV: TMY3, SAM and NSRDB, PVGIS, Solargis, SolarAnywhere, CAMS, ERA5, PVsyst and plain tables.

They differ in the lines above the data and in the names of their columns, so one reader serves them all. Unlike a
reader for each, it also copes with a file that a spreadsheet has saved again.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.account import note_left_out, open_account
from ladera.io.crs import to_lonlat
from ladera.io.read.named_columns import ColumnNames
from ladera.io.read.table_layouts import WEATHER_LAYOUTS, layout_of
from ladera.io.read.text import (
    DELIMITERS,
    HEADER_SEARCH_LINES,
    SUMMARY,
    bad_cell,
    label_of,
    plain_name,
    split_cells,
    table_from,
    to_numbers,
    widest_row_of_names,
)
from ladera.io.read.weather.columns import bare_name, find_columns, has_irradiance, no_irradiance
from ladera.io.read.weather.header import NUMBER, Clock, Header
from ladera.io.read.weather.quantities import WeatherTable, read_quantities
from ladera.io.read.weather.record import WeatherRecord, step_of, without_zone
from ladera.io.read.weather.table_times import row_times

LONGEST_LINE = 20_000
ROWS_TO_DATA = 1500  # a day by the minute, since a logger may leave the first night blank
MOST_TABLES = 20
STARTS_AS_NUMBER = re.compile(r"[-+−]?[.,]?\d")


class TableSpan(NamedTuple):
    """Where a table is in its file."""

    header_line: int  # counted from 1
    last_line: int
    delimiter: str
    names: list[str]


def read_table(path: Path, text: str, given: ColumnNames) -> WeatherRecord:
    lines = text.split("\n")
    span = _find_table(lines, given, path.name)
    layout = layout_of(span.names, WEATHER_LAYOUTS)
    open_account().format = layout.name
    named = layout.columns_among(span.names) | given.required_among(span.names, path.name)
    columns = find_columns(span.names, named)
    table, units_row = _data_rows(lines, span, path)
    header = Header.of(path.name, lines[: min(span.header_line - 1, HEADER_SEARCH_LINES)])

    times, stamp_by_form = row_times(table, columns, path)
    times, offset_in_times_h = without_zone(times)
    described = WeatherTable(lambda column: _numbers(table[column], path), span.names, named, units_row, header)
    values = read_quantities(described, times, step_of(times, path.name))

    # TMY3 and SolarAnywhere begin with a row that describes the station, and has no labels.
    has_station_row = "mm/dd" in columns.get("date", "") or bare_name(columns.get("time", "")) == "observationtime"
    place = header.place(has_station_row) or _place_in_columns(table, columns, layout.grid_epsg, path)
    latitude, longitude = place or (None, None)
    if longitude is not None and 180 < longitude <= 360:
        longitude -= 360
    clock = header.clock(columns, has_station_row, longitude)
    if clock.utc_offset_h is None and bare_name(columns.get("ghi", "")) == "ssrd":  # ERA5
        clock = Clock(0.0, "end" if bare_name(columns.get("time", "")) == "validtime" else None)
    if clock.utc_offset_h is None and layout.utc_offset_h is not None:
        clock = Clock(layout.utc_offset_h, layout.stamp)
    return WeatherRecord(
        path.name,
        values,
        clock.utc_offset_h if offset_in_times_h is None else offset_in_times_h,
        stamp_by_form or clock.stamp,
        clock.delay_h,
        latitude,
        longitude,
        zone_doubt=clock.zone_doubt,
    )


def _find_table(lines: list[str], given: ColumnNames, name: str) -> TableSpan:
    """Find the longest table that has irradiance. A file may also hold daily totals, or the weather of one moment."""
    blanks = [number for number, line in enumerate(lines[:-1], 1) if not line.strip(",;")]
    after_blanks = [number + 1 for number in blanks if lines[number][:1].isalpha()]
    starts = sorted({*range(1, min(len(lines), HEADER_SEARCH_LINES) + 1), *after_blanks[:MOST_TABLES]})
    spans: list[TableSpan] = []
    for number in starts:
        is_free = not spans or number > spans[-1].last_line
        if is_free and (found := _header_at(lines, number, given)):
            spans.append(TableSpan(number, _last_line(lines, number, found[0], after_blanks), *found))
    if not spans:
        given.required_among(widest_row_of_names(lines), name)
        raise no_irradiance(name)
    span = max(spans, key=lambda span: span.last_line - span.header_line)
    rows_below = sum(_is_data(line, span.delimiter) for line in lines[span.last_line :])
    if rows_below > 1:
        is_long = rows_below > (span.last_line - span.header_line) / 12  # and so more than a row for each day
        warning = f"{name} has a second table after line {span.last_line:,}, which was not read. Join the two."
        note_left_out(f"the lines after {span.last_line:,}", "another table", warning if is_long else None)
    return span


def _header_at(lines: list[str], number: int, given: ColumnNames) -> tuple[str, list[str]] | None:
    """Return a line's delimiter and names, if it heads a column of irradiance with numbers under it."""
    line = lines[number - 1]
    below = lines[number : number + ROWS_TO_DATA]
    # A header may be a comment, as in CAMS files, but the legend above it is not the header.
    if len(line) > LONGEST_LINE or (line.startswith("#") and re.match(r"#.*\w", "".join(below[:1]))):
        return None
    for delimiter in (mark for mark in DELIMITERS if mark in line.strip()):
        names = [plain_name(cell) for cell in split_cells(line, delimiter)]
        if any(re.fullmatch(NUMBER, cell) for cell in names):
            continue
        named = layout_of(names, WEATHER_LAYOUTS).columns_among(names) | given.among(names)
        columns = find_columns(names, named)
        if not has_irradiance(columns):
            continue
        place = names.index(columns.get("ghi") or columns["dhi"])
        for row in (split_cells(each, delimiter) for each in below):
            # A title that mentions GHI has spaces between its words, unlike the rows under it.
            fits = delimiter != " " or (len(row) == len(names) and "," not in line)
            if fits and len(row) > place and STARTS_AS_NUMBER.match(row[place]):
                return delimiter, names
    return None


def _last_line(lines: list[str], header_line: int, delimiter: str, after_blanks: list[int]) -> int:
    """Find the last row of data: before another table's header, and above any legend or totals at the foot."""
    end = len(lines)
    for number in after_blanks[:MOST_TABLES]:
        cells = split_cells(lines[number - 1], delimiter)
        is_header = len(cells) > 1 and not any(map(STARTS_AS_NUMBER.match, cells))
        if number > header_line + 2 and is_header and lines[number - 1] != lines[header_line - 1]:
            end = number - 1
            break
    while end > header_line + 1 and not _is_data(lines[end - 1], delimiter):
        end -= 1
    return end


def _data_rows(lines: list[str], span: TableSpan, path: Path) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the rows of data, and the row of units above them if there is one."""
    header = lines[span.header_line - 1]
    body = ["" if line == header else line for line in lines[: span.last_line]]  # as where yearly files were joined
    table = table_from(body, span.header_line, span.delimiter, span.names, path)
    if table.empty:
        raise no_irradiance(path.name)
    rows_of_data = (row for row, cells in enumerate(table.to_numpy()) if any(map(STARTS_AS_NUMBER.match, cells)))
    first = next(rows_of_data, 0)
    return table.iloc[first:], table.iloc[0].to_dict() if first > 0 else {}


def _is_data(line: str, delimiter: str) -> bool:
    cells = split_cells(line, delimiter)
    return any(re.fullmatch(NUMBER, cell) for cell in cells) and not SUMMARY.match(label_of(cells))


def _numbers(column: pd.Series, path: Path) -> FloatArray:
    """Read a column's numbers. Among whole numbers near a thousand, 1.012 is taken for 1,012."""
    numbers = to_numbers(column, path)
    has_point = np.isfinite(numbers) & (numbers != np.round(numbers))
    if has_point.any() and np.nanmax(numbers) > 900 and column[has_point].str.fullmatch(r"1\.\d{3}").all():
        raise bad_cell(column, has_point, path, "which may be a decimal or thousands. Remove thousands separators")
    return numbers


def _place_in_columns(
    table: pd.DataFrame, columns: dict[str, str], grid_epsg: int | None, path: Path
) -> tuple[float, float] | None:
    """Read the latitude and longitude that ERA5 and other gridded sources repeat on every row."""
    axes = ("easting", "northing") if grid_epsg else ("longitude", "latitude")
    if not columns.keys() >= set(axes):
        return None
    points = np.column_stack([to_numbers(table[columns[axis]], path) for axis in axes])
    longitude, latitude = (to_lonlat(pyproj.CRS(grid_epsg), points) if grid_epsg else points).T
    known = np.isfinite(latitude + longitude)
    if not known.any():
        return None
    if np.ptp(latitude[known]) > 0.01 or np.ptp(longitude[known]) > 0.01:
        raise InputError(f"{path.name} holds the weather of several places. Keep the rows of the nearest one.")
    return float(latitude[known][0]), float(longitude[known][0])
