"""From a worksite to a checked layout: rows, roads and stations, the shade check and its repair, tubes and grading."""

import dataclasses

import numpy as np
import shapely

from ladera.arrays import BoolArray
from ladera.civil.earthworks import Earthworks
from ladera.civil.grading import grade
from ladera.civil.piles import place_piles
from ladera.civil.site_works import SiteWorks
from ladera.energy.array import PvArray
from ladera.errors import InputError, collect_warnings, warn
from ladera.io.grid import Grid
from ladera.io.limits import MAX_GRADED_CELLS
from ladera.layout.draft import Draft, place_rows
from ladera.layout.grouping import Grouping
from ladera.layout.repair.proof import Proof, prove
from ladera.layout.seating import Seats
from ladera.layout.subsets import in_subsets, without_stragglers
from ladera.layout.tables import Tables, tables_of
from ladera.layout.target import best_part
from ladera.layout.worksite import Worksite
from ladera.pipeline.make_way import clear_of, works_for
from ladera.results.faults import HEIGHT_TOLERANCE_M, table_clearances
from ladera.results.layout import Layout
from ladera.runtime.progress import stage
from ladera.shading.window import Shade, check_window
from ladera.terrain.lattice import Lattice

DEPTH_ROUNDING_M = 0.01
TARGET_TRIES = 6


def arrange(work: Worksite) -> Layout:
    """Lay out the site by the spacing that its settings ask for."""
    _ = work.drainage  # its warnings hold whichever draft wins
    with stage("Placing rows", 0.75 if work.shade_free else 0.2):
        drafts = place_rows(work)
    best, best_warnings = None, []
    with stage("Planning roads and checking the shade", 1):
        for draft in drafts[:1] if work.layout.target_kwp else drafts:
            if best is None or work.structure.modules_on(draft.seats.modules).sum() > best.tables.modules.sum():
                with collect_warnings() as warnings:
                    layout = _finished(work, draft)
                if best is None or layout.tables.modules.sum() > best.tables.modules.sum():
                    best, best_warnings = layout, warnings
    for line in best_warnings:
        warn(line)
    assert best
    return best


def checked_layout(
    work: Worksite,
    tables: Tables,
    grouping: Grouping,
    works: SiteWorks,
    earthworks: Earthworks | None,
    shade: Shade | None = None,
) -> Layout:
    """Set tables, planned or drawn, in their scene. Their shade is checked unless it is known already."""
    structure, flats, controls = work.structure, tables.flats, {}
    if structure.moves:
        spaced = tables.pitch_m[np.isfinite(tables.pitch_m)]
        told = work.layout.pitch_m or work.layout.gcr or not len(spaced)
        response = PvArray.of(work.config, tables.modules_up, tables.modules_along).response
        controls = structure.controls(
            flats, tables.gradient, work.usual_pitch if told else float(np.median(spaced)), response
        )
    scene = work.scene(
        flats.corners,
        works.walls(work.site.ground),
        next(iter(controls.values()), None),
        earthworks.finished if earthworks else None,
    )
    shade = shade or Shade(*map(flats.mean, vars(check_window(scene, work.rule.suns)).values()))
    cover_m = float(np.median(tables.sides_m[:, 1])) * len(structure.faces)
    outlines = grouping.outlines(structure.table.gap_m)
    return Layout(tables, scene, shade, controls, outlines, works, cover_m, earthworks)


def lattice_of(work: Worksite) -> Lattice:
    """The grid for finished ground, which is that of the rasters that are written."""
    grid = Grid.of(work.site, work.config.output.crs)
    if shapely.box(*work.site.ground.bounds).area > MAX_GRADED_CELLS:
        raise InputError(
            f"{work.site.name} spans over {MAX_GRADED_CELLS / 1e4:,.0f} ha, the limit for --grade. Plan it in parts."
        )
    return Lattice.over(work.site.ground, grid.points, grid.unit_m)


def _finished(work: Worksite, draft: Draft) -> Layout:
    """With a target, a larger part of the draft is taken for as long as the works leave too little."""
    target_kwp = work.layout.target_kwp
    if not (target_kwp and len(draft.seats)):
        return _built(work, draft, refill=True)
    wanted_kwp, seats = target_kwp, without_stragglers(work, draft.seats)
    for _ in range(TARGET_TRIES):
        part = best_part(work, seats, wanted_kwp)
        layout = _built(work, dataclasses.replace(draft, seats=part), refill=False)
        short_kwp = target_kwp - layout.tables.modules.sum() * work.config.module.power_w / 1000
        if short_kwp < 1e-6 or len(part) == len(seats):
            break
        wanted_kwp = work.structure.modules_on(part.modules).sum() * work.config.module.power_w / 1000 + short_kwp
    if short_kwp >= 1e-6:
        warn(f"The site holds {target_kwp - short_kwp:,.0f} kWp, which is less than the target of {target_kwp:,.0f}.")
    return layout


def _built(work: Worksite, draft: Draft, refill: bool) -> Layout:
    """Plan the works, make way for them, and prove what is left shade-free if it must be."""
    if not len(seats := without_stragglers(work, draft.seats)):
        raise work.no_room()
    works = works_for(work, seats, draft.lanes)
    draft = clear_of(work, draft, works, refill)
    walls = works.walls(work.site.ground)
    proof = prove(work, draft.area, draft.seats, walls) if work.shade_free and len(draft.seats) else None
    seats = in_subsets(work, without_stragglers(work, proof.seats if proof else draft.seats))
    layout = _on_the_ground(work, seats, works, proof)
    moved = draft.moved + (proof.moved if proof else 0)
    dropped = draft.dropped + (len(draft.seats) - len(proof.seats) if proof else 0)
    faces = len(work.structure.faces)
    return dataclasses.replace(layout, moved=moved * faces, dropped=dropped * faces)


def _on_the_ground(work: Worksite, seats: Seats, works: SiteWorks, proof: Proof | None) -> Layout:
    """Fit the tubes and grade the ground. The few tables that then turn out not to stand are left out."""
    lattice = lattice_of(work) if work.config.grading.enabled else None
    while len(seats):
        tables, grouping = tables_of(work, seats)
        failing = _too_deep(work, tables) if lattice else np.zeros(len(tables), bool)
        if not failing.any():
            earthworks = grade(work, tables, works.roads, lattice) if lattice else None
            shade = proof.after(work, seats).shade if proof and not lattice else None
            layout = checked_layout(work, tables, grouping, works, earthworks, shade)
            least_m = work.structure.table.clearance_m - HEIGHT_TOLERANCE_M
            failing = ~(table_clearances(work, layout) >= least_m) | (layout.shade.shaded & work.shade_free)
            if not failing.any():
                return layout
        seats = in_subsets(work, without_stragglers(work, seats[failing.reshape(len(seats), -1).sum(axis=1) == 0]))
    raise work.no_room()


def _too_deep(work: Worksite, tables: Tables) -> BoolArray:
    piles = place_piles(tables, work.structure, work.site.ground, work.config)
    too_deep = np.abs(piles.change_m) > work.config.grading.max_depth_m + DEPTH_ROUNDING_M
    return np.isin(np.arange(len(tables)), piles.table[too_deep])
