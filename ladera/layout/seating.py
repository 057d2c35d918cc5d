"""Seating: a rigid table takes the ground's slope along its row, and is raised until every point of it clears."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.layout.area import Area
from ladera.shading.shadow_map import depths_in_shadow
from ladera.structures.bays import Bays
from ladera.structures.structure import ALONG_U, Structure
from ladera.terrain.clearance import least_gaps
from ladera.terrain.footprints import Footprints, fit_planes
from ladera.terrain.ground import Ground


@dataclass(frozen=True)
class Seats:
    """Racks on the ground, by their centres in the row frame, in metres. An east-west pair of tables is one rack."""

    u: FloatArray
    v: FloatArray
    z: FloatArray
    modules: IntArray  # along the row
    group: IntArray  # seats that were spaced together share a number
    along: FloatArray  # the ground's slope, as rise per metre
    across: FloatArray
    undulation: FloatArray  # how far the ground strays from that plane, from hollow to bump
    lowest: FloatArray  # the z at which the rack just keeps its clearance; NaN over no data
    sunlit: FloatArray  # the z at which it is also out of the shadows of ground and obstacles

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, which: IntArray | BoolArray | slice) -> "Seats":
        return Seats(**{name: values[which] for name, values in vars(self).items()})

    def __add__(self, other: "Seats") -> "Seats":
        joined = {name: np.concatenate([values, getattr(other, name)]) for name, values in vars(self).items()}
        return Seats(**joined)

    def none(self) -> "Seats":
        """Make an empty set of seats."""
        return self[:0]

    def at_height(self, z: FloatArray) -> "Seats":
        return dataclasses.replace(self, z=z)

    @property
    def centres(self) -> FloatArray:
        """The racks' centres, shape (n, 3)."""
        return np.column_stack([self.u, self.v, self.z])

    def corners(self, structure: Structure) -> FloatArray:
        """Find the corners of the tables, shape (n, faces, 4, 3)."""
        return structure.corners(self.centres, self.along, self.across, self.modules)

    def footprints(self, structure: Structure) -> Footprints:
        """Find the rectangles that the racks would cover on level ground."""
        return _footprints(structure, self.u, self.v, self.modules)

    def boxes(self, structure: Structure) -> GeometryArray:
        """Draw a box around each rack in plan. It is at least as long as the rack would be if it lay level."""
        plan = self.corners(structure)[..., :2].reshape(len(self), -1, 2)
        west, south = plan.min(axis=1).T
        east, north = plan.max(axis=1).T
        half_length = structure.length_of(self.modules) / 2
        west = np.minimum(west, self.u - half_length)
        east = np.maximum(east, self.u + half_length)
        return shapely.box(west, south, east, north)


def seat(area: Area, u: ArrayLike, v: ArrayLike, modules: ArrayLike | None = None, group: ArrayLike = 0) -> Seats:
    """Seat racks as low as they can go. The arguments are broadcast together; `modules` is a full table if unset."""
    structure = area.structure
    if modules is None:
        modules = structure.table.modules_along
    broadcast = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float), modules, group)
    us, vs, counts, groups = (values.flatten() for values in broadcast)
    along, across, undulation = fit_planes(area.ground, _footprints(structure, us, vs, counts))
    centres_at_zero = np.column_stack([us, vs, np.zeros(len(us))])
    undersides = structure.corners(centres_at_zero, along, across, counts, structure.underside)
    lowest = structure.table.clearance_m - least_gaps(area.ground, undersides).min(axis=1)
    sunlit = lowest
    if area.design.shade_free:
        out_of_shadow = depths_in_shadow(area.ground, area.shadows, undersides).max(axis=1)
        sunlit = np.maximum(lowest, out_of_shadow)
    return Seats(us, vs, lowest, counts, groups, along, across, undulation, lowest, sunlit)


def clearances(corners: FloatArray, structure: Structure, ground: Ground) -> FloatArray:
    """Measure each quad's least height over the ground in m, at any rotation if it moves. NaN over no data."""
    return least_gaps(ground, structure.undersides(corners)).min(axis=1)


def table_clearances(bays: Bays, structure: Structure, ground: Ground) -> FloatArray:
    """Measure each table's clearance, as the least of its bays'."""
    return np.minimum.reduceat(clearances(bays.corners, structure, ground), bays.first)


def _footprints(structure: Structure, u: FloatArray, v: FloatArray, modules: IntArray) -> Footprints:
    headings = np.broadcast_to(ALONG_U, (len(u), 2))
    depths = np.full(len(u), structure.depth)
    return Footprints(np.column_stack([u, v]), headings, structure.length_of(modules), depths)
