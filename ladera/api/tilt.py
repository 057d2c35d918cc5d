"""The best tilt by month, by season and for the year."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ladera.api.parameters import documented
from ladera.arrays import FloatArray
from ladera.config import Config
from ladera.energy.tilt import TILTS, TiltCurves, latitude_rules
from ladera.errors import InputError, collect_warnings
from ladera.io.read.weather.clock import implied_longitude
from ladera.io.read.weather.load import Totals, WeatherSource, ghi_totals, read_weather, weather_at
from ladera.shading.sun import equator_azimuth
from ladera.study.settings import PathLike, Settings, load_config
from ladera.terrain.frame import Frame

NORTHERN_SEASONS = np.array([[11, 0, 1], [2, 3, 4], [5, 6, 7], [8, 9, 10]])  # months from 0, from winter on


@documented
def tilt(
    weather: "WeatherSource | None" = None,
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    ghi: "Totals | None" = None,
    albedo: float | str | Sequence[float] | None = None,
    config: PathLike | None = None,
    settings: Settings | None = None,
) -> dict[str, Any]:
    """Find the tilts that gather the most light on an unshaded plane, by month, by season and for the year.

    Parameters
    ----------
    weather : path, DataFrame or "pvgis", optional
    latitude, longitude : float, optional
        Degrees. They are needed if the weather does not say where it is from.
    ghi : twelve floats, optional
        Monthly totals in kWh/m², with `latitude`, in place of `weather`.
    albedo : float or twelve floats, optional
        The ground's reflectance.
    {settings}

    Returns
    -------
    dict
        What `ladera tilt --json` prints. Months run from January, and seasons from the site's winter. Gains are
        fractions, over the horizontal.

    Examples
    --------
    >>> ladera.tilt("site.epw")["annual_deg"]  # in Greensboro, North Carolina
    32.0
    """
    every = load_config(config, {**(settings or {}), **({} if albedo is None else {"energy.albedo": albedo})})
    for flag, value, limit in (("--latitude", latitude, 90), ("--longitude", longitude, 180)):
        if value is not None and not abs(value) <= limit:
            raise InputError(f"{flag} is {value:g}, but must be from -{limit} to {limit}.")
    facing = None if isinstance(every.layout.azimuth, str) else every.layout.azimuth
    with collect_warnings() as warnings:
        if weather is not None and ghi is None:
            latitude, source, curves = _from_weather(weather, latitude, longitude, facing, every)
        elif weather is None and ghi is not None and latitude is not None:
            if len(totals := ghi_totals(ghi)) != 12:
                raise InputError("--ghi has one total, but the best tilt depends on the seasons. Give twelve.")
            if facing not in (None, equator_azimuth(latitude)):
                raise InputError("Monthly totals serve only a plane that faces the equator. Give --weather.")
            source = "twelve monthly totals"
            curves = TiltCurves.from_monthly_totals(totals, latitude, every.energy)
        else:
            raise InputError("Give either --weather FILE, or --latitude with twelve monthly totals in --ghi.")

    months = np.arange(12)
    schedules = {"annual": months[None], "seasonal": (NORTHERN_SEASONS + 6 * (latitude < 0)) % 12}
    schedules["monthly"] = months[:, None]
    level = float(curves.irradiation[:, 0].sum())
    result: dict[str, Any] = {
        "latitude": latitude,
        "azimuth_deg": equator_azimuth(latitude) if facing is None else facing,
    }
    result |= {"weather": source, "horizontal_kwh_m2": level}
    for name, periods in schedules.items():
        light = curves.irradiation[periods].sum(axis=1)
        exergy = curves.exergy[periods].sum(axis=1)
        best = light.argmax(axis=1)
        total = float(light.max(axis=1).sum())
        tilts = TILTS[best].tolist()
        result[f"{name}_deg"] = float(tilts[0]) if name == "annual" else tilts
        result[f"{name}_kwh_m2"] = total
        result[f"{name}_gain"] = total / level - 1
        result[f"{name}_exergy_kwh_m2"] = float(exergy[np.arange(len(best)), best].sum())
    annual: FloatArray = curves.irradiation.sum(axis=0)
    result["rules"] = [
        {"rule": rule, "tilt_deg": angle, "gain": float(np.interp(angle, TILTS, annual)) / level - 1}
        for rule, angle in latitude_rules(latitude).items()
    ]
    return result | {"warnings": warnings}


def _from_weather(
    source: WeatherSource, latitude: float | None, longitude: float | None, facing: float | None, every: Config
) -> tuple[float, str, TiltCurves]:
    config = every.energy
    place = None if latitude is None or longitude is None else Frame(latitude, longitude)
    record = read_weather(source, config, place, every.input.repairs)
    latitude = record.latitude if latitude is None else latitude
    if latitude is None:
        raise InputError(f"{record.name} does not say where it is from. Give --latitude.")
    frame = Frame(latitude, implied_longitude(record) if longitude is None else longitude)
    azimuth = equator_azimuth(latitude) if facing is None else facing
    return latitude, record.name, TiltCurves.from_weather(weather_at(record, frame, 0.0, config), azimuth, config)
