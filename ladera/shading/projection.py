"""Shade on every table from one azimuth, by projecting its neighbours onto it.

A table is divided into a few columns that run up it, each held as the bits of one integer. A shadow sets the bits that
it covers, so overlapping shadows count once.
"""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.shading.lanes import Lanes, first_sunward, index_lanes, level_of

COLUMNS = 8  # shade varies slowly along a row, and what a column misses evens out over the year
BITS = 60  # fits one integer, and divides evenly among 1 to 6, 10 or 12 bands
COLUMN_GROUPS = 2  # groups of columns that each have their own skyline of near ground
ABOVE_M = 0.005  # a neighbour must stand this far over a table's plane to shade it
RANGE_M = 250.0  # a table farther off hides half a degree of sky
RANGE_PER_HEIGHT = 30.0  # a tall obstacle is followed until it is 2° high
ALONG, UP, ABOVE = range(3)  # a table's own axes, in columns, in bits, and in metres over its plane
# How far a shadow falls from its caster for each metre above the table, and how squarely the sun faces the table.
SLIDE = np.dtype([("along", "f8"), ("up", "f8"), ("facing", "f8")])


class View(NamedTuple):
    """The scene, turned so that the sun lies along y. `project` describes the last three fields."""

    quads: FloatArray
    tangents: FloatArray  # of the suns' elevations
    range_m: float
    crest: FloatArray
    bands: IntArray
    cell: FloatArray


class Canvas(NamedTuple):
    """The table that is being shaded, and working space for its shadows."""

    axes: FloatArray  # (3, 3): rows that measure an offset from its first corner along ALONG, UP and ABOVE
    slides: np.ndarray  # (suns,) of SLIDE
    masks: IntArray  # (suns, COLUMNS): the shaded bits
    caster: FloatArray  # (4, 3): a neighbour, in the table's axes
    outline: FloatArray  # (8, 3): the part of that neighbour which stands above the table
    spans: FloatArray  # (COLUMNS, 2): the foot and the head of its shadow in each column


