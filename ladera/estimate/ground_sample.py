"""A sample of the ground of an area: trial seats on a lattice."""

from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray
from ladera.layout.area import Area
from ladera.layout.seating import Seats, seat

SAMPLES = 6000  # over the box around the parcel; a huge parcel is sampled along fewer lines, not more coarsely


@dataclass(frozen=True)
class GroundSample:
    """Seats at the points of a lattice, a table apart along the rows, where a table's centre may lie."""

    inside: BoolArray  # (lines, points along a line)
    seats: Seats  # one for each point that is inside
    area_m2: float  # of the ground where a table's centre may lie


def sample_ground(area: Area, samples: int = SAMPLES) -> GroundSample | None:
    """Seat a table at up to so many points. Returns None if no table fits within the boundary."""
    structure = area.structure
    # A row loses half of its shortest table at each end, on average, and half its depth at the front and the back.
    shortest_m = structure.length_of(min(structure.short_lengths, default=structure.table.modules_along))
    centres = _inset_by_ellipse(area.allowed, np.array([shortest_m, structure.depth]) / 2)
    if centres.is_empty:
        return None
    u, v = _lattice(centres, structure.stride, structure.depth, samples)
    inside = shapely.contains_xy(centres, u, v)
    return GroundSample(inside, seat(area, u[inside], v[inside]), centres.area)


def _inset_by_ellipse(shape: shapely.Geometry, radii_m: FloatArray) -> shapely.Geometry:
    squashed = shapely.transform(shape, lambda uv: uv / radii_m)
    return shapely.transform(squashed.buffer(-1, quad_segs=2), lambda uv: uv * radii_m)


def _lattice(
    shape: shapely.Geometry, u_step: float, least_v_step: float, samples: int
) -> tuple[FloatArray, FloatArray]:
    """Lay lines of points over a shape. At least one point lies inside it."""
    west, south, east, north = shape.bounds
    box_m2 = (east - west) * (north - south)
    v_step = max(least_v_step, box_m2 / u_step / samples)
    inner_point = shape.representative_point()
    u, v = np.meshgrid(_steps(inner_point.x, u_step, west, east), _steps(inner_point.y, v_step, south, north))
    return u, v


def _steps(through: float, step: float, low: float, high: float) -> FloatArray:
    first = (low - through) // step
    last = (high - through) // step
    return through + step * np.arange(first, last + 1)
