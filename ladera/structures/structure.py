"""The interface of every structure. Nothing outside this package asks for a structure's name or class."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray, IntArray
from ladera.config import Config
from ladera.config.design import TableConfig
from ladera.config.equipment import ModuleConfig
from ladera.structures import pitch as equations
from ladera.structures.bays import Bays
from ladera.structures.geometry import corners_of, tilted_face

ALONG_U = (1.0, 0.0)


class ShadeResponse(NamedTuple):
    """How shade cuts power. Each band of a table loses all its beam once shade covers one row of its cells."""

    partitions: int
    cell_share: float  # the height of a cell over the width of the table; 1 if power follows the lit area


class Control(Protocol):
    """How moving tables follow the sun. A sun is a unit vector in the frame of the tables' corners."""

    def angles(self, sun: FloatArray) -> FloatArray:
        """Find each table's rotation from rest, in degrees."""

    def __call__(self, sun: FloatArray) -> FloatArray:
        """Find the corners of the tables' bays under this sun, shape (n, 4, 3)."""


@dataclass(frozen=True)
class Structure(ABC):
    """What carries the modules: a section, swept along an axis that follows the ground (see `geometry`).

    A subclass gives `describe`, and overrides whatever else differs from one tilted table on two lines of piles.
    """

    module: ModuleConfig
    table: TableConfig
    tilt: float  # degrees

    noun: ClassVar[str] = "table"  # also the section of the settings that gives its size
    turn: ClassVar[float] = 0.0  # degrees from the layout's azimuth to where the first face looks
    rolls: ClassVar[bool] = False  # whether the section turns with the ground's slope across the row
    moves: ClassVar[bool] = False  # whether it follows the sun, by its `controls`. Its tube is then fitted to its piles
    flush: ClassVar[bool] = False  # whether the modules lie against the surface
    has_best_tilt: ClassVar[bool] = False  # whether the best tilt of one open plane applies to it
    pile_lines: ClassVar[tuple[float, ...]] = (0.2, 0.8)  # as shares of a table's width, from its front
    unused_settings: ClassVar[tuple[str, ...]] = ("tracker.",)  # keys, or their beginnings, that it ignores

    @classmethod
    def from_config(cls, config: Config, tilt: float) -> Self:
        """Build it from the settings, at a tilt in degrees."""
        return cls(config.module, config.table, tilt)

    @classmethod
    def usual_tilt(cls, latitude: float) -> float | None:
        """Choose the tilt in degrees for `--tilt auto`. It is None for a structure that has no tilt to choose."""
        return None

    @abstractmethod
    def describe(self, azimuth: float) -> str:
        """Give a phrase for the report, such as "Fixed tables, tilted 25° toward azimuth 180°"."""

    @cached_property
    def faces(self) -> FloatArray:
        """The section at rest, shape (faces, 2, 2): each table's front and back edge as (v, h)."""
        return tilted_face(self.width, self.tilt)

    @property
    def underside(self) -> FloatArray:
        """The faces, like `faces`, that must clear the ground. For a moving table they bound all that it sweeps."""
        return self.faces

    def undersides(self, corners: FloatArray) -> FloatArray:
        """Find the `underside` of tables that stand at the given corners, (n, 4, 3), as quads (n, k, 4, 3)."""
        return corners[:, None]

    def controls(self, bays: Bays, gradient: FloatArray, pitch_m: float, response: ShadeResponse) -> dict[str, Control]:
        """List the ways in which the tables can move, by name, with the chosen one first. Fixed tables have none."""
        return {}

    @property
    def max_axis_slope(self) -> float:
        """The steepest that a table may slope along its row, in degrees."""
        return 90.0

    @property
    def max_bend(self) -> float:
        """The most that a tube may bend at one pile, in degrees."""
        return 0.0

    @property
    def own_gcr(self) -> float | None:
        """The usual ground cover ratio of a structure whose pitch does not follow from shade."""
        return None

    @property
    def short_lengths(self) -> tuple[int, ...]:
        """The numbers of modules along the shorter tables that may end a row, longest first."""
        return (self.table.modules_along // 2,) if self.table.half_tables and self.table.modules_along > 1 else ()

    def pitch(self, suns: FloatArray, along: ArrayLike, across: ArrayLike, min_aisle: float = 0.0) -> FloatArray:
        """Find the least pitch, in m, that is shade-free on a plane and leaves `min_aisle` to walk in."""
        walkable = self.depth * np.cos(self.roll(along, across)) + min_aisle
        return np.maximum(walkable, self._worst_face(equations.pitch, suns, along, across)) if len(suns) else walkable

    def subset_aisle(self, suns: FloatArray, along: ArrayLike, across: ArrayLike) -> FloatArray:
        """Find the sideways gap, in m, that keeps staggered rows shade-free on a plane."""

        def aisle(width: float, tilt: ArrayLike, suns: FloatArray, along: ArrayLike, across: ArrayLike) -> FloatArray:
            return equations.subset_aisle(equations.back_edge_rise(width, tilt, along, across), suns, along, across)

        return self._worst_face(aisle, suns, along, across)

    def _worst_face(
        self, equation: Callable[..., FloatArray], suns: FloatArray, along: ArrayLike, across: ArrayLike
    ) -> FloatArray:
        """Apply an equation to each face, and take the largest. A backward face has the ground and sun mirrored."""
        roll = np.degrees(self.roll(along, across))
        values = [
            equation(self.width, self.tilt + way * roll, suns * [1, way, 1], along, way * np.asarray(across))
            for way in np.sign(self.faces[:, 1, 0] - self.faces[:, 0, 0])
        ]
        return np.max(values, axis=0)

    def roll(self, along: ArrayLike, across: ArrayLike) -> FloatArray:
        """Find the section's turn about the axis on ground of these slopes, in radians."""
        return np.arctan2(across, np.hypot(1, along)) if self.rolls else np.zeros(np.shape(along))

    def corners(
        self,
        centres: FloatArray,
        along: FloatArray,
        across: FloatArray,
        modules: IntArray,
        faces: FloatArray | None = None,
    ) -> FloatArray:
        """Find the corners in the row frame, (n, faces, 4, 3), of racks that are `modules` long on these slopes."""
        section = self.faces if faces is None else faces
        return corners_of(centres, ALONG_U, along, self.roll(along, across), self.length_of(modules), section)

    @property
    def portrait(self) -> bool:
        return self.table.orientation == "portrait"

    @property
    def width(self) -> float:
        """The distance from a table's front edge to its back edge, up its slope, in m."""
        side = self.module.length_m if self.portrait else self.module.width_m
        return self.table.modules_up * (side + self.table.module_gap_m) - self.table.module_gap_m

    def length_of(self, modules_along: ArrayLike) -> FloatArray:
        """Find the length, in m, of tables with so many modules along them."""
        side = self.module.width_m if self.portrait else self.module.length_m
        return np.asarray(modules_along) * (side + self.table.module_gap_m) - self.table.module_gap_m

    def modules_on(self, modules_along: IntArray) -> IntArray:
        """Count the modules on all the faces of racks that have so many modules along them."""
        return modules_along * self.table.modules_up * len(self.faces)

    def kwp_of(self, modules_along: IntArray) -> FloatArray:
        """Find the rated DC power of racks that have so many modules along them."""
        return self.module.kwp(self.modules_on(modules_along))

    @property
    def full_modules(self) -> int:
        """The modules on one rack of full length."""
        return int(self.modules_on(np.array(self.table.modules_along)))

    @property
    def full_kwp(self) -> float:
        """The rated DC power of one rack of full length."""
        return self.module.kwp(self.full_modules)

    @cached_property
    def length(self) -> float:
        """The length of a full table, in m."""
        return float(self.length_of(self.table.modules_along))

    @property
    def stride(self) -> float:
        """The distance from one full table to the next along a row, in m."""
        return self.length + self.table.gap_m

    @cached_property
    def depth(self) -> float:
        """The depth of a row in plan, on level ground, in m."""
        return float(np.ptp(self.faces[..., 0]))

    @cached_property
    def rise(self) -> float:
        """The height from the lowest edge to the highest, on level ground, in m."""
        return float(np.ptp(self.faces[..., 1]))

    @property
    def cover(self) -> float:
        """The width of all faces in m: the ground cover ratio times the pitch."""
        return self.width * len(self.faces)
