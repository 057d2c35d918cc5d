"""Whether the ground under a seat is too uneven for its structure, or for the grading that is allowed."""

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray
from ladera.layout.area import Area
from ladera.layout.seating import Seats
from ladera.structures.bays import Bays
from ladera.structures.piling import pile_shares, piles_along

SAMPLES_A_SPAN = 8
NARROWEST_BENCH = 1e-3  # of a row's depth, so that one line of piles still has a box around it


def too_uneven(area: Area, seats: Seats) -> BoolArray:
    """Find the seats whose ground undulates beyond the limit, or would need deeper grading than is allowed."""
    design = area.design
    undulation = seats.undulation
    if design.structure.max_bend:
        undulation = np.fmin(undulation, _undulation_under_bent_tubes(area, seats))
    uneven = undulation > design.config.terrain.max_undulation_m
    if not design.config.grading.enabled or not len(seats):
        return uneven
    if design.structure.moves:  # the piles take up part of the undulation, and cut and fill share the rest
        taken_up_m = design.reveal.most_m - design.reveal.least_m
        depth_m = (undulation - taken_up_m) / 2
    else:
        depth_m = _depth_under_fixed_tables(area, seats)
    return uneven | _cannot_be_graded(area, seats, depth_m)


def _undulation_under_bent_tubes(area: Area, seats: Seats) -> FloatArray:
    """Measure from hollow to bump along each centre line, under a tube that bends with the ground as far as it may."""
    config = area.design.config
    undulation = np.empty(len(seats))
    for modules in np.unique(seats.modules):
        alike = seats.modules == modules
        length = float(area.structure.length_of(modules))
        piles = int(piles_along(length, config.piles.spacing_m))
        along = np.linspace(-length / 2, length / 2, piles * SAMPLES_A_SPAN + 1)
        ground = area.ground.height(seats.u[alike, None] + along, seats.v[alike, None])

        at_piles = slice(SAMPLES_A_SPAN // 2, None, SAMPLES_A_SPAN)
        ground_bends = np.diff(ground[:, at_piles], 2) * piles / length
        bends = _within_limits(ground_bends, area.structure.max_bend, config.tracker.max_total_bend)
        inner_piles = along[at_piles][1:-1]
        beyond_piles = np.maximum(along - inner_piles[:, None], 0)
        not_followed = ground - bends @ beyond_piles

        slope = not_followed @ along / (along @ along)
        undulation[alike] = np.ptp(not_followed - np.outer(slope, along), axis=1)
    return undulation


def _within_limits(bends: FloatArray, most_deg: float, most_total_deg: float) -> FloatArray:
    """Cut back bends, shape (trackers, inner piles), to the limit at one pile and the limit on their sum."""
    most, most_total = np.radians([most_deg, most_total_deg])
    bends = bends.clip(-most, most)
    total = np.abs(bends).sum(axis=1, keepdims=True)
    return bends * np.minimum(1, most_total / np.maximum(total, 1e-12))


def _depth_under_fixed_tables(area: Area, seats: Seats) -> FloatArray:
    """Find the most cut or fill at any pile of each seat, in m, with the table anywhere within its lift."""
    design = area.design
    structure = design.structure
    depth_m = np.zeros(len(seats))
    has_ground = np.flatnonzero(np.isfinite(seats.lowest))
    if not len(has_ground):
        return depth_m
    lowered = seats.at_height(seats.lowest)[has_ground]
    tables = Bays.whole(lowered.corners(structure).reshape(-1, 4, 3))
    table, along = pile_shares(piles_along(tables.lengths_m, design.config.piles.spacing_m))
    seat_of_pile = has_ground[table // len(structure.faces)]
    lift_m = structure.table.max_lift_m if design.shade_free else 0.0
    for line in structure.pile_lines:
        u, v, top = tables.points(table, along, line).T
        reveal_m = top - area.ground.height(u, v)
        cut_m = design.reveal.least_m - reveal_m
        fill_m = reveal_m + lift_m - design.reveal.most_m
        np.fmax.at(depth_m, seat_of_pile, np.maximum(cut_m, fill_m))
    return depth_m


def _cannot_be_graded(area: Area, seats: Seats, depth_m: FloatArray) -> BoolArray:
    """Find the seats whose cut or fill is too deep, or has no room to run out before the boundary or an exclusion."""
    grading = area.design.config.grading
    structure = area.structure
    refused = depth_m > grading.max_depth_m
    graded = np.flatnonzero((depth_m > 0) & ~refused)
    u = seats.u[graded]
    v = seats.v[graded]
    half_length = structure.length_of(seats.modules[graded]) / 2
    piled_share = max(np.ptp(structure.pile_lines), len(structure.faces) - 1, NARROWEST_BENCH)
    half_depth = structure.depth * piled_share / 2
    around_piles = shapely.box(u - half_length, v - half_depth, u + half_length, v + half_depth)
    run_out_m = depth_m[graded] / grading.side_slope
    refused[graded] = shapely.dwithin(area.turned.earthworks_limit, around_piles, run_out_m)
    return refused
