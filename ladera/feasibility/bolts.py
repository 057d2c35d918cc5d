"""Metric bolts under an axial load."""

import math
from dataclasses import dataclass

ROOT_DEPTHS = 1.2269  # pitches by which the root of an ISO thread is narrower than the bolt
WORKING_HEIGHT = 0.5413  # pitches over which the flanks of bolt and nut touch
SHEAR_SHARE = 1 / math.sqrt(3)  # of the allowed tension, by von Mises
BEARING_SHARE = 0.5  # of a sheared section, since the load does not spread evenly over it


@dataclass(frozen=True)
class Bolt:
    diameter_mm: int
    pitch_mm: float
    head_mm: float
    nut_mm: float


# Coarse threads, with the heights of hexagon heads (ISO 4014) and nuts (ISO 4032).
BOLTS = (
    Bolt(6, 1.0, 4.0, 5.2),
    Bolt(8, 1.25, 5.3, 6.8),
    Bolt(10, 1.5, 6.4, 8.4),
    Bolt(12, 1.75, 7.5, 10.8),
    Bolt(16, 2.0, 10.0, 14.8),
    Bolt(20, 2.5, 12.5, 18.0),
    Bolt(24, 3.0, 15.0, 21.5),
    Bolt(30, 3.5, 18.7, 25.6),
    Bolt(36, 4.0, 22.5, 31.0),
)


def utilisation(bolt: Bolt, load_n: float, allowed_mpa: float) -> dict[str, float]:
    """Find stress over allowed stress in each of the four checks. A thread is one pitch thick at its root."""
    root_mm = bolt.diameter_mm - ROOT_DEPTHS * bolt.pitch_mm
    around_mm = math.pi * root_mm
    turns = bolt.nut_mm / bolt.pitch_mm
    tooth_moment = load_n / turns * WORKING_HEIGHT * bolt.pitch_mm / 2
    return {
        "tension": load_n / (math.pi * root_mm**2 / 4) / allowed_mpa,
        "head_shear": load_n / (BEARING_SHARE * around_mm * bolt.head_mm) / (SHEAR_SHARE * allowed_mpa),
        "thread_shear": load_n / (BEARING_SHARE * around_mm * bolt.nut_mm) / (SHEAR_SHARE * allowed_mpa),
        "thread_bending": tooth_moment / (around_mm * bolt.pitch_mm**2 / 6) / allowed_mpa,
    }


def smallest_bolt(load_n: float, allowed_mpa: float) -> Bolt | None:
    return next((bolt for bolt in BOLTS if max(utilisation(bolt, load_n, allowed_mpa).values()) <= 1), None)
