"""Which inverters feed which transformer station."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ladera.arrays import FloatArray, IntArray

UNEVEN_COST = 1e9  # in m², and more than any squared distance on a site


def stations_needed(inverters: int, inverter_kva: float, station_kva: float) -> int:
    """Count the fewest stations that take so many inverters within their rating."""
    inverters_each = max(station_kva // inverter_kva, 1)
    return math.ceil(inverters / inverters_each)


def share_out(inverters: FloatArray, stations: FloatArray) -> IntArray:
    """Give each inverter a station, from their places in plan. No station has more than one inverter over another.

    Squared distances make the groups compact, and keep them from reaching through each other.
    """
    from scipy.optimize import linear_sum_assignment

    slots = math.ceil(len(inverters) / len(stations))  # at each station
    squared_distances = cdist(inverters, stations, "sqeuclidean")
    cost = np.repeat(squared_distances, slots, axis=1)
    cost[:, slots - 1 :: slots] += UNEVEN_COST  # a station's last slot is taken only once all the others are
    _, slot = linear_sum_assignment(cost)
    return slot // slots
