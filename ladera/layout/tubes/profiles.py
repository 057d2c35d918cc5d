"""The ground along trackers, as the bounds that it sets on the height of their tubes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.structures.geometry import Axes, corners_of
from ladera.structures.piling import numbered, pile_shares, piles_along
from ladera.structures.structure import Structure
from ladera.terrain.clearance import least_gaps
from ladera.terrain.ground import Ground


@dataclass(frozen=True)
class Profiles:
    """Each tracker has its piles, and a node at every pile, at the middle of every span, and at both ends.

    Places are horizontal distances from the tracker's centre. All are in metres.
    """

    piles: IntArray  # (trackers,): how many each has
    pile_place: FloatArray
    pile_ground: FloatArray
    node_place: FloatArray
    node_floor: FloatArray  # a tube that is above all these keeps its clearance at every rotation

    @classmethod
    def along(cls, axes: Axes, structure: Structure, ground: Ground, spacing_m: float) -> "Profiles":
        """Sample the ground under trackers that lie about on these axes. The axes' heights are not used."""
        piles = piles_along(axes.lengths, spacing_m)
        pile_tracker, pile_share = pile_shares(piles)
        pile_place, feet = _on_ground(axes, ground, pile_tracker, pile_share)
        node_tracker, node_number = numbered(2 * piles + 1)
        node_place, nodes = _on_ground(axes, ground, node_tracker, node_number / (2 * piles[node_tracker]))
        floor = _floors(axes, structure, ground, node_tracker, node_place, nodes)
        return cls(piles, pile_place, feet[:, 2], node_place, floor)

    @cached_property
    def pile_tracker(self) -> IntArray:
        return numbered(self.piles)[0]

    @cached_property
    def node_tracker(self) -> IntArray:
        return numbered(2 * self.piles + 1)[0]

    @property
    def first_pile(self) -> IntArray:
        return self.piles.cumsum() - self.piles

    @property
    def first_node(self) -> IntArray:
        return 2 * self.first_pile + np.arange(len(self.piles))

    @property
    def last_node(self) -> IntArray:
        return self.first_node + 2 * self.piles

    def of(self, chosen: BoolArray) -> "Profiles":
        """Take the profiles of some of the trackers."""
        piles = chosen[self.pile_tracker]
        nodes = chosen[self.node_tracker]
        return Profiles(
            piles=self.piles[chosen],
            pile_place=self.pile_place[piles],
            pile_ground=self.pile_ground[piles],
            node_place=self.node_place[nodes],
            node_floor=self.node_floor[nodes],
        )


def _on_ground(axes: Axes, ground: Ground, tracker: IntArray, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Find the places at shares of the way along trackers, and the points (n, 3) of the ground there."""
    length_in_plan = axes.lengths / np.hypot(1, axes.slope)
    place = (shares - 0.5) * length_in_plan[tracker]
    x, y = (axes.centres[tracker, :2] + place[:, None] * axes.headings[tracker]).T
    return place, np.column_stack([x, y, ground.height(x, y)])


def _floors(
    axes: Axes, structure: Structure, ground: Ground, tracker: IntArray, place: FloatArray, nodes: FloatArray
) -> FloatArray:
    """Find the least height of the tube at each node; -inf over no data.

    A piece of tracker is laid on the ground from each node to the next, and raised until it keeps its clearance. A
    node takes the greater raise of the two pieces that meet there.
    """
    start = np.flatnonzero(np.diff(tracker) == 0)
    end = start + 1
    run = place[end] - place[start]
    slope = (nodes[end, 2] - nodes[start, 2]) / run
    middles = (nodes[start] + nodes[end]) / 2
    lengths = run * np.hypot(1, slope)
    undersides = corners_of(middles, axes.headings[tracker[start]], slope, 0.0, lengths, structure.underside)
    raise_before = np.full(len(nodes) + 1, -np.inf)
    raise_before[end] = structure.table.clearance_m - least_gaps(ground, undersides).min(axis=1)
    floor = nodes[:, 2] + np.fmax(raise_before[:-1], raise_before[1:])
    return np.where(np.isfinite(floor), floor, -np.inf)
