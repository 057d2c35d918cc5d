"""The projected coordinate system in which drawings and pile coordinates are given."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from pyproj.enums import WktVersion

from ladera.arrays import FloatArray, GeometryArray
from ladera.errors import InputError
from ladera.io import crs as systems
from ladera.terrain.frame import Frame
from ladera.terrain.site import Site

MOST_SCALE_ERROR = 0.05  # a system that stretches the site more than this was made for somewhere else


@dataclass(frozen=True)
class Grid:
    crs: pyproj.CRS
    frame: Frame
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, site: Site, asked: str | None) -> "Grid":
        """The system that the user asked for, else the survey's, else the site's UTM zone."""
        frame = site.frame
        chosen = asked_crs(asked)
        utm = frame.utm_epsg
        grid = cls(chosen or site.survey_crs or pyproj.CRS(utm), frame)
        with np.errstate(invalid="ignore"):
            east, north = grid.points(np.eye(2)) - grid.points(np.zeros((2, 2)))  # a step of 1 m each way
        scales = np.hypot(*np.transpose([east, north])) * grid.unit_m
        if chosen and not (np.abs(scales - 1) < MOST_SCALE_ERROR).all():
            raise InputError(
                f"--output-crs {chosen.name} is not made for this site. Give one that is, like EPSG:{utm}."
            )
        if east[0] * north[1] - east[1] * north[0] < 0:
            crs = _east_north_form(grid.crs) or pyproj.CRS(utm)
            warning = (
                f"{grid.crs.name} has left-handed axes, which would mirror the drawing. The drawing, the GeoPackage "
                f"and the pile coordinates are in {crs.name} (EPSG:{crs.to_epsg()})."
            )
            return cls(crs, frame, (warning,))
        return grid

    @property
    def unit_m(self) -> float:
        return systems.unit_m(self.crs)

    @property
    def unit_name(self) -> str:
        """The unit's short name, such as "us-ft". It is empty for an unusual unit."""
        for name, metres in systems.METRES_IN.items():
            if abs(metres - self.unit_m) < 1e-9:
                return name
        return ""

    @property
    def code(self) -> str:
        """Text that --parcel-crs reads back as this system."""
        authority = self.crs.to_authority(min_confidence=90)
        return ":".join(authority) if authority else self.crs.to_wkt()

    @property
    def prj(self) -> str:
        """The text of a .prj file: Esri's WKT, or ISO's for a system that Esri's cannot describe."""
        try:
            return self.crs.to_wkt(WktVersion.WKT1_ESRI)
        except pyproj.exceptions.CRSError:
            return self.crs.to_wkt()

    def points(self, local: FloatArray) -> FloatArray:
        """Points (..., 2 or 3) of the local frame. Heights take the grid's unit too."""
        flat = local.reshape(-1, local.shape[-1])
        xy = systems.from_lonlat(self.crs, self.frame.to_lonlat(flat[:, :2]))
        return np.column_stack([xy, flat[:, 2:] / self.unit_m]).reshape(local.shape)

    def shapes(self, local: GeometryArray) -> GeometryArray:
        """Shapes of the local frame. Heights stay in metres, as a GIS expects."""
        return shapely.transform(local, lambda at: np.column_stack([self.points(at[:, :2]), at[:, 2:]]), include_z=None)


def _east_north_form(crs: pyproj.CRS) -> pyproj.CRS | None:
    """EPSG names the right-handed form of each Krovak system so: EPSG:5513 has EPSG:5514."""
    name = f"{crs.name} East North"
    codes = [info.code for info in pyproj.database.query_crs_info("EPSG") if info.name == name]
    return pyproj.CRS.from_epsg(codes[0]) if codes else None


def asked_crs(text: str | None) -> pyproj.CRS | None:
    """The system typed after --output-crs."""
    given = systems.given_crs(text, "--output-crs")
    flat = systems.for_drawings(given)
    if given and not flat:
        raise InputError(f"--output-crs {given.name} does not keep lengths. Give a projected system, like a UTM zone.")
    return flat
