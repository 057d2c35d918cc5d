"""The local frame: a transverse Mercator centred on the site, in metres, with y to true north."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely

from ladera.arrays import FloatArray


@dataclass(frozen=True)
class Frame:
    latitude: float
    longitude: float

    @classmethod
    def around(cls, lonlat: shapely.Geometry) -> "Frame":
        """Centre a frame on a shape in WGS84, which may cross the antimeridian."""
        lon, lat = shapely.get_coordinates(lonlat).T
        lon = lon[0] + (lon - lon[0] + 180) % 360 - 180
        middle_lat = (lat.min() + lat.max()) / 2
        middle_lon = (lon.min() + lon.max()) / 2
        return cls(float(middle_lat), float((middle_lon + 180) % 360 - 180))

    @property
    def utm_epsg(self) -> int:
        return (32601 if self.latitude >= 0 else 32701) + int((self.longitude + 180) % 360 // 6)

    @cached_property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS(proj="tmerc", lat_0=self.latitude, lon_0=self.longitude, k=1, datum="WGS84")

    @cached_property
    def _projection(self) -> pyproj.Transformer:
        # A bare pipeline needs no look-up in PROJ's database, which counts when there are thousands of frames.
        return pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad "
            f"+step +proj=tmerc +lat_0={self.latitude!r} +lon_0={self.longitude!r} +k=1 +ellps=WGS84"
        )

    def from_lonlat(self, points: FloatArray) -> FloatArray:
        """Convert points, of shape (..., 2 or 3), from WGS84 to the frame. Heights are unchanged."""
        return self._transform(points, "FORWARD")

    def to_lonlat(self, points: FloatArray) -> FloatArray:
        """Convert points, of shape (..., 2 or 3), from the frame to WGS84. Heights are unchanged."""
        return self._transform(points, "INVERSE")

    def _transform(self, points: FloatArray, direction: str) -> FloatArray:
        moved = np.array(points, float)
        moved[..., 0], moved[..., 1] = self._projection.transform(moved[..., 0], moved[..., 1], direction=direction)
        return moved
