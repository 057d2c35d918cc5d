"""Write a year of weather as a SAM CSV, which Ladera and the System Advisor Model both read."""

import os
from pathlib import Path

import pandas as pd

from ladera.errors import InputError
from ladera.io.weather.record import WeatherRecord

HEADERS = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "temp_air": "Temperature", "wind_speed": "Wind Speed"}


def write_sam_csv(record: WeatherRecord, path: Path) -> None:
    """The record's times must be the moments that its values stand for. The file is written whole or not at all."""
    facts = {"Source": "Ladera", "Latitude": record.latitude, "Longitude": record.longitude}
    facts = {key: value for key, value in (facts | {"Time Zone": record.utc_offset_h}).items() if value is not None}
    clock = record.values.index
    parts = {part: getattr(clock, part.lower()) for part in ("Year", "Month", "Day", "Hour", "Minute")}
    table = pd.DataFrame(parts, index=clock).join(record.values.rename(columns=HEADERS).round(2))
    heading = f"{','.join(facts)}\n{','.join(map(str, facts.values()))}\n"
    text = heading + table.to_csv(index=False, lineterminator="\n")
    partial = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_text(text, "utf-8")
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Give -o another file.") from error
