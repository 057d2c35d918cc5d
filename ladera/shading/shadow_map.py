"""How high above the ground the shadows of ground and obstacles reach, under any sun of the shade rule."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt, maximum_filter

from ladera.arrays import BoolArray, Bounds, FloatArray
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.runtime.threads import side_by_side
from ladera.shading.rule import spread_over
from ladera.terrain.ground import Ground, Heights, cell_at, height_at, height_in_cell

MAX_CELLS = 400_000
FINEST_M = 0.1
COARSEST_M = 4.0
MARGIN_M = 0.03  # for what falls between the cells
GROUND_SUNS = 7  # ground shadows change slowly; those of obstacles sweep, and take every sun
LONGEST_SHADOW_M = 1000.0
STRIDE_GROWTH = 0.04  # a ray's stride, as a share of the distance that it has come
SAMPLE_STEP_M = (0.3, 2.0)  # on a table: two cells of the map, kept within these


class ShadowMap(NamedTuple):
    depth_m: FloatArray  # (rows, columns); 0 where the ground is in the sun
    sunlit_m: FloatArray  # (rows, columns): the distance to the nearest cell in shadow
    west: float  # of the first cell's centre
    south: float
    step_m: float


def map_shadows(ground: Ground, walls: FloatArray, suns: FloatArray, reach_m: float, bounds: Bounds) -> ShadowMap:
    """Map the deepest shadow over each cell within `bounds`, from ground within `reach_m` and from walls (n, 4, 3)."""
    west, south, east, north = map(float, bounds)
    if not reach_m and not len(walls):
        return ShadowMap(np.zeros((2, 2)), np.full((2, 2), np.inf), west, south, COARSEST_M)
    wanted = FINEST_M if len(walls) else np.clip(ground.resolution_m / 2, FINEST_M, COARSEST_M)
    step = float(max(wanted, np.sqrt((east - west) * (north - south) / MAX_CELLS)))
    x, y = np.meshgrid(np.arange(west, east + 2 * step, step), np.arange(south, north + 2 * step, step))
    z = ground.height(x, y)
    depth = _ground_shadows(ground, np.dstack([x, y, z]), suns, reach_m) if reach_m else np.zeros_like(z)
    if len(walls):
        cast = np.zeros_like(z)
        _cast_walls(np.ascontiguousarray(walls[:, 2:] - [west, south, 0]), np.ascontiguousarray(suns), z, step, cast)
        depth = np.maximum(depth, maximum_filter(cast, 3))
    return ShadowMap(np.where(depth > 0, depth + MARGIN_M, 0.0), _cells_to_nearest(depth > 0) * step, west, south, step)


def depths_in_shadow(ground: Ground, shadows: ShadowMap, quads: FloatArray) -> FloatArray:
    """Find how far each quad (..., 4, 3) must rise to leave the shadows, in m. It is -inf where there are none."""
    depths = np.full(quads.shape[:-2], -np.inf)
    step_m = float(np.clip(2 * shadows.step_m, *SAMPLE_STEP_M))
    _depths_in_shadow(ground.heights, shadows, quads.reshape(-1, 4, 3), step_m, depths.reshape(-1))
    return depths


@kernel
def _depths_in_shadow(heights: Heights, shadows: ShadowMap, quads: FloatArray, step_m: float, out: FloatArray) -> None:
    for k in range(len(quads)):
        quad = quads[k]
        if _is_far_from_shadows(shadows, quad):
            continue
        steps_along = _steps(quad, 1, step_m)
        steps_up = _steps(quad, 3, step_m)
        for j in range(steps_up + 1):
            for i in range(steps_along + 1):
                along = i / steps_along
                up = j / steps_up
                x = _on_quad(quad, 0, along, up)
                y = _on_quad(quad, 1, along, up)
                depth = _shadow_depth(shadows, x, y)
                if depth > 0:
                    needed = height_at(heights, x, y) + depth - _on_quad(quad, 2, along, up)
                    out[k] = needed if needed > out[k] else out[k]


@inner_kernel
def _is_far_from_shadows(shadows: ShadowMap, quad: FloatArray) -> bool:
    column = (_on_quad(quad, 0, 0.5, 0.5) - shadows.west) / shadows.step_m
    row = (_on_quad(quad, 1, 0.5, 0.5) - shadows.south) / shadows.step_m
    rows, columns = shadows.sunlit_m.shape
    if not (0 <= column <= columns - 1 and 0 <= row <= rows - 1):
        return False
    radius_m = (_steps(quad, 1, 1.0) + _steps(quad, 3, 1.0)) / 2 + 2 * shadows.step_m
    return shadows.sunlit_m[int(row), int(column)] > radius_m


@inner_kernel
def _steps(quad: FloatArray, corner: int, step_m: float) -> int:
    """Count the sampling steps from a quad's first corner to another. A quad over no data takes one."""
    dx = quad[corner, 0] - quad[0, 0]
    dy = quad[corner, 1] - quad[0, 1]
    steps = np.sqrt(dx * dx + dy * dy) / step_m
    return int(steps + 0.9) if steps > 1 else 1


@inner_kernel
def _on_quad(quad: FloatArray, axis: int, along: float, up: float) -> float:
    first = quad[0, axis]
    return first + along * (quad[1, axis] - first) + up * (quad[3, axis] - first)


