import numpy as np
import pytest

from ladera.terrain.ground import Ground
from ladera.terrain.horizon import far_horizon

EYE = np.array([[0.0, 0, 0]])


def test_a_far_plateau_is_lowered_by_the_curve_of_the_earth():
    ground = Ground.from_function(lambda x, y: 300.0 * (x >= 20_000), (-3e4, -3e4, 3e4, 3e4), 200)
    east, west = far_horizon(ground, EYE, np.array([90, 270]), 100)[:, 0]
    drop = 20_000**2 / (2 * 6_371_000) * (1 - 0.13)  # the surveyor's correction for curvature and refraction
    assert np.tan(np.radians(east)) == pytest.approx((300 - drop) / 20_000, rel=0.06)
    assert np.tan(np.radians(east)) < 0.92 * 300 / 20_000
    assert west == 0


def test_near_ground_and_missing_ground_are_not_horizon():
    def height(x, y):
        return np.where(y > 300, np.nan, 30.0 * (np.abs(x - 50) < 10))

    ground = Ground.from_function(height, (-500, -500, 500, 500), 5)
    assert far_horizon(ground, EYE, np.array([0, 90]), 100).tolist() == [[0], [0]]
    assert far_horizon(ground, EYE, np.array([90]), 20)[0, 0] > 30
