"""How many modules make a string, how it runs over a table, and how many strings an inverter takes."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ladera.arrays import BoolArray, IntArray
from ladera.config import Config
from ladera.config.equipment import InverterConfig, ModuleConfig

StringLayout: TypeAlias = Literal["u", "row"]  # over several rows of a table's modules, or along one

STC_C = 25.0
USUAL_EXTREMES_C = (-10.0, 70.0)  # the cell temperatures that are customary in temperate climates
USUAL_STRING_MODULES = 28  # modules of about 50 V on a 1,500 V system
CURRENT_MARGIN = 1.25  # light at the edge of a cloud drives a string past its rated short-circuit current
SHORTEST_TO_SUIT = 0.85  # of the longest string; a shorter one costs more in inputs and cable than neat tables save
UNLIMITED = 10**6  # a count that has no known limit
ROUNDING = 1e-9  # so that a limit which is met exactly counts as met


@dataclass(frozen=True)
class StringLimits:
    coldest_cell_c: float
    hottest_cell_c: float
    cold_voc_v: float  # of one module
    hot_vmp_v: float
    min_modules: int
    max_modules: int
    strings_per_input: int | None  # None if no current limit of the inverter is known


class Wiring(NamedTuple):
    """How each inverter's modules make strings. Arrays have shape (inverters,)."""

    strings: IntArray
    loose_modules: IntArray  # left over from whole strings
    has_enough_inputs: BoolArray


def missing_values(module: ModuleConfig, inverter: InverterConfig) -> list[str]:
    """List the settings that strings need, and that are not set."""
    needed = {"module.voc_v": module.voc_v, "module.vmp_v": module.vmp_v, "module.isc_a": module.isc_a}
    needed |= {f"inverter.{name}": getattr(inverter, name) for name in ("ac_kw", "max_v", "mppt_min_v")}
    return [key for key, value in needed.items() if value is None]


def string_limits(module: ModuleConfig, inverter: InverterConfig, coldest_c: float, hottest_c: float) -> StringLimits:
    """Find the limits on strings between two cell temperatures. The equipment must have no `missing_values`."""
    assert inverter.mppt_min_v
    hot_vmp_v = _vmp_at(module, hottest_c)
    return StringLimits(
        coldest_cell_c=coldest_c,
        hottest_cell_c=hottest_c,
        cold_voc_v=_voc_at(module, coldest_c),
        hot_vmp_v=hot_vmp_v,
        min_modules=math.ceil(inverter.mppt_min_v / hot_vmp_v - ROUNDING),
        max_modules=min(series_limits(module, inverter, coldest_c).values()),
        strings_per_input=min(parallel_limits(module, inverter).values(), default=None),
    )


def series_limits(module: ModuleConfig, inverter: InverterConfig, coldest_c: float) -> dict[str, int]:
    """Find the most modules in a string, by each voltage setting that is known."""
    limits = {"module.max_v": _count_within(module.max_v, _voc_at(module, coldest_c))}
    if inverter.max_v:
        limits["inverter.max_v"] = _count_within(inverter.max_v, _voc_at(module, coldest_c))
    if inverter.mppt_max_v:
        limits["inverter.mppt_max_v"] = _count_within(inverter.mppt_max_v, _vmp_at(module, coldest_c))
    return limits


def parallel_limits(module: ModuleConfig, inverter: InverterConfig) -> dict[str, int]:
    """Find the most strings on one MPPT input, by each current setting that is known."""
    assert module.vmp_v and module.isc_a
    limits = {}
    if inverter.input_max_a:
        imp_a = min(module.power_w / module.vmp_v, module.isc_a)
        limits["inverter.input_max_a"] = _count_within(inverter.input_max_a, imp_a)
    if inverter.input_max_isc_a:
        limits["inverter.input_max_isc_a"] = _count_within(inverter.input_max_isc_a, CURRENT_MARGIN * module.isc_a)
    return limits


