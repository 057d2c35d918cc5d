"""The best subsets for one strip when each must have one pitch, by dynamic programming from front to back.

As in `strip_rows`, a state is a last row, but each bin of v keeps one state for every pitch. A state goes on at its own
pitch. The best in a bin may also end its subset, at a cost, and start another at the next opening.
"""

import numpy as np

from ladera.arrays import FloatArray
from ladera.layout.spacing.adaptive.aisle_fit import Aisle, Edge, aisle_beside
from ladera.layout.spacing.adaptive.openings import earliest_beside_aisle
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
from ladera.layout.spacing.strip import Strip, pitches_to_try
from ladera.runtime.kernel import inner_kernel, kernel

WIDEST_TRIED = 1.3  # times the pitch that a subset's second row needs
SUBSET_COST = 0.15  # in rows: a builder would rather have few subsets
FIRST_ROW = 0  # the slot of a state that has no pitch yet


def regular_rows(strip: Strip, bins_per_pitch: float, beside: Edge) -> Rows:
    """Fill a strip with subsets. The arguments are those of `best_rows`."""
    pitches = np.append(np.nan, pitches_to_try(strip.model))  # by slot
    search = new_search(strip, bins_per_pitch, len(pitches))
    _search(strip, aisle_beside(beside), search, pitches)
    return rows_of(search, starts_subset=lambda states: states % len(pitches) == FIRST_ROW)


@kernel
def _search(strip: Strip, aisle: Aisle, search: StripSearch, pitches: FloatArray) -> None:
    slots = len(pitches)
    margin = SUBSET_COST * len(search.row)
    most = -1.0
    for first in range(0, len(search.states), slots):
        leader = first
        for state in range(first, first + slots):
            if _net_score(strip, search, state) > _net_score(strip, search, leader):
                leader = state
        score = search.states[leader].tables - search.states[leader].cost
        if search.states[leader].tables == EMPTY or score < most - margin:
            continue
        for state in range(first, first + slots):
            # A state that lags by more than a subset's cost does no better than a new subset after the leader.
            if state and _net_score(strip, search, state) >= _net_score(strip, search, leader) - margin:
                _go_on(strip, aisle, search, pitches, state)
        if score > most:
            most = score
            _start_subsets(strip, aisle, search, slots, leader)


@inner_kernel
def _go_on(strip: Strip, aisle: Aisle, search: StripSearch, pitches: FloatArray, state: int) -> None:
    """Offer the next row at the state's own pitch; or, after a subset's first row, at each pitch that might do."""
    v = search.states[state].v
    own_slot = state % len(pitches)
    needed = np.nan
    if own_slot == FIRST_ROW:
        needed = find_openings(strip, search, state, v + strip.model.min_pitch) - v
    for slot in range(1, len(pitches)):
        if slot == own_slot or needed <= pitches[slot] <= WIDEST_TRIED * needed:
            _offer_row(strip, aisle, search, len(pitches), state, slot, v + pitches[slot])


@inner_kernel
def _start_subsets(strip: Strip, aisle: Aisle, search: StripSearch, slots: int, state: int) -> None:
    """Offer a first row at each column's opening, and where the first column also clears the aisle."""
    pitch = strip.model.flat_pitch
    start = search.states[state].v + strip.model.min_pitch
    found = False
    while not found and start < np.inf:
        first = find_openings(strip, search, state, start)
        start = first + LONGEST_WAIT * pitch
        cleared = earliest_beside_aisle(strip, aisle, 0, search.fronts[state], first, start)[0]
        for column in range(len(search.openings) + 1):
            v = search.openings[column] if column < len(search.openings) else cleared
            if v < first + pitch and _offer_row(strip, aisle, search, slots, state, FIRST_ROW, v):
                found = True


@inner_kernel
def _offer_row(strip: Strip, aisle: Aisle, search: StripSearch, slots: int, state: int, slot: int, v: float) -> bool:
    """Fit a row, and keep it as a state if it beats the one in its bin and slot. Returns whether it has any table."""
    own_bin = int((v - strip.model.v0) / search.bin_m)
    target = (max(own_bin, state // slots) + 1) * slots + slot
    if target >= len(search.states):
        return False
    fit_beside_aisle(strip, aisle, search, state, 0, v)
    size = row_size(search.row)
    old = search.states[state]
    tables = old.tables + row_score(search.row, strip.model)
    cost = old.cost
    in_subset = old.in_subset + size
    if slot == FIRST_ROW:
        if old.in_subset < strip.model.least_subset:  # it will be left out
            tables -= old.in_subset
        cost = cost + SUBSET_COST * len(search.row)
        in_subset = size
    if size and tables - cost - _tables_of_ground_up_to(strip, search, v) > _net_score(strip, search, target):
        advance(search.fronts[state], search.row, search.fronts[target])
        new = search.states[target]
        new.v = v
        new.tables = tables
        new.cost = cost
        new.in_subset = in_subset
        new.parent = state
    return size > 0


@inner_kernel
def _net_score(strip: Strip, search: StripSearch, state: int) -> float:
    """Give a state's score, less the tables that the ground which it has used would hold if it were level."""
    record = search.states[state]
    if record.tables == EMPTY:
        return -np.inf
    return record.tables - record.cost - _tables_of_ground_up_to(strip, search, record.v)


@inner_kernel
def _tables_of_ground_up_to(strip: Strip, search: StripSearch, v: float) -> float:
    return len(search.row) * (v - strip.model.v0) / strip.model.flat_pitch
