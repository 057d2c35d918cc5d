"""Find the blunders in a survey: stray points, points with no real height, and mistyped heights.

A cliff, a bank or a ditch has other points along it at a like height. A blunder stands alone, so only that is flagged.
Points have shape (n, 3).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.terrain.grid_blunders import FLOOR_MARKS

MOST_STRAYS = 10  # positions; more than this far from the rest is another part of the survey
STRAY_DISTANCE_RATIO = 5.0  # to the farthest good point, from the middle of the survey
LEAST_BLUNDER_M = 3.0  # a boulder or a sump may stand out by less
MOST_ROUGHNESS = 0.75  # the range of the neighbours' heights, as a share of how far the point is from them
STEEPEST_CONE = 1.0  # 45°: no heap or hollow of soil is steeper on every side
DOUBTFUL_CONE_M = 10.0  # a stockpile this large may be real, so it is only reported
DOUBTFUL_CONE_SLOPE = 0.2
FEWEST_CONTOURS = 10
CONTOUR_JUMP_INTERVALS = 5.0


class Spikes(NamedTuple):
    wrong: IntArray  # indices of the points that cannot be ground
    ground_m: FloatArray  # the height that their neighbours give them
    doubtful: IntArray  # points that stand out, but might be real


def stray_points(points: FloatArray) -> BoolArray:
    """Flag the few points that lie far outside the survey, such as a control point on another grid."""
    distance = np.hypot(*(points[:, :2] - np.median(points[:, :2], axis=0)).T)
    distinct = np.unique(distance)
    farthest = distinct[-1 - min(MOST_STRAYS, len(distinct) // 8) :]
    gaps = np.flatnonzero(farthest[1:] > STRAY_DISTANCE_RATIO * farthest[:-1])
    return distance > farthest[gaps[0]] if len(gaps) else np.zeros(len(points), bool)


def unlevelled_points(z: FloatArray, unit_m: float) -> BoolArray:
    """Flag heights of 0, -99 and the like that lie far under all the others. `z` is in m, and the marks in `unit_m`."""
    is_mark = np.isin(np.round(z / unit_m, 3), (0, *FLOOR_MARKS))
    levelled = z[~is_mark & np.isfinite(z)]
    if not len(levelled):
        return np.zeros(len(z), bool)
    return is_mark & (z < levelled.min() - max(5.0, 0.2 * np.ptp(levelled)))


def spikes(points_m: FloatArray, faces: IntArray) -> Spikes:
    """Find the points, alone or in pairs, that are far above or far below all their neighbours in a triangulation."""
    edges = _edges_from_steep_points(points_m, faces)
    edges["offset"] = edges.groupby("point")["rise"].transform("median")
    is_level = edges["rise"] * np.sign(edges["offset"]) < edges["offset"].abs() / 2
    around = edges[~is_level].groupby("point")
    offset_m = around["offset"].first().abs()
    roughness_m = around["rise"].max() - around["rise"].min()
    slope = offset_m / around["length"].min()
    stands_out = (around.size() >= 3) & (offset_m > LEAST_BLUNDER_M) & (roughness_m < MOST_ROUGHNESS * offset_m)

    # It may have one neighbour at its own height, if that is another such point: two shots with one wrong setting.
    companions = edges[is_level]
    stands_out &= companions.groupby("point").size().reindex(offset_m.index, fill_value=0) <= 1
    supported = companions["point"][~companions["neighbour"].isin(offset_m.index[stands_out])]
    stands_out &= ~offset_m.index.isin(supported)

    is_blunder = stands_out & (slope > STEEPEST_CONE)
    is_doubtful = stands_out & ~is_blunder & (offset_m > np.maximum(DOUBTFUL_CONE_M, 4 * roughness_m))
    index = offset_m.index[is_blunder].to_numpy(int)
    neighbours = edges["neighbour"][~is_level].to_numpy()
    ground_m = [_plane_height(points_m[neighbours[around.indices[n]]], points_m[n]) for n in index]
    return Spikes(index, np.array(ground_m), offset_m.index[is_doubtful].to_numpy(int))


def on_contours(points: FloatArray, line: IntArray) -> BoolArray:
    """Flag the points of lines that are level. `line` numbers the line that each point is on."""
    heights = pd.Series(points[:, 2]).groupby(line)
    is_level = heights.transform("nunique") == 1
    is_line = heights.transform("size") > 1
    return (is_level & is_line).to_numpy()


def mislabelled_contours(points_m: FloatArray, line: IntArray, faces: IntArray) -> BoolArray:
    """Flag the points of contours that are many intervals from every contour beside them. `line` numbers each line."""
    is_contour = on_contours(points_m, line)
    start, end = _edges(faces)
    between = is_contour[start] & is_contour[end] & (line[start] != line[end])
    start = start[between]
    end = end[between]
    rise_m = np.abs(points_m[start, 2] - points_m[end, 2])
    if len(np.unique(line[start])) < FEWEST_CONTOURS or not rise_m.any():
        return np.zeros(len(line), bool)
    interval_m = np.median(rise_m[rise_m > 0])
    length_m = np.hypot(*(points_m[start, :2] - points_m[end, :2]).T)
    least_rise_m = pd.Series(rise_m).groupby(line[start]).quantile(0.1)
    steep_share = pd.Series(rise_m > STEEPEST_CONE * length_m).groupby(line[start]).mean()
    is_wrong = (least_rise_m > max(LEAST_BLUNDER_M, CONTOUR_JUMP_INTERVALS * interval_m)) & (steep_share > 0.5)
    return np.isin(line, least_rise_m.index[is_wrong])


def _edges(faces: IntArray) -> tuple[IntArray, IntArray]:
    """The sides of the triangles, in both directions. Most appear twice."""
    first = faces.ravel()
    second = np.roll(faces, 1, axis=1).ravel()
    return np.concatenate([first, second]), np.concatenate([second, first])


def _edges_from_steep_points(points_m: FloatArray, faces: IntArray) -> pd.DataFrame:
    """Every edge from each point that has one steep edge, with how far the point is above its neighbour."""
    start, end = _edges(faces)
    rise_m = points_m[start, 2] - points_m[end, 2]
    tall = np.flatnonzero(np.abs(rise_m) > LEAST_BLUNDER_M)

    def length_m(edges: np.ndarray) -> FloatArray:
        return np.hypot(*(points_m[start[edges], :2] - points_m[end[edges], :2]).T)

    is_steep = np.zeros(len(points_m), bool)
    is_steep[start[tall[np.abs(rise_m[tall]) > DOUBTFUL_CONE_SLOPE * length_m(tall)]]] = True
    kept = np.flatnonzero(is_steep[start] & np.isfinite(rise_m))
    columns = {"point": start[kept], "neighbour": end[kept], "rise": rise_m[kept], "length": length_m(kept)}
    return pd.DataFrame(columns).drop_duplicates(["point", "neighbour"])


def _plane_height(neighbours: FloatArray, point: FloatArray) -> float:
    """The height under a point of the plane that best fits its neighbours, kept within their range."""
    terms = np.column_stack([np.ones(len(neighbours)), neighbours[:, :2] - point[:2]])
    height = np.linalg.lstsq(terms, neighbours[:, 2], rcond=None)[0][0]
    return float(np.clip(height, neighbours[:, 2].min(), neighbours[:, 2].max()))
