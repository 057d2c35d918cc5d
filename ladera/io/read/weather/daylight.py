"""How much light each step of a record should have, judged from the record alone, since its place may be unknown."""

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray

NO_LIGHT_W_M2 = 2.0  # a pyranometer's offset in the dark
NEARBY_DAYS = 10  # long enough to hold a bright day, and short enough to keep the season
POLAR_PEAK_W_M2 = 60.0  # a gap between days that peak under this is polar night


def expected_light(light: pd.Series, step_h: float) -> FloatArray:
    """Return the irradiance of a bright day at each step of a regular series, in W/m². It is 0 at night, polar or not.

    It is the lesser of two maxima at that time of day: over the lit days just before, and over those just after.
    So it holds across a gap of any length, and does not count an hour that the seasons have only just lit.
    """
    day = (light.index.normalize() - light.index[0].normalize()).days.to_numpy()
    slot = ((light.index.hour * 60 + light.index.minute) // round(60 * step_h)).to_numpy()
    by_day = np.zeros((day[-1] + 1, round(24 / step_h)))
    by_day[day, slot] = light.fillna(0).to_numpy()
    is_lit = by_day.max(axis=1) > NO_LIGHT_W_M2
    if not is_lit.any():
        return np.zeros(len(light))

    lit_days = pd.DataFrame(by_day)[is_lit]
    before = lit_days.rolling(NEARBY_DAYS, min_periods=1).max().reindex(range(len(by_day))).ffill().to_numpy()
    after = lit_days[::-1].rolling(NEARBY_DAYS, min_periods=1).max().reindex(range(len(by_day))).bfill().to_numpy()
    expected = np.fmin(before, after)
    is_polar_night = ~is_lit & (np.fmax(before, after).max(axis=1) < POLAR_PEAK_W_M2)
    # A gap that runs from polar night into the bright season takes its light from the bright side.
    is_half_polar = ~is_lit & (expected.max(axis=1) < POLAR_PEAK_W_M2)
    expected[is_half_polar] = np.fmax(before, after)[is_half_polar]
    expected[is_polar_night] = 0
    return expected[day, slot]
