"""Meteonorm's hourly .dat files for PVsyst and PV*SOL, which have no dates: row 1 is the first hour of the year."""

import re
from pathlib import Path

import pandas as pd

from ladera.energy.year import YEAR
from ladera.errors import InputError
from ladera.io.read.text import table_from, to_numbers
from ladera.io.read.weather.columns import find_columns
from ladera.io.read.weather.record import QUANTITIES, WeatherRecord

NUMBER = r"([-+]?\d+(?:\.\d*)?)"
# The site's name; then latitude, longitude, altitude, time zone, and the minutes from an hour's end to its sun.
SITE_NAME = r'(?:"[^"\n]*"|[^,\n]*(?:,[^,\n]*)?)[, \t]*'  # with few commas, unlike a table's header
OPENING = re.compile(rf"\s*+{SITE_NAME}\n *{' *, *'.join([NUMBER] * 5)}[^\n]*\n[\s,]*\n")
PVSYST_COLUMNS = ["ghi", "dhi", "temp_air", "wind_speed"]
MONTHS = 12
HOURS = 8760


def read_meteonorm(path: Path, text: str) -> WeatherRecord:
    opening = OPENING.match(text)
    assert opening is not None
    latitude, west, _, hours_behind_utc, reference_min = map(float, opening.groups())
    lines = [" ".join(re.split(r"[,;\s]+", line.strip())) for line in text.split("\n")]
    skip = opening[0].count("\n")
    names = PVSYST_COLUMNS
    if re.match(r"[A-Za-z<]", lines[skip]):  # the layout for PV*SOL names its columns
        names = lines[skip].split()
        skip = skip + 1
    while skip < len(lines) and len(lines[skip].split()) == MONTHS:  # monthly means
        skip += 1
    table = table_from(lines, skip, " ", names, path)
    if len(table) != HOURS:
        raise InputError(
            f"{path.name} has {len(table):,} hours, where a Meteonorm year has {HOURS:,}. Export it again."
        )
    columns = find_columns(names)
    values = {quantity: to_numbers(table[columns[quantity]], path) for quantity in QUANTITIES if quantity in columns}
    hour_ends = pd.date_range(f"{YEAR}-01-01 01:00", periods=HOURS, freq="h", unit="ns")
    delay_h = reference_min / 60 + 0.5  # the usual -30 is the middle of the hour
    return WeatherRecord(path.name, pd.DataFrame(values, hour_ends), -hours_behind_utc, "end", delay_h, latitude, -west)
