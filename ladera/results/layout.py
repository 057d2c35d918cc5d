"""A checked layout."""

from dataclasses import dataclass, field
from functools import cached_property

import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.civil.earthworks import Earthworks
from ladera.civil.site_works import SiteWorks
from ladera.layout.area import Area
from ladera.layout.seating import table_clearances
from ladera.layout.tables import Tables
from ladera.shading.scene import Scene
from ladera.shading.window import Shade
from ladera.structures.structure import Control


@dataclass(frozen=True)
class Layout:
    """The tables of all areas, with their roads, pads and fence, in one scene. It is in the local frame."""

    areas: tuple[Area, ...]  # they share one land
    tables: Tables
    scene: Scene  # of `tables.flats`
    shade: Shade
    controls: dict[str, Control]  # the ways in which trackers may backtrack, the chosen one first
    subset_outlines: GeometryArray
    works: SiteWorks
    cover_m: float  # the width of modules in one row
    earthworks: Earthworks | None  # if the ground is graded. The scene then has the finished ground
    moved: int = 0  # by the repair
    dropped: int = 0
    empty_land: dict[str, shapely.Geometry] = field(default_factory=dict)  # by the reason why it was given up

    @property
    def main_area(self) -> Area:
        """The first area. Its design stands for the plant's in the summary and the report."""
        return self.areas[0]

    @property
    def modules(self) -> int:
        return int(self.tables.modules.sum())

    @cached_property
    def clearances_m(self) -> FloatArray:
        """Each table's least height over the finished ground. It is NaN over ground with no heights."""
        return table_clearances(self.tables.flats, self.main_area.structure, self.scene.ground)
