"""The electrical design of a plant: its strings and its inverters, with a warning for each compromise."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ladera.config import Config
from ladera.config.appraisal import ElectricalConfig
from ladera.electrical.circuit import Circuit
from ladera.electrical.collection import Collection
from ladera.electrical.inverters import Capacity, Inverters, facings_of, place_inverters
from ladera.electrical.strings import (
    USUAL_EXTREMES_C,
    StringLimits,
    best_length,
    missing_values,
    most_modules_by_power,
    parallel_limits,
    series_limits,
    string_layout_of,
    string_limits,
    suggested_along,
)
from ladera.errors import warn
from ladera.layout.tables import Tables
from ladera.structures.kinds import STRUCTURES

RATIO_TOLERANCE = 0.15  # a DC/AC ratio that is further from the one asked for changes the clipping and the cost
SEASONAL_RANGE_C = 0.1  # monthly minima that differ by less are made up, not measured


@dataclass(frozen=True)
class Electrical:
    limits: StringLimits
    string_modules: int | None = None  # None, like all below, if the module does not suit the inverter
    inverter_count: int | None = None
    dc_ac_ratio: float | None = None
    inverters: Inverters | None = None  # None with no layout, too
    collection: Collection | None = None  # None with no connection
    circuit: Circuit | None = None

    @property
    def cable_m(self) -> float | None:
        return None if self.inverters is None else float(self.inverters.cable_m.sum())

    def summary(self) -> dict[str, Any]:
        placed = self.inverters
        figures = dataclasses.asdict(self.limits) | {
            "string_modules": self.string_modules,
            "inverters": self.inverter_count,
            "dc_ac_ratio": self.dc_ac_ratio,
            "zones": placed and placed.zone.max() + 1,
            "strings": placed and placed.strings.sum(),
            "loose_modules": placed and placed.loose_modules.sum(),
            "cable_m": self.cable_m,
        }
        if self.collection:
            figures |= self.collection.summary()
        if self.circuit:
            figures["full_load_losses"] = self.circuit.ac_losses
        return figures


class _FullTable(NamedTuple):
    section: str  # of the settings that size it
    modules_up: int
    modules_along: int
    string_rows: int  # rows of modules that one string may run over


def design_electrical(
    dc_kwp: float, tables: Tables | None, hourly: pd.DataFrame | None, config: Config
) -> Electrical | None:
    """Choose the strings, and count and place the inverters. None unless the equipment's values are known.

    Without `tables` the inverters are only counted. `hourly` is the yield's series, which gives the temperatures.
    """
    module = config.module
    inverter = config.inverter
    if missing := missing_values(module, inverter):
        if _strings_are_asked_for(config):
            warn(f"Strings and inverter zones need {', '.join(missing)}. Set them, or module.model and inverter.model.")
        return None
    assert inverter.ac_kw
    coldest_c, hottest_c = _cell_extremes(hourly, config.electrical)
    limits = string_limits(module, inverter, coldest_c, hottest_c)
    if reason := _why_no_string_fits(limits, config):
        warn(f"There are no strings or inverter zones: {reason}")
        return Electrical(limits)

    table = _full_table(tables, config)
    wanted_modules = 1000 * inverter.ac_kw * inverter.dc_ac_ratio / module.power_w
    shortest, longest = _string_range(limits, wanted_modules, config)
    length = best_length(shortest, longest, table.string_rows * table.modules_along)
    capacity = Capacity(limits, length, inverter.inputs, wanted_modules, most_modules_by_power(module, inverter))
    if tables is None:
        placed = None
        modules = max(1, round(1000 * dc_kwp / module.power_w))
        count = capacity.count_for(modules)
    else:
        facing = facings_of(tables.corners, flush=STRUCTURES[config.layout.structure].flush)
        placed = place_inverters(tables.corners, tables.modules, facing, capacity)
        count = len(placed.zone)
        _warn_of_split_strings(table, length, shortest, longest)
        _warn_of_zones(placed, table.modules_up * table.modules_along, capacity)
    ratio = dc_kwp / (count * inverter.ac_kw)
    yield_follows_each_inverter = placed and config.electrical.connection
    if not yield_follows_each_inverter:
        _warn_of_ratio(ratio, inverter.dc_ac_ratio, capacity)
    return Electrical(limits, length, count, ratio, placed)


def _strings_are_asked_for(config: Config) -> bool:
    """Tell whether the user gave a setting that serves only the strings."""
    own = config.electrical
    inverter = config.inverter
    settings = (own.coldest_cell_c, own.hottest_cell_c, own.string_modules, inverter.max_v, inverter.mppt_min_v)
    return any(value is not None for value in settings)


def _full_table(tables: Tables | None, config: Config) -> _FullTable:
    section = STRUCTURES[config.layout.structure].noun
    if tables is None:
        up = getattr(config, section).modules_up
        along = getattr(config, section).modules_along
    else:
        largest = tables.modules.argmax()
        up = int(tables.modules_up[largest])
        along = int(tables.modules_along[largest])
    string_rows = up if string_layout_of(config, up, along) == "u" else 1
    return _FullTable(section, up, along, string_rows)


def _cell_extremes(hourly: pd.DataFrame | None, config: ElectricalConfig) -> tuple[float, float]:
    """Find the coldest and hottest cell, in °C. The settings come first, then the weather, then the usual values."""
    measured = _measured_extremes(hourly)
    coldest, hottest = measured or USUAL_EXTREMES_C
    if config.coldest_cell_c is not None:
        coldest = config.coldest_cell_c
    if config.hottest_cell_c is not None:
        hottest = config.hottest_cell_c
    if not measured and None in (config.coldest_cell_c, config.hottest_cell_c):
        warn(
            f"There are no measured temperatures, so strings assume cells from {coldest:g} to {hottest:g} °C. "
            "Set electrical.coldest_cell_c and electrical.hottest_cell_c."
        )
    return coldest, hottest


def _measured_extremes(hourly: pd.DataFrame | None) -> tuple[float, float] | None:
    """Find the coldest and hottest cell of the year, in °C. A cell at dawn is as cold as the air."""
    if hourly is None:
        return None
    monthly_minima = hourly["temp_air_c"].groupby(hourly.index.month).min()
    if np.ptp(monthly_minima.to_numpy()) <= SEASONAL_RANGE_C:
        return None
    return float(monthly_minima.min()), float(hourly["temp_cell_c"].max())


def _why_no_string_fits(limits: StringLimits, config: Config) -> str | None:
    module = config.module
    inverter = config.inverter
    chosen = config.electrical.string_modules
    most = series_limits(module, inverter, limits.coldest_cell_c)
    most["inverter.max_dc_kw"] = most_modules_by_power(module, inverter)
    setting = min(most, key=most.__getitem__)
    if limits.min_modules > most[setting]:
        return (
            f"the inverter needs {limits.min_modules} modules in series when they are hot, and {setting} allows only "
            f"{most[setting]}. Choose another module or inverter."
        )
    for current_setting, strings in parallel_limits(module, inverter).items():
        if strings == 0:
            return f"the current of one string is over {current_setting}. Choose another module or inverter."
    if chosen and not limits.min_modules <= chosen <= most[setting]:
        return f"electrical.string_modules is {chosen}. Set it from {limits.min_modules} to {most[setting]}."
    return None


def _string_range(limits: StringLimits, wanted_modules: float, config: Config) -> tuple[int, int]:
    """Find the fewest and the most modules to consider for a string."""
    if chosen := config.electrical.string_modules:
        return chosen, chosen
    # One string should not overload a small inverter. But lengths from n to 2n − 1 are kept: they can wire any count.
    useful = max(2 * limits.min_modules - 1, math.ceil(wanted_modules))
    most_by_power = most_modules_by_power(config.module, config.inverter)
    return limits.min_modules, min(limits.max_modules, most_by_power, useful)


def _warn_of_split_strings(table: _FullTable, length: int, shortest: int, longest: int) -> None:
    modules = table.string_rows * table.modules_along
    if modules % length:
        better = suggested_along(shortest, longest, table.string_rows, table.modules_along)
        holder = "table" if table.string_rows == table.modules_up else "table's row"
        warn(
            f"A {holder} of {modules} modules does not hold whole strings of {length}, so strings run from table to "
            f"table. {table.section}.modules_along = {better} holds whole strings of "
            f"{best_length(shortest, longest, table.string_rows * better)}."
        )


def _warn_of_zones(placed: Inverters, table_modules: int, capacity: Capacity) -> None:
    if table_modules > capacity.largest_table:
        warn(
            f"A table of {table_modules} modules is more than the {capacity.largest_table} that one inverter takes, so "
            f"each table is a zone with up to {np.bincount(placed.zone).max()} inverters. "
            "For fewer, choose a larger inverter."
        )
    if loose := placed.loose_modules.sum():
        warn(
            f"{loose:,} modules are left over from whole strings, and the yield still counts them. "
            "The inverters layer shows where; another table size or table.half_tables = false may avoid it."
        )


def _warn_of_ratio(ratio: float, assumed: float, capacity: Capacity) -> None:
    if abs(ratio / assumed - 1) <= RATIO_TOLERANCE:
        return
    cause = "their number is rounded up"
    if capacity.most_modules() < capacity.wanted_modules:
        cause = f"one takes at most {capacity.most_modules():,} modules"
    warn(
        f"The inverters have a DC/AC ratio of {ratio:.2f}, because {cause}; the yield assumes {assumed:g}. "
        "Set inverter.dc_ac_ratio to match, or check the inverter's size and limits."
    )
