"""Surveys of any format: read, checked, triangulated, and gridded into a raster in memory."""

import dataclasses
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.transform import Affine

from ladera.arrays import FloatArray, IntArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io import crs as systems
from ladera.io.account import note_left_out, note_used, open_account
from ladera.io.crs import METRES_IN, WGS84
from ladera.io.files import WrongKindError
from ladera.io.limits import MAX_SURVEY_POINTS
from ladera.io.read.delivery import Member, read_each
from ladera.io.read.dem import quality
from ladera.io.read.dem.drawn import read_drawn
from ladera.io.read.dem.heights import height_column, height_unit
from ladera.io.read.dem.landxml import read_landxml
from ladera.io.read.dem.lidar import read_lidar
from ladera.io.read.dem.mosaic import Dem
from ladera.io.read.dem.overlaps import check_surveys_agree, without_lesser_twins
from ladera.io.read.dem.raster import Raster, read_raster
from ladera.io.read.dem.reference import check_on_the_earth, dem_crs, height_scale
from ladera.io.read.dem.surveyed import SurveyedGround, joined
from ladera.io.read.dem.voids import without_voids
from ladera.io.read.formats import Format
from ladera.io.read.point_list import read_point_list
from ladera.io.read.prj import prj_beside
from ladera.io.read.shapes.placing import note_place
from ladera.io.read.text import to_numbers
from ladera.runtime.progress import announce
from ladera.terrain.frame import Frame
from ladera.terrain.triangles import densified, gridded, plan_areas, thinned, triangulated

TRIANGULATED_POINTS = 1_000_000  # about 15 s and 1 GB; more are thinned
GRID_CELLS = 16_000_000
FINEST_CELL_M = 0.5
COARSEST_CELL_M = 2.0
CELLS_BETWEEN_POINTS = 4  # so that the grid keeps the creases between triangles
OFF_GRID_CELLS = 0.02  # what rounding in a text file may do to a regular grid
BRIDGED_M = 50.0  # under a barn or a copse, where there are no points, the ground may be taken as even
CONTOURS_BRIDGED_M = 500.0  # a gap between contours is level ground, not missing ground


def read_survey(files: dict[Member, Format], name: str, config: InputConfig) -> Dem:
    """Make one DEM from survey files. Tiles of gridded points stay separate rasters, and any others are joined."""
    announce(f"Reading {name}")
    surfaces = _read_files(files, name, config)
    if len(surfaces) > 1 and all(map(_regular_grid, surfaces)):
        tiles = [_as_dem(surface, config) for surface in surfaces]
        rasters = without_lesser_twins([tile.rasters[0] for tile in tiles], name)
        return dataclasses.replace(tiles[0], name=name, rasters=tuple(rasters))
    surface = joined(surfaces, name)
    check_surveys_agree(surfaces)
    return _as_dem(surface, config)


