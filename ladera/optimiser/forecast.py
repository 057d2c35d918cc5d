"""The quick model's figures for every member of a family, and their correction by the plans made so far."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from ladera.arrays import BoolArray, FloatArray
from ladera.optimiser.aim import Aim, Performance
from ladera.optimiser.quick_model import Figures, QuickModel
from ladera.optimiser.space import AISLE, LEAST_AISLE, RATIO, SIZE, TILT, Family, Index, depth_at
from ladera.results.figures import best_trade_offs
from ladera.results.result import Result
from ladera.runtime.progress import check_cancelled

SMALLEST = 1e-12  # stands in for zero, under a logarithm
BINDING_SHARE = 0.01  # a wider least aisle that costs less capacity than this gives much the same layout
AMPLE_ROOM = 1.1  # times the target. A plan that misses it on such a site lost tables to its roads, not to its size
# The quick model's error is a Gaussian process. It is alike for designs that differ by less than these.
ALIKE_TILT_DEG, ALIKE_LOG_GCR, ALIKE_RATIO, ALIKE_LOG_SIZE = 20.0, 0.5, 1.0, 1.5
# For capacity, yield, cost and worth, as variances over that of the error's trend:
SHARED_BY_SPACINGS = (0.3, 1.0, 1.0, 1.0)  # the part that one pitch and a terrain-following pitch have in common
CHANCE = (0.05, 0.003, 0.01, 0.003)  # the part that comes of how the rows happen to fall


class Evidence(NamedTuple):
    """What one full plan says of the quick model."""

    follows_terrain: bool
    place: FloatArray  # (4,), as in `Forecast.places`
    errors: FloatArray  # (4,): the logarithm of plan over model, for the first of the `Figures`. NaN if not known


@dataclass(frozen=True)
class Forecast:
    family: Family
    logs: FloatArray  # of the `Figures`, shape (figures, *family.shape)

    @classmethod
    def of(cls, family: Family, model: QuickModel) -> "Forecast | None":
        """None if no ground suits some of its members."""
        knots, found = [axis.knots for axis in family.axes], []
        for index in itertools.product(*knots):
            check_cancelled()
            found.append(model.figures(family.config_at(index)))
        known = [each for each in found if each]
        if not known:
            return None
        # A design with no room keeps a neighbour's other figures, so that the splines stay tame.
        empty = min(known)._replace(room_kwp=min(known).room_kwp / 10)
        logs = np.log(np.maximum([each or empty for each in found], SMALLEST)).T.reshape(-1, *map(len, knots))
        for k, axis in enumerate(family.axes, 1):
            if len(axis.knots) > 1:
                spline = PchipInterpolator if axis.levels_off else CubicSpline
                logs = spline(axis.scale[axis.knots], logs, axis=k)(axis.scale)
        logs[0] += np.log(_row_fit_gains(family, model))
        return cls(family, logs)

    def figure(self, name: str) -> FloatArray:
        return np.exp(self.logs[Figures._fields.index(name)])

    @cached_property
    def size_kwp(self) -> FloatArray:
        """Each member's target; infinite where it fills the site."""
        return np.broadcast_to(
            self.family.grid(SIZE, self.family.default.layout.target_kwp or np.inf), self.family.shape
        )

    @cached_property
    def places(self) -> FloatArray:
        """Shape (4, *family.shape): coordinates in which the model's error varies slowly."""
        config = self.family.default.config
        coordinates = (
            self.family.grid(TILT, config.layout.tilt) / ALIKE_TILT_DEG,
            np.log(self.figure("gcr")) / ALIKE_LOG_GCR,
            self.family.grid(RATIO, config.inverter.dc_ac_ratio) / ALIKE_RATIO,
            np.log(np.minimum(self.size_kwp, self.figure("room_kwp"))) / ALIKE_LOG_SIZE,
        )
        return np.stack(np.broadcast_arrays(*coordinates)).astype(np.float32)

    @cached_property
    def is_distinct(self) -> BoolArray:
        """False for members whose setting would change nothing: a least aisle too narrow, or a size too large."""
        room, keys = self.figure("room_kwp"), [axis.key for axis in self.family.axes]
        distinct = np.asarray(room >= self.size_kwp) | (SIZE not in keys)
        if LEAST_AISLE in keys:
            unbound = room.take([0], axis=keys.index(LEAST_AISLE))
            is_first = self.family.grid(LEAST_AISLE, 0) == self.family.default.layout.min_aisle_m
            distinct &= is_first | (room < (1 - BINDING_SHARE) * unbound)
        if keys and AISLE not in keys:  # the default design may be a member
            own = [attrgetter(key)(self.family.default.config) for key in keys]
            distinct[np.ix_(*(axis.values == value for axis, value in zip(self.family.axes, own, strict=True)))] = False
        return distinct

    def evidence(self, index: Index, planned: Performance) -> Evidence:
        modelled, size = np.array([each[index] for each in self.logs[:4]]), self.size_kwp[index]
        errors = np.log(np.maximum(planned, SMALLEST)) - modelled
        if planned.dc_kwp >= size or self.family.varies(SIZE) or np.exp(modelled[0]) > AMPLE_ROOM * size:
            errors[0] = np.nan  # a plan that was cut down does not tell what the site holds
        return Evidence(self.family.follows_terrain, np.array([each[index] for each in self.places]), errors)

    def corrected(self, evidence: Sequence[Evidence]) -> Performance:
        """Of every member. It passes close to each plan, and far from them takes their mean error."""
        kinds, places, errors = map(np.array, zip(*evidence, strict=True))
        among_plans = _likeness(kinds[:, None] == kinds, places.T, places)
        to_members = _likeness(kinds == self.family.follows_terrain, self.places.reshape(4, -1), places)
        figures = []
        for modelled, error, shared, chance in zip(self.logs, errors.T, SHARED_BY_SPACINGS, CHANCE, strict=False):
            known = np.isfinite(error)
            covariance = among_plans[np.ix_(known, known)] + shared + chance * np.eye(known.sum())
            weights = np.zeros(len(error))
            weights[known] = np.linalg.solve(covariance, error[known])
            figures.append(np.exp(modelled + (to_members @ weights + shared * weights.sum()).reshape(modelled.shape)))
        return Performance(np.minimum(figures[0], self.size_kwp), *figures[1:])


