"""The shade check. It knows corners, walls and ground, and nothing of the equations that placed the rows.

Rays from each table's rim, where shade creeps in, find what shades it. A table seen edge-on casts a sliver that can
pass between rays, so every table in line with the sun is added to those found. Their shadows are then measured
exactly, since a grid of rays cannot tell 0.4% of a table from 0.6%.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.runtime.threads import side_by_side
from ladera.shading import SHADE_LIMIT
from ladera.shading.overlap import hidden_shares
from ladera.shading.rays import Tracer, ray_origins
from ladera.shading.scene import Scene, normals_of

SCOUT_EVERY = 3  # of the window's ten-minute suns, every third is traced; all of them are measured
DEEP_SHADE = 0.05  # beyond this, shadows may lie on one another, so that their sum is too much
FACE_ERROR = 0.025  # half a line of the rays over a face: a sum of shadows within this of the rays' share is kept
FACET_M = 4.0  # flat facets of this size stay within a centimetre or two of a bilinear surface
MAX_FACETS = 1_000_000  # beyond this, cells are cut less finely


def _shares(along: ArrayLike, up: ArrayLike) -> FloatArray:
    return np.stack(np.meshgrid(along, up), axis=-1).reshape(-1, 2)


_ENDS = (0.0001, 0.9999)
RIM = np.concatenate([_shares(np.linspace(*_ENDS, 5), _ENDS), _shares(_ENDS, np.array([1 / 3, 2 / 3]))])
LONG_EDGES = _shares(np.linspace(*_ENDS, 9), _ENDS)  # the shadow of a knoll can be narrower than a table's
FACE = _shares((np.arange(16) + 0.5) / 16, (np.arange(24) + 0.5) / 24)
RIM_AND_FACE = _shares(np.linspace(*_ENDS, 17), np.linspace(*_ENDS, 6))  # one ray is 1%: any hit is a fault


@dataclass(frozen=True)
class Shade:
    """Each table's largest shaded share under the shade rule, by cause."""

    by_tables: FloatArray
    by_obstacles: FloatArray
    by_ground: FloatArray

    @property
    def fraction(self) -> FloatArray:
        return np.maximum.reduce([self.by_tables, self.by_obstacles, self.by_ground])

    @property
    def shaded(self) -> BoolArray:
        return self.fraction > SHADE_LIMIT

    def of_tables(self, tables: IntArray) -> "Shade":
        """Pick out the shade of some tables."""
        return self.converted(lambda shares: shares[tables])

    def converted(self, convert: Callable[[FloatArray], FloatArray]) -> "Shade":
        """Apply a function to the shares of each cause."""
        return Shade(convert(self.by_tables), convert(self.by_obstacles), convert(self.by_ground))

    def updated(self, tables: IntArray, fresh: "Shade") -> "Shade":
        """Take the shade of these tables from `fresh`, and keep that of the others."""
        is_fresh = np.isin(np.arange(len(self.by_tables)), tables)
        return Shade(
            np.where(is_fresh, fresh.by_tables, self.by_tables),
            np.where(is_fresh, fresh.by_obstacles, self.by_obstacles),
            np.where(is_fresh, fresh.by_ground, self.by_ground),
        )


def check_window(scene: Scene, suns: FloatArray, tables: IntArray | None = None) -> Shade:
    """Trace the scene's tables, or only those given, toward the suns. All of them cast shade either way."""
    wanted = np.isin(np.arange(len(scene.corners)), tables) if tables is not None else True
    corners = scene.corners
    normals = normals_of(corners)
    poses = []
    for sun in suns:
        if scene.motion is not None:
            corners = scene.motion(sun)
            normals = normals_of(corners)
        faces_the_sun = normals @ sun > 1e-6
        poses.append(PosedTables(corners, wanted & faces_the_sun))
    return Shade(_by_tables(scene, suns, poses), _by_obstacles(scene, suns, poses), _by_ground(scene, suns, poses))


class PosedTables(NamedTuple):
    """The tables as they stand under one sun."""

    corners: FloatArray
    lit: BoolArray  # to be traced, and facing the sun


