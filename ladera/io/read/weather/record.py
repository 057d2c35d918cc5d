"""The contents of a weather file, on its own clock and before any site is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.config.reading import ALL_REPAIRS, Repair
from ladera.errors import InputError

IRRADIANCES = ("ghi", "dni", "dhi")
QUANTITIES = (*IRRADIANCES, "temp_air", "wind_speed")
UNITS = dict.fromkeys(IRRADIANCES, "W/m²") | {"temp_air": "°C", "wind_speed": "m/s"}
HOUR = pd.Timedelta(hours=1)
NO_ZONE = "names no time zone"
MISSING_MARKS = (-9999, -9900, -999.9, -999, -99.9, -99, 9999, 99999, 999999)


@dataclass(frozen=True)
class WeatherRecord:
    name: str  # the user's text
    values: pd.DataFrame  # some of QUANTITIES in their UNITS, and at first the albedo, by the file's clock with no zone
    utc_offset_h: float | None = None
    stamp: str | None = None  # what a time marks in its step: start, middle or end
    delay_h: float = 0.0  # from the moment that `stamp` implies to the one that the irradiance stands for
    latitude: float | None = None
    longitude: float | None = None
    typical: bool = False  # months of different years, joined into one
    noon_h: FloatArray | None = None  # the clock's time at mean solar noon, by month, as the irradiance shows it
    zone_doubt: str = NO_ZONE  # why `utc_offset_h` is None, if it is, as it would follow the name in a warning
    albedo: FloatArray | None = None  # by month; NaN in a month for which the file has none
    repairs: frozenset[Repair] = ALL_REPAIRS  # those that Ladera may make

    def __post_init__(self) -> None:
        limits = {"latitude": (self.latitude, 90), "longitude": (self.longitude, 180)}
        limits |= {"time zone": (self.utc_offset_h, 14), "time offset": (self.delay_h, 1)}
        for what, (value, limit) in limits.items():
            if value is not None and not abs(value) <= limit:
                raise InputError(f"{self.name} gives its {what} as {value:g}, which is impossible. Correct its header.")

    @property
    def step_h(self) -> float:
        return step_of(self.values.index, self.name)


def step_of(clock: pd.DatetimeIndex, name: str) -> float:
    """Return the usual time from one row to the next, in hours."""
    gaps = np.diff(np.unique(clock.to_numpy("M8[s]"))).astype(float)
    if len(gaps) == 0:
        raise InputError(f"{name} has under two rows of weather. Give a whole year.")
    minutes = round(float(np.quantile(gaps, 0.5, method="lower")) / 60)
    if minutes > 60:
        raise step_too_long(name, f"a row every {minutes:,} minutes")
    if minutes < 1 or 1440 % minutes:
        raise InputError(
            f"{name} has a row every {minutes} minutes, but the step must be 1 to 60 and divide a day. Resample it."
        )
    return minutes / 60


def step_too_long(name: str, rows: str) -> InputError:
    return InputError(
        f"{name} has {rows}, but the step must be an hour or less. "
        "Download hourly data, or give twelve monthly totals in kWh/m² with --ghi."
    )


def usual_missing_marks(quantity: str) -> tuple[float, ...]:
    """Return the values that loggers write for 'no data' without saying so. An irradiance may really be 999."""
    return MISSING_MARKS if quantity in (*IRRADIANCES, "bhi") else (*MISSING_MARKS, 99.9, 999, 999.9)


def clock_from(parts: list[FloatArray], lines: pd.Index, name: str) -> pd.DatetimeIndex:
    """Make times from year, month, day, hour and minute. The hour may be 24."""
    year, month, day, hour, minute = parts = list(np.broadcast_arrays(*parts))
    ranges = ((1800, 2200), (1, 12), (1, 31), (0, 24), (0, 60))
    good = np.all([(part >= low) & (part <= high) for part, (low, high) in zip(parts, ranges, strict=True)], axis=0)
    months = np.where(good, 12 * (year - 1970) + month - 1, 0).astype(int).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(good, day - 1, 0).astype(int)
    good &= days.astype("M8[M]") == months
    if not good.all():
        raise InputError(f"{name}, line {lines[np.argmin(good)]}, has no valid date and time. Correct it.")
    return pd.DatetimeIndex(days + np.round(3600 * hour + 60 * minute).astype("m8[s]")).as_unit("ns")


def without_zone(times: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, float | None]:
    """Return the times on a clock that never changes for summer, and its offset from UTC if they have a zone."""
    if times.tz is None or len(times) == 0:
        return times.tz_localize(None), None
    utc = times.tz_convert(None)
    offset = (times.tz_localize(None) - utc).min()
    return utc + offset, offset / HOUR
