"""Pads for transformer stations: each beside a road, near the middle of the tables that it serves."""

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, sum_by
from ladera.civil.site_works import SHOULDER_M, STATION_HEIGHT_M, SiteWorks
from ladera.errors import NoResultError
from ladera.layout.road_cost import RoadCosts
from ladera.layout.worksite import Worksite
from ladera.layout.zones import compact_zones
from ladera.terrain.footprints import Footprints, fit_planes
from ladera.terrain.outlines import points_along, sample_points

PAD_M = (9.0, 4.0)  # along the road, and away from it: a 20 ft container with room to work
PLACES_EVERY_M = 3.0
NEAREST_PLACES = 300  # to a zone's middle, that are priced in full
CABLE_COST = 4.0  # metres of road that it costs to stand a metre farther from that middle
SLOPE_COST = 8.0  # and for each degree of slope


def site_pads(work: Worksite, works: SiteWorks, tables: GeometryArray, worth: FloatArray, count: int) -> GeometryArray:
    """Choose so many pads, in the local frame. `tables` and `worth` are as for `plan_site_works`."""
    costs, centres = RoadCosts(work), shapely.get_coordinates(shapely.centroid(tables))
    zone = compact_zones(
        centres, np.ceil(100 * worth).astype(int), count, lambda _, zones: np.ones(zones.max() + 1, bool)
    )
    middles = np.column_stack([sum_by(zone, worth * axis) / sum_by(zone, worth) for axis in centres.T])
    places, index = _places(work, works), shapely.STRtree(tables)
    outlines = _outlines(places)
    paved = work.turned(works.roads.surface)
    shapely.prepare(paved)
    fits = (
        shapely.contains(work.allowed, outlines)
        & ~shapely.intersects(paved, outlines)
        & ~shapely.intersects(costs.wet, outlines)
    )
    pads = []
    for middle in middles[np.arange(count) % len(middles)]:
        distance = np.where(fits, np.hypot(*(places.centres - middle).T), np.inf)
        near = np.argsort(distance)[: min(NEAREST_PLACES, int(fits.sum()))]
        if not len(near):
            raise NoResultError(
                f"{work.site.name} has no room for a station beside a road. Plan it without --connection."
            )
        place, table = index.query(_with_shadow(work, outlines[near]), "intersects")
        along, across, _ = fit_planes(work.ground, places[near])
        slope = np.nan_to_num(np.degrees(np.arctan(np.hypot(along, across))), nan=90)
        tables_lost = sum_by(place, worth[table], len(near))
        best = near[(CABLE_COST * distance[near] + costs.table_m * tables_lost + SLOPE_COST * slope).argmin()]
        pads.append(outlines[best])
        fits &= np.hypot(*(places.centres - places.centres[best]).T) > PAD_M[0] + PAD_M[1]
    return shapely.transform(np.array(pads), work.frame.to_local)


def _places(work: Worksite, works: SiteWorks) -> Footprints:
    """On both sides of every road. With no roads, anywhere."""
    lines = [
        work.turned(line) for line, kind in zip(works.roads.lines, works.roads.kinds, strict=True) if kind != "turning"
    ]
    if lines:
        points = [points_along(line, PLACES_EVERY_M)[1] for line in lines]
        steps = np.vstack([np.diff(each, axis=0) for each in points])
        headings = np.tile(steps / np.hypot(*steps.T)[:, None], (2, 1))
        aside = np.repeat([1, -1], len(steps))[:, None] * ((works.roads.width_m + PAD_M[1]) / 2 + SHOULDER_M + 0.05)
        on_road = np.tile(np.vstack([each[:-1] for each in points]) + steps / 2, (2, 1))
        centres = on_road + aside * headings[:, ::-1] * [-1, 1]
    else:
        centres = sample_points(work.allowed, int(work.allowed.area / 100) + 100)
        headings = np.tile([1.0, 0.0], (len(centres), 1))
    return Footprints(centres, headings, np.full(len(centres), PAD_M[0]), np.full(len(centres), PAD_M[1]))


def _outlines(places: Footprints) -> GeometryArray:
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.divide(PAD_M, 2)
    return shapely.polygons(places.centres[:, None] + corners @ np.stack([places.headings, places.backs], axis=1))


def _with_shadow(work: Worksite, pads: GeometryArray) -> GeometryArray:
    """The ground that each pad takes from the tables: its own, and in a shade-free layout that of its shadow."""
    height = (STATION_HEIGHT_M - work.structure.table.clearance_m) * work.shade_free
    reaches = np.vstack([[0, 0], -height * work.key_suns[:, :2] / work.key_suns[:, 2:]])
    corners = shapely.get_coordinates(pads).reshape(len(pads), -1, 1, 2) + reaches
    return shapely.convex_hull(shapely.multipoints(corners.reshape(len(pads), -1, 2)))
