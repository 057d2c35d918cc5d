"""A DEM from any source: a file of any format, a folder, an archive, a list of tiles, or an open dataset."""

import codecs
import dataclasses
import math
import os
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TypeAlias

from rasterio.io import DatasetReaderBase

from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.account import account_for, note_used, on_trial
from ladera.io.crs import for_drawings, unit_m, unit_name
from ladera.io.files import FilePath, WrongKindError, existing_file, read_text
from ladera.io.limits import MAX_TILES, MAX_UNPACKED_CELLS
from ladera.io.read.delivery import Delivery, Member, name_of, note_members, opened, read_each
from ladera.io.read.dem.gdal import offline, open_raster
from ladera.io.read.dem.mosaic import Dem
from ladera.io.read.dem.overlaps import without_lesser_twins
from ladera.io.read.dem.raster import Raster, geotiff_copy, read_raster
from ladera.io.read.formats import Format, format_of
from ladera.io.read.prj import prj_beside
from ladera.io.read.shapes.placing import note_place
from ladera.io.read.text import listed

DemSource: TypeAlias = FilePath | Sequence[FilePath] | DatasetReaderBase
Files: TypeAlias = dict[Member, Format]

GRIDS = (Format.RASTER, Format.VRT)
DRAWINGS = (Format.SHAPEFILE, Format.DXF, Format.GEOPACKAGE, Format.FLATGEOBUF)
# In a folder or an archive, the first of these groups that holds terrain is read.
PREFERENCE = ((Format.RASTER,), (Format.LIDAR,), DRAWINGS, (Format.TABLE,), (Format.LANDXML,), (Format.GSI_DEM,))
PREFERENCE_LAST = (Format.JSON, Format.GML, Format.KML, Format.CLOSED_CAD)
ALSO_TERRAIN = (Format.LIDAR, Format.LANDXML, Format.TABLE, Format.DXF)  # worth naming if they are not the one read


def open_dem(source: DemSource, config: InputConfig) -> Dem:
    """Open terrain. Rasters are only described here, and read by window later. Surveys are gridded now."""
    with account_for(name_of(source), "terrain") as account:
        dem = _opened(source, config)
        account.file = dem.name
        if account.crs is None:  # a survey has noted its own, before it was gridded
            note_place(dem.crs, dem.lonlat_bounds)
            account.format = Format.RASTER.value
            account.units["z"] = unit_name(dem.rasters[0].unit_m)
            note_used("band 1", "ground")
        if not dem.point_spacing_m:
            account.extent["cell_m"] = float(f"{min(map(_cell_m, dem.rasters)):.3g}")
    return dem


def _cell_m(raster: Raster) -> float:
    """Return a raster's cell size as its own grid has it, or roughly if that is in degrees."""
    if raster.crs.is_geographic:
        return raster.cell_m
    return unit_m(raster.crs) * abs(raster.transform.determinant) ** 0.5


def _opened(source: DemSource, config: InputConfig) -> Dem:
    if isinstance(source, DatasetReaderBase) or hasattr(source, "read_masks"):
        return _from_dataset(source, config)
    paths = [source] if isinstance(source, str | os.PathLike) else source
    if not isinstance(paths, Sequence) or not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("The DEM must be a path, a folder, a list of paths or an open rasterio dataset.")
    name = Path(paths[0]).absolute().name
    if len(paths) > 1:
        name += f" and {len(paths) - 1:,} more"
    _check_tile_count(len(paths), name)
    with ExitStack() as stack:
        deliveries = [stack.enter_context(opened(path)) for path in paths]
        if len(deliveries) == 1:
            return _from_best_group(deliveries[0], name, config)
        files = {member: kind for one in deliveries for member, kind in _candidate_groups(one)[0].items()}
        return _from_files(files, name, config)


def _candidate_groups(delivery: Delivery) -> list[Files]:
    """Return the files that may be terrain, in groups of one kind, most likely first."""
    kinds = {member: _terrain_format(member.path, delivery.is_single) for member in delivery.members}
    if delivery.is_single:
        return [kinds]
    groups = [{one: kind for one, kind in kinds.items() if kind in group} for group in (*PREFERENCE, PREFERENCE_LAST)]
    # An XYZ file is certainly terrain, as a CSV file need not be, so it comes before drawings too.
    xyz: Files = {
        one: kind for one, kind in kinds.items() if kind is Format.TABLE and one.path.suffix.lower() == ".xyz"
    }
    others = [{one: group[one] for one in group if one not in xyz} for group in groups[2:]]
    groups = [*groups[:2], xyz, *others]
    if not any(groups):
        raise InputError(
            f"{delivery.name} holds no terrain files, such as GeoTIFF, ASC, XYZ or LAS. Name the DEM itself."
        )
    return [group for group in groups if group]


