"""Where a structure's piles stand along it, and how much of them may show."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray, IntArray
from ladera.config import Config
from ladera.errors import InputError
from ladera.structures.structure import Structure

SHORTER_M = 0.2  # than on level ground: how far a stock pile can be driven deeper
TALLER_M = 0.8  # and how far it can be left prouder
TOLERANCE_M = 0.003  # a reveal that is no farther out of range than this moves no ground


class RevealRange(NamedTuple):
    least_m: float
    most_m: float

    def change(self, reveal_m: FloatArray) -> FloatArray:
        """Find how far the ground must rise (fill) or fall (cut) at each pile, to bring its reveal within range."""
        change = np.nan_to_num(reveal_m - reveal_m.clip(*self))
        return np.where(np.abs(change) > TOLERANCE_M, change, 0.0)


def reveal_range(structure: Structure, config: Config) -> RevealRange:
    front, back = structure.faces[0, :, 1] - structure.underside[..., 1].min() + structure.table.clearance_m
    on_level_ground = front + np.array(structure.pile_lines) * (back - front)
    shortest = float(on_level_ground.min())
    tallest = float(on_level_ground.max())
    piles = config.piles
    least = max(0.0, shortest - SHORTER_M) if piles.min_reveal_m is None else piles.min_reveal_m
    most = tallest + TALLER_M if piles.max_reveal_m is None else piles.max_reveal_m
    if least > most:
        raise InputError(f"piles.min_reveal_m ({least:.2f}) is over piles.max_reveal_m ({most:.2f}). Set both.")
    if config.grading.enabled and most < shortest:
        raise InputError(
            f"A {structure.noun} needs a reveal of {shortest:.2f} m to keep table.clearance_m, even on level ground. "
            "Raise piles.max_reveal_m, or lower the clearance."
        )
    # A pad that a tracker cannot turn over is of no use.
    return RevealRange(max(least, shortest) if config.grading.enabled and structure.moves else least, most)


def piles_along(length_m: ArrayLike, spacing_m: float) -> IntArray:
    """Count the piles in one line under a table. A few centimetres over a whole number of spans add none."""
    return np.maximum(np.ceil(np.divide(length_m, spacing_m) - 0.05), 2).astype(int)


def numbered(counts: IntArray) -> tuple[IntArray, IntArray]:
    """Number the members of groups of these sizes. Returns each member's group, and its place in that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]


def pile_shares(counts: IntArray) -> tuple[IntArray, FloatArray]:
    """Space piles along lines, from half a span in. Returns each pile's line, and its share of the way along."""
    line, place = numbered(counts)
    return line, (place + 0.5) / counts[line]
