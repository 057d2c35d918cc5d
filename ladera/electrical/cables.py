"""Three-phase cables, sized by current and by voltage drop. Power is taken at a power factor of 1."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.config.appraisal import ElectricalConfig
from ladera.electrical.strings import ROUNDING


class Cables(NamedTuple):
    """A cable is one or more equal circuits side by side. Arrays have one value for each cable."""

    length_m: FloatArray
    kva: FloatArray  # at full output
    volts: float
    mm2: FloatArray
    circuits: IntArray
    ohm: FloatArray  # of one phase, with all its circuits together

    @property
    def loss_kw(self) -> FloatArray:
        """The loss at full output: 3·I²·R, with I = S / (√3·V)."""
        return 1000 * self.ohm * (self.kva / self.volts) ** 2


def size_cables(
    length_m: FloatArray, kva: FloatArray, volts: float, path_m: FloatArray, config: ElectricalConfig
) -> Cables:
    """Choose the fewest circuits, and then the smallest conductor, that carry the current within the voltage drop.

    `path_m` is the length of the longest run that each cable is part of, since the drop is allowed over all of that.
    """
    by_size = np.argsort(config.conductor_mm2)
    mm2 = np.array(config.conductor_mm2)[by_size]
    ohm_per_km = np.array(config.conductor_ohm_per_km)[by_size]
    most_a = np.array(config.conductor_max_a)[by_size]

    # These have a row for each cable, and a column for each conductor.
    amps = 1000 * kva[:, None] / (np.sqrt(3) * volts)
    path_ohm = ohm_per_km * path_m[:, None] / 1000
    drop = np.sqrt(3) * amps * path_ohm / volts
    overload = np.maximum(amps / most_a, drop / config.max_voltage_drop)
    circuits_needed = np.ceil(overload - ROUNDING).clip(min=1).astype(int)

    conductor = circuits_needed.argmin(axis=1)
    circuits = circuits_needed.min(axis=1)
    ohm = ohm_per_km[conductor] * length_m / 1000 / circuits
    return Cables(length_m, kva, volts, mm2[conductor], circuits, ohm)


def feeder_loads(
    length_m: FloatArray, routes: Sequence[IntArray | None], station_kva: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Find the kVA that each feeder carries, and the length of the longest run that it is part of, in m.

    `routes` lists, for each station, the feeders between it and the connection. It has None where there is no way.
    """
    kva = np.zeros(len(length_m))
    path_m = np.zeros(len(length_m))
    for route, own_kva in zip(routes, station_kva, strict=True):
        if route is not None:
            kva[route] += own_kva
            path_m[route] = np.maximum(path_m[route], length_m[route].sum())
    return kva, path_m