def _terrain_format(file: Path, is_named: bool) -> Format:
    kind = format_of(file, is_named)
    if kind is Format.GEOPACKAGE:  # it may hold a raster or shapes
        try:
            with offline(), open_raster(file):
                return Format.RASTER
        except InputError:
            return kind
    return Format.RASTER if kind is Format.OTHER and is_named else kind  # GDAL knows more than our signatures


def _from_best_group(delivery: Delivery, name: str, config: InputConfig) -> Dem:
    """Read the first group that does hold terrain: an orthophoto or a tile index does not."""
    groups = _candidate_groups(delivery)
    first_error = None
    for number, files in enumerate(groups):
        try:
            with on_trial():
                dem = _from_files(files, name, config)
        except WrongKindError as error:
            first_error = first_error or error
            continue
        note_members(delivery, files, "terrain")
        later = [entry for group in groups[number + 1 :] for entry in group.items()]
        unused = [one.name for one, kind in later if kind in ALSO_TERRAIN]
        if unused:
            used = listed(member.name for member in files)
            warn(f"The terrain of {name} was read from {used}, not from {listed(unused)}. To use another, name it.")
        return dem
    raise first_error or InputError(f"{name} holds no terrain.")


def _from_files(files: Files, name: str, config: InputConfig) -> Dem:
    _check_tile_count(len(files), name)
    if Format.GSI_DEM in files.values():
        raise InputError(
            f"{name} is elevation data in the GML of Japan's GSI, which Ladera does not read. "
            "Convert it to GeoTIFF, for example with the Python package jpgis-dem."
        )
    surveys = [member for member, kind in files.items() if kind not in GRIDS]
    if len(surveys) == len(files):
        from ladera.io.read.dem.survey import read_survey

        return read_survey(files, name, config)
    if surveys:
        raise InputError(f"{name} mixes rasters with survey files such as {surveys[0].name}. Give one kind.")
    with tempfile.TemporaryDirectory(prefix="ladera-") as scratch:
        members = [_in_plain_text(member, Path(scratch)) for member in files]
        rasters = read_each(members, lambda one: read_raster(one.path, one.name, config, prj_beside(one.path)), name)
        temporary = {member.path for member in members if member.is_unpacked}
        rasters = _held_in_memory(without_lesser_twins(rasters, name), temporary, name)
    return Dem(name, tuple(rasters), for_drawings(rasters[0].crs), config=config)


def _from_dataset(dataset: DatasetReaderBase, config: InputConfig) -> Dem:
    name = Path(dataset.name).name
    if dataset.closed:
        raise InputError(f"{name} has been closed. Give its path, or keep it open.")
    if dataset.mode == "r" and Path(dataset.name).is_file():
        file = existing_file(dataset.name)
        raster = read_raster(file, name, config, prj_beside(file))
    else:
        raster = read_raster(dataset, name, config)
    return Dem(name, (raster,), for_drawings(raster.crs), config=config)


def _check_tile_count(count: int, name: str) -> None:
    if count > MAX_TILES:
        raise InputError(f"{name} is over the limit of {MAX_TILES:,} tiles. Give those around the site.")


def _in_plain_text(member: Member, scratch: Path) -> Member:
    """Copy an ASCII grid that an editor saved with a byte-order mark, since GDAL cannot read it so."""
    with member.path.open("rb") as stream:
        if not stream.read(3).startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return member
    if format_of(member.path) is not Format.RASTER or member.path.suffix.lower() in (".hgt", ".bil", ".flt", ".sdat"):
        return member  # a VRT, or raw heights that happen to begin with those bytes
    copy = Path(tempfile.mkdtemp(dir=scratch), member.path.name)
    copy.write_text(read_text(member.path), "utf-8")
    if member.path.with_suffix(".prj").is_file():
        shutil.copy(member.path.with_suffix(".prj"), copy.parent)
    return Member(copy, member.name, is_unpacked=True)


def _held_in_memory(rasters: list[Raster], temporary: set[Path], name: str) -> list[Raster]:
    """Return the rasters, with a copy in memory of each whose file is about to be deleted."""
    if sum(math.prod(raster.shape) for raster in rasters if raster.source in temporary) > MAX_UNPACKED_CELLS:
        raise InputError(f"{name} unpacks to over the limit of {MAX_UNPACKED_CELLS:,} cells. Unpack it to a folder.")
    held = []
    for raster in rasters:
        if raster.source in temporary:
            with offline(), open_raster(raster.source) as dataset:
                raster = dataclasses.replace(raster, source=geotiff_copy(dataset, raster.name), version=None)
        held.append(raster)
    return held
