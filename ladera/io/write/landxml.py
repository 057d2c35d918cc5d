"""Finished ground as a LandXML 1.2 surface, for machine control. It covers the ground that is moved."""

import datetime as dt
from pathlib import Path

import numpy as np

from ladera.civil.earthworks import Earthworks
from ladera.io.grid import Grid
from ladera.io.write.markup import escaped
from ladera.io.write.meshes import Mesh

UNUSED_UNITS = 'temperatureUnit="celsius" pressureUnit="milliBars"'  # the schema asks for them
METRIC = f'<Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" {UNUSED_UNITS}/>'
IMPERIAL = '<Imperial linearUnit="{}" areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" '
IMPERIAL += 'pressureUnit="inHG"/>'
FEET = {"ft": "foot", "us-ft": "USSurveyFoot"}


def write_landxml(earthworks: Earthworks, grid: Grid, path: Path) -> None:
    foot = FEET.get(grid.unit_name)
    points, faces = _triangles(earthworks)
    if foot:
        points[:, 2] *= 1 / grid.unit_m
    else:
        points[:, :2] *= grid.unit_m
    code = grid.crs.to_epsg(min_confidence=90)
    now = dt.datetime.now(dt.UTC)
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
            numbers = np.arange(1, len(points) + 1)
            northing_first = points[:, [1, 0, 2]]
            file.write(_lines('<P id="%d">%.3f %.3f %.4f</P>\n', np.column_stack([numbers, northing_first])))
            file.write("</Pnts>\n<Faces>\n")
            file.write(_lines("<F>%d %d %d</F>\n", faces + 1))
            file.write("</Faces>\n</Definition></Surface></Surfaces>\n")
        file.write("</LandXML>\n")


def _lines(template: str, rows: np.ndarray) -> str:
    """Fill a template with each row of an array."""
    values = tuple(rows.ravel().tolist())
    return (template * len(rows)) % values


def _triangles(earthworks: Earthworks) -> Mesh:
    """Split each square of the lattice that has a disturbed corner in two, so that the rim lies on natural ground."""
    z = earthworks.finished.z
    moved = earthworks.change_m != 0
    moved_on_edge = moved[:-1] | moved[1:]
    moved_on_square = moved_on_edge[:, :-1] | moved_on_edge[:, 1:]
    rows, columns = np.nonzero(moved_on_square)
    width = z.shape[1]
    north_west = rows * width + columns
    halves = [[0, width, width + 1], [0, width + 1, 1]]
    faces = np.add.outer(north_west, halves).reshape(-1, 3)
    has_heights = np.isfinite(z.ravel()[faces]).all(axis=1)
    used, faces = np.unique(faces[has_heights], return_inverse=True)
    rows, columns = np.divmod(used, width)
    x, y = earthworks.lattice.coordinates(columns, rows)
    return Mesh(np.column_stack([x, y, z[rows, columns]]), faces.reshape(-1, 3))
