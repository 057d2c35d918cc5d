"""Fit each torque tube to the ground: move the least ground first, and then use the least bend and steel."""

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.design import Design
from ladera.layout.grouping import find_rows, links_in_rows
from ladera.layout.seating import table_clearances
from ladera.layout.tubes.profiles import Profiles
from ladera.layout.tubes.programme import TubeLimits, optimal_tops
from ladera.layout.tubes.straight import StraightTubes, lowest_straight_tubes
from ladera.runtime.threads import side_by_side
from ladera.structures.bays import STRAIGHT, Bays
from ladera.structures.geometry import Axes
from ladera.structures.piling import numbered, pile_shares
from ladera.structures.structure import Structure
from ladera.terrain.footprints import Footprints
from ladera.terrain.ground import Ground

TRACKERS_AT_ONCE = 60  # in one programme: fewer spend their time starting the solver, and more in pivoting
STEP_MARGIN_M = 0.01  # is kept back from the limit on steps, for the last exact raise
OVERHANG = 0.5  # of a span, beyond each end pile


def fit_tubes(design: Design, corners: FloatArray, group: IntArray, ground: Ground, graded: bool) -> Bays:
    """Set trackers at their best heights, slopes and bends.

    Parameters
    ----------
    corners : shape (n, 4, 3)
        The trackers, laid at the ground's slope, in the frame of `ground`. Their heights are not used.
    group
        Trackers of one group that stand end to end are neighbours.
    graded
        Whether the ground will be cut where it comes too close. If not, every tube is set clear of it.

    Returns
    -------
    A bay for each span. The end bays include the overhangs.
    """
    structure = design.structure
    axes = Axes.of(corners)
    limits = _limits(design, graded)
    profiles = Profiles.along(axes, structure, ground, design.config.piles.spacing_m)
    straight = lowest_straight_tubes(profiles, axes.slope, limits)
    tops = straight.tops(profiles)
    unsolved = ~straight.fits

    chain: IntArray = np.arange(len(corners))  # the trackers of one chain are fitted together
    links = np.empty((0, 2), int)
    if limits.step_m is not None:
        footprints = Footprints.under(corners[:, None])
        chain = find_rows(footprints, group, structure)
        links = np.column_stack(links_in_rows(footprints, group, structure))
        too_high = np.abs(_steps(straight, profiles, links)) > limits.step_m
        unsolved[links[too_high, 0]] = True

    def solved(batch: BoolArray) -> FloatArray:
        index_in_batch = batch.cumsum() - 1
        own_links = links[batch[links].all(axis=1)]
        return optimal_tops(profiles.of(batch), limits, index_in_batch[own_links])

    batches = _batches(chain, unsolved)
    for batch, batch_tops in zip(batches, side_by_side(solved, batches), strict=True):
        tops[batch[profiles.pile_tracker]] = batch_tops
    bays = _bays(axes, profiles, tops, structure.width)
    return _raised_clear(structure, bays, profiles, ground, limits)


def _limits(design: Design, graded: bool) -> TubeLimits:
    tracker = design.config.tracker
    return TubeLimits(
        reveal=design.reveal,
        slope=np.tan(np.radians(design.structure.max_axis_slope)),
        bend=max(np.radians(design.structure.max_bend) - STRAIGHT, 0.0),  # since a slighter bend is added to the next
        total_bend=np.radians(tracker.max_total_bend),
        step_m=None if tracker.max_step_m is None else max(tracker.max_step_m - STEP_MARGIN_M, 0.0),
        depth_m=design.config.grading.max_depth_m if graded else None,
    )


def _steps(tubes: StraightTubes, profiles: Profiles, links: IntArray) -> FloatArray:
    """Measure how far the end of each linked tube is above the start of the next, in m."""
    half_rise = tubes.slope * profiles.node_place[profiles.last_node]
    first, following = links.T
    return (tubes.height + half_rise)[first] - (tubes.height - half_rise)[following]


def _batches(chain: IntArray, unsolved: BoolArray) -> list[BoolArray]:
    """Gather the whole chains that have an unsolved tracker into batches. Each batch is a mask over the trackers."""
    wanted = np.unique(chain[unsolved])
    batch_of_chain = np.full(chain.max() + 1, -1)
    batch_of_chain[wanted] = np.bincount(chain)[wanted].cumsum() // TRACKERS_AT_ONCE
    return [batch_of_chain[chain] == number for number in np.unique(batch_of_chain[wanted])]


def _bays(axes: Axes, profiles: Profiles, tops: FloatArray, width_m: float) -> Bays:
    """Lay bays of their true lengths at the slopes between the pile tops, about each tracker's centre."""
    spans = profiles.piles - 1
    tracker, span = numbered(spans)
    first_bay = spans.cumsum() - spans
    pile_before = profiles.first_pile[tracker] + span
    slope = np.diff(tops)[pile_before] / np.diff(profiles.pile_place)[pile_before]

    overhangs = OVERHANG * (span == 0) + OVERHANG * (span == spans[tracker] - 1)
    span_m = axes.lengths / profiles.piles
    run = (1 + overhangs) * span_m[tracker] / np.hypot(1, slope)
    rise = slope * run

    # Join the bays end to end. Then centre each tracker in plan, and set it on its pile tops on average.
    start = run.cumsum() - run
    middle = start[first_bay] + np.add.reduceat(run, first_bay) / 2
    start -= middle[tracker]
    height = rise.cumsum() - rise
    height_on_tops = tops[pile_before] + slope * (start - profiles.pile_place[pile_before])
    mean_shortfall = np.add.reduceat(height_on_tops - height, first_bay) / spans
    height += mean_shortfall[tracker]

    def points(place: FloatArray, z: FloatArray) -> FloatArray:
        return np.column_stack([axes.centres[tracker, :2] + place[:, None] * axes.headings[tracker], z])

    return Bays.between(points(start, height), points(start + run, height + rise), tracker, width_m)


def _raised_clear(structure: Structure, bays: Bays, profiles: Profiles, ground: Ground, limits: TubeLimits) -> Bays:
    """Raise each tube by the last millimetres that its clearance lacks. On graded ground, keep within the reveals."""
    raise_m = structure.table.clearance_m - table_clearances(bays.merged(), structure, ground)
    if limits.depth_m is not None:
        x, y, top = bays.points(*pile_shares(profiles.piles)).T
        reveal_m = top - ground.height(x, y)
        tallest = np.maximum.reduceat(reveal_m, profiles.first_pile)
        shortest = np.minimum.reduceat(reveal_m, profiles.first_pile)
        raise_m = np.maximum(raise_m, limits.reveal.least_m - shortest)
        raise_m = np.minimum(raise_m, limits.reveal.most_m - tallest)
    raise_m = np.nan_to_num(raise_m).clip(min=0)
    return Bays(bays.corners + raise_m[bays.table, None, None] * [0, 0, 1], bays.table)
