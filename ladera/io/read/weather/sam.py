"""Write a year of weather as a SAM CSV, which Ladera and the System Advisor Model both read."""

from pathlib import Path

import pandas as pd

from ladera.io.files import write_whole
from ladera.io.read.weather.record import WeatherRecord

HEADERS = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "temp_air": "Temperature", "wind_speed": "Wind Speed"}


def write_sam_csv(record: WeatherRecord, path: Path) -> None:
    """Write a record in SAM's CSV layout. Its times must be the moments that its values stand for."""
    facts = {"Source": "Ladera", "Latitude": record.latitude, "Longitude": record.longitude}
    facts = {key: value for key, value in (facts | {"Time Zone": record.utc_offset_h}).items() if value is not None}
    clock = record.values.index
    parts = {part: getattr(clock, part.lower()) for part in ("Year", "Month", "Day", "Hour", "Minute")}
    table = pd.DataFrame(parts, index=clock).join(record.values.rename(columns=HEADERS).round(2))
    heading = f"{','.join(facts)}\n{','.join(map(str, facts.values()))}\n"
    write_whole(path, (heading + table.to_csv(index=False, lineterminator="\n")).encode())
