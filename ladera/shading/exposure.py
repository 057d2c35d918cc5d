"""What each table sees of the sun and the sky, all year."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.threads import side_by_side
from ladera.shading.projection import COLUMN_GROUPS, project
from ladera.shading.scene import Scene, normals_of
from ladera.shading.sun_grid import AZIMUTHS, ELEVATIONS, SunGrid, direction
from ladera.terrain.footprints import Footprints, row_distances
from ladera.terrain.horizon import crests, spaced_distances

NEAREST_GROUND_M = 2.0  # nearer ground is under the table's clearance
NEAR_STEP_RATIO = 1.25
SKY_RINGS = np.array([0, 6.5, 13, 21, 31, 45, 65, 90])  # edges in degrees; the first ring is Perez's horizon band
SKY_AZIMUTH_STRIDE = 3  # every 22.5°: the sky view is a sum over all of them, and needs less detail than a shadow
POSES = 7  # rotations at which the sky view of moving tables is worked out
OPEN_WIDTHS = 20.0  # open ground counts as a row this many table widths away


@dataclass(frozen=True)
class Exposure:
    """What each table sees of the sun and sky. Arrays are (nodes, tables), or (1, tables) if the sun is no matter."""

    incidence: FloatArray  # cosine of the sun's angle to the front's normal
    upward: FloatArray  # cosine of the tilt
    cover: FloatArray  # table width over the distance between rows, here
    height: FloatArray  # of the table's centre over the ground, in table widths
    open_ends: FloatArray  # how many of its ends adjoin no other table, over its length in table widths
    across: FloatArray  # (3, tables): a level unit vector across the row
    hidden: FloatArray  # share of the beam that is behind the far horizon
    shaded: FloatArray  # share of the area that tables, obstacles and near ground shade
    lost: FloatArray  # share of the beam's power that this shade costs
    sky_over_horizon: FloatArray  # share of the front's isotropic sky that the far horizon leaves
    sky_seen: FloatArray  # the share that everything leaves
    band_over_horizon: FloatArray  # the same two, for the bright band along the horizon
    band_seen: FloatArray

    def of(self, tables: slice) -> "Exposure":
        return Exposure(*(getattr(self, field.name)[:, tables] for field in dataclasses.fields(self)))


def exposures(
    scenes: Sequence[Scene], grid: SunGrid, horizon: FloatArray, bands: IntArray, cell: FloatArray
) -> Iterator[Exposure]:
    """Work out the exposure of scenes that differ only in their motion. They share the first's views of the sky.

    `horizon` is in degrees, (AZIMUTHS, tables). `bands` and `cell` are as in `project`.
    """
    first = scenes[0]
    posed = None
    skyline = _near_skyline(first)
    hidden = grid.share_below(horizon)
    stance = local_cover(first.corners)[None].astype(np.float32), *_stance(first)
    for scene in scenes:
        beam = _beam(scene, grid, skyline, bands, cell)
        if scene.motion is None:
            upward = beam.upward[:1].copy()
            views = _sky_views(scene.corners, scene.walls, skyline, horizon)[:, None]
        else:
            posed = posed or _posed_sky_views(scene, grid.suns, beam.rotation, skyline, horizon)
            blend = np.column_stack([np.interp(beam.rotation, posed[0], unit) for unit in np.eye(len(posed[0]))])
            upward = beam.upward
            views = blend.astype(np.float32) @ posed[1]
        yield Exposure(beam.incidence, upward, *stance, hidden, beam.shaded, beam.lost, *views)


class _Beam(NamedTuple):
    """The fields of `Exposure` that follow the sun, and the site's mean rotation at each node, as a sine."""

    incidence: FloatArray
    upward: FloatArray
    shaded: FloatArray
    lost: FloatArray
    rotation: FloatArray


def _beam(scene: Scene, grid: SunGrid, skyline: FloatArray, bands: IntArray, cell: FloatArray) -> _Beam:
    suns = grid.suns
    rest = normals_of(scene.corners)
    incidence, upward, shaded, lost = (np.empty((len(suns), len(rest)), np.float32) for _ in range(4))
    rotation = np.empty(len(suns))
    if scene.motion is None:  # one shape serves all the suns of an azimuth
        batches = np.split(np.arange(len(suns)), np.flatnonzero(np.diff(grid.azimuth_index)) + 1)
    else:
        batches = list(np.arange(len(suns))[:, None])
    across = scene.corners[:, 3] - scene.corners[:, 0]
    across *= np.where(across @ across[0] < 0, -1, 1)[:, None] / np.linalg.norm(across, axis=1, keepdims=True)

    def fill(nodes: IntArray) -> None:
        corners = scene.corners_at(suns[nodes[0]])
        side = grid.azimuth_index[nodes[0]]
        quads = np.concatenate([corners, scene.walls])
        elevations = ELEVATIONS[grid.elevation_index[nodes]]
        shaded[nodes], lost[nodes] = project(quads, AZIMUTHS[side], elevations, skyline[side], bands, cell)
        normals = rest if scene.motion is None else normals_of(corners)
        incidence[nodes] = suns[nodes] @ normals.T
        upward[nodes] = normals[:, 2]
        rotation[nodes] = (normals * across).sum() / len(across)

    side_by_side(fill, batches)
    return _Beam(incidence, upward, shaded, lost, rotation)


