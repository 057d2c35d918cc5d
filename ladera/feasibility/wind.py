"""Wind on a table, for preliminary sizing. It acts normal to the whole table. Dead weight is not counted."""

import math
from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.config.appraisal import WindConfig
from ladera.errors import warn
from ladera.feasibility.bolts import BOLTS, smallest_bolt, utilisation

NC285_SPEED_SQUARED_PER_KPA = 1600.0


@dataclass(frozen=True)
class WindFaces:
    """The tables that the wind acts on. Arrays have shape (tables,)."""

    area_m2: FloatArray
    tilt_deg: FloatArray
    piles: IntArray


@dataclass(frozen=True)
class Loads:
    """The wind's loads. Each is the greatest over all the tables."""

    pressure_pa: float
    table_force_n: float
    table_uplift_n: float
    pile_uplift_n: float
    bolt_uplift_n: float


@dataclass(frozen=True)
class WindSizing:
    drag: Loads
    nc285: Loads
    method: str  # the one that sizes the bolt
    bolt: str | None  # None if even the largest fails
    bolt_utilisation: dict[str, float]  # of that bolt, or of the largest
    note: str = "Preliminary sizing, not a structural design."


def size_for_wind(frames: WindFaces, speed_m_s: float, config: WindConfig) -> WindSizing:
    coefficients = (
        config.recurrence_coefficient,
        config.height_coefficient,
        config.site_coefficient,
        config.gust_coefficient,
        config.shape_coefficient,
        config.area_coefficient,
    )
    pressures = {
        "drag": config.air_density_kg_m3 * config.drag_coefficient * speed_m_s**2 / 2,
        "nc285": 1000 * speed_m_s**2 / NC285_SPEED_SQUARED_PER_KPA * math.prod(coefficients),
    }
    loads = {name: _loads(frames, pressure, config.bolts_per_pile) for name, pressure in pressures.items()}
    method = max(pressures, key=pressures.__getitem__) if config.method == "larger" else config.method
    load_n = loads[method].bolt_uplift_n
    allowed_mpa = config.bolt_yield_mpa / config.safety_factor
    bolt = smallest_bolt(load_n, allowed_mpa)
    if bolt is None:
        warn(
            f"No bolt up to M{BOLTS[-1].diameter_mm} carries {load_n / 1000:,.0f} kN. "
            "Raise wind.bolts_per_pile or wind.bolt_yield_mpa, or lower piles.spacing_m."
        )
    name = None if bolt is None else f"M{bolt.diameter_mm}"
    return WindSizing(loads["drag"], loads["nc285"], method, name, utilisation(bolt or BOLTS[-1], load_n, allowed_mpa))


def _loads(frames: WindFaces, pressure_pa: float, bolts_per_pile: int) -> Loads:
    force = pressure_pa * frames.area_m2
    uplift = force * np.cos(np.radians(frames.tilt_deg))
    on_pile = float((uplift / frames.piles).max())
    return Loads(pressure_pa, float(force.max()), float(uplift.max()), on_pile, on_pile / bolts_per_pile)
