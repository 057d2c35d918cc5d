import numpy as np
import pytest
import shapely

from ladera.civil.roads.gates import Gateway, with_access
from ladera.civil.roads.network import Network
from ladera.civil.roads.roads import Roads
from tests.civil.roads.scenes import PARCEL, line, places, racks_at, router_of

SOUTH_ROAD = line((4, 4), (196, 4))


def proposed(*other_roads, road=(SOUTH_ROAD,), wanted=(), racks=((100, 50),), **ground):
    """The network, and the x of its gates, when the aim is south of x = 100."""
    router = router_of(racks_at(*racks), **ground)
    network = Network(router.costs, router.racks.centres)
    for each in road:
        network.add(each, "perimeter")
    for each in other_roads:
        network.add(each, "lane")
    gateway = Gateway(router, PARCEL.exterior, 4.0, np.reshape(wanted, (-1, 2)), np.array([100.0, -5.0]))
    return network, shapely.get_coordinates(gateway.place_gates(network))[:, 0].round(6).tolist()


def test_a_gate_is_as_near_to_its_aim_as_it_can_be():
    assert proposed()[1] == [100]


def test_a_gate_keeps_twenty_metres_from_water_and_from_a_junction():
    assert proposed(avoided=shapely.box(90, 0, 102, 50))[1] == [124]
    halves = line((4, 4), (100, 4)), line((100, 4), (196, 4))
    assert abs(proposed(line((100, 4), (100, 60)), road=halves)[1][0] - 100) == 24


def test_a_gate_moves_thirty_metres_for_a_degree_less_of_slope():
    def slope_west_of_140(degrees):
        return lambda x, y: np.tan(np.radians(degrees)) * np.minimum(x, 135)

    assert proposed(height=slope_west_of_140(2))[1] == [140]
    assert proposed(height=slope_west_of_140(0.9))[1] == [100]
    assert proposed(height=lambda x, y: 0.035 * y * (x < 138))[1] == [148]


def test_a_gate_is_not_behind_a_hedge():
    assert proposed(closed=shapely.box(60, 0, 126, 1))[1] == [132]


def test_a_wanted_gate_is_at_the_nearest_point_of_the_fence_that_a_road_can_pass():
    assert proposed(wanted=[(63, -30)])[1] == [63]
    assert proposed(wanted=[(63, -30)], closed=shapely.box(60, -5, 126, 1))[1] == [52]  # the next node


def test_two_wanted_gates_that_are_nearly_one_become_one():
    assert proposed(wanted=[(60, -5), (75, -5), (100, -5)])[1] == [60, 100]


def test_a_wanted_gate_with_no_road_near_it_moves_to_the_road():
    assert proposed(wanted=[(150, -30)], road=[line((4, 4), (60, 4))])[1] == [60]


def test_a_road_that_serves_nothing_more_is_dropped_and_one_that_does_is_joined_to_the_fence():
    inner = line((50, 60), (150, 60))
    network, _ = proposed(inner)
    assert not network.built[network.kinds == "lane"].any()
    network, gates = proposed(inner, racks=[(100, 20), (100, 70)], max_distance_m=20)
    assert len(gates) == 2
    assert network.lengths[network.kinds == "spur"].sum() == pytest.approx(38, abs=1.5)


@pytest.mark.parametrize(("x", "pieces_m"), [(60, [4, 56, 136]), (4, [4, 192])])
def test_an_access_road_splits_the_road_that_it_meets(x, pieces_m):
    gates = shapely.points([[x, 0]])
    roads = with_access(Roads.of([SOUTH_ROAD], ["perimeter"], 4.0), gates)
    assert sorted(shapely.length(roads.lines)) == pytest.approx(pieces_m)
    assert places(roads.other_than("perimeter")) == [[x, 0], [x, 4]]