def most_modules_by_power(module: ModuleConfig, inverter: InverterConfig) -> int:
    return _count_within(1000 * inverter.max_dc_kw, module.power_w) if inverter.max_dc_kw else UNLIMITED


def string_layout_of(config: Config, modules_up: int, modules_along: int) -> StringLayout:
    """Choose how strings run over a table: as the user says, or else along a row of modules if one fits there.

    The yield needs this before the weather has given the cell temperatures, so those come from the settings alone.
    """
    module = config.module
    inverter = config.inverter
    electrical = config.electrical
    if modules_up == 1:
        return "row"
    if electrical.string_layout != "auto":
        return electrical.string_layout
    longest = USUAL_STRING_MODULES
    if not missing_values(module, inverter):
        coldest_c = USUAL_EXTREMES_C[0] if electrical.coldest_cell_c is None else electrical.coldest_cell_c
        longest = min(*series_limits(module, inverter, coldest_c).values(), most_modules_by_power(module, inverter))
    return "row" if modules_along >= (electrical.string_modules or SHORTEST_TO_SUIT * longest) else "u"


def best_length(shortest: int, longest: int, modules: int) -> int:
    """Choose the longest string that divides `modules`, unless it is much shorter than the longest allowed."""
    lengths = range(longest, max(shortest, math.ceil(SHORTEST_TO_SUIT * longest)) - 1, -1)
    return next((length for length in lengths if modules % length == 0), longest)


def suggested_along(shortest: int, longest: int, rows: int, modules_along: int) -> int:
    """Find the nearest number of modules along a table at which so many of its rows hold whole strings."""
    longest_first = range(modules_along + longest, 0, -1)
    sizes = sorted(longest_first, key=lambda along: abs(along - modules_along))
    return next(along for along in sizes if rows * along % best_length(shortest, longest, rows * along) == 0)


def wire(modules: IntArray, length: int, limits: StringLimits, inputs: int) -> Wiring:
    """Divide each inverter's modules into strings.

    The strings on one input face one way and have one length. Where the modules of a facing do not make whole strings,
    they are shared evenly among strings of two neighbouring lengths. If those would be too short, or would need too
    many inputs, the strings keep their full length and the remainder is left loose.

    Parameters
    ----------
    modules : shape (inverters, facings)
    length
        Modules in a full string.
    inputs
        MPPT inputs of one inverter.
    """
    per_input = limits.strings_per_input or UNLIMITED
    strings = divide_up(modules, length)
    inputs_for_one_length = divide_up(strings, per_input)

    short_length, long_strings = np.divmod(modules, np.maximum(strings, 1))
    is_long_enough = short_length >= limits.min_modules
    inputs_for_two_lengths = divide_up(long_strings, per_input) + divide_up(strings - long_strings, per_input)
    inputs_needed = np.where(is_long_enough, inputs_for_two_lengths, inputs_for_one_length).sum(axis=1, keepdims=True)
    is_shared_evenly = is_long_enough & ((inputs_needed <= inputs) | (long_strings == 0))

    return Wiring(
        strings=np.where(is_shared_evenly, strings, modules // length).sum(axis=1),
        loose_modules=np.where(is_shared_evenly, 0, modules % length).sum(axis=1),
        has_enough_inputs=inputs_for_one_length.sum(axis=1) <= inputs,
    )


def divide_up(count: IntArray, size: int) -> IntArray:
    """Divide whole numbers, rounding up."""
    return (count + size - 1) // size


def _count_within(limit: float, each: float) -> int:
    return math.floor(limit / each + ROUNDING)


def _voc_at(module: ModuleConfig, cell_c: float) -> float:
    assert module.voc_v
    return module.voc_v * (1 + module.voc_per_c * (cell_c - STC_C))


def _vmp_at(module: ModuleConfig, cell_c: float) -> float:
    """Find Vmp at a cell temperature. Data sheets seldom give its coefficient, so that of power stands in."""
    assert module.vmp_v
    return module.vmp_v * (1 + module.power_per_c * (cell_c - STC_C))
