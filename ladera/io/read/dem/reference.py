"""A DEM's coordinate system and the unit of its heights: from the flags, or else from the file."""

import numpy as np
import pyproj

from ladera.arrays import Bounds
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io import crs as systems
from ladera.io.crs import METRES_IN, SAME_UNIT, WGS84
from ladera.io.files import WrongKindError
from ladera.io.read.units import length_unit_m

FARTHEST_FROM_ORIGIN_M = 50_000  # beyond this, the grid's north and scale drift from the true ones
NO_UNIT = ("", "unspecified", "unknown", "none", "unitless", "-", "elevation", "height")  # as bands are labelled


def dem_crs(
    name: str,
    stated: pyproj.CRS | None,
    bounds: Bounds,
    in_degrees: bool,
    config: InputConfig,
    file_unit_m: float | None = None,
) -> pyproj.CRS:
    """Choose the DEM's coordinate system: --dem-crs, else the file's own, else the site grid of --origin."""
    given = systems.given_crs(config.dem_crs, "--dem-crs")
    if given and given.is_projected and stated and stated.is_geographic and in_degrees:
        warn(f"{name} is in degrees, as it says, so --dem-crs {config.dem_crs} was not applied to it.")
        return stated
    if crs := given or stated:
        return crs
    if config.origin and (grid := systems.site_grid(config, file_unit_m)):
        west, south, east, north = bounds
        x, y = config.origin[2:] or (0, 0)
        if max(west - x, x - east, south - y, y - north) * systems.unit_m(grid) > FARTHEST_FROM_ORIGIN_M:
            raise InputError(
                f"{name} lies near ({west:.0f}, {south:.0f}), far from the origin of its grid. "
                "Tie a point on the site with --origin LAT,LON,X,Y, or give --dem-crs."
            )
        return grid
    if in_degrees and systems.lonlat_bounds(WGS84, bounds):
        warn(f"{name} has no coordinate system, and was read as WGS84 degrees. If that is wrong, give --dem-crs.")
        return WGS84
    raise InputError(
        f"{name} has no coordinate system that ties it to the Earth. "
        "Give one with --dem-crs, such as EPSG:32611, or --origin LAT,LON for a site grid."
    )


def check_on_the_earth(name: str, crs: pyproj.CRS, bounds: Bounds) -> None:
    """Refuse coordinates that are nowhere in their system, such as eastings that begin with the zone's number."""
    middle = np.reshape(bounds, (2, 2)).mean(axis=0, keepdims=True)
    if crs.is_geographic:
        is_possible = systems.lonlat_bounds(crs, bounds) is not None
    else:
        is_possible = bool(np.isfinite(systems.to_lonlat(crs, middle)).all())
    if is_possible and (crs.is_geographic or systems.is_plausible(crs, bounds)):
        return
    twin = systems.with_zone_prefix(crs, middle[0, 0]) if crs.is_projected else None
    has_prefix = twin is not None and systems.is_plausible(pyproj.CRS(twin), bounds)
    if has_prefix or not is_possible:
        fix = f"Its eastings begin with the zone's number: give --dem-crs {twin}"
        raise InputError(
            f"{name} has coordinates near ({middle[0, 0]:.0f}, {middle[0, 1]:.0f}), which are impossible in "
            f"{crs.name}. {fix if has_prefix else 'Give its true system with --dem-crs'}."
        )


def height_scale(name: str, crs: pyproj.CRS, stated_unit: str | float | None, config: InputConfig) -> float:
    """Return the metres in a unit of height, from the settings, `stated_unit` (a name, or metres) or the CRS."""
    if config.z_scale and config.z_unit:
        raise InputError("--z-unit and input.z_scale were both given. Give one.")
    if config.z_scale or config.z_unit:
        return config.z_scale or METRES_IN[config.z_unit or "m"]
    in_file = length_unit_m(stated_unit) if isinstance(stated_unit, str) else stated_unit
    if isinstance(stated_unit, str) and in_file is None and stated_unit.strip().lower() not in NO_UNIT:
        raise WrongKindError(
            f"{name} gives the unit of its heights as {stated_unit[:30]!r}, which is not a length that Ladera knows. "
            "Give it with --z-unit m, ft or us-ft."
        )
    in_crs = systems.height_unit_m(crs)
    if in_file and in_crs and abs(in_file / in_crs - 1) > SAME_UNIT:
        raise InputError(f"{name} states two different units for its heights. Choose with --z-unit m, ft or us-ft.")
    if unit := in_crs or in_file:
        return unit
    if systems.unit_m(crs) != 1:
        raise InputError(
            f"{name} has coordinates in {crs.axis_info[0].unit_name}, and does not state the unit of its heights. "
            "Give it with --z-unit m, ft or us-ft."
        )
    return 1.0
