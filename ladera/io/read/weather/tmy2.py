"""TMY2 files, in fixed columns."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.io.read.text import to_numbers
from ladera.io.read.weather.record import WeatherRecord, clock_from

OPENING = re.compile(r" ?\d{5} .{0,30}? ([-+]?\d+) +([NS]) +(\d+) +(\d+) +([EW]) +(\d+) +(\d+) +-?\d+ *\n")
# Each quantity's first and last character, and its unit in those of the model.
PLACES = {
    "ghi": (17, 21, 1),
    "dni": (23, 27, 1),
    "dhi": (29, 33, 1),
    "temp_air": (67, 71, 0.1),
    "wind_speed": (95, 98, 0.1),
}


def read_tmy2(path: Path, text: str) -> WeatherRecord:
    zone, north, lat, lat_minutes, east, lon, lon_minutes = OPENING.findall(text[:200])[0]
    rows = {number: line for number, line in enumerate(text.split("\n")[1:], 2) if line.strip()}
    lines = pd.Index(list(rows))

    def field(start: int, end: int) -> FloatArray:
        return to_numbers(pd.Series([row[start:end].strip() for row in rows.values()], lines, object), path)

    clock = clock_from([1900 + field(1, 3), field(3, 5), field(5, 7), field(7, 9), np.array(0.0)], lines, path.name)
    values = {quantity: field(start, end) * unit for quantity, (start, end, unit) in PLACES.items()}
    latitude = float(lat) + float(lat_minutes) / 60
    latitude *= 1 if north == "N" else -1
    longitude = float(lon) + float(lon_minutes) / 60
    longitude *= 1 if east == "E" else -1
    return WeatherRecord(path.name, pd.DataFrame(values, index=clock), float(zone), "end", 0.0, latitude, longitude)
