"""From the user's files to a Site. `read_site` does it for one parcel, and `site_from` for each of many."""

import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.files import existing_file
from ladera.io.limits import MAX_SITE_HA, MAX_SITE_SPAN_KM
from ladera.io.read.dem.mosaic import Dem
from ladera.io.read.dem.source import DemSource, open_dem
from ladera.io.read.formats import format_of
from ladera.io.read.shapes.constraints import SizedSource, read_exclusions, read_obstacles
from ladera.io.read.shapes.parcels import parcel_name, read_parcels, warn_of_inner_areas
from ladera.io.read.shapes.source import TERRAIN_FORMATS, ShapeSource, read_shapes
from ladera.study.constraints import (
    doubt_exclusions,
    doubt_obstacles,
    excluded_area,
    grown,
    shading_obstacles,
    without_boundary,
)
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.obstacles import Obstacles
from ladera.terrain.outlines import one_area
from ladera.terrain.site import Site

__all__ = [
    "Dem",
    "DemSource",
    "ShapeSource",
    "SizedSource",
    "open_dem",
    "parcel_name",
    "read_exclusions",
    "read_obstacles",
    "read_parcels",
    "read_shapes",
    "read_site",
    "site_from",
]

MARGIN_M = 20.0  # of ground beyond the reach of shade, for slopes at the edge
COARSE_CELL_M = 15.0  # about a table's length
COVER_SAMPLES = 100_000  # at most, over the box around the parcel
IMPOSSIBLE_SLOPE = 2.0  # 63°, as the median of a whole site


def read_site(
    dem: DemSource | None,
    parcel: ShapeSource,
    exclude: Sequence[SizedSource],
    obstacles: Sequence[SizedSource],
    config: InputConfig,
    reach_m: float,
    easement: Sequence[SizedSource] = (),
) -> Site:
    """Read everything that describes one site. With no DEM the ground is level, at 0."""
    _check_order(dem, parcel)
    terrain = None if dem is None else open_dem(dem, config)
    parcels = read_parcels(parcel, config, terrain)
    excluded = without_boundary(read_exclusions(exclude, config, terrain, easement), parcels)
    standing = without_boundary(read_obstacles(obstacles, config, terrain), parcels)
    outline = shapely.GeometryCollection(list(parcels.geometry))
    site = site_from(terrain, outline, parcel_name(parcels), excluded, standing, reach_m, horizon=True)
    if len(parcels) > 1 and not config.where:
        warn(f"The {len(parcels):,} areas in {parcels.attrs['name']} are planned as one site. To choose, give --where.")
    warn_of_inner_areas(parcels)
    doubt_exclusions(site, excluded, may_stop=True)
    doubt_obstacles(site, standing)
    return dataclasses.replace(site, survey_crs=parcels.attrs["survey_crs"] or site.survey_crs)


def site_from(
    dem: Dem | None,
    parcel_lonlat: shapely.Geometry,
    name: str,
    exclusions: gpd.GeoDataFrame | None,
    obstacles: gpd.GeoDataFrame | None,
    reach_m: float,
    horizon: bool,
) -> Site:
    """Return one parcel's site. The exclusions and obstacles, as their readers give them, may cover a whole region."""
    frame, parcel = _local_parcel(parcel_lonlat, name)
    standing = shading_obstacles(obstacles, frame, parcel, reach_m)
    within_reach = shapely.box(*grown(parcel.bounds, reach_m))
    bounds = grown(shapely.total_bounds([within_reach, *standing.footprints]), MARGIN_M)
    excluded = excluded_area(exclusions, frame, parcel, "exclusions")
    easements = excluded_area(exclusions, frame, parcel, "easements")
    if dem is None:
        level = Ground.from_function(lambda x, y: np.zeros_like(x), bounds, COARSE_CELL_M)
        return Site(name, frame, parcel, level, excluded, standing, easements=easements)
    ground = dem.ground(frame, bounds)
    _check_ground(dem, ground, parcel, standing)
    far_ground = dem.far_ground(frame, bounds) if horizon else None
    return Site(name, frame, parcel, ground, excluded, standing, far_ground, dem.survey_crs, easements=easements)


