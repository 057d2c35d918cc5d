"""Block spacing: blocks of like slope form a subset, which takes the pitch that the equations give its worst block."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.lanes import runs_between_lanes
from ladera.layout.spacing.onward import NO_STRIP, best_onward
from ladera.layout.spacing.proposal import Proposal
from ladera.layout.spacing.strip import OPEN_PER_STEP, PHASES

LIKE_PITCH = 1.05  # blocks one behind another share a subset while their pitches are within this ratio
STARTS = 8  # places tried for a strip's edge within one table's stride
OFFSETS = 8  # places tried for its first row


class ColumnByBlocks(NamedTuple):
    """What one column meets in each row of blocks, from front to back."""

    open_m: FloatArray  # the length of v in which a table may stand
    pitch_m: FloatArray  # the pitch that the block needs; 0 if no table may stand in it


class BlockSpacings:
    """The pitch and the subset aisle that the equations give each block, looked up by column."""

    def __init__(self, columns: Columns) -> None:
        area = columns.area
        design = area.design
        self._columns = columns
        self._blocks = area.turned.blocks
        along, across = np.moveaxis(self._blocks.gradient, -1, 0)
        pitch = design.pitch(along, across)
        side_aisle = area.structure.subset_aisle(design.suns, along, across)
        unusable = np.isnan(along) | np.isinf(pitch)
        unusable |= area.slope_limits.too_dark(along, across) | area.slope_limits.too_steep(along, across)
        self._pitch = np.where(unusable, 0, pitch)
        self._side_aisle = np.where(unusable, 0, side_aisle)
        sliver_v = np.repeat(columns.v, OPEN_PER_STEP)
        self._block_row = np.searchsorted(self._blocks.y, sliver_v).clip(1, pitch.shape[1]) - 1

    def aisle_steps(self) -> IntArray:
        """Find the aisle in front of each column, in steps of u. It is the median of that column of blocks."""
        columns = self._columns
        medians = np.zeros(len(self._side_aisle))
        for k, aisles in enumerate(self._side_aisle):
            if aisles.any():
                medians[k] = np.median(aisles[aisles > 0])
        near_edges = columns.u(np.arange(columns.count)) - columns.half_span
        aisle_m = np.maximum(medians[self._blocks_at(near_edges)], columns.area.design.min_aisle_m)
        beyond_gap_m = (aisle_m - columns.area.structure.table.gap_m).clip(0)
        return np.ceil(beyond_gap_m / columns.u_step).astype(int)

    def column(self, index: int) -> ColumnByBlocks:
        """Look along one column. The blocks under the middle half of its tables set the pitch."""
        columns = self._columns
        open_slivers = np.bincount(self._block_row, columns.is_open(index), self._pitch.shape[1])
        middle_half = columns.u(index) + np.array([-0.25, 0.25]) * columns.area.structure.length
        first, last = self._blocks_at(middle_half)
        pitch = self._pitch[first : last + 1].max(axis=0)
        open_m = open_slivers * columns.model.v_step / OPEN_PER_STEP
        return ColumnByBlocks(open_m, np.where(open_slivers > 0, pitch, 0))

    def _blocks_at(self, u: FloatArray) -> IntArray:
        return np.clip(np.searchsorted(self._blocks.x, u) - 1, 0, len(self._pitch) - 1)


def propose_by_equation(columns: Columns) -> Proposal:
    """Choose the strips that hold most, and give each run of like blocks in a strip one pitch."""
    spacings = BlockSpacings(columns)
    aisle_steps = spacings.aisle_steps()
    runs, lanes = runs_between_lanes(columns, 0)
    strips = []
    subsets = []
    for run in runs:
        tried = range(run.start, run[-1] + 1, PHASES // STARTS)
        by_blocks = {index: spacings.column(index) for index in tried}
        for strip in _best_strips(run, by_blocks, aisle_steps):
            worst_pitches = np.max([by_blocks[index].pitch_m for index in strip], axis=0)
            strips.append(strip)
            subsets += _subsets(columns, strip, worst_pitches)
    return Proposal.of_rows(subsets, lanes).with_clear_aisles(columns, strips)


def _best_strips(run: range, by_blocks: dict[int, ColumnByBlocks], aisle_steps: IntArray) -> list[range]:
    """Divide the columns between two lanes into strips, each given by its column indices."""
    stop = run[-1] + 1
    widths = np.arange(1, len(run) + 1)
    tables = np.zeros((stop - run.start, len(widths)))
    for start in by_blocks:
        by_width = _tables_by_width([by_blocks[index] for index in range(start, stop, PHASES)])
        tables[start - run.start, : len(by_width)] = by_width
    _, choices = best_onward(tables, widths, aisle_steps[run.start : stop])
    strips = []
    start = run.start
    while start < stop:
        choice = choices[start - run.start]
        if choice == NO_STRIP:
            start += 1
            continue
        strip = range(start, start + PHASES * widths[choice], PHASES)
        strips.append(strip)
        start = strip.stop + aisle_steps[min(strip.stop, stop - 1)]
    return strips


def _tables_by_width(neighbours: list[ColumnByBlocks]) -> FloatArray:
    """Estimate the tables in a strip of the first of these columns, of the first two, and so on."""
    open_m = np.cumsum([column.open_m for column in neighbours], axis=0)
    worst_pitch = np.maximum.accumulate([column.pitch_m for column in neighbours])
    return (open_m / np.where(worst_pitch > 0, worst_pitch, np.inf)).sum(axis=1)


def _subsets(columns: Columns, strip: range, pitches: FloatArray) -> list[tuple[FloatArray, FloatArray]]:
    """Divide a strip into subsets from front to back. Each is the u of its columns and the v of its rows."""
    like_runs = _runs_of_like_pitch(pitches)
    is_open = columns.strip(strip).is_open[0]

    def tables_in(subsets: list[FloatArray]) -> int:
        slivers = columns.slivers(np.concatenate(subsets))
        return int(is_open[:, slivers].sum())

    first_open_m = is_open.any(axis=0).argmax() * columns.model.v_step / OPEN_PER_STEP
    first_offset = first_open_m / pitches[like_runs[0]].max()
    trials = [_rows(columns, like_runs, pitches, first_offset + k / OFFSETS) for k in range(OFFSETS)]
    u = columns.u(np.array(strip))
    return [(u, v) for v in max(trials, key=tables_in)]


def _runs_of_like_pitch(pitches: FloatArray) -> list[list[int]]:
    """Group blocks that stand one behind another and need much the same pitch. A pitch of 0 is an unusable block."""
    runs: list[list[int]] = []
    for block in np.flatnonzero(pitches).tolist():
        if runs and runs[-1][-1] == block - 1:
            together = pitches[[*runs[-1], block]]
            if together.max() <= LIKE_PITCH * together.min():
                runs[-1].append(block)
                continue
        runs.append([block])
    return runs


def _rows(columns: Columns, runs: list[list[int]], pitches: FloatArray, offset: float) -> list[FloatArray]:
    """Find the v of the rows in each run of blocks. The first row stands `offset` pitches from the front."""
    edges = columns.area.turned.blocks.y
    subsets = []
    next_free = -np.inf
    for run in runs:
        pitch = pitches[run].max()
        first = max(next_free, columns.v[0] + offset * pitch + 1e-6, edges[run[0]])
        stop = min(edges[run[-1] + 1], columns.v[-1])
        v = np.arange(first, stop, pitch)
        subsets.append(v)
        if len(v):
            next_free = v[-1] + pitch
    return subsets
