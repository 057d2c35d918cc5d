"""The error of the quick model, learned from the full plans made so far.

The error is taken to be a Gaussian process over the designs (Rasmussen and Williams, 2006, chapter 2). The correction
therefore passes close to each plan, and far from all of them it tends to their mean error.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ladera.arrays import BoolArray, FloatArray

# Variances for capacity, yield, cost and value, over that of the error's trend:
SHARED_BY_SPACINGS = (0.3, 1.0, 1.0, 1.0)  # the part that one pitch and a terrain-following pitch have in common
CHANCE = (0.05, 0.003, 0.01, 0.003)  # the part that comes of how the rows happen to fall


class Evidence(NamedTuple):
    """What one full plan says of the quick model."""

    follows_terrain: bool
    place: FloatArray  # (coordinates,). The errors of designs that are less than 1 apart are alike
    errors: FloatArray  # (4,): the logarithm of plan over model, for capacity, yield, cost and value. NaN if unknown


def expected_errors(evidence: Sequence[Evidence], follows_terrain: bool, places: FloatArray) -> FloatArray:
    """Predict the logarithm of plan over model, of shape (4, n), for designs at places of shape (coordinates, n)."""
    plan_kinds = np.array([each.follows_terrain for each in evidence])
    plan_places = np.array([each.place for each in evidence])
    plan_errors = np.array([each.errors for each in evidence])
    among_plans = _covariance(plan_kinds[:, None] == plan_kinds, plan_places.T, plan_places)
    to_designs = _covariance(plan_kinds == follows_terrain, places, plan_places)
    expected = []
    for errors, shared, chance in zip(plan_errors.T, SHARED_BY_SPACINGS, CHANCE, strict=True):
        known = np.isfinite(errors)
        covariance = among_plans[np.ix_(known, known)] + shared + chance * np.eye(known.sum())
        weights = np.zeros(len(errors))
        weights[known] = np.linalg.solve(covariance, errors[known])
        expected.append(to_designs @ weights + shared * weights.sum())
    return np.array(expected)


def _covariance(same_kind: BoolArray, places: FloatArray, plan_places: FloatArray) -> FloatArray:
    """Find how the errors at n places vary with those of the plans, in an array of shape (n, plans)."""
    squared_distances = np.empty((places.shape[1], len(plan_places)))
    for k, plan in enumerate(plan_places):
        squared_distances[:, k] = ((places - plan[:, None]) ** 2).sum(axis=0)
    return np.where(same_kind, 1 + np.exp(-squared_distances / 2), 0.0)
