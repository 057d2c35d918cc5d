"""Coordinate systems and units of length, as input files and flags give them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj

from ladera.arrays import Bounds, FloatArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn

WGS84 = pyproj.CRS(4326)
METRES_IN = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "us-ft": 1200 / 3937, "in": 0.0254}
SAME_UNIT = 1e-5  # files say "feet" for either foot, and the two differ by 2 in a million
AREA_OF_USE_MARGIN_DEG = 3.0  # a zone is often used some way past its edge
DATUM_TOLERANCE_M = 5.0  # PROJ rates the shifts of today's national datums at 1 to 4 m


@contextmanager
def _offline() -> Iterator[None]:
    """Stop PROJ from fetching datum grids, since an installer or the calling program may have turned that on."""
    if not pyproj.network.is_network_enabled():
        yield
        return
    pyproj.network.set_network_enabled(False)
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(True)


def given_crs(text: str | None, flag: str) -> pyproj.CRS | None:
    """Return the coordinate system typed after a flag."""
    if text is None:
        return None
    crs = stated_crs(text)
    if crs is None:
        raise InputError(f"{flag} is {text[:60]!r}, which is not a map's coordinate system. Give one like EPSG:32611.")
    return crs


def stated_crs(statement: object) -> pyproj.CRS | None:
    """Return the coordinate system that a file states, or None if it states none, or a local one that PROJ cannot
    place.
    """
    try:
        crs = pyproj.CRS.from_user_input(statement) if statement else None
        if crs is None or not (crs.is_projected or crs.is_geographic):
            return None
        _transformer(crs.srs)
    except (pyproj.exceptions.ProjError, ValueError, TypeError):
        return None
    return crs


def site_grid(config: InputConfig, file_unit_m: float | None = None) -> pyproj.CRS | None:
    """Return the grid that --origin ties to the Earth, with y to true north."""
    if config.origin is None:
        return None
    if len(config.origin) not in (2, 4) or abs(config.origin[0]) > 90 or abs(config.origin[1]) > 180:
        raise InputError("--origin must be LAT,LON in degrees, such as 36.2,-79.1, or LAT,LON,X,Y of a known point.")
    latitude, longitude, x, y = (*config.origin, 0.0, 0.0)[:4]
    unit = METRES_IN[config.xy_unit] if config.xy_unit else file_unit_m or METRES_IN[config.z_unit or "m"]
    return pyproj.CRS(
        proj="tmerc", lat_0=latitude, lon_0=longitude, k=1, x_0=x * unit, y_0=y * unit, datum="WGS84", to_meter=unit
    )


def unit_m(crs: pyproj.CRS) -> float:
    """Return the metres in a horizontal unit, or 1 for degrees, where heights are taken to be metres."""
    return crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0


def unit_name(metres: float) -> str:
    """Name the unit that is so many metres long."""
    return next((name for name, size in METRES_IN.items() if abs(metres / size - 1) < 1e-7), f"{metres:g} m")


def height_unit_m(crs: pyproj.CRS) -> float | None:
    """Return the metres in the vertical unit, if there is one."""
    return next((axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"), None)


def scale_into(crs: pyproj.CRS, file_unit_m: float | None) -> float:
    """Return the factor from a file's unit of length to the unit of a coordinate system."""
    scale = file_unit_m / unit_m(crs) if file_unit_m and crs.is_projected else 1.0
    return 1.0 if abs(scale - 1) < SAME_UNIT else scale


def for_drawings(crs: pyproj.CRS | None) -> pyproj.CRS | None:
    """Return the horizontal part of a projected system, or None if its scale is far from 1, as Web Mercator's is."""
    if crs is None or not crs.is_projected:
        return None
    flat = crs.to_2d()
    projection = (flat.source_crs if flat.is_bound else flat).coordinate_operation  # type: ignore[union-attr]
    method = projection.method_name.lower() if projection else ""
    return None if "pseudo" in method or method.startswith(("mercator", "equidistant cyl")) else flat


@_offline()
def to_lonlat(crs: pyproj.CRS, xy: FloatArray) -> FloatArray:
    """Convert points (n, 2), easting first, to WGS84. They are infinite where that cannot be done."""
    return np.column_stack(_transformer(crs.srs).transform(xy[:, 0], xy[:, 1]))


@_offline()
def from_lonlat(crs: pyproj.CRS, lonlat: FloatArray) -> FloatArray:
    """Convert points (n, 2) from WGS84, by the same datum shift as `to_lonlat`."""
    return np.column_stack(_transformer(crs.srs).transform(lonlat[:, 0], lonlat[:, 1], direction="INVERSE"))


