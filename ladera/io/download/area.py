"""The ground that terrain is wanted for."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from ladera.arrays import Bounds, FloatArray, GeometryArray
from ladera.errors import InputError
from ladera.io.crs import bounds_of, from_lonlat
from ladera.io.limits import MAX_FETCHED_LATITUDE, MAX_FETCHED_SPAN_KM
from ladera.terrain.frame import Frame
from ladera.terrain.outlines import one_area

SAMPLES_ACROSS = 40
MOST_CORNERS = 2000
LIDAR_MARGIN_M = 500.0  # of fine ground, for shade and streams. The coarser surroundings carry on from there


@dataclass(frozen=True)
class FetchArea:
    """This is the ground that the parcels span.

    Its longitudes run on past ±180°, so that an area across the antimeridian is in one piece.
    """

    frame: Frame
    bounds: Bounds  # in the frame
    samples: FloatArray  # (n, 2) longitudes and latitudes, on the parcels and around their edges

    @classmethod
    def of(cls, parcels: GeometryArray, name: str) -> "FetchArea":
        lonlat = shapely.GeometryCollection(list(parcels))
        frame = Frame.around(lonlat)
        local = shapely.transform(lonlat, frame.from_lonlat)
        corners = shapely.get_coordinates(local)
        most_reach_m = 1000 * MAX_FETCHED_SPAN_KM / 2
        if not (np.abs(corners) <= most_reach_m).all():
            raise InputError(
                f"{name} spans more than the limit of {MAX_FETCHED_SPAN_KM} km. Choose a part with --where."
            )
        if abs(frame.latitude) > MAX_FETCHED_LATITUDE:
            raise InputError(f"{name} is at latitude {frame.latitude:.1f}°, by the pole. Check its coordinate system.")
        bounds = bounds_of(corners)
        lattice = _lattice(bounds)
        inside = lattice[shapely.contains_xy(one_area(local), *lattice.T)]
        corner_step = len(corners) // MOST_CORNERS + 1
        samples = np.vstack([inside, corners[::corner_step]])
        return cls(frame, bounds, _unwrapped(frame, samples))

    @property
    def place(self) -> str:
        return f"{self.frame.latitude:.4f}, {self.frame.longitude:.4f}"

    def box(self, margin_m: float, crs: pyproj.CRS | None = None) -> Bounds:
        """Return the bounds of the parcels and a margin, in a projected system if one is given, or else in degrees."""
        west, south, east, north = self.bounds
        local = _lattice((west - margin_m, south - margin_m, east + margin_m, north + margin_m))
        return bounds_of(in_crs(_unwrapped(self.frame, local), crs))


def in_crs(lonlat: FloatArray, crs: pyproj.CRS | None) -> FloatArray:
    """Project points (n, 2). For a system in degrees they stay as they are: the services' are within 2 m of WGS84."""
    return from_lonlat(crs, lonlat) if crs and crs.is_projected else lonlat


def _lattice(bounds: Bounds) -> FloatArray:
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, SAMPLES_ACROSS), np.linspace(south, north, SAMPLES_ACROSS))
    return np.column_stack([x.ravel(), y.ravel()])


def _unwrapped(frame: Frame, local: FloatArray) -> FloatArray:
    """Return the longitude and latitude of local points, with no jump at the antimeridian."""
    longitude, latitude = frame.to_lonlat(local).T
    east_of_centre = (longitude - frame.longitude + 180) % 360 - 180
    return np.column_stack([frame.longitude + east_of_centre, latitude])
