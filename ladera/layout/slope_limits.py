"""The slopes on which a design cannot be built. Slopes are rise per metre, along and across the rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ladera.arrays import BoolArray, FloatArray
from ladera.layout.design import WIDEST_PITCH, Design

TRIED_SLOPES = np.linspace(0, 0.6, 25)
TRIED_DIRECTIONS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
SAFETY_STEPS = 2  # of the tried slopes, since the worst direction may lie between two that are tried


@dataclass(frozen=True)
class SlopeLimits:
    design: Design

    def too_steep(self, along: FloatArray, across: FloatArray) -> BoolArray:
        """Find the planes that break any of the slope limits in the settings."""
        settings = self.design.config.terrain
        u_axis, v_axis = self._axes_in_local
        east = u_axis[0] * along + v_axis[0] * across
        north = u_axis[1] * along + v_axis[1] * across
        rise_to_equator = -north if self.design.latitude >= 0 else north
        slopes_and_limits = [
            (np.sqrt(east**2 + north**2), settings.max_slope),
            (np.abs(north), settings.max_slope_ns),
            (np.abs(east), settings.max_slope_ew),
            (rise_to_equator, settings.max_slope_poleward),
            (np.abs(along), self.design.structure.max_axis_slope),
        ]
        too_steep = np.zeros(np.shape(along), bool)
        for slope, limit_deg in slopes_and_limits:
            if limit_deg is not None:
                too_steep |= slope > np.tan(np.radians(limit_deg)) + 1e-9
        return too_steep

    def too_dark(self, along: FloatArray, across: FloatArray) -> BoolArray:
        """Find the planes that face so far from the sun that they need more than the widest pitch."""
        dark = along**2 + across**2 > self._sunny_slope**2  # gentler ground is spared the pitch equation
        if dark.any():
            dark[dark] = self._needs_widest_pitch(along[dark], across[dark])
        return dark

    @cached_property
    def _sunny_slope(self) -> float:
        """A slope so gentle that it is never too dark, whichever way it faces."""
        along = np.outer(TRIED_SLOPES, np.cos(TRIED_DIRECTIONS))
        across = np.outer(TRIED_SLOPES, np.sin(TRIED_DIRECTIONS))
        is_dark = self._needs_widest_pitch(along, across).any(axis=1)
        first_dark = int(np.append(is_dark, True).argmax())
        return float(TRIED_SLOPES[max(first_dark - SAFETY_STEPS, 0)])

    def _needs_widest_pitch(self, along: FloatArray, across: FloatArray) -> BoolArray:
        design = self.design
        pitch = design.structure.pitch(design.key_suns, along, across, design.min_aisle_m)
        return pitch >= WIDEST_PITCH * design.flat_pitch

    @cached_property
    def _axes_in_local(self) -> FloatArray:
        return self.design.frame.to_local(np.eye(2))
