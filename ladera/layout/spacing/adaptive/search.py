"""Strips, their aisles and the pitch of every row or subset, found by search. docs/search.md explains it.

A beam search chooses the strips, on interpolated heights. They are then fitted once more, on exact heights.
"""

import dataclasses

import numpy as np

from ladera.layout.spacing.adaptive.beam import BeamSearch
from ladera.layout.spacing.adaptive.path import Filling, Path
from ladera.layout.spacing.adaptive.regular_rows import regular_rows
from ladera.layout.spacing.adaptive.strip_rows import best_rows
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.lanes import LanePrice
from ladera.layout.spacing.proposal import Proposal
from ladera.runtime.progress import advance, stage
from ladera.runtime.threads import side_by_side

FREE = Filling(best_rows, (0.4, 0.52, 0.65, 0.8), shifts=6, keeps_aisles_clear=False)  # a pitch for every row
REGULAR = Filling(regular_rows, (0.55, 0.75, 0.95), shifts=1, keeps_aisles_clear=True)  # a pitch for every subset
FINAL_BINS = (5, 9, 16)  # each binning loses a different table here and there, so the last fit tries three
FINAL_BEAM = 2


def propose_by_search(filling: Filling, lane_price: LanePrice, columns: Columns) -> Proposal:
    with stage(None, 0.15):
        search = BeamSearch(filling, columns, lane_price)
    with stage(None, 0.6):
        steps = search.best_path().steps()
    with stage(None, 0.25):
        exact = Columns(columns.area, exact=True)
        steps = _fitted_exactly(filling, exact, steps).steps()
    groups = []
    for step in steps:
        for subset in np.unique(step.rows.subset):
            groups.append((exact.u(step.columns), step.rows.tables[step.rows.subset == subset]))
    lanes = np.array([step.lane for step in steps if step.lane is not None])
    proposal = Proposal.of_strips(groups, lanes)
    if filling.keeps_aisles_clear:
        return proposal.with_clear_aisles(columns, [step.columns for step in steps])
    return proposal


def _fitted_exactly(filling: Filling, exact: Columns, steps: list[Path]) -> Path:
    """Fit the chosen strips again in turn, and keep the best few paths after each."""

    def fitted(trial: tuple[Path, int]) -> Path:
        path, bins = trial
        return path.fitted(filling, exact, bins)

    paths = [Path(served=np.inf)]
    for done, step in enumerate(steps):
        advance(done / len(steps))
        exact.prepare([index + shift for index in step.columns for shift in range(step.shifts)])
        trials = [(dataclasses.replace(step, before=path), bins) for path in paths for bins in FINAL_BINS]
        paths = sorted(side_by_side(fitted, trials), key=_rank)[:FINAL_BEAM]
        exact.forget_before(step.stop)
    return paths[0]


def _rank(path: Path) -> tuple[float, float]:
    """Put the path with most tables first, and of those with as many, the one whose last rows shift least."""
    return -path.tables, np.nansum(path.rows.tables["shift"])
