import numpy as np
import pytest
import shapely

from ladera.civil.pads import site_pads
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.roads import Roads
from ladera.civil.site_works import SiteWorks
from ladera.errors import NoResultError
from ladera.terrain.drainage import Drainage
from tests.civil.roads.scenes import ground_of, line, places, racks_at
from tests.sites import area_of, plane, site_of

ROAD = Roads.of([line((-60, 0), (60 - 1e-7, 0))], ["lane"], 4.0)  # a pad may stand at x = 1.5, 4.5 and so on
LEVEL = plane()


def pads_of(racks, count=1, height=LEVEL, roads=ROAD, spacing="flat", **parts):
    area = area_of(site_of(height, step_m=1, **parts), {"layout.tilt": 25}, spacing=spacing)
    return site_pads(area, RoadCosts.in_area(area), roads, racks, count)


def test_a_pad_lies_along_the_road_beyond_its_verge_and_nearest_to_its_racks():
    (pad,) = pads_of(racks_at((0.5, 30), (20.5, 40)))
    assert pad.bounds == pytest.approx((6, 3.58, 15, 7.58))


def test_each_zone_of_racks_has_a_pad_and_pads_keep_apart():
    two_groups = racks_at((-40.5, 30), (-40.5, 40), (40.5, -30), (40.5, -40))
    assert places(shapely.centroid(pads_of(two_groups, 2))) == [[-40.5, 5.6], [40.5, -5.6]]
    first, second = shapely.centroid(pads_of(racks_at((1.5, 30)), 2))
    assert 13 < first.distance(second) < 17


def test_a_pad_moves_aside_rather_than_replace_a_rack():
    racks = racks_at((1.5, 5), (1.5, -5), (1.5, 30), (1.5, 40))
    assert not shapely.intersects(racks.outlines, pads_of(racks)[0]).any()


def test_in_a_shade_free_plant_a_pad_keeps_its_shadow_off_the_racks():
    racks = racks_at((1.5, 11), size=2)  # clear of the nearest pad, but in its winter shadow
    assert places(shapely.centroid(pads_of(racks))) == [[1.5, 5.6]]
    assert places(shapely.centroid(pads_of(racks, spacing="uniform"))) == [[1.5, -5.6]]


def test_a_pad_leaves_a_bank_for_level_ground_nearby():
    (pad,) = pads_of(racks_at((1.5, 30)), height=lambda x, y: 0.15 * np.minimum(x, 10))
    assert pad.bounds[0] == pytest.approx(10, abs=1.5)  # the nearest place to the top of the bank


def test_with_no_road_a_pad_stands_among_its_racks():
    (pad,) = pads_of(racks_at((0, 20), (0, -20)), roads=Roads())
    assert pad.centroid.distance(shapely.Point(0, 0)) < 8


def test_a_road_with_no_room_beside_it_is_refused():
    with pytest.raises(NoResultError, match="no room for a station"):
        pads_of(racks_at((0, 30)), exclusions=shapely.box(-80, -5, 80, 5))


def test_a_station_casts_shade_as_a_box_three_metres_high():
    walls = SiteWorks(pads=np.array([shapely.box(10, 10, 19, 14)])).walls(ground_of(lambda x, y: 0 * x + 7))
    assert walls[..., 2].max(axis=1) == pytest.approx(10)


def test_a_culvert_is_where_a_road_crosses_a_watercourse():
    streams = Drainage(np.array([line((70, -9), (70, 9)), line((20, -9), (20, 9))]), np.array([5.0, 12.0]))
    points, catchment_ha = SiteWorks(ROAD).culverts(streams)
    assert (places(points), catchment_ha.tolist()) == ([[20, 0]], [12])
