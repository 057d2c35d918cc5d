"""The report's cross-section through the rows of the largest subset, with the rays of the design sun."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np
import shapely

from ladera.arrays import FloatArray, IntArray
from ladera.layout.tables import Tables
from ladera.report.html.parts import Section, Subject
from ladera.results.result import Result

WIDTH_PX = 1000
MARGIN_PX = 26
TABLE_WIDTHS = 6  # drawn to each side of the middle table
PROFILE_POINTS = 400
LEAST_LABEL_PX = 52


class _Cut(NamedTuple):
    """What the section crosses. Points are (distance across the rows, height), in m."""

    ground: FloatArray  # (points, 2)
    ids: IntArray  # of the tables, in order
    edges: FloatArray  # (tables, 2, 2): front and back
    pile_lines: Sequence[FloatArray]  # distances, for each table
    to_sun: FloatArray  # (2,)


class _DrawnTable(NamedTuple):
    """One table of the section, as lines of two points in pixels."""

    id: int
    edges: FloatArray
    piles: list[FloatArray]
    ray: FloatArray


class _Dimension(NamedTuple):
    left: float
    right: float
    label: str


@dataclass(frozen=True)
class _Drawing:
    """The section as it is drawn, in pixels, with y downward."""

    template: ClassVar[str] = "row_section.svg"
    width: int
    floor: float
    ground: FloatArray
    tables: list[_DrawnTable]
    pitches: list[_Dimension]


def row_section(subject: Subject) -> Iterator[Section]:
    result = subject.result
    ids = subject.layers["tables"]["id"].to_numpy()
    tables = result.layout.tables
    middle = _middle_of_largest_subset(tables)
    along = tables.corners[middle, 1] - tables.corners[middle, 0]
    along /= np.hypot(*along[:2])
    across = np.array([-along[1], along[0]])

    # Each ray is projected along the sloping row into the section. The design sun is the one that is then lowest.
    suns = result.rule.suns
    ray_runs = suns[:, :2] @ across
    ray_rises = suns[:, 2] - along[2] * (suns[:, :2] @ along[:2])
    rays = np.column_stack([ray_runs, ray_rises])
    slope = np.nan_to_num(tables.gradient[middle]) @ across
    over_ground = np.arctan2(ray_rises - slope * ray_runs, np.abs(ray_runs))
    lowest = int(over_ground.round(6).argmin())
    cut = _cut(result, ids, middle, across, suns[lowest], rays[lowest])
    if cut is None:
        return
    note = (
        f"Through table {ids[middle]}, at right angles to its row and to scale, looking toward azimuth "
        f"{round(np.degrees(np.arctan2(-along[0], -along[1]))) % 360}°. The rays are for the design sun whose "
        f"shadows reach farthest across these rows ({result.rule.moments[lowest]}), which is "
        f"{np.degrees(np.arcsin(suns[lowest, 2])):.0f}° high. The numbers are the tables' ids."
    )
    yield Section(f"Section through subset {tables.subset[middle]}", [_drawing(cut)], note)


def _middle_of_largest_subset(tables: Tables) -> int:
    members = np.flatnonzero(tables.subset == np.bincount(tables.subset).argmax())
    centres = tables.centres[members, :2]
    return int(members[np.linalg.norm(centres - np.median(centres, axis=0), axis=1).argmin()])


def _cut(
    result: Result, ids: IntArray, middle: int, across: FloatArray, sun: FloatArray, to_sun: FloatArray
) -> _Cut | None:
    """Cut a section through the centre of one table. Returns None if it meets no table, or no known ground."""
    tables = result.layout.tables
    piles = result.piles
    origin = tables.centres[middle, :2]
    width_m = tables.sides_m[middle, 1]
    reach_m = TABLE_WIDTHS * width_m
    crossed, edges = _crossed_tables(result.layout.scene.corners_at(sun), origin, across, reach_m)
    if not len(crossed):
        return None
    crossed = tables.flats.table[crossed]
    margin_m = max(0.8 * width_m, 0.7 * reach_m - np.ptp(edges[..., 0]) / 2)
    v = np.linspace(edges[..., 0].min() - margin_m, edges[..., 0].max() + margin_m, PROFILE_POINTS)
    ground = np.column_stack([v, result.layout.scene.ground.height(*(origin + v[:, None] * across).T)])
    ground = ground[np.isfinite(ground[:, 1])]
    if len(ground) < 2:
        return None
    pile_lines = [np.unique(((piles.tops[piles.table == k, :2] - origin) @ across).round(1)) for k in crossed]
    return _Cut(ground, ids[crossed], edges, pile_lines, to_sun / np.hypot(*to_sun))


def _crossed_tables(
    corners: FloatArray, origin: FloatArray, across: FloatArray, reach_m: float
) -> tuple[IntArray, FloatArray]:
    """Find the tables that the section crosses, in order, and their `edges` as in `_Cut`."""
    plan = corners[..., :2] - origin
    u = plan @ [across[1], -across[0]]
    v = plan @ across
    starts = u[:, [0, 3]]
    ends = u[:, [1, 2]]
    crossed = np.flatnonzero((starts * ends < 0).all(axis=1) & (np.abs(v.mean(axis=1)) < reach_m))
    crossed = crossed[v[crossed].mean(axis=1).argsort()]
    points = np.dstack([v[crossed], corners[crossed, :, 2]])
    share = (starts[crossed] / (starts[crossed] - ends[crossed]))[..., None]
    return crossed, points[:, [0, 3]] + share * (points[:, [1, 2]] - points[:, [0, 3]])


def _drawing(cut: _Cut) -> _Drawing:
    px_per_m = WIDTH_PX / float(np.ptp(cut.ground[:, 0]))
    margin_m = MARGIN_PX / px_per_m
    heights = np.concatenate([cut.ground[:, 1], cut.edges[..., 1].ravel()])
    top_m = heights.max() + 2.5 * margin_m

    def pixels(points: FloatArray) -> FloatArray:
        return (points - [cut.ground[0, 0], top_m]) * [px_per_m, -px_per_m]

    tables = [
        _DrawnTable(
            id=number,
            edges=pixels(edges),
            piles=[pixels(pile) for pile in _piles(edges, distances, cut.ground)],
            ray=pixels(_ray(edges, cut, 3 * margin_m)),
        )
        for number, edges, distances in zip(cut.ids.tolist(), cut.edges, cut.pile_lines, strict=True)
    ]
    # A pitch runs between tables that face the same way, which in an east-west layout is every second one.
    centres = cut.edges[cut.edges[:, 1, 0] > cut.edges[:, 0, 0]].mean(axis=1)
    pitches = [
        _Dimension(left, right, f"{(right - left) / px_per_m:.2f} m" if right - left > LEAST_LABEL_PX else "")
        for left, right in pairwise(pixels(centres)[:, 0].tolist())
    ]
    floor = float((top_m - heights.min()) * px_per_m + 1.2 * MARGIN_PX)
    return _Drawing(WIDTH_PX, floor, pixels(cut.ground), tables, pitches)


def _piles(edges: FloatArray, distances: FloatArray, ground: FloatArray) -> list[FloatArray]:
    """Draw a line from the ground to the table, for each line of piles."""
    table = edges[edges[:, 0].argsort()]
    v = distances.clip(*table[:, 0])
    feet = np.column_stack([v, np.interp(v, *ground.T)])
    tops = np.column_stack([v, np.interp(v, *table.T)])
    return list(np.stack([feet, tops], axis=1))


def _ray(edges: FloatArray, cut: _Cut, lead_m: float) -> FloatArray:
    """Draw the ray that bounds a table's shadow, from `lead_m` before its edge to whatever the ray meets."""
    to_sun = cut.to_sun
    tip = edges[np.argmax(edges @ [-to_sun[1], to_sun[0]] * np.sign(to_sun[0]))]
    path = shapely.LineString([tip - 0.01 * to_sun, tip - np.ptp(cut.ground[:, 0]) * to_sun])
    hits = shapely.get_coordinates(path.intersection(shapely.MultiLineString([cut.ground, *cut.edges])))
    end = path.coords[1]
    if len(hits):
        end = hits[np.linalg.norm(hits - tip, axis=1).argmin()]
    return np.array([tip + lead_m * to_sun, end])
