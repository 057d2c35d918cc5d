"""Every part of the feasibility study that the config switches on, for one plant."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ladera.arrays import FloatArray
from ladera.config import Config
from ladera.config.appraisal import DemandConfig, EmissionsConfig, StorageConfig, WindConfig
from ladera.electrical.design import Electrical
from ladera.errors import warn
from ladera.feasibility.demand import Balance, Load, balance_of, even_output, self_consumed_kwh
from ladera.feasibility.emissions import avoided_t
from ladera.feasibility.finance import Quantities, degradation_factors
from ladera.feasibility.money import Money, has_money_settings, price
from ladera.feasibility.storage import Battery, size_battery
from ladera.feasibility.wind import WindFaces, WindSizing, size_for_wind


@dataclass(frozen=True)
class AppraisedPlant:
    """What is known of a plant. One that is given only by its size and yield has no hours."""

    quantities: Quantities
    annual_kwh: float | None  # None under a clear sky
    frames: WindFaces
    electrical: Electrical | None = None
    hourly: pd.DataFrame | None = None


@dataclass(frozen=True)
class Appraisal:
    """The results of the feasibility study. A part that the settings leave off is None, or empty."""

    electrical: Electrical | None = None
    wind: WindSizing | None = None
    storage: Battery | None = None
    demand: Balance | None = None
    money: Money | None = None
    avoided_t: dict[str, FloatArray] = field(default_factory=dict)  # by year

    def summary(self) -> dict[str, Any]:
        """Give the figures of each part that is on, under its key in summary.json."""
        parts = {
            "electrical": self.electrical and self.electrical.summary(),
            "demand": self.demand and dataclasses.asdict(self.demand),
            "finance": self.money and self.money.summary(),
            "emissions": {
                f"{span}_{name}_t": tonnes
                for name, by_year in self.avoided_t.items()
                for span, tonnes in (("first_year", by_year[0]), ("lifetime", by_year.sum()))
            },
            "wind": self.wind and dataclasses.asdict(self.wind),
            "storage": self.storage and dataclasses.asdict(self.storage),
        }
        return {name: part for name, part in parts.items() if part}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give the tables that are written as CSV files, by the stem of each file's name."""
        tables = {}
        if self.money:
            tables["cash_flow"] = self.money.by_year().round(2)
            tables["sensitivity"] = self.money.sensitivity().round({"npv": 2, "lcoe": 6})
        if self.avoided_t:
            tonnes = pd.DataFrame(self.avoided_t).add_suffix("_t").round(3)
            tables["emissions"] = tonnes.set_axis(tonnes.index + 1).rename_axis("year").reset_index()
        return tables


def appraise(plant: AppraisedPlant, load: Load | None, config: Config) -> Appraisal:
    """Run each part of the study that is on. `load` is read from demand.profile or demand.bills."""
    load = load or _load_without_file(config.demand)
    found = Appraisal(plant.electrical, _wind(plant.frames, config.wind), _battery(load, config.storage))
    if plant.annual_kwh is None:
        if load or has_money_settings(config.finance) or config.emissions != EmissionsConfig():
            warn(
                "A clear sky gives only an upper limit, so there is no money, CO2 or demand figure. "
                "Add --weather FILE, --weather pvgis or --ghi KWH_M2."
            )
        return found

    shares = degradation_factors(config.finance)
    balance = used = None
    if load:
        if plant.hourly is None:
            warn("With no weather, every day is taken to yield the same, which overstates self-consumption.")
        hourly = even_output(plant.annual_kwh) if plant.hourly is None else plant.hourly
        balance = balance_of(hourly, load, plant.quantities.kwp, config.demand.target_share)
        used = self_consumed_kwh(hourly, load, shares)
    dc_ac_ratio = (plant.electrical and plant.electrical.dc_ac_ratio) or config.inverter.dc_ac_ratio
    quantities = dataclasses.replace(plant.quantities, inverter_kw=plant.quantities.kwp / dc_ac_ratio)
    money = price(quantities, plant.annual_kwh, used, config.finance)
    avoided = avoided_t(plant.annual_kwh * shares, config.emissions)
    return dataclasses.replace(found, demand=balance, money=money, avoided_t=avoided)


def _load_without_file(config: DemandConfig) -> Load | None:
    if config.annual_kwh:
        return Load.of_year(config)
    if config.profile or config.bills:
        warn("This command does not read demand.profile or demand.bills. Set demand.annual_kwh in their place.")
    elif config != DemandConfig():
        warn("There is no demand figure without demand.profile, demand.bills or demand.annual_kwh. Set one.")
    return None


def _wind(frames: WindFaces, config: WindConfig) -> WindSizing | None:
    if config.speed_m_s:
        return size_for_wind(frames, config.speed_m_s, config)
    if config != WindConfig():
        warn("There is no wind load without wind.speed_m_s. Set it.")
    return None


def _battery(load: Load | None, config: StorageConfig) -> Battery | None:
    daily_kwh = config.daily_kwh or (load.annual_kwh / 365 if load else None)
    if config.autonomy_days and daily_kwh:
        return size_battery(daily_kwh, config.autonomy_days, config)
    if config != StorageConfig():
        warn("A battery needs storage.autonomy_days, and either storage.daily_kwh or a demand. Set them.")
    return None