def _scouts(suns: FloatArray) -> list[int]:
    """Choose the suns under which rays are cast."""
    return sorted({*range(0, len(suns), SCOUT_EVERY), len(suns) - 1})


def _trace(tracer: Tracer, pose: PosedTables, tables: IntArray, shares: FloatArray, sun: FloatArray) -> IntArray:
    return tracer.first_hit(ray_origins(pose.corners[tables], sun, shares), sun)


def _by_tables(scene: Scene, suns: FloatArray, poses: list[PosedTables]) -> FloatArray:
    """Sum the exact shadows on each table. Where several deep ones may overlap, rays over the face cap that sum."""
    count = len(scene.corners)
    at_rest = Tracer(scene.corners)

    def tracer(k: int) -> Tracer:
        return at_rest if scene.motion is None else Tracer(poses[k].corners)

    def shade_under(k: int) -> FloatArray:
        """Add up the shadows on each table, and count them."""
        pose = poses[k]
        sun = suns[k]
        lit = np.flatnonzero(poses[k].lit)
        tables, casters = _in_line(pose.corners, lit, sun)
        if k in _scouts(suns):
            hits = _trace(tracer(k), pose, lit, RIM, sun)
            pairs = np.sort(np.concatenate([tables * count + casters, (lit[:, None] * count + hits)[hits >= 0]]))
            tables, casters = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
        shares = hidden_shares(pose.corners, tables, casters, sun) * (tables != casters)
        return np.array([np.bincount(tables, shares, count), np.bincount(tables, shares > 0, count)], float)

    totals, shadows = np.array(side_by_side(shade_under, range(len(suns)))).transpose(1, 0, 2)
    worst = totals.max(axis=0)
    moment = totals.argmax(axis=0)
    piled = shadows[moment, np.arange(count)] > 1
    for k in np.unique(moment[piled & (worst > DEEP_SHADE)]):
        deep = np.flatnonzero(piled & (worst > DEEP_SHADE) & (moment == k))
        traced = (_trace(tracer(k), poses[k], deep, FACE, suns[k]) >= 0).mean(axis=1)
        worst[deep] = np.minimum(worst[deep], traced + FACE_ERROR)
    return worst.clip(max=1)


def _in_line(corners: FloatArray, tables: IntArray, sun: FloatArray) -> tuple[IntArray, IntArray]:
    """Pair each of these tables with any other that the sun sees within one table's size of it."""
    seen = (corners.reshape(-1, 3) @ view_from(sun)).reshape(-1, 4, 2)
    size = np.abs(seen[:, 1] - seen[:, 0]) + np.abs(seen[:, 3] - seen[:, 0])
    largest = np.maximum([size[:, 0].max(), size[:, 1].max()], 1e-6)
    centres = (seen[:, 0] + seen[:, 2]) / 2 / largest
    near = np.flatnonzero(roughly_within_one(centres, centres[tables]))
    tree = KDTree(centres[near], balanced_tree=False, compact_nodes=False)
    pairs = near[tree.query_pairs(1, p=np.inf, output_type="ndarray")]
    first, second = np.concatenate([pairs, pairs[:, ::-1]]).T
    wanted = np.isin(first, tables, kind="table")
    return first[wanted], second[wanted]


def view_from(sun: FloatArray) -> FloatArray:
    """Find unit vectors across and up the sun's view, as the columns of a matrix (3, 2)."""
    east, north, up = sun
    level = np.hypot(east, north)
    east, north = (east / level, north / level) if level else (0.0, -1.0)
    return np.array([[-north, -up * east], [east, -up * north], [0.0, level]])


def roughly_within_one(points: FloatArray, others: FloatArray) -> BoolArray:
    """Find the points (n, 2) that may be within 1 of another, since their squares of a unit grid touch."""
    columns, rows = np.floor(np.concatenate([points, others])).astype(int).T
    width = np.ptp(columns) + 3
    squares = rows * width + columns
    around = squares[len(points) :, None] + (np.array([-1, 0, 1]) + np.array([[-width], [0], [width]])).ravel()
    return np.isin(squares[: len(points)], around)


