"""From a draft with its works to a checked layout: the shade check and its repair, then tubes and grading."""

import dataclasses

import numpy as np
from scipy.spatial import KDTree

from ladera.arrays import BoolArray
from ladera.civil.grading import grade
from ladera.civil.piles import place_piles
from ladera.civil.site_works import SiteWorks
from ladera.layout.area import Area
from ladera.layout.draft import Draft
from ladera.layout.repair.proof import Proof, prove
from ladera.layout.seating import Seats
from ladera.layout.subsets import in_subsets, without_stragglers
from ladera.layout.tables import Tables, tables_of
from ladera.layout.target import trimmed
from ladera.pipeline.checked_layout import checked_layout
from ladera.results.faults import HEIGHT_TOLERANCE_M
from ladera.results.layout import Layout
from ladera.study.grading_grid import grading_grid
from ladera.terrain.lattice import Lattice

DEPTH_ROUNDING_M = 0.01


def proven(draft: Draft, works: SiteWorks) -> tuple[Draft, Proof | None]:
    """Trace the shade of a draft that must be shade-free, and repair it. Any other draft is left as it is."""
    area = draft.area
    if not (area.design.shade_free and len(draft.seats)):
        return draft, None
    proof, moved = prove(area, draft.room, draft.seats, works.walls(area.land.site.ground))
    dropped = len(draft.seats) - len(proof.seats)
    repaired = dataclasses.replace(draft, seats=proof.seats, moved=draft.moved + moved, dropped=draft.dropped + dropped)
    return repaired, proof


def set_on_the_ground(draft: Draft, works: SiteWorks, proof: Proof | None) -> Layout:
    """Fit the tubes and grade the ground. The few tables that then turn out not to stand are left out.

    With a target size, so are those that it does not need.
    """
    area = draft.area
    config = area.design.config
    lattice = grading_grid(area.land.site, config) if config.grading.enabled else None
    faces = len(area.structure.faces)
    seats = draft.seats
    while len(seats := in_subsets(area.design, without_stragglers(area.design, seats))):
        chosen = seats
        if config.layout.target_kwp:
            chosen = in_subsets(area.design, trimmed(area.design, seats, config.layout.target_kwp))
        layout, failing = _attempt(area, chosen, works, proof, lattice)
        if layout and not failing.any():
            return dataclasses.replace(layout, moved=draft.moved * faces, dropped=draft.dropped * faces)
        failed = chosen[failing.reshape(-1, faces).sum(axis=1) > 0]
        _, nearest = KDTree(seats.centres).query(failed.centres)  # since one of them may have been shortened
        seats = seats[np.delete(np.arange(len(seats)), nearest)]
    raise area.no_room()


def _attempt(
    area: Area, seats: Seats, works: SiteWorks, proof: Proof | None, lattice: Lattice | None
) -> tuple[Layout | None, BoolArray]:
    """Make the layout of these seats, and find the tables that fail. If some need too deep a cut, there is none."""
    tables, grouping = tables_of(area, seats)
    earthworks = None
    known_shade = None
    if lattice:
        too_deep = _too_deep(area, tables)
        if too_deep.any():
            return None, too_deep
        earthworks = grade(area.land, area.design, tables, works.roads, lattice)
    elif proof:
        known_shade = proof.after(seats).shade
    layout = checked_layout(area, tables, grouping, works, earthworks, known_shade)
    is_high_enough = layout.clearances_m >= area.structure.table.clearance_m - HEIGHT_TOLERANCE_M
    breaks_the_rule = layout.shade.shaded & area.design.shade_free
    return layout, ~is_high_enough | breaks_the_rule


def _too_deep(area: Area, tables: Tables) -> BoolArray:
    """Find the tables with a pile that needs more cut or fill than grading may give."""
    config = area.design.config
    piles = place_piles(tables, area.structure, area.land.site.ground, config)
    is_too_deep = np.abs(piles.change_m) > config.grading.max_depth_m + DEPTH_ROUNDING_M
    return np.isin(np.arange(len(tables)), piles.table[is_too_deep])
