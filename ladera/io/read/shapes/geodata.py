"""A DXF drawing's GEODATA: its coordinate system, and the tie from a local drawing grid to the map."""

from contextlib import suppress
from typing import Any, NamedTuple

import ezdxf
import numpy as np
import pyproj

from ladera.arrays import FloatArray
from ladera.io import crs as systems

LOCAL_GRID = 1  # the other coordinate types mean that the drawing is in map coordinates already
USER_SCALE = 2


class MapTie(NamedTuple):
    """A similarity transformation from drawing coordinates to the map's."""

    design_point: FloatArray  # (2,) in the drawing
    map_point: FloatArray  # (2,) the same point on the map
    scale: float  # map units in a drawing unit
    turn: float  # radians anticlockwise

    def to_map(self, xy: FloatArray) -> FloatArray:
        cos = np.cos(self.turn)
        sin = np.sin(self.turn)
        return self.map_point + self.scale * (xy - self.design_point) @ np.array([[cos, sin], [-sin, cos]])


def geodata_crs(geodata: Any) -> pyproj.CRS | None:
    """Read the coordinate system of a drawing's GEODATA, which is Autodesk's XML with an EPSG code, or else WKT."""
    with suppress(ezdxf.DXFError, SyntaxError):
        return systems.stated_crs(geodata.get_crs()[0])
    return systems.stated_crs(geodata.coordinate_system_definition)


def map_tie(geodata: Any, crs: pyproj.CRS) -> MapTie | None:
    """Find how a drawing's local grid is tied to a projected system. Return None if it is drawn in that system."""
    settings = geodata.dxf
    if settings.coordinate_type != LOCAL_GRID or not crs.is_projected:
        return None
    design_point = np.array(settings.design_point.xyz[:2])
    map_point = np.array(settings.reference_point.xyz[:2])
    if _is_lonlat(map_point, crs):
        map_point = systems.from_lonlat(crs, map_point[None])[0]
    scale = systems.scale_into(crs, settings.horizontal_unit_scale)
    if settings.scale_estimation_method == USER_SCALE:
        scale *= settings.user_scale_factor
    turn = np.pi / 2 - np.arctan2(settings.north_direction.y, settings.north_direction.x)
    # A marker on a drawing that is in map coordinates moves nothing, and its north is true north, not the grid's.
    if np.abs(design_point * scale - map_point).max() < 0.01 and (design_point.any() or abs(turn) < 1e-9):
        return None
    return MapTie(design_point, map_point, scale, float(turn))


def _is_lonlat(point: FloatArray, crs: pyproj.CRS) -> bool:
    """Tell whether the reference point is in degrees, as some programs store it whatever the system."""
    bounds = systems.bounds_of(point[None])
    return bool(point.any() and (np.abs(point) <= (180, 90)).all() and not systems.is_plausible(crs, bounds))
