"""The cut and fill that bring a steep stretch of road within the slope limit."""

import numpy as np
from scipy import ndimage

from ladera.arrays import BoolArray, FloatArray
from ladera.civil.roads.grades import GRADE_LENGTH_M, SAMPLE_M, grades_at
from ladera.civil.roads.roads import Roads
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along

SLOPE_MARGIN = 0.97  # of the limit, since the grid of finished ground rounds the profile
MOVED_M = 1e-3
STEP_AT_END_M = 0.05  # a stretch must end this near to natural ground, to meet the next road


def road_profiles(roads: Roads, ground: Ground, max_slope: float, max_depth_m: float) -> list[FloatArray]:
    """Design a new profile for each steep stretch that can be graded.

    A stretch stays as it is if it needs more than the depth, or if its earthworks would run into a junction.

    Returns
    -------
    list of arrays of shape (n, 3)
        Points along each stretch's centre line: x, y, and the change of height in m, which is positive for fill.
    """
    profiles = []
    for line in roads.lines:
        along_m, points = points_along(line, SAMPLE_M)
        is_steep = grades_at(ground, along_m, points) > max_slope
        change_m, stretches = gradable_stretches(ground.height(*points.T), along_m, is_steep, max_slope, max_depth_m)
        profiles += [np.column_stack([points[own], change_m[own]]) for own in stretches]
    return profiles


def gradable_stretches(
    z: FloatArray, along_m: FloatArray, is_steep: BoolArray, max_slope: float, max_depth_m: float
) -> tuple[FloatArray, list[BoolArray]]:
    """Find the change of height along one road, and a mask over its points for each stretch that can be graded."""
    if not is_steep.any() or np.isnan(z).any():
        return np.zeros(len(z)), []
    change_m = _balanced_profile(z, along_m, max_slope) - z
    near_earthworks = ndimage.maximum_filter1d(np.abs(change_m) > MOVED_M, int(GRADE_LENGTH_M / SAMPLE_M))
    stretch, _ = ndimage.label(near_earthworks)
    stretches = []
    for number in np.unique(stretch[is_steep & near_earthworks]):
        own = stretch == number
        depth_m = np.abs(change_m[own])
        if depth_m.max() <= max_depth_m and depth_m[[0, -1]].max() < STEP_AT_END_M:
            stretches.append(own)
    return change_m, stretches


def _balanced_profile(z: FloatArray, along_m: FloatArray, max_slope: float) -> FloatArray:
    """Run midway between the least fill and the least cut that would each do alone, so that the two about balance."""
    most_rise_m = SLOPE_MARGIN * np.tan(np.radians(max_slope)) * along_m
    by_fill_alone = _filled(z, most_rise_m)
    by_cut_alone = -_filled(-z, most_rise_m)
    return (by_fill_alone + by_cut_alone) / 2


def _filled(z: FloatArray, most_rise_m: FloatArray) -> FloatArray:
    """Find the lowest profile over `z` that is never too steep. `most_rise_m` is summed from the start of the line."""
    falling_gently = np.maximum.accumulate(z + most_rise_m) - most_rise_m
    backward = (z - most_rise_m)[::-1]
    climbing_gently = np.maximum.accumulate(backward)[::-1] + most_rise_m
    return np.maximum(falling_gently, climbing_gently)
