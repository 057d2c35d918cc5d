"""GeoJSON by RFC 7946, a feature a line."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ladera.arrays import GeometryArray
from ladera.io.write.cells import cell_texts, in_parts

# Both are 0.1 mm, so that a table that is read back casts the same shadow.
DEGREE_DECIMALS = 9
HEIGHT_DECIMALS = 4


def write_geojson(layer: gpd.GeoDataFrame, path: Path) -> None:
    """Write a layer in longitude and latitude, whatever its own coordinate system."""
    layer = layer.to_crs(4326)
    fields = [name for name in layer.columns if name != layer.active_geometry_name]
    keys = [json.dumps(str(name)).replace("%", "%%") for name in fields]
    properties = ",".join(f"{key}:%s" for key in keys)
    feature = '{"type":"Feature","properties":{' + properties + '},"geometry":%s}'
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write('{"type":"FeatureCollection","features":[')
        for number, part in enumerate(in_parts(layer)):
            columns = [cell_texts(part[name], "null", json.dumps) for name in fields]
            tidy = _tidied(part.geometry.to_numpy())
            shapes = [text or "null" for text in shapely.to_geojson(tidy)]
            file.write(",\n" if number else "\n")
            rows = zip(*columns, shapes, strict=True)
            file.write(",\n".join(feature % row for row in rows))
        file.write("\n]}\n")


def _tidied(shapes: GeometryArray) -> GeometryArray:
    """Round the shapes, and turn their outer rings anticlockwise.

    A shape on the antimeridian runs on past 180°, so that it stays in one piece.
    """
    points, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    first = points[np.searchsorted(owner, owner), 0]
    points[:, 0] -= 360 * np.round((points[:, 0] - first) / 360)
    points = np.column_stack([points[:, :2].round(DEGREE_DECIMALS), points[:, 2].round(HEIGHT_DECIMALS)])
    return shapely.orient_polygons(shapely.set_coordinates(shapes.copy(), points))
