"""PVGIS: its JSON files, and the download of a typical year."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from ladera.errors import InputError, warn
from ladera.io import web
from ladera.io.files import WrongKindError, write_whole
from ladera.io.read.weather.quantities import tilted_plane
from ladera.io.read.weather.record import WeatherRecord
from ladera.runtime.progress import announce

SERVICE = "https://re.jrc.ec.europa.eu/api/v5_3"
TIME_OUT_S = 60.0  # the service builds the year on request, which can take half a minute
MAX_BYTES = 20_000_000  # a year is 1.3 MB
BUSY = (429, 529)  # too many requests from this address, and too many in all
HOURS = 8760
COLUMNS = {"G(h)": "ghi", "Gb(n)": "dni", "Gd(h)": "dhi", "T2m": "temp_air", "WS10m": "wind_speed"}
INSTEAD = "give --weather a file, or give --ghi"


def read_pvgis_json(name: str, text: str) -> WeatherRecord:
    """Read a typical year, or an hourly series for a horizontal plane."""
    if '"inputs"' not in text[:2000] and '"outputs"' not in text:
        raise WrongKindError(f"{name} is JSON, but not from PVGIS. Download the same data as CSV, which Ladera reads.")
    try:
        document = json.loads(text)
        inputs = document["inputs"]
        outputs = document["outputs"]
        hours = (
            _series(name, inputs, outputs["hourly"]) if "hourly" in outputs else _typical_year(outputs["tmy_hourly"])
        )
        clock = pd.DatetimeIndex(pd.to_datetime(hours.pop("time"), format="%Y%m%d:%H%M")).as_unit("ns")
        values = hours.astype(float).set_axis(clock)[clock.notna()]
        place = inputs["location"]
        latitude = float(place["latitude"])
        longitude = float(place["longitude"])
        delay_h = float(place.get("irradiance_time_offset") or 0)
        has_horizon = inputs.get("meteo_data", {}).get("use_horizon")
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{name} is not a whole typical year or hourly series from PVGIS. Download it again."
        ) from error
    if has_horizon:
        warn(
            f"{name} was made with PVGIS's horizon, so hills that are also in the DEM or the horizon file count twice. "
            "Download it with the horizon off, or use --weather pvgis."
        )
    return WeatherRecord(name, values, 0.0, "middle", delay_h, latitude, longitude)


def download_pvgis(latitude: float, longitude: float) -> WeatherRecord:
    """Download the typical year of a place."""
    return pvgis_year(latitude, longitude)[0]


def pvgis_year(latitude: float, longitude: float) -> tuple[WeatherRecord, str]:
    """Get a typical year and its JSON, cached on disk. Sites within a kilometre share one, as in PVGIS's cells."""
    lat = f"{latitude:.2f}"
    lon = f"{longitude:.2f}"
    name = f"PVGIS TMY at {lat}, {lon}"
    cached = _cache_folder() / f"pvgis_tmy_{lat}_{lon}.json"
    with contextlib.suppress(OSError, UnicodeError, InputError):  # absent, damaged or short
        text = cached.read_text("utf-8")
        return _whole_year(name, text), text
    announce("Downloading the weather from PVGIS")
    # The place is given to about 10 m, since PVGIS refuses one at sea, and rounding may move a shore site there.
    # PVGIS's own horizon is left out, or the DEM's would count it twice.
    query = f"tmy?lat={latitude:.4f}&lon={longitude:.4f}&usehorizon=0&outputformat=json"
    text = _fetch(f"{os.environ.get('LADERA_PVGIS_URL', SERVICE).rstrip('/')}/{query}")
    record = _whole_year(name, text)
    with contextlib.suppress(InputError):  # a read-only home costs only a second download
        write_whole(cached, text.encode())
    return record, text


def _typical_year(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows)[["time(UTC)", *COLUMNS]].rename(columns={"time(UTC)": "time", **COLUMNS})


def _series(name: str, inputs: dict[str, Any], rows: list[dict[str, Any]]) -> pd.DataFrame:
    fixed = inputs["mounting_system"].get("fixed")
    if fixed is None:
        raise tilted_plane(name, "a tracker")
    if slope := float(fixed["slope"]["value"]):
        raise tilted_plane(name, f"a plane with a slope of {slope:g}°")
    hours = pd.DataFrame(rows).rename(columns={"G(i)": "ghi", "Gd(i)": "dhi", **COLUMNS})
    if "ghi" not in hours:
        hours["ghi"] = hours["Gb(i)"] + hours["dhi"]
    return hours.filter(["time", *COLUMNS.values()])


def _whole_year(name: str, text: str) -> WeatherRecord:
    """Read the record in a reply, and refuse one that is not complete, so that no fault of the service is cached."""
    try:
        record = read_pvgis_json(name, text)
    except InputError as error:
        raise InputError(f"The reply from PVGIS is not a whole typical year. Try later, {INSTEAD}.") from error
    hours = record.values.dropna().index.nunique()
    if hours < HOURS:
        raise InputError(f"PVGIS sent only {hours:,} of the year's {HOURS:,} hours. Try later, {INSTEAD}.")
    return record


def _cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(home) / "ladera"


def _fetch(url: str) -> str:
    try:
        reply = web.get(url, "PVGIS", TIME_OUT_S, MAX_BYTES, BUSY)
    except web.NoReplyError as error:
        raise InputError(f"PVGIS could not be reached ({error}). If you are offline, {INSTEAD}.") from error
    if not reply.is_success:
        raise _refusal(reply)
    return reply.body.decode("utf-8", "replace")


def _refusal(reply: web.Reply) -> InputError:
    reason = f"HTTP {reply.status}"
    with contextlib.suppress(ValueError, LookupError, TypeError, RecursionError):
        message = str(json.loads(reply.body)["message"])
        reason = " ".join(message.split())[:200].rstrip(". ")
    # A 400 is about the place, such as one at sea or outside the data, and will not change.
    advice = "Check where the site is" if reply.status == 400 else "Try later"
    return InputError(f"PVGIS gave no weather for this site ({reason}). {advice}, {INSTEAD}.")
