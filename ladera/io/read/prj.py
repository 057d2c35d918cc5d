"""The .prj file that may lie beside a raster, a survey or a drawing: WKT, or ArcInfo's older list of keywords."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pyproj

from ladera.io.crs import height_unit_m, stated_crs
from ladera.io.files import read_text
from ladera.io.limits import MAX_SMALL_TEXT_BYTES

ONE_CELL_GRID = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"


@dataclass(frozen=True)
class Prj:
    crs: pyproj.CRS | None = None
    z_unit: str | float | None = None  # the unit of heights: its name as written, or metres


def prj_beside(file: Path) -> Prj:
    """Read the .prj of the same name. The result is empty if there is none."""
    names = (file.stem + ".prj", file.stem + ".PRJ", file.name + ".prj")
    prj = next((path for path in map(file.with_name, names) if path.is_file() and path.stat().st_size), None)
    if prj is None:
        return Prj()
    text = read_text(prj, MAX_SMALL_TEXT_BYTES).strip()
    if not text.lower().startswith("projection"):
        crs = stated_crs(text)
        return Prj(crs, height_unit_m(crs) if crs else None)
    z_unit = re.search(r"^\s*zunits[ \t]+(\S+)", text, re.IGNORECASE | re.MULTILINE)
    return Prj(_arcinfo_crs(text), _arcinfo_unit(z_unit[1]) if z_unit else None)


def _arcinfo_crs(text: str) -> pyproj.CRS | None:
    """Read an old ArcInfo .prj. rasterio can do that only through a grid that has such a file beside it."""
    from ladera.io.read.dem.gdal import offline, open_raster

    with tempfile.TemporaryDirectory(prefix="ladera-") as folder:
        Path(folder, "grid.prj").write_text(text, "utf-8")
        Path(folder, "grid.asc").write_text(ONE_CELL_GRID, "utf-8")
        with offline(), open_raster(Path(folder, "grid.asc")) as grid:
            return stated_crs(grid.crs and grid.crs.to_wkt())


def _arcinfo_unit(word: str) -> str | float | None:
    """Read the unit of an old ArcInfo .prj. NO means that none is stated, and a number counts the units in a metre."""
    if re.fullmatch(r"\d+\.?\d*", word) and float(word) > 0:
        return 1 / float(word)
    return None if word.upper() == "NO" else word
