"""Corners that a lorry can take."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ladera.arrays import FloatArray
from ladera.terrain.outlines import points_along

LEAST_RADIUS_M = 10.0  # of the centre line
CHORD_M = 4.0  # about a wheelbase: a slighter kink than it notices is no corner
STEP_M = 1.0
BLURS_M = (4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0)  # one on top of another, until the corners are round
PUSHES = 8
INSIDE_M = 0.05


def curvature(points: FloatArray, step_m: float) -> FloatArray:
    """One over the radius, at points that are evenly spaced along a line; 0 near its ends."""
    lag = max(round(CHORD_M / step_m), 1)
    chords = (points[lag:] - points[:-lag]) @ [1, 1j]
    turns = np.abs(np.angle(chords[lag:] * np.conj(chords[:-lag]))) / (lag * step_m)
    return np.pad(turns, lag) if len(turns) else np.zeros(len(points))


def drivable(line: shapely.Geometry, passable: shapely.Geometry) -> shapely.Geometry:
    """Round off the corners that are too tight, as far as `passable` leaves room. The ends stay where they are."""
    for blur_m in BLURS_M:
        along, points = points_along(line, STEP_M)
        corners = curvature(points, along[1]) > 1 / LEAST_RADIUS_M
        if not corners.any():
            break
        rounded = _pushed_inside(points, corners, blur_m / along[1], passable)
        if shapely.contains_xy(passable, *rounded[1:-1].T).all():
            line = shapely.LineString(rounded).simplify(INSIDE_M / 2)
    return line


def _pushed_inside(points: FloatArray, corners: np.ndarray, blur: float, passable: shapely.Geometry) -> FloatArray:
    """Blur the line near its corners. Where that cuts across closed ground, swing it wide and blur it again."""
    weight = gaussian_filter1d(maximum_filter1d(corners.astype(float), int(6 * blur) | 1), blur / 2)[:, None]
    aim = points.copy()
    for _ in range(PUSHES):
        rounded = points + weight * (_blurred(aim, blur) - points)
        outside = np.flatnonzero(~shapely.contains_xy(passable, *rounded.T))
        if not len(outside):
            break
        back = shapely.get_coordinates(shapely.shortest_line(shapely.points(rounded[outside]), passable))
        push = np.zeros_like(points)
        push[outside] = back[1::2] - back[::2]
        push[outside] *= 1 + 4 * INSIDE_M / np.maximum(np.hypot(*push[outside].T), 1e-9)[:, None]
        aim[1:-1] += (push * min(2.5 * blur / len(outside) + 1, 8))[1:-1]
    return rounded


def _blurred(points: FloatArray, blur: float) -> FloatArray:
    margin = int(4 * blur) + 1
    mirrored = np.pad(points, ((margin, margin), (0, 0)), mode="reflect", reflect_type="odd")
    blurred = gaussian_filter1d(mirrored, blur, axis=0)[margin:-margin]
    blurred[[0, -1]] = points[[0, -1]]
    return blurred
