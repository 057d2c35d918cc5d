"""The best straight rows for one strip, by dynamic programming from front to back.

A state is a last row. Its successors are the earliest row that holds one table, two tables and so on, so that a row
may give up its worst tables. Of the states that fall in one bin of v, only the best goes on. A row whose first table
meets the boundary, or shade across the aisle, may wait, or shift along itself, or both.
"""

import numpy as np

from ladera.layout.spacing.adaptive.aisle_fit import NO_EDGE, Aisle, Edge, aisle_beside
from ladera.layout.spacing.adaptive.openings import WAIT_STEP, earliest, earliest_beside_aisle
from ladera.layout.spacing.adaptive.states import (
    EMPTY,
    LONGEST_WAIT,
    Rows,
    StripSearch,
    find_openings,
    fit_beside_aisle,
    new_search,
    rows_of,
)
from ladera.layout.spacing.row_fit import advance, row_score, row_size
from ladera.layout.spacing.strip import Strip, sliver_at
from ladera.runtime.kernel import inner_kernel, kernel

SHIFT_COST = 0.01  # in tables, for each step that a row takes toward the next strip


def best_rows(strip: Strip, bins_per_pitch: float, beside: Edge = NO_EDGE) -> Rows:
    """Fill a strip with rows.

    Parameters
    ----------
    bins_per_pitch
        More bins keep more states, and so lose fewer tables.
    beside
        The last column of the strip before, with u from the centre of this strip's first column.
    """
    search = new_search(strip, bins_per_pitch)
    _search(strip, aisle_beside(beside), search)
    return rows_of(search)


@kernel
def _search(strip: Strip, aisle: Aisle, search: StripSearch) -> None:
    most = -1.0
    for state in range(len(search.states)):
        score = search.states[state].tables - search.states[state].cost
        if score > most:  # otherwise the bin is empty, or an earlier state is as good
            most = score
            v = search.states[state].v + strip.model.min_pitch
            while v < np.inf:
                v = _expand(strip, aisle, search, state, v)


@inner_kernel
def _expand(strip: Strip, aisle: Aisle, search: StripSearch, state: int, start: float) -> float:
    """Add a state's successors from v = `start`. If the aisle blocks them all, returns where to look next."""
    first = find_openings(strip, search, state, start)
    found = False
    for column in range(len(search.openings)):
        v = search.openings[column]
        if v < first + strip.model.flat_pitch and _try_rows(strip, aisle, search, state, v):
            found = True
    return np.inf if found else first + LONGEST_WAIT * strip.model.flat_pitch


@inner_kernel
def _try_rows(strip: Strip, aisle: Aisle, search: StripSearch, state: int, v: float) -> bool:
    """Offer the row at v. If its first table is kept out, also offer it after a wait, at each shift in turn.

    Returns whether the state has a successor here.
    """
    shifts = len(strip.seats)
    pitch = strip.model.flat_pitch
    shut_out = shifts > 1 and not strip.is_open[0, 0, sliver_at(v, strip.model)]
    most_score = _columns_open_by(search, v) + (1 if shut_out else 0) - strip.model.run_cost
    if not _improves(strip, search, state, v, most_score, 0):
        return True
    found = False
    latest = np.inf
    for attempt in range(shifts + 1):
        shift = max(attempt - 1, 0)
        if attempt == 1:
            _find_waits(strip, aisle, search, state, v)
        if attempt and not search.waits[shift] < latest:
            continue
        row_v = _after_waiting(strip, search, state, shift, v) if attempt else v
        fitted_own_strip = fit_beside_aisle(strip, aisle, search, state, shift, row_v)
        if _offer_row(strip, search, state, shift, row_v):
            found = True
        if not np.isnan(search.row[0].z):
            latest = row_v - WAIT_STEP / 2 * pitch  # a further shift must save some of this wait
        waiting_may_help = attempt > 0 or fitted_own_strip or shut_out
        if latest <= v or not waiting_may_help:
            break
    return found


@inner_kernel
def _columns_open_by(search: StripSearch, v: float) -> int:
    count = 0
    for column in range(len(search.openings)):
        if search.openings[column] <= v:
            count += 1
    return count


@inner_kernel
def _find_waits(strip: Strip, aisle: Aisle, search: StripSearch, state: int, v: float) -> None:
    """Find how far back the first table must move to clear the aisle, at each shift.

    A smaller shift leaves a narrower aisle, and cannot need less. So each search starts where the last one ended.
    """
    step = WAIT_STEP * strip.model.flat_pitch
    stop = v + LONGEST_WAIT * strip.model.flat_pitch
    start = v
    for shift in range(len(search.waits) - 1, -1, -1):
        search.waits[shift], blocked_to = earliest_beside_aisle(strip, aisle, shift, search.fronts[state], start, stop)
        start = max(start, blocked_to + step)


@inner_kernel
def _after_waiting(strip: Strip, search: StripSearch, state: int, shift: int, v: float) -> float:
    """Find the v at which a shifted row's first table fits, moved back a little more if that lets others fit too."""
    row_v = search.waits[shift]
    front = search.fronts[state]
    for column in range(1, len(search.openings)):
        if search.openings[column] <= v:
            later, _ = earliest(strip, shift, front, column, row_v, row_v + 2 * WAIT_STEP * strip.model.flat_pitch)
            if later < np.inf:
                row_v = later
    return row_v


@inner_kernel
def _offer_row(strip: Strip, search: StripSearch, state: int, shift: int, v: float) -> bool:
    """Keep `search.row` as a new state if it beats the one in its bin. Returns whether it has any table."""
    size = row_size(search.row)
    score = row_score(search.row, strip.model)
    if size and _improves(strip, search, state, v, score, shift):
        target = _bin_after(strip, search, state, v)
        advance(search.fronts[state], search.row, search.fronts[target])
        old = search.states[state]
        new = search.states[target]
        new.v = v
        new.tables = old.tables + score
        new.cost = old.cost + shift * SHIFT_COST
        new.parent = state
    return size > 0


@inner_kernel
def _improves(strip: Strip, search: StripSearch, state: int, v: float, score: float, shift: int) -> bool:
    """Tell whether a row beats the state in its bin. A row that stands farther back must hold more, to pay for that."""
    old = search.states[state]
    rival = search.states[_bin_after(strip, search, state, v)]
    if rival.tables == EMPTY:
        return True
    delay = len(search.row) * (v - rival.v) / strip.model.flat_pitch
    more_tables = old.tables + score - rival.tables - delay
    more_cost = old.cost + shift * SHIFT_COST - rival.cost
    return more_tables - more_cost > 1e-9


@inner_kernel
def _bin_after(strip: Strip, search: StripSearch, state: int, v: float) -> int:
    return max(int((v - strip.model.v0) / search.bin_m), state) + 1
