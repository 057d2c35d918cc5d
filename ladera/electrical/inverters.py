"""Which tables feed which inverter, where it stands, and the cable to it."""

import math
from dataclasses import dataclass

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.electrical.strings import ROUNDING, UNLIMITED, StringLimits, Wiring, divide_up, wire
from ladera.layout.zones import compact_zones
from ladera.shading.scene import orientation_of
from ladera.structures.east_west import RIDGE_GAP_M

LEVEL_DEG = 10.0  # flush modules that slope less than this get much the same light, whichever way they face
CONDUCTORS = 2  # plus and minus
TIE_BREAK_M = (0.031, 0.017)  # off a zone's centre, so that rounding never chooses between two tables beside it
STRING_END_SHARE = 0.25  # of a table's length: the mean distance from its middle to the end of a string


@dataclass(frozen=True)
class Capacity:
    """What one inverter takes."""

    limits: StringLimits
    string_modules: int
    inputs: int
    wanted_modules: float  # at the DC/AC ratio
    most_by_power: int  # modules

    def most_modules(self, facings: int = 1) -> int:
        """Count the modules that its inputs and its power allow, with the inputs shared evenly among the facings."""
        inputs_used = self.inputs // facings * facings
        strings = inputs_used * (self.limits.strings_per_input or UNLIMITED)
        return min(strings * self.string_modules, self.most_by_power)

    def count_for(self, modules: int, facings: int = 1, table_modules: int = 1) -> int:
        """Count the inverters that give the DC/AC ratio. More are needed if one cannot take so many whole tables."""
        most_in_whole_tables = self.most_modules(facings) // table_modules * table_modules
        modules_each = min(self.wanted_modules, most_in_whole_tables)
        return math.ceil(modules / modules_each - ROUNDING)

    @property
    def largest_table(self) -> int:
        """The most modules that a table may have and still feed only one inverter."""
        too_few_to_halve = 2 * self.limits.min_modules - 1  # one of the halves could not make a string
        unshared = max(math.ceil(self.wanted_modules), self.string_modules, too_few_to_halve)
        return min(self.most_modules(), unshared)

    def wire(self, modules: IntArray) -> Wiring:
        """Divide modules, of shape (inverters, facings), into strings."""
        return wire(modules, self.string_modules, self.limits, self.inputs)


@dataclass(frozen=True)
class Inverters:
    """Inverter k has the id k + 1. A zone has one inverter, unless it is a table that is too large for one."""

    table_zone: IntArray  # (tables,), from 0
    zone: IntArray  # (inverters,), like all below
    places: FloatArray  # (inverters, 3), in the local frame
    modules: IntArray
    strings: IntArray
    loose_modules: IntArray  # left over from whole strings
    cable_m: FloatArray


def facings_of(corners: FloatArray, flush: bool) -> IntArray:
    """Number the ways that tables face, from 0. Tables with different numbers must not share an MPPT input."""
    if flush:
        tilt, azimuth = orientation_of(corners)
        turn_deg = azimuth - azimuth[tilt.argmax()]
        quarter = np.where(tilt < LEVEL_DEG, -1, _quarter_turns(turn_deg))
    else:  # in plan, since sloping ground can tilt both faces of an east-west pair the same way
        east, north = _backward(corners).T
        heading_deg = np.degrees(np.arctan2(east, north))
        quarter = _quarter_turns(heading_deg - heading_deg[0])
    return np.unique(quarter, return_inverse=True)[1]


def place_inverters(corners: FloatArray, modules: IntArray, facing: IntArray, capacity: Capacity) -> Inverters:
    """Group tables (n, 4, 3) into zones, each with an inverter at the back edge of its middle table."""
    if modules.max() > capacity.largest_table:
        return _several_to_a_table(corners, modules, capacity)
    xy = _cable_points(corners)
    zone = _zones(xy, modules, facing, capacity)
    zone_modules = np.bincount(zone, modules)
    host = _middle_tables(xy, modules, zone)
    wiring = capacity.wire(_by_facing(zone, modules, facing))

    # Cables run along the rows and square across them.
    to_inverter = xy[host[zone]] - xy
    run_m = np.maximum(np.abs(to_inverter).sum(axis=1), STRING_END_SHARE * _lengths(corners))
    mean_run_m = np.bincount(zone, run_m * modules) / zone_modules
    return Inverters(
        table_zone=zone,
        zone=np.arange(len(host)),
        places=corners[host, 2:].mean(axis=1),
        modules=zone_modules.astype(int),
        strings=wiring.strings,
        loose_modules=wiring.loose_modules,
        cable_m=CONDUCTORS * wiring.strings * mean_run_m,
    )


