"""The designs to choose from, as families whose members differ along a few axes."""

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.config import FIELDS
from ladera.config.resolved import ResolvedConfig
from ladera.layout.worksite import Worksite
from ladera.optimiser.aim import Goal
from ladera.study.study import Study

TILT, ANGLE, LEAST_AISLE = "layout.tilt", "layout.shade_angle", "layout.min_aisle_m"
PITCH, SIZE, RATIO = "layout.pitch_m", "layout.target_kwp", "inverter.dc_ac_ratio"
AISLE = "aisle_m"  # in place of the pitch, so that one axis serves every tilt

TILTS = np.arange(5.0, 51)
LIMIT_ANGLES = np.arange(10, 50.1, 0.5)
RATIOS = np.arange(100, 181, 5) / 100
LEAST_GCR = 0.2  # rows farther apart gain next to nothing
WIDEST_OVER_USUAL = 1.5  # unless the sun is so low that the usual pitch is nearly that already
WIDEST_LEAST_AISLE_M = FIELDS[LEAST_AISLE].metadata["high"]
FINE_STEP, COARSE_STEP, ROUGH_STEP = 0.004, 0.02, 0.1  # from one pitch or size to the next, as a share
SIZES = (0.1, 3.0)  # times the kW that the grid and the site take, or that would yield the site's demand
USUAL_KWH_PER_KWP = 1200.0

Index = tuple[int, ...]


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
        even = np.linspace(self.scale[0], self.scale[-1], self.knot_count)
        return np.unique(np.abs(self.scale[:, None] - even).argmin(axis=0))


