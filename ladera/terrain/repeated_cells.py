"""A coarse DEM that was resampled to small cells by nearest neighbour: each height repeats, as a false terrace."""

import numpy as np

from ladera.arrays import FloatArray

LINES_SAMPLED = 150  # rows or columns; enough to measure the repeats, and quick on any grid
LEAST_REPEAT = 1.2  # real ground gives about 1.02
FEWEST_RUNS = 30
LEAST_RUN_SHARE = 0.2  # of the cells
CLEAR_STEP_QUANTA = 2.5  # a smaller step, in units of the heights' precision, may be rounding on a gentle slope
REGULAR_SHARE = 0.8


def repeat_lengths(z: FloatArray) -> tuple[float, float] | None:
    """Count the rows and columns over which each height repeats, in an upsampled DEM. Any other gives None."""
    sampled = [grid[:: max(1, len(grid) // LINES_SAMPLED)] for grid in (z.T, z)]
    for measure in (_repeat_of_whole_lines, _repeat_between_clear_steps):
        down, across = (measure(np.diff(lines, axis=1)) for lines in sampled)
        if min(down, across) >= LEAST_REPEAT:
            return down, across
    return None


def without_repeats(z: FloatArray, lengths: tuple[float, float]) -> FloatArray:
    """Interpolate between the centres of the coarse cells.

    Averaging over a moving window of one coarse cell does that: on repeated cells it equals bilinear interpolation.
    """
    from scipy import ndimage

    known = np.isfinite(z)
    total = np.where(known, z, 0.0)
    weight = known.astype(float)
    for axis, length in enumerate(lengths):
        reach = int(np.ceil(length / 2))
        from_middle = np.abs(np.arange(-reach, reach + 1))
        window = np.clip(length / 2 + 0.5 - from_middle, 0, 1) / length
        if abs(length - round(length)) > 0.05:
            # The coarse cells' edges were moved to the nearest fine edge, which leaves ripples one fine cell long.
            window = np.convolve(window, [0.25, 0.5, 0.25])
        total, weight = (ndimage.convolve1d(grid, window, axis, mode="nearest") for grid in (total, weight))
    return np.where(known, total / np.maximum(weight, 1e-9), np.nan)


def _repeat_of_whole_lines(steps: FloatArray) -> float:
    """Find the even spacing of the only columns at which heights change, given the `steps` along each row."""
    spacing = np.diff(np.flatnonzero((np.abs(steps) > 0).any(axis=0)))
    if len(spacing) < FEWEST_RUNS // 6:
        return 1.0
    usual = spacing[np.abs(spacing - np.median(spacing)) <= 1]
    is_regular = len(usual) >= REGULAR_SHARE * len(spacing)
    return float(usual.mean()) if is_regular else 1.0


def _repeat_between_clear_steps(steps: FloatArray) -> float:
    """Find the usual length of a run of equal heights between two clear steps. Reprojection does not hide it."""
    row, column = np.nonzero(steps != 0)
    size = np.abs(steps[row, column])
    if not np.isfinite(size).any():
        return 1.0
    is_clear = size > CLEAR_STEP_QUANTA * np.nanmin(size)
    is_clear_run = is_clear[:-1] & is_clear[1:] & (np.diff(row) == 0)
    lengths = np.diff(column)[is_clear_run]
    if len(lengths) < FEWEST_RUNS:
        return 1.0
    usual = lengths[lengths <= 1.5 * np.median(lengths) + 0.5]  # longer runs are lakes, or equal coarse cells
    is_widespread = usual.sum() >= LEAST_RUN_SHARE * np.isfinite(steps).sum()
    is_regular = len(usual) >= REGULAR_SHARE * len(lengths)
    return float(usual.mean()) if is_widespread and is_regular else 1.0
