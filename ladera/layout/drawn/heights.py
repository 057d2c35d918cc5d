"""Giving drawn tables their heights: those of the file, or else those that seating gives."""

from dataclasses import dataclass

import numpy as np

from ladera.arrays import BoolArray, FloatArray
from ladera.errors import warn
from ladera.layout.design import Design
from ladera.layout.drawn.bends import bays_on, refitted
from ladera.layout.drawn.drawn import Drawn
from ladera.layout.drawn.racks import DrawnRacks, turned_round
from ladera.layout.seating import clearances
from ladera.structures.bays import Bays
from ladera.structures.geometry import Axes, tilted_face
from ladera.structures.structure import Structure
from ladera.terrain.ground import Ground

LEVEL_M = 0.002  # corners within this of one height were drawn on a plan, at whatever elevation
MOST_TWIST_M = 0.05
ROUNDING_M = 0.015  # of the corners and the lift in a file: a table this near its seat was not moved


@dataclass(frozen=True)
class DrawnHeights:
    """Drawn tables in the local frame, before they have been given heights."""

    design: Design
    drawn: Drawn
    corners: FloatArray  # (n, 4, 3), as `lengthwise` orders them
    racks: DrawnRacks

    def standing(self, reseat: bool, natural: Ground, finished: Ground) -> tuple[FloatArray, Bays | None]:
        """Stand the tables in 3D, front edge first. With `reseat`, those that were moved are set on the ground again.

        Returns their corners, and the bays of trackers that bend.
        """
        structure = self.design.structure
        as_drawn = self._stood(self._lack_heights, finished, reseat=False)
        if not (reseat or structure.moves):
            return as_drawn, None
        every_table = np.ones(len(self.corners), bool)
        seated = self._stood(every_table, finished, reseat=True)
        if structure.moves:
            bays = bays_on(as_drawn, self.drawn.ids, self.drawn.planned_bays, self.design.config.piles.spacing_m)
            has_no_height = self._lack_heights & np.isnan(self.drawn.centre_m)
            bays = refitted(self.design, bays, seated, has_no_height, reseat, finished)
            may_bend = structure.max_bend or self.drawn.planned_bays
            return bays.table_corners, bays if may_bend else None
        # A plan seats its tables on the natural ground, before the grading.
        as_planned = self._stood(every_table, natural, reseat=True)
        is_unmoved = np.abs(as_planned - as_drawn).max(axis=(1, 2), keepdims=True) < ROUNDING_M
        return np.where(is_unmoved, as_drawn, seated), None

    @property
    def _lack_heights(self) -> BoolArray:
        """The tables that were drawn in plan only: with no heights, at zero, or level though they should be tilted."""
        structure = self.design.structure
        heights = self.corners[..., 2]
        in_plan = np.isnan(heights).any(axis=1) | (heights == 0).all(axis=1)
        if structure.rise > 0 and not structure.rolls:
            in_plan |= np.ptp(heights, axis=1) < LEVEL_M
        return in_plan

    def _stood(self, in_plan: BoolArray, ground: Ground, reseat: bool) -> FloatArray:
        """Give the tables that are `in_plan` their heights, from their attributes or from the ground."""
        structure = self.design.structure
        corners = np.where(in_plan[:, None, None], self._tilted(reseat), self.corners)
        corners = _front_edge_first(structure, _flattened(corners), self.racks.gradient[self.racks.of_table])
        if structure.moves:
            corners = _at_rest(corners)
        if in_plan.any():
            raise_m = self._raise_to_clear(corners, in_plan, ground) + np.nan_to_num(self.drawn.lift_m)
            if not reseat:
                to_stated_height = self.drawn.centre_m - corners[..., 2].mean(axis=1)
                raise_m = np.where(np.isfinite(self.drawn.centre_m), to_stated_height, raise_m)
            corners[in_plan, :, 2] += raise_m[in_plan, None]
        return corners

    def _raise_to_clear(self, corners: FloatArray, in_plan: BoolArray, ground: Ground) -> FloatArray:
        """Find how far each table must rise to keep its clearance, in m. The tables of one rack rise together."""
        structure = self.design.structure
        lacking_m = structure.table.clearance_m - clearances(corners, structure, ground)
        lacking_m = np.where(in_plan, lacking_m, -np.inf)
        raise_m = lacking_m[self.racks.tables].max(axis=1)[self.racks.of_table]
        over_no_data = np.nanmean(ground.z) + structure.table.clearance_m + structure.rise
        return np.where(np.isnan(raise_m), over_no_data, raise_m)

    def _tilted(self, reseat: bool) -> FloatArray:
        """Tilt each footprint, with its rack's centre at a height of 0."""
        gradient = self.racks.gradient[self.racks.of_table]
        rack_centres = self.racks.footprints.centres[self.racks.of_table]
        plan = self.corners[..., :2]
        centres = plan.mean(axis=1)
        centre_heights = ((centres - rack_centres) * gradient).sum(axis=1)  # the two faces of a pair differ
        from_centres = plan - centres[:, None]
        over_centres = (from_centres * self._table_gradients(reseat)[:, None]).sum(axis=2)
        return np.dstack([plan, over_centres + centre_heights[:, None]])

    def _table_gradients(self, reseat: bool) -> FloatArray:
        """Find each table's rise per metre toward east and north. It follows the ground, unless the file says."""
        structure = self.design.structure
        drawn = self.drawn
        ground_gradient = self.racks.gradient[self.racks.of_table]
        footprints = self.racks.footprints[self.racks.of_table]
        along = (ground_gradient * footprints.headings).sum(axis=1)
        across = (ground_gradient * footprints.backs).sum(axis=1)
        azimuth = np.radians(drawn.azimuth_deg)
        downhill = np.column_stack([np.sin(azimuth), np.cos(azimuth)])

        # With an azimuth beside it, a tilt is the true one, as Ladera writes it. Alone, it is the structure's.
        has_true_tilt = np.isfinite(drawn.tilt_deg + azimuth)
        has_own_tilt = np.isfinite(drawn.tilt_deg) & ~has_true_tilt & (not structure.moves)
        tilt = np.radians(np.where(has_own_tilt, drawn.tilt_deg, structure.tilt))
        if len(structure.faces) > 1:
            looks_back = self.racks.looks_back
        else:
            looks_back = (downhill * footprints.backs).sum(axis=1) > 0
        tilt = np.where(looks_back, -tilt, tilt)
        rise_across = np.tan(tilt + structure.roll(along, across)) * np.hypot(1, along)
        gradients = along[:, None] * footprints.headings + rise_across[:, None] * footprints.backs
        if not reseat:
            true_gradients = -np.tan(np.radians(drawn.tilt_deg))[:, None] * downhill
            gradients[has_true_tilt] = true_gradients[has_true_tilt]
        return gradients