@inner_kernel
def _shadow_depth(shadows: ShadowMap, x: float, y: float) -> float:
    """Look up the depth of shadow at a point. It is 0 where the nearest cell is in the sun, or off the map."""
    column = (x - shadows.west) / shadows.step_m
    row = (y - shadows.south) / shadows.step_m
    rows, columns = shadows.depth_m.shape
    if not (0 <= column <= columns - 1 and 0 <= row <= rows - 1):
        return 0.0
    if shadows.depth_m[int(row + 0.5), int(column + 0.5)] == 0:
        return 0.0
    return height_in_cell(shadows.depth_m, column, row)


def _ground_shadows(ground: Ground, points: FloatArray, suns: FloatArray, reach_m: float) -> FloatArray:
    """Find the depth of the ground's own shadow over points on it, of shape (..., 3)."""
    peaks = maximum_filter(np.nan_to_num(ground.z, nan=-np.inf), 2 * int(reach_m / ground.resolution_m) + 5)
    stride_m = min(ground.resolution_m / 2, COARSEST_M)

    def under(sun: FloatArray) -> FloatArray:
        depth = np.zeros(points.shape[:-1])
        if (dark := ground.cells_facing_away(sun)).any():  # a shadow can start nowhere else
            strides_m = np.maximum((_cells_to_nearest(dark) - 2) * ground.resolution_m, stride_m)
            ray = sun / np.hypot(sun[0], sun[1])
            _march(ground.heights, peaks, points.reshape(-1, 3), ray, float(reach_m), strides_m, depth.reshape(-1))
        return depth

    return np.max(side_by_side(under, suns[spread_over(suns, GROUND_SUNS)]), 0)


@kernel
def _march(
    heights: Heights,
    peaks: FloatArray,
    points: FloatArray,
    ray: FloatArray,
    reach_m: float,
    strides_m: FloatArray,
    depth: FloatArray,
) -> None:
    """Walk from each point toward the sun, until the ray is above all the ground nearby.

    `ray` is the step toward the sun for one metre in plan. `peaks` is the highest ground within reach of each cell.
    `strides_m` is how far a ray may go from each cell before it can meet ground that faces away from the sun.
    """
    for k in range(len(points)):
        x = points[k, 0]
        y = points[k, 1]
        z = points[k, 2]
        if np.isnan(z):
            continue
        column, row = cell_at(heights.to_cell, x, y)
        far_column, far_row = cell_at(heights.to_cell, x + ray[0] * reach_m, y + ray[1] * reach_m)
        peak = _nearest(peaks, column, row)
        distance = 0.0
        ray_column = column
        ray_row = row
        while distance < reach_m:
            stride_m = _nearest(strides_m, ray_column, ray_row)
            distance = min(distance + max(stride_m, STRIDE_GROWTH * distance), reach_m)
            ray_z = z + distance * ray[2]
            share = distance / reach_m
            if ray_z + depth[k] > peak:
                break
            ray_column = column + share * (far_column - column)
            ray_row = row + share * (far_row - row)
            above_ray = height_in_cell(heights.z, ray_column, ray_row) - ray_z
            if above_ray > depth[k]:
                depth[k] = above_ray


@inner_kernel
def _nearest(grid: FloatArray, column: float, row: float) -> float:
    rows, columns = grid.shape
    i = min(max(int(row), 0), rows - 1)
    j = min(max(int(column), 0), columns - 1)
    return grid[i, j]


def _cells_to_nearest(marked: BoolArray) -> FloatArray:
    return distance_transform_edt(~marked) if marked.any() else np.full(marked.shape, np.inf)


@kernel
def _cast_walls(tops: FloatArray, suns: FloatArray, z: FloatArray, step_m: float, depth: FloatArray) -> None:
    """Cast the shadows of points along each wall's top edge. `tops` (n, 2, 3) is measured from the map's first cell."""
    for wall in range(len(tops)):
        start = tops[wall, 0]
        end = tops[wall, 1]
        east_m = end[0] - start[0]
        north_m = end[1] - start[1]
        pieces = int(np.hypot(east_m, north_m) / step_m) + 1
        for piece in range(pieces + 1):
            share = piece / pieces
            x = start[0] + share * east_m
            y = start[1] + share * north_m
            for sun in range(len(suns)):
                _cast_point(x, y, start[2] + share * (end[2] - start[2]), suns[sun], z, step_m, depth)


@inner_kernel
def _cast_point(
    x: float, y: float, height: float, sun: FloatArray, z: FloatArray, step_m: float, depth: FloatArray
) -> None:
    """Follow one point's shadow away from the sun, cell by cell, until it meets the ground."""
    stride = step_m / np.hypot(sun[0], sun[1])
    for k in range(int(LONGEST_SHADOW_M / step_m)):
        row = round((y - k * stride * sun[1]) / step_m)
        column = round((x - k * stride * sun[0]) / step_m)
        if 0 <= row < z.shape[0] and 0 <= column < z.shape[1]:
            above_ground = height - k * stride * sun[2] - z[row, column]
            if above_ground < 0:
                break
            if above_ground > depth[row, column]:
                depth[row, column] = above_ground
