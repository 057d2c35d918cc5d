"""The quick model's figures for every member of a family, and their correction by the plans made so far."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from ladera.arrays import BoolArray, FloatArray
from ladera.optimiser.aim import Aim, Performance
from ladera.optimiser.axes import AISLE, LEAST_AISLE, RATIO, SIZE, TILT, Axis, depth_at
from ladera.optimiser.correction import Evidence, expected_errors
from ladera.optimiser.families import Family, Index
from ladera.optimiser.quick_model import Figures, QuickModel
from ladera.optimiser.row_fit import RowFit
from ladera.results.figures import best_trade_offs
from ladera.results.result import Result
from ladera.runtime.progress import check_cancelled

SMALLEST = 1e-12  # stands in for zero, under a logarithm
BINDING_SHARE = 0.01  # a wider least aisle that costs less capacity than this gives much the same layout
AMPLE_ROOM = 1.1  # times the target. A plan that misses it on such a site lost tables to its roads, not to its size
# The quick model's error is alike for designs that differ by less than these:
ALIKE_TILT_DEG = 20.0
ALIKE_LOG_GCR = 0.5
ALIKE_RATIO = 1.0
ALIKE_LOG_SIZE = 1.5
CORRECTED = len(Performance._fields)  # so many of the `Figures`, from the first


@dataclass(frozen=True)
class Forecast:
    family: Family
    logs: FloatArray  # of the `Figures`, shape (figures, *family.shape)

    @classmethod
    def of(cls, family: Family, model: QuickModel) -> "Forecast | None":
        """Run the model at the family's knots, and interpolate. Returns None if no ground suits any of them."""
        knots = [axis.knots for axis in family.axes]
        at_knots = []
        for index in itertools.product(*knots):
            check_cancelled()
            at_knots.append(model.figures(family.config_at(index)))
        if not any(at_knots):
            return None
        figures = np.array(_with_gaps_filled(at_knots)).T.reshape(-1, *map(len, knots))
        logs = _interpolated(np.log(np.maximum(figures, SMALLEST)), family.axes)
        logs[0] += np.log(_row_fit_gains(family, model.row_fit))
        return cls(family, logs)

    def figure(self, name: str) -> FloatArray:
        return np.exp(self.logs[Figures._fields.index(name)])

    @cached_property
    def size_kwp(self) -> FloatArray:
        """Each member's target. It is infinite for a member that fills the site."""
        sizes = self.family.grid(SIZE, self.family.default_value(SIZE) or np.inf)
        return np.broadcast_to(sizes, self.family.shape)

    @cached_property
    def places(self) -> FloatArray:
        """Four coordinates of each member, along which the model's error varies slowly: shape (4, *family.shape)."""
        config = self.family.default.config
        built_kwp = np.minimum(self.size_kwp, self.figure("room_kwp"))
        coordinates = (
            self.family.grid(TILT, config.layout.tilt) / ALIKE_TILT_DEG,
            np.log(self.figure("gcr")) / ALIKE_LOG_GCR,
            self.family.grid(RATIO, config.inverter.dc_ac_ratio) / ALIKE_RATIO,
            np.log(built_kwp) / ALIKE_LOG_SIZE,
        )
        return np.stack(np.broadcast_arrays(*coordinates)).astype(np.float32)

    @cached_property
    def is_distinct(self) -> BoolArray:
        """False for members that would repeat another's layout: a least aisle too narrow, or a size too large."""
        family = self.family
        keys = [axis.key for axis in family.axes]
        room_kwp = self.figure("room_kwp")
        distinct = np.ones(family.shape, bool)
        if SIZE in keys:
            distinct &= room_kwp >= self.size_kwp
        if LEAST_AISLE in keys:
            at_narrowest_kwp = room_kwp.take([0], axis=keys.index(LEAST_AISLE))
            is_narrowest = family.grid(LEAST_AISLE, 0) == family.default.min_aisle_m
            distinct &= is_narrowest | (room_kwp < (1 - BINDING_SHARE) * at_narrowest_kwp)
        if keys and AISLE not in keys:  # the default design may be a member
            is_default = [axis.values == family.default_value(axis.key) for axis in family.axes]
            distinct[np.ix_(*is_default)] = False
        return distinct

    def evidence(self, index: Index, planned: Performance) -> Evidence:
        """Compare a member's full plan with the forecast."""
        modelled = np.array([figure[index] for figure in self.logs[:CORRECTED]])
        errors = np.log(np.maximum(planned, SMALLEST)) - modelled
        target_kwp = self.size_kwp[index]
        room_kwp = np.exp(modelled[0])
        if self.family.varies(SIZE) or planned.dc_kwp >= target_kwp or room_kwp > AMPLE_ROOM * target_kwp:
            errors[0] = np.nan  # a plan that was cut down does not tell what the site holds
        place = np.array([coordinate[index] for coordinate in self.places])
        return Evidence(self.family.follows_terrain, place, errors)

    def corrected(self, evidence: Sequence[Evidence]) -> Performance:
        """Predict the performance of every member, in the light of the plans made so far."""
        places = self.places.reshape(len(self.places), -1)
        errors = expected_errors(evidence, self.family.follows_terrain, places)
        room_kwp, *others = np.exp(self.logs[:CORRECTED] + errors.reshape(CORRECTED, *self.family.shape))
        return Performance(np.minimum(room_kwp, self.size_kwp), *others)


