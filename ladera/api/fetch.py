"""Download the terrain, and the weather, for a parcel."""

import os
import threading
from collections.abc import Sequence
from functools import partial
from typing import Any

from ladera.api.parameters import documented
from ladera.errors import InputError, collect_warnings, warn
from ladera.io import web
from ladera.io.download.area import FetchArea
from ladera.io.download.best import SOURCES, best_terrain
from ladera.io.download.heights import FetchedTerrain
from ladera.io.read.weather.pvgis import pvgis_year
from ladera.io.write.folder import FETCHED_LISTING, Writer, check_folder, json_writer, text_writer, write_folder
from ladera.io.write.geotiff import write_geotiff
from ladera.runtime.progress import ProgressCallback, stage, watching
from ladera.study.settings import PathLike, load_config
from ladera.study.site import ShapeSource, read_parcels

DEM = "dem.tif"
SURROUNDINGS = "surroundings.tif"
WEATHER = "weather.json"
SOURCE = "source.json"


@documented
def fetch(
    parcel: ShapeSource,
    output: PathLike,
    *,
    source: str = "auto",
    weather: bool = False,
    parcel_crs: str | None = None,
    origin: Sequence[float] | str | None = None,
    layer: str | None = None,
    where: str | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> dict[str, Any]:
    """Download the terrain around a parcel, out to the horizon. The services that are asked learn where it is.

    Parameters
    ----------
    {parcel}
    output : path
        The folder to write. It gets all the files, or none.
    source : "auto", "3dep", "mapterhorn" or "copernicus"
        "auto" takes the first of the three that has the parcel.
    weather : bool
        Also save the typical year from PVGIS.
    parcel_crs, origin, layer, where : optional
        How to read the parcel, as for `plan`.
    {progress}

    Returns
    -------
    dict
        `dem`, a list of paths, and `weather`, a path or None: give both to `plan`. Also the content of source.json:
        `source`, `resolution_m`, `bare_earth`, `credit` and `warnings`. `bare_earth` is None if it is not known.

    Examples
    --------
    >>> fetched = ladera.fetch("parcel.kml", "terrain")
    >>> plan = ladera.plan(fetched["dem"], "parcel.kml")
    """
    if source not in ("auto", *SOURCES):
        raise InputError(f"--source is {str(source)[:40]!r}, but must be auto, {', '.join(SOURCES)}.")
    inputs = [parcel] if isinstance(parcel, str | os.PathLike) else []
    with collect_warnings() as warnings, watching(progress, cancel), web.shared_connections():
        reading = load_config(options={"parcel_crs": parcel_crs, "origin": origin, "layer": layer, "where": where})
        parcels = read_parcels(parcel, reading.input)
        area = FetchArea.of(parcels.geometry.to_numpy(), parcels.attrs["name"])
        names = [DEM, SOURCE, WEATHER] if weather else [DEM, SOURCE]
        check_folder(output, names, inputs, FETCHED_LISTING)
        with stage(None, 0.1):  # first, so that its failure wastes no long download
            files = {WEATHER: _weather_writer(area)} if weather else {}
        with stage("Downloading the terrain", 0.8):
            terrain = best_terrain(area, source, parcels.attrs["name"])
        about = _described(terrain, area)
        rasters = _raster_writers(terrain)
        with stage("Saving the terrain", 0.1):
            files |= rasters | {SOURCE: json_writer(about | {"warnings": warnings})}
            folder = write_folder(output, files, inputs, FETCHED_LISTING)
    dem_paths = [str(folder / name) for name in rasters]
    weather_path = str(folder / WEATHER) if weather else None
    return {"dem": dem_paths, "weather": weather_path, **about, "warnings": warnings}


def _weather_writer(area: FetchArea) -> Writer:
    try:
        return text_writer(pvgis_year(area.frame.latitude, area.frame.longitude)[1])
    except InputError as error:
        cause = str(error).rpartition(". ")[0]  # its advice is for a plan
        raise InputError(f"{cause}. Try later, or leave out --weather.") from error


def _described(terrain: FetchedTerrain, area: FetchArea) -> dict[str, Any]:
    if terrain.bare_earth is False:
        warn(
            f"{terrain.source} holds trees and roofs as if they were ground, and serves for screening only. "
            "Design on lidar or a survey."
        )
    if not terrain.heights.covers(area):
        warn(f"{terrain.source} has no heights on a part of the parcel. No tables will be placed there.")
    return {
        "source": terrain.source,
        "resolution_m": round(terrain.resolution_m, 1),
        "bare_earth": terrain.bare_earth,
        "credit": terrain.credit,
    }


def _raster_writers(terrain: FetchedTerrain) -> dict[str, Writer]:
    tags = {"TIFFTAG_IMAGEDESCRIPTION": terrain.source, "TIFFTAG_COPYRIGHT": terrain.credit}
    return {
        name: partial(write_geotiff, heights.z, "float32", heights.crs, heights.transform, unit="m", tags=tags)
        for name, heights in ((DEM, terrain.heights), (SURROUNDINGS, terrain.surroundings))
        if heights
    }