def _read_files(files: dict[Member, Format], name: str, config: InputConfig) -> list[SurveyedGround]:
    count = 0

    def read(member: Member) -> SurveyedGround:
        nonlocal count
        surface = _read_file(member.path, files[member], config, TRIANGULATED_POINTS // len(files))
        count += len(surface.points)
        if count > MAX_SURVEY_POINTS:
            raise InputError(f"{name} is over the limit of {MAX_SURVEY_POINTS:,} points. Grid it to a GeoTIFF.")
        if not len(surface.points) or not (np.abs(surface.points[:, :2]) < 1e12).all():
            raise InputError(f"{member.name} has no points, or points that are on no map. Export it again.")
        prj = prj_beside(member.path)
        return dataclasses.replace(
            surface, name=member.name, crs=surface.crs or prj.crs, z_unit=surface.z_unit or prj.z_unit
        )

    return read_each(list(files), read, name)


def _read_file(file: Path, kind: Format, config: InputConfig, most_points: int) -> SurveyedGround:
    open_account().format = kind.value
    if kind is Format.LIDAR:
        return read_lidar(file, most_points, config.ground_classes)
    if kind is Format.LANDXML:
        return read_landxml(file, config.dem_layer)
    if kind is not Format.TABLE or file.suffix.lower() == ".wkt":
        return read_drawn(file, kind, config)
    points = read_point_list(file, config, with_heights=True)
    others = points.table.drop(columns=list(points.coordinate_columns))
    column = points.height_column or height_column(others, file.name, config.z_field)
    if not len(points.xy):  # a column of WKT
        return read_drawn(file, kind, config)
    if column is None:
        raise WrongKindError(
            f"{file.name} has no column of heights. Head it z or --set input.z_field=NAME, and give the DEM first."
        )
    read_as = dict(zip([*points.coordinate_columns, column], ("coordinate", "coordinate", "height"), strict=True))
    for header in points.table:
        if header in read_as:
            note_used(header, read_as[header])
        elif points.table[header].ne("").any():
            note_left_out(header, "not needed")
    return SurveyedGround(
        file.name,
        np.column_stack([points.xy, to_numbers(points.table[column], file)]),
        crs=_datum_for_degrees(file) if points.in_degrees else None,
        unit_m=points.unit_m,
        z_unit=points.height_unit or height_unit(others, column),
        order=points.order,
    )


def _datum_for_degrees(file: Path) -> pyproj.CRS:
    beside = prj_beside(file).crs
    return beside if beside and beside.is_geographic else WGS84


def _as_dem(surface: SurveyedGround, config: InputConfig) -> Dem:
    name = surface.name
    if len(surface.points) < 3:
        raise InputError(f"{name} has fewer than three points with heights. Check that it is the whole survey.")
    surface = quality.without_strays(surface) if "strays" in config.repairs else surface
    surface, crs, z_unit_m = _referenced(surface, config)
    note_place(crs, systems.bounds_of(systems.to_lonlat(crs, np.reshape(systems.bounds_of(surface.points), (2, 2)))))
    open_account().units["z"] = systems.unit_name(z_unit_m)
    survey_crs = systems.for_drawings(crs)
    if regular := _regular_grid(surface):
        raster = _as_raster(*regular, crs, name, z_unit_m, config)
        return Dem(name, (raster,), survey_crs, config=config)
    if survey_crs is None:  # degrees and Web Mercator are no measure of distance, so triangulate in a local frame
        lonlat = systems.to_lonlat(crs, surface.points)
        frame = Frame(float(lonlat[0, 1]), float(lonlat[0, 0]))
        local = frame.from_lonlat(np.column_stack([lonlat, surface.points[:, 2]]))
        surface = dataclasses.replace(surface, points=local)
        crs = frame.crs

    unit_m = systems.unit_m(crs)
    points, faces = _meshed(surface, quality.SurveyCheck(unit_m, z_unit_m, None if survey_crs else crs, config.repairs))
    spacing_m = float(np.sqrt(2 * plan_areas(points, faces).mean())) * unit_m
    fine_m = float(np.clip(spacing_m / CELLS_BETWEEN_POINTS, FINEST_CELL_M, COARSEST_CELL_M))
    width, height = np.ptp(points[:, :2], axis=0)
    cell = max(fine_m / unit_m, np.sqrt(width * height / GRID_CELLS), (width + height) / GRID_CELLS)
    if cell * unit_m > max(spacing_m, COARSEST_CELL_M):
        warn(f"{name} is so wide that it was gridded at {cell * unit_m:.1f} m. Trim it to the site.")
    z, west, north = gridded(points, faces, cell)
    raster = _as_raster(z, Affine(cell, 0, west, 0, -cell, north), crs, name, 1.0, config)
    open_account().extent["spacing_m"] = round(spacing_m, 2)
    return Dem(name, (raster,), survey_crs, spacing_m, config)


def _referenced(surface: SurveyedGround, config: InputConfig) -> tuple[SurveyedGround, pyproj.CRS, float]:
    """Put easting first, x and y in the unit of the coordinate system, and heights in metres.

    Returns the surface, its coordinate system, and the metres in the file's unit of height.
    """
    name = surface.name
    xy = surface.points[:, :2]
    bounds = systems.bounds_of(surface.points)
    unit_m = METRES_IN[config.xy_unit] if config.xy_unit else surface.unit_m
    in_degrees = surface.order != "assumed" and max(map(abs, bounds)) <= 180 and np.ptp(xy, axis=0).max() < 1
    crs = dem_crs(name, surface.crs, bounds, bool(in_degrees), config, unit_m)
    if surface.is_drawing and not config.xy_unit:
        unit_m = _drawing_unit_m(xy, crs, unit_m, name)
    xy = _easting_first(xy * systems.scale_into(crs, unit_m), crs, surface)
    check_on_the_earth(name, crs, systems.bounds_of(xy))
    stated_z_unit = surface.z_unit or (unit_m if systems.height_unit_m(crs) is None else None)
    z_unit_m = height_scale(name, crs, stated_z_unit, config)
    z = without_voids(surface.points[:, 2], 1, 0, z_unit_m, name)
    return dataclasses.replace(surface, points=np.column_stack([xy, z])), crs, z_unit_m


def _drawing_unit_m(xy: FloatArray, crs: pyproj.CRS, stated_m: float | None, name: str) -> float | None:
    """Return the metres in a drawing's unit, or None if the unit that it states is only its template's."""
    scale = systems.scale_into(crs, stated_m)
    if scale == 1:
        return stated_m
    fits_stated, fits_own = (systems.is_plausible(crs, systems.bounds_of(xy * factor)) for factor in (scale, 1.0))
    if fits_stated == fits_own:
        raise InputError(f"{name} states a unit that is not that of {crs.name}. Give its own: --set input.xy_unit=m.")
    return stated_m if fits_stated else None


def _easting_first(xy: FloatArray, crs: pyproj.CRS, surface: SurveyedGround) -> FloatArray:
    """Exchange the coordinates if their order is open, and only that puts them where the system is used."""
    if surface.order == "stated":
        return xy
    fits, fits_exchanged = (systems.is_plausible(crs, systems.bounds_of(points)) for points in (xy, xy[:, ::-1]))
    if fits_exchanged and not fits:
        if surface.order == "xy":
            warn(f"{surface.name} fits {crs.name} only with X as northing, and was read so.")
        return xy[:, ::-1]
    if fits == fits_exchanged and surface.order == "assumed":
        warn(
            f"{surface.name} has no header, and was read as X,Y,Z, or as P,N,E,Z if its points are numbered. "
            "If that is wrong, --set input.point_order=en or ne."
        )
    elif fits == fits_exchanged and systems.is_northing_first(crs):
        warn(
            f"{surface.name} was read with X as easting, but in {crs.name} surveyors call northing X. "
            "To settle it, --set input.point_order=en or ne."
        )
    return xy


def _regular_grid(surface: SurveyedGround) -> tuple[FloatArray, Affine] | None:
    """Return the heights and the geotransform, if the points lie on a regular grid."""
    points = surface.points
    if surface.faces is not None or surface.line is not None:
        return None
    x = np.unique(points[:, 0])
    y = np.unique(points[:, 1])
    if min(len(x), len(y)) < 2 or len(x) * len(y) > 4 * len(points):
        return None
    wide = np.ptp(x) / (len(x) - 1)
    high = np.ptp(y) / (len(y) - 1)
    row = (y[-1] - points[:, 1]) / high
    column = (points[:, 0] - x[0]) / wide
    cells = np.column_stack([row, column])
    if np.abs(cells - cells.round()).max() > OFF_GRID_CELLS:
        return None
    z = np.full((len(y), len(x)), np.nan)
    z[tuple(cells.round().astype(int).T)] = points[:, 2]
    return z, Affine(wide, 0, x[0] - wide / 2, 0, -high, y[-1] + high / 2)


def _meshed(surface: SurveyedGround, check: quality.SurveyCheck) -> tuple[FloatArray, IntArray]:
    """Return the checked points and their triangles."""
    unit_m = check.unit_m
    surface = check.without_unlevelled(surface.without(np.isnan(surface.points[:, 2])))
    if surface.faces is None and len(surface.points):
        announce(f"Triangulating {surface.name}")
        if surface.line is not None:  # checked before points are added along the lines, which would spread a blunder
            if len(surface.points) <= TRIANGULATED_POINTS:
                surface = check.without_blunders(surface, triangulated(surface.points, CONTOURS_BRIDGED_M / unit_m))
            points = _few_enough(densified(surface.points, np.asarray(surface.line)), unit_m)
            return _used(points, triangulated(points, CONTOURS_BRIDGED_M / unit_m), surface.name)
        points = _few_enough(surface.points, unit_m)
        surface = dataclasses.replace(surface, points=points, faces=triangulated(points, BRIDGED_M / unit_m))
    faces = np.empty((0, 3), int) if surface.faces is None else surface.faces
    return _used(check.without_blunders(surface, faces).points, faces, surface.name)


def _few_enough(points: FloatArray, unit_m: float) -> FloatArray:
    cell = FINEST_CELL_M / unit_m
    while len(points) > TRIANGULATED_POINTS:
        points = thinned(points, cell)
        cell = cell * 1.3
    return points


def _used(points: FloatArray, faces: IntArray, name: str) -> tuple[FloatArray, IntArray]:
    """Return the mesh without the points that no triangle uses."""
    if not plan_areas(points, faces).any():
        raise InputError(f"{name} has no points with heights that span an area. Check the file, and --z-unit.")
    used, faces = np.unique(faces, return_inverse=True)
    return points[used], faces.reshape(-1, 3)


def _as_raster(
    z_m: FloatArray, transform: Affine, crs: pyproj.CRS, name: str, z_unit_m: float, config: InputConfig
) -> Raster:
    """Make a raster of heights in metres. It stores them in `z_unit_m`, so that its checks see the file's values."""
    with rasterio.MemoryFile() as memory:
        size = {"height": z_m.shape[0], "width": z_m.shape[1], "count": 1}
        with memory.open(driver="GTiff", dtype="float32", transform=transform, tiled=True, **size) as dataset:
            dataset.write((z_m / z_unit_m).astype(np.float32), 1)
        return read_raster(
            memory.read(), name, InputConfig(dem_crs=crs.srs, z_scale=z_unit_m, skip_repairs=config.skip_repairs)
        )