def local_cover(corners: FloatArray) -> FloatArray:
    """Find the ground cover ratio at each table: its width over its mean distance to the rows on both sides."""
    width = np.linalg.norm(corners[:, 3] - corners[:, 0], axis=1)
    found = row_distances(Footprints.under(corners[:, None]))
    distances = np.where(np.isnan(found), OPEN_WIDTHS * width, found)
    # The first and last rows stand on ground that is half like that of the rest, and half open.
    at_edge = np.isnan(found).any(axis=0)
    return np.where(at_edge, (width / distances).mean(axis=0), width / distances.mean(axis=0)).clip(max=1)


def level_across(corners: FloatArray) -> FloatArray:
    """Find the level unit vector across each table, which `Exposure` holds as `across`."""
    across = np.cross(corners[:, 1] - corners[:, 0], [0, 0, 1]).T
    return (across / np.linalg.norm(across, axis=0)).astype(np.float32)


def _stance(scene: Scene) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Find each table's height, open ends and direction, for `Exposure`. With no data, its height is its width."""
    corners = scene.corners
    x, y, z = corners.mean(axis=1).T
    length, width = np.linalg.norm(corners[:, [1, 3]] - corners[:, :1], axis=2).T
    height = np.nan_to_num((z - scene.ground.height(x, y)) / width, nan=1)
    ends = ((corners[:, [0, 1], :2] + corners[:, [3, 2], :2]) / 2).reshape(-1, 2)
    is_open = KDTree(ends).query(ends, [2])[0].reshape(-1, 2) > width[:, None] / 2
    open_ends = is_open.sum(axis=1) * width / length
    return height.astype(np.float32)[None], open_ends.astype(np.float32)[None], level_across(corners)


def _near_skyline(scene: Scene) -> FloatArray:
    """Find the skyline of the near ground at every azimuth, as seen from the tables' front edges."""
    along = ((np.arange(COLUMN_GROUPS) + 0.5) / COLUMN_GROUPS)[:, None]
    eyes = (scene.corners[:, :1] * (1 - along) + scene.corners[:, 1:2] * along).reshape(-1, 3)
    distances = spaced_distances(NEAREST_GROUND_M, scene.reach_m, NEAR_STEP_RATIO)
    skyline = np.empty((len(AZIMUTHS), len(eyes), 2), np.float32)

    def fill(side: int) -> None:
        tangent, distance = crests(scene.ground, eyes, AZIMUTHS[side], distances)
        skyline[side, :, 0] = eyes @ direction(AZIMUTHS[side], 0) + distance
        skyline[side, :, 1] = eyes[:, 2] + tangent * distance

    side_by_side(fill, range(len(AZIMUTHS)))
    return skyline.reshape(len(AZIMUTHS), -1, COLUMN_GROUPS, 2)


def _sky_views(corners: FloatArray, walls: FloatArray, skyline: FloatArray, horizon: FloatArray) -> FloatArray:
    """Sum the shade over the dome of the sky, to give the last four fields of `Exposure`."""
    quads = np.concatenate([corners, walls])
    normals = normals_of(corners)
    low = SKY_RINGS[:-1, None]
    high = SKY_RINGS[1:, None]
    rings = (low + high).ravel() / 2
    solid_angle = np.sin(np.radians(high)) - np.sin(np.radians(low))
    one_band = np.ones(len(corners), np.int64)
    whole = np.ones(len(corners))
    sums = np.zeros((3, len(rings), len(corners)))
    sides = range(1, len(AZIMUTHS), SKY_AZIMUTH_STRIDE)
    shades = side_by_side(lambda k: project(quads, AZIMUTHS[k], rings, skyline[k], one_band, whole)[0], sides)
    for side, shaded in zip(sides, shades, strict=True):
        light = solid_angle * (direction(AZIMUTHS[side], rings) @ normals.T).clip(min=0)
        over = ((high - horizon[side]) / (high - low)).clip(0, 1)
        sums[0] += light
        sums[1] += light * over
        sums[2] += light * over * (1 - shaded)
    sky = sums.sum(axis=1)
    return np.concatenate([sky[1:] / sky[0].clip(min=1e-12), sums[1:, 0] / sums[0, 0].clip(min=1e-12)], dtype="f4")


def _posed_sky_views(
    scene: Scene, suns: FloatArray, rotation: FloatArray, skyline: FloatArray, horizon: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Work out the sky views at a few rotations. Returns those, in order, and the views: (4, poses, tables)."""
    wanted = np.linspace(rotation.min(), rotation.max(), POSES)
    nearest = np.abs(rotation - wanted[:, None]).argmin(axis=1)
    posed, first = np.unique(rotation[nearest], return_index=True)
    views = [_sky_views(scene.corners_at(suns[node]), scene.walls, skyline, horizon) for node in nearest[first]]
    return posed, np.stack(views, axis=1)
