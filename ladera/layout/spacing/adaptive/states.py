"""The states of a strip's dynamic programme, and the steps that both kinds of row search take from one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.spacing.adaptive.aisle_fit import Aisle, Candidate, clear_height
from ladera.layout.spacing.adaptive.openings import earliest
from ladera.layout.spacing.row_fit import fit_row
from ladera.layout.spacing.strip import PLACED, Strip, empty_front, seat_at
from ladera.runtime.kernel import inner_kernel, kernel

LONGEST_WAIT = 1 / 3  # in pitches
EMPTY = -1e9
STATE = np.dtype(
    [
        ("v", "f8"),  # of its last row
        ("tables", "f8"),  # the score of all its rows, as `row_score` counts it; or EMPTY
        ("cost", "f8"),  # of its shifts or its subsets, in tables. It only settles which state goes on
        ("in_subset", "i8"),  # the tables of its last subset
        ("parent", "i8"),
    ]
)


class StripSearch(NamedTuple):
    """The arrays in which the dynamic programme for one strip works."""

    bin_m: float
    states: np.ndarray  # of STATE: the best in each bin of v, for each slot. The first is the empty strip
    fronts: np.ndarray  # (states, columns) of PLACED: the last table of each column, in each state
    openings: FloatArray  # (columns,): the earliest v for each column's next table
    waits: FloatArray  # (shifts,): the earliest v at which the first column's table also clears the aisle
    row: np.ndarray  # (columns,) of PLACED: the row that is being tried


class Rows(NamedTuple):
    """A filled strip."""

    tables: np.ndarray  # (rows, columns) of PLACED, from front to back, with NaN for no table
    score: float  # about its number of tables
    subset: IntArray  # of each row


def new_search(strip: Strip, bins_per_pitch: float, slots: int = 1) -> StripSearch:
    model = strip.model
    shifts, columns, steps = strip.seats.shape
    bin_m = min(model.flat_pitch / bins_per_pitch, model.min_pitch)
    count = slots * (int(steps * model.v_step / bin_m) + 3)
    states = np.zeros(count, STATE)
    fronts = np.empty((count, columns), PLACED)
    states["tables"][1:] = EMPTY
    states["v"][0] = model.v0 - model.min_pitch + 1e-9
    fronts[0] = empty_front(columns)
    return StripSearch(bin_m, states, fronts, np.empty(columns), np.empty(shifts), np.empty(columns, PLACED))


def rows_of(search: StripSearch, starts_subset: Callable[[IntArray], BoolArray] | None = None) -> Rows:
    """Collect the rows of the best state. They are all one subset, unless `starts_subset` says where others start."""
    states = search.states
    chain = np.empty(len(search.states), np.int64)
    best = int(states["tables"].argmax())
    chain = chain[_trace_back(states, best, chain) :]
    tables = search.fronts[chain]
    tables[tables["v"] != states["v"][chain, None]] = np.nan
    subset = starts_subset(chain).cumsum() if starts_subset else np.zeros(len(chain), int)
    return Rows(tables, float(states["tables"][best]), subset)


@kernel
def _trace_back(states: np.ndarray, state: int, chain: IntArray) -> int:
    """Write a state and those that led to it at the end of `chain`, and return the index of the first."""
    start = len(chain)
    while state:
        start -= 1
        chain[start] = state
        state = states[state].parent
    return start


@inner_kernel
def find_openings(strip: Strip, search: StripSearch, state: int, start: float) -> float:
    """Find the first v at which each column can take a table, and return the least. Far later ones are infinite."""
    pitch = strip.model.flat_pitch
    first = np.inf
    stop = start + 2 * pitch  # looking far is slow, and seldom needed
    while True:
        for column in range(len(search.openings)):
            opening, _ = earliest(strip, 0, search.fronts[state], column, start, min(stop, first + pitch))
            search.openings[column] = opening
            first = min(first, opening)
        if first + pitch < stop or stop == np.inf:
            return first
        stop = np.inf


@inner_kernel
def fit_beside_aisle(strip: Strip, aisle: Aisle, search: StripSearch, state: int, shift: int, v: float) -> bool:
    """Fit a row into `search.row`. Returns whether its first table would fit, were it not for the aisle beside it."""
    needed = fit_row(strip, shift, search.fronts[state], v, search.row)
    first = search.row[0]
    if np.isnan(first.z):
        return False
    if len(aisle.edge.standing):
        high = seat_at(strip, shift, 0, v).high
        first.z = clear_height(strip, aisle, Candidate(first.shift, v, first.slope, first.z, high, needed))
    return True
