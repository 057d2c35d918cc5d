"""Tables for CSV files: piles, tracker angles and hourly output."""

import numpy as np
import pandas as pd

from ladera.arrays import IntArray
from ladera.io.grid import Grid
from ladera.results.layers import pile_table
from ladera.results.result import Result
from ladera.shading.sun import declination_on, sun_vector

ANGLE_DAYS = pd.date_range("2001-01-01", periods=12, freq="MS") + pd.Timedelta(days=20)  # the 21st of each month


def pile_list(result: Result, ids: IntArray, grid: Grid) -> pd.DataFrame:
    """Return a row for each pile, with its table's id, its number on that table, its place and its heights."""
    piles = pile_table(result)
    local = piles[["x", "y"]].to_numpy()
    x, y = grid.points(local).round(3).T
    longitude, latitude = grid.frame.to_lonlat(local).round(8).T
    place = {"x": x, "y": y, "longitude": longitude, "latitude": latitude}
    table = piles["table"].to_numpy()
    first_of_table = np.searchsorted(table, table)
    names = {"table": ids[table - 1], "pile": np.arange(len(table)) - first_of_table + 1}
    measures = piles.drop(columns=["table", "x", "y"]).round(3)
    columns = pd.concat([pd.DataFrame(names | place), measures], axis=1)
    return columns.assign(point=np.arange(1, len(piles) + 1))  # survey software needs a unique number


def tracker_angles(result: Result, ids: IntArray) -> pd.DataFrame:
    """Return each tracker's angle in degrees, at each whole solar hour of daylight on the 21st of each month."""
    control = next(iter(result.layout.controls.values()))
    columns: dict[str, np.ndarray] = {"table": ids}
    for day in ANGLE_DAYS:
        declination = declination_on(day.day_of_year)
        for hour, sun in enumerate(sun_vector(result.site.frame.latitude, declination, np.arange(24))):
            if sun[2] > 1e-6:
                columns[f"{day:%m-%d}T{hour:02}:00"] = control.angles(sun).round(1)
    return pd.DataFrame(columns)


def hourly_output(result: Result) -> pd.DataFrame:
    return (
        result.energy.hourly.astype(float)
        .round(6)
        .round({"ac_kw": 3, "poa_w_m2": 1, "temp_air_c": 1, "temp_cell_c": 1})
        .reset_index()
    )
