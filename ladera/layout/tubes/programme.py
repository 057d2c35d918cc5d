"""The pile tops that move the least ground, as one linear programme for a set of trackers."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ladera.arrays import FloatArray, IntArray
from ladera.layout.tubes.profiles import Profiles
from ladera.structures.piling import RevealRange, numbered

# Costs, for each metre or radian. They are far enough apart to rank the aims: ground, then bend, then steel.
GROUND_COST = 1.0
TOO_DEEP_COST = 100.0
SHAVING_COST = 0.02  # for ground between the piles, which a grader takes off in passing
BEND_COST = 0.05
STEEL_COST = 2e-4
MOST_REVEAL_M = 1000.0  # the simplex method starts better from finite bounds
# Straight tubes make the programme degenerate, and one method now and then gives up where the other does not.
METHODS: tuple[tuple[str, dict[str, bool]], ...] = (("highs-ds", {"presolve": False}), ("highs-ipm", {}))


class TubeLimits(NamedTuple):
    """What a tube must keep within. Slopes and bends are in rise per metre."""

    reveal: RevealRange
    slope: float
    bend: float  # at one pile
    total_bend: float  # along one tracker
    step_m: float | None  # between the ends of neighbours in a row
    depth_m: float | None  # of cut or fill. None if the ground stays as it is, so that the tube must clear it


class _Unknowns(NamedTuple):
    """One kind of unknown."""

    number: int
    cost: float
    lowest: float
    highest: float


class _Rule(NamedTuple):
    """Inequalities: the sum of each matrix times its kind of unknown is at most `most`."""

    most: FloatArray
    reveal: sparse.csr_array | None = None  # of each pile, over the natural ground
    earth: sparse.csr_array | None = None  # the cut or fill at each pile, up to the depth limit
    deep_earth: sparse.csr_array | None = None  # and beyond that limit
    bend: sparse.csr_array | None = None  # its size, at each inner pile
    shaving: sparse.csr_array | None = None  # the ground that is taken off at each node, for clearance


def optimal_tops(profiles: Profiles, limits: TubeLimits, links: IntArray) -> FloatArray:
    """Find the height of every pile's top, in m.

    Parameters
    ----------
    links : shape (k, 2)
        Pairs of trackers that stand end to end, in order along their row.
    """
    from scipy.optimize import linprog  # slow to import, and most sites need none

    rules = _rules(profiles, limits, links)
    matrix = sparse.block_array([rule[1:] for rule in rules])
    most = np.concatenate([rule.most for rule in rules])
    unknowns = _unknowns(profiles, limits)
    numbers = [kind.number for kind in unknowns]
    cost = np.repeat([kind.cost for kind in unknowns], numbers)
    bounds = np.repeat([(kind.lowest, kind.highest) for kind in unknowns], numbers, axis=0)
    for method, options in METHODS:
        solved = linprog(cost, matrix, most, bounds=bounds, method=method, options=options)
        if solved.success:
            reveal_m = solved.x[: len(profiles.pile_ground)]
            return profiles.pile_ground + reveal_m
    # A level tube high above the ground keeps every rule, so this is not the input's fault.
    raise RuntimeError(f"The pile tops were not found: {solved.message}")


def _unknowns(profiles: Profiles, limits: TubeLimits) -> list[_Unknowns]:
    """List the kinds of unknown, in the order of the fields of `_Rule`."""
    piles = len(profiles.pile_ground)
    inner_piles = int((profiles.piles - 2).sum())
    floored_nodes = int(np.isfinite(profiles.node_floor).sum())
    most_earth_m = np.inf if limits.depth_m is None else limits.depth_m
    only_if_graded = 0.0 if limits.depth_m is None else np.inf
    return [
        _Unknowns(piles, STEEL_COST, -MOST_REVEAL_M, MOST_REVEAL_M),
        _Unknowns(piles, GROUND_COST, 0, most_earth_m),
        _Unknowns(piles, TOO_DEEP_COST, 0, only_if_graded),
        _Unknowns(inner_piles, BEND_COST, 0, limits.bend),
        _Unknowns(floored_nodes, SHAVING_COST, 0, only_if_graded),
    ]


def _rules(profiles: Profiles, limits: TubeLimits, links: IntArray) -> list[_Rule]:
    """State the limits. A pile's top is its ground plus its reveal, so the ground's part moves to the right side."""
    ground = profiles.pile_ground
    to_slopes = _to_slopes(profiles)
    to_bends = _to_bends(profiles)
    to_nodes = _to_nodes(profiles)
    to_steps = to_nodes[profiles.last_node[links[:, 0]]] - to_nodes[profiles.first_node[links[:, 1]]]
    has_floor = np.isfinite(profiles.node_floor)
    ground_over_floor = (to_nodes @ ground - profiles.node_floor)[has_floor]
    each_pile = sparse.eye_array(len(ground), format="csr")
    each_bend = sparse.eye_array(to_bends.shape[0], format="csr")
    each_node = sparse.eye_array(len(ground_over_floor), format="csr")

    rules = [
        _Rule(np.full(len(ground), limits.reveal.most_m), each_pile, earth=-each_pile, deep_earth=-each_pile),
        _Rule(np.full(len(ground), -limits.reveal.least_m), -each_pile, earth=-each_pile, deep_earth=-each_pile),
        _Rule(ground_over_floor, -to_nodes[has_floor], shaving=-each_node),
        _Rule(np.full(len(profiles.piles), limits.total_bend), bend=_bends_by_tracker(profiles)),
    ]
    for sign in (1, -1):  # these limits hold both upward and downward
        rules.append(_Rule(limits.slope - sign * (to_slopes @ ground), sign * to_slopes))
        rules.append(_Rule(-sign * (to_bends @ ground), sign * to_bends, bend=-each_bend))
        if limits.step_m is not None:
            rules.append(_Rule(limits.step_m - sign * (to_steps @ ground), sign * to_steps))
    return rules


def _to_slopes(profiles: Profiles) -> sparse.csr_array:
    """Make the matrix that turns pile tops into the slope of each span."""
    first = np.flatnonzero(np.diff(profiles.pile_tracker) == 0)
    per_m = 1 / np.diff(profiles.pile_place)[first]
    return _two_a_row(first, -per_m, per_m, len(profiles.pile_place))


def _to_bends(profiles: Profiles) -> sparse.csr_array:
    """Make the matrix that turns pile tops into the change of slope at each inner pile."""
    span_tracker, _ = numbered(profiles.piles - 1)
    first = np.flatnonzero(np.diff(span_tracker) == 0)
    ones = np.ones(len(first))
    return _two_a_row(first, -ones, ones, len(span_tracker)) @ _to_slopes(profiles)


def _to_nodes(profiles: Profiles) -> sparse.csr_array:
    """Make the matrix that turns pile tops into the tube's height at each node. The end spans run on to the ends."""
    tracker, number = numbered(2 * profiles.piles + 1)
    span = ((number - 1) // 2).clip(0, profiles.piles[tracker] - 2)
    first = profiles.first_pile[tracker] + span
    share = (profiles.node_place - profiles.pile_place[first]) / np.diff(profiles.pile_place)[first]
    return _two_a_row(first, 1 - share, share, len(profiles.pile_place))


def _bends_by_tracker(profiles: Profiles) -> sparse.csr_array:
    """Make the matrix that sums the bends of each tracker."""
    tracker, _ = numbered(profiles.piles - 2)
    bend = np.arange(len(tracker))
    return sparse.csr_array((np.ones(len(bend)), (tracker, bend)), (len(profiles.piles), len(bend)))


def _two_a_row(first: IntArray, weight: FloatArray, next_weight: FloatArray, columns: int) -> sparse.csr_array:
    """Make a matrix in which each row weighs column `first` and the one after it."""
    values = np.column_stack([weight, next_weight]).ravel()
    value_columns = np.column_stack([first, first + 1]).ravel()
    row_starts = 2 * np.arange(len(first) + 1)
    return sparse.csr_array((values, value_columns, row_starts), (len(first), columns))
