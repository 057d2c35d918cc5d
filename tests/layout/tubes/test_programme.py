"""Tubes on piles 10 m apart, whose reveal may be from 1 to 1.5 m."""

import numpy as np
import pytest

from ladera.layout.tubes.profiles import Profiles
from ladera.layout.tubes.programme import TubeLimits, optimal_tops
from ladera.layout.tubes.straight import lowest_straight_tubes
from ladera.structures.piling import RevealRange

STRAIGHT = TubeLimits(RevealRange(1.0, 1.5), slope=0.15, bend=0.0, total_bend=0.2, step_m=None, depth_m=1.0)
BENDING = STRAIGHT._replace(bend=0.1)
NO_LINKS = np.empty((0, 2), int)


def profiles_of(*grounds, floor=None):
    piles = np.array([len(ground) for ground in grounds])
    pile_place = np.concatenate([10 * (np.arange(n) - (n - 1) / 2) for n in piles])
    node_place = np.concatenate([5.0 * (np.arange(2 * n + 1) - n) for n in piles])
    floor = np.full(len(node_place), -np.inf) if floor is None else np.array(floor, float)
    return Profiles(piles, pile_place, np.concatenate(grounds, dtype=float), node_place, floor)


def tops(ground, limits, floor=None):
    return optimal_tops(profiles_of(ground, floor=floor), limits, NO_LINKS)


def test_on_a_slope_every_pile_is_as_short_as_it_may_be():
    assert tops([0, 1, 2], BENDING) == pytest.approx([1, 2, 3])


def test_a_tube_stays_straight_while_its_piles_can_make_up_for_the_ground():
    assert tops([0, 0.4, 0], BENDING) == pytest.approx([1.4, 1.4, 1.4], abs=0.11)
    assert np.diff(tops([0, 0.4, 0], BENDING), 2) == pytest.approx([0])


def test_a_tube_bends_rather_than_move_ground_but_no_more_than_it_must():
    assert tops([0, 0.8, 0], BENDING) == pytest.approx([1.5, 1.8, 1.5])


def test_a_straight_tube_cuts_one_hump_rather_than_fill_two_hollows():
    assert tops([0, 0, 0.9, 0, 0], STRAIGHT) == pytest.approx([1.5] * 5)


def test_ground_is_moved_at_many_piles_before_the_depth_limit_is_passed_at_one():
    assert tops([0, 0, 2, 0, 0], STRAIGHT)[2] == pytest.approx(2)  # 1 m of cut, and a reveal of 1 m


@pytest.mark.parametrize("sign", [1, -1])
def test_the_limits_on_slope_and_bend_hold_up_and_down(sign):
    assert np.diff(tops(sign * np.array([0, 2, 4]), STRAIGHT)) == pytest.approx([sign * 1.5] * 2)
    ridge = sign * np.array([0, 1.4, 0])
    assert np.diff(tops(ridge, BENDING), 2) / 10 == pytest.approx([-sign * 0.1])
    wave = sign * np.array([0, 1.2, 0, 1.2, 0])
    assert np.abs(np.diff(tops(wave, BENDING._replace(total_bend=0.12)), 2)).sum() / 10 == pytest.approx(0.12)


def test_on_ground_that_stays_a_tube_rises_over_a_hump_between_piles():
    floor = [-np.inf, -np.inf, 1.8, -np.inf, 1.8, -np.inf, -np.inf]
    assert tops([0, 0, 0], STRAIGHT._replace(depth_m=None), floor) == pytest.approx([1.8] * 3)


def test_on_graded_ground_that_hump_is_shaved_once_the_piles_are_at_their_longest():
    floor = [-np.inf, -np.inf, 1.8, -np.inf, 1.8, -np.inf, -np.inf]
    assert tops([0, 0, 0], STRAIGHT, floor) == pytest.approx([1.5] * 3)


def test_the_overhangs_clear_the_ground_too():
    floor = [1.0, *[-np.inf] * 5, 1.6]
    assert tops([0, 0, 0], STRAIGHT._replace(depth_m=None), floor) == pytest.approx([1.1, 1.3, 1.5])


@pytest.mark.parametrize("sign", [1, -1])
def test_neighbours_meet_within_the_step(sign):
    profiles = profiles_of([0, 0], [sign * 0.4] * 2)
    first, second = optimal_tops(profiles, STRAIGHT._replace(step_m=0.1), np.array([[0, 1]])).reshape(2, 2)
    end = 1.5 * first[1] - 0.5 * first[0]
    start = 1.5 * second[0] - 0.5 * second[1]
    assert start - end == pytest.approx(sign * 0.1)


def test_the_lowest_straight_tube_is_found_without_the_programme():
    profiles = profiles_of([0, 0.5, 1], [0.4, 0, 0.4], [0.6, 0, 0.6], [0, 2, 4])
    tubes = lowest_straight_tubes(profiles, np.array([0.0, 0.05, 0, 0.2]), STRAIGHT)
    assert tubes.fits.tolist() == [True, True, False, False]
    assert tubes.slope[[0, 1, 3]] == pytest.approx([0.05, 0, 0.15], abs=1e-6)
    assert tubes.tops(profiles)[:6] == pytest.approx([1, 1.5, 2, 1.4, 1.4, 1.4], abs=1e-5)


def test_a_straight_tube_tilts_away_from_its_lowest_position_to_keep_every_reveal_in_range():
    """It would be lowest if it lay level over the two humps. But its last pile stands in a dip."""
    floor = [-np.inf, -np.inf, 1.4, -np.inf, 1.4, -np.inf, -np.inf]
    profiles = profiles_of([0, 0, -0.3], floor=floor)
    tubes = lowest_straight_tubes(profiles, np.zeros(1), STRAIGHT._replace(reveal=RevealRange(1.0, 1.68)))
    assert tubes.fits.tolist() == [True]
    assert tubes.slope == pytest.approx([-0.004], abs=1e-5)


def test_even_a_short_tube_bends_before_it_moves_ground():
    """With piles 0.4 m apart, a bend of 0.1 spares only 2 cm of earth."""
    profiles = profiles_of([0, 0.51, 0])
    close = Profiles(
        profiles.piles, profiles.pile_place / 25, profiles.pile_ground, profiles.node_place / 25, profiles.node_floor
    )
    assert optimal_tops(close, BENDING, NO_LINKS) == pytest.approx([1.5, 1.51, 1.5])
