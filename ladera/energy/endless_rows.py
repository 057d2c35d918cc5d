"""What a table sees of the sun and the sky among endless rows on a plane, in closed form."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.energy.array import PvArray
from ladera.energy.optics import row_view
from ladera.shading.exposure import SKY_RINGS, Exposure, level_across
from ladera.shading.scene import normals_of
from ladera.shading.sun_grid import direction

HORIZON_BAND = direction(np.arange(7.5, 360, 15), SKY_RINGS[1] / 2)
GRAZING = 1e-9  # a cosine that stands in for zero, in a division


class RowSample(NamedTuple):
    """Tables of one size in the local frame. Each stands for endless rows like it, on its own slope."""

    corners: FloatArray  # (n, 4, 3), at rest
    gradient: FloatArray  # (n, 2): of the ground, toward east and north
    pitch_m: FloatArray  # (n,), in plan
    height_m: float  # of their centres over the ground
    max_angle: float | None = None  # the range in degrees of tables that follow the sun
    front_share: float = 0.0  # of the tables, those that have no row in front


def expose_rows(rows: RowSample, suns: FloatArray, array: PvArray) -> Exposure:
    """Find what endless rows see under suns (nodes, 3). A row gets no more light than one pitch of ground."""
    along = rows.corners[:, 1] - rows.corners[:, 0]
    across = rows.corners[:, 3] - rows.corners[:, 0]
    width = np.linalg.norm(across, axis=1)
    plan_share = np.hypot(along[:, 0], along[:, 1]) / np.linalg.norm(along, axis=1)
    # One pitch of ground, as a vector normal to it whose length is its area over that of the table.
    ground = np.column_stack([-rows.gradient, np.ones(len(width))]) * (rows.pitch_m * plan_share / width)[:, None]
    room = suns @ ground.T
    normals = normals_of(rows.corners)[None]  # (nodes or 1, n, 3)
    if rows.max_angle is not None:
        normals = _backtracked(normals[0], across / width[:, None], suns, room, rows.max_angle)

    incidence = np.einsum("...tk,...k->...t", normals, suns)
    upward = normals[..., 2]
    behind_rows = 1 - rows.front_share
    shaded = (1 - room / incidence.clip(min=GRAZING)).clip(0, 1)
    from_band = (normals @ HORIZON_BAND.T).clip(min=0)
    past_rows = np.minimum(from_band, (ground @ HORIZON_BAND.T).clip(min=0))
    cover = 1 / np.linalg.norm(ground, axis=1)
    sky_view = row_view((normals * ground).sum(axis=-1) * cover, cover)
    sky_seen = (sky_view * 2 / (1 + upward)).clip(max=1)
    band_seen = past_rows.sum(axis=-1) / from_band.sum(axis=-1).clip(min=GRAZING)
    fields = {
        "incidence": incidence,
        "upward": upward,
        "cover": cover[None].clip(max=1),
        "height": rows.height_m / width[None],
        "open_ends": np.zeros_like(width[None]),
        "across": level_across(rows.corners),
        "hidden": np.zeros_like(shaded),
        "shaded": behind_rows * shaded,
        "lost": behind_rows * _beam_lost(shaded, int(array.partitions[0]), float(array.cell_share[0])),
        "sky_over_horizon": np.ones_like(upward),
        "sky_seen": 1 - behind_rows * (1 - sky_seen),
        "band_over_horizon": np.ones_like(upward),
        "band_seen": 1 - behind_rows * (1 - band_seen),
    }
    return Exposure(**{name: values.astype(np.float32) for name, values in fields.items()})


def _backtracked(ups: FloatArray, backs: FloatArray, suns: FloatArray, room: FloatArray, limit: float) -> FloatArray:
    """Turn trackers as near to each sun as they can go without shade, and give their normals (nodes, n, 3)."""
    sideways = suns @ backs.T
    above = suns @ ups.T
    to_sun = np.arctan2(sideways, above)
    away = np.arccos((room / np.hypot(sideways, above).clip(min=GRAZING)).clip(0, 1))
    angle = (to_sun - np.sign(to_sun) * away).clip(-np.radians(limit), np.radians(limit))[..., None]
    return np.cos(angle) * ups + np.sin(angle) * backs


def _beam_lost(shaded: FloatArray, partitions: int, cell_share: float) -> FloatArray:
    """Find the share of the beam's power that a shadow along the whole row costs."""
    covered, part_of_next = np.divmod(shaded * partitions, 1)
    return np.maximum(shaded, (covered + (part_of_next / partitions / cell_share).clip(max=1)) / partitions)
