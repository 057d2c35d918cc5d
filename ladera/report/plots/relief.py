"""Shaded relief, as the backdrop of a map."""

import numpy as np
from scipy.ndimage import gaussian_filter

from ladera.io.write.height_grid import HeightGrid

RELIEF_CELLS = 700
LIGHT = np.array([-0.5, 0.5, np.sqrt(0.5)])  # from the north-west, as map readers expect
LIT = np.array([252, 251, 246])
DARK = np.array([176, 176, 166])
GENTLEST_CONTRAST = 0.12  # so that noise on level ground is not amplified


def relief_of(heights: HeightGrid, cell_m: float) -> np.ndarray:
    """Shade the relief as an RGB image, north up. `cell_m` is the DEM's cell, whose facets are smoothed away."""
    north, east = np.gradient(heights.z, heights.y, heights.x)
    light_east, light_north, light_up = LIGHT
    normal_length = np.sqrt(1 + east**2 + north**2)
    on_slope = (light_up - east * light_east - north * light_north) / normal_length
    light = on_slope - light_up  # more or less than level ground gets
    known = np.isfinite(light)
    light = gaussian_filter(np.nan_to_num(light), min(cell_m / 2 / (heights.x[1] - heights.x[0]), 10), mode="nearest")
    share = np.clip(0.62 + 0.45 * light / max(np.percentile(np.abs(light), 98), GENTLEST_CONTRAST), 0, 1)
    return np.where(known[..., None], DARK + share[..., None] * (LIT - DARK), 255).astype(np.uint8)[::-1]
