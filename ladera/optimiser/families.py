"""The designs to choose from, as families whose members differ along a few axes."""

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from ladera.arrays import FloatArray
from ladera.config.resolved import ResolvedConfig
from ladera.layout.design import Design
from ladera.optimiser.aim import Aim
from ladera.optimiser.axes import (
    AISLE,
    ANGLE,
    COARSE_STEP,
    FINE_STEP,
    LEAST_AISLE,
    PITCH,
    RATIO,
    ROUGH_STEP,
    SIZE,
    TILT,
    Axis,
    aisle_axis,
    depth_at,
    size_axis,
    tilt_axes,
)
from ladera.study.study import Study

TILTS = np.arange(5.0, 51)
USUAL_TILTS = np.arange(10.0, 36)
LIMIT_ANGLES = np.arange(10, 50.1, 0.5)
RATIOS = np.arange(100, 181, 5) / 100
RULE_SETTINGS = (ANGLE, "layout.design_hour", "layout.design_day")

Index = tuple[int, ...]  # a member of a family, by its place on each axis


@dataclass(frozen=True)
class Family:
    """Changes to the default design. With no axis, its one member is the default design itself."""

    default: Design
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
        """Give one setting of every member, in a shape that broadcasts to the family's."""
        values = next((axis.values for axis in self.axes if axis.key == key), np.array(otherwise))
        return values.reshape([-1 if axis.key == key else 1 for axis in self.axes])

    def default_value(self, key: str) -> float | None:
        return attrgetter(key)(self.default.config)

    def settings_at(self, index: Index) -> dict[str, float]:
        """List the settings in which a member differs from the default design."""
        settings = {axis.key: float(axis.values[k]) for axis, k in zip(self.axes, index, strict=True)}
        if AISLE in settings:
            tilt = settings.get(TILT, self.default.config.layout.tilt)
            pitch_m = depth_at(self.default, tilt) + settings.pop(AISLE)
            settings[PITCH] = float(np.ceil(1000 * pitch_m) / 1000)
        return {key: value for key, value in settings.items() if value != self.default_value(key)}

    def at_size(self, index: Index, dc_kwp: float) -> Index:
        """Find the member that differs from this one only in having about this size."""
        places = list(index)
        for k, axis in enumerate(self.axes):
            if axis.key == SIZE:
                places[k] = int(np.abs(axis.values - dc_kwp).argmin())
        return tuple(places)

    def config_at(self, index: Index) -> ResolvedConfig:
        settings = self.settings_at(index)
        return self.default.config.updated({**settings, "layout.gcr": None} if PITCH in settings else settings)


def index_of_largest(values: FloatArray) -> Index:
    """Find the member with the largest value, in an array of a family's shape."""
    return tuple(int(place) for place in np.unravel_index(values.argmax(), values.shape))


def families_of(study: Study, default: Design, fixed: Collection[str], aim: Aim) -> list[Family]:
    """List every family to search. `fixed` holds the keys that the user has chosen."""
    is_for_money = aim.goal != "energy"
    tilt = [] if TILT in fixed else tilt_axes(default, TILTS, 8)
    ratio = []
    if is_for_money and default.config.finance.cost_per_inverter_kw and RATIO not in fixed:
        ratio = [Axis(RATIO, RATIOS, 5)]
    densities = _density_axes(default, fixed, aim.shade_free)
    families = [Family(default, (*tilt, density, *ratio)) for density in densities]
    families = families or [Family(default, (*tilt, *ratio))]
    if is_for_money and SIZE not in fixed and (size := size_axis(study)):
        # Where output beyond some size earns less, a part of the site may pay best. Its rows have room to spare.
        few_tilts = [dataclasses.replace(axis, knot_count=5) for axis in tilt]
        key = AISLE if families[-1].varies(AISLE) else LEAST_AISLE
        rough_density = [aisle_axis(default, key, ROUGH_STEP, 4)] if densities else []
        families.append(Family(default, (*few_tilts, *rough_density, *ratio, size)))
    return [family for family in families if family.axes]


def rough_family(default: Design) -> Family:
    """Make the family of one pitch at any usual tilt, with so few knots that every plan can afford it."""
    tilt = tilt_axes(default, USUAL_TILTS, 4, fits_pitch=False)
    return Family(default, (*tilt, aisle_axis(default, AISLE, COARSE_STEP, 6)))


def _density_axes(default: Design, fixed: Collection[str], must_be_shade_free: bool) -> list[Axis]:
    """List the ways to set rows closer or wider that the user has left open. Each makes a family of its own."""
    axes = []
    if default.shade_free:
        axes.append(aisle_axis(default, LEAST_AISLE, COARSE_STEP, 7))
        if must_be_shade_free:
            return axes
        if not any(key in fixed for key in RULE_SETTINGS):
            axes.append(Axis(ANGLE, LIMIT_ANGLES, 8, levels_off=True))
    spacing_is_fixed = "layout.spacing" in fixed and "layout.spacing" not in default.structure.unused_settings
    if not (PITCH in fixed or "layout.gcr" in fixed or spacing_is_fixed):
        axes.append(aisle_axis(default, AISLE, FINE_STEP, 11))
    return axes