def _flattened(corners: FloatArray) -> FloatArray:
    """Replace each table by the parallelogram that is nearest to it."""
    signs = np.array([1, -1, 1, -1])[:, None]
    twist = (signs * corners).mean(axis=1, keepdims=True)
    if bent := np.count_nonzero(np.abs(twist[..., 2]) > MOST_TWIST_M):
        warn(f"The corners of {bent:,} table(s) are not in one plane. Each is judged as the flat table nearest to it.")
    return corners - signs * twist


def _front_edge_first(structure: Structure, corners: FloatArray, gradient: FloatArray) -> FloatArray:
    """Make the lower edge the front. For a structure that lies with the ground, it is the edge nearer the ground."""
    if not structure.rise:
        return corners
    front_to_back = corners[:, 3] - corners[:, 0]
    rise = front_to_back[:, 2]
    if structure.rolls:
        rise = rise - (gradient * front_to_back[:, :2]).sum(axis=1)
    return turned_round(corners, rise < 0)


def _at_rest(corners: FloatArray) -> FloatArray:
    """Turn level the trackers that were drawn rotated."""
    widths = np.linalg.norm(corners[:, 3] - corners[:, 0], axis=1)
    return Axes.of(corners).swept(tilted_face(float(np.median(widths))))[:, 0]
