"""Rows at a pitch that is given, or that a rule of thumb gives, whatever shade comes of it."""

import numpy as np

from ladera.arrays import FloatArray
from ladera.layout.design import WIDEST_PITCH
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.lanes import runs_between_lanes
from ladera.layout.spacing.proposal import Proposal
from ladera.layout.spacing.strip import PHASES
from ladera.structures.pitch import rule_of_thumb_pitch

OFFSETS = 4  # tried along the rows, and across them


def propose_at_pitch(columns: Columns, pitch: float) -> Proposal:
    """Place rows at one pitch, at the offsets that fit the most tables within the boundary."""
    most_tables = -1
    for phase in range(0, PHASES, PHASES // OFFSETS):
        runs, lanes = runs_between_lanes(columns, phase, overhang=True)
        inside = [columns.inside(index) for run in runs for index in run]
        for offset in np.arange(OFFSETS) / OFFSETS * pitch:
            v = np.arange(columns.v[0] + offset + 1e-6, columns.v[-1], pitch)
            slivers = columns.slivers(v)
            tables = sum(int(column[slivers].sum()) for column in inside)
            if tables > most_tables:
                most_tables = tables
                best_rows = [(columns.u(run), v) for run in runs]
                best_lanes = lanes
    return Proposal.of_rows(best_rows, best_lanes)


def propose_rule_of_thumb(columns: Columns) -> Proposal:
    """Give each row the aisle of the rule of thumb, for the mean drop of the ground behind it."""
    runs, lanes = runs_between_lanes(columns, 0)
    groups = [(columns.u(run), _rows_by_rule_of_thumb(columns, run)) for run in runs]
    return Proposal.of_rows(groups, lanes)


def _rows_by_rule_of_thumb(columns: Columns, run: range) -> FloatArray:
    """Find the v of the rows between two lanes."""
    area = columns.area
    structure = area.structure
    on_level_ground = float(rule_of_thumb_pitch(structure.width, structure.tilt, 0.0))
    least_pitch = max(on_level_ground, structure.depth + area.design.min_aisle_m)
    u = columns.u(run)
    inside = np.array([columns.inside(index) for index in run])
    rows = []
    v = columns.v[0] + 1e-6
    while v < columns.v[-1]:
        rows.append(v)
        in_row = u[inside[:, columns.slivers(v)]]
        rises = area.ground.height(in_row, v + least_pitch) - area.ground.height(in_row, v)
        slope = np.nanmean(rises / least_pitch) if np.isfinite(rises).any() else 0.0
        pitch = rule_of_thumb_pitch(structure.width, structure.tilt, slope)
        v += float(np.clip(pitch, least_pitch, WIDEST_PITCH * least_pitch))
    return np.array(rows)
