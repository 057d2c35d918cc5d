"""Mapterhorn: national terrain models, joined into one. Ladera claims no more for it than its surveys bear out."""

from collections.abc import Collection

from ladera.errors import warn
from ladera.io.download.area import LIDAR_MARGIN_M, FetchArea
from ladera.io.download.degree_tiles import MARGIN_M
from ladera.io.download.heights import ENOUGH_COVER, FetchedTerrain, HeightRaster
from ladera.io.download.mapterhorn_surveys import COPERNICUS, SourceSurvey, resolving_zoom, surveys_under
from ladera.io.download.mapterhorn_tiles import tiled_heights
from ladera.io.download.service import MAPTERHORN_COVERAGE, ServiceError, may_ask
from ladera.runtime.progress import stage

ALL_CREDITS = "All credits and licences: https://mapterhorn.com/attribution"
FINEST_ZOOM = 16  # about 1 m
COARSEST_NATIONAL_ZOOM = 13  # about 10 m. Zoom 12 and below cover the Earth, with Copernicus
SURROUNDINGS_ZOOM = 11
SURROUNDINGS_CELL_M = 40.0  # they may hold only Copernicus, so their cells must be no finer than its own


def mapterhorn_terrain(area: FetchArea) -> FetchedTerrain | None:
    """Download the terrain at the resolution of the surveys under the parcel, or return None if none is national."""
    shares = _known_surveys(area)
    if not shares:
        return _of_unknown_origin(area)
    if list(shares) == [COPERNICUS]:
        return None
    main = _main_surveys(shares)
    resolution_m = main[-1].resolution_m
    heights = _heights(area, resolution_m)
    if heights is None:
        return None
    _warn_of_mixed_surveys(list(shares), main)
    source = f"Mapterhorn ({', '.join(survey.name for survey in main)})"
    return FetchedTerrain(source, _credit(shares), heights, _surroundings(area), _bare_earth(main))


def _known_surveys(area: FetchArea) -> dict[SourceSurvey, float]:
    if not may_ask(MAPTERHORN_COVERAGE):
        return {}
    try:
        return surveys_under(area)
    except ServiceError as error:
        warn(str(error))
        return {}


def _of_unknown_origin(area: FetchArea) -> FetchedTerrain | None:
    """Take the finest tiles, and state the resolution of the coarsest survey that they may hold."""
    heights = _heights(area, None)
    if heights is None:
        return None
    warn(
        f"It is not known which survey Mapterhorn has here. Its cells of {heights.cell_m:g} m may be filled from "
        "Copernicus, at 30 m and with trees and roofs, so they serve for screening only."
    )
    credit = f"© Mapterhorn. {ALL_CREDITS}"
    return FetchedTerrain("Mapterhorn", credit, heights, _surroundings(area), None, COPERNICUS.resolution_m)


def _main_surveys(shares: dict[SourceSurvey, float]) -> list[SourceSurvey]:
    """Return the finest surveys that together cover nearly all the parcel."""
    main = []
    covered = 0.0
    for survey, share in shares.items():
        if covered < ENOUGH_COVER:
            main.append(survey)
        covered += share
    return main


def _warn_of_mixed_surveys(surveys: list[SourceSurvey], main: list[SourceSurvey]) -> None:
    finest = surveys[0]
    coarsest = surveys[-1]
    saved = main[-1]
    if saved.resolution_m > finest.resolution_m:
        warn(
            f"A part of the parcel has only {saved.name}, so all the terrain was saved at {saved.resolution_m:g} m. "
            f"For {finest.resolution_m:g} m, fetch just the part that {finest.name} covers."
        )
    if coarsest.resolution_m > saved.resolution_m:
        warn(f"A small part of the parcel has only {coarsest.name}, at {coarsest.resolution_m:g} m.")


def _heights(area: FetchArea, resolution_m: float | None) -> HeightRaster | None:
    """Download the parcel's heights, in cells no finer than a resolution if one is given."""
    first_zoom = FINEST_ZOOM
    if resolution_m:
        first_zoom = min(FINEST_ZOOM, resolving_zoom(resolution_m, area.frame.latitude))
    last_zoom = min(first_zoom, COARSEST_NATIONAL_ZOOM)
    for zoom in range(first_zoom, last_zoom - 1, -1):
        with stage(None, 0.2):
            heights = tiled_heights(area, zoom, LIDAR_MARGIN_M, resolution_m or 0.0)
        if heights and heights.covers(area):
            return heights
    return None


def _surroundings(area: FetchArea) -> HeightRaster | None:
    with stage(None, 1):
        return tiled_heights(area, SURROUNDINGS_ZOOM, MARGIN_M, SURROUNDINGS_CELL_M)


def _bare_earth(surveys: list[SourceSurvey]) -> bool | None:
    answers = {survey.bare_earth for survey in surveys}
    if False in answers:
        return False
    if None in answers:
        unknown = " or ".join(survey.name for survey in surveys if survey.bare_earth is None)
        warn(f"Mapterhorn does not say whether {unknown} is bare earth. Look for trees and roofs in its relief.")
        return None
    return True


def _credit(surveys: Collection[SourceSurvey]) -> str:
    makers = "; ".join(f"{survey.name} by {survey.producer} ({survey.licence})" for survey in surveys)
    return f"© Mapterhorn, from {makers}. {ALL_CREDITS}"
