"""How much of a plant's output the site uses itself, step by step and with no battery."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray, IntArray
from ladera.config.appraisal import DemandConfig
from ladera.energy.year import MONTH_DAYS

HOURS = 8760
DAYTIME = (np.arange(24) >= 6) & (np.arange(24) < 18)


@dataclass(frozen=True)
class Load:
    kw: FloatArray  # the mean of each hour of a year of 365 days
    utc_offset_h: float | None = None  # None: the same as the weather's

    @classmethod
    def of_months(cls, monthly_kwh: FloatArray, daytime_share: float) -> "Load":
        """Make a load that is constant by day and constant by night, within each month."""
        day = np.where(DAYTIME, daytime_share, 1 - daytime_share) / 12
        return cls(np.outer(np.repeat(monthly_kwh / MONTH_DAYS, MONTH_DAYS), day).ravel())

    @classmethod
    def of_year(cls, config: DemandConfig) -> "Load | None":
        """Make the load of demand.annual_kwh, if that is set."""
        return cls.of_months(config.annual_kwh * MONTH_DAYS / 365, config.daytime_share) if config.annual_kwh else None

    @property
    def annual_kwh(self) -> float:
        return float(self.kw.sum())

    def at(self, times: pd.DatetimeIndex) -> FloatArray:
        if self.utc_offset_h is not None and times.tz is not None:
            times = times.tz_convert(None) + pd.Timedelta(hours=self.utc_offset_h)
        return self.kw[hour_of_year(times)]


@dataclass(frozen=True)
class Balance:
    """The first year's energy balance."""

    annual_kwh: float
    self_consumed_kwh: float
    exported_kwh: float
    imported_kwh: float
    self_consumption: float  # of the output
    solar_fraction: float  # of the demand
    target_net_kwp: float | None  # yields the target share over a year
    target_direct_kwp: float | None  # covers it at the time of use; None if the nights hold too much of the demand


class _Steps(NamedTuple):
    output_kw: FloatArray
    load_kw: FloatArray
    hours: FloatArray  # of a mean year


def hour_of_year(times: pd.DatetimeIndex) -> IntArray:
    """Number the hours of the year from 0, in the times' own zone. 29 February counts as the 28th."""
    month = times.month.to_numpy() - 1
    day = (MONTH_DAYS.cumsum() - MONTH_DAYS)[month] + np.minimum(times.day.to_numpy(), MONTH_DAYS[month]) - 1
    return 24 * day + times.hour.to_numpy()


def even_output(annual_kwh: float) -> pd.DataFrame:
    """Spread a year's total output evenly over its days, as half a sine wave from 6:00 to 18:00."""
    day = np.sin(np.pi * (np.arange(24) - 5.5) / 12) * DAYTIME
    times = pd.date_range("2023-01-01 00:30", periods=HOURS, freq="h")
    return pd.DataFrame({"ac_kw": np.tile(day / day.sum(), 365) * annual_kwh / 365, "weight_h": 1.0}, index=times)


def self_consumed_kwh(hourly: pd.DataFrame, load: Load, scales: FloatArray) -> FloatArray:
    """Find how much output the site itself uses in a year, with the output multiplied by each scale."""
    steps = _producing_steps(hourly, load)
    used = [np.minimum(scale * steps.output_kw, steps.load_kw) @ steps.hours for scale in scales]
    return np.array(used).clip(max=load.annual_kwh)


def balance_of(hourly: pd.DataFrame, load: Load, dc_kwp: float, target_share: float | None) -> Balance:
    made = float(hourly["ac_kw"] @ hourly["weight_h"])
    demand = load.annual_kwh
    used = min(float(self_consumed_kwh(hourly, load, np.ones(1))[0]), made)
    net_kwp = direct_kwp = None
    if target_share is not None and made > 0:
        net_kwp = dc_kwp * target_share * demand / made
        scale = _scale_that_covers(hourly, load, target_share * demand)
        direct_kwp = None if scale is None else dc_kwp * scale
    return Balance(
        annual_kwh=demand,
        self_consumed_kwh=used,
        exported_kwh=made - used,
        imported_kwh=demand - used,
        self_consumption=used / made if made else 0.0,
        solar_fraction=used / demand,
        target_net_kwp=net_kwp,
        target_direct_kwp=direct_kwp,
    )


def _scale_that_covers(hourly: pd.DataFrame, load: Load, kwh: float) -> float | None:
    """Find by what factor the plant must grow for the site to use so much of it. None if no size is enough.

    Self-consumption is piecewise linear in that factor, with a corner wherever one more step's load is met in full.
    """
    steps = _producing_steps(hourly, load)
    order = np.argsort(steps.load_kw / steps.output_kw)
    corners = (steps.load_kw / steps.output_kw)[order]
    met_in_full_kwh = (steps.load_kw * steps.hours)[order].cumsum()
    output_kwh = (steps.output_kw * steps.hours)[order].cumsum()
    used_kwh = met_in_full_kwh + corners * (output_kwh[-1] - output_kwh)
    if kwh > used_kwh[-1]:
        return None
    return float(np.interp(kwh, [0, *used_kwh], [0, *corners]))


def _producing_steps(hourly: pd.DataFrame, load: Load) -> _Steps:
    producing = hourly[hourly["ac_kw"] > 0]
    return _Steps(producing["ac_kw"].to_numpy(), load.at(producing.index), producing["weight_h"].to_numpy())
