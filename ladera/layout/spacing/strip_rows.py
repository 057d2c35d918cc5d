"""The best straight rows for one strip, by dynamic programming from front to back.

A state is a last row. Its successors are the earliest row that holds one table, two tables and so on, so that a row
may give up its worst tables. Of the states that fall in one bin of v, only the best goes on.
"""

from dataclasses import dataclass

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.kernel import kernel
from ladera.layout.spacing.columns import ALONG, HIGH, LOW, OPEN_PER_STEP, PITCH, SEARCH_SHADE, RowModel, Strip
from ladera.layout.spacing.row_fit import (
    SLOPE,
    V,
    Z,
    advance,
    field_at,
    fit_row,
    needed_height,
    row_size,
    sliver_at,
)
from ladera.shading.overlap import SCRATCH, hidden_share

SIDE_SHADE = 0.6 * SEARCH_SHADE  # from across the subset aisle; the row in front may add its own
SIDE_PITCHES = 2.5  # how far along the aisle that shade can come from
SLOWEST_GAIN = 0.15  # metres of height gained per metre moved back, for guessing how far to move
NO_NEIGHBOURS = np.empty((0, 4, 3))


@dataclass(frozen=True)
class StripRows:
    rows: FloatArray  # (rows, columns, 4), as in `row_fit`, front to back
    tables: int

    def last_column(self, model: RowModel, u: float) -> FloatArray:
        """Corners of the tables in the last column, were it at u."""
        return _corners_of_all(np.ascontiguousarray(self.rows[np.isfinite(self.rows[:, -1, Z]), -1]), u, model)


def best_rows(
    strip: Strip, suns: FloatArray, model: RowModel, bins_per_pitch: float, beside: FloatArray = NO_NEIGHBOURS
) -> StripRows:
    """`beside` holds the corners of the tables across the aisle, sorted by v, with u from the first column's centre."""
    bin_m = min(model.flat_pitch / bins_per_pitch, model.min_pitch)
    bins, columns = int(strip.fields.shape[1] * model.v_step / bin_m) + 3, len(strip.fields)
    fronts, counts, parents = np.empty((bins, columns, 4)), np.full(bins, -1), np.zeros(bins, int)
    rows = _search(strip.fields, strip.is_open, suns, model, beside, bin_m, fronts, counts, parents)
    return StripRows(rows, int(counts.max()))


@kernel
def _search(
    fields: FloatArray,
    is_open: BoolArray,
    suns: FloatArray,
    model: RowModel,
    beside: FloatArray,
    bin_m: float,
    fronts: FloatArray,
    counts: IntArray,
    parents: IntArray,
) -> FloatArray:
    columns = len(fields)
    where, earliest, row = np.empty(len(counts)), np.empty(columns), np.empty((columns, 4))
    quad, scratch = np.empty((4, 3)), np.empty(SCRATCH)
    for c in range(columns):
        fronts[0, c, V] = -np.inf
    where[0], counts[0] = model.v0 - model.min_pitch + 1e-9, 0
    best, most = 0, -1
    for state in range(len(counts)):
        if counts[state] <= most:
            continue
        best, most, front = state, counts[state], fronts[state]
        first = np.inf
        for c in range(columns - 1, -1, -1):
            neighbours = beside[: len(beside) if c == 0 else 0]
            start, stop = where[state] + model.min_pitch, first + model.flat_pitch
            earliest[c] = _earliest(fields, is_open, front, c, start, stop, suns, model, neighbours, quad, scratch)
            first = min(first, earliest[c])
        for c in range(columns):
            v = earliest[c]
            if not v < first + model.flat_pitch:
                continue
            target = max(int((v - model.v0) / bin_m), state) + 1
            # A table is worth its share of a pitch, so a later row must hold that many more.
            score = counts[state] - columns * v / model.flat_pitch
            to_beat = -np.inf if counts[target] < 0 else counts[target] - columns * where[target] / model.flat_pitch
            ready = 0
            for other in earliest:
                ready += other <= v
            if score + ready <= to_beat + 1e-9:
                continue
            fit_row(fields, is_open, front, v, suns, model, row)
            if not np.isnan(row[0, Z]) and _clash(beside, v, row[0, Z], row[0, SLOPE], suns, model, quad, scratch):
                row[0, Z] = np.nan
            size = row_size(row)
            if size and score + size > to_beat + 1e-9:
                advance(front, row, fronts[target])
                where[target], counts[target], parents[target] = v, counts[state] + size, state
    length, state = 0, best
    while state:
        length, state = length + 1, parents[state]
    rows, state = np.empty((length, columns, 4)), best
    for k in range(length - 1, -1, -1):
        for c in range(columns):
            for i in range(4):
                rows[k, c, i] = fronts[state, c, i] if fronts[state, c, V] == where[state] else np.nan
        state = parents[state]
    return rows


