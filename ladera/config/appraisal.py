"""Settings of the feasibility study. Each part is off until its section is given what it needs."""

from dataclasses import dataclass
from typing import Literal

from ladera.config.schema import check_places, setting
from ladera.errors import InputError

MOST = 1e15  # the limit of any price or energy, so that no cash flow overflows
LONGEST_LABEL = 60


@dataclass(frozen=True)
class ElectricalConfig:
    """Strings and inverters, once the equipment's values are known; stations and cables, with a connection."""

    coldest_cell_c: float | None = setting(None, "Coldest cell in sunlight. Unset: the weather's coldest air.", -70, 40)
    hottest_cell_c: float | None = setting(None, "Hottest cell. Unset: the yield model's hottest.", 0, 110)
    string_modules: int | None = setting(None, "Modules in a string. Unset: the longest that suits the table.", 1, 200)
    string_layout: Literal["auto", "u", "row"] = setting(
        "auto",
        "How a string runs over a table, which sets the electrical shade loss. u: over several rows of modules. "
        "row: along one. auto: row if one row holds a string.",
    )
    connection: tuple[float, ...] = setting((), "LAT,LON of the grid connection, in WGS84.", -180, 180)
    station_kva: float = setting(4400.0, "Rating of a transformer station.", 10, 100_000)
    lv_v: float = setting(800.0, "Voltage between phases, from the inverters to a station.", 100, 1500)
    mv_kv: float = setting(33.0, "Voltage between phases, from the stations to the connection.", 1, 150)
    max_voltage_drop: float = setting(0.015, "At full output, in the low-voltage and again in the medium.", 0.001, 0.2)
    transformer_idle_loss: float = setting(0.001, "No-load loss, as a share of the rating.", 0, 0.05)
    transformer_load_loss: float = setting(0.009, "Load loss at the rating, as a share of it.", 0, 0.1)
    conductor_mm2: tuple[float, ...] = setting(
        (70, 95, 150, 185, 240, 300, 400, 630), "The AC conductors to choose from. These are of aluminium.", 1, 5000
    )
    conductor_ohm_per_km: tuple[float, ...] = setting(
        (0.532, 0.385, 0.248, 0.197, 0.150, 0.120, 0.0935, 0.0564), "The resistance of each, at 70 °C.", 0.001, 100
    )
    conductor_max_a: tuple[float, ...] = setting(
        (170, 200, 260, 290, 335, 375, 430, 550), "The current that each may carry in the ground.", 1, 10_000
    )
    computed_losses: tuple[Literal["dc", "ac"], ...] = setting(
        ("dc", "ac"),
        "With a connection, the losses that follow the wiring. Setting energy.wiring_loss takes out dc, and "
        "energy.ac_loss takes out ac.",
    )

    def __post_init__(self) -> None:
        check_places(self.connection, "--connection")
        if len(self.connection) > 2:
            raise InputError("--connection has several places. Give one LAT,LON.")
        if not 0 < len(self.conductor_mm2) == len(self.conductor_ohm_per_km) == len(self.conductor_max_a):
            raise InputError(
                "The three electrical.conductor_ lists differ in length. Give one value a conductor in each."
            )


@dataclass(frozen=True)
class FinanceConfig:
    """Money, at today's prices. On with a capital cost; the lump sum and the unit costs add up. Rates are fractions."""

    currency: str = setting("", "A label for the figures, such as EUR.")
    capital: float | None = setting(None, "Capital, as a lump sum.", 0, MOST)
    cost_per_kwp: float | None = setting(None, "Capital per kWp of modules.", 0, MOST)
    cost_per_inverter_kw: float | None = setting(None, "Capital per kW of the inverters' rating.", 0, MOST)
    cost_per_pile: float | None = setting(None, "Capital per pile.", 0, MOST)
    cost_per_earthworks_m3: float | None = setting(None, "Capital per m³ of cut or fill.", 0, MOST)
    cost_per_road_m: float | None = setting(None, "Capital per metre of road.", 0, MOST)
    cost_per_cable_m: float | None = setting(None, "Capital per metre of DC string cable.", 0, MOST)
    cost_per_fence_m: float | None = setting(None, "Capital per metre of fence.", 0, MOST)
    cost_per_culvert: float | None = setting(None, "Capital per culvert.", 0, MOST)
    cost_per_station: float | None = setting(None, "Capital per transformer station.", 0, MOST)
    cost_per_trench_m: float | None = setting(None, "Capital per metre of trench.", 0, MOST)
    cost_per_lv_cable_m: float | None = setting(None, "Capital per metre of three-phase low-voltage cable.", 0, MOST)
    cost_per_mv_cable_m: float | None = setting(None, "Capital per metre of three-phase medium-voltage cable.", 0, MOST)
    cost_per_land_ha: float | None = setting(None, "Capital per hectare of the parcel. Not depreciated.", 0, MOST)
    running_cost: float | None = setting(None, "Running cost a year, as a lump sum.", 0, MOST)
    running_cost_per_kwp: float | None = setting(None, "Running cost a year, per kWp.", 0, MOST)
    export_tariff: float | None = setting(None, "Paid for a kWh that is exported.", 0, MOST)
    self_consumption_tariff: float | None = setting(None, "Saved by a kWh that is used on site.", 0, MOST)
    self_consumed_kwh: float | None = setting(None, "Used on site a year, in place of the demand section's.", 0, MOST)
    tariff_growth: float | None = setting(
        None, "Nominal yearly growth of the tariffs; 0 for a fixed price. Unset: they follow inflation.", -0.5, 1
    )
    years: int = setting(25, "Life of the plant.", 1, 100)
    discount_rate: float = setting(0.06, "Nominal discount rate, such as the bank's.", 0, 1)
    inflation: float = setting(0.0, "Yearly inflation.", -0.2, 1)
    tax_rate: float = setting(0.0, "Tax on profit.", 0, 0.99)
    depreciation_years: int | None = setting(None, "Years of straight-line depreciation. Unset: the life.", 1, 100)
    degradation: float = setting(0.005, "Share of its yield that the plant loses each year.", 0, 0.1)

    def __post_init__(self) -> None:
        if len(self.currency) > LONGEST_LABEL or not self.currency.isprintable():
            raise InputError(f"finance.currency must be one line of up to {LONGEST_LABEL} characters, such as EUR.")


