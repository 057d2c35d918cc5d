"""Which layers of a survey drawing are the ground. It may also show wires, drains, roofs and a proposed surface."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from ladera.arrays import BoolArray, FloatArray, IntArray

NOT_GROUND = re.compile(r"wire|overhead|\boh[lew]?\b|power|cable|sewer|pipe|invert|roof|eave|canopy|tree|leitung|dach")
CONTOURS = re.compile(r"cont(our|\b)|major|index|curva|courbe|hohenlin|coast|shore")
WIDEST_INTERVAL = 50.0  # between a map's contours, in metres or feet
MOST_SAMPLES = 100_000  # of the ground, to compare other layers with
SAMPLE_STEP_M = 1.0
NEAR_M = 2.5
LEAST_CLASH_M = 0.5  # between two heights at one spot
CLASH_SLOPE = 0.5  # and this much more for each metre between them
OFF_GROUND_M = 1.0  # from the ground that is interpolated, and so less sure
MESH_SHARE = 0.25  # a mesh that spans less of the survey is a building or a detail


@dataclass(frozen=True)
class Linework:
    """Some parts of a drawing: lines, faces or points, in metres."""

    points: FloatArray  # (n, 3)
    part: IntArray  # consecutive points with one number are joined

    def where(self, is_kept: BoolArray) -> "Linework":
        return Linework(self.points[is_kept], self.part[is_kept])

    @cached_property
    def span_m2(self) -> float:
        sample = self.points[:: 1 + len(self.points) // MOST_SAMPLES, :2]
        return float(shapely.convex_hull(shapely.multipoints(sample)).area)

    @property
    def weight(self) -> float:
        """How much of a survey this is. A roof spans little ground, and a wire has few points."""
        return (1 + self.span_m2) * len(self.points) ** 0.5

    @cached_property
    def contour_heights(self) -> FloatArray:
        """The distinct heights of the level lines."""
        is_joined = np.diff(self.part) == 0
        is_sloping = np.isin(self.part[1:], self.part[1:][is_joined & (np.diff(self.points[:, 2]) != 0)])
        return np.unique(self.points[1:, 2][is_joined & ~is_sloping])

    @property
    def interval_m(self) -> float:
        """The usual step between contours, or 0 if there are none."""
        return float(np.median(np.diff(self.contour_heights))) if len(self.contour_heights) > 1 else 0.0

    @cached_property
    def samples(self) -> tuple[FloatArray, IntArray]:
        """Points (n, 3) at every vertex and along every line, and the part that each is on."""
        along = np.diff(self.points, axis=0, append=self.points[-1:])
        along[np.diff(self.part, append=-1) != 0] = 0
        length_m = np.hypot(along[:, 0], along[:, 1])
        pieces = 1 + (length_m / max(SAMPLE_STEP_M, length_m.sum() / MOST_SAMPLES)).astype(int)
        start = np.repeat(np.arange(len(pieces)), pieces)
        share = (np.arange(len(start)) - (pieces.cumsum() - pieces)[start]) / pieces[start]
        return self.points[start] + share[:, None] * along[start], self.part[start]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.samples[0][:, :2])

    def clashes_with(self, other: "Linework") -> bool | None:
        """Tell whether the other's heights differ from these where the two meet. Return None if they hardly do."""
        theirs = other.samples[0]
        distance_m, nearest = self._tree.query(theirs[:, :2], distance_upper_bound=NEAR_M)
        is_near = np.isfinite(distance_m)
        if is_near.sum() < 3:
            return None
        apart_m = np.abs(theirs[is_near, 2] - self.samples[0][nearest[is_near], 2])
        return bool((apart_m > LEAST_CLASH_M + CLASH_SLOPE * distance_m[is_near]).mean() > 0.5)

    def nearest_heights(self, points: FloatArray) -> FloatArray:
        """Return the height of this linework where it is nearest, in plan, to each of the points (n, 3)."""
        nearest = self._tree.query(points[:, :2])[1]
        return self.samples[0][nearest, 2]

    def lines(self) -> dict[int, shapely.LineString]:
        """Return each part that is a line, under its number."""
        numbers, starts = np.unique(self.part, return_index=True)
        pieces = zip(numbers, np.split(self.points[:, :2], starts[1:]), strict=True)
        return {number: shapely.LineString(points) for number, points in pieces if len(points) > 1}

    def distance_m(self, points: FloatArray) -> FloatArray:
        """Return how far points (n, 3) are above or below this surface. It is NaN outside it."""
        known = self.points[:: 1 + len(self.points) // MOST_SAMPLES]
        try:
            surface = LinearNDInterpolator(known[:, :2] - known[0, :2], known[:, 2])
        except QhullError:  # the points are in a line
            return np.full(len(points), np.nan)
        return np.abs(points[:, 2] - surface(points[:, :2] - known[0, :2]))


def is_off_the_ground(other: Linework, ground: Linework, layer: str, is_mesh: bool) -> bool:
    """Tell whether a layer lies above or below the ground.

    A ditch or a bank is also far from the ground that the other points give. So that distance counts only for a small
    mesh, or a layer whose name says that it is something else.
    """
    if ground.clashes_with(other):
        return True
    if not (is_mesh or NOT_GROUND.search(layer.lower().replace("_", " "))):
        return False
    apart_m = ground.distance_m(other.samples[0])
    if np.isnan(apart_m).all():
        return ground.clashes_with(other) is None and other.span_m2 < MESH_SHARE * ground.span_m2
    return bool(np.nanmedian(apart_m) > max(OFF_GROUND_M, ground.interval_m / 2))


def flat_parts_off_the_ground(flat: Linework, ground: Linework) -> IntArray:
    """List the parts at height 0 that are plan linework. Near the sea, a contour or a point may really be at 0."""
    z = ground.points[:, 2]
    from_zero_m = max(z.min(), -z.max())
    if from_zero_m > max(1.0, 0.2 * np.ptp(z)):
        return np.setdiff1d(flat.part, _contours_at_zero(flat, ground))
    points, part = flat.samples
    apart_m = ground.distance_m(points)
    is_apart = apart_m > 1.01 * (ground.interval_m or LEAST_CLASH_M)
    compared = np.bincount(part, np.isfinite(apart_m))
    is_line = np.bincount(flat.part, minlength=len(compared)) > 1
    return np.flatnonzero(is_line & (np.bincount(part, is_apart) > compared / 4))


def _contours_at_zero(flat: Linework, ground: Linework) -> list[int]:
    """List the lines at height 0 that are the next contour of a series, such as the shore below 10 and 20 m.

    Such a line runs beside the lowest contour and crosses none. A rectangle is the drawing's frame.
    """
    lowest = np.abs(ground.contour_heights).min(initial=np.inf)
    if lowest > WIDEST_INTERVAL or not np.isclose(lowest, ground.interval_m or lowest, rtol=0.01):
        return []
    others = shapely.STRtree(list(ground.lines().values()))
    points, part = flat.samples
    is_beside_lowest = np.abs(ground.nearest_heights(points)) <= 1.01 * lowest
    samples_beside = np.bincount(part, is_beside_lowest)
    samples = np.bincount(part)
    contours = []
    for number, line in flat.lines().items():
        is_frame = line.is_closed and len(line.coords) <= 5
        is_crossing = len(others.query(line, "crosses")) > 0
        if samples_beside[number] > 0.8 * samples[number] and not is_frame and not is_crossing:
            contours.append(number)
    return contours
