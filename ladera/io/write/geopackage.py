"""Every layer in one GeoPackage, with its QGIS style inside."""

import errno
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from ladera.io.grid import Grid
from ladera.io.write.styles import Layers

VERSION = "1.2"  # which every QGIS 3 opens without a warning


def write_geopackage(layers: Layers, styles: Mapping[str, str], grid: Grid, path: Path) -> None:
    names = list(styles)
    table = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": names,
            "f_geometry_column": "geom",
            "styleName": names,
            "styleQML": list(styles.values()),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp(0, tz="UTC"),
        }
    )
    try:
        for name, layer in layers.items():
            placed = gpd.GeoDataFrame(
                layer.drop(columns="geometry"), geometry=grid.shapes(layer.geometry.to_numpy()), crs=grid.crs
            )
            pyogrio.write_dataframe(placed, path, layer=name, driver="GPKG", dataset_options={"VERSION": VERSION})
        pyogrio.write_dataframe(table, path, layer="layer_styles", driver="GPKG")
        # On a full disk GDAL may drop a commit with no error, or start the file afresh.
        whole = set(pyogrio.list_layers(path)[:, 0]) == {*layers, "layer_styles"}
        if not whole or pyogrio.read_info(path, layer="layer_styles")["features"] != len(table):
            raise pyogrio.errors.DataLayerError("some layers are missing")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(errno.EIO, f"{path.name} was cut short, as on a full disk") from error