@_offline()
def lonlat_bounds(crs: pyproj.CRS, bounds: Bounds) -> Bounds | None:
    """Convert bounds to WGS84, if they are on the Earth. Across the antimeridian, east is over 180."""
    try:
        west, south, east, north = _transformer(crs.srs).transform_bounds(*bounds)
    except pyproj.exceptions.ProjError:
        return None
    if not (max(abs(west), abs(east)) <= 361 and max(abs(south), abs(north)) <= 91):
        return None
    return west, south, east + 360 * (east < west), north


def overlapping(boxes: FloatArray, box: Bounds) -> np.ndarray:
    """Flag the boxes (n, 4) in WGS84 that overlap `box`, allowing for the antimeridian."""
    west, south, east, north = boxes.T
    box_west, box_south, box_east, box_north = box
    between_middles = (west + east - box_west - box_east) / 2
    apart = np.abs((between_middles + 180) % 360 - 180)
    half_widths = (east - west + box_east - box_west) / 2
    return (apart <= half_widths) & (south <= box_north) & (north >= box_south)


def is_plausible(crs: pyproj.CRS, bounds: Bounds) -> bool:
    """Tell whether coordinates lie in or near their system's area of use. True if it states no area."""
    box = lonlat_bounds(crs, bounds)
    area = _area_of_use(crs.srs)
    if box is None or area is None:
        return box is not None
    used = np.array([[area.west, area.south, area.east + 360 * (area.east < area.west), area.north]])
    return bool(overlapping(used + AREA_OF_USE_MARGIN_DEG * np.array([-1, -1, 1, 1]), box)[0])


def is_northing_first(crs: pyproj.CRS) -> bool:
    """Tell whether a projected system lists northing first. Surveyors who use such a system call northing X."""
    return crs.is_projected and crs.axis_info[0].direction == "north" and crs.axis_info[1].direction == "east"


def with_zone_prefix(crs: pyproj.CRS, easting: float) -> str | None:
    """Find the code of a system's twin whose eastings begin with the zone's number, as `easting` does, or None."""
    definition = crs.to_2d().to_json_dict()
    definition.pop("id", None)
    for parameter in definition.get("conversion", {}).get("parameters", []):
        if parameter["name"] == "False easting" and 1e6 <= easting < 1e8:
            parameter["value"] = parameter["value"] % 1e6 + easting // 1e6 * 1e6
            definition["conversion"].pop("id", None)
            definition["name"] = definition["conversion"]["name"] = "unknown"
            code = pyproj.CRS.from_json_dict(definition).to_epsg()
            return f"EPSG:{code}" if code else None
    return None


def warn_of_datum_shift(systems: dict[str, pyproj.CRS], lonlat: FloatArray) -> None:
    """Warn if files are on different datums, and PROJ cannot relate those to a few metres at a point (2,) in WGS84.

    `systems` holds each file's coordinate system under its name. On one datum, the errors of the shifts cancel.
    """
    datums = [crs.to_2d().geodetic_crs for crs in systems.values()]
    if all(datum and datums[0] and datum.datum == datums[0].datum for datum in datums):
        return
    for name, crs in systems.items():
        accuracy_m = _shift_accuracy_m(crs, lonlat)
        datum = getattr(crs.to_2d().datum, "name", crs.name)
        if accuracy_m == np.inf:
            warn(
                f"PROJ knows no shift from the datum of {name} ({datum}) to WGS84 here, and used a ballpark one of "
                "unknown accuracy. Positions may be hundreds of metres out. Give the file its full coordinate system."
            )
        elif accuracy_m > DATUM_TOLERANCE_M:
            warn(
                f"The shift from the datum of {name} ({datum}) to WGS84 has an accuracy of only {accuracy_m:g} m. "
                "Give the terrain and the shapes on one datum, or install PROJ's grids with pyproj sync."
            )


@_offline()
def _shift_accuracy_m(crs: pyproj.CRS, lonlat: FloatArray) -> float:
    """Return PROJ's rating in metres of its datum shift at a point: infinite if ballpark, and -1 if unrated."""
    operation = _transformer(crs.srs)
    operation.transform(lonlat[0], lonlat[1], direction="INVERSE")
    with suppress(pyproj.exceptions.ProjError, NotImplementedError):  # it had only one to choose from
        operation = operation.get_last_used_operation()
    return np.inf if "ballpark" in operation.description.lower() else operation.accuracy


def bounds_of(points: FloatArray) -> Bounds:
    """Return the box around points (n, 2 or 3)."""
    x, y = points[:, :2].T
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


@lru_cache(maxsize=64)
def _area_of_use(srs: str) -> Any:
    """Look up a system's area of use by its EPSG code, since the WKT of a .prj or a GeoTIFF has none."""
    crs = pyproj.CRS(srs)
    code = None if crs.area_of_use else crs.to_2d().to_epsg()
    return pyproj.CRS(code).area_of_use if code else crs.area_of_use


@lru_cache(maxsize=64)
@_offline()
def _transformer(srs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(pyproj.CRS(srs).to_2d(), WGS84, always_xy=True)
