"""The best straight rows for one strip, by dynamic programming from front to back.

A state is a last row. Its successors are the earliest row that holds one table, two tables and so on, so that a row
may give up its worst tables. Of the states that fall in one bin of v, only the best goes on.
"""

from dataclasses import dataclass

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.kernel import inner_kernel, kernel
from ladera.layout.spacing.aisle_fit import NO_NEIGHBOURS, clear_height
from ladera.layout.spacing.columns import ALONG, HIGH, LOW, OPEN_PER_STEP, PITCH, RowModel, Strip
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
from ladera.shading.overlap import SCRATCH

SLOWEST_GAIN = 0.15  # metres of height gained per metre moved back, for guessing how far to move


@dataclass(frozen=True)
class StripRows:
    rows: FloatArray  # (rows, columns, 4), as in `row_fit`, front to back
    tables: int


def best_rows(
    strip: Strip, suns: FloatArray, model: RowModel, bins_per_pitch: float, beside: FloatArray = NO_NEIGHBOURS
) -> StripRows:
    """`beside` is as in `aisle_fit`, with u from the first column's centre."""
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
            if len(beside) and not np.isnan(row[0, Z]):
                high = field_at(fields, 0, v, HIGH, model)
                needed = needed_height(front, 0, v, row[0, SLOPE], suns, model)[0]
                row[0, Z] = clear_height(beside, v, row[0, Z], needed, high, row[0, SLOPE], suns, model, quad, scratch)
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


@inner_kernel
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
            continue
        z = max(needed, field_at(fields, c, v, LOW, model))
        if not np.isnan(clear_height(beside, v, z, needed, high, along, suns, model, quad, scratch)):
            return v
        v += model.flat_pitch / 40
    return np.inf
