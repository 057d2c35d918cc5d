"""Site adaptation: map a satellite series onto a ground station's distribution, and form a mean year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray, IntArray
from ladera.energy.year import MONTH_DAYS, YEAR

QUANTILES = np.linspace(0.005, 0.995, 100)  # the extremes themselves are noise
FOLDS = 4
FOLD_DAYS = 7  # weather is alike from day to day, so holding out single days would overstate the fit


@dataclass(frozen=True)
class QuantileMap:
    """The correction to add at each of some rising satellite values."""

    satellite: FloatArray
    correction: FloatArray

    @classmethod
    def fit(cls, satellite: FloatArray, measured: FloatArray) -> "QuantileMap":
        knots, tied = np.unique(np.quantile(satellite, QUANTILES), return_inverse=True)
        return cls(knots, np.bincount(tied, np.quantile(measured, QUANTILES)) / np.bincount(tied) - knots)

    def __call__(self, satellite: FloatArray) -> FloatArray:
        """Correct satellite values. Past the fitted range, the last correction holds."""
        return satellite + np.interp(satellite, self.satellite, self.correction)


def held_out(satellite: FloatArray, measured: FloatArray, day: IntArray) -> FloatArray:
    """Adapt a series for testing: each week is corrected by a map that was fitted without that week."""
    fold = np.unique(day, return_inverse=True)[1] // FOLD_DAYS % FOLDS
    adapted = np.empty(len(satellite))
    for out in fold == np.arange(FOLDS)[:, None]:
        adapted[out] = QuantileMap.fit(satellite[~out], measured[~out])(satellite[out])
    return adapted


def agreement(modelled: FloatArray, measured: FloatArray) -> tuple[float, float, float]:
    """Find the mean bias, the root-mean-square error and the Kolmogorov-Smirnov distance of two series."""
    values = np.concatenate([modelled, measured])
    ranks = [np.searchsorted(np.sort(series), values, side="right") for series in (modelled, measured)]
    error = modelled - measured
    rmse = np.sqrt(np.mean(error**2))
    distance = np.abs(ranks[0] - ranks[1]).max() / len(error)
    return float(error.mean()), float(rmse), float(distance)


def hourly_means(series: pd.Series, step_h: float, middles: pd.DatetimeIndex) -> FloatArray:
    """Average an evenly spaced series over the hours around `middles`. An hour under 3/4 known is NaN."""
    edges = (np.arange(len(series) + 1) - 0.5) * step_h
    hours = ((middles - series.index[0]) / pd.Timedelta(hours=1)).to_numpy()

    def integral(values: FloatArray) -> FloatArray:
        running = np.concatenate([[0], np.cumsum(values) * step_h])
        return np.interp(hours + 0.5, edges, running) - np.interp(hours - 0.5, edges, running)

    known = integral(series.notna().to_numpy(float))
    means = np.divide(integral(series.fillna(0).to_numpy()), known, out=np.full(len(hours), np.nan), where=known > 0.74)
    return means.round(6)  # the running sum's rounding must not turn night into day


def mean_year(hourly: pd.DataFrame) -> pd.DataFrame:
    """Make one year with the monthly means of a series, which must be hourly and cover every month.

    Averaging each hour over the years would smooth away the clear and overcast days that a yield depends on. So each
    month is the real one whose GHI is nearest the mean, scaled to that mean.
    """
    months = [
        _typical_month(hourly[(hourly.index.month == month) & (hourly.index.day <= days)], days)
        for month, days in enumerate(MONTH_DAYS, 1)
    ]
    start = pd.Timestamp(YEAR, 1, 1, 0, hourly.index[0].minute)
    return pd.concat(months).set_axis(pd.date_range(start, periods=8760, freq="h"))


def _typical_month(all_years: pd.DataFrame, days: int) -> pd.DataFrame:
    """Choose the most complete year of one calendar month whose GHI is nearest the mean, and scale it to that."""
    mean = all_years.mean()
    ghi_by_year = all_years["ghi"].groupby(all_years.index.year)
    candidates = ghi_by_year.mean()[ghi_by_year.size() == ghi_by_year.size().max()]
    month = all_years[all_years.index.year == (candidates - mean["ghi"]).abs().idxmin()]

    # If the series starts or ends in that month, the missing hours come from other years, or else from other days.
    fill = all_years.groupby(_hour_of_month(all_years.index)).mean().reindex(range(24 * days))
    fill = fill.fillna(fill.groupby(fill.index % 24).transform("mean"))
    month = month.set_axis(_hour_of_month(month.index)).combine_first(fill)

    for name in month:
        if name == "temp_air":
            month[name] += mean[name] - month[name].mean()
        elif name in ("ghi", "dni", "dhi"):
            month[name] *= mean[name] / max(month[name].mean(), 1e-9)
    return month[all_years.columns]


def _hour_of_month(times: pd.DatetimeIndex) -> pd.Index:
    return 24 * (times.day - 1) + times.hour
