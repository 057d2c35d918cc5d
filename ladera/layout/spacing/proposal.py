"""What a strategy hands on: where it would put full tables, and where it has left lanes for roads."""

from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import FloatArray, IntArray
from ladera.layout.spacing.columns import PHASES, Columns
from ladera.layout.spacing.row_fit import PLACED, SHIFT, V, Z
from ladera.layout.worksite import Worksite

VERGE_M = 0.15  # between a lane and the tables beside it


@dataclass(frozen=True)
class Proposal:
    u: FloatArray
    v: FloatArray
    z: FloatArray  # the height that the strategy expects, or NaN; the repair finds the real one
    group: IntArray
    lanes: FloatArray  # the u of each lane's centre line

    @classmethod
    def of_strips(cls, strips: list[tuple[FloatArray, FloatArray]], lanes: FloatArray) -> "Proposal":
        """From each group's column positions and its rows, as in `row_fit`. A v of NaN is no table."""
        parts = [np.empty((0, 4))]
        for group, (u, rows) in enumerate(strips):
            table = np.stack(np.broadcast_arrays(u + rows[..., SHIFT], rows[..., V], rows[..., Z], group), axis=-1)
            parts.append(table[np.isfinite(rows[..., V])])
        u, v, z, groups = np.concatenate(parts).T
        return cls(u, v, z, groups.astype(int), lanes)

    @classmethod
    def of_rows(cls, groups: list[tuple[FloatArray, FloatArray]], lanes: FloatArray) -> "Proposal":
        """From each group's columns and the v of its rows: a table wherever the two cross."""
        strips = []
        for u, v in groups:
            rows = np.full((len(v), len(u), PLACED), np.nan)
            rows[..., V], rows[..., SHIFT] = v[:, None], 0
            strips.append((u, rows))
        return cls.of_strips(strips, lanes)


def unserved_span(work: Worksite) -> tuple[float, float] | None:
    """The range of u in which some ground is too far from the perimeter road."""
    if not work.roads.width_m:
        return None
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(work.parcel)))
    core = shapely.union_all(outlines).buffer(1 - work.roads.max_distance_m, quad_segs=2)
    return None if core.is_empty else (core.bounds[0], core.bounds[2])


def lane_steps(columns: Columns) -> int:
    """What a lane adds between two columns, in steps of u."""
    work = columns.work
    gap = work.structure.stride - 2 * columns.half_span
    return max(0, int(np.ceil((work.roads.width_m + 2 * VERGE_M - gap) / columns.u_step)))


def bays(columns: Columns, phase: int) -> tuple[list[range], FloatArray]:
    """Columns from `phase` across the site, in runs with a lane between each and the next, and those lanes."""
    span, reach = unserved_span(columns.work), columns.work.roads.max_distance_m
    runs, lanes, start = [], [], phase
    served = np.inf if span is None else span[0]
    while span is not None and served < span[1]:
        room = (served + reach - columns.u(start)) / columns.u_step + PHASES / 2 - lane_steps(columns) / 2
        stop = start + PHASES * max(1, int(room // PHASES))
        runs.append(range(start, min(stop, columns.count), PHASES))
        start = stop + lane_steps(columns)
        lanes.append(float(columns.u((stop - PHASES + start) / 2)))
        served = lanes[-1] + reach
    return [run for run in [*runs, range(start, columns.count, PHASES)] if run], np.array(lanes)
