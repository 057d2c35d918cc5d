"""The cut and fill that bring a steep stretch of road within the slope limit."""

import numpy as np
from scipy import ndimage

from ladera.arrays import FloatArray
from ladera.civil.roads.roads import Roads
from ladera.layout.road_cost import GRADE_LENGTH_M, SAMPLE_M, grades_at
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along

SLOPE_MARGIN = 0.97


def road_profiles(roads: Roads, ground: Ground, max_slope: float, max_depth_m: float) -> list[FloatArray]:
    """For each stretch that can be graded, points along its centre line as x, y and the change of height, in m.

    The profile runs midway between the least fill and the least cut that would each do alone, so the two about balance.
    A stretch that needs more than the depth, or that runs into a junction, stays as it is.
    """
    rise, stretches = SLOPE_MARGIN * np.tan(np.radians(max_slope)), []
    for line in roads.lines:
        along, points = points_along(line, SAMPLE_M)
        z, steep = ground.height(*points.T), grades_at(ground, along, points) > max_slope
        if not steep.any() or np.isnan(z).any():
            continue
        change = (_filled(z, rise * along) - _filled(-z, rise * along)) / 2 - z
        labels = ndimage.label(ndimage.maximum_filter1d(np.abs(change) > 1e-3, int(GRADE_LENGTH_M / SAMPLE_M)))[0]
        for label in np.unique(labels[steep & (labels > 0)]):
            own = labels == label
            if np.abs(change[own]).max() <= max_depth_m and np.abs(change[own][[0, -1]]).max() < 0.05:
                stretches.append(np.column_stack([points[own], change[own]]))
    return stretches


def _filled(z: FloatArray, most_rise: FloatArray) -> FloatArray:
    """The lowest profile over `z` that never climbs or falls faster than `most_rise`, which is summed along it."""
    ahead = np.maximum.accumulate(z + most_rise) - most_rise
    return np.maximum(ahead, np.maximum.accumulate((z - most_rise)[::-1])[::-1] + most_rise)
