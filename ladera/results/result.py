"""Everything that a plan, or the check of a layout, found."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray, no_shapes
from ladera.civil.land_use import LandUse
from ladera.civil.piles import Piles
from ladera.config.resolved import ResolvedConfig
from ladera.electrical.design import Electrical
from ladera.energy.result import Yield
from ladera.feasibility.appraisal import Appraisal
from ladera.layout.design import Design
from ladera.results.crossings import find_crossings
from ladera.results.layout import Layout
from ladera.results.trade_off import Optimum, RuleCost
from ladera.shading.rule import ShadeRule
from ladera.structures.structure import Structure
from ladera.terrain.land import Land
from ladera.terrain.outlines import touched
from ladera.terrain.site import Site

NOTABLE_LOSS = 0.01  # of a table's irradiation in a year


@dataclass(frozen=True)
class Result:
    """All geometry is in the site's local frame."""

    layout: Layout
    energy: Yield
    piles: Piles
    land_use: LandUse
    electrical: Electrical | None
    backtracking: dict[str, Yield] = field(default_factory=dict)  # by control, for tables that move
    comparison: pd.DataFrame | None = None  # a row for each spacing
    warnings: tuple[str, ...] = ()
    appraisal: Appraisal = field(default_factory=Appraisal)  # the feasibility study
    rule_cost: RuleCost | None = None
    optimum: Optimum | None = None  # if `optimise` chose the design

    @property
    def land(self) -> Land:
        return self.layout.main_area.land

    @property
    def design(self) -> Design:
        return self.layout.main_area.design

    @property
    def site(self) -> Site:
        return self.land.site

    @property
    def config(self) -> ResolvedConfig:
        return self.design.config

    @property
    def structure(self) -> Structure:
        return self.design.structure

    @property
    def rule(self) -> ShadeRule:
        return self.design.rule

    @property
    def table_kwp(self) -> FloatArray:
        return self.config.module.kwp(self.layout.tables.modules)

    @property
    def cut_and_fill_m3(self) -> tuple[float, float]:
        """The earth that grading moves. If the site is not graded, it is the estimate at the piles."""
        if self.layout.earthworks:
            return self.layout.earthworks.volumes_m3
        return float(self.piles.cut_m3.sum()), float(self.piles.fill_m3.sum())

    @property
    def notably_shaded(self) -> BoolArray:
        """The tables that break the shade rule. A tracker counts only if it also loses over 1% of its light."""
        shaded = self.layout.shade.shaded
        return shaded & (self.energy.table_beam_shade > NOTABLE_LOSS) if self.structure.moves else shaded

    @cached_property
    def road_grades(self) -> tuple[FloatArray, FloatArray]:
        """Each road's steepest grade in degrees, and its metres over the limit, on the finished ground."""
        return self.layout.works.roads.grades(self.layout.scene.ground, self.config.roads.max_slope)

    @cached_property
    def culverts(self) -> tuple[GeometryArray, FloatArray]:
        return self.layout.works.culverts(self.land.drainage)

    @cached_property
    def crossings(self) -> pd.DataFrame:
        collection = self.electrical.collection if self.electrical else None
        trenches = np.concatenate([collection.lv_trenches, collection.mv_trenches]) if collection else no_shapes()
        return find_crossings(self.land, self.layout.works.roads.lines, trenches)

    @cached_property
    def table_fields(self) -> IntArray:
        """Each table's field, numbered from 1 among those that have tables, the largest first."""
        field = self.land.field_at(self.layout.tables.centres[:, :2])
        return np.unique(field, return_inverse=True)[1] + 1

    @cached_property
    def in_water(self) -> BoolArray:
        """The tables that stand on a watercourse or in a hollow."""
        outlines = shapely.polygons(self.layout.tables.corners[..., :2])
        return touched(outlines, self.land.drainage.shapes)
