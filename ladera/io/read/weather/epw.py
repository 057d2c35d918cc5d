"""EnergyPlus weather files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.errors import InputError
from ladera.io.read.text import split_cells, table_from, to_numbers
from ladera.io.read.weather.record import WeatherRecord, clock_from

FIELDS = 35
# Each quantity's place in a row, and the value that marks it missing.
PLACES = {"temp_air": (6, 99.9), "ghi": (13, 9999), "dni": (14, 9999), "dhi": (15, 9999), "wind_speed": (21, 999)}
PLACES |= {"albedo": (32, 999)}
OPENING = re.compile(r'\s*"?LOCATION"? ?([,;\t])(?=.*DATA PERIODS)', re.IGNORECASE | re.DOTALL)
PVGIS_OFFSET = re.compile(r"Irradiance Time Offset \(h\): ?([-+]?\d+(?:\.\d+)?)")


def read_epw(path: Path, text: str) -> WeatherRecord:
    opening = OPENING.match(text)
    delimiter = opening[1] if opening else ","
    lines = text.split("\n")
    header_end = next(number for number, line in enumerate(lines, 1) if "DATA PERIODS" in line.upper())
    try:
        cells = split_cells(text.lstrip().partition("\n")[0], delimiter)[6:9]
        latitude, longitude, offset_h = (float(cell.replace(",", ".")) for cell in cells)
    except ValueError:
        raise InputError(f"{path.name} has no latitude, longitude and time zone in its first line. Add them.") from None
    table = table_from(lines, header_end, delimiter, [f"field {n + 1}" for n in range(FIELDS)], path)
    year, month, day, hour, minute = (to_numbers(table.iloc[:, place], path) for place in range(5))
    # Hour 1 runs from 0:00 to 1:00. In an hourly file the minute is 0 or 60, and means nothing.
    within_hour = len(np.unique(minute % 60)) > 1
    ending = np.where(minute == 0, 60, minute) if within_hour else np.array(60.0)
    values = {}
    for quantity, (place, missing) in PLACES.items():
        numbers = to_numbers(table.iloc[:, place], path)
        values[quantity] = np.where(numbers >= missing, np.nan, numbers)
    frame = pd.DataFrame(values, index=clock_from([year, month, day, hour - 1, ending], table.index, path.name))
    if pvgis := PVGIS_OFFSET.search("\n".join(lines[:header_end])):  # it names a time zone, but holds UTC
        return WeatherRecord(path.name, frame, 0.0, "middle", float(pvgis[1]), latitude, longitude)
    return WeatherRecord(path.name, frame, offset_h, "end", 0.0, latitude, longitude)
