"""The tables of a layout, as one set of arrays in the local frame."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.layout.area import Area
from ladera.layout.grouping import Grouping, find_rows
from ladera.layout.seating import Seats
from ladera.layout.tubes.fit import fit_tubes
from ladera.structures.bays import Bays
from ladera.terrain.footprints import Footprints


@dataclass(frozen=True)
class Tables:
    """Table k has the id k + 1 in every output. Subsets and rows are numbered from 1."""

    corners: FloatArray  # (n, 4, 3), in the order of `structures.geometry`
    subset: IntArray
    row: IntArray
    modules_up: IntArray
    modules_along: IntArray
    gradient: FloatArray  # (n, 2): the ground's rise per metre toward east and north
    pitch_m: FloatArray  # as in `Grouping`
    lift_m: FloatArray
    bays: Bays | None = None  # for trackers that may bend. `corners` are then their four end corners

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def flats(self) -> Bays:
        """The fewest flat quads that make up the tables."""
        return Bays.whole(self.corners) if self.bays is None else self.bays.merged()

    @cached_property
    def as_flats(self) -> "Tables":
        """Each flat quad as a table with a whole number of modules, for formats that know only rigid tables."""
        table = self.flats.table
        modules_so_far = np.cumsum(self.modules_along[table] * self.flats.shares)
        return Tables(
            corners=self.flats.corners,
            subset=self.subset[table],
            row=self.row[table],
            modules_up=self.modules_up[table],
            modules_along=np.diff(modules_so_far.round().astype(int), prepend=0),
            gradient=self.gradient[table],
            pitch_m=self.pitch_m[table],
            lift_m=self.lift_m[table],
        )

    @property
    def modules(self) -> IntArray:
        return self.modules_up * self.modules_along

    @property
    def centres(self) -> FloatArray:
        return self.corners.mean(axis=1)

    @property
    def sides_m(self) -> FloatArray:
        """Each table's length along the row and its width, shape (n, 2)."""
        return np.linalg.norm(self.corners[:, [1, 3]] - self.corners[:, :1], axis=2)


def tables_of(area: Area, seats: Seats) -> tuple[Tables, Grouping]:
    """Make the tables of seats that are sorted into subsets, and number their rows."""
    tables = loose_tables(area, seats)
    faces = len(area.structure.faces)
    footprints = Footprints.under(tables.corners.reshape(-1, faces, 4, 3))
    grouping = Grouping(footprints, seats.group, find_rows(footprints, seats.group, area.structure))
    row = np.repeat(grouping.row + 1, faces)
    pitch_m = np.repeat(grouping.pitch_m, faces)
    return dataclasses.replace(tables, row=row, pitch_m=pitch_m), grouping


def loose_tables(area: Area, seats: Seats, fitted: bool = True) -> Tables:
    """Make a table for each face of the seats, each seat a row by itself. With `fitted`, tubes are fitted too."""
    design = area.design
    structure = design.structure
    corners = design.frame.to_local(seats.corners(structure).reshape(-1, 4, 3))
    bays = None
    if structure.moves and fitted:
        bays = fit_tubes(design, corners, seats.group, area.land.site.ground, design.config.grading.enabled)
        corners = bays.table_corners
    seat = np.repeat(np.arange(len(seats)), len(structure.faces))
    gradient = design.frame.to_local(np.column_stack([seats.along, seats.across]))
    return Tables(
        corners=corners,
        subset=seats.group[seat] + 1,
        row=seat + 1,
        modules_up=np.full(len(seat), structure.table.modules_up),
        modules_along=seats.modules[seat],
        gradient=gradient[seat],
        pitch_m=np.full(len(seat), np.nan),
        lift_m=(seats.z - seats.lowest)[seat],
        bays=bays if structure.max_bend else None,
    )
