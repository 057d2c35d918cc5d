"""Ladera's watercourses against those of GRASS's r.watershed, which reads the DEM by itself.

Run from the project's root, with GRASS installed: LADERA_DATA=FOLDER python -m benchmarks.watercourses
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import shapely

from benchmarks.reference import site_files
from ladera.config import Config
from ladera.study.read import read_study
from ladera.terrain.drainage import find_drainage
from ladera.terrain.site import Site

CATCHMENT_HA = 10.0
# Voids are filled first, since r.watershed lets water vanish into them.
SCRIPT = """r.in.gdal "$1" output=raw && g.region raster=raw &&
r.fill.stats -k input=raw output=z distance=3 cells=1 && r.watershed -sa elevation=z accumulation=cells &&
r.out.gdal -f cells output="$2" type=Float64"""


def grass_streams(dem: str, site: Site) -> shapely.Geometry:
    """The centres of the cells that drain enough land, in the site's frame."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "cells.tif"
        command = ["grass", "-c", dem, f"{folder}/project", "--exec", "sh", "-c", SCRIPT, "sh", dem, str(out)]
        subprocess.run(command, check=True, capture_output=True)
        with rasterio.open(out) as raster, rasterio.open(dem) as source:
            cells, grid = raster.read(1), raster.transform
            to_site = pyproj.Transformer.from_crs(source.crs, site.frame.crs, always_xy=True)

    def places(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.column_stack(to_site.transform(*rasterio.transform.xy(grid, rows, columns)))

    row, column = np.array(cells.shape) // 2
    cell_ha = shapely.Polygon(places(row + np.array([0, 0, 1, 1]), column + np.array([0, 1, 1, 0]))).area / 1e4
    return shapely.multipoints(places(*np.nonzero(cells * cell_ha >= CATCHMENT_HA)))


def agreement(dem: str, parcel: str) -> tuple[float, float, float]:
    """The metres of watercourse in the parcel, the share of them near GRASS's, and the share of GRASS's near them."""
    site = read_study(dem, parcel, None, None, [], [], [], Config()).site
    lines, theirs = shapely.union_all(find_drainage(site, CATCHMENT_HA, 0).lines), grass_streams(dem, site)
    ours = shapely.points(shapely.get_coordinates(shapely.segmentize(lines.intersection(site.parcel), 1)))
    near_m = max(1.5 * site.ground.resolution_m, 5)
    found = shapely.dwithin(shapely.get_parts(theirs.intersection(site.parcel)), lines, near_m).mean()
    return lines.intersection(site.parcel).length, shapely.dwithin(ours, theirs, near_m).mean(), found


if __name__ == "__main__":
    print("| site | metres in the parcel | Ladera's near GRASS's | GRASS's near Ladera's |\n|---|--:|--:|--:|")
    for name in ("piedmont_120ha", "romania_60ha", "slovenia_25ha", "sample"):
        print("| {} | {:,.0f} | {:.0%} | {:.0%} |".format(name, *agreement(*site_files(name))), flush=True)
