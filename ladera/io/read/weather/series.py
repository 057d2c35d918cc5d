"""Put a record on an even clock and fill its small gaps, or say why that cannot be done."""

import calendar
import dataclasses
from collections import defaultdict

import numpy as np
import pandas as pd

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.energy.year import MONTH_DAYS, YEAR
from ladera.errors import InputError
from ladera.io.account import note_filled, note_left_out
from ladera.io.read.weather.daylight import NO_LIGHT_W_M2, expected_light
from ladera.io.read.weather.record import HOUR, IRRADIANCES, WeatherRecord, usual_missing_marks

MAX_STEPS = 6_000_000  # eleven years by the minute
MAX_GAP_DAYS = 3.0
MAX_MISSING_SHARE = 0.05  # of the daylight steps
REPEATS_PER_YEAR_H = 2  # a clock that leaves summer time repeats one hour
TWILIGHT_W_M2 = 30.0  # a missing step in which even a bright day has less counts as night
# What can be measured; a value outside is a mark for "missing", such as −999 or 9999.
POSSIBLE = dict.fromkeys(IRRADIANCES, (-50, 1800)) | {"temp_air": (-80, 60), "wind_speed": (0, 75)}
DIMMEST_PEAK_W_M2 = 50.0  # the brightest hours of any season pass this; kW/m² and MJ/m² do not
UNIT_FIXES = dict.fromkeys(IRRADIANCES, ("W/m²", "(kW/m2), (Wh/m2) or (kJ/m2)"))
UNIT_FIXES |= {"temp_air": ("°C", "(F) or (K)"), "wind_speed": ("m/s", "(km/h) or (mph)")}
POSSIBLE_ALBEDO = (0.02, 0.98)  # open water, and fresh snow; TMY3 and EPW files write 0.99 or 0 for none
MOST_DRIFT = pd.Timedelta(minutes=1)  # in a step; true solar time gains or loses up to 30 s in a day
SPANS_NAMED = 4


def regular(record: WeatherRecord) -> WeatherRecord:
    """Return the record on an even clock, with NaN for what is missing or impossible."""
    name = record.name
    values = record.values.drop(columns="albedo", errors="ignore")
    for quantity in list(values):
        values[quantity] = _plausible(values[quantity], name)
    values = values.dropna(axis="columns", how="all")
    if "ghi" not in values and not ("dni" in values and "dhi" in values):
        raise InputError(f"{name} has no value of GHI. Give a whole year of weather.")
    step = pd.Timedelta(minutes=round(60 * record.step_h))
    values, typical = _as_one_year_if_typical(values.set_axis(values.index.round("min")))
    values = _on_even_clock(_without_repeats(values, step, name), step, name)
    return dataclasses.replace(record, values=values, typical=typical, albedo=_monthly_albedo(record.values))


def whole(record: WeatherRecord, leave_rebuildable: bool = False) -> WeatherRecord:
    """Fill a regular record's small gaps from the same time of day in the same month. Missing nights are dark.

    With `leave_rebuildable`, a missing GHI, DNI or DHI stays NaN where the others give it, once the sun is known.
    """
    step_h = record.step_h
    _check_covers_the_year(record)
    values = _in_whole_days(record.values, step_h)
    clock = values.index
    irradiances = values.columns.intersection(IRRADIANCES)
    light = values["ghi" if "ghi" in values else "dhi"]
    is_daylight = expected_light(light, step_h) > TWILIGHT_W_M2
    is_night = ~is_daylight & ~(light > NO_LIGHT_W_M2).to_numpy()
    values.loc[is_night, irradiances] = values.loc[is_night, irradiances].fillna(0)
    # NSRDB omits leap days, so they are filled without a word, as are the steps that were added at the end.
    counted = is_daylight & ~((clock.month == 2) & (clock.day == 29)) & (clock <= record.values.index[-1])

    has_ghi, has_dni, has_dhi = values.reindex(columns=IRRADIANCES).notna().to_numpy().T
    has_enough = has_ghi | (has_dni & has_dhi)
    usual = usual_values(values)
    filled = {}
    lacking: dict[str, list[str]] = defaultdict(list)  # quantities that share their gaps share a warning
    for quantity in values.columns:
        missing = values[quantity].isna().to_numpy()
        rebuilt = missing & has_enough & (leave_rebuildable and quantity in IRRADIANCES)
        if (rebuilt & counted).any():
            lacking[f"{_when(clock[rebuilt & counted], record)}; the other irradiance gives it"].append(quantity)
        if fault := _too_long_a_gap(missing & ~rebuilt, counted, record, clock, quantity):
            if quantity == "wind_speed":  # it matters too little to refuse a file for
                note_left_out(quantity, "too many gaps", f"{fault}, so its wind is not used.")
                continue
            limits = f"{MAX_GAP_DAYS:g} days at a stretch and {MAX_MISSING_SHARE:.0%} in all"
            zeros = " Zeros in daylight count as a gap." if quantity == light.name else ""
            raise InputError(f"{fault}.{zeros} Ladera fills up to {limits}: fill the gap, or use another file.")
        if (gaps := missing & ~rebuilt & counted).any():
            lacking[f"{_when(clock[gaps], record)}; monthly means fill them"].append(quantity)
        column = values[quantity].fillna(usual[quantity])
        column = column.fillna(0) if quantity in IRRADIANCES else column.interpolate().bfill()
        filled[quantity] = column.mask(rebuilt)
    for remedy, quantities in lacking.items():
        note_filled(f"{record.name} lacks {', '.join(quantities)} {remedy}.")
    return dataclasses.replace(record, values=pd.DataFrame(filled))