def project(
    quads: FloatArray, azimuth: float, elevations: FloatArray, crest: FloatArray, bands: IntArray, cell: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Find the shade on every table, for several suns at one azimuth.

    Parameters
    ----------
    quads : shape (n + walls, 4, 3)
        The tables and then any walls, in the local frame, in m.
    azimuth, elevations
        Degrees. The elevations rise, and are under 90.
    crest : shape (n, COLUMN_GROUPS, 2)
        The skyline of the near ground: its distance along the azimuth from the frame's origin, and its height, in m.
    bands, cell : shape (n,)
        A table is `bands` strips, one above another, that work independently. A strip loses all its beam once shade
        covers `cell` of the table's width in it.

    Returns
    -------
    shaded, lost : shape (elevations, n)
        The shaded share of each table, and the share of its beam power that this costs. Both are 0 where the sun is
        behind the table.
    """
    count = len(bands)
    suns = len(elevations)
    east = np.sin(np.radians(azimuth))
    north = np.cos(np.radians(azimuth))
    turned = (quads.reshape(-1, 3) @ np.array([[north, east, 0], [-east, north, 0], [0, 0, 1]])).reshape(-1, 4, 3)
    tallest_m = float(np.ptp(quads[count:, :, 2], axis=1).max(initial=0))
    view = View(
        turned,
        np.tan(np.radians(elevations)),
        max(RANGE_M, RANGE_PER_HEIGHT * tallest_m),
        np.ascontiguousarray(crest, np.float32),
        np.array(bands, np.int64),
        np.array(cell, float),
    )
    canvas = Canvas(
        np.empty((3, 3)),
        np.empty(suns, SLIDE),
        np.empty((suns, COLUMNS), np.int64),
        np.empty((4, 3)),
        np.empty((8, 3)),
        np.empty((COLUMNS, 2)),
    )
    shaded, lost = np.empty((2, suns, count))
    _shade(view, index_lanes(turned, count, view.tangents), canvas, shaded, lost)
    return shaded, lost


@kernel
def _shade(view: View, lanes: Lanes, canvas: Canvas, shaded: FloatArray, lost: FloatArray) -> None:
    for table in range(len(view.bands)):
        _set_axes(view.quads[table], canvas.axes)
        for sun in range(len(view.tangents)):
            _set_slide(canvas, sun, view.tangents[sun])
            _draw_ground_shadow(view, table, sun, canvas)
        for lane in range(int(lanes.extents[table].left), int(lanes.extents[table].right) + 1):
            _draw_lane(view, lanes, table, lane, canvas)
        for sun in range(len(view.tangents)):
            shaded[sun, table], lost[sun, table] = _tally(canvas.masks[sun], view.bands[table], view.cell[table])


@inner_kernel
def _set_axes(quad: FloatArray, axes: FloatArray) -> None:
    length_squared = 0.0
    width_squared = 0.0
    for c in range(3):
        axes[ALONG, c] = quad[1, c] - quad[0, c]
        axes[UP, c] = quad[3, c] - quad[0, c]
        length_squared += axes[ALONG, c] * axes[ALONG, c]
        width_squared += axes[UP, c] * axes[UP, c]
    area = np.sqrt(length_squared * width_squared)
    for c in range(3):  # the cross product
        p = (c + 1) % 3
        q = (c + 2) % 3
        axes[ABOVE, c] = (axes[ALONG, p] * axes[UP, q] - axes[ALONG, q] * axes[UP, p]) / area
    for c in range(3):
        axes[ALONG, c] *= COLUMNS / length_squared
        axes[UP, c] *= BITS / width_squared


@inner_kernel
def _set_slide(canvas: Canvas, sun: int, tangent: float) -> None:
    """Work out how a shadow slides over the table, for a sun in the direction (0, 1, tangent)."""
    axes = canvas.axes
    slide = canvas.slides[sun]
    slide.facing = axes[ABOVE, 1] + tangent * axes[ABOVE, 2]
    slide.along = (axes[ALONG, 1] + tangent * axes[ALONG, 2]) / slide.facing
    slide.up = (axes[UP, 1] + tangent * axes[UP, 2]) / slide.facing


@inner_kernel
def _draw_ground_shadow(view: View, table: int, sun: int, canvas: Canvas) -> None:
    """Start each column's mask with the part of the table that the near ground shades."""
    quad = view.quads[table]
    tangent = view.tangents[sun]
    first = level_of(quad, 0, tangent)
    rise_along = level_of(quad, 1, tangent) - first
    rise_up = level_of(quad, 3, tangent) - first
    for group in range(COLUMN_GROUPS):
        crest = view.crest[table, group, 1] - tangent * view.crest[table, group, 0]
        over_foot = crest - first - (group + 0.5) / COLUMN_GROUPS * rise_along
        over_head = over_foot - rise_up
        mask = 0
        if canvas.slides[sun].facing > 1e-6 and (over_foot > 0 or over_head > 0):
            edge = BITS * over_foot / (over_foot - over_head)
            shade_from = 0.0 if over_foot > 0 else edge
            shade_to = float(BITS) if over_head > 0 else edge
            mask = _bits_between(shade_from, shade_to)
        for column in range(group * COLUMNS // COLUMN_GROUPS, (group + 1) * COLUMNS // COLUMN_GROUPS):
            canvas.masks[sun, column] = mask


@inner_kernel
def _draw_lane(view: View, lanes: Lanes, table: int, lane: int, canvas: Canvas) -> None:
    """Go along one lane toward the sun, until all that is left is too low or too far to shade the table."""
    own = lanes.extents[table]
    for place in range(first_sunward(lanes, lane, own.near), lanes.starts[lane + 1]):
        caster = lanes.members[place]
        other = lanes.extents[caster]
        if lanes.ceilings[place] <= lanes.levels[table, 0].low or other.far > own.far + view.range_m:
            break
        left = max(own.left, other.left)
        # Two quads may share several lanes. They are paired only in the first.
        if caster != table and int(left) == lane and left < min(own.right, other.right):
            _draw_caster(view, lanes, table, caster, canvas)


@inner_kernel
def _draw_caster(view: View, lanes: Lanes, table: int, caster: int, canvas: Canvas) -> None:
    """Draw one neighbour's shadow under each sun, from the lowest, until the sun is too high for it."""
    points = -1  # its outline is made only once it is needed
    for sun in range(len(view.tangents)):
        own = lanes.levels[table, sun]
        other = lanes.levels[caster, sun]
        if other.high <= own.low:
            break
        if canvas.slides[sun].facing <= 1e-6 or other.low >= own.high:
            continue
        if points < 0:
            points = _outline_above(view.quads[table], view.quads[caster], canvas)
        if points == 0:
            break
        _draw_outline(canvas, points, sun)


@inner_kernel
def _outline_above(table: FloatArray, quad: FloatArray, canvas: Canvas) -> int:
    """Clip a quad to what stands above the table, in the table's axes. Returns the number of points in the outline."""
    axes = canvas.axes
    caster = canvas.caster
    outline = canvas.outline
    for corner in range(4):
        x = quad[corner, 0] - table[0, 0]
        y = quad[corner, 1] - table[0, 1]
        z = quad[corner, 2] - table[0, 2]
        for axis in range(3):
            caster[corner, axis] = axes[axis, 0] * x + axes[axis, 1] * y + axes[axis, 2] * z
    points = 0
    for corner in range(4):
        following = corner + 1 if corner < 3 else 0
        here = caster[corner, ABOVE] - ABOVE_M
        there = caster[following, ABOVE] - ABOVE_M
        if here > 0:
            for axis in range(3):
                outline[points, axis] = caster[corner, axis]
            points += 1
        if (here > 0) != (there > 0):
            for axis in range(3):
                step = caster[following, axis] - caster[corner, axis]
                outline[points, axis] = caster[corner, axis] + step * here / (here - there)
            points += 1
    return points


@inner_kernel
def _draw_outline(canvas: Canvas, points: int, sun: int) -> None:
    """Slide the convex outline down the sun's rays onto the table, and set the bits that it covers."""
    spans = canvas.spans
    for column in range(COLUMNS):
        spans[column, 0] = np.inf
        spans[column, 1] = -np.inf
    start_along, start_up = _shadow_point(canvas, points - 1, sun)
    for point in range(points):
        end_along, end_up = _shadow_point(canvas, point, sun)
        first = _nearest_column(min(start_along, end_along))
        stop = _nearest_column(max(start_along, end_along))
        if first < stop:
            slope = (end_up - start_up) / (end_along - start_along)
            for column in range(first, stop):
                up = start_up + slope * (column + 0.5 - start_along)
                spans[column, 0] = min(spans[column, 0], up)
                spans[column, 1] = max(spans[column, 1], up)
        start_along = end_along
        start_up = end_up
    for column in range(COLUMNS):
        if spans[column, 1] > 0 and spans[column, 0] < BITS:
            canvas.masks[sun, column] |= _bits_between(max(spans[column, 0], 0.0), min(spans[column, 1], float(BITS)))


@inner_kernel
def _shadow_point(canvas: Canvas, point: int, sun: int) -> tuple[float, float]:
    above = canvas.outline[point, ABOVE]
    slide = canvas.slides[sun]
    return canvas.outline[point, ALONG] - slide.along * above, canvas.outline[point, UP] - slide.up * above


@inner_kernel
def _nearest_column(along: float) -> int:
    return int(min(max(along, 0.0), float(COLUMNS)) + 0.5)


@inner_kernel
def _tally(masks: IntArray, bands: int, cell: float) -> tuple[float, float]:
    """Count the shaded share of a table, and the share of its beam power that is lost."""
    shaded = 0.0
    lost = 0.0
    mask = 0
    shaded_bits = 0
    lost_bits = 0.0
    for column in range(COLUMNS):
        if masks[column] != mask:  # neighbouring columns are often alike
            mask = masks[column]
            shaded_bits = _count_bits(mask)
            lost_bits = _lost_bits(mask, bands, cell * BITS)
        shaded += shaded_bits
        lost += lost_bits
    return shaded / (BITS * COLUMNS), lost / (BITS * COLUMNS)


@inner_kernel
def _lost_bits(mask: int, bands: int, cell_bits: float) -> float:
    """Count the beam power that a column loses, in bits. The most shaded cell of a band limits the whole band."""
    lost = 0.0
    low = 0
    for band in range(1, bands + 1):
        high = int(band * BITS / bands + 0.5)
        shaded = _count_bits(mask & ((1 << high) - (1 << low)))
        lost += max(float(shaded), (high - low) * min(1.0, shaded / cell_bits))
        low = high
    return lost


@inner_kernel
def _bits_between(low: float, high: float) -> int:
    """Make a mask of the bits whose centres lie between two heights."""
    return (1 << int(high + 0.5)) - (1 << int(low + 0.5))


@inner_kernel
def _count_bits(mask: int) -> int:
    """Count the bits that are set. The compiler knows this loop, and makes it one instruction."""
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count
