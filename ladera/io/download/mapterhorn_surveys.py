"""Which surveys Mapterhorn's heights come from, by its map of coverage and its catalogue.

The height tiles do not say. Wherever a fine survey touches a block of about 10 km, the whole block gets fine tiles, and
coarser surveys or Copernicus fill the rest of it.
"""

import json
import math
import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyogrio
import shapely

from ladera.arrays import FloatArray
from ladera.io.download.area import FetchArea
from ladera.io.download.service import MAPTERHORN_CATALOGUE, MAPTERHORN_COVERAGE
from ladera.io.read.shapes.ogr import GDAL_ERRORS
from ladera.io.write.markup import without_controls

TILE_CELLS = 512
EQUATOR_M = 2 * math.pi * 6_378_137
FINEST_COVERAGE_ZOOM = 14
MOST_COVERAGE_TILES = 16
# The catalogue has no field for the kind of model, so a survey's name is all that there is to go by.
NAMES_BARE_EARTH = re.compile(r"\b(dtm|dgm|mnt|mdt|dmr|nmt)\d*\b|terrain|terreno|gelände|bare.earth", re.IGNORECASE)
NAMES_A_SURFACE = re.compile(r"\b(dsm|dom|mns|mds)\d*\b|surface|superficie|oberfläche", re.IGNORECASE)
SURFACE_MODELS = ("rw",)  # Rwanda's name does not say so, but Mapterhorn's maintainer does


@dataclass(frozen=True)
class SourceSurvey:
    key: str  # Mapterhorn's own short name
    name: str
    resolution_m: float
    producer: str = ""
    licence: str = ""

    @property
    def bare_earth(self) -> bool | None:
        """Whether trees and roofs were taken out. It is None if that is not known."""
        if self == COPERNICUS or self.key in SURFACE_MODELS or NAMES_A_SURFACE.search(self.name):
            return False
        return True if NAMES_BARE_EARTH.search(self.name) else None


COPERNICUS = SourceSurvey("glo30", "Copernicus GLO-30", 30.0, "DLR and Airbus", "the Copernicus licence")


def cell_size_m(zoom: int, latitude: float) -> float:
    """Return the size on the ground of a cell of Mapterhorn's tiles."""
    return EQUATOR_M / 2**zoom / TILE_CELLS * math.cos(math.radians(latitude))


def resolving_zoom(resolution_m: float, latitude: float) -> int:
    """Return the first zoom whose cells are no larger than those of a survey."""
    return math.ceil(math.log2(cell_size_m(0, latitude) / resolution_m))


def surveys_under(area: FetchArea) -> dict[SourceSurvey, float]:
    """Return each survey that gives heights on the parcel, and its share of the parcel, with the finest first.

    The answer is empty if the map of coverage has nothing there.
    """
    keys_at_samples = _keys_at(area.samples)
    keys = set().union(*keys_at_samples)
    if not keys:
        return {}
    national_keys = keys - {COPERNICUS.key}
    surveys = [COPERNICUS]
    if national_keys:
        surveys += _catalogued(national_keys)
    # Mapterhorn prefers the survey that needs the highest zoom, and then the first by its short name.
    surveys.sort(key=lambda survey: (-resolving_zoom(survey.resolution_m, area.frame.latitude), survey.key))
    counts = Counter(_first_of(surveys, present) for present in keys_at_samples)
    finest_first = sorted(counts, key=lambda survey: (survey.resolution_m, survey.key))
    return {survey: counts[survey] / len(keys_at_samples) for survey in finest_first}


def _first_of(surveys: list[SourceSurvey], keys: set[str]) -> SourceSurvey:
    """Return the first survey whose short name is among `keys`. Copernicus is everywhere, named or not."""
    return next(survey for survey in surveys if survey.key in keys or survey == COPERNICUS)


def _keys_at(lonlat: FloatArray) -> list[set[str]]:
    """Return the short names of the surveys that cover each point."""
    longitude, latitude = lonlat.T
    eastward = (longitude / 360 + 0.5) % 1  # both run from 0 to 1 across the map of the world
    southward = 0.5 - np.arcsinh(np.tan(np.radians(latitude))) / (2 * math.pi)
    on_map = np.column_stack([eastward, southward])
    for zoom in range(FINEST_COVERAGE_ZOOM, -1, -1):
        tile_of_point = np.floor(on_map * 2**zoom).astype(int)
        tiles = np.unique(tile_of_point, axis=0)
        if len(tiles) <= MOST_COVERAGE_TILES:
            break
    x = (eastward - 0.5) * EQUATOR_M
    y = (0.5 - southward) * EQUATOR_M
    keys: list[set[str]] = [set() for _ in lonlat]
    for column, row in tiles.tolist():
        is_in_tile = (tile_of_point == (column, row)).all(axis=1)
        for key, outline in _coverage_tile(zoom, column, row):
            for point in np.flatnonzero(is_in_tile & shapely.intersects_xy(outline, x, y)):
                keys[point].add(key)
    return keys


def _coverage_tile(zoom: int, column: int, row: int) -> list[tuple[str, shapely.Geometry]]:
    """Download a vector tile, and return each survey's short name and outline, in Web Mercator."""
    reply = MAPTERHORN_COVERAGE.get(f"{MAPTERHORN_COVERAGE.address}/coverage/{zoom}/{column}/{row}.mvt")
    if reply is None or not reply.body:
        return []
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "coverage.mvt")
        file.write_bytes(reply.body)
        try:
            # The prefix keeps GDAL from reading the reply as any other format.
            features = pyogrio.read_dataframe(f"MVT:{file}", layer="coverage", X=column, Y=row, Z=zoom, CLIP="NO")
            return list(zip(features["source"], features.geometry, strict=True))
        except (*GDAL_ERRORS, KeyError) as error:
            raise MAPTERHORN_COVERAGE.failed("sent a damaged tile") from error


def _catalogued(keys: set[str]) -> list[SourceSurvey]:
    """Look surveys up in the catalogue. It lists just those that went into the tiles."""
    reply = MAPTERHORN_CATALOGUE.get(f"{MAPTERHORN_CATALOGUE.address}/attribution.json")
    try:
        entries = json.loads(reply.body if reply else b"")
        return [_survey_from(entry) for entry in entries if entry["source"] in keys]
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise MAPTERHORN_CATALOGUE.failed("sent no list of surveys") from error


def _survey_from(entry: dict[str, str]) -> SourceSurvey:
    resolution_m = float(entry["resolution"])
    if not 0 < resolution_m < math.inf:
        raise ValueError(resolution_m)
    name = _on_one_line(entry["name"] or entry["source"])
    producer = _on_one_line(entry["producer"] or "an unnamed producer")
    licence = _on_one_line(entry["license"] or "no licence stated")
    return SourceSurvey(entry["source"], name, resolution_m, producer, licence)


def _on_one_line(text: object) -> str:
    return " ".join(without_controls(str(text)).split())
