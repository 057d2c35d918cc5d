"""Row pitch and subset aisle on sloped ground.

Everything is in the row frame: u along the row, v from the front of a table to its back, z up. The ground is the plane
z = along·u + across·v. A table follows the ground along its row, and is tilted about that sloped axis.

References
----------
Gutiérrez Urdaneta (2022), ROCA 18(2). These are its equations for sloped ground, in vector form.
"""

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray


def back_edge_rise(width: float, tilt: ArrayLike, along: ArrayLike, across: ArrayLike) -> FloatArray:
    """Find the height of a table's back edge over the plane of the front edges, in metres.

    The parameters are those of `pitch`.

    Examples
    --------
    >>> round(float(back_edge_rise(4.0, 30, along=0, across=0)), 3)
    2.0
    """
    beta = np.radians(tilt)
    return width * (np.sin(beta) * np.hypot(1, along) - np.cos(beta) * np.asarray(across))


def row_aisle(rise: ArrayLike, suns: FloatArray, along: ArrayLike, across: ArrayLike) -> FloatArray:
    """Find the gap behind a row, in metres, at which its shadow just misses the next row under every sun.

    `rise` is from `back_edge_rise`, and the other parameters are those of `pitch`. The gap is infinite where a sun is
    below the plane of the ground.

    Examples
    --------
    >>> low_sun_in_front = np.array([[0, -0.8, 0.6]])
    >>> round(float(row_aisle(1.5, low_sun_in_front, along=0, across=0)), 3)
    2.0
    """
    return _longest_shadow(np.multiply.outer(rise, -suns[:, 1]), suns, along, across)


def subset_aisle(rise: ArrayLike, suns: FloatArray, along: ArrayLike, across: ArrayLike) -> FloatArray:
    """Find the sideways gap, in metres, that a row's shadow never crosses, to either side.

    The parameters are those of `row_aisle`, and the gap is infinite where that one is.

    Examples
    --------
    >>> low_sun_along_the_row = np.array([[0.8, 0, 0.6]])
    >>> round(float(subset_aisle(1.5, low_sun_along_the_row, along=0, across=0)), 3)
    2.0
    """
    return _longest_shadow(np.abs(np.multiply.outer(rise, suns[:, 0])), suns, along, across)


def pitch(width: float, tilt: ArrayLike, suns: FloatArray, along: ArrayLike, across: ArrayLike) -> FloatArray:
    """Find the least horizontal distance from a row to the next that leaves the next one unshaded.

    Parameters
    ----------
    width
        From a table's front edge to its back edge, up its slope, in m.
    tilt
        In degrees, about the row's axis. It is positive when the back edge is the higher.
    suns : shape (m, 3)
        Unit vectors to the sun. One in front of the tables has a negative v.
    along, across
        The ground's rise per metre along the row, and from the front of a table toward its back. They may be arrays.

    Returns
    -------
    array
        The pitch in m, in the shape of the slopes. It is infinite where a sun is below the plane of the ground.

    Examples
    --------
    A table 4 m wide at 30°, under a sun 45° high in front of it, on level ground and on ground that falls behind it:

    >>> sun = np.array([[0, -1, 1]]) / np.sqrt(2)
    >>> pitch(4.0, 30, sun, along=0, across=np.array([0, -0.1])).round(2).tolist()
    [5.46, 6.07]
    """
    rise = back_edge_rise(width, tilt, along, across)
    return width * np.cos(np.radians(tilt)) + row_aisle(rise, suns, along, across)


def rule_of_thumb_pitch(width: float, tilt: float, across: ArrayLike) -> FloatArray:
    """Find the pitch, in m, at which the aisle is twice the table's rise plus twice the ground's drop to the next row.

    The parameters are those of `pitch`. The drop grows with the pitch, so the pitch is infinite on ground that falls
    by 1 in 2.

    Examples
    --------
    >>> rule_of_thumb_pitch(4.0, 30, across=[0, -0.1, -0.5]).round(2).tolist()
    [7.46, 9.33, inf]
    """
    beta = np.radians(tilt)
    share = 1 - 2 * np.maximum(0.0, np.negative(across))
    on_level_ground = width * (np.cos(beta) + 2 * np.sin(beta))
    return np.where(share > 0, on_level_ground / np.maximum(share, 1e-12), np.inf)


def _longest_shadow(reach: FloatArray, suns: FloatArray, along: ArrayLike, across: ArrayLike) -> FloatArray:
    above = suns[:, 2] - np.multiply.outer(along, suns[:, 0]) - np.multiply.outer(across, suns[:, 1])
    return np.where(above > 0, reach / np.maximum(above, 1e-12), np.inf).max(axis=-1, initial=0.0)
