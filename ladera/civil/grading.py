"""The finished ground: benches under rows and roads, blended into natural ground, and shaved below low tables."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from ladera.arrays import BoolArray, FloatArray
from ladera.civil.benches import road_benches, row_benches
from ladera.civil.earthworks import LEAST_CHANGE_M, Earthworks
from ladera.civil.piles import place_piles
from ladera.civil.roads.grades import SAMPLE_M
from ladera.civil.roads.grading import road_profiles
from ladera.civil.roads.roads import Roads
from ladera.civil.shaping import BOUND, lay_benches, meet_bounds, with_side_slopes
from ladera.layout.design import Design
from ladera.layout.tables import Tables
from ladera.runtime.progress import announce
from ladera.structures.piling import TOLERANCE_M, numbered
from ladera.structures.structure import Structure
from ladera.terrain.clearance import least_gaps
from ladera.terrain.ground import Ground
from ladera.terrain.land import Land
from ladera.terrain.lattice import Lattice
from ladera.terrain.outlines import points_along

SAMPLE_STEPS_M = (0.3, 0.6)  # on a table's underside: along the row, and across it
QUADS_AT_ONCE = 2000
NEAR_M = 0.15  # ground that comes this close to the clearance is watched while the rest is shaped
INSIDE_M = 0.05
SMOOTHINGS = 2
SMOOTHING_M = 1.0


def grade(land: Land, design: Design, tables: Tables, roads: Roads, lattice: Lattice) -> Earthworks:
    """Shape the ground so that every reveal is in range, every table keeps its clearance, and roads their slope."""
    announce("Grading")
    config = design.config
    natural = lattice.natural
    piles = place_piles(tables, design.structure, land.site.ground, config)
    profiles = road_profiles(roads, land.site.ground, config.roads.max_slope, config.grading.max_depth_m)
    movable = _movable(land, natural, roads)

    under_roads = [road_benches(profile, roads.width_m, lattice) for profile in profiles]
    benches = np.concatenate([row_benches(piles, tables, lattice), *under_roads])
    on_benches, is_bench = lay_benches(benches, natural.z.shape)
    beside_benches = with_side_slopes(on_benches, config.grading.side_slope * lattice.cell_m)
    change_m = np.where(is_bench, on_benches, beside_benches) * movable

    under_tables = _clearance_bounds(design.structure, tables, Earthworks(lattice, change_m))
    on_roads = [_bounds(natural, profile, profile[:, 2], profile[:, 2]) for profile in profiles]
    on_roads.append(_natural_roads(natural, roads, profiles))
    at_piles = _bounds(natural, piles.tops, piles.change_m, piles.change_m)
    bounds = np.concatenate([under_tables, *on_roads, at_piles])
    return Earthworks.of(lattice, _within_bounds(change_m, movable, bounds, lattice.cell_m))


def _natural_roads(natural: Ground, roads: Roads, profiles: list[FloatArray]) -> np.ndarray:
    """Hold the ground still along the roads that need no grading, or the tables' earthworks might steepen them."""
    points = np.vstack([np.empty((0, 2)), *(points_along(line, SAMPLE_M)[1] for line in roads.lines)])
    if profiles:
        from_graded_m, _ = KDTree(np.vstack(profiles)[:, :2]).query(points)
        points = points[from_graded_m > SAMPLE_M]
    return _bounds(natural, points, np.zeros(len(points)), np.zeros(len(points)))


def _within_bounds(benched_m: FloatArray, movable: BoolArray, bounds: np.ndarray, cell_m: float) -> FloatArray:
    """Meet the bounds. That leaves dents one cell wide, so those are spread out, and the bounds are met again."""
    change_m = benched_m.copy()
    for _ in range(SMOOTHINGS):
        meet_bounds(change_m, movable, bounds)
        spread_dents_m = gaussian_filter(change_m - benched_m, SMOOTHING_M / cell_m, truncate=2)
        change_m = benched_m + spread_dents_m * movable
    change_m[np.abs(change_m) < 2 * LEAST_CHANGE_M] = 0
    meet_bounds(change_m, movable, bounds)
    return change_m


def _movable(land: Land, natural: Ground, roads: Roads) -> BoolArray:
    """Find the cells that are inside the parcel, off the exclusions and the obstacles, and have a height.

    In an easement or beside a watercourse, only a road may be graded.
    """
    from rasterio.features import geometry_mask

    def to_pixels(points: FloatArray) -> FloatArray:
        return np.column_stack(natural.cell(*points.T)) + 0.5

    only_for_roads = land.crossable.difference(roads.surface.buffer(roads.width_m))
    open_ground = land.site.parcel.difference(land.closed).difference(only_for_roads)
    in_pixels = shapely.transform(open_ground.buffer(-INSIDE_M), to_pixels)
    inside = geometry_mask([in_pixels], natural.z.shape, (1, 0, 0, 0, 1, 0), invert=True)
    return inside & np.isfinite(natural.z)


def _clearance_bounds(structure: Structure, tables: Tables, so_far: Earthworks) -> np.ndarray:
    """Find how much the ground may rise, at the points of the undersides that come close to it."""
    clearance_m = structure.table.clearance_m
    watched_m = clearance_m + NEAR_M
    undersides = structure.undersides(tables.flats.corners).reshape(-1, 4, 3)
    low_quads = undersides[least_gaps(so_far.finished, undersides) < watched_m]
    low_points = []
    for quads in np.array_split(low_quads, len(low_quads) // QUADS_AT_ONCE + 1):
        samples = _sampled(quads)
        x, y, z = samples.T
        low_points.append(samples[z - so_far.finished.height(x, y) < watched_m])
    points = np.concatenate(low_points)
    x, y, z = points.T
    natural = so_far.lattice.natural
    most_fill_m = z - clearance_m + TOLERANCE_M - natural.height(x, y)
    return _bounds(natural, points, np.full(len(points), -np.inf), most_fill_m)


def _sampled(quads: FloatArray) -> FloatArray:
    """Spread points, shape (n, 3), over quads and along their edges, at most a step apart in plan."""
    sides = quads[:, [1, 3]] - quads[:, :1]
    sides_in_plan_m = np.hypot(sides[..., 0], sides[..., 1])
    steps_along, steps_up = np.ceil(sides_in_plan_m / SAMPLE_STEPS_M).astype(int).T
    quad, number = numbered((steps_along + 1) * (steps_up + 1))
    step_up, step_along = np.divmod(number, steps_along[quad] + 1)
    share_along = step_along / steps_along[quad]
    share_up = step_up / steps_up[quad]
    along_front = quads[quad, 0] + share_along[:, None] * sides[quad, 0]
    return along_front + share_up[:, None] * sides[quad, 1]


def _bounds(natural: Ground, points: FloatArray, low_m: FloatArray, high_m: FloatArray) -> np.ndarray:
    """Make a `BOUND` at each point that is on the grid and has a height."""
    column, row = natural.cell(points[:, 0], points[:, 1])
    rows, columns = natural.z.shape
    in_columns = (column >= 0) & (column < columns - 1)
    in_rows = (row >= 0) & (row < rows - 1)
    bounds = np.column_stack([column, row, low_m, high_m])
    return bounds[in_columns & in_rows & ~np.isnan(high_m)].view(BOUND).ravel()
