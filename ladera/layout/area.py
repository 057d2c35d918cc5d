"""An area: ground that is filled with one design. Its rows are fitted on their own, in its own row frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely

from ladera.config.resolved import ResolvedConfig
from ladera.errors import NoResultError
from ladera.layout.design import Design
from ladera.layout.slope_limits import SlopeLimits
from ladera.layout.turned_land import TurnedLand
from ladera.shading.shadow_map import ShadowMap
from ladera.structures.structure import Structure
from ladera.terrain.fields import Field
from ladera.terrain.ground import Ground
from ladera.terrain.land import Land
from ladera.terrain.outlines import parts_of, prepared
from ladera.terrain.site import Site


@dataclass(frozen=True)
class Area:
    """Its geometry is in the design's row frame, in metres. Only `land` and `fields` are in the local frame."""

    turned: TurnedLand
    design: Design
    fields: tuple[Field, ...]

    @classmethod
    def on(cls, land: Land, design: Design, fields: Sequence[Field]) -> "Area":
        """Make an area of some of the land's fields."""
        return cls(TurnedLand(land, design.frame), design, tuple(fields))

    @classmethod
    def whole_site(cls, site: Site, config: ResolvedConfig) -> "Area":
        """Make one area of all the fields of a site, with the design in the settings."""
        design = Design.of(config, site.frame.latitude)
        land = Land.of(site, config)
        return cls.on(land, design, land.fields)

    def redesigned(self, config: ResolvedConfig) -> "Area":
        """Give the same ground another design. Settings that concern the land, such as the setback, have no effect."""
        design = Design.of(config, self.design.latitude)
        if design.frame == self.design.frame:
            return Area(self.turned, design, self.fields)
        return Area.on(self.land, design, self.fields)

    def by_field(self) -> list["Area"]:
        """Make an area of each field, with the same design."""
        if len(self.fields) == 1:
            return [self]
        return [Area(self.turned, self.design, (field,)) for field in self.fields]

    @property
    def land(self) -> Land:
        return self.turned.land

    @property
    def ground(self) -> Ground:
        return self.turned.ground

    @property
    def structure(self) -> Structure:
        return self.design.structure

    @cached_property
    def allowed(self) -> shapely.Geometry:
        """Where a table may stand, if the ground suits it."""
        pieces = parts_of(shapely.GeometryCollection([field.allowed for field in self.fields]), 2)
        return prepared(self.design.frame.shapes_from_local(shapely.MultiPolygon(list(pieces))))

    @cached_property
    def fenced(self) -> shapely.Geometry:
        """The ground within its fields' fences."""
        return self.design.frame.shapes_from_local(shapely.union_all([field.fenced for field in self.fields]))

    @cached_property
    def frontage(self) -> shapely.Geometry:
        """The lines of those fences that run along the parcel's outer boundary."""
        lines = [line for field in self.fields for line in field.frontage.geoms]
        return self.design.frame.shapes_from_local(shapely.MultiLineString(lines))

    @cached_property
    def slope_limits(self) -> SlopeLimits:
        return SlopeLimits(self.design)

    @cached_property
    def shadows(self) -> ShadowMap:
        """The shadows that the ground and the obstacles cast under the design's shade rule."""
        return self.turned.shadows(self.design.rule)

    @property
    def most_tables(self) -> int:
        """The number of tables that the area would hold if it were level."""
        m2_per_rack = self.structure.stride * self.design.usual_pitch
        return int(self.allowed.area / m2_per_rack) * len(self.structure.faces)

    def no_room(self) -> NoResultError:
        """Make the error for an area in which no table fits."""
        size = f"{self.structure.length:.1f} × {self.structure.depth:.1f} m"
        return NoResultError(
            f"{self.land.site.name} has no room for one table of {size} on usable, sunlit ground. "
            "Try a smaller --setback, shorter tables or a higher terrain.max_slope."
        )
