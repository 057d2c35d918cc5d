"""Compact zones of about equal weight, found by halving a set of points again and again across its longer side."""

from collections.abc import Callable

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray

DISTRICT_ZONES = 24  # when a zone is overfull, only its district of at most this many zones is divided again


def compact_zones(
    xy: FloatArray,
    weight: IntArray,
    count: int,
    within_limits: Callable[[IntArray, IntArray], BoolArray] | None = None,
) -> IntArray:
    """Divide points into `count` zones, or into more if some would be overfull.

    Parameters
    ----------
    xy : shape (n, 2)
        The points, in m.
    within_limits
        It is given the indices of some points and their zones, and says of each zone whether it is acceptable. A zone
        of one point is always accepted.

    Returns
    -------
    shape (n,)
        Each point's zone, from 0.
    """
    cells = np.round(xy - xy.min(axis=0)).astype(np.int64)  # whole metres, so that a row is cut at one place
    one_group = np.zeros(len(xy), int)
    district, zone_counts = _bisect(cells, weight, one_group, np.array([count]), DISTRICT_ZONES)
    district_points = np.bincount(district)
    zone = np.zeros(len(xy), int)
    pending = np.arange(len(xy))
    while len(pending):
        districts, group = np.unique(district[pending], return_inverse=True)
        pending_zone, _ = _bisect(cells[pending], weight[pending], group, zone_counts[districts], 1)
        zone[pending] = pending_zone
        if within_limits is None:
            break
        is_overfull = ~within_limits(pending, pending_zone)
        overfull = np.unique(district[pending[is_overfull[pending_zone]]])
        can_divide = overfull[zone_counts[overfull] < district_points[overfull]]
        zone_counts[can_divide] += 1
        pending = np.flatnonzero(np.isin(district, can_divide))
    _, numbers = np.unique(district * len(xy) + zone, return_inverse=True)
    return numbers


def _bisect(
    cells: IntArray, weight: IntArray, group: IntArray, zone_counts: IntArray, most_zones: int
) -> tuple[IntArray, IntArray]:
    """Halve all groups at once, until none is meant for more than `most_zones` zones.

    Returns each point's new group, and the number of zones that each new group is meant for.
    """
    order = np.argsort(group, kind="stable")  # a group's points stay next to each other in it
    sizes = np.bincount(group)
    zone_counts = np.minimum(zone_counts, sizes)
    while zone_counts.max() > most_zones:
        order = order[_along_longer_sides(cells[order], sizes)]
        first_zones = np.where(zone_counts > most_zones, zone_counts // 2, zone_counts)
        second_zones = zone_counts - first_zones
        first_sizes = _cut_by_weight(weight[order], sizes, first_zones, zone_counts)
        first_sizes = first_sizes.clip(first_zones, sizes - second_zones)  # every zone needs a point
        sizes = np.column_stack([first_sizes, sizes - first_sizes]).ravel()
        zone_counts = np.column_stack([first_zones, second_zones]).ravel()[sizes > 0]
        sizes = sizes[sizes > 0]
    group = np.empty(len(cells), int)
    group[order] = np.repeat(np.arange(len(sizes)), sizes)
    return group, zone_counts


def _along_longer_sides(cells: IntArray, sizes: IntArray) -> IntArray:
    """Find the order that sorts each run of `sizes` points along the longer side of its own bounding box."""
    starts = sizes.cumsum() - sizes
    group = np.repeat(np.arange(len(sizes)), sizes)
    width, depth = (np.maximum.reduceat(cells, starts) - np.minimum.reduceat(cells, starts)).T
    is_wide = (width >= depth)[group]
    major, minor = np.where(is_wide, cells.T, cells.T[::-1])
    span = int(cells.max()) + 1
    return np.argsort((group * span + major) * span + minor, kind="stable")


def _cut_by_weight(weight: IntArray, sizes: IntArray, first_zones: IntArray, zone_counts: IntArray) -> IntArray:
    """Count the points, from the start of each run, that come nearest to its first half's share of the weight."""
    starts = sizes.cumsum() - sizes
    weight_before = np.concatenate([[0], weight.cumsum()])
    run_weight = weight_before[starts + sizes] - weight_before[starts]
    goal = weight_before[starts] + run_weight * first_zones / zone_counts
    weight_at_middles = (weight_before[1:] + weight_before[:-1]) / 2
    return np.searchsorted(weight_at_middles, goal) - starts