def _zones(xy: FloatArray, modules: IntArray, facing: IntArray, capacity: Capacity) -> IntArray:
    """Give each table a zone. An inverter serves only one facing, if sharing its inputs would underload it."""
    facings = int(facing.max()) + 1
    if capacity.most_modules(facings) >= min(capacity.wanted_modules, capacity.most_modules()):
        return _shared_zones(xy, modules, facing, capacity)
    zone = np.full(len(modules), -1)
    for each in range(facings):
        own = facing == each
        zone[own] = zone.max() + 1 + _shared_zones(xy[own], modules[own], facing[own], capacity)
    return zone


def _shared_zones(xy: FloatArray, modules: IntArray, facing: IntArray, capacity: Capacity) -> IntArray:
    def within_limits(tables: IntArray, zones: IntArray) -> BoolArray:
        load = _by_facing(zones, modules[tables], facing[tables])
        return capacity.wire(load).has_enough_inputs & (load.sum(axis=1) <= capacity.most_by_power)

    facings = len(np.unique(facing))
    largest = int(modules.max())
    if capacity.most_modules(facings) < largest:
        facings = 1
    count = capacity.count_for(int(modules.sum()), facings, largest)
    return compact_zones(xy, modules, count, within_limits)


def _middle_tables(xy: FloatArray, modules: IntArray, zone: IntArray) -> IntArray:
    """Find the table of each zone that is nearest to the centre of its modules."""
    zone_modules = np.bincount(zone, modules)
    centres = np.column_stack([np.bincount(zone, modules * axis) / zone_modules for axis in xy.T])
    from_centre_m = np.abs(xy - centres[zone] - TIE_BREAK_M).sum(axis=1)
    nearest_first = np.lexsort((from_centre_m, zone))
    first_of_zone = np.searchsorted(zone[nearest_first], np.arange(len(centres)))
    return nearest_first[first_of_zone]


def _several_to_a_table(corners: FloatArray, modules: IntArray, capacity: Capacity) -> Inverters:
    """Each table is a zone, and shares its modules evenly among inverters along its back edge."""
    counts = divide_up(modules, capacity.largest_table)
    table = np.repeat(np.arange(len(modules)), counts)
    first_inverter = counts.cumsum() - counts
    position = np.arange(len(table)) - first_inverter[table]  # from 0 on each table
    share = (modules[table] + position) // counts[table]
    back_edge = corners[table, 2] - corners[table, 3]
    along_edge = (position + 0.5) / counts[table]
    served_length_m = _lengths(corners)[table] / counts[table]
    wiring = capacity.wire(share[:, None])
    return Inverters(
        table_zone=np.arange(len(modules)),
        zone=table,
        places=corners[table, 3] + along_edge[:, None] * back_edge,
        modules=share,
        strings=wiring.strings,
        loose_modules=wiring.loose_modules,
        cable_m=CONDUCTORS * wiring.strings * STRING_END_SHARE * served_length_m,
    )


def _by_facing(zone: IntArray, modules: IntArray, facing: IntArray) -> IntArray:
    """Add up the modules into an array of shape (zones, facings)."""
    totals = np.zeros((zone.max() + 1, facing.max() + 1), int)
    np.add.at(totals, (zone, facing), modules)
    return totals


def _cable_points(corners: FloatArray) -> FloatArray:
    """Find a point just behind each table, in m along and across the rows. An east-west pair shares its ridge."""
    backward = _backward(corners)
    backward /= np.linalg.norm(backward, axis=1, keepdims=True)
    behind = corners[:, 2:, :2].mean(axis=1) + backward * RIDGE_GAP_M / 2
    along = corners[0, 1, :2] - corners[0, 0, :2]
    east, north = along / np.linalg.norm(along)
    return behind @ np.array([[east, -north], [north, east]])


def _backward(corners: FloatArray) -> FloatArray:
    """Find the vector in plan from each table's front edge to its back edge."""
    return corners[:, 3, :2] - corners[:, 0, :2]


def _quarter_turns(degrees: FloatArray) -> FloatArray:
    return np.round(degrees / 90) % 4


def _lengths(corners: FloatArray) -> FloatArray:
    return np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1)
