"""The shade check of seats by ray tracing, and the repair of what it finds."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.area import Area
from ladera.layout.design import Design
from ladera.layout.repair.repair import repair
from ladera.layout.scenes import scene_on
from ladera.layout.seating import Seats
from ladera.shading.window import Shade, check_window, roughly_within_one, view_from

REPAIR_ROUNDS = 2  # after these, a table that the rays still find shaded is dropped
GROUND_LIFT_M = 0.1  # tried on a table in a shadow that the shadow map missed
TABLE_LIFT_M = 0.01  # tried on a table that another shades, at a moment between the suns of the repair


@dataclass(frozen=True)
class Proof:
    """Seats, and the shade that the rays found on their tables."""

    area: Area
    station_walls: FloatArray  # in the local frame
    seats: Seats
    shade: Shade

    @classmethod
    def of(cls, area: Area, station_walls: FloatArray, seats: Seats, only: IntArray | None = None) -> "Proof":
        """Trace every table, or `only` these. All of them cast shade either way."""
        corners = area.design.frame.to_local(seats.corners(area.structure).reshape(-1, 4, 3))
        scene = scene_on(area.land, corners, station_walls)
        return cls(area, station_walls, seats, check_window(scene, area.design.rule.suns, only))

    @property
    def shaded_seats(self) -> BoolArray:
        return self._count_by_seat(self.shade.shaded) > 0

    @property
    def shaded_by_tables_alone(self) -> BoolArray:
        """The seats whose worst shade comes from other tables, and not from the ground or an obstacle."""
        return self._count_by_seat(self.shade.by_tables != self.shade.fraction) == 0

    def after(self, seats: Seats) -> "Proof":
        """Prove a changed set of seats. Only the tables that are in line with a change and a sun are traced again."""
        moved_m, old_index = KDTree(self.seats.centres).query(seats.centres)
        added = seats.centres[moved_m > 0]
        removed = np.delete(self.seats.centres, old_index[moved_m == 0], axis=0)
        changes = np.concatenate([added, removed])
        shade = self.shade.of_tables(self._tables_of(old_index))
        if len(changes):
            stale = self._tables_of(_in_line(self.area.design, self.seats + seats, seats.centres, changes))
            if len(stale):
                shade = shade.updated(stale, Proof.of(self.area, self.station_walls, seats, stale).shade)
        return dataclasses.replace(self, seats=seats, shade=shade)

    def _count_by_seat(self, by_table: BoolArray) -> IntArray:
        return by_table.reshape(-1, len(self.area.structure.faces)).sum(axis=1)

    def _tables_of(self, seats: IntArray) -> IntArray:
        faces = len(self.area.structure.faces)
        return (seats[:, None] * faces + np.arange(faces)).ravel()


def prove(area: Area, room: shapely.Geometry, seats: Seats, station_walls: FloatArray) -> tuple[Proof, int]:
    """Trace, repair and trace again until nothing is shaded. Also returns how many seats the repair moved."""
    proof = Proof.of(area, station_walls, seats)
    moved = 0
    rounds = 0
    while proof.shaded_seats.any():
        shaded = proof.shaded_seats
        sound = proof.seats[~shaded]
        seats = sound
        if rounds < REPAIR_ROUNDS:
            faulty = proof.seats[shaded]
            lift_m = np.where(proof.shaded_by_tables_alone[shaded], TABLE_LIFT_M, GROUND_LIFT_M)
            seats, _ = repair(area, room, sound, dataclasses.replace(faulty, sunlit=faulty.z + lift_m))
            moved += len(seats) - len(sound)
        if not len(seats):
            raise area.no_room()
        proof = proof.after(seats)
        rounds += 1
    return proof, moved


def _in_line(design: Design, seats: Seats, centres: FloatArray, changes: FloatArray) -> IntArray:
    """Find the centres that some sun sees within one table's size of a change. `seats` give the largest size."""
    corners = seats.corners(design.structure).reshape(len(seats), -1, 3)
    to_corners = (corners - seats.centres[:, None]).reshape(-1, 3)
    in_line = np.zeros(len(centres), bool)
    for sun in design.suns:
        view = view_from(sun)
        table_size = 2 * np.abs(view.T @ to_corners.T).max(axis=1) + 1e-6
        view_in_tables = view / table_size
        in_line |= roughly_within_one(centres @ view_in_tables, changes @ view_in_tables)
    return np.flatnonzero(in_line)
