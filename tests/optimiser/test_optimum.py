from types import SimpleNamespace

import numpy as np
import pytest

from ladera.errors import collect_warnings
from ladera.optimiser.aim import Aim
from ladera.optimiser.axes import AISLE, RATIO, TILT, Axis
from ladera.optimiser.optimum import _nearest_in_words, _warn_of_choice

FAMILY = SimpleNamespace(axes=(Axis(AISLE, np.arange(1.0, 4), 2), Axis(RATIO, np.array([1.0, 1.4, 1.8]), 2)))


@pytest.mark.parametrize(
    ("index", "tilt", "doubts"),
    [
        ((1, 1), 10, []),
        ((0, 1), 9, ["rain cleans"]),
        ((2, 1), 20, ["widest rows"]),
        ((1, 0), 20, ["ratio of 1 is the end"]),
        ((1, 2), 20, ["ratio of 1.8 is the end"]),
    ],
)
def test_a_winner_at_the_edge_of_what_is_known_is_warned_of(index, tilt, doubts):
    with collect_warnings() as warnings:
        _warn_of_choice(SimpleNamespace(family=FAMILY, index=index), {TILT: tilt})
    assert all(doubt in line for doubt, line in zip(doubts, warnings, strict=True))


def test_a_refusal_says_how_far_each_limit_must_give():
    energy = SimpleNamespace(dc_kwp=800.6, annual_kwh=800.6 * 1234)
    nearest = SimpleNamespace(energy=energy, notably_shaded=np.array([True, True, False]))
    words = _nearest_in_words(nearest, {TILT: 20}, Aim("energy", 1300, 900, True), 0.96)
    assert "1,234 kWh/kWp" in words
    assert "from 0.96 to 0.911 and lower --target-kwp from 900 to 800" in words
    assert "2 of its tables" in words
