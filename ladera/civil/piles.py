"""Where the piles stand, how much of each shows, and the ground that is moved for it."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ladera.arrays import FloatArray, IntArray, sum_by
from ladera.civil.earthworks import Earthworks
from ladera.config import Config
from ladera.layout.tables import Tables
from ladera.structures.piling import RevealRange, pile_shares, piles_along, reveal_range
from ladera.structures.structure import Structure
from ladera.terrain.ground import Ground

LENGTH_CLASS_M = 0.25
FARTHEST_EARTH_M = 10.0  # ground that is moved farther than this from any pile is a road's


@dataclass(frozen=True)
class Piles:
    """The piles are in order of their tables, then of their lines from front to back, then along the row."""

    table: IntArray  # index into the tables
    line: IntArray
    tops: FloatArray  # (n, 3), in the local frame
    ground_m: FloatArray  # natural
    finished_m: FloatArray
    cut_m3: FloatArray
    fill_m3: FloatArray
    allowed_m: RevealRange

    @property
    def reveal_m(self) -> FloatArray:
        """How much of each pile shows above the natural ground."""
        return self.tops[:, 2] - self.ground_m

    @property
    def change_m(self) -> FloatArray:
        """The fill (positive) or cut that brings each reveal within range."""
        return self.allowed_m.change(self.reveal_m)

    def length_classes(self) -> dict[float, int]:
        """Count the piles by how much shows above the finished ground, rounded up to a class of length in m."""
        shown_m = (self.tops[:, 2] - self.finished_m).round(3)
        shown_m = shown_m[np.isfinite(shown_m)]
        lengths_m, counts = np.unique(np.ceil(shown_m / LENGTH_CLASS_M) * LENGTH_CLASS_M, return_counts=True)
        return dict(zip(lengths_m.tolist(), counts.tolist(), strict=True))


def place_piles(
    tables: Tables, structure: Structure, ground: Ground, config: Config, earthworks: Earthworks | None = None
) -> Piles:
    """Set piles evenly along each of the structure's pile lines.

    With no earthworks, cut and fill are an estimate: each pile's share of its table's footprint, moved just far enough.
    """
    shares_up = np.array(structure.pile_lines)
    line_count = len(shares_up)
    piles_a_line = piles_along(tables.flats.table_lengths_m, config.piles.spacing_m)
    table_line, share_along = pile_shares(np.repeat(piles_a_line, line_count))
    table, line = np.divmod(table_line, line_count)
    tops = tables.flats.points(table, share_along, shares_up[line])
    x, y, z = tops.T
    ground_m = ground.height(x, y)
    allowed = reveal_range(structure, config)
    if earthworks:
        finished_m: FloatArray = ground_m + earthworks.change_at(x, y)
        cut_m3, fill_m3 = _earth_nearest_to(tops[:, :2], earthworks)
    else:
        finished_m = ground_m
        table_m2 = shapely.area(shapely.polygons(tables.corners[..., :2]))
        pile_m2 = table_m2 / piles_a_line / line_count
        cut_m3, fill_m3 = _cut_and_fill(allowed.change(z - ground_m) * pile_m2[table])
    return Piles(table, line, tops, ground_m, finished_m, cut_m3, fill_m3, allowed)


def _earth_nearest_to(piles: FloatArray, earthworks: Earthworks) -> tuple[FloatArray, FloatArray]:
    """Give the cut and the fill of each disturbed cell, in m³, to the nearest pile."""
    places, moved_m3 = earthworks.moved()
    distance_m, nearest = KDTree(piles).query(places, distance_upper_bound=FARTHEST_EARTH_M)
    is_near = np.isfinite(distance_m)
    cut_m3, fill_m3 = _cut_and_fill(moved_m3[is_near])
    return sum_by(nearest[is_near], cut_m3, len(piles)), sum_by(nearest[is_near], fill_m3, len(piles))


def _cut_and_fill(moved_m3: FloatArray) -> tuple[FloatArray, FloatArray]:
    return (-moved_m3).clip(min=0) + 0.0, moved_m3.clip(min=0) + 0.0  # adding 0 turns -0 into 0
