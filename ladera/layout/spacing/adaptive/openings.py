"""The first v at which a column of a strip can take its next table."""

import numpy as np

from ladera.layout.spacing.adaptive.aisle_fit import Aisle, Candidate, clear_height
from ladera.layout.spacing.row_fit import PITCH_ROUNDING_M
from ladera.layout.spacing.row_shade import needed_height
from ladera.layout.spacing.strip import OPEN_PER_STEP, Strip, seat_at, shift_in_m, sliver_at
from ladera.runtime.kernel import inner_kernel

WAIT_STEP = 1 / 40  # in pitches: how far a row moves back between tries at shade across the aisle
SLOWEST_GAIN = 0.15  # metres of height gained per metre moved back, for guessing how far to move
SHORT_MOVE_M = 0.1


@inner_kernel
def earliest(strip: Strip, shift: int, front: np.ndarray, column: int, v: float, stop: float) -> tuple[float, float]:
    """Move back from v until a table is on open ground, and clear of the shade of the tables in front.

    Returns that v, which is infinite if there is none before `stop`; and the height that those tables force there.
    """
    while v < stop:
        v = _next_open(strip, shift, column, v, stop)
        if v == np.inf:
            break
        seat = seat_at(strip, shift, column, v)
        too_close = front[column].v + seat.pitch - v
        if too_close > PITCH_ROUNDING_M:
            v += too_close
            continue
        needed, rate = needed_height(strip, front, column, v, shift_in_m(shift, strip.model), seat.slope)
        if needed <= seat.high:
            return v, needed
        v += _move_to_gain(strip, shift, column, v, needed - seat.high, rate)
    return np.inf, np.inf


@inner_kernel
def earliest_beside_aisle(
    strip: Strip, aisle: Aisle, shift: int, front: np.ndarray, v: float, stop: float
) -> tuple[float, float]:
    """Do as `earliest` does for the first column, whose table must also be clear of shade across the aisle.

    Returns that v, and the last v at which the aisle kept the table out, or -inf.
    """
    blocked_to = -np.inf
    while True:
        v, needed = earliest(strip, shift, front, 0, v, stop)
        if v == np.inf:
            return v, blocked_to
        seat = seat_at(strip, shift, 0, v)
        table = Candidate(shift_in_m(shift, strip.model), v, seat.slope, max(needed, seat.low), seat.high, needed)
        if not np.isnan(clear_height(strip, aisle, table)):
            return v, blocked_to
        blocked_to = v
        v += WAIT_STEP * strip.model.flat_pitch


@inner_kernel
def _next_open(strip: Strip, shift: int, column: int, v: float, stop: float) -> float:
    """Find the first v, from the one given, at which the boundary and the ground allow a table; or infinity."""
    slivers = strip.is_open.shape[2]
    end = slivers if stop == np.inf else min(slivers, sliver_at(stop, strip.model) + 1)
    first = sliver_at(v, strip.model)
    for sliver in range(first, end):
        if strip.is_open[shift, column, sliver]:
            if sliver == first:
                return v
            return strip.model.v0 + sliver * strip.model.v_step / OPEN_PER_STEP + 1e-6
    return np.inf


@inner_kernel
def _move_to_gain(strip: Strip, shift: int, column: int, v: float, height: float, shadow_fall: float) -> float:
    """Guess how far back a table must move to gain a height over the shadow, from the slopes of shadow and ground."""
    step = sliver_at(v, strip.model) // OPEN_PER_STEP
    here = strip.seats[shift, column, step]
    behind = strip.seats[shift, column, step + 1]
    ground_rise = (behind.high - here.high) / strip.model.v_step
    move = height / max(shadow_fall + ground_rise, SLOWEST_GAIN)
    if move > SHORT_MOVE_M:  # fall short on purpose, since the ground bends
        return min(0.85 * move, strip.model.flat_pitch / 3)
    return move + 0.002
