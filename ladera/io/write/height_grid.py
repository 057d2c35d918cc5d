"""The ground around a parcel on a square grid of the local frame, for pictures, contours and meshes."""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from ladera.arrays import Bounds, FloatArray
from ladera.terrain.ground import Ground
from ladera.terrain.site import Site

CONTOUR_STEPS = np.array([0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500])
MOST_CONTOURS = 30
MARGIN_SHARE = 0.06  # the ground shown around the parcel, as a share of its longer side
MOST_MARGIN_M = 80.0
LEVEL_NOISE = 1e-6  # a level that the ground only touches, such as that of a flat roof, would trace rounding noise


@dataclass(frozen=True)
class HeightGrid:
    x: FloatArray
    y: FloatArray
    z: FloatArray  # (y, x), from the south; NaN where there is no data

    @classmethod
    def around(cls, site: Site, most_cells: int, finest_m: float = 0.0, finished: Ground | None = None) -> "HeightGrid":
        """Sample the ground around a site, with at most `most_cells` cells along the longer side."""
        low, high = np.reshape(site.parcel.bounds, (2, 2))
        margin = min(MARGIN_SHARE * (high - low).max(), MOST_MARGIN_M)
        low = low - margin
        high = high + margin
        sides_m = high - low
        cell_m = max(sides_m.max() / most_cells, finest_m)
        cells = np.maximum(np.ceil(sides_m / cell_m).astype(int), 1)
        x = np.linspace(low[0], high[0], cells[0] + 1)
        y = np.linspace(low[1], high[1], cells[1] + 1)
        ground = finished or site.ground
        return cls(x, y, ground.height(x, y[:, None]))

    @property
    def bounds(self) -> Bounds:
        west, east = self.x[[0, -1]].tolist()
        south, north = self.y[[0, -1]].tolist()
        return west, south, east, north

    def contours(self, unit_m: float = 1.0) -> tuple[float, list[FloatArray]]:
        """Return a round contour interval in the given unit, and the contours as points (n, 3) in metres."""
        if not np.isfinite(self.z).any():
            return 1.0, []
        low = np.nanmin(self.z) / unit_m
        high = np.nanmax(self.z) / unit_m
        least_step = (high - low) / MOST_CONTOURS
        step = float(CONTOUR_STEPS[CONTOUR_STEPS[:-1].searchsorted(least_step)])
        first = np.ceil((low + LEVEL_NOISE) / step)
        beyond_last = np.ceil((high - LEVEL_NOISE) / step)
        levels_m = np.arange(first, beyond_last) * step * unit_m
        lines = traced_contours(self.x, self.y, np.ma.masked_invalid(self.z), levels_m)
        return step, [np.insert(line, 2, level_m, axis=1) for level_m, line in lines]


def traced_contours(
    x: FloatArray, y: FloatArray, z: np.ma.MaskedArray, levels: FloatArray
) -> list[tuple[float, FloatArray]]:
    """Trace heights of shape (y, x) at the given levels. Return each contour's level and its points (n, 2)."""
    tracer = contour_generator(x, y, z, line_type="Separate")
    contours = []
    for level in levels.tolist():
        for line in tracer.lines(level):
            if len(line) > 1:
                contours.append((level, np.asarray(line)))
    return contours