def usual_values(values: pd.DataFrame) -> pd.DataFrame:
    """Return, at each step, the mean for that time of day in that month."""
    return values.groupby(slots_of(values.index)).transform("mean")


def run_lengths(flags: BoolArray) -> IntArray:
    """Return, at each true value, the length of the run of true values that it is in, and 0 elsewhere."""
    run = np.cumsum(~flags)
    return np.where(flags, np.bincount(run, flags)[run], 0).astype(int)


def dates_text(times: pd.DatetimeIndex, typical: bool) -> str:
    """Return the days that some times fall on, as spans: '3 May 2021 to 9 May 2021, 1 July 2021'."""
    days = times.normalize().unique().sort_values()
    starts = np.flatnonzero(np.diff(days.tz_localize(None).to_numpy("M8[D]").astype(int), prepend=-(10**9)) > 1)
    ends = [*starts[1:] - 1, len(days) - 1]
    spans = sorted(zip(starts, ends, strict=True), key=lambda span: span[0] - span[1])
    texts = [
        " to ".join(dict.fromkeys(_date_text(days[index], typical) for index in span))
        for span in sorted(spans[:SPANS_NAMED])  # the longest
    ]
    return ", ".join(texts) + (f" and {len(spans) - SPANS_NAMED:,} more" if len(spans) > SPANS_NAMED else "")


def slots_of(clock: pd.DatetimeIndex) -> IntArray:
    """Number each month and time of day, as 1440 × the month from 0, plus the minutes."""
    return ((clock.month - 1) * 1440 + clock.hour * 60 + clock.minute).to_numpy()


