"""Putting seats in their subsets, and leaving out the subsets that are too small."""

import dataclasses

import numpy as np

from ladera.arrays import BoolArray, IntArray
from ladera.layout.design import Design
from ladera.layout.grouping import find_subsets
from ladera.layout.seating import Seats


def in_subsets(design: Design, seats: Seats) -> Seats:
    """Make each subset a group, and sort the seats: by subset, then from front to back, then along the row."""
    seats = seats[np.lexsort((seats.u, seats.v, seats.group))]
    subset = _subsets(design, seats)
    return dataclasses.replace(seats, group=subset)[np.argsort(subset, kind="stable")]


def without_stragglers(design: Design, seats: Seats) -> Seats:
    return seats[~are_stragglers(design, seats)]


def are_stragglers(design: Design, seats: Seats) -> BoolArray:
    """Find the seats in subsets that are too small to be worth a crew's visit. The largest subset never is."""
    subset = _subsets(design, seats)
    tables = np.bincount(subset) * len(design.structure.faces)
    fewest_tables = min(design.config.layout.min_subset_tables, tables.max(initial=0))
    return tables[subset] < fewest_tables


def _subsets(design: Design, seats: Seats) -> IntArray:
    return find_subsets(seats.footprints(design.structure), seats.group, design.structure, design.usual_pitch)
