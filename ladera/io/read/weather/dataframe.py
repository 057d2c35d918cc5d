"""Weather in a DataFrame, as pvlib's readers return it."""

import pandas as pd

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.read.named_columns import ColumnNames
from ladera.io.read.weather.columns import find_columns, has_irradiance, no_irradiance
from ladera.io.read.weather.header import Header
from ladera.io.read.weather.quantities import WeatherTable, read_quantities
from ladera.io.read.weather.record import WeatherRecord, step_of, without_zone

NAME = "The weather DataFrame"


def read_dataframe(frame: pd.DataFrame, names: ColumnNames) -> WeatherRecord:
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError(f"{NAME} is not indexed by time. Give it a DatetimeIndex, with its time zone.")
    frame = frame.loc[frame.index.notna(), ~frame.columns.duplicated()].rename(columns=str)
    headers = list(frame.columns)
    named = names.required_among(headers, NAME)
    if not has_irradiance(find_columns(headers, named)):
        raise no_irradiance(NAME)

    def numbers_under(column: str) -> FloatArray:
        try:
            return frame[column].to_numpy(float, na_value=float("nan"))
        except (ValueError, TypeError) as error:
            raise InputError(f"{NAME} has text under {column!r}. Give numbers.") from error

    clock, offset_h = without_zone(frame.index.as_unit("ns"))
    table = WeatherTable(numbers_under, headers, named, {}, Header(NAME))
    values = read_quantities(table, clock, step_of(clock, NAME))
    return WeatherRecord(NAME, values, offset_h)