def _in_one_year(clock: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return the same dates in a year of 365 days. 29 February, which may be the end of the 28th, becomes 1 March."""
    days = (np.cumsum(MONTH_DAYS) - MONTH_DAYS)[clock.month - 1] + clock.day.to_numpy() - 1
    return pd.Timestamp(YEAR, 1, 1) + pd.to_timedelta(days, "D") + (clock - clock.normalize())


def _monthly_albedo(values: pd.DataFrame) -> FloatArray | None:
    """Average the albedo over each month, weighted by the GHI. Many files fill that column with 0 or 999."""
    if "albedo" not in values:
        return None
    albedo = values["albedo"].to_numpy()
    light = values["ghi" if "ghi" in values else "dhi"].to_numpy()
    is_known = (albedo >= POSSIBLE_ALBEDO[0]) & (albedo <= POSSIBLE_ALBEDO[1]) & (light > 0)
    month = values.index.month.to_numpy()[is_known] - 1
    reflected = np.bincount(month, (albedo * light)[is_known], 12)
    received = np.bincount(month, light[is_known], 12)
    return np.divide(reflected, received, out=np.full(12, np.nan), where=received > 0) if is_known.any() else None


def _plausible(column: pd.Series, name: str) -> pd.Series:
    """Return the column with NaN for marks and for what cannot be measured. Many such values mean a wrong unit."""
    quantity = str(column.name)
    low, high = POSSIBLE[quantity]
    column = column.mask(column.isin(usual_missing_marks(quantity)) | ~np.isfinite(column))
    outside = (column < low) | (column > high)
    peak = column.quantile(0.999)
    if quantity in ("dni", "dhi") and not peak > NO_LIGHT_W_M2 / 100:
        if column.notna().any():
            warning = f"{name} has {quantity} of zero throughout, so that column is not used."
            note_left_out(quantity, "zero throughout", warning)
        return column * np.nan
    if outside.mean() > 0.01 or (quantity in IRRADIANCES and peak < DIMMEST_PEAK_W_M2):
        unit, others = UNIT_FIXES[quantity]
        raise InputError(
            f"{name} has {quantity} from {column.min():g} to {column.max():g}, which cannot be {unit}. "
            f"Give its unit, as --set 'energy.columns={quantity}=(UNIT)': {others}."
        )
    return column.mask(outside).clip(lower=0 if quantity in IRRADIANCES else None)


def _as_one_year_if_typical(values: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Move the months of a typical year, which spans many years but has each date once, into one year."""
    clock = values.index
    in_one_year = _in_one_year(clock)
    if clock.max() - clock.min() <= pd.Timedelta(days=370) or in_one_year.duplicated().mean() >= 0.01:
        return values, False
    is_spare_leap_day = (clock.month == 2) & (clock.day == 29) & in_one_year.duplicated(keep=False)
    return values.set_axis(in_one_year)[~is_spare_leap_day], True


def _without_repeats(values: pd.DataFrame, step: pd.Timedelta, name: str) -> pd.DataFrame:
    repeated = values.index.duplicated()
    years = len(values) * step / HOUR / 8760
    if repeated.sum() * step / HOUR > REPEATS_PER_YEAR_H * (1 + years):
        first = values.index[repeated][0]
        raise InputError(f"{name} has {first:%Y-%m-%d %H:%M} more than once. Keep one row for each time.")
    return values[~repeated].sort_index()


def _on_even_clock(values: pd.DataFrame, step: pd.Timedelta, name: str) -> pd.DataFrame:
    first, last = values.index[[0, -1]]
    if (last - first) / step > MAX_STEPS:
        raise InputError(f"{name} spans over {MAX_STEPS:,} steps, from {first:%Y} to {last:%Y}. Trim or resample it.")
    even = pd.date_range(first, last, freq=step)
    is_stray = ~values.index.isin(even)
    if is_stray.mean() <= MAX_MISSING_SHARE:
        return values.reindex(even)
    is_about_a_step = abs(np.diff(values.index) - step) <= MOST_DRIFT
    if is_about_a_step.mean() < 1 - MAX_MISSING_SHARE / 5 or step < HOUR:
        raise InputError(f"{name} changes its time step at {values.index[is_stray][0]:%Y-%m-%d %H:%M}. Resample it.")
    # Some stations sum over the hours of true solar time, which drift against the clock.
    steps = (values.index - first) / step
    moved = values.apply(lambda column: pd.Series(np.interp(np.arange(len(even)), steps, column), even))
    is_in_a_gap = values.index.get_indexer(even, "nearest", tolerance=step / 2 + MOST_DRIFT) < 0
    moved[is_in_a_gap] = np.nan
    return moved


def _check_covers_the_year(record: WeatherRecord) -> None:
    days = np.bincount(record.values.index.month - 1, minlength=12) * record.step_h / 24
    if (short := days < MONTH_DAYS - MAX_GAP_DAYS).any():
        month = calendar.month_name[int(short.argmax()) + 1]
        raise InputError(
            f"{record.name} covers {days.sum():.0f} days, and lacks all or part of {month}. Give a whole year."
        )


def _in_whole_days(values: pd.DataFrame, step_h: float) -> pd.DataFrame:
    """Add empty steps up to a whole number of days. A file that leaves out its nights lacks the last of them."""
    steps = len(values) + -len(values) % round(24 / step_h)
    return values.reindex(pd.date_range(values.index[0], periods=steps, freq=f"{round(60 * step_h)}min", unit="ns"))


def _too_long_a_gap(
    missing: BoolArray, daylight: BoolArray, record: WeatherRecord, clock: pd.DatetimeIndex, quantity: str
) -> str:
    """Say why the missing steps are too many to fill, if they are. A gap runs from one lit step to another."""
    lit_times = clock[daylight]
    lit_missing = missing[daylight]
    if not lit_missing.any():
        return ""
    lengths = run_lengths(lit_missing)
    start = int(lengths.argmax())
    gap = lit_times[start : start + lengths[start]]
    days = (gap[-1] - gap[0]) / pd.Timedelta(days=1)
    if days >= MAX_GAP_DAYS:
        return f"{record.name} has no {quantity} for {np.ceil(days):.0f} days from {_date_text(gap[0], record.typical)}"
    if lit_missing.mean() > MAX_MISSING_SHARE:
        return f"{record.name} lacks {quantity} in {lit_missing.mean():.0%} of its daylight steps"
    return ""


def _when(times: pd.DatetimeIndex, record: WeatherRecord) -> str:
    return f"in {len(times):,} daylight steps, on {dates_text(times, record.typical)}"


def _date_text(time: pd.Timestamp, typical: bool) -> str:
    return f"{time.day} {calendar.month_name[time.month]}" + ("" if typical else f" {time.year}")
