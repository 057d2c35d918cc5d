"""Pads for transformer stations: each beside a road, near the middle of the racks that it serves."""

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, sum_by
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.roads import Roads
from ladera.civil.site_works import STATION_HEIGHT_M
from ladera.errors import NoResultError
from ladera.layout.area import Area
from ladera.layout.design import Design
from ladera.layout.zones import compact_zones
from ladera.terrain.footprints import Footprints, fit_planes
from ladera.terrain.ground import Ground
from ladera.terrain.land import SHOULDER_M
from ladera.terrain.outlines import points_along, prepared, sample_points

PAD_LENGTH_M = 9.0  # along the road. A pad holds a 20 ft container, with room to work
PAD_DEPTH_M = 4.0
CLEAR_OF_CURVE_M = 0.08
PLACES_EVERY_M = 3.0  # along a road
M2_PER_PLACE = 100  # where there are no roads
NEAREST_PLACES = 300  # only so many around a zone's middle are priced in full
CABLE_COST = 4.0  # metres of road, for each metre that a pad stands from its zone's middle
SLOPE_COST = 8.0  # metres of road, for each degree of slope under a pad


def site_pads(area: Area, costs: RoadCosts, local_roads: Roads, racks: RacksInPlan, count: int) -> GeometryArray:
    """Choose so many pads, and return their outlines in the local frame."""
    frame = area.design.frame
    lines = frame.shapes_from_local(local_roads.other_than("turning"))
    places = _beside(lines, local_roads.width_m, costs.limits.verge_m) if len(lines) else _anywhere_in(area.allowed)
    outlines = _outlines(places)
    paved = prepared(frame.shapes_from_local(local_roads.surface))
    is_free = shapely.contains(area.allowed, outlines)
    is_free &= ~shapely.intersects(paved, outlines)
    is_free &= ~shapely.intersects(costs.avoided, outlines)
    pads = []
    for middle in _zone_middles(racks, count):
        if not is_free.any():
            raise NoResultError(
                f"{area.land.site.name} has no room for a station beside a road. Plan it without --connection."
            )
        distance_m = np.where(is_free, _distances(places, middle), np.inf)
        near = np.argsort(distance_m)[: min(NEAREST_PLACES, is_free.sum())]
        cost = CABLE_COST * distance_m[near]
        cost += costs.rack_m * _racks_lost(area.design, outlines[near], racks)
        cost += SLOPE_COST * _slopes(area.ground, places[near])
        best = near[cost.argmin()]
        pads.append(outlines[best])
        is_free &= _distances(places, places.centres[best]) > PAD_LENGTH_M + PAD_DEPTH_M
    return frame.shapes_to_local(np.array(pads))


def _zone_middles(racks: RacksInPlan, count: int) -> FloatArray:
    """Divide the racks into so many zones of equal power, and find the middle of each."""
    percent_of_full = np.ceil(100 * racks.sizes).astype(int)
    zone = compact_zones(racks.centres, percent_of_full, count)
    zone_sizes = sum_by(zone, racks.sizes)
    middles = np.column_stack([sum_by(zone, racks.sizes * axis) / zone_sizes for axis in racks.centres.T])
    return middles[np.arange(count) % len(middles)]  # there may be fewer racks than stations


def _beside(lines: GeometryArray, road_width_m: float, verge_m: float) -> Footprints:
    """List the places for a pad on the left of every road, and then those on the right."""
    sampled = [points_along(line, PLACES_EVERY_M)[1] for line in lines]
    starts = np.vstack([points[:-1] for points in sampled])
    steps = np.vstack([np.diff(points, axis=0) for points in sampled])
    headings = steps / np.hypot(*steps.T)[:, None]
    aside_m = (road_width_m + PAD_DEPTH_M) / 2 + max(verge_m, SHOULDER_M) + CLEAR_OF_CURVE_M
    to_left = aside_m * headings[:, ::-1] * [-1, 1]
    on_road = starts + steps / 2
    return _pads_at(np.vstack([on_road + to_left, on_road - to_left]), np.vstack([headings, headings]))


def _anywhere_in(allowed: shapely.Geometry) -> Footprints:
    centres = sample_points(allowed, int(allowed.area / M2_PER_PLACE) + 100)
    along_rows = np.tile([1.0, 0.0], (len(centres), 1))
    return _pads_at(centres, along_rows)


def _pads_at(centres: FloatArray, headings: FloatArray) -> Footprints:
    count = len(centres)
    return Footprints(centres, headings, np.full(count, PAD_LENGTH_M), np.full(count, PAD_DEPTH_M))


def _outlines(places: Footprints) -> GeometryArray:
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [PAD_LENGTH_M / 2, PAD_DEPTH_M / 2]
    axes = np.stack([places.headings, places.backs], axis=1)
    return shapely.polygons(places.centres[:, None] + corners @ axes)


def _distances(places: Footprints, point: FloatArray) -> FloatArray:
    return np.hypot(*(places.centres - point).T)


def _slopes(ground: Ground, places: Footprints) -> FloatArray:
    """Measure the slope under each place, in degrees. A place with no data counts as a wall."""
    along, across, _ = fit_planes(ground, places)
    slopes = np.degrees(np.arctan(np.hypot(along, across)))
    return np.nan_to_num(slopes, nan=90)


def _racks_lost(design: Design, pads: GeometryArray, racks: RacksInPlan) -> FloatArray:
    """Count the full racks that each pad would replace. In a shade-free layout, its shadow replaces some too."""
    height_m = STATION_HEIGHT_M - design.structure.table.clearance_m if design.shade_free else 0.0
    suns = design.key_suns
    shadow_tips = -height_m * suns[:, :2] / suns[:, 2:]
    corners = shapely.get_coordinates(pads).reshape(len(pads), -1, 1, 2)
    reached = corners + np.vstack([[0, 0], shadow_tips])
    taken = shapely.convex_hull(shapely.multipoints(reached.reshape(len(pads), -1, 2)))
    pad, rack = racks.index.query(taken, "intersects")
    return sum_by(pad, racks.sizes[rack], len(pads))
