import numpy as np
import pytest
import shapely

from ladera.civil.roads.gates import gates_near, propose_gates, with_access
from ladera.civil.roads.network import Network
from ladera.civil.roads.roads import Roads
from tests.civil.roads.scenes import PARCEL, costs_of, line, places

SOUTH_ROAD = line((4, 4), (196, 4))


def proposed(*other_roads, road=(SOUTH_ROAD,), **ground):
    """The network, and the x of its gates, when the aim is south of x = 100."""
    costs = costs_of(**ground)
    network = Network(costs, np.zeros((1, 2)))
    for each in road:
        network.add(each, "perimeter")
    for each in other_roads:
        network.add(each, "lane")
    propose_gates(network, costs, PARCEL.exterior, np.array([100.0, -5.0]))
    return network, network.places[network.kept, 0].tolist()


def test_a_gate_is_as_near_to_its_aim_as_it_can_be():
    assert proposed()[1] == [100]


def test_a_gate_keeps_twenty_metres_from_water_and_from_a_junction():
    assert proposed(wet=shapely.box(90, 0, 102, 50))[1] == [124]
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


def test_a_road_that_does_not_come_to_the_fence_is_dropped():
    network, _ = proposed(line((50, 12), (150, 12)))
    assert not network.built[network.kinds == "lane"].any()


@pytest.mark.parametrize(("x", "pieces_m"), [(60, [4, 56, 136]), (4, [4, 192])])
def test_an_access_road_splits_the_road_that_it_meets(x, pieces_m):
    gates = gates_near(np.array([[x, -30.0]]), PARCEL.exterior)
    assert places(gates) == [[x, 0]]
    roads = with_access(Roads.of([SOUTH_ROAD], ["perimeter"], 4.0), gates)
    assert sorted(shapely.length(roads.lines)) == pytest.approx(pieces_m)
    assert places(roads.other_than("perimeter")) == [[x, 0], [x, 4]]
