"""Three ways for trackers to turn away from a low sun, so that they shade each other less."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ladera.arrays import FloatArray, IntArray
from ladera.structures.bays import Bays
from ladera.structures.geometry import Axes, tilted_face
from ladera.structures.shade_trade import SunView, best_widths
from ladera.structures.structure import ShadeResponse

NEIGHBOUR_ROWS = 3.5  # pitches within which one tracker minds another; farther rows matter only in a grazing sun
# Places along a tube at which its shade is worked out:
STRAIGHT_SAMPLES = 5
BENT_SAMPLES = 9


class Backtracking(ABC):
    """A way to turn trackers. As in pvlib, a positive angle turns modules on a north-south axis to the west.

    All the bays of a tracker take its one rotation, each about its own piece of the tube.
    """

    def __init__(
        self, bays: Bays, gradient: FloatArray, pitch_m: float, max_angle: float, response: ShadeResponse
    ) -> None:
        self.bays = bays
        self._pieces = Axes.of(bays.corners)
        corners = bays.table_corners
        along = corners[:, 1] - corners[:, 0]
        across = corners[:, 3] - corners[:, 0]
        self.centres = corners.mean(axis=1)
        self.width = float(np.linalg.norm(across[0]))
        self.axes = along / np.linalg.norm(along, axis=1, keepdims=True)
        self.sense = np.where(self.axes[:, 1] > 0, -1.0, 1.0)  # whether an axis, as drawn, points south
        self.backs = across / self.width
        self.ups = np.cross(self.axes, self.backs)
        self.gradient = gradient
        self.pitch_m = pitch_m
        self.max_angle = max_angle
        self.response = response

    @abstractmethod
    def angles(self, sun: FloatArray) -> FloatArray:
        """Find each tracker's rotation from level, in degrees."""

    def __call__(self, sun: FloatArray) -> FloatArray:
        roll = np.radians(self.angles(sun) * self.sense)[self.bays.table]
        return self._pieces.swept(tilted_face(self.width), roll)[:, 0]

    def _to_sun(self, sun: FloatArray, ups: FloatArray) -> FloatArray:
        """Find the roll, in radians, that faces the sun most squarely."""
        return np.arctan2(-self.backs @ sun, ups @ sun)

    def _backtracked(self, to_sun: FloatArray, seen_width_m: FloatArray) -> FloatArray:
        """Find the angle nearest to the sun at which a tracker, as the sun sees it, is no wider than its room."""
        roll = to_sun - np.sign(to_sun) * np.arccos(np.clip(seen_width_m / self.width, 0, 1))
        return np.clip(np.degrees(roll), -self.max_angle, self.max_angle) * self.sense


class FlatBacktracking(Backtracking):
    """All trackers take one angle, as if the site were level."""

    def angles(self, sun: FloatArray) -> FloatArray:
        room = self.pitch_m * sun[2] / np.maximum(np.hypot(self.backs @ sun, sun[2]), 1e-12)
        return self._backtracked(self._to_sun(sun, np.array([0.0, 0.0, 1.0])), room)


class SlopeBacktracking(Backtracking):
    """Each tracker turns as if its own slope went on for ever (Anderson and Mikofski, 2020; as in pvlib)."""

    def angles(self, sun: FloatArray) -> FloatArray:
        to_sun = self._to_sun(sun, self.ups)
        return self._backtracked(to_sun, self._room_on_plane(to_sun))

    def _room_on_plane(self, to_sun: FloatArray) -> FloatArray:
        """Find the distance between neighbouring tubes as the sun sees it, in m."""
        return self.pitch_m * np.abs(np.cos(to_sun) + self._cross_slope * np.sin(to_sun))

    @cached_property
    def _cross_slope(self) -> FloatArray:
        """The ground's rise toward the back, in the plane square to each axis."""
        return (self.gradient * self.backs[:, :2]).sum(axis=1) * self.ups[:, 2]


class TerrainBacktracking(SlopeBacktracking):
    """Each tracker turns by its real neighbours, and accepts shade where turning away would cost more."""

    def angles(self, sun: FloatArray) -> FloatArray:
        to_sun = self._to_sun(sun, self.ups)
        back = self.backs[0]
        beyond_limit = np.maximum(np.abs(to_sun) - np.radians(self.max_angle), 0)
        sunward = 1.0 if back @ sun > 0 else -1.0
        upward = np.array([0, 0, abs(back @ sun)]) - sunward * sun[2] * back
        upward /= max(float(np.linalg.norm(upward)), 1e-12)
        view = SunView(
            along=self._samples @ np.cross(upward, sun),
            up=self._samples @ upward,
            across=self.centres @ back * sunward,
            to_sun=np.abs(to_sun),
            beam=np.hypot(self.backs @ sun, self.ups @ sun),
            tracking_m=self.width * np.cos(beyond_limit),
            on_plane_m=self._room_on_plane(to_sun),
        )
        return self._backtracked(to_sun, best_widths(view, self._neighbours, self.width, self.response))

    @cached_property
    def _samples(self) -> FloatArray:
        """Points along each tube, shape (trackers, samples, 3)."""
        count = len(self.centres)
        shares = np.linspace(0, 1, BENT_SAMPLES if len(self.bays.table) > count else STRAIGHT_SAMPLES)
        table = np.repeat(np.arange(count), len(shares))
        along = np.tile(shares, count)
        return self.bays.points(table, along).reshape(count, -1, 3)

    @cached_property
    def _neighbours(self) -> IntArray:
        """Pairs of trackers in different rows that are near enough to shade each other, shape (pairs, 2)."""
        reach = NEIGHBOUR_ROWS * self.pitch_m
        lengths = self.bays.table_lengths_m
        along = self.centres @ np.cross(self.backs[0], [0, 0, 1])
        across = self.centres @ self.backs[0]
        scaled = np.column_stack([along / (lengths.max() + reach), across / reach])
        pairs = KDTree(scaled).query_pairs(1, p=np.inf, output_type="ndarray")
        in_other_row = np.abs(np.diff(across[pairs]))[:, 0] > self.width
        abreast = np.abs(np.diff(along[pairs]))[:, 0] < lengths[pairs].mean(axis=1) + reach
        return np.ascontiguousarray(pairs[in_other_row & abreast], np.int64)


CONTROLS: dict[str, type[Backtracking]] = {
    "terrain": TerrainBacktracking,
    "slope": SlopeBacktracking,
    "flat": FlatBacktracking,
}
