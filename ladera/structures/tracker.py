"""Single-axis trackers."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ladera.arrays import FloatArray
from ladera.config import Config
from ladera.config.design import TrackerConfig
from ladera.structures.backtracking import CONTROLS
from ladera.structures.bays import Bays
from ladera.structures.geometry import Axes
from ladera.structures.structure import Control, ShadeResponse, Structure

USUAL_GCR = 0.35
ARC_STEP_M = 0.5  # the path of a module's edge is drawn in chords of this length


@dataclass(frozen=True)
class Tracker(Structure):
    """A table that turns about its own centre line, and is level across at rest."""

    settings: TrackerConfig

    noun = "tracker"
    turn = -90.0
    moves = True
    pile_lines = (0.5,)
    unused_settings = ("layout.tilt", "layout.spacing", "table.modules_up", "table.modules_along", "table.max_lift_m")

    @classmethod
    def from_config(cls, config: Config, tilt: float) -> Self:
        tracker = config.tracker
        table = dataclasses.replace(
            config.table, modules_up=tracker.modules_up, modules_along=tracker.modules_along, gap_m=tracker.end_gap_m
        )
        return cls(config.module, table, tilt, tracker)

    def describe(self, azimuth: float) -> str:
        bending = f" that bend by up to {self.max_bend:g}° at a pile" if self.max_bend else ""
        return f"Trackers of ±{self.settings.max_angle:g}°{bending}, with axes toward azimuth {azimuth:.4g}°"

    @property
    def max_axis_slope(self) -> float:
        return self.settings.max_axis_slope

    @property
    def max_bend(self) -> float:
        return self.settings.max_bend

    @property
    def own_gcr(self) -> float:
        return USUAL_GCR

    @property
    def short_lengths(self) -> tuple[int, ...]:
        if self.settings.lengths:
            return tuple(sorted(set(self.settings.lengths), reverse=True))[1:]
        quarters = {self.table.modules_along * share // 4 for share in (1, 2, 3)} - {0}
        return tuple(sorted(quarters, reverse=True)) if self.table.half_tables else ()

    @cached_property
    def underside(self) -> FloatArray:
        """The arcs that the two edges sweep, and the modules at full rotation from there to the torque tube."""
        limit = np.radians(self.settings.max_angle)
        angles = np.linspace(0, limit, int(np.ceil(self.width / 2 * limit / ARC_STEP_M)) + 1)
        arc = -self.width / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
        outline = np.concatenate([arc, [[0, 0]], arc[::-1] * [-1, 1]])
        return np.stack([outline[:-1], outline[1:]], axis=1)

    def undersides(self, corners: FloatArray) -> FloatArray:
        widths = np.linalg.norm(corners[:, 3] - corners[:, 0], axis=1)
        return Axes.of(corners).swept(self.underside * np.median(widths) / self.width)

    def controls(self, bays: Bays, gradient: FloatArray, pitch_m: float, response: ShadeResponse) -> dict[str, Control]:
        return {
            name: CONTROLS[name](bays, gradient, pitch_m, self.settings.max_angle, response)
            for name in sorted(CONTROLS, key=lambda name: name != self.settings.backtracking)
        }
