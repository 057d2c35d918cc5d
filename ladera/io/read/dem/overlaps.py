"""Two terrain files over the same ground: a bare-earth model and a surface model, a DEM and its error map."""

import itertools
import re

import numpy as np
import shapely

from ladera.arrays import Bounds, FloatArray
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out
from ladera.io.crs import bounds_of
from ladera.io.read.dem.raster import Raster
from ladera.io.read.dem.surveyed import SurveyedGround
from ladera.io.read.text import listed

# Words in file names, as mapping agencies and drone software use them.
BARE_EARTH = {"dtm", "dgm", "mnt", "mdt", "nmt", "dmr", "dem", "terrain", "bare"}
WITH_TREES_AND_ROOFS = {"dsm", "dom", "bdom", "mns", "mds", "nmpt", "dmp"}
BY_PRODUCTS = {"hem", "err", "error", "accuracy", "num", "stk", "msk", "mask", "edm", "flm", "wbm", "count", "density"}
BY_PRODUCTS |= {"hillshade", "hs", "shade", "slope", "aspect", "intensity", "chm", "ndsm", "ndom", "ortho"}

SAME_GROUND_SHARE = 0.5  # of the smaller file; neighbouring tiles overlap by far less
COVERED_SHARE = 0.9
SAME_CELL_RATIO = 1.5
SAME_HEIGHT_M = 0.5
SAME_HEIGHT_SLOPE = 0.05  # of a cell's size, for what resampling does to a coarse grid
SAMPLES_ACROSS = 40
SAMPLED_CELLS = 4_000_000
SAMPLED_POINTS = 20_000


def without_lesser_twins(rasters: list[Raster], name: str) -> list[Raster]:
    """Drop the rasters whose names say that they are not bare ground, where other rasters cover them."""
    is_by_product = [bool(_words(raster.name.rpartition("/")[2]) & BY_PRODUCTS) for raster in rasters]
    rasters = _without_covered(rasters, is_by_product, [not flag for flag in is_by_product], name)
    is_surface = [bool(_words(raster.name) & WITH_TREES_AND_ROOFS) for raster in rasters]
    is_bare = [bool(_words(one.name) & BARE_EARTH) and not flag for one, flag in zip(rasters, is_surface, strict=True)]
    return _without_covered(rasters, is_surface, is_bare, name)


def check_rasters_agree(rasters: list[Raster], site: Bounds) -> None:
    """Refuse rasters of one resolution that give different heights for the same ground in `site`, a box in WGS84.

    `rasters` come finest first. A finer one wins over a coarser one, with a warning if it replaces it wholly.
    """
    boxes = _boxes(rasters)
    for first, second in shapely.STRtree(boxes).query(boxes).T:
        shared = boxes[first] & boxes[second]
        smaller, larger = sorted([boxes[first].area, boxes[second].area])
        on_site = shared & shapely.box(*site)
        if first >= second or shared.area < SAME_GROUND_SHARE * smaller or on_site.area == 0:
            continue
        fine = rasters[first]
        coarse = rasters[second]
        if coarse.cell_m > SAME_CELL_RATIO * fine.cell_m:
            if shared.area > COVERED_SHARE * larger:
                warn(f"{fine.name} and {coarse.name} cover the same ground. {fine.name} is finer, and was used.")
            continue
        west, south, east, north = on_site.bounds
        lattice = np.meshgrid(np.linspace(west, east, SAMPLES_ACROSS), np.linspace(south, north, SAMPLES_ACROSS))
        lonlat = np.column_stack([axis.ravel() for axis in lattice])
        apart_m = np.abs(_heights_at(fine, lonlat) - _heights_at(coarse, lonlat))
        tolerance_m = max(SAME_HEIGHT_M, SAME_HEIGHT_SLOPE * coarse.cell_m)
        if np.isfinite(apart_m).any() and np.nanquantile(apart_m, 0.98) > tolerance_m:
            raise _two_candidates(fine.name, coarse.name, f"up to {np.nanmax(apart_m):,.1f} m")


def check_surveys_agree(surfaces: list[SurveyedGround]) -> None:
    """Refuse two surveys of the same ground of which one lies above the other. They must be in the same units."""
    from scipy.spatial import KDTree

    samples = [one.points[:: max(1, len(one.points) // SAMPLED_POINTS)] for one in surfaces]
    boxes = np.array([shapely.box(*bounds_of(points)) for points in samples])
    for first, second in shapely.STRtree(boxes).query(boxes).T:
        shared = boxes[first] & boxes[second]
        if first >= second or shared.area <= SAME_GROUND_SHARE * max(boxes[first].area, boxes[second].area):
            continue
        nearest = KDTree(samples[first][:, :2]).query(samples[second][:, :2])[1]
        above = samples[second][:, 2] - samples[first][nearest, 2]
        above = above[np.isfinite(above)]
        # On a slope the nearest point is as often higher as lower, so only a steady offset counts.
        if len(above) and max((above > SAME_HEIGHT_M).mean(), (above < -SAME_HEIGHT_M).mean()) > 0.75:
            raise _two_candidates(surfaces[first].name, surfaces[second].name, f"about {abs(np.median(above)):,.1f}")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[a-z]+", name.lower().rpartition(".")[0]))


def _boxes(rasters: list[Raster]) -> np.ndarray:
    return shapely.box(*np.reshape([raster.lonlat_bounds for raster in rasters], (-1, 4)).T)


def _without_covered(rasters: list[Raster], is_lesser: list[bool], is_better: list[bool], name: str) -> list[Raster]:
    if not (any(is_lesser) and any(is_better)):
        return rasters
    boxes = _boxes(rasters)
    covered_area = shapely.area(shapely.intersection(boxes, shapely.union_all(boxes[is_better])))
    dropped = np.array(is_lesser) & (covered_area > COVERED_SHARE * shapely.area(boxes))
    if dropped.any():
        used, skipped = (
            listed(one.name for one in itertools.compress(rasters, flags)) for flags in (is_better, dropped)
        )
        warn(f"In {name}, {used} and {skipped} cover the same ground. By their names, {used} was used as the terrain.")
    for raster in itertools.compress(rasters, dropped):
        note_left_out(raster.name, "by its name, it is not the bare ground")
    return list(itertools.compress(rasters, ~dropped))


def _heights_at(raster: Raster, lonlat: FloatArray) -> FloatArray:
    from scipy.ndimage import map_coordinates

    cells = raster.cells_at(lonlat)
    window = raster.window_over(cells, SAMPLED_CELLS)
    if window is None:
        return np.full(len(lonlat), np.nan)
    return map_coordinates(raster.heights(window), window.from_grid(cells).T[::-1], order=1, cval=np.nan)


def _two_candidates(first: str, second: str, difference: str) -> InputError:
    return InputError(
        f"{first} and {second} cover the same ground, but their heights differ by {difference}. "
        "Give only the one that is the bare terrain."
    )
