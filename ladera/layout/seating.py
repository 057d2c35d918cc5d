"""Seating: a rigid table takes the ground's slope along its row, and is raised until every point of it clears."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.kernel import kernel
from ladera.layout.structure import Structure
from ladera.layout.worksite import Worksite
from ladera.shading.shadow_map import ShadowMap
from ladera.terrain.ground import cell_at, height_in_cell

SAMPLE_STEP_M = (0.2, 2.0)  # along a table: a DEM cell, kept within these. Creases between cells are sampled too
LINE_STEP_M = (0.1, 0.5)  # across it: half a cell, kept within these


@dataclass(frozen=True)
class Seats:
    """Structures on the ground, by their centres in the row frame. An east-west pair is one seat."""

    u: FloatArray
    v: FloatArray
    z: FloatArray
    modules: IntArray  # along the row
    group: IntArray  # seats that were spaced together
    along: FloatArray  # the ground's slope, as rise per metre
    across: FloatArray
    undulation: FloatArray
    lowest: FloatArray  # the z at which it just clears the ground; NaN over no data
    sunlit: FloatArray  # the z at which it is also out of the shadows of ground and obstacles

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, which: IntArray | BoolArray | slice) -> "Seats":
        return Seats(*(values[which] for values in vars(self).values()))

    def __add__(self, other: "Seats") -> "Seats":
        return Seats(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def at_height(self, z: FloatArray) -> "Seats":
        return dataclasses.replace(self, z=z)

    def corners(self, structure: Structure) -> FloatArray:
        """Shape (n, faces, 4, 3)."""
        return structure.corners(np.column_stack([self.u, self.v, self.z]), self.along, self.across, self.modules)


def seat(
    work: Worksite,
    u: ArrayLike,
    v: ArrayLike,
    modules: ArrayLike | None = None,
    group: ArrayLike = 0,
    quick: bool = False,
) -> Seats:
    """Seat structures as low as they can go. `quick` looks only under the lines that fix the slope, for searching."""
    structure = work.structure
    modules = structure.table.modules_along if modules is None else modules
    us, vs, counts, groups = (
        values.flatten() for values in np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float), modules, group)
    )
    step = float(np.clip(min(work.ground.resolution_m, 2 * work.shadows.step_m), *SAMPLE_STEP_M))
    lines = structure.underside(float(np.clip(work.ground.resolution_m / 2, *LINE_STEP_M)))
    fitted = [0, len(lines) // 2, len(lines) - 1]
    lines = lines[fitted if quick else fitted + [k for k in range(len(lines)) if k not in fitted]]
    # On a slope the edges shift along the row, but never beyond the diagonal of length and rise.
    spans = np.hypot(structure.length_of(counts), structure.rise)
    along, across, undulation, touching, sunlit = _seat(
        work.ground.z, work.ground.to_cell, work.shadows, us, vs, spans, lines, structure.rolls, step
    )
    lowest = touching + structure.table.clearance_m
    return Seats(us, vs, lowest, counts, groups, along, across, undulation, lowest, np.maximum(lowest, sunlit))


def ground_suits(work: Worksite, seats: Seats) -> BoolArray:
    """Whether the ground under each seat has data, and keeps the limits on slope and undulation."""
    return (seats.undulation <= work.terrain.max_undulation_m) & ~work.too_steep(seats.along, seats.across)


def buildable(work: Worksite, seats: Seats, area: shapely.Geometry) -> BoolArray:
    """Whether each seat is on suitable ground, and lies wholly within `area`."""
    fits = ground_suits(work, seats)
    fits[fits] = shapely.contains(area, shapely.polygons(seats[fits].corners(work.structure)[..., :2])).all(axis=1)
    return fits


@kernel
def _seat(
    heights: FloatArray,
    to_cell: FloatArray,
    shadows: ShadowMap,
    u: FloatArray,
    v: FloatArray,
    spans: FloatArray,
    lines: FloatArray,
    rolls: bool,
    step: float,
) -> FloatArray:
    """Slopes, undulation, and the heights that touch the ground and the shadows. The first three lines fix the plane."""
    found = np.empty((5, len(u)))
    longest = 0.0
    for span in spans:
        longest = max(longest, span)
    ground = np.empty((len(lines), int(longest / step) + 4))
    depths, tracks = shadows.depth_m, np.empty((len(lines), 4))
    mid_v = (lines[0, 0] + lines[1, 0] + lines[2, 0]) / 3
    spread_v = (lines[0, 0] - mid_v) ** 2 + (lines[1, 0] - mid_v) ** 2 + (lines[2, 0] - mid_v) ** 2
    for k in range(len(u)):
        samples, half = max(3, int(spans[k] / step) + 2), spans[k] / 2
        du = spans[k] / (samples - 1)
        along = across = total = 0.0
        for line in range(len(lines)):
            column, row = cell_at(to_cell, u[k] - half, v[k] + lines[line, 0])
            end_column, end_row = cell_at(to_cell, u[k] + half, v[k] + lines[line, 0])
            tracks[line, 0], tracks[line, 1] = column, row
            tracks[line, 2], tracks[line, 3] = end_column - column, end_row - row
            d_column, d_row = (end_column - column) / (samples - 1), (end_row - row) / (samples - 1)
            for i in range(samples):
                z = ground[line, i] = height_in_cell(heights, column + i * d_column, row + i * d_row)
                total += z
                if line < 3:
                    along += z * (i * du - half)
                    across += z * (lines[line, 0] - mid_v)
        along /= du * du * samples * (samples * samples - 1) / 4
        across /= spread_v * samples
        if np.isnan(total):
            for i in range(5):
                found[i, k] = np.nan
            continue
        lean = across if rolls else 0.0
        stretch = np.sqrt(1 + along * along + lean * lean)
        hollow, bump, touching, sunlit = np.inf, -np.inf, -np.inf, -np.inf
        for line in range(len(lines)):
            under = lean * lines[line, 0] + stretch * lines[line, 1]
            for axis in range(2):
                start, run = tracks[line, axis], tracks[line, 2 + axis]
                for crease in range(int(min(start, start + run)) + 1, int(max(start, start + run)) + 1):
                    share = (crease - start) / run
                    column, row = tracks[line, 0] + share * tracks[line, 2], tracks[line, 1] + share * tracks[line, 3]
                    z = height_in_cell(heights, column, row) - along * (2 * share - 1) * half - under
                    touching = z if z > touching else touching
            row = (v[k] + lines[line, 0] - shadows.south) / shadows.step_m
            near_row = min(max(int(row + 0.5), 0), depths.shape[0] - 1)
            column, d_column = (u[k] - half - shadows.west) / shadows.step_m, du / shadows.step_m
            for i in range(samples):
                z = ground[line, i] - along * (i * du - half)
                touching = max(touching, z - under)
                if line < 3:
                    hollow, bump = min(hollow, z - across * lines[line, 0]), max(bump, z - across * lines[line, 0])
                if depths[near_row, min(max(int(column + i * d_column + 0.5), 0), depths.shape[1] - 1)] > 0:
                    shadow = z - under + height_in_cell(depths, column + i * d_column, row)
                    sunlit = shadow if shadow > sunlit else sunlit
        found[0, k], found[1, k], found[2, k], found[3, k], found[4, k] = along, across, bump - hollow, touching, sunlit
    return found