def _check_order(dem: object, parcel: object) -> None:
    """Refuse a DEM and a parcel that were given the wrong way round."""
    is_terrain = False
    if isinstance(parcel, str | os.PathLike) and os.path.isfile(parcel):  # noqa: PTH113 (never raises)
        file = existing_file(parcel)
        is_terrain = format_of(file) in TERRAIN_FORMATS or file.suffix.lower() == ".xyz"
    if is_terrain or hasattr(parcel, "read_masks") or isinstance(dem, gpd.GeoDataFrame | gpd.GeoSeries):
        name = Path(str(parcel)).name if is_terrain else "The second argument"
        raise InputError(f"{name} is terrain, where the parcel should be. Give the DEM first, then the parcel.")


def _local_parcel(lonlat: shapely.Geometry, name: str) -> tuple[Frame, shapely.Geometry]:
    name = " ".join(name.split())[:60]
    if lonlat is None or lonlat.is_empty:
        raise InputError(f"The parcel {name} has no area. Draw its boundary as a polygon.")
    frame = Frame.around(lonlat)
    local = shapely.transform(lonlat, frame.from_lonlat)
    advice = "Choose a part with --where, or check its coordinate system."
    if not (np.abs(shapely.get_coordinates(local)) <= MAX_SITE_SPAN_KM * 500).all():
        raise InputError(f"The parcel {name} spans more than the limit of {MAX_SITE_SPAN_KM} km. {advice}")
    parcel = one_area(local)
    if parcel.area > MAX_SITE_HA * 1e4:
        raise InputError(
            f"The parcel {name} is {parcel.area / 1e4:,.0f} ha, over the limit of {MAX_SITE_HA:,} ha. {advice}"
        )
    if parcel.area < 1:
        raise InputError(f"The parcel {name} is under 1 m². Check its outline, and its unit (--set input.xy_unit=m).")
    return frame, parcel


def _check_ground(dem: Dem, ground: Ground, parcel: shapely.Geometry, obstacles: Obstacles) -> None:
    if np.isnan(ground.z).any() or np.isnan(ground.height(*shapely.get_coordinates(parcel).T)).any():
        _check_cover(dem.name, ground, parcel)
    if np.isnan(ground.height(*shapely.get_coordinates(obstacles.footprints).T)).any():
        warn(f"Some obstacles stand where {dem.name} has no heights. Their shade is left out there.")
    rises = (np.abs(np.diff(grid[:: max(1, len(grid) // 50)], axis=1)) for grid in (ground.z, ground.z.T))
    if any(np.isfinite(rise).any() and np.nanmedian(rise) > IMPOSSIBLE_SLOPE * ground.resolution_m for rise in rises):
        raise InputError(
            f"{dem.name} has heights from {np.nanmin(ground.z):,.0f} to {np.nanmax(ground.z):,.0f} m, and is steeper "
            "than 60° over most of the site. If it is a hillshade, give the DEM itself. If its heights are in cm, "
            "--set input.z_scale=0.01. Otherwise check --z-unit and --dem-crs."
        )
    if (cell_m := max(ground.resolution_m, dem.point_spacing_m)) > COARSE_CELL_M:
        warn(
            f"{dem.name} has a height only every {cell_m:.0f} m, too coarse to show the ground under a table. "
            "Use the result for screening, and a DEM of 5 m or finer for design."
        )


def _check_cover(name: str, ground: Ground, parcel: shapely.Geometry) -> None:
    west, south, east, north = parcel.bounds
    step = max(ground.resolution_m / 2, np.sqrt((east - west) * (north - south) / COVER_SAMPLES))
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    inside = shapely.contains_xy(parcel, x, y)
    x, y = (x[inside], y[inside]) if inside.any() else shapely.get_coordinates(parcel).T
    missing = np.isnan(ground.height(x, y)).mean()
    if missing == 1:
        raise InputError(f"{name} has no heights on the parcel. Check the files, --dem-crs, --parcel-crs and --z-unit.")
    if missing:
        share = f"{missing:.0%}" if missing >= 0.01 else "under 1%"
        warn(f"{name} has no heights on {share} of the parcel. No tables are placed there.")
