"""The quality check of terrain: mend what cannot be ground, and tell the user how much and where.

The tests themselves are in `ladera.terrain`.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pyproj

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.config.reading import ALL_REPAIRS, Repair
from ladera.errors import warn
from ladera.io.account import note_repair
from ladera.io.crs import to_lonlat
from ladera.io.read.dem.raster import Raster, Window
from ladera.io.read.dem.surveyed import SurveyedGround
from ladera.io.read.dem.voids import fill_pinholes, pinholes
from ladera.terrain import grid_blunders, point_blunders
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.repeated_cells import repeat_lengths, without_repeats
from ladera.terrain.steps import rounding_step, without_steps

NOTABLE_STEP_SLOPE = 0.02  # a rounding step over one cell that is gentler than this, about 1°, can stay
PLACES_NAMED = 3
MOST_BLUNDER_SHARE = 0.02  # of a large survey; more such points are vegetation, and are only reported


def without_false_floors(raster: Raster, window: Window, is_reported: bool) -> FloatArray:
    """Return a window's heights, with NaN where an undeclared value fills a void."""
    z = raster.heights(window)
    for floor_m in grid_blunders.false_floors(z, raster.unit_m) if raster.finds_voids else []:
        row, column = np.nonzero(z == floor_m)
        z[row, column] = np.nan
        if is_reported:
            middle = len(row) // 2
            place = raster.lonlat_at(window.to_grid(np.array([[column[middle], row[middle]]])))
            note_repair(
                "voids",
                f"{raster.name} has {len(row):,} cell(s) at exactly {floor_m / raster.unit_m:g}, far from the ground "
                f"beside them, around {_lonlat_text(place)}. They were read as no data.",
            )
    return z


def without_spikes(ground: Ground, frame: Frame, name: str) -> Ground:
    row, column, around_m = grid_blunders.spike_cells(ground.z, ground.resolution_m)
    if not len(row):
        return ground
    note_repair(
        "spikes",
        f"{name} has {len(row):,} cell(s) that are spikes or pits of up to "
        f"{np.abs(ground.z[row, column] - around_m).max():,.0f} m, at {_cells_text(ground, frame, row, column)}. "
        "They were given the height of the ground around them. If one is a mast, give it to --obstacles.",
    )
    z = ground.z.copy()
    z[row, column] = around_m
    return dataclasses.replace(ground, z=z)


def without_terraces(ground: Ground, unit_m: float, name: str, repairs: frozenset[Repair]) -> Ground:
    """Smooth the false terraces that come from rounded heights, or from repeating the cells of a coarser DEM."""
    z = ground.z
    repeats = repeat_lengths(z) if "repeats" in repairs else None
    if rounding_m := "steps" in repairs and rounding_step(z, unit_m):
        rounded = f"{name} is rounded to whole {'metres' if rounding_m == 1 else 'feet'}."
        if rounding_m / ground.resolution_m > NOTABLE_STEP_SLOPE:
            note_repair("steps", f"{rounded} Its steps were smoothed out, but slopes are approximate.")
            z = without_steps(z, rounding_m)
        else:
            warn(f"{rounded} Slopes are approximate.")
    if repeats:
        column_m, row_m = 1 / np.linalg.norm(ground.cells_per_m, axis=1)
        true_cell_m = max(repeats[0] * row_m, repeats[1] * column_m)
        note_repair(
            "repeats",
            f"{name} repeats each height over about {repeats[0]:.2g} by {repeats[1]:.2g} cells, so its true "
            f"resolution is {true_cell_m:.3g} m, not {ground.resolution_m:.3g} m. It was interpolated at the true "
            "resolution to remove the false terraces. Use the original DEM if you can.",
        )
        z = without_repeats(z, repeats)
    return ground if z is ground.z else dataclasses.replace(ground, z=z)


def check_pinholes(ground: Ground, fill: bool, name: str) -> None:
    """Fill the single cells that have no height, in place, or else say how to."""
    if fill:
        fill_pinholes(ground.z, ground.resolution_m)
    elif len(pinholes(ground.z, ground.resolution_m)[0]):
        warn(
            f"{name} has single cells with no height, which tables must avoid. "
            "To fill them from the cells beside them, --set input.fill_pinholes=true."
        )


def warn_of_tile_steps(ground: Ground, frame: Frame, tile: IntArray, names: list[str]) -> None:
    """Warn where two tiles meet at a step. Neither is changed, since nothing shows which one is right."""
    for seam in grid_blunders.steps_between_tiles(ground.z, tile, ground.resolution_m):
        first, second = (names[number] for number in seam.tiles)
        place = _cells_text(ground, frame, np.array(seam.cell[:1]), np.array(seam.cell[1:]))
        warn(
            f"{second} is {abs(seam.step_m):.3g} m {'higher' if seam.step_m > 0 else 'lower'} than {first} where "
            f"they meet, around {place}. The step was left in. Check that they share a vertical datum and a unit."
        )


