"""Rows and subsets: which tables belong together, their pitch, and their outlines.

It works on footprints in any direction, so a planned layout and a drawn one are grouped alike.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.structures.structure import Structure
from ladera.terrain.footprints import Footprints, row_distances

PITCHES_APART = 2.9  # rows farther apart than this many usual pitches are in different subsets
ROW_BREAK = 1 / 8  # of a table's length: a gap that is wider than usual by more than this ends a row
LEAST_ROW_BREAK_M = 1.0
MISSING_ROW = 1.6  # if the gap behind a row is this many times the gap in front, a row is missing there
OVERLAP_M = 0.005  # between the strips of neighbouring rows, so that rounding leaves no slit in an outline
AT_HIGH_SIDE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], bool)  # for the corners of a box, along and behind


def links_in_rows(footprints: Footprints, group: IntArray, structure: Structure) -> tuple[IntArray, IntArray]:
    """Find the tables of one group that stand end to end. Returns the first of each pair, and the next in its row."""
    half_axes = footprints.headings * footprints.lengths[:, None] / 2
    ends = KDTree(footprints.centres + half_axes)
    starts = KDTree(footprints.centres - half_axes)
    near = ends.sparse_distance_matrix(starts, _most_gap(structure), output_type="ndarray")
    first = near["i"]
    following = near["j"]
    along, behind = footprints.offsets(first, following)
    in_line = np.abs(behind) < footprints.depths[first] / 2
    linked = in_line & (along > 0) & (group[first] == group[following])
    return first[linked], following[linked]


def row_ends(footprints: Footprints, group: IntArray, structure: Structure) -> BoolArray:
    """Tell whether each table is the first of its row, and whether it is the last. The shape is (2, n)."""
    first, following = links_in_rows(footprints, group, structure)
    ends = np.ones((2, len(footprints)), bool)
    ends[0, following] = False
    ends[1, first] = False
    return ends


def find_rows(footprints: Footprints, group: IntArray, structure: Structure) -> IntArray:
    """Number the rows from 0, in the order of their first tables."""
    return _connected(len(footprints), *links_in_rows(footprints, group, structure))


def find_subsets(footprints: Footprints, group: IntArray, structure: Structure, usual_pitch: float) -> IntArray:
    """Number the subsets from 0, in the order of their first tables. A subset is the tables of a group that adjoin."""
    most_gap = _most_gap(structure)
    most_pitch = PITCHES_APART * usual_pitch
    reach = np.hypot(footprints.lengths.max(initial=0) + most_gap, most_pitch)
    pairs = KDTree(footprints.centres).query_pairs(reach, output_type="ndarray")
    in_one_group = group[pairs[:, 0]] == group[pairs[:, 1]]
    first, second = pairs[in_one_group].T
    along, behind = footprints.offsets(first, second)
    end_gap = np.abs(along) - (footprints.lengths[first] + footprints.lengths[second]) / 2
    adjoin = (end_gap <= most_gap) & (np.abs(behind) <= most_pitch)
    return _connected(len(footprints), first[adjoin], second[adjoin])


@dataclass(frozen=True)
class Grouping:
    """Footprints in their subsets and rows, both numbered from 0 with no gap. A row lies in one subset."""

    footprints: Footprints
    subset: IntArray
    row: IntArray

    @cached_property
    def _row_gaps(self) -> FloatArray:
        """The distance from each row to its subset's nearest row in front, and behind. The shape is (2, rows)."""
        gaps = np.full((2, self.row.max() + 1), np.nan)
        for nearest, distances in zip(gaps, row_distances(self.footprints, self.subset), strict=True):
            np.fmin.at(nearest, self.row, distances)
        return gaps

    @property
    def pitch_m(self) -> FloatArray:
        """Each footprint's distance to the row behind it, or failing that to the row in front. NaN for a lone row."""
        before, behind = self._row_gaps
        has_none_behind = np.isnan(behind) | (behind > MISSING_ROW * before)
        return np.where(has_none_behind, before, behind)[self.row]

    def outlines(self, end_gap_m: float) -> GeometryArray:
        """Outline each subset: its rows, with half of `end_gap_m` at each end, and the aisles between them."""
        _, first_in_row = np.unique(self.row, return_index=True)
        strips = self._row_strips(first_in_row, end_gap_m)
        row_subset = self.subset[first_in_row]
        outlines = [shapely.union_all(strips[row_subset == number]) for number in range(self.subset.max() + 1)]
        return shapely.simplify(np.array(outlines), 0.01)

    def _row_strips(self, first_in_row: IntArray, end_gap_m: float) -> GeometryArray:
        """Make a rectangle for each row that takes in half of the aisle on either side."""
        footprints = self.footprints
        along, behind = footprints.offsets(first_in_row[self.row], np.arange(len(footprints)))
        half_gaps = self._row_gaps[:, self.row] / 2 + OVERLAP_M
        before_m, behind_m = np.fmax(half_gaps, footprints.depths / 2)
        half_m = (footprints.lengths + end_gap_m) / 2
        low = np.full((len(first_in_row), 2), np.inf)
        high = np.full((len(first_in_row), 2), -np.inf)
        np.minimum.at(low, self.row, np.column_stack([along - half_m, behind - before_m]))
        np.maximum.at(high, self.row, np.column_stack([along + half_m, behind + behind_m]))
        offsets = np.where(AT_HIGH_SIDE, high[:, None], low[:, None])
        origins = footprints[first_in_row]
        axes = np.stack([origins.headings, origins.backs], axis=1)
        return shapely.polygons(origins.centres[:, None] + offsets @ axes)


def _most_gap(structure: Structure) -> float:
    """Give the widest gap, in m, between the ends of two tables of one row."""
    return structure.table.gap_m + max(ROW_BREAK * structure.length, LEAST_ROW_BREAK_M)


def _connected(count: int, first: IntArray, second: IntArray) -> IntArray:
    """Number the groups that these pairs join, among so many tables."""
    links = coo_array((np.ones(len(first)), (first, second)), (count, count))
    _, labels = connected_components(links, directed=False)
    return labels
