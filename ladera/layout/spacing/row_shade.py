"""How high a table must stand to be shade-free behind the tables already placed.

This is the pitch equation between real tables, not on a plane. Think of an upright screen through the table's front
edge. The back edge of each table in front casts a shadow on that screen, with a straight top. The table must rise
until the shadow above its front edge is no more than its allowance.
"""

from typing import NamedTuple

import numpy as np

from ladera.layout.spacing.strip import SEARCH_SHADE, RowModel, Strip
from ladera.runtime.kernel import inner_kernel

HEIGHT_MARGIN_M = 0.001  # for heights interpolated between steps
NEWTON_STEPS = 3


class Target(NamedTuple):
    """The table that is being fitted."""

    column: int
    v: float
    shift_m: float
    slope: float
    cosine: float


class Ray(NamedTuple):
    """How far a ray toward the sun drifts and climbs, for each metre that it travels toward the front."""

    drift: float  # along u
    climb: float


class Shadow(NamedTuple):
    """One table's shadow on the screen. A height is that at which the target's centre would just escape it."""

    length: float
    low: float  # its top, at the lower end
    high: float
    tip: float  # its top at the end toward the sun, if that end is on the screen; else -inf


@inner_kernel
def needed_height(
    strip: Strip, front: np.ndarray, column: int, v: float, shift_m: float, slope: float
) -> tuple[float, float]:
    """Find the least shade-free height of a table's centre.

    Parameters
    ----------
    front : shape (columns,) of PLACED
        The last table so far in each column.

    Returns
    -------
    The height in m, which is -inf if nothing shades the table; and how much it falls for each metre moved back.
    """
    target = Target(column, v, shift_m, slope, 1 / np.sqrt(1 + slope * slope))
    needed = -np.inf
    rate = 1.0
    for k in range(len(strip.suns)):
        toward_front = -strip.suns[k, 1]
        ray = Ray(strip.suns[k, 0] / toward_front, strip.suns[k, 2] / toward_front)
        height = _height_under_one_sun(strip.model, front, target, ray, needed)
        if height > needed:
            needed = height
            rate = ray.climb - slope * ray.drift
    return needed + HEIGHT_MARGIN_M, rate


@inner_kernel
def _height_under_one_sun(model: RowModel, front: np.ndarray, target: Target, ray: Ray, at_least: float) -> float:
    """Find the least shade-free height under one sun. Shadows that stay below `at_least` are passed over.

    Only the two shadows that matter most share the table's allowance of shade.
    """
    # The table itself, as the sun projects it onto the screen.
    half_height = model.half_rise / target.cosine + model.half_depth * (ray.climb - target.slope * ray.drift)
    if half_height <= 0:
        return -np.inf
    whole_allowance = SEARCH_SHADE * 4 * model.half_length * target.cosine * half_height
    allowance = whole_allowance
    height = -np.inf
    worst = second = Shadow(0.0, 0.0, -np.inf, -np.inf)
    for column in range(max(0, target.column - model.spread), min(len(front), target.column + model.spread + 1)):
        shadow = _shadow_from(model, front, column, target, ray)
        if shadow.high <= at_least:
            continue
        alone = _level_for(whole_allowance, shadow)
        if shadow.tip > -np.inf:
            # A shadow that comes in from the sun's side reaches farther along the table the higher it climbs.
            over = max(shadow.tip - alone, 0.0)
            wedge = over * over * abs(ray.drift) * model.half_depth / half_height
            allowance = max(allowance - wedge, whole_allowance / 4)
            alone = _level_for(allowance, shadow)
        if alone > height:
            second = worst if worst.high > second.high else second
            height = alone
            worst = shadow
        elif shadow.high > second.high:
            second = shadow
    return _level_for_both(allowance, worst, second, height) if second.high > height else height


@inner_kernel
def _shadow_from(model: RowModel, front: np.ndarray, column: int, target: Target, ray: Ray) -> Shadow:
    """Cast the shadow of one column's last table onto the screen. Its heights are -inf if it misses."""
    caster = front[column]
    aisle = target.v - caster.v - 2 * model.half_depth
    if aisle == np.inf:
        return Shadow(0.0, -np.inf, -np.inf, -np.inf)
    # Along u, from the target's centre: the middle of its front edge, and the middle of the shadow.
    foot_u = target.slope * model.half_rise * target.cosine
    half = model.half_length * target.cosine
    middle = (column - target.column) * model.stride + caster.shift - target.shift_m
    middle -= caster.slope * model.half_rise * caster.cosine + aisle * ray.drift
    start = max(foot_u - half, middle - model.half_length * caster.cosine)
    stop = min(foot_u + half, middle + model.half_length * caster.cosine)
    if stop <= start:
        return Shadow(0.0, -np.inf, -np.inf, -np.inf)
    level = caster.z + model.half_rise * (caster.cosine + target.cosine) - aisle * ray.climb
    level += target.slope * foot_u - caster.slope * middle
    relative_slope = caster.slope - target.slope
    at_start = level + relative_slope * start
    at_stop = level + relative_slope * stop
    if ray.drift > 0:
        tip = at_start if start > foot_u - half else -np.inf
    else:
        tip = at_stop if stop < foot_u + half else -np.inf
    return Shadow(stop - start, min(at_start, at_stop), max(at_start, at_stop), tip)


@inner_kernel
def _level_for(area: float, shadow: Shadow) -> float:
    """Find the level above which a shadow has the given area. That part of it is a trapezium or a triangle."""
    level = (shadow.low + shadow.high) / 2 - area / shadow.length
    if level <= shadow.low:
        return level
    return shadow.high - np.sqrt(2 * area * (shadow.high - shadow.low) / shadow.length)


@inner_kernel
def _level_for_both(area: float, first: Shadow, second: Shadow, level: float) -> float:
    """Find the level above which two shadows together have the given area, by Newton's method from below."""
    for _ in range(NEWTON_STEPS):
        first_area, first_width = _above(level, first)
        second_area, second_width = _above(level, second)
        level += (first_area + second_area - area) / (first_width + second_width)
    return level


@inner_kernel
def _above(level: float, shadow: Shadow) -> tuple[float, float]:
    """Measure the area of a shadow that lies above a level, and its width there."""
    if level <= shadow.low:
        return shadow.length * ((shadow.low + shadow.high) / 2 - level), shadow.length
    if level >= shadow.high:
        return 0.0, 1e-9
    width = shadow.length * (shadow.high - level) / (shadow.high - shadow.low)
    return width * (shadow.high - level) / 2, width
