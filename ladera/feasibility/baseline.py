"""The energy baseline of ISO 50001: monthly use as a straight line in what drives it."""

from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray

ACCEPTED_R2 = 0.75
FEWEST_MONTHS = 3  # two always fit a line


@dataclass(frozen=True)
class Line:
    slope_kwh: float  # for each unit of the driver
    intercept_kwh: float  # the use in a month that the driver does not explain
    r2: float
    months: int

    def at(self, driver: FloatArray) -> FloatArray:
        return self.intercept_kwh + self.slope_kwh * driver


def fit_line(driver: FloatArray, kwh: FloatArray) -> Line | None:
    """Fit use to its driver by least squares. Returns None for too few months, or a driver that never changes."""
    if len(kwh) < FEWEST_MONTHS or np.ptp(driver) == 0:
        return None
    x = driver - driver.mean()
    y = kwh - kwh.mean()
    slope = float(x @ y / (x @ x))
    r2 = float(slope * (x @ y) / (y @ y)) if np.ptp(kwh) else 0.0
    return Line(slope, float(kwh.mean() - slope * driver.mean()), r2, len(kwh))


def target_line(driver: FloatArray, kwh: FloatArray, baseline: Line) -> Line | None:
    """Fit the line again, to only the months that used less than the baseline."""
    under = kwh < baseline.at(driver) - 1e-9 * kwh.max()  # a month on the line is not under it by rounding
    return fit_line(driver[under], kwh[under])
