"""How steep a road is."""

import numpy as np

from ladera.arrays import FloatArray
from ladera.terrain.ground import Ground

GRADE_LENGTH_M = 10.0  # a grade is measured over about a lorry's length
SAMPLE_M = 2.0  # between the points of a centre line at which it is measured


def grades_at(ground: Ground, along_m: FloatArray, points: FloatArray) -> FloatArray:
    """Measure the grade, in degrees, over a lorry's length around each point of a line. It is 0 over no data.

    Parameters
    ----------
    along_m : shape (n,)
        The distance of each point from the start of the line.
    points : shape (n, 2)
    """
    z = ground.height(*points.T)
    last_start_m = max(along_m[-1] - GRADE_LENGTH_M, 0)
    start_m = (along_m - GRADE_LENGTH_M / 2).clip(0, last_start_m)
    rise_m = np.interp(start_m + GRADE_LENGTH_M, along_m, z) - np.interp(start_m, along_m, z)
    grades = np.degrees(np.arctan(np.abs(rise_m) / GRADE_LENGTH_M))
    return np.nan_to_num(grades)
