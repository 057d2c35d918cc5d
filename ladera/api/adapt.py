"""Adapt satellite weather to a ground station, and write its mean year."""

import dataclasses
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ladera.api.parameters import documented
from ladera.config import Config
from ladera.config.energy import EnergyConfig
from ladera.energy.adaptation import QuantileMap, agreement, held_out, hourly_means, mean_year
from ladera.errors import InputError, collect_warnings, warn
from ladera.io.files import WrongKindError
from ladera.io.read.weather.clock import hours_to_utc, implied_longitude
from ladera.io.read.weather.load import WeatherSource, read_record
from ladera.io.read.weather.record import HOUR, IRRADIANCES, WeatherRecord
from ladera.io.read.weather.sam import write_sam_csv
from ladera.io.read.weather.series import whole
from ladera.study.settings import PathLike, Settings, load_config

FEWEST_DAYS = 28  # a week for each fold of the test
ALL_SEASONS_DAYS = 330
LOWEST_CORRELATION = 0.7  # of hourly GHI by day; a satellite and a station at one place give about 0.9


@documented
def adapt(
    satellite: WeatherSource,
    measured: WeatherSource,
    output: PathLike,
    *,
    config: PathLike | None = None,
    settings: Settings | None = None,
) -> dict[str, Any]:
    """Map a satellite series onto a ground station's GHI and air temperature, and write a mean year that `plan` reads.

    Parameters
    ----------
    satellite, measured : path or DataFrame
        The long series, and the station's. They must overlap in time.
    output : path
        The CSV file to write.
    {settings}

    Returns
    -------
    dict
        What `ladera adapt --json` prints. `ghi` and `temp_air` say how well the two agree before and after, on weeks
        held out of the fit.

    Examples
    --------
    >>> found = ladera.adapt("satellite.csv", "station.csv", output="site.csv")
    >>> found["adapted_ghi_kwh_m2"] < found["satellite_ghi_kwh_m2"]  # this satellite reads too high
    True
    """
    chosen = load_config(config, settings)
    path = Path(output).expanduser()
    for source in (satellite, measured):
        if not isinstance(source, pd.DataFrame) and Path(source).expanduser().resolve() == path.resolve():
            raise InputError(f"{path.name} is an input. Give -o another file.")
    with collect_warnings() as warnings:
        long = whole(_read(satellite, chosen))
        station = _read(measured, chosen)
        placed = long if long.longitude is not None or station.longitude is None else station
        longitude = implied_longitude(placed)
        zone_h = round(longitude / 15) if long.utc_offset_h is None else long.utc_offset_h
        series, ground = (_in_zone(record, longitude, zone_h) for record in (long, station))
        first = series.index[0] if long.step_h == 1 else series.index[0].ceil("h") + HOUR / 2
        hours = pd.date_range(first, series.index[-1], freq="h")
        series, ground = (
            pd.DataFrame({name: hourly_means(values[name], record.step_h, hours) for name in values}, hours)
            for values, record in ((series, long), (ground, station))
        )
        series = series.ffill().bfill()
        adapted, report = _adapted(series, ground, f"{long.name} and {station.name}")

    year = mean_year(adapted)
    known_zone = long.utc_offset_h is not None or placed.longitude is not None
    written = dataclasses.replace(placed, values=year, utc_offset_h=zone_h if known_zone else None)
    write_sam_csv(written, path)
    monthly = (year["ghi"].groupby(year.index.month).sum() / 1000).tolist()
    return {
        **report,
        "satellite_ghi_kwh_m2": float(mean_year(series)["ghi"].sum()) / 1000,
        "adapted_ghi_kwh_m2": sum(monthly),
        "monthly_ghi_kwh_m2": monthly,
        "output": str(path),
        "warnings": warnings,
    }


def _read(source: WeatherSource, chosen: Config) -> WeatherRecord:
    """Read one of the two files. The settings for columns and for the clock serve only a file that needs them."""
    config = chosen.energy
    try:
        record = read_record(source, EnergyConfig(), repairs=chosen.input.repairs)
    except WrongKindError:
        record = read_record(source, EnergyConfig(columns=config.columns), repairs=chosen.input.repairs)
    if record.typical:
        raise InputError(f"{record.name} is a typical year, joined from several. Give a series with its real dates.")
    if "ghi" not in record.values:
        raise InputError(f"{record.name} has no GHI, which is what is adapted. Add that column.")
    if record.utc_offset_h is None:
        return dataclasses.replace(record, utc_offset_h=config.utc_offset_h, stamp=config.time_stamp or record.stamp)
    return record


def _in_zone(record: WeatherRecord, longitude: float, zone_h: float) -> pd.DataFrame:
    """The values at the moments that they stand for, on a common clock."""
    minutes = round(60 * (hours_to_utc(record, longitude) + zone_h))
    return record.values.set_axis(record.values.index + pd.Timedelta(minutes=minutes))


def _adapted(series: pd.DataFrame, ground: pd.DataFrame, names: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    day = series.index.to_numpy("M8[D]").astype(int)
    lit = (series["ghi"] > 0).to_numpy()
    shared = lit & ground["ghi"].notna().to_numpy()
    days = len(np.unique(day[shared]))
    if days < FEWEST_DAYS:
        raise InputError(f"{names} share {days} days. Adaptation needs {FEWEST_DAYS}, and better a whole year.")
    if days < ALL_SEASONS_DAYS:
        warn(f"{names} share only {days} days. A satellite's bias changes with the season, so a year is safer.")
    if not (correlation := series["ghi"][shared].corr(ground["ghi"][shared])) > LOWEST_CORRELATION:
        warn(f"The hourly GHI of {names} correlates at only {correlation:.2f}. Check their places and their dates.")

    adapted = series.copy()
    report: dict[str, Any] = {"shared_days": days, "ghi": None, "temp_air": None}
    for name, unit, applies in (("ghi", "w_m2", lit), ("temp_air", "c", np.ones(len(day), bool))):
        if name not in series or name not in ground:
            continue
        pairs = applies & ground[name].notna().to_numpy()
        if len(np.unique(day[pairs])) < FEWEST_DAYS:
            warn(f"{names} share under {FEWEST_DAYS} days of air temperature, so it is not adapted.")
            continue
        model = series[name].to_numpy()[pairs]
        truth = ground[name].to_numpy()[pairs]
        adapted.loc[applies, name] = QuantileMap.fit(model, truth)(series[name].to_numpy()[applies])
        scores = {}
        for when, values in (("before", model), ("after", held_out(model, truth, day[pairs]))):
            bias, rmse, distance = agreement(values, truth)
            scores[when] = {f"bias_{unit}": bias, f"rmse_{unit}": rmse, "ks_distance": distance}
            if name == "ghi":
                scores[when]["bias"] = bias / max(float(truth.mean()), 1e-9)
        report[name] = scores
    # Beam and diffuse keep their shares of the GHI.
    ratio = (adapted["ghi"].clip(lower=0) / series["ghi"]).where(lit, 1)
    for name in (name for name in IRRADIANCES if name in series):
        adapted[name] = series[name] * ratio
    return adapted, report
