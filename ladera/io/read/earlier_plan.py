"""What a plan's output folder says of the tables in it."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyproj
import rasterio

from ladera.arrays import Bounds, FloatArray, IntArray
from ladera.config import FIELDS
from ladera.errors import InputError
from ladera.io.crs import from_lonlat
from ladera.io.files import read_text
from ladera.io.limits import MAX_GRADED_CELLS
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.version import FORMAT_VERSION

# What chose the parcel or the files to write does not hold for a check. Equipment is already in its own keys.
NOT_CARRIED = ("input.layer", "input.where", "output.export", "module.model", "inverter.model")
# A summary names these files without their folder.
FILES = ("energy.horizon_file", "demand.profile", "demand.bills")


@dataclass(frozen=True)
class EarlierPlan:
    folder: Path | None = None
    settings: dict[str, object] = field(default_factory=dict)
    crs: str | None = None  # of the drawing
    weather: str | None = None  # None under a clear sky
    has_parcel: bool = False
    files: dict[str, str] = field(default_factory=dict)  # those of `FILES` that it used

    def layer(self, name: str) -> Path | None:
        file = self.folder / f"{name}.geojson" if self.folder else None
        return file if file and file.is_file() else None


def plan_beside(tables: Path) -> EarlierPlan:
    """Return the plan whose summary.json is in the same folder as the tables, or an empty one."""
    file = tables.parent / "summary.json"
    if not file.is_file():
        return EarlierPlan()
    try:
        text = read_text(file)
    except InputError:  # some other program's
        return EarlierPlan()
    if '"ladera_version"' not in text:
        return EarlierPlan()
    try:
        summary = json.loads(text)
        if summary["format_version"] > FORMAT_VERSION:
            raise InputError(f"{file} is from a newer Ladera. Upgrade, or move the tables to a folder of their own.")
        given = {f"{name}.{key}": value for name, keys in summary["config"].items() for key, value in keys.items()}
        site = summary["site"]
        energy = summary["energy"]
        return EarlierPlan(
            tables.parent,
            {key: value for key, value in given.items() if key in FIELDS and key not in NOT_CARRIED + FILES},
            site.get("crs"),
            energy["weather"] if energy["annual_mwh"] is not None else None,
            site.get("has_parcel", True),
            {key: given[key] for key in FILES if given.get(key)},
        )
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{file} is damaged. Plan again, or move the tables to a folder of their own.") from error


def read_bays(file: Path) -> tuple[FloatArray, IntArray]:
    """Read a plan's bays.geojson: the corners (n, 4, 3) in WGS84, and the id of each bay's table."""
    try:
        features = json.loads(read_text(file))["features"]
        rings = [each["geometry"]["coordinates"][0] for each in features]
        corners = np.array([ring[:4] for ring in rings], float).reshape(-1, 4, 3)
        return corners, np.array([each["properties"]["table"] for each in features], int)
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{file} is damaged. Plan again, or remove it to check the trackers as straight.") from error


def read_finished_ground(file: Path, frame: Frame, bounds: Bounds) -> Ground:
    """Read a plan's graded.tif exactly as it is, with no repair."""
    try:
        with rasterio.open(file, driver="GTiff") as raster:
            if raster.width * raster.height > MAX_GRADED_CELLS:
                raise InputError(f"{file} is over the limit of {MAX_GRADED_CELLS:,} cells. Plan again with --grade.")
            z = raster.read(1, masked=True).filled(np.nan)
            to_cell = ~raster.transform
            crs = pyproj.CRS(raster.crs)
    except (rasterio.errors.RasterioError, pyproj.exceptions.CRSError, TypeError) as error:
        raise InputError(f"{file} is damaged. Plan again, or remove it to have the ground graded afresh.") from error

    def cell_of(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        column, row = to_cell * from_lonlat(crs, frame.to_lonlat(np.column_stack([x, y]))).T
        return column - 0.5, row - 0.5

    # The rim is made NaN, since a ground repeats its edge for half a cell.
    z[[0, -1]] = z[:, [0, -1]] = np.nan
    return Ground.on_grid(z, cell_of, bounds)