@dataclass(frozen=True)
class EmissionsConfig:
    """Fuel saved and CO2 avoided. On with a fuel consumption or a grid factor."""

    fuel_kg_per_kwh: float | None = setting(None, "Fuel that the displaced generator burns for a kWh.", 0, 5)
    co2_kg_per_fuel_kg: float | None = setting(None, "CO2 from a kilogram of that fuel.", 0, 4)
    co2_kg_per_kwh: float | None = setting(None, "The grid's emission factor, in place of the fuel's.", 0, 5)

    def __post_init__(self) -> None:
        if self.co2_kg_per_fuel_kg is not None and self.fuel_kg_per_kwh is None:
            raise InputError("emissions.co2_kg_per_fuel_kg needs emissions.fuel_kg_per_kwh. Set it too.")
        if self.co2_kg_per_fuel_kg is not None and self.co2_kg_per_kwh is not None:
            raise InputError("Set either emissions.co2_kg_per_fuel_kg or emissions.co2_kg_per_kwh, not both.")


@dataclass(frozen=True)
class WindConfig:
    """Preliminary sizing for wind. On with a speed. Take the coefficients from your building code."""

    speed_m_s: float | None = setting(None, "Design wind speed.", 1, 150)
    method: Literal["larger", "drag", "nc285"] = setting("larger", "Which pressure sizes the bolts.")
    air_density_kg_m3: float = setting(1.225, "For the drag formula.", 0.5, 1.7)
    drag_coefficient: float = setting(1.3, "For the drag formula, on the table's whole area.", 0.05, 5)
    recurrence_coefficient: float = setting(1.0, "Ct of NC 285.", 0.1, 5)
    height_coefficient: float = setting(1.0, "Ch of NC 285.", 0.1, 5)
    site_coefficient: float = setting(1.0, "Cs of NC 285.", 0.1, 5)
    gust_coefficient: float = setting(1.0, "Cr of NC 285.", 0.1, 5)
    shape_coefficient: float = setting(1.0, "Cf of NC 285, without its sign.", 0.1, 5)
    area_coefficient: float = setting(1.0, "Cra of NC 285.", 0.1, 5)
    bolts_per_pile: int = setting(2, "Bolts that share the load of one pile.", 1, 64)
    bolt_yield_mpa: float = setting(240.0, "Yield strength: 240 for class 4.6, 640 for class 8.8.", 50, 1500)
    safety_factor: float = setting(2.0, "Yield strength over allowed stress.", 1, 10)


@dataclass(frozen=True)
class DemandConfig:
    """The site's own use of electricity. On with one of a load profile, bills or an annual total."""

    profile: str | None = setting(None, "A CSV of time and kW or kWh: a year, or one typical day.", path=True)
    utc_offset_h: float | None = setting(
        None, "Hours by which the profile's clock is ahead of UTC. Unset: the longitude's whole hour.", -12, 14
    )
    bills: str | None = setting(None, "A CSV of month and kWh, for twelve months or more.", path=True)
    columns: str | None = setting(None, "The columns of the profile or the bills: time=Start,load=Import (kWh).")
    annual_kwh: float | None = setting(None, "Use in a year, the same on every day.", 1, MOST)
    daytime_share: float = setting(0.5, "Of bills or a total, the share used from 6:00 to 18:00.", 0, 1)
    target_share: float | None = setting(None, "Find the kWp that covers this share of the demand.", 0.001, 1)

    def __post_init__(self) -> None:
        if sum(source is not None for source in (self.profile, self.bills, self.annual_kwh)) > 1:
            raise InputError("Set only one of demand.profile, demand.bills and demand.annual_kwh.")


@dataclass(frozen=True)
class StorageConfig:
    """A battery that carries the load alone. On with days of autonomy."""

    autonomy_days: float | None = setting(None, "Days for which the battery carries the load.", 0.01, 60)
    depth_of_discharge: float = setting(0.8, "Share of the capacity that may be drawn.", 0.05, 1)
    voltage_v: float = setting(48.0, "Voltage of the battery.", 1, 2000)
    daily_kwh: float | None = setting(None, "The load to carry. Unset: the demand's mean day.", 0.001, MOST)
