"""What goes into the output folder. Writers are imported late, since `screen` plans thousands of sites and writes few."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import geopandas as gpd

from ladera.config.output import OutputConfig
from ladera.io.export.csv_file import write_csv
from ladera.io.export.folder import Writer, check_folder, json_writer
from ladera.io.export.geojson import write_geojson
from ladera.io.export.grid import Grid, asked_crs
from ladera.io.export.series import hourly_output, pile_list, tracker_angles
from ladera.io.files import FilePath
from ladera.results.result import Result

Layers = Mapping[str, gpd.GeoDataFrame]

USUAL_LAYERS = ("tables", "rows", "subsets", "blocks", "boundary")
USUAL_FILES = ("summary.json", "piles.csv", "layout.gpkg", "layout.dxf", "layout.png", "report.html")
EXPORTED = {
    "kmz": ("layout.kmz",),
    "gltf": ("layout.glb",),
    "pvc": ("layout.pvc",),
    "pvc2": ("layout.pvc2",),
    "rasters": ("slope.tif", "pitch.tif", "usable.tif"),
    "hourly": ("hourly.csv",),
}


def check_output(folder: FilePath, config: OutputConfig, inputs: tuple[FilePath, ...] = ()) -> None:
    """Refuse before the long work what would be refused after it, as far as that can be known."""
    asked_crs(config.crs)
    layers = [f"{name}.{suffix}" for name in USUAL_LAYERS for suffix in ("geojson", "qml")]
    check_folder(folder, [*layers, *USUAL_FILES, *(name for kind in config.export for name in EXPORTED[kind])], inputs)


def files_of(result: Result, layers: Layers, summary: dict[str, Any], grid: Grid) -> dict[str, Writer]:
    """A writer for each file, by its name."""
    from ladera.io.export.dxf import write_dxf
    from ladera.report.picture import write_picture

    ids = layers["tables"]["id"].to_numpy()
    files: dict[str, Writer] = {f"{name}.geojson": partial(write_geojson, layer) for name, layer in layers.items()}
    files["summary.json"] = json_writer(summary)
    files["piles.csv"] = partial(write_csv, pile_list(result, ids, grid))
    files["layout.dxf"] = partial(write_dxf, result, layers, grid)
    files["layout.png"] = partial(write_picture, result, layers)
    if result.layout.controls:
        files["tracker_angles.csv"] = partial(write_csv, tracker_angles(result, ids))
    if "hourly" in result.config.output.export:
        files["hourly.csv"] = partial(write_csv, hourly_output(result))
    return files
