"""Which tables of a strip can stand in a row at some v, and how high. A `front` or a `row` is an array of PLACED."""

import numpy as np

from ladera.layout.spacing.row_shade import needed_height
from ladera.layout.spacing.strip import RowModel, Strip, seat_at, shift_in_m, sliver_at
from ladera.runtime.kernel import inner_kernel

PITCH_ROUNDING_M = 1e-4


@inner_kernel
def fit_row(strip: Strip, shift: int, front: np.ndarray, v: float, row: np.ndarray) -> float:
    """Fill `row` with the tables that fit at v. Returns the height that the row in front forces on the first."""
    sliver = sliver_at(v, strip.model)
    shift_m = shift_in_m(shift, strip.model)
    first_needed = -np.inf
    for column in range(len(row)):
        table = row[column]
        table.v = v
        table.z = np.nan
        table.shift = shift_m
        if sliver >= strip.is_open.shape[2] or not strip.is_open[shift, column, sliver]:
            continue
        seat = seat_at(strip, shift, column, v)
        if v - front[column].v < seat.pitch - PITCH_ROUNDING_M:
            continue
        needed = needed_height(strip, front, column, v, shift_m, seat.slope)[0]
        if column == 0:
            first_needed = needed
        z = max(needed, seat.low)
        if z <= seat.high:
            table.z = z
            table.slope = seat.slope
            table.cosine = 1 / np.sqrt(1 + seat.slope**2)
    _even_out_steps(strip, shift, v, row)
    return first_needed


@inner_kernel
def _even_out_steps(strip: Strip, shift: int, v: float, row: np.ndarray) -> None:
    """Raise or give up each table that stands so far below its neighbour in the row that it is shaded from the side."""
    for way in range(1, -2, -2):
        for k in range(1, len(row)):
            column = k if way == 1 else len(row) - 1 - k
            table = row[column]
            neighbour = row[column - way]
            in_line = neighbour.z + way * (table.slope + neighbour.slope) * strip.model.stride / 2
            least = in_line - strip.model.max_step
            if least > table.z:
                table.z = least if least <= seat_at(strip, shift, column, v).high else np.nan


@inner_kernel
def advance(front: np.ndarray, row: np.ndarray, after: np.ndarray) -> None:
    """Write into `after` the front that stands once `row` is placed."""
    for column in range(len(row)):
        after[column] = front[column] if np.isnan(row[column].z) else row[column]


@inner_kernel
def row_size(row: np.ndarray) -> int:
    count = 0
    for column in range(len(row)):
        if not np.isnan(row[column].z):
            count += 1
    return count


@inner_kernel
def row_score(row: np.ndarray, model: RowModel) -> float:
    """Count the row's tables, less the cost of each run of tables end to end."""
    score = 0.0
    for column in range(len(row)):
        if not np.isnan(row[column].z):
            starts_run = column == 0 or np.isnan(row[column - 1].z)
            score += 1 - model.run_cost if starts_run else 1.0
    return score
