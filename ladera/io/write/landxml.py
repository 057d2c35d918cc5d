"""Finished ground as a LandXML 1.2 surface, for machine control. It covers the ground that is moved."""

import datetime as dt
from pathlib import Path

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.civil.earthworks import Earthworks
from ladera.io.crs import METRES_IN
from ladera.io.grid import Grid
from ladera.io.write.markup import escaped

UNUSED_UNITS = 'temperatureUnit="celsius" pressureUnit="milliBars"'  # the schema asks for them
METRIC = f'<Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" {UNUSED_UNITS}/>'
IMPERIAL = '<Imperial linearUnit="{}" areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" '
IMPERIAL += 'pressureUnit="inHG"/>'
FEET = {"ft": "foot", "us-ft": "USSurveyFoot"}


def write_landxml(earthworks: Earthworks, grid: Grid, path: Path) -> None:
    foot = next((name for unit, name in FEET.items() if abs(METRES_IN[unit] - grid.unit_m) < 1e-9), None)
    points, faces = _triangles(earthworks)
    points *= [1, 1, 1 / grid.unit_m] if foot else [grid.unit_m, grid.unit_m, 1]
    code, now = grid.crs.to_epsg(min_confidence=90), dt.datetime.now(dt.UTC)
    system = f'epsgCode="{code}"' if code else f'ogcWktCode="{escaped(grid.crs.to_wkt())}"'
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" '
            f'version="1.2" date="{now:%Y-%m-%d}" time="{now:%H:%M:%S}">\n'
            f"<Units>{IMPERIAL.format(foot) if foot else METRIC}</Units>\n"
            f'<CoordinateSystem name="{escaped(grid.crs.name)}" {system}/>\n'
        )
        if len(faces):
            file.write('<Surfaces><Surface name="Finished ground"><Definition surfType="TIN">\n<Pnts>\n')
            numbered = np.column_stack([np.arange(1, len(points) + 1), points[:, [1, 0, 2]]])  # northing comes first
            file.write('<P id="%d">%.3f %.3f %.4f</P>\n' * len(points) % tuple(numbered.ravel().tolist()))
            file.write("</Pnts>\n<Faces>\n" + "<F>%d %d %d</F>\n" * len(faces) % tuple((faces + 1).ravel().tolist()))
            file.write("</Faces>\n</Definition></Surface></Surfaces>\n")
        file.write("</LandXML>\n")


def _triangles(earthworks: Earthworks) -> tuple[FloatArray, IntArray]:
    """Two for each square of the lattice that has a disturbed corner, so that the rim lies on natural ground."""
    z, moved = earthworks.finished.z, earthworks.change_m != 0
    rows, columns = np.nonzero(moved[:-1, :-1] | moved[1:, :-1] | moved[:-1, 1:] | moved[1:, 1:])
    width = z.shape[1]
    faces = ((rows * width + columns)[:, None, None] + [[0, width, width + 1], [0, width + 1, 1]]).reshape(-1, 3)
    used, faces = np.unique(faces[np.isfinite(z.ravel()[faces]).all(axis=1)], return_inverse=True)
    rows, columns = np.divmod(used, width)
    return np.column_stack([*earthworks.lattice.coordinates(columns, rows), z[rows, columns]]), faces.reshape(-1, 3)
