"""Uniform spacing: the one pitch and offset that hold the most tables, once the shaded ones are dropped."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.lanes import runs_between_lanes
from ladera.layout.spacing.proposal import Proposal
from ladera.layout.spacing.row_fit import advance, fit_row, row_size
from ladera.layout.spacing.strip import PHASES, PITCH_STEP, PLACED, Strip, empty_front, pitches_to_try
from ladera.runtime.kernel import kernel
from ladera.runtime.threads import side_by_side

BEST_PITCHES = 3  # so many of the first scan's pitches are then tried finely
FINE_STEPS = np.arange(-3, 2) / 5  # around each of them, in steps of the first scan
PHASES_TRIED = 8
GUESS_MARGIN = 1.07  # for the pitches and offsets that a guess skips, and for rows that grow later
EFFORT_TABLES = 12_000  # a small site gains more from its offsets, and can afford more of them


class UniformRows(NamedTuple):
    """Rows at one pitch and offset, across the whole site."""

    tables: int
    phase: int  # the index of the first column
    rows: np.ndarray  # (rows, columns) of PLACED


def propose_uniform(columns: Columns) -> Proposal:
    """Scan every pitch roughly, and then try the best few finely, at many offsets."""
    pitches = pitches_to_try(columns.model)
    scan = _best_at_each_pitch(columns, 0, pitches, offsets=2)
    counts = np.array([trial.tables for trial in scan])

    promising = pitches[np.argsort(-counts, kind="stable")[:BEST_PITCHES]]
    finer = np.outer(promising, PITCH_STEP**FINE_STEPS).ravel()
    finer = finer[finer >= columns.model.min_pitch]
    offsets = int(np.clip(EFFORT_TABLES // max(counts.max(), 1), 2, 12))

    def best_at_phase(phase: int) -> UniformRows:
        return _fullest(_best_at_each_pitch(columns, phase, finer, offsets))

    phases = range(0, min(PHASES, columns.count), PHASES // PHASES_TRIED)
    refined = side_by_side(best_at_phase, phases, reports=True)
    return _proposal(columns, _fullest([*scan, *refined]))


def most_at_one_pitch(columns: Columns) -> float:
    """Guess generously how many tables `propose_uniform` would find on a large site, from a tenth of its trials."""
    every_other_pitch = pitches_to_try(columns.model)[::2]
    return GUESS_MARGIN * _fullest(_best_at_each_pitch(columns, 0, every_other_pitch, offsets=1)).tables


def _proposal(columns: Columns, best: UniformRows) -> Proposal:
    """Make the tables between each two lanes a group."""
    runs, lanes = runs_between_lanes(columns, best.phase)
    rows = best.rows
    rows[np.isnan(rows["z"])] = np.nan
    run_ends = np.cumsum([len(run) for run in runs])
    by_run = np.split(rows, run_ends[:-1], axis=1)
    strips = [(columns.u(run), part) for run, part in zip(runs, by_run, strict=True)]
    return Proposal.of_strips(strips, lanes)


def _fullest(trials: list[UniformRows]) -> UniformRows:
    return max(trials, key=lambda trial: trial.tables)


def _best_at_each_pitch(columns: Columns, phase: int, pitches: FloatArray, offsets: int) -> list[UniformRows]:
    runs, _ = runs_between_lanes(columns, phase)
    strip = columns.strip([index for run in runs for index in run])
    width = strip.seats.shape[1]

    def fitted(pitch: float, offset: float) -> UniformRows:
        v = np.arange(columns.model.v0 + offset * pitch + 1e-6, columns.v[-1], pitch)
        rows = np.empty((len(v), width), PLACED)
        tables = _fit_rows(strip, v, empty_front(width), rows)
        return UniformRows(tables, phase, rows)

    def best_at_pitch(pitch: float) -> UniformRows:
        return _fullest([fitted(pitch, k / offsets) for k in range(offsets)])

    return side_by_side(best_at_pitch, pitches)


@kernel
def _fit_rows(strip: Strip, v: FloatArray, front: np.ndarray, rows: np.ndarray) -> int:
    """Fill a row at each v, from front to back, and return the number of tables."""
    tables = 0
    for k in range(len(v)):
        fit_row(strip, 0, front, v[k], rows[k])
        advance(front, rows[k], front)
        tables += row_size(rows[k])
    return tables
