"""The quality check of weather: outages, stuck sensors, and components that do not add up.

`without_outages` needs only the record. `components` needs the sun too, and follows the comparison tests of QCRad
(Long and Shi, 2008), but on daily sums, so that a clock that is a little out does not trip it.
"""

import dataclasses
from collections.abc import Callable

import numpy as np
import pandas as pd
from pvlib import irradiance

from ladera.arrays import BoolArray, FloatArray
from ladera.energy.decomposition import LOWEST_SUN
from ladera.errors import InputError, warn
from ladera.io.account import note_repair
from ladera.io.read.weather.daylight import NO_LIGHT_W_M2, POLAR_PEAK_W_M2, expected_light
from ladera.io.read.weather.record import IRRADIANCES, WeatherRecord
from ladera.io.read.weather.series import dates_text, run_lengths, usual_values

BRIGHT_W_M2 = 200.0  # where a bright day has this much, the heaviest cloud still leaves some light
SHORTEST_OUTAGE_H = 2.0
SHORTEST_WINTER_OUTAGE_H = 10.0  # of daylight, and so two days or more
KEPT_OUTAGE_H = 48.0  # of daylight; up to this, a typical year keeps the totals that its publisher quotes
STUCK_LIGHT_H = 20.0  # longer than any day's plateau, and so through a night
STUCK_LIGHT_W_M2 = 10.0  # above any steady offset in a polar night
STUCK_AIR_H = 120.0  # of temperature or wind
# A rise of the GHI by so much always warms air over land.
STEADY_AIR_H = 8.0
WARMING_W_M2 = 500.0
UNUSUAL_AIR_C = 5.0

CLEAREST_RANGE = (0.5, 1.2)  # of GHI over that outside the atmosphere; a clear noon is about 0.75 everywhere
HIGH_SUN = 0.25  # the sine of an elevation, about 15°, above which QCRad's tighter limits hold
# How far DNI and DHI may be from adding up to the GHI.
YEAR_CLOSURE = 0.08
DAY_CLOSURE = 0.15
LEAST_GHI_W_M2 = 50.0  # QCRad makes no comparison under this
MOST_DIFFUSE = 1.1  # times the GHI
NO_COMPONENT = 0.02  # of the GHI
ALL_DIFFUSE = 0.95  # of the GHI
CLEAR_DAY = 0.6  # of the light outside the atmosphere; so much never comes through with no beam
FEWEST_ODD_DAYS = 7  # dew, snow and cleaning spoil a few days at any station
LONGEST_OVERCAST_DAYS = 28

Splitter = Callable[[pd.Series, FloatArray], tuple[FloatArray, FloatArray]]  # GHI and suns to DNI and DHI


def without_outages(record: WeatherRecord) -> WeatherRecord:
    """Set to NaN the irradiance that was logged as zero by day, or that is stuck. Mend stuck temperature and wind."""
    values = record.values.copy()
    step_h = record.step_h
    for quantity in values.columns if "sensors" in record.repairs else []:
        is_light = quantity in IRRADIANCES
        stuck = _is_stuck(values[quantity], (STUCK_LIGHT_H if is_light else STUCK_AIR_H) / step_h)
        stuck &= (values[quantity] > STUCK_LIGHT_W_M2).to_numpy() if is_light else values[quantity].nunique() > 1
        if quantity == "temp_air" and "ghi" in values:
            stuck |= _ignores_the_sun(values[quantity], values["ghi"], step_h)
        if stuck.any():
            values.loc[stuck, quantity] = np.nan
            if not is_light:
                usual = usual_values(values[[quantity]])[quantity].interpolate().bfill()
                values.loc[stuck, quantity] = usual[stuck]
            remedy = "They count as missing" if is_light else "Monthly means replace them"
            when = _steps_text(stuck, record)
            note_repair("sensors", f"{record.name} has {quantity} stuck at one value {when}. {remedy}.")

    light = "ghi" if "ghi" in values else "dhi"
    dead = _is_dead(values[light], step_h) & ("outages" in record.repairs)
    if record.typical and 0 < dead.sum() * step_h <= KEPT_OUTAGE_H:
        warn(
            f"{record.name} has {light} of zero in daylight {_steps_text(dead, record)}. A typical year is used as "
            f"published, so the yield is about {dead.sum() / (values[light] > 0).sum():.1%} low. "
            "To have those steps filled, leave them blank."
        )
    elif dead.any():
        when = _steps_text(dead, record)
        note_repair("outages", f"{record.name} has {light} of zero in daylight {when}. They count as missing.")
        is_dark_too = values["dhi"].to_numpy() <= NO_LIGHT_W_M2 if "dhi" in values else dead
        values.loc[dead & is_dark_too, values.columns.intersection(IRRADIANCES)] = np.nan
        values.loc[dead, light] = np.nan
    return dataclasses.replace(record, values=values)


