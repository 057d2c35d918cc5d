"""The land of a site. It knows no structure, tilt or azimuth, so every design can share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray, IntArray
from ladera.config import Config
from ladera.config.design import DrainageConfig
from ladera.errors import InputError
from ladera.terrain.drainage import Drainage, find_drainage
from ladera.terrain.fields import Field, find_fields
from ladera.terrain.outlines import inset
from ladera.terrain.site import Site

OBSTACLE_BERTH_M = 0.5  # room to work between an obstacle and a table
FENCE_INSET_M = 0.2  # from the boundary, or half the setback if that is less
ROAD_EDGE_M = 0.25  # from the boundary to the perimeter road, at least
SPARE_M = 0.05  # so that rounding never puts a table on the perimeter road's verge
SHOULDER_M = 0.5  # beside a road, even if it has no verge
NEAR_WATER_M = 5.0  # a road or a trench this close to a watercourse is taken to be in it
FARTHEST_GATE_M = 500.0
FARTHEST_CONNECTION_M = 50_000.0


@dataclass(frozen=True)
class Land:
    """A site with its constraints worked out. All geometry is in the local frame, in metres."""

    site: Site
    margin_m: float  # from the boundary to any table: the setback, widened to hold the perimeter road and its verge
    fence_inset_m: float
    perimeter_road_m: float  # from the boundary to that road's centre line
    reach_m: float  # ground within this distance casts shade
    block_m: float  # the side of a block over which slopes are fitted
    drainage_settings: DrainageConfig
    gates: FloatArray  # shape (n, 2): where the user wants gates
    connection: FloatArray | None  # shape (2,): the grid connection

    @classmethod
    def of(cls, site: Site, config: Config) -> "Land":
        """Take the settings that concern the land. A misplaced gate or connection is refused here, before any work."""
        gates = _local_points(site, config.roads.gates, "--gate", FARTHEST_GATE_M)
        connections = _local_points(site, config.electrical.connection, "--connection", FARTHEST_CONNECTION_M)
        setback_m = config.layout.setback_m
        roads = config.roads
        road_strip_m = ROAD_EDGE_M + roads.width_m + roads.verge_m + SPARE_M if roads.width_m else 0.0
        outer_edge_m = setback_m - max(roads.verge_m + SPARE_M, SHOULDER_M) - roads.width_m
        return cls(
            site=site,
            margin_m=max(setback_m, road_strip_m),
            fence_inset_m=min(FENCE_INSET_M, setback_m / 2),
            perimeter_road_m=max(outer_edge_m, ROAD_EDGE_M) + roads.width_m / 2,
            reach_m=config.terrain.reach_m,
            block_m=config.terrain.block_m,
            drainage_settings=config.drainage,
            gates=gates,
            connection=connections[0] if len(connections) else None,
        )

    @cached_property
    def inner(self) -> shapely.Geometry:
        """The parcel, less the margin along its boundary."""
        return inset(self.site.parcel, self.margin_m)

    @cached_property
    def closed(self) -> shapely.Geometry:
        """The exclusions, and the ground on which obstacles stand. Nothing is built there, not even a road."""
        berths = shapely.buffer(self.site.obstacles.footprints, OBSTACLE_BERTH_M, quad_segs=2)
        return shapely.union_all([self.site.exclusions, *berths])

    @cached_property
    def drainage(self) -> Drainage:
        """The watercourses and hollows. A roof has none."""
        if not self.site.surface.is_terrain:
            return Drainage()
        settings = self.drainage_settings
        return find_drainage(self.site, settings.min_catchment_ha, settings.buffer_m or 0.0)

    @cached_property
    def water_buffer(self) -> shapely.Geometry:
        """The ground that tables must leave to watercourses and hollows. Roads and trenches may cross it."""
        buffer_m = self.drainage_settings.buffer_m
        if buffer_m is None:
            return shapely.Polygon()
        widened_m = 1.005 * buffer_m + 0.01  # because the chords of a buffer fall short of its arcs
        return shapely.union_all(shapely.buffer(self.drainage.shapes, widened_m))

    @cached_property
    def crossable(self) -> shapely.Geometry:
        """The easements and the water's buffer. No table or pad stands there, but roads and trenches may cross."""
        return _joined(self.water_buffer, self.site.easements)

    @cached_property
    def avoided(self) -> shapely.Geometry:
        """The ground that roads and trenches cross only if they must: the crossable, and any near a watercourse."""
        avoids_hollows = self.drainage_settings.buffer_m is not None
        water = self.drainage.shapes if avoids_hollows else self.drainage.lines
        return _joined(shapely.union_all(shapely.buffer(water, NEAR_WATER_M, quad_segs=2)), self.crossable)

    @cached_property
    def forbidden(self) -> shapely.Geometry:
        """The ground on which no table may stand, wherever the boundary is."""
        return _joined(self.closed, self.crossable)

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        """The fields that have any room for tables, the largest first. A roof has no fence, and is one field."""
        allowed = self.inner.difference(self.forbidden)
        if not self.site.surface.is_terrain:
            return (Field(self.site.parcel, allowed, shapely.MultiLineString()),)
        return find_fields(self.site.parcel, self.closed, allowed, self.fence_inset_m)

    def field_at(self, points: FloatArray) -> IntArray:
        """Find the index of the field in which each point lies, or else of the nearest. It is 0 if there is none."""
        if len(self.fields) < 2:
            return np.zeros(len(points), int)
        fields = shapely.STRtree([field.allowed for field in self.fields])
        return fields.query_nearest(shapely.points(points), all_matches=False)[1]

    @cached_property
    def walls(self) -> FloatArray:
        """The upright faces of the obstacles, as quads of shape (n, 4, 3)."""
        return self.site.obstacles.walls(self.site.ground)


def _joined(first: shapely.Geometry, second: shapely.Geometry) -> shapely.Geometry:
    return first if second.is_empty else first.union(second)


def _local_points(site: Site, degrees: tuple[float, ...], flag: str, farthest_m: float) -> FloatArray:
    """Convert pairs of latitude and longitude to the local frame, and refuse any that is far from the parcel."""
    lat_lon = np.reshape(degrees, (-1, 2))
    points = site.frame.from_lonlat(lat_lon[:, ::-1])
    away_m = shapely.distance(site.parcel, shapely.points(points))
    away_m = np.nan_to_num(away_m, nan=np.inf)
    if (away_m > farthest_m).any():
        latitude, longitude = lat_lon[away_m.argmax()]
        raise InputError(
            f"{flag} {latitude:g},{longitude:g} is over {farthest_m:,.0f} m from {site.name}, which is at "
            f"{site.frame.latitude:.5f},{site.frame.longitude:.5f}. Give the latitude first, in WGS84."
        )
    return points
