"""Which service to take the terrain from."""

from collections.abc import Callable
from typing import NamedTuple

from ladera.errors import InputError, collect_warnings, warn
from ladera.io.download.area import FetchArea
from ladera.io.download.copernicus import copernicus_terrain
from ladera.io.download.heights import FetchedTerrain
from ladera.io.download.mapterhorn import mapterhorn_terrain
from ladera.io.download.service import GLO_30, MAPTERHORN, USGS_TILES, Service, ServiceError, may_ask
from ladera.io.download.usgs import usgs_terrain
from ladera.runtime.progress import announce


class TerrainService(NamedTuple):
    service: Service
    terrain_of: Callable[[FetchArea], FetchedTerrain | None]


# The best comes first.
SOURCES = {
    "3dep": TerrainService(USGS_TILES, usgs_terrain),
    "mapterhorn": TerrainService(MAPTERHORN, mapterhorn_terrain),
    "copernicus": TerrainService(GLO_30, copernicus_terrain),
}


def best_terrain(area: FetchArea, source: str, name: str) -> FetchedTerrain:
    """Download terrain from the given source, or for "auto" from the first that has it. Errors name the parcel."""
    candidates = _candidates(source)
    services = [candidate.service for candidate in candidates]
    for service, terrain_of in candidates:
        announce(f"Looking for terrain in {service.name}")
        try:
            with collect_warnings() as notes:  # of no interest unless this source is used
                terrain = terrain_of(area)
            if terrain:
                for note in notes:
                    warn(note)
                return terrain
        except ServiceError as error:
            if service is not MAPTERHORN or service is services[-1]:
                raise
            warn(f"There may be finer terrain, but {error}")  # most sites have none, so this does not stop the rest
    if GLO_30 in services:
        raise InputError(f"{name} is at {area.place}, where Copernicus has only sea. Check its coordinate system.")
    asked = " or ".join(service.name for service in services) or "the services that have an address"
    raise InputError(f"{name} is at {area.place}, with no terrain in {asked}. Try --source copernicus.")


def _candidates(source: str) -> list[TerrainService]:
    if source == "auto":
        return [candidate for candidate in SOURCES.values() if may_ask(candidate.service)]
    return [SOURCES[source]]
