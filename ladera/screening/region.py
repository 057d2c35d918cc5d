"""What all the parcels or designs of one run share. It is read once, and sent to every worker."""

import hashlib
import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from ladera.config import Config
from ladera.energy.weather import Weather
from ladera.errors import InputError
from ladera.feasibility.demand import Load
from ladera.io.read.dem.gdal import offline, open_raster
from ladera.io.read.dem.raster import Raster
from ladera.io.read.demand.load import read_load
from ladera.io.read.shapes.constraints import each_source
from ladera.io.read.weather.load import Totals, ghi_totals, load_weather, read_weather, weather_at
from ladera.io.read.weather.record import WeatherRecord
from ladera.screening.workers import code_digest
from ladera.study.read import horizon_of
from ladera.study.site import Dem, open_dem, read_exclusions, read_obstacles, read_parcels, site_from
from ladera.terrain.frame import Frame
from ladera.terrain.horizon import Horizon
from ladera.terrain.roof import check_roof
from ladera.terrain.site import Site
from ladera.version import __version__


@dataclass(frozen=True)
class Region:
    dem: Dem | None
    exclusions: gpd.GeoDataFrame
    obstacles: gpd.GeoDataFrame
    records: tuple[WeatherRecord, ...]
    ghi: "Totals | None"
    horizon: Horizon | None
    load: Load | None

    def site(self, lonlat: shapely.Geometry, name: str, reach_m: float, horizon: bool) -> Site:
        return site_from(self.dem, lonlat, name, self.exclusions, self.obstacles, reach_m, horizon)

    def nearest_record(self, frame: Frame) -> int | None:
        """Find the index of the nearest weather file, or None if there is none."""
        if len(self.records) < 2:
            return 0 if self.records else None
        lon, lat = np.array([(record.longitude, record.latitude) for record in self.records]).T
        here = np.full(len(lon), frame.longitude), np.full(len(lon), frame.latitude)
        return int(np.argmin(pyproj.Geod(ellps="WGS84").inv(*here, lon, lat)[2]))

    def weather(self, record: int | None, frame: Frame, elevation_m: float, config: Config) -> Weather:
        if record is None:
            return load_weather(None, self.ghi, frame, elevation_m, config.energy)
        return weather_at(self.records[record], frame, elevation_m, config.energy)

    def dem_files(self) -> list[Path]:
        """List the files that each worker reads itself, with a VRT's tiles. A DEM held in memory has none."""
        rasters = self.dem.rasters if self.dem else ()
        return [file for raster in rasters for file in _files_of(raster)]

    def fingerprint(self) -> str:
        """Make a digest of every shared input. A DEM file counts by its size and time, since it may be very large."""
        digest = hashlib.sha256(f"{__version__} {code_digest()} {self.ghi}".encode())
        for raster in self.dem.rasters if self.dem else ():
            digest.update(_fingerprint(raster))
        for shapes in (self.exclusions, self.obstacles):
            digest.update(b"|".join(shapely.to_wkb(shapes.geometry.to_numpy())))
            digest.update(shapes.select_dtypes("number").to_numpy(float).tobytes())
        digest.update(" ".join(self.exclusions["role"]).encode())
        for record in self.records:
            about = {key: value for key, value in vars(record).items() if key != "values"}
            digest.update(f"{about} {list(record.values)}".encode())
            digest.update(record.values.to_numpy().tobytes() + record.values.index.to_numpy().tobytes())
        digest.update(pickle.dumps((self.horizon, self.load)))
        return digest.hexdigest()


def _files_of(raster: Raster) -> list[Path]:
    if not isinstance(raster.source, Path):
        return []
    with offline(), open_raster(raster.source) as dataset:
        return [file for file in map(Path, dataset.files) if file.is_file()]


def _fingerprint(raster: Raster) -> bytes:
    about = f"{raster.crs.to_wkt()} {raster.transform!r} {raster.unit_m}".encode()
    if not isinstance(raster.source, Path):
        return about + hashlib.sha256(raster.__getstate__()["source"]).digest()
    return about + ascii([(file, file.stat().st_size, file.stat().st_mtime_ns) for file in _files_of(raster)]).encode()


def read_region(
    dem: Any,
    parcels: Any,
    weather: Any,
    ghi: "Totals | None",
    exclude: Any,
    easement: Any,
    obstacles: Any,
    config: Config,
) -> tuple[Region, gpd.GeoDataFrame]:
    """Read the region, and its parcels in WGS84."""
    check_roof(dem is not None, config.roof)
    terrain = None if dem is None else open_dem(dem, config.input)
    shapes = read_parcels(parcels, config.input, terrain)
    sources: Sequence[Any] = [] if weather is None else each_source(weather)
    if sources and ghi is not None:
        raise InputError("--weather and --ghi were both given. Give one.")
    middle = Frame.around(shapely.GeometryCollection(list(shapes.geometry)))
    records = tuple(read_weather(source, config.energy, middle, config.input.repairs) for source in sources)
    for record in records if len(records) > 1 else ():
        if record.latitude is None:
            raise InputError(
                f"{record.name} does not say where it is from, so it cannot be one of several. Give it alone."
            )
    region = Region(
        terrain,
        read_exclusions(each_source(exclude), config.input, terrain, each_source(easement)),
        read_obstacles(each_source(obstacles), config.input, terrain),
        records,
        None if ghi is None else ghi_totals(ghi).tolist(),
        horizon_of(config, middle.latitude),
        read_load(config.demand, config.input.repairs),
    )
    return region, shapes
