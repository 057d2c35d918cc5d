"""A series on the wall clock, which skips an hour in spring and repeats one in autumn."""

import numpy as np
import pandas as pd

from ladera.errors import InputError
from ladera.io.account import note_repair
from ladera.io.read.weather.record import HOUR

# One zone for each set of dates on which clocks change.
ZONES = (
    *("Europe/Madrid", "America/New_York", "Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
    *("America/Mexico_City", "America/Sao_Paulo", "America/Asuncion", "Asia/Jerusalem", "Africa/Cairo"),
)
USUAL_CHANGE = 2 * HOUR  # after midnight
NEAR = 27 * HOUR  # from the midnight before a change; hours that are numbered show it only as their day ends


def in_standard_time(clock: pd.DatetimeIndex, step: pd.Timedelta, name: str) -> pd.DatetimeIndex:
    """Move the summer back by an hour, if sorted times skip or repeat one on the days that some country's clocks do."""
    skips = clock[:-1][np.diff(clock) == step + HOUR] + step
    is_repeat = clock.duplicated()
    repeats = clock[is_repeat]
    if not (len(skips) or len(repeats)):
        return clock
    days = pd.date_range(clock[0].normalize(), clock[-1].normalize())
    for zone in ZONES:
        is_summer = np.array([bool(noon.dst()) for noon in (days + 12 * HOUR).tz_localize(zone)])
        changes = np.flatnonzero(is_summer[1:] != is_summer[:-1]) + 1
        shown = [_first_near(skips if is_summer[change] else repeats, days[change]) for change in changes]
        # Some meters add up the two hours in autumn, or write a zero for the one in spring.
        if any(shown) and 2 * sum(map(bool, shown)) >= len(changes):
            moments = [moment or days[change] + USUAL_CHANGE for moment, change in zip(shown, changes, strict=True)]
            changes_passed = pd.DatetimeIndex(moments).searchsorted(clock, side="right")
            is_late = (changes_passed % 2 == 1) != is_summer[0]
            is_late |= clock.duplicated(keep="last")  # the first pass through the repeated hour is still summer
            note_repair("summer-time", f"The clock of {name} changes for summer time, which was taken out.")
            return clock - pd.to_timedelta(1 * (is_late & ~is_repeat), "h")
    if len(skips) and len(repeats) == len(skips) * (HOUR // step):
        raise InputError(
            f"{name} skips an hour at {skips[0]:%Y-%m-%d %H:%M} and repeats one at {repeats[0]:%Y-%m-%d %H:%M}, like "
            "summer time on dates that Ladera does not know. Give standard time, or --skip-repairs summer-time."
        )
    return clock


def _first_near(moments: pd.DatetimeIndex, midnight: pd.Timestamp) -> pd.Timestamp | None:
    near = moments[(moments >= midnight - 2 * HOUR) & (moments <= midnight + NEAR)]
    return near[0] if len(near) else None
