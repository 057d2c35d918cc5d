"""Corners that a lorry can take."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ladera.arrays import BoolArray, FloatArray
from ladera.terrain.outlines import nearest_points, points_along

LEAST_RADIUS_M = 10.0  # of the centre line
CHORD_M = 4.0  # about a wheelbase. A lorry does not notice a shorter kink
STEP_M = 1.0
SAMPLED_SHARE = 0.92  # of its true curvature, that a sharp corner shows if it falls between two points
BLURS_M = (4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0)  # applied one after another, until the corners are round
PUSHES = 8
MOST_PUSH_GAIN = 8
INSIDE_M = 0.05


def curvature(points: FloatArray, step_m: float) -> FloatArray:
    """Find one over the radius, in 1/m, at evenly spaced points of a line. It is 0 near the ends."""
    lag = max(round(CHORD_M / step_m), 1)
    chords = (points[lag:] - points[:-lag]) @ [1, 1j]  # as complex numbers, so that a product gives the turn
    turns = np.abs(np.angle(chords[lag:] * np.conj(chords[:-lag])))
    if not len(turns):
        return np.zeros(len(points))
    return np.pad(turns / (lag * step_m), lag)


def drivable(line: shapely.Geometry, passable: shapely.Geometry) -> shapely.Geometry:
    """Round off the corners that are too tight, as far as `passable` leaves room. The ends stay where they are."""
    for blur_m in BLURS_M:
        along_m, points = points_along(line, STEP_M)
        step_m = along_m[1]
        shown_share = SAMPLED_SHARE if blur_m == BLURS_M[0] else 1.0  # the first blur leaves no sharp corner
        too_tight = curvature(points, step_m) > shown_share / LEAST_RADIUS_M
        if not too_tight.any():
            break
        rounded = _rounded_inside(points, too_tight, blur_m / step_m, passable)
        if shapely.contains_xy(passable, *rounded[1:-1].T).all():
            line = shapely.LineString(rounded).simplify(INSIDE_M / 2)
    return line


def _rounded_inside(points: FloatArray, too_tight: BoolArray, blur: float, passable: shapely.Geometry) -> FloatArray:
    """Blur the line near its tight corners, over `blur` points. Where that cuts closed ground, swing it wide first."""
    odd_window = int(6 * blur) | 1
    near_corner = maximum_filter1d(too_tight.astype(float), odd_window)
    weight = gaussian_filter1d(near_corner, blur / 2)[:, None]
    swung = points.copy()
    for _ in range(PUSHES):
        rounded = points + weight * (_blurred(swung, blur) - points)
        outside = ~shapely.contains_xy(passable, *rounded.T)
        if not outside.any():
            break
        # The blur spreads a push over its neighbours, so a push at few points must be stronger.
        gain = min(2.5 * blur / outside.sum() + 1, MOST_PUSH_GAIN)
        push = np.zeros_like(points)
        push[outside] = _steps_inside(rounded[outside], passable) * gain
        swung[1:-1] += push[1:-1]
    return rounded


def _steps_inside(points: FloatArray, passable: shapely.Geometry) -> FloatArray:
    """Find the step that takes each point a little way into passable ground."""
    to_edge = nearest_points(passable, points) - points
    to_edge_m = np.maximum(np.hypot(*to_edge.T), 1e-9)
    return to_edge * (1 + 4 * INSIDE_M / to_edge_m[:, None])


def _blurred(points: FloatArray, blur: float) -> FloatArray:
    margin = int(4 * blur) + 1
    mirrored = np.pad(points, ((margin, margin), (0, 0)), mode="reflect", reflect_type="odd")
    blurred = gaussian_filter1d(mirrored, blur, axis=0)[margin:-margin]
    blurred[[0, -1]] = points[[0, -1]]
    return blurred
