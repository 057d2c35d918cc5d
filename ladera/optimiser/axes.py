"""The settings that the optimiser varies, and the values that it tries for each."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.config import FIELDS
from ladera.layout.design import Design
from ladera.study.study import Study

TILT = "layout.tilt"
ANGLE = "layout.shade_angle"
LEAST_AISLE = "layout.min_aisle_m"
PITCH = "layout.pitch_m"
SIZE = "layout.target_kwp"
RATIO = "inverter.dc_ac_ratio"
AISLE = "aisle_m"  # in place of the pitch, so that one axis serves every tilt

LEAST_GCR = 0.2  # rows farther apart gain next to nothing
WIDEST_OVER_USUAL = 1.5  # unless the sun is so low that the usual pitch is nearly that already
WIDEST_USUAL_M = 100.0  # near the poles, the shade-free pitch has no bound
WIDEST_LEAST_AISLE_M = FIELDS[LEAST_AISLE].metadata["high"]
# The steps from one pitch or size to the next, as shares:
FINE_STEP = 0.004
COARSE_STEP = 0.02
ROUGH_STEP = 0.1
# The range of sizes, in times the kW that the grid takes, or that would yield the site's demand:
SMALLEST_SIZE = 0.1
LARGEST_SIZE = 3.0
MOST_SIZES = 100
USUAL_KWH_PER_KWP = 1200.0


@dataclass(frozen=True)
class Axis:
    """The quick model is run at a few knots, and interpolated to the other values along `scale`."""

    key: str
    values: FloatArray  # rising
    knot_count: int
    offset: float = 0.0
    levels_off: bool = False  # whether figures may reach a plateau, which a spline would overshoot

    @property
    def scale(self) -> FloatArray:
        return np.log(self.values + self.offset)

    @property
    def knots(self) -> IntArray:
        """The indices of the values that are nearest to even steps of the scale."""
        even = np.linspace(self.scale[0], self.scale[-1], self.knot_count)
        gaps = np.abs(self.scale[:, None] - even)
        return np.unique(gaps.argmin(axis=0))


def depth_at(design: Design, tilt: float) -> float:
    """Find a row's depth in plan at another tilt, in m."""
    return dataclasses.replace(design.structure, tilt=tilt).depth


def tilt_axes(design: Design, tilts: FloatArray, knots: int, fits_pitch: bool = True) -> list[Axis]:
    """Make the axis of tilts, in a list that is empty if the structure has no tilt to choose."""
    if TILT in design.structure.unused_settings:
        return []
    settings = design.config.layout
    if fits_pitch and (settings.pitch_m or settings.gcr):  # flatter rows are deeper, and might overlap
        tilts = tilts[[depth_at(design, tilt) <= design.usual_pitch for tilt in tilts]]
    return [Axis(TILT, tilts, knots, offset=15)] if len(tilts) else []


def aisle_axis(design: Design, key: str, step: float, knots: int) -> Axis:
    """Make an axis of aisles from layout.min_aisle_m upward, such that each pitch is `step` more than the last."""
    cover_m = design.structure.cover
    closest_m = cover_m + design.min_aisle_m
    usual_m = max(min(design.usual_pitch, WIDEST_USUAL_M), closest_m)
    widest_m = max(cover_m / LEAST_GCR, WIDEST_OVER_USUAL * usual_m)
    steps = int(np.log(widest_m / closest_m) / step)
    wider_aisles = np.geomspace(closest_m, widest_m, steps + 1)[1:] - cover_m
    if key == LEAST_AISLE:
        aisles = np.unique([design.min_aisle_m, *wider_aisles.round(2)])
        return Axis(key, aisles[aisles <= WIDEST_LEAST_AISLE_M], knots, offset=cover_m, levels_off=True)
    aisles = np.unique([design.min_aisle_m, *wider_aisles.round(3)])
    return Axis(key, aisles, knots, offset=cover_m / 8)  # knots crowd where rows are close, and shade sets in


def size_axis(study: Study) -> Axis | None:
    """Make the axis of sizes, in kWp. There is none if every kWh earns the same, however large the plant."""
    config = study.config
    demand_kwh = config.finance.self_consumed_kwh or float(study.on_site_kw @ study.weather.weight_h)
    scales_kw = [kw for kw in (config.energy.export_limit_kw, demand_kwh / USUAL_KWH_PER_KWP) if kw]
    if not scales_kw:
        return None
    smallest = SMALLEST_SIZE * min(scales_kw) if demand_kwh else min(scales_kw)
    largest = LARGEST_SIZE * sum(scales_kw)
    count = min(int(np.log(largest / smallest) / COARSE_STEP), MOST_SIZES)
    sizes = np.geomspace(smallest, largest, count).clip(min=1)
    return Axis(SIZE, np.unique([float(f"{size:.3g}") for size in sizes]), 8, levels_off=True)