def _by_obstacles(scene: Scene, suns: FloatArray, poses: list[PosedTables]) -> FloatArray:
    worst = np.zeros(len(scene.corners))
    if not len(scene.walls):
        return worst
    tracer = Tracer(scene.walls)
    tops = scene.walls[:, 2:]
    outlines = shapely.STRtree(shapely.polygons(scene.corners[..., :2]))
    for pose, sun in zip(poses, suns, strict=True):
        drop = np.maximum(tops[..., 2:] - pose.corners[..., 2].min(), 0)
        shadows = shapely.convex_hull(shapely.multipoints(np.hstack([tops, tops - sun * drop / sun[2]])[..., :2]))
        near = np.unique(outlines.query(shadows, predicate="intersects")[1])
        near = near[pose.lit[near]]
        worst[near] = np.maximum(worst[near], (_trace(tracer, pose, near, RIM_AND_FACE, sun) >= 0).mean(axis=1))
    return worst


def _by_ground(scene: Scene, suns: FloatArray, poses: list[PosedTables]) -> FloatArray:
    worst = np.zeros(len(scene.corners))
    scouts = _scouts(suns)
    if not scene.reach_m:
        return worst
    facets, dark_for = _dark_facets(scene, suns[scouts])
    if not len(facets):
        return worst
    tracer = Tracer(facets)
    middles = facets[..., :2].mean(axis=1)

    def hidden(k: int, tables: IntArray, shares: FloatArray) -> BoolArray:
        origins = ray_origins(poses[k].corners[tables], suns[k], shares)
        hits = tracer.first_hit(origins, suns[k])
        met = hits >= 0
        met[met] = np.linalg.norm(middles[hits[met]] - origins[met][:, :2], axis=1) <= scene.reach_m + FACET_M
        return met

    for k in np.array(scouts)[dark_for]:
        lit = np.flatnonzero(poses[k].lit)
        touched = lit[hidden(k, lit, LONG_EDGES).any(axis=1)]
        share = np.maximum(hidden(k, touched, RIM_AND_FACE).mean(axis=1), 1 / len(RIM_AND_FACE))
        worst[touched] = np.maximum(worst[touched], share)
    return worst


def _dark_facets(scene: Scene, suns: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Find the quads of ground that face away from a sun, and the suns that have any. Only those cast shade."""
    ground = scene.ground
    plan = scene.corners[..., :2].reshape(-1, 2)
    cells = np.column_stack(ground.cell(*plan[::4].T))
    margin = (
        scene.reach_m + np.linalg.norm(scene.corners[:, 2] - scene.corners[:, 0], axis=1).max()
    ) / ground.resolution_m
    low = np.maximum(cells.min(axis=0) - margin, 0).astype(int)
    high = (cells.max(axis=0) + margin).astype(int) + 2
    window = slice(low[1], high[1]), slice(low[0], high[0])
    dark = np.zeros(np.maximum(np.subtract(ground.z[window].shape, 1), 0), bool)
    dark_for = np.zeros(len(suns), bool)
    for k, sun in enumerate(suns):
        away = ground.cells_facing_away(sun, window)
        dark |= away
        dark_for[k] = away.any()
    row, column = np.nonzero(dark)
    # Facets keep to the DEM's cells, so that every crease is an edge. A large cell is twisted, and is cut up.
    cuts = int(np.clip(np.ceil(ground.resolution_m / FACET_M), 1, max(1, np.sqrt(MAX_FACETS / max(len(row), 1)))))
    within = (_shares(np.arange(cuts), np.arange(cuts))[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]) / cuts
    points = ground.point(*((np.column_stack([column, row]) + low)[:, None, None] + within).reshape(-1, 2).T)
    facets = np.column_stack([points, ground.height(*points.T)]).reshape(-1, 4, 3)
    return facets[np.isfinite(facets).all(axis=(1, 2))], dark_for
