"""What goes into the output folder. Slow libraries are imported only when their file is written."""

from functools import partial
from pathlib import Path
from typing import Any

from ladera.config.output import OutputConfig
from ladera.io.files import FilePath
from ladera.io.grid import Grid, asked_crs
from ladera.io.write.csv_file import write_csv
from ladera.io.write.folder import Writer, check_folder, json_writer, text_writer
from ladera.io.write.geojson import write_geojson
from ladera.io.write.qml import qml_of
from ladera.io.write.series import hourly_output, pile_list, tracker_angles
from ladera.io.write.styles import Layers
from ladera.results.quantities import bill_table
from ladera.results.result import Result

USUAL_LAYERS = ("tables", "rows", "subsets", "blocks", "boundary")
USUAL_FILES = (
    "summary.json",
    "piles.csv",
    "quantities.csv",
    "layout.gpkg",
    "layout.dxf",
    "layout.prj",
    "layout.png",
    "report.html",
)
EXPORTED = {
    "kmz": ("layout.kmz",),
    "gltf": ("layout.glb",),
    "pvc": ("layout.pvc",),
    "pvc2": ("layout.pvc2",),
    "rasters": ("slope.tif", "pitch.tif", "usable.tif"),
    "hourly": ("hourly.csv",),
}


def check_output(folder: FilePath, config: OutputConfig, inputs: tuple[FilePath, ...] = ()) -> None:
    """Check the output folder and the output CRS before the long work starts."""
    asked_crs(config.crs)
    layers = [f"{name}.{suffix}" for name in USUAL_LAYERS for suffix in ("geojson", "qml")]
    exported = [name for kind in config.export for name in EXPORTED[kind]]
    check_folder(folder, [*layers, *USUAL_FILES, *exported], inputs)


def files_of(result: Result, layers: Layers, summary: dict[str, Any], grid: Grid) -> dict[str, Writer]:
    """Make a writer for each file of the output folder, by the file's name."""
    from ladera.io.write.geopackage import write_geopackage

    ids = layers["tables"]["id"].to_numpy()
    styles = {name: qml_of(name, layer) for name, layer in layers.items()}
    files: dict[str, Writer] = {
        **{f"{name}.geojson": partial(write_geojson, layer) for name, layer in layers.items()},
        **{f"{name}.qml": text_writer(style) for name, style in styles.items()},
        "summary.json": json_writer(summary),
        "piles.csv": lambda path: write_csv(pile_list(result, ids, grid), path),
        "quantities.csv": lambda path: write_csv(bill_table(result), path),
        "layout.gpkg": partial(write_geopackage, layers, styles, grid),
        "layout.dxf": partial(_write_drawing, result, layers, grid),
        "layout.prj": text_writer(grid.prj),
        "layout.png": partial(_write_picture, result, layers),
        "report.html": partial(_write_report, result, layers, summary),
    }
    files |= {f"{stem}.csv": partial(write_csv, table) for stem, table in result.appraisal.tables().items()}
    if earthworks := result.layout.earthworks:
        from ladera.io.write.finished_ground import write_cut_fill, write_graded
        from ladera.io.write.landxml import write_landxml

        files["graded.tif"] = partial(write_graded, earthworks, result.site.parcel, grid)
        files["cut_fill.tif"] = partial(write_cut_fill, earthworks, result.site.parcel, grid)
        files["graded.xml"] = partial(write_landxml, earthworks, grid)
    if result.optimum:
        files["designs.csv"] = partial(write_csv, result.optimum.designs)
    if result.structure.moves:
        files["tracker_angles.csv"] = lambda path: write_csv(tracker_angles(result, ids), path)
    for kind in result.config.output.export:
        files.update(zip(EXPORTED[kind], _exports(kind, result, layers, grid), strict=True))
    return files


def _write_drawing(result: Result, layers: Layers, grid: Grid, path: Path) -> None:
    from ladera.io.write.dxf import write_dxf

    write_dxf(result, layers, grid, path)


def _write_picture(result: Result, layers: Layers, path: Path) -> None:
    from ladera.report.plots.picture import write_picture

    write_picture(result, layers, path)


def _write_report(result: Result, layers: Layers, summary: dict[str, Any], path: Path) -> None:
    from ladera.report.html.page import report_html

    text_writer(report_html(result, layers, summary))(path)


def _exports(kind: str, result: Result, layers: Layers, grid: Grid) -> list[Writer]:
    """Make the writers of the files in `EXPORTED[kind]`."""
    from ladera.io.write.gltf import write_gltf
    from ladera.io.write.kmz import write_kmz
    from ladera.io.write.pvc1 import write_pvc1
    from ladera.io.write.pvc2 import write_pvc2
    from ladera.io.write.rasters import Rasters

    if kind == "rasters":
        rasters = Rasters(result, grid)
        return [partial(rasters.write, name.removesuffix(".tif")) for name in EXPORTED[kind]]
    ids = layers["tables"]["id"].to_numpy()
    writers: dict[str, Writer] = {
        "kmz": partial(write_kmz, result, layers),
        "gltf": partial(write_gltf, result),
        "pvc": partial(write_pvc1, result, ids),
        "pvc2": partial(write_pvc2, result, ids),
        "hourly": lambda path: write_csv(hourly_output(result), path),
    }
    return [writers[kind]]
