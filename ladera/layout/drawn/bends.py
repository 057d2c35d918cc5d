"""The bays of drawn trackers. A file of tables holds only their end corners."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray, sum_by
from ladera.layout.design import Design
from ladera.layout.seating import table_clearances
from ladera.layout.tubes.fit import fit_tubes
from ladera.structures.bays import Bays
from ladera.structures.geometry import Axes
from ladera.structures.piling import numbered, pile_shares, piles_along
from ladera.terrain.ground import Ground

SAME_LENGTH_M = 0.05
ROUNDING_M = 0.02


class TubeShape(NamedTuple):
    """The ends of one tracker's bays, measured against the straight line from its start to its end."""

    shares: FloatArray  # of the way along that line
    above_m: FloatArray

    @classmethod
    def straight(cls, piles: int) -> "TubeShape":
        inner_piles = (np.arange(1, piles - 1) + 0.5) / piles
        return cls(np.r_[0, inner_piles, 1], np.zeros(piles))


def bays_on(corners: FloatArray, ids: IntArray, planned: Bays | None, pile_spacing_m: float) -> Bays:
    """Divide trackers into a bay for each span.

    A tracker keeps the bends of the planned one that has its id and its length, if any. `planned.table` holds ids.
    """
    axes = Axes.of(corners)
    shapes = [TubeShape.straight(piles) for piles in piles_along(axes.lengths, pile_spacing_m)]
    if planned is not None:
        planned_ids = planned.table[planned.first].tolist()
        by_id = dict(zip(planned_ids, np.split(planned.corners, planned.first[1:]), strict=True))
        for k in np.flatnonzero(np.isin(ids, planned_ids)):
            shapes[k] = _shape_of(by_id[ids[k]], axes.headings[k], axes.lengths[k]) or shapes[k]
    table, _ = numbered(np.array([len(shape.shares) for shape in shapes]))
    joints = Bays.whole(corners).points(table, np.concatenate([shape.shares for shape in shapes]))
    joints[:, 2] += np.concatenate([shape.above_m for shape in shapes])
    starts = np.flatnonzero(np.diff(table) == 0)
    width_m = float(np.linalg.norm(corners[0, 3] - corners[0, 0]))
    return Bays.between(joints[starts], joints[starts + 1], table[starts], width_m)


def _shape_of(bays: FloatArray, heading: FloatArray, length_m: float) -> TubeShape | None:
    """Measure one planned tracker's bays, shape (n, 4, 3). None if the drawn tracker has another length."""
    starts = bays[:, [0, 3]].mean(axis=1)
    last_end = bays[-1, 1:3].mean(axis=0)
    joints = np.vstack([starts, last_end])
    if (last_end - starts[0])[:2] @ heading <= 0:
        joints = joints[::-1]
    from_start = joints - joints[0]
    chord = from_start[-1]
    if abs(np.linalg.norm(chord) - length_m) > SAME_LENGTH_M:
        return None
    shares = np.linalg.norm(from_start[:, :2], axis=1) / np.hypot(*chord[:2])
    return TubeShape(shares, from_start[:, 2] - shares * chord[2])


def refitted(design: Design, bays: Bays, on_slope: FloatArray, refit: BoolArray, reseat: bool, ground: Ground) -> Bays:
    """Fit the tubes of the trackers in `refit` as a plan would. With `reseat`, also refit those that stand badly.

    `on_slope` (n, 4, 3) are the trackers laid at the ground's slope.
    """
    if not (reseat or refit.any()):
        return bays
    one_group = np.zeros(len(on_slope), int)
    best = fit_tubes(design, on_slope, one_group, ground, graded=False)
    if reseat:
        too_low = table_clearances(bays, design.structure, ground) < design.structure.table.clearance_m - ROUNDING_M
        could_be_better = _out_of_range_m(design, bays, ground) > _out_of_range_m(design, best, ground) + ROUNDING_M
        refit = refit | too_low | could_be_better
    refit = refit & np.isfinite(best.table_corners).all(axis=(1, 2))
    kept = ~refit[bays.table]
    replaced = refit[best.table]
    corners = np.concatenate([bays.corners[kept], best.corners[replaced]])
    table = np.concatenate([bays.table[kept], best.table[replaced]])
    order = np.argsort(table, kind="stable")
    return Bays(corners[order], table[order])


def _out_of_range_m(design: Design, bays: Bays, ground: Ground) -> FloatArray:
    """Sum, for each tracker, how far its piles' reveals are out of range."""
    table, along = pile_shares(piles_along(bays.table_lengths_m, design.config.piles.spacing_m))
    x, y, top = bays.points(table, along).T
    change_m = design.reveal.change(top - ground.height(x, y))
    return sum_by(table, np.abs(change_m))
