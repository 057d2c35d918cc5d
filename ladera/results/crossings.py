"""The places at which roads and trenches cross an easement, a watercourse or an exclusion."""

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import GeometryArray, no_shapes
from ladera.terrain.land import NEAR_WATER_M, Land
from ladera.terrain.outlines import parts_of

GRAZING_M = 1.0  # a road or a trench that is inside for less than this crosses nothing
SHORTEST_M = 0.1  # but no trench may be dug even so far into an exclusion


def find_crossings(land: Land, roads: GeometryArray, trenches: GeometryArray) -> pd.DataFrame:
    """List each crossing: its `kind`, what it `crosses`, and its line in the local frame.

    A cable passes an exclusion in a bore, since no trench may be dug there.
    """
    easements = land.site.easements
    water = shapely.multilinestrings(land.drainage.lines)
    found = {
        ("road", "easement"): _inside(roads, easements),
        ("road", "watercourse"): _over_water(roads, water),
        ("trench", "easement"): _inside(trenches, easements),
        ("trench", "watercourse"): _over_water(trenches, water),
        ("bore", "exclusion"): _inside(trenches, land.closed, SHORTEST_M),
    }
    rows = [(kind, crosses, line.length, line) for (kind, crosses), lines in found.items() for line in lines]
    crossings = pd.DataFrame(rows, columns=["kind", "crosses", "length_m", "geometry"])
    crossings.insert(0, "id", np.arange(1, len(rows) + 1))
    return crossings


def _inside(lines: GeometryArray, ground: shapely.Geometry, least_m: float = GRAZING_M) -> GeometryArray:
    if ground.is_empty or not len(lines):
        return no_shapes()
    pieces = parts_of(shapely.intersection(lines[shapely.intersects(ground, lines)], ground), 1)
    # Lines that meet on the way across are one crossing.
    networks = parts_of(shapely.union_all(shapely.buffer(pieces, SHORTEST_M / 2)), 2)
    joined = [shapely.multilinestrings(pieces[shapely.intersects(network, pieces)]) for network in networks]
    crossings = shapely.line_merge(np.array(joined, object))
    return crossings[shapely.length(crossings) >= least_m]


def _over_water(lines: GeometryArray, water: shapely.Geometry) -> GeometryArray:
    """Find the stretch of line around each point at which it meets a watercourse."""
    meetings = shapely.get_coordinates(shapely.intersection(lines, water))
    around = shapely.union_all(shapely.buffer(shapely.points(meetings), NEAR_WATER_M))
    pieces = _inside(lines, around)
    return pieces[shapely.dwithin(water, pieces, SHORTEST_M)]
