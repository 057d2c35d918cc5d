"""How much of the ground that a table's rear sees is lit.

A low table looks mostly at its own shadow, and a high one at the whole pitch. The model is a section through even rows
over level ground, with a first-order term for their ends. Places on the ground are in pitches from under a row's
centre, toward where the row faces.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.shading.exposure import Exposure

STRIPS = 64  # of the ground, in one pitch
RAYS = 64  # from each strip, which stand for equal shares of its view
TILT_STEP_DEG = 3
TILTS = np.radians(np.arange(0, 91, TILT_STEP_DEG))
# Rows that differ by less than these shares have one view, which is worked out once.
COVER_STEP = 0.06
HEIGHT_STEP = 0.08
# The ranges that are told apart; heights are in table widths:
COVERS = (0.05, 1.0)
HEIGHTS = (0.02, 5.0)


class LitGround(NamedTuple):
    """How much of the ground that the rear sees is lit, by the sun and by the sky."""

    sunlit: FloatArray  # (nodes, tables): the share that is outside the rows' shadows
    skylit: FloatArray  # (nodes or 1, tables): its view of the sky


def ground_behind(seen: Exposure, suns: FloatArray, shadow: FloatArray) -> LitGround:
    """Find how well the ground behind is lit, given a row's `shadow` in pitches, of shape (nodes, tables)."""
    classes = np.column_stack([_class(seen.cover[0], COVER_STEP, COVERS), _class(seen.height[0], HEIGHT_STEP, HEIGHTS)])
    distinct, of_table = np.unique(classes, axis=0, return_inverse=True)
    views = [_views(*each) for each in distinct.tolist()]
    cumulative, skylit = map(np.array, zip(*views, strict=True))
    tilt_deg = np.degrees(np.arccos(seen.upward.clip(0, 1)))
    nearest_tilt = (tilt_deg / TILT_STEP_DEG + 0.5).astype(np.int32)
    view = of_table.astype(np.int32).reshape(1, -1) * len(TILTS) + nearest_tilt

    suns = suns.astype(np.float32)
    ahead = np.copysign(suns @ seen.across, seen.incidence - seen.upward * suns[:, 2:])  # toward where a table faces
    length = shadow.clip(max=1)
    start = -ahead / suns[:, 2:] * (seen.height * seen.cover) - length / 2
    start -= np.floor(start)
    first = view * cumulative.shape[2]
    before, through = (cumulative.take(first + (x * STRIPS + 0.5).astype(np.int32)) for x in (start, start + length))

    # Past the end of a row the ground is open. The rear looks, on average, one height along the row to either side.
    # So does the ground at the sky, and the sun moves the shadow along the row too.
    past_ends = seen.open_ends * seen.height / 2
    in_sun = past_ends * np.sqrt((1 - ahead**2).clip(min=0)) / suns[:, 2:]
    shaded = length + through - before
    screened = 1 - skylit.take(view)
    shaded_within_ends = shaded * (1 - in_sun).clip(min=0)
    screened_within_ends = screened * (1 - 2**0.5 * past_ends).clip(min=0)
    return LitGround(1 - shaded_within_ends, 1 - screened_within_ends)


def _class(values: FloatArray, step: float, limits: tuple[float, float]) -> IntArray:
    return np.rint(np.log(values.clip(*limits)) / step).astype(int)


@lru_cache(maxsize=1024)
def _views(cover_class: int, height_class: int) -> tuple[FloatArray, FloatArray]:
    """Tabulate, by tilt, how the rear's view of two pitches of ground departs from an even one, and `skylit`.

    By reciprocity, a strip's part in the rear's view is the share of its own rays that hit the rear of a row.
    """
    cover = np.exp(cover_class * COVER_STEP)
    height = np.exp(height_class * HEIGHT_STEP)
    sines = (np.arange(RAYS) + 0.5) * 2 / RAYS - 1
    lean = sines / np.sqrt(1 - sines**2)  # how far a ray goes ahead as it rises by one
    places = (np.arange(STRIPS) + 0.5) / STRIPS
    off_centre = np.abs((places[:, None] + lean * height * cover + 0.5) % 1 - 0.5).astype(np.float32)  # (strips, rays)
    # A row's width as a ray sees it, in pitches. Where this is positive, the ray comes from behind.
    breadth = (cover * (np.cos(TILTS)[:, None] + np.sin(TILTS)[:, None] * lean)).astype(np.float32)  # (tilts, rays)
    of_rear = (off_centre < breadth[:, None] / 2).mean(axis=2)
    of_sky = (off_centre > np.abs(breadth[:, None]) / 2).mean(axis=2)
    shares = of_rear / of_rear.sum(axis=1, keepdims=True)
    cumulative = np.pad(np.tile(shares - 1 / STRIPS, 2).cumsum(axis=1), ((0, 0), (1, 0)))
    return cumulative.astype(np.float32), (shares * of_sky).sum(axis=1).astype(np.float32)