def components(
    values: pd.DataFrame, sun: FloatArray, split: Splitter, record: WeatherRecord
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return GHI, DNI and DHI at every step, in W/m². One that is missing or faulty is rebuilt from the others.

    `sun` has shape (steps, 3), and every step must have GHI, or both DNI and DHI.
    """
    name = record.name
    typical = record.typical
    height = sun[:, 2].clip(min=0)
    ghi, dni, dhi = (np.array(column) for column in values.reindex(columns=IRRADIANCES).to_numpy().T)
    ghi = np.where(np.isnan(ghi), dni * height + dhi, ghi)
    outside = irradiance.get_extra_radiation(values.index.day_of_year.to_numpy())
    _check_peak(ghi, outside * height, name)

    steps = pd.DataFrame({"ghi": ghi, "beam": dni * height, "dhi": dhi, "outside": outside * height}, values.index)
    days = steps[height > HIGH_SUN / 2].groupby(values.index.normalize()[height > HIGH_SUN / 2]).mean()
    days = days[days["ghi"] > LEAST_GHI_W_M2]
    dead_dni = dead_dhi = days.index[:0]
    if "ghi" in values and "sensors" in record.repairs:
        dead_dni, dead_dhi = _days_with_dead_sensors(days)
    for quantity, column, dead_days in (("dni", dni, dead_dni), ("dhi", dhi, dead_dhi)):
        if quantity in values and len(dead_days):
            column[values.index.normalize().isin(dead_days)] = np.nan
            note_repair(
                "sensors",
                f"{name} has {quantity} that its GHI rules out on {len(dead_days):,} day(s): "
                f"{dates_text(dead_days, typical)}. It was rebuilt from the other irradiance. Check that sensor.",
            )
    _warn_of_poor_closure(days.drop(dead_dni.union(dead_dhi)), name, typical)
    if "ghi" not in values:
        _warn_of_no_beam(days, name, typical)

    from_diffuse = np.minimum((ghi - dhi).clip(min=0) / height.clip(min=LOWEST_SUN), outside)
    from_diffuse = np.where(height > LOWEST_SUN, from_diffuse, 0)
    has_neither = np.isnan(dni) & np.isnan(dhi)
    lacks_one = np.isnan(dni) | np.isnan(dhi)
    dni = np.where(np.isnan(dni), from_diffuse, dni)
    if has_neither.any():
        dni = np.where(has_neither, split(pd.Series(ghi, values.index), sun)[0], dni)
    return ghi, dni, np.where(lacks_one, (ghi - dni * height).clip(min=0), dhi)


def _is_stuck(column: pd.Series, fewest_steps: float) -> BoolArray:
    run = (column != column.shift()).cumsum().to_numpy()
    return np.bincount(run)[run] >= fewest_steps


def _ignores_the_sun(air: pd.Series, ghi: pd.Series, step_h: float) -> BoolArray:
    """Flag temperatures that stay the same through a sunny day and are far from the usual, as sea air is not."""
    known = air.dropna()  # a logger may leave out the nights
    run = (known != known.shift()).cumsum().reindex(air.index)
    steady = run.groupby(run).transform("size") * step_h >= STEADY_AIR_H
    steady &= ghi.groupby(run).transform("max") - ghi.groupby(run).transform("min") > WARMING_W_M2
    usual = usual_values(air.mask(steady).to_frame()).iloc[:, 0]
    return (steady & ((air - usual).groupby(run).transform("mean").abs() > UNUSUAL_AIR_C)).to_numpy()


def _is_dead(light: pd.Series, step_h: float) -> BoolArray:
    """Flag daylight steps with no light at all: for hours on end in bright daylight, or for days in a dim winter."""
    expected = expected_light(light, step_h)
    is_zero = (light <= NO_LIGHT_W_M2).to_numpy()
    dark_spell = np.cumsum((light > NO_LIGHT_W_M2).to_numpy())

    def hours_in_spell(flags: BoolArray) -> FloatArray:
        return np.bincount(dark_spell, is_zero & flags)[dark_spell] * step_h

    is_outage = hours_in_spell(expected > BRIGHT_W_M2) >= SHORTEST_OUTAGE_H
    is_outage |= hours_in_spell(expected > POLAR_PEAK_W_M2) >= SHORTEST_WINTER_OUTAGE_H
    return is_zero & is_outage & (expected > NO_LIGHT_W_M2)


def _steps_text(flags: BoolArray, record: WeatherRecord) -> str:
    return f"in {flags.sum():,} steps, on {dates_text(record.values.index[flags], record.typical)}"


def _check_peak(ghi: FloatArray, outside_on_level: FloatArray, name: str) -> None:
    """Refuse GHI whose peak is in the wrong unit. Peaks are compared, not steps, so a wrong clock does no harm."""
    clearest = np.quantile(ghi, 0.995) / np.quantile(outside_on_level, 0.995)
    if not CLEAREST_RANGE[0] < clearest < CLEAREST_RANGE[1]:
        raise InputError(
            f"The GHI of {name} peaks at {clearest:.0%} of the sunlight outside the atmosphere, where about 75% is "
            "usual. Check that it is from this latitude and in W/m². For another unit, "
            "--set 'energy.columns=ghi=(Wh/m2)'."
        )


def _days_with_dead_sensors(days: pd.DataFrame) -> tuple[pd.Index, pd.Index]:
    """Return the days on which DNI is faulty, and those on which DHI is, from each day's means.

    Overcast days have no beam either, so a spell without beam is faulty only if one of its days proves that it had
    some: GHI exceeded DHI, or was too high for an overcast sky. A tracker that has stopped gives the second kind, and
    then the unshaded DHI is wrong too.
    """
    ghi = days["ghi"]
    beam = days["beam"]
    no_diffuse = days["dhi"] < NO_COMPONENT * ghi
    dhi = days["dhi"].mask(no_diffuse)
    is_clear = ghi > CLEAR_DAY * days["outside"]
    all_diffuse = dhi > ALL_DIFFUSE * ghi
    no_beam = (beam < NO_COMPONENT * ghi) | (beam.isna() & all_diffuse)
    spell = (~no_beam).cumsum()
    dead_dni = no_beam & (no_beam & (is_clear | (dhi < (1 - 2 * DAY_CLOSURE) * ghi))).groupby(spell).transform("any")
    stopped_tracker = no_beam & (no_beam & is_clear & all_diffuse).groupby(spell).transform("any")
    return days.index[dead_dni], days.index[stopped_tracker | no_diffuse]


def _warn_of_poor_closure(days: pd.DataFrame, name: str, typical: bool) -> None:
    """Warn if DNI and DHI do not add up to the GHI. Nothing is changed, since any of the three may be wrong."""
    parts = days["beam"] + days["dhi"]
    advice = "They were used as they are. Check the columns, the clock and the place."
    if parts.notna().any() and abs((closure := parts.sum() / days["ghi"][parts.notna()].sum()) - 1) > YEAR_CLOSURE:
        warn(f"In {name}, DNI and DHI add up to {closure:.0%} of the GHI. {advice}")
        return
    misses_ghi = (parts / days["ghi"] - 1).abs() > DAY_CLOSURE
    is_odd = misses_ghi | (days["dhi"] > MOST_DIFFUSE * days["ghi"])
    if is_odd.sum() >= FEWEST_ODD_DAYS * max(1, len(days) / 365):
        warn(
            f"In {name}, DNI or DHI does not fit the GHI on {is_odd.sum():,} days: "
            f"{dates_text(days.index[is_odd], typical)}. {advice}"
        )


def _warn_of_no_beam(days: pd.DataFrame, name: str, typical: bool) -> None:
    """Warn of a long spell with no DNI. With no GHI, only its length tells a dead sensor from overcast weather."""
    is_long = run_lengths((days["beam"] == 0).to_numpy()) > LONGEST_OVERCAST_DAYS
    if is_long.any():
        warn(f"{name} has no dni at all on {dates_text(days.index[is_long], typical)}. Check that sensor.")