@kernel
def _earliest(
    fields: FloatArray,
    is_open: BoolArray,
    front: FloatArray,
    c: int,
    v: float,
    stop: float,
    suns: FloatArray,
    model: RowModel,
    beside: FloatArray,
    quad: FloatArray,
    scratch: FloatArray,
) -> float:
    """The first v, from the one given, at which column c can take a table; infinite if there is none before `stop`."""
    while v < stop:
        sliver = opening = sliver_at(v, model)
        while opening < is_open.shape[1] and not is_open[c, opening]:
            opening += 1
        if opening >= is_open.shape[1]:
            break
        if opening > sliver:
            v = model.v0 + opening * model.v_step / OPEN_PER_STEP + 1e-6
        short = front[c, V] + field_at(fields, c, v, PITCH, model) - v
        if short > 1e-4:
            v += short
            continue
        along, high = field_at(fields, c, v, ALONG, model), field_at(fields, c, v, HIGH, model)
        needed, rate = needed_height(front, c, v, along, suns, model)
        if needed > high:
            i = opening // OPEN_PER_STEP
            rate += (fields[c, i + 1, HIGH] - fields[c, i, HIGH]) / model.v_step
            move = (needed - high) / max(rate, SLOWEST_GAIN)
            # A long move falls short on purpose, since the ground bends.
            v += min(0.85 * move, model.flat_pitch / 3) if move > 0.1 else move + 0.002
        elif _clash(beside, v, max(needed, field_at(fields, c, v, LOW, model)), along, suns, model, quad, scratch):
            v += model.flat_pitch / 40
        else:
            return v
    return np.inf


@kernel
def _clash(
    beside: FloatArray,
    v: float,
    z: float,
    along: float,
    suns: FloatArray,
    model: RowModel,
    quad: FloatArray,
    scratch: FloatArray,
) -> bool:
    """Whether a table of the first column shades one across the aisle, or is shaded by one."""
    if not len(beside):
        return False
    _corners(0.0, v, z, along, model, quad)
    reach = SIDE_PITCHES * model.flat_pitch
    low, high = 0, len(beside)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if beside[middle, 0, 1] < quad[0, 1] - reach else (low, middle)
    while low < len(beside) and beside[low, 0, 1] < quad[0, 1] + reach:
        behind = beside[low, 0, 1] - quad[0, 1]
        for k in range(len(suns)):
            shade = 0.0
            if suns[k, 0] > 0.01 and behind > -model.half_depth:
                shade = hidden_share(beside[low], quad, suns[k], scratch)
            elif suns[k, 0] < -0.01 and behind < model.half_depth:
                shade = hidden_share(quad, beside[low], suns[k], scratch)
            if shade > SIDE_SHADE:
                return True
        low += 1
    return False


@kernel
def _corners(u: float, v: float, z: float, along: float, model: RowModel, quad: FloatArray) -> None:
    cosine = 1 / np.sqrt(1 + along * along)
    for k in range(4):
        end, edge = model.half_length * (1 if 0 < k < 3 else -1), 1 if k > 1 else -1
        quad[k, 0] = u + (end - along * edge * model.half_rise) * cosine
        quad[k, 1] = v + edge * model.half_depth
        quad[k, 2] = z + (along * end + edge * model.half_rise) * cosine


@kernel
def _corners_of_all(tables: FloatArray, u: float, model: RowModel) -> FloatArray:
    corners = np.empty((len(tables), 4, 3))
    for k in range(len(tables)):
        _corners(u, tables[k, V], tables[k, Z], tables[k, SLOPE], model, corners[k])
    return corners
