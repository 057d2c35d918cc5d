"""Heights that were rounded to whole metres or feet, which turns even slopes into false terraces."""

import numpy as np

from ladera.arrays import FloatArray

FOOT_M = 0.3048
SAME_STEP_M = 0.011  # a DEM that was converted, or had a geoid added, may have been rounded again to centimetres
FEWEST_SINGLE_STEPS = 0.02  # of all changes in height; with fewer, these are walls on level ground
ROWS_SAMPLED = 20
WIDEST_BLUR_CELLS = 32.0
PASSES = 4


def rounding_step(z: FloatArray, unit_m: float) -> float:
    """Find the step in metres to which a grid's heights were rounded: a metre, a foot, or 0 for none.

    It compares each cell with the next, so it still finds a step after a change of unit or of vertical datum.
    `z` is in metres, and the file's own values are in `unit_m`.
    """
    sample = z[:: max(1, len(z) // ROWS_SAMPLED)]
    for step_m, tolerance_m in _possible_steps(sample, unit_m):
        # A few rows are tried first, since most DEMs fail at once.
        if not _are_multiples(np.diff(sample), step_m, tolerance_m):
            continue
        changes_m = np.concatenate([np.diff(z, axis=axis).ravel() for axis in (0, 1)])
        steps = np.round(np.abs(changes_m) / step_m)
        has_single_steps = (steps == 1).sum() > FEWEST_SINGLE_STEPS * (steps > 0).sum()
        if has_single_steps and _are_multiples(changes_m, step_m, tolerance_m):
            return step_m
    return 0.0


def without_steps(z: FloatArray, step_m: float) -> FloatArray:
    """Find smooth ground that rounds to the same heights.

    The grid is blurred over about the width of a terrace. Wherever that moved a height by over half a step, the excess
    is blurred and taken back, at ever finer scales.
    """
    from scipy import ndimage

    void = np.isnan(z)
    if void.any():
        nearest_known = ndimage.distance_transform_edt(void, return_distances=False, return_indices=True)
        z = z[tuple(nearest_known)]
    is_step = [np.abs(np.diff(z, axis=axis)) > step_m / 2 for axis in (0, 1)]
    steps_per_cell = max(is_step[0].mean(), is_step[1].mean(), 1e-9)
    blur = float(np.clip(0.5 / steps_per_cell, 1, WIDEST_BLUR_CELLS))
    margin = int(4 * blur) + 1
    z = np.pad(z, margin, mode="reflect", reflect_type="odd")  # so that a slope stays a slope at the edge
    lowest = z - step_m / 2
    highest = z + step_m / 2
    smooth = ndimage.gaussian_filter(z, blur)
    smooth += ndimage.gaussian_filter(z - smooth, blur)  # gives hilltops and valleys back what the blur took
    while blur > 0.5:
        for _ in range(PASSES):
            smooth += ndimage.gaussian_filter(np.clip(smooth, lowest, highest) - smooth, blur)
        blur /= 2
    smooth = np.clip(smooth, lowest, highest)[margin:-margin, margin:-margin]
    return np.where(void, np.nan, smooth)


def _possible_steps(z: FloatArray, unit_m: float) -> list[tuple[float, float]]:
    """List the steps to try, each with how far a change of height may be from a multiple of it. Both are in metres."""
    steps = [(1.0, SAME_STEP_M), (FOOT_M, SAME_STEP_M)]
    is_in_whole_feet = abs(unit_m - FOOT_M) < 1e-3 and _are_multiples(z, unit_m, SAME_STEP_M)
    if is_in_whole_feet:  # whole metres that were converted to whole feet rise by 3 or 4 ft
        steps.append((1.0, 0.95 * FOOT_M))
    return steps


def _are_multiples(values_m: FloatArray, step_m: float, tolerance_m: float) -> bool:
    """Tell whether every value that is not NaN is near a multiple of the step."""
    nearest_m = step_m * np.round(values_m / step_m)
    return not (np.abs(values_m - nearest_m) > tolerance_m).any()