@dataclass(frozen=True)
class Family:
    """Changes to the default design. With no axis, its one member is the default design itself."""

    default: Worksite
    axes: tuple[Axis, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    def varies(self, key: str) -> bool:
        return any(axis.key == key for axis in self.axes)

    @property
    def follows_terrain(self) -> bool:
        """Whether rows are spaced to keep a shade rule. Otherwise they take the pitch that they are told."""
        return self.default.shade_free and not self.varies(AISLE)

    def grid(self, key: str, otherwise: float) -> FloatArray:
        """A setting of every member, in a shape that broadcasts to the family's."""
        values = next((axis.values for axis in self.axes if axis.key == key), np.array(otherwise))
        return values.reshape([-1 if axis.key == key else 1 for axis in self.axes])

    def settings_at(self, index: Index) -> dict[str, float]:
        """How one member differs from the default design."""
        settings = {axis.key: float(axis.values[k]) for axis, k in zip(self.axes, index, strict=True)}
        if AISLE in settings:
            depth = depth_at(self.default, settings.get(TILT, self.default.layout.tilt))
            settings[PITCH] = float(np.ceil(1000 * (depth + settings.pop(AISLE))) / 1000)
        return {key: value for key, value in settings.items() if value != attrgetter(key)(self.default.config)}

    def at_size(self, index: Index, dc_kwp: float) -> Index:
        """The member that differs from this one only in having about this size."""
        return tuple(
            int(np.abs(axis.values - dc_kwp).argmin()) if axis.key == SIZE else place
            for axis, place in zip(self.axes, index, strict=True)
        )

    def config_at(self, index: Index) -> ResolvedConfig:
        settings = self.settings_at(index)
        return self.default.config.updated({**settings, "layout.gcr": None} if PITCH in settings else settings)


def depth_at(work: Worksite, tilt: float) -> float:
    """A row's depth in plan, in m."""
    return dataclasses.replace(work.structure, tilt=tilt).depth


def families_of(study: Study, work: Worksite, fixed: Collection[str], goal: Goal, shade_free: bool) -> list[Family]:
    """Every family to search. `fixed` holds the keys that the user has chosen, and `work` the default design."""
    tilt = [] if TILT in fixed else _tilt_axes(work, TILTS, 8)
    prices_inverters = goal != "energy" and bool(work.config.finance.cost_per_inverter_kw)
    ratio = [Axis(RATIO, RATIOS, 5)] if prices_inverters and RATIO not in fixed else []
    has_spacings = "layout.spacing" not in work.structure.unused_settings
    densities: list[list[Axis]] = []
    if work.shade_free:
        densities.append([_aisle_axis(work, LEAST_AISLE, COARSE_STEP, 7)])
        if not shade_free and not {ANGLE, "layout.design_hour", "layout.design_day"} & set(fixed):
            densities.append([Axis(ANGLE, LIMIT_ANGLES, 8, levels_off=True)])
    pitch_is_fixed = PITCH in fixed or "layout.gcr" in fixed or (has_spacings and "layout.spacing" in fixed)
    if not pitch_is_fixed and not (shade_free and work.shade_free):
        densities.append([_aisle_axis(work, AISLE, FINE_STEP, 11)])
    families = [Family(work, (*tilt, *density, *ratio)) for density in densities or [[]]]
    if goal != "energy" and SIZE not in fixed and (sizes := _useful_sizes(study)) is not None:
        # Where output beyond some size earns less, a part of the site may pay best. Its rows have room to spare.
        few_tilts = [dataclasses.replace(axis, knot_count=5) for axis in tilt]
        key = AISLE if families[-1].varies(AISLE) else LEAST_AISLE
        density = [_aisle_axis(work, key, ROUGH_STEP, 4)] if densities else []
        families.append(Family(work, (*few_tilts, *density, *ratio, Axis(SIZE, sizes, 8, levels_off=True))))
    return [family for family in families if family.axes]


def rough_family(work: Worksite) -> Family:
    """One pitch at any tilt, with so few knots that every plan can afford it."""
    tilts = _tilt_axes(work, TILTS[(TILTS >= 10) & (TILTS <= 35)], 4, fits_pitch=False)
    return Family(work, (*tilts, _aisle_axis(work, AISLE, COARSE_STEP, 6)))


def _tilt_axes(work: Worksite, tilts: FloatArray, knots: int, fits_pitch: bool = True) -> list[Axis]:
    if TILT in work.structure.unused_settings:
        return []
    if fits_pitch and (work.layout.pitch_m or work.layout.gcr):  # flatter rows are deeper, and might overlap
        tilts = tilts[[depth_at(work, tilt) <= work.usual_pitch for tilt in tilts]]
    return [Axis(TILT, tilts, knots, offset=15)] if len(tilts) else []


def _aisle_axis(work: Worksite, key: str, step: float, knots: int) -> Axis:
    """From layout.min_aisle_m upward, in even shares of the pitch."""
    cover = work.structure.cover
    closest = cover + work.layout.min_aisle_m
    widest = max(cover / LEAST_GCR, WIDEST_OVER_USUAL * max(min(work.usual_pitch, 100), closest))
    aisles = np.geomspace(closest, widest, int(np.log(widest / closest) / step) + 1) - cover
    aisles = np.append(work.layout.min_aisle_m, aisles[1:].round(2 if key == LEAST_AISLE else 3))
    if key == LEAST_AISLE:
        return Axis(key, np.unique(aisles[aisles <= WIDEST_LEAST_AISLE_M]), knots, cover, levels_off=True)
    return Axis(key, np.unique(aisles), knots, cover / 8)  # knots crowd where rows are close, and shade sets in


def _useful_sizes(study: Study) -> FloatArray | None:
    """In kWp. None if every kWh earns the same, however large the plant."""
    config = study.config
    demand_kwh = config.finance.self_consumed_kwh or float(study.on_site_kw @ study.weather.weight_h)
    scales = [kw for kw in (config.energy.export_limit_kw, demand_kwh / USUAL_KWH_PER_KWP) if kw]
    if not scales:
        return None
    smallest = SIZES[0] * min(scales) if demand_kwh else min(scales)
    largest = SIZES[1] * sum(scales)
    sizes = np.geomspace(smallest, largest, min(int(np.log(largest / smallest) / COARSE_STEP), 100))
    return np.unique([float(f"{size:.3g}") for size in sizes.clip(min=1)])
