"""Rays toward the sun, cast with trimesh on Embree."""

import threading

import numpy as np
import trimesh

from ladera.arrays import FloatArray, IntArray
from ladera.errors import warn

BATCH_RAYS = 500_000
HEAD_START_M = 0.02  # a ray starts this far along its way, so that float32 does not put it under its own table


class Tracer:
    """Finds the first of a set of quads that each ray meets."""

    def __init__(self, quads: FloatArray) -> None:
        if not trimesh.ray.has_embree:
            warn("Embree is not installed, so the shade check is far slower. Try `pip install embreex`.")
        self._in_use = threading.Lock()
        self._centre = quads.reshape(-1, 3).mean(axis=0)  # Embree works in float32
        faces = (4 * np.arange(len(quads))[:, None, None] + [[0, 1, 2], [0, 2, 3]]).reshape(-1, 3)
        self._mesh = trimesh.Trimesh(quads.reshape(-1, 3) - self._centre, faces, process=False)

    def first_hit(self, points: FloatArray, sun: FloatArray) -> IntArray:
        """Find the first quad that each ray meets, or -1, for origins of shape (..., 3)."""
        origins = points.reshape(-1, 3) - self._centre
        batches = np.array_split(origins, len(origins) // BATCH_RAYS + 1)
        with self._in_use:  # trimesh builds its scene when first asked, which two threads must not do at once
            faces = [
                self._mesh.ray.intersects_first(part, np.tile(sun, (len(part), 1))) for part in batches if len(part)
            ]
        return (np.concatenate([np.empty(0, int), *faces]) // 2).reshape(points.shape[:-1])


def ray_origins(corners: FloatArray, sun: FloatArray, shares: FloatArray) -> FloatArray:
    """Place points (n, k, 3) just sunward of the tables, at `shares` (k, 2) along and up each."""
    sides = corners[:, [1, 3]] - corners[:, :1]
    return (corners[:, 0] + HEAD_START_M * sun)[:, None] + shares @ sides