def performance_of(result: Result, aim: Aim) -> Performance:
    """That of a full plan."""
    energy, money = result.energy, result.appraisal.money
    terms = aim.cost_and_worth(money.flow, energy.dc_kwp, money.config) if money and aim.goal != "energy" else (1, 1)
    return Performance(*np.array([energy.dc_kwp, energy.annual_kwh / energy.dc_kwp, *terms]))


def frontier_of(dc_kwp: FloatArray, kwh_per_kwp: FloatArray) -> FloatArray:
    """The best trade-offs as (kWp, kWh/kWp), from the smallest to the largest."""
    points = np.column_stack([dc_kwp, kwh_per_kwp])[best_trade_offs(dc_kwp, kwh_per_kwp)]
    return points[np.argsort(points[:, 0])]


def _likeness(same_kind: BoolArray, places: FloatArray, plans: FloatArray) -> FloatArray:
    """The covariance (n, plans) of the error at places (4, n) with that at plans (plans, 4)."""
    distances = np.column_stack([((places - plan[:, None]) ** 2).sum(axis=0) for plan in plans])
    return same_kind * (1 + np.exp(-distances / 2, dtype=float))


def _row_fit_gains(family: Family, model: QuickModel) -> FloatArray | float:
    work = family.default
    if not (family.varies(AISLE) or work.layout.pitch_m or work.layout.gcr or work.structure.own_gcr):
        return 1.0
    tilts, aisles = family.grid(TILT, work.layout.tilt), family.grid(AISLE, np.nan)
    gains = []
    for tilt in tilts.ravel().tolist():
        depth = depth_at(work, tilt)
        gains.append(model.row_fit.gain(depth, np.nan_to_num(depth + aisles.ravel(), nan=work.usual_pitch)))
    return np.reshape(gains, np.broadcast_shapes(tilts.shape, aisles.shape))  # the tilt's axis comes first