def performance_of(result: Result, aim: Aim) -> Performance:
    """Find the performance of a full plan."""
    energy = result.energy
    money = result.appraisal.money
    cost_and_value = (1.0, 1.0)
    if money and aim.goal != "energy":
        cost_and_value = aim.cost_and_value(money.flow, energy.dc_kwp, money.config)
    return Performance(*np.array([energy.dc_kwp, energy.annual_kwh / energy.dc_kwp, *cost_and_value]))


def frontier_of(dc_kwp: FloatArray, kwh_per_kwp: FloatArray) -> FloatArray:
    """Pick the best trade-offs, as rows of (kWp, kWh/kWp) from the smallest plant to the largest."""
    points = np.column_stack([dc_kwp, kwh_per_kwp])[best_trade_offs(dc_kwp, kwh_per_kwp)]
    return points[np.argsort(points[:, 0])]


def _with_gaps_filled(at_knots: list[Figures | None]) -> list[Figures]:
    """Give a design with no room the figures of the smallest, at a tenth of its size, so that splines stay tame."""
    smallest = min(each for each in at_knots if each)
    no_room = smallest._replace(room_kwp=smallest.room_kwp / 10)
    return [each or no_room for each in at_knots]


def _interpolated(at_knots: FloatArray, axes: Sequence[Axis]) -> FloatArray:
    values = at_knots
    for k, axis in enumerate(axes, 1):
        if len(axis.knots) > 1:
            spline = PchipInterpolator if axis.levels_off else CubicSpline
            values = spline(axis.scale[axis.knots], values, axis=k)(axis.scale)
    return values


def _row_fit_gains(family: Family, row_fit: RowFit) -> FloatArray | float:
    """Find what each member gains or loses by holding a whole number of rows. It counts only at one pitch."""
    design = family.default
    settings = design.config.layout
    if not (family.varies(AISLE) or settings.pitch_m or settings.gcr or design.structure.own_gcr):
        return 1.0
    tilts = family.grid(TILT, settings.tilt)
    aisles_m = family.grid(AISLE, np.nan)
    gains = []
    for tilt in tilts.ravel().tolist():
        depth_m = depth_at(design, tilt)
        pitches_m = np.nan_to_num(depth_m + aisles_m.ravel(), nan=design.usual_pitch)
        gains.append(row_fit.gain(depth_m, pitches_m))
    return np.reshape(gains, np.broadcast_shapes(tilts.shape, aisles_m.shape))  # the tilt's axis comes first