def without_strays(surface: SurveyedGround) -> SurveyedGround:
    is_stray = point_blunders.stray_points(surface.points)
    if not is_stray.any():
        return surface
    note_repair(
        "strays",
        f"{surface.name} has {is_stray.sum():,} point(s) far outside the rest of the survey, which were left out: "
        f"{_points_text(surface.points[is_stray])}.",
    )
    return surface.without(is_stray)


@dataclass(frozen=True)
class SurveyCheck:
    """Checks of the heights of a survey whose x and y are in `unit_m`, and whose heights have been put in metres."""

    unit_m: float
    z_unit_m: float  # of the file's heights, which messages quote as written
    local_crs: pyproj.CRS | None = None  # if x and y are not the file's own; messages then give degrees
    repairs: frozenset[Repair] = ALL_REPAIRS

    def without_unlevelled(self, surface: SurveyedGround) -> SurveyedGround:
        """Drop the points that were never levelled, which are exported at height 0 or with a mark such as -99."""
        is_unlevelled = point_blunders.unlevelled_points(surface.points[:, 2], self.z_unit_m)
        if surface.line is not None:  # a whole line at 0 is the shore, since plan linework has been left out already
            is_unlevelled &= ~point_blunders.on_contours(surface.points, surface.line) | (surface.points[:, 2] != 0)
        if not is_unlevelled.any() or "voids" not in self.repairs:
            return surface
        note_repair(
            "voids",
            f"{surface.name} has {is_unlevelled.sum():,} point(s) with no real height, far under the rest, which "
            f"were left out: {self._text(surface.points[is_unlevelled])}.",
        )
        return surface.without(is_unlevelled)

    def without_blunders(self, surface: SurveyedGround, faces: IntArray) -> SurveyedGround:
        """Mend mistyped heights, given a triangulation of the points."""
        if "spikes" not in self.repairs:
            return surface
        name = surface.name
        points = surface.points.copy()
        points_m = points * (self.unit_m, self.unit_m, 1)
        on_wrong_contour = self._mislabelled_contours(surface, points_m, faces)
        points_m[on_wrong_contour, 2] = np.nan
        found = point_blunders.spikes(points_m, faces)
        if len(found.doubtful) and surface.line is None:  # among contours, a summit's spot height looks the same
            warn(
                f"{name} has {len(found.doubtful):,} point(s) far above or below all their neighbours, which were "
                f"kept: {self._text(points[found.doubtful])}. Check those heights."
            )
        if len(found.wrong) > max(10, MOST_BLUNDER_SHARE * len(points)):
            warn(
                f"{name} has {len(found.wrong):,} points that stand out from their neighbours, as trees do: "
                f"{self._text(points[found.wrong])}. They were kept. Give the ground points alone."
            )
        elif len(found.wrong):
            note_repair(
                "spikes",
                f"{name} has {len(found.wrong):,} point(s) too far above or below all their neighbours to be ground: "
                f"{self._text(points[found.wrong])}. Those heights were left out, and interpolated.",
            )
            points[found.wrong, 2] = found.ground_m
        return dataclasses.replace(surface, points=points).without(on_wrong_contour)

    def _mislabelled_contours(self, surface: SurveyedGround, points_m: FloatArray, faces: IntArray) -> BoolArray:
        if surface.line is None:
            return np.zeros(len(points_m), bool)
        is_wrong = point_blunders.mislabelled_contours(points_m, surface.line, faces)
        if is_wrong.any():
            starts = surface.points[is_wrong][np.unique(surface.line[is_wrong], return_index=True)[1]]
            note_repair(
                "spikes",
                f"{surface.name} has {len(starts):,} contour(s) far above or below those beside them, which were "
                f"left out: {self._text(starts)}.",
            )
        return is_wrong

    def _text(self, points: FloatArray) -> str:
        points = points[: PLACES_NAMED + 1]
        xy = to_lonlat(self.local_crs, points) if self.local_crs else points[:, :2]
        return _points_text(np.column_stack([xy, points[:, 2] / self.z_unit_m]))


def _points_text(points: FloatArray) -> str:
    return _first_few([f"height {z:g} at ({x:.9g}, {y:.9g})" for x, y, z in points[: PLACES_NAMED + 1]])


def _cells_text(ground: Ground, frame: Frame, row: IntArray, column: IntArray) -> str:
    first = slice(PLACES_NAMED + 1)
    return _lonlat_text(frame.to_lonlat(ground.point(column[first].astype(float), row[first].astype(float))))


def _lonlat_text(lonlat: FloatArray) -> str:
    return _first_few([f"{latitude:.5f}, {longitude:.5f}" for longitude, latitude in lonlat])


def _first_few(places: list[str]) -> str:
    return "; ".join(places[:PLACES_NAMED]) + ("; and more" if len(places) > PLACES_NAMED else "")
