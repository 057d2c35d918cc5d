"""Straight tubes that need no ground moved. Most trackers can have one, and so are spared the linear programme."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import BoolArray, FloatArray
from ladera.layout.tubes.profiles import Profiles
from ladera.layout.tubes.programme import TubeLimits
from ladera.structures.piling import numbered

SLOPE_RANGE = 0.08  # to either side of the ground's slope, within which a tube is looked for
SLOPE_STEPS = 24  # of bisection
NUDGE = 1e-8  # of slope, to see which way is better
ROUNDING_M = 1e-4


class StraightTubes(NamedTuple):
    """Arrays of shape (trackers,)."""

    height: FloatArray  # at the centre, in m
    slope: FloatArray  # rise per metre
    fits: BoolArray  # whether every pile's reveal is within range

    def tops(self, profiles: Profiles) -> FloatArray:
        """Find the height of every pile's top."""
        tracker = profiles.pile_tracker
        return self.height[tracker] + self.slope[tracker] * profiles.pile_place


def lowest_straight_tubes(profiles: Profiles, ground_slope: FloatArray, limits: TubeLimits) -> StraightTubes:
    """Find the lowest straight tube for each tracker, and whether its tallest pile is within range.

    At any slope, the tube lies as low as its floor and its shortest pile allow. Both that height and the excess of its
    tallest pile are convex in the slope, so bisection finds the best.
    """
    tracker, pile_number = numbered(profiles.piles)
    first_node = profiles.first_node
    first_pile = profiles.first_pile
    floor = profiles.node_floor.copy()
    at_piles = first_node[tracker] + 2 * pile_number + 1
    floor[at_piles] = np.fmax(floor[at_piles], profiles.pile_ground + limits.reveal.least_m)

    def height_and_excess(slope: FloatArray) -> tuple[FloatArray, FloatArray]:
        height = np.maximum.reduceat(floor - slope[profiles.node_tracker] * profiles.node_place, first_node)
        deepest = np.minimum.reduceat(profiles.pile_ground - slope[tracker] * profiles.pile_place, first_pile)
        return height, np.maximum(height - deepest - limits.reveal.most_m, 0)

    low = (ground_slope - SLOPE_RANGE).clip(-limits.slope, limits.slope)
    high = (ground_slope + SLOPE_RANGE).clip(-limits.slope, limits.slope)
    for _ in range(SLOPE_STEPS):
        middle = (low + high) / 2
        height, excess = height_and_excess(middle)
        next_height, next_excess = height_and_excess(middle + NUDGE)
        has_excess = next_excess + excess > 0
        steeper_is_better = np.where(has_excess, next_excess < excess, next_height < height)
        low = np.where(steeper_is_better, middle, low)
        high = np.where(steeper_is_better, high, middle)
    height, excess = height_and_excess(low)
    return StraightTubes(height, low, ~(excess > ROUNDING_M))  # over no data there is nothing to solve, so it fits
