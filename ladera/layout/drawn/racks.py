"""The racks of drawn tables: which way each row runs, which tables share a rack, and the ground under them."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.design import Design
from ladera.structures.east_west import RIDGE_GAP_M
from ladera.structures.structure import Structure
from ladera.terrain.footprints import Footprints, fit_planes
from ladera.terrain.ground import Ground

SAME_SIDE = 0.06  # two sides whose lengths differ by less than this share are taken to be equal
SQUARE_ROW_BIAS = 0.01  # so that rounding cannot point rows that run along v in opposite directions


@dataclass(frozen=True)
class DrawnRacks:
    """A rack carries one table, or two that stand back to back."""

    tables: IntArray  # (racks, faces), from front to back; a table that lacks its partner is listed twice
    of_table: IntArray
    footprints: Footprints
    gradient: FloatArray  # (racks, 2): the ground's rise per metre toward east and north; level over no data

    @classmethod
    def of(cls, corners: FloatArray, structure: Structure, ground: Ground) -> "DrawnRacks":
        """Find the racks under corners (n, 4, 3) that `lengthwise` has ordered. Their heights are not used."""
        is_paired = len(structure.faces) > 1
        tables = _pairs(corners) if is_paired else np.arange(len(corners))[:, None]
        of_table = np.empty(len(corners), int)
        of_table[tables] = np.arange(len(tables))[:, None]
        footprints = Footprints.under(corners[tables])
        # Seating fits the ground over a table's true length, and a sloping table is shorter in plan.
        stretch = np.hypot(1, np.nan_to_num(fit_planes(ground, footprints).along))
        along, across, _ = fit_planes(ground, dataclasses.replace(footprints, lengths=footprints.lengths * stretch))
        gradient = along[:, None] * footprints.headings + across[:, None] * footprints.backs
        return cls(tables, of_table, footprints, np.nan_to_num(gradient))

    @property
    def looks_back(self) -> BoolArray:
        """Whether each table is the second of a pair."""
        return self.tables[self.of_table, 0] != np.arange(len(self.of_table))


def lengthwise(design: Design, corners: FloatArray) -> FloatArray:
    """Start each table so that its first edge runs along the row, toward +u.

    That is the longer edge, unless no edge is longer than the design's table is wide.
    """
    sides = design.frame.from_local(corners[:, [1, 3], :2] - corners[:, :1, :2])
    lengths = np.linalg.norm(sides, axis=2)
    longer_side = lengths.argmax(axis=1)
    side_nearer_to_u = (np.abs(sides[..., 0]) / lengths).argmax(axis=1)
    is_short = lengths.max(axis=1) < design.structure.width * (1 + SAME_SIDE)
    corners = started_at(corners, np.where(is_short, side_nearer_to_u, longer_side))
    along = design.frame.from_local(corners[:, 1] - corners[:, 0])
    return turned_round(corners, along[:, 0] + SQUARE_ROW_BIAS * along[:, 1] < 0)


def started_at(corners: FloatArray, first: IntArray) -> FloatArray:
    """Renumber the corners of quads, so that each begins at its corner `first`."""
    order = (first[:, None] + np.arange(4)) % 4
    return np.take_along_axis(corners, order[..., None], axis=1)


def turned_round(corners: FloatArray, which: BoolArray) -> FloatArray:
    """Renumber the corners of some quads, so that their back edges become their front edges."""
    return started_at(corners, np.where(which, 2, 0))


def _pairs(corners: FloatArray) -> IntArray:
    """Pair each table with the one just behind its back edge, if there is one."""
    back_edges = corners[:, 2:, :2].mean(axis=1)
    probes = shapely.points(back_edges + 2 * RIDGE_GAP_M * Footprints.under(corners[:, None]).backs)
    front, back = shapely.STRtree(shapely.polygons(corners[..., :2])).query(probes, "within")
    table = np.arange(len(corners))
    partner = table.copy()
    is_free = ~np.isin(front, back)
    partner[front[is_free]] = back[is_free]
    first = np.setdiff1d(table, partner[partner != table])
    return np.column_stack([first, partner[first]])
