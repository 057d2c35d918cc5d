"""The land as rows of one direction see it. Designs that differ only in tilt or spacing share one of these."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.shading.rule import ShadeRule
from ladera.shading.shadow_map import ShadowMap, map_shadows
from ladera.terrain.blocks import Blocks, fit_blocks
from ladera.terrain.ground import Ground
from ladera.terrain.land import Land
from ladera.terrain.outlines import prepared
from ladera.terrain.row_frame import RowFrame


@dataclass(frozen=True)
class TurnedLand:
    """The parts of a `Land`, under the same names, turned into a row frame."""

    land: Land
    frame: RowFrame
    _shadow_maps: dict[bytes, ShadowMap] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def ground(self) -> Ground:
        local = self.land.site.ground

        def cell_of(u: FloatArray, v: FloatArray) -> tuple[FloatArray, FloatArray]:
            east, north = self.frame.to_local(np.column_stack([u, v])).T
            return local.cell(east, north)

        extent = self.frame.shapes_from_local(shapely.box(*local.bounds))
        return Ground.on_grid(local.z, cell_of, extent.bounds)

    @cached_property
    def parcel(self) -> shapely.Geometry:
        return self.frame.shapes_from_local(self.land.site.parcel)

    @cached_property
    def inner(self) -> shapely.Geometry:
        return self.frame.shapes_from_local(self.land.inner)

    @cached_property
    def closed(self) -> shapely.Geometry:
        return self.frame.shapes_from_local(self.land.closed)

    @cached_property
    def forbidden(self) -> shapely.Geometry:
        return self.frame.shapes_from_local(self.land.forbidden)

    @cached_property
    def avoided(self) -> shapely.Geometry:
        return prepared(self.frame.shapes_from_local(self.land.avoided))

    @cached_property
    def easements(self) -> shapely.Geometry:
        return prepared(self.frame.shapes_from_local(self.land.site.easements))

    @cached_property
    def earthworks_limit(self) -> shapely.Geometry:
        """The lines that no cut or fill for a table may cross: the boundary, and the edges of forbidden ground."""
        return prepared(self.parcel.difference(self.forbidden).boundary)

    @cached_property
    def blocks(self) -> Blocks:
        return fit_blocks(self.ground, self.parcel.bounds, self.land.block_m)

    def shadows(self, rule: ShadeRule) -> ShadowMap:
        """Map the shadows of the ground and the obstacles. Maps are large, so only the last rule's is kept."""
        key = rule.suns.tobytes()
        shadows = self._shadow_maps.get(key)
        if shadows is None:
            walls = self.frame.from_local(self.land.walls)
            suns = self.frame.from_local(rule.suns)
            shadows = map_shadows(self.ground, walls, suns, self.land.reach_m, self.parcel.bounds)
            self._shadow_maps.clear()
            self._shadow_maps[key] = shadows
        return shadows
