"""From tables as someone drew them to `Tables`."""

import numpy as np
from scipy.spatial import KDTree

from ladera.arrays import FloatArray, IntArray
from ladera.errors import warn
from ladera.layout.design import Design
from ladera.layout.drawn.drawn import Drawn
from ladera.layout.drawn.heights import DrawnHeights
from ladera.layout.drawn.racks import SAME_SIDE, DrawnRacks, lengthwise
from ladera.layout.grouping import Grouping, find_rows, find_subsets
from ladera.layout.tables import Tables
from ladera.structures.structure import Structure
from ladera.terrain.footprints import Footprints, row_distances
from ladera.terrain.ground import Ground
from ladera.terrain.site import Site

MODULE_SLACK = 0.25  # a table that falls short of one more module by less than this share of it still holds it


def drawn_tables(site: Site, design: Design, drawn: Drawn, reseat: bool, finished: Ground) -> tuple[Tables, Grouping]:
    """Take the tables where they stand, in the file's order. With `reseat`, moved ones are set on the ground again."""
    structure = design.structure
    corners = lengthwise(design, site.frame.from_lonlat(drawn.lonlat))
    racks = DrawnRacks.of(corners, structure, site.ground)
    corners, bays = DrawnHeights(design, drawn, corners, racks).standing(reseat, site.ground, finished)
    front_tables = racks.tables[:, 0]
    footprints = Footprints.under(corners[racks.tables])
    grouping = _grouping(footprints, drawn.subset[front_tables], drawn.row[front_tables], structure)
    modules_up, modules_along = _modules(corners, structure)
    tables = Tables(
        corners=corners,
        subset=grouping.subset[racks.of_table] + 1,
        row=grouping.row[racks.of_table] + 1,
        modules_up=modules_up,
        modules_along=modules_along,
        gradient=racks.gradient[racks.of_table],
        pitch_m=grouping.pitch_m[racks.of_table],
        lift_m=np.nan_to_num(drawn.lift_m),
        bays=bays,
    )
    return tables, grouping


def _grouping(footprints: Footprints, subset: FloatArray, row: FloatArray, structure: Structure) -> Grouping:
    """Use the file's own subsets and rows, if any table has both. Otherwise find them from the shapes.

    A table that was added among numbered ones joins the subset of the nearest, in a row of its own.
    """
    known = np.isfinite(subset + row)
    if known.any():
        nearest = KDTree(footprints.centres[known]).query(footprints.centres)[1]
        subsets = np.where(known, subset, subset[known][nearest])
        rows = np.where(known, row, row[known].max() + 1 + np.arange(len(row)))
    else:
        distances = row_distances(footprints)
        one_group = np.zeros(len(footprints), int)
        usual_pitch = float(np.nanmedian(distances)) if np.isfinite(distances).any() else structure.depth
        subsets = find_subsets(footprints, one_group, structure, usual_pitch)
        rows = find_rows(footprints, subsets, structure)
    _, subset_numbers = np.unique(subsets, return_inverse=True)
    _, row_numbers = np.unique(np.column_stack([subsets, rows]), axis=0, return_inverse=True)
    return Grouping(footprints, subset_numbers, row_numbers.ravel())


def _modules(corners: FloatArray, structure: Structure) -> tuple[IntArray, IntArray]:
    """Count the modules that fit up each table, and along it."""
    gap = structure.table.module_gap_m
    steps = np.array([(structure.width + gap) / structure.table.modules_up, structure.length_of(1) + gap])
    sides_m = np.linalg.norm(corners[:, [3, 1]] - corners[:, :1], axis=2)
    room = (sides_m + gap) / steps
    counts = np.maximum(np.floor(room + MODULE_SLACK), 1).astype(int)
    is_odd = np.abs(room / counts - 1) > SAME_SIDE
    if odd := np.count_nonzero(is_odd.any(axis=1)):
        warn(
            f"{odd:,} table(s) are no whole number of modules in size, so their capacity is uncertain. "
            "Check --tilt, table.orientation, module.width_m and module.length_m."
        )
    return counts[:, 0], counts[:, 1]
