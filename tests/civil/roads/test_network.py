import numpy as np
import pytest
import shapely

from ladera.civil.roads.corridors import corridors
from ladera.civil.roads.network import Network
from ladera.civil.roads.perimeter import perimeter_rings
from ladera.civil.roads.planner import _mend_bad_stretches, _open_loop, complete, planned_network
from ladera.civil.roads.second_thoughts import reconsider
from ladera.civil.roads.spurs import add_spurs
from tests.civil.roads.scenes import costs_of, line, places, racks_at, router_of

NO_GATES = np.empty((0, 2))


def network_of(lines, centres, **ground):
    network = Network(costs_of(max_distance_m=20, **ground), np.array(centres, float))
    for each in lines:
        network.add(each, "lane", is_corridor=True)
    return network


def built_lines(network):
    return shapely.multilinestrings(network.segments(network.built))


def test_a_road_serves_the_racks_within_reach_of_any_point_of_it():
    centres = [(54, 69.9), (54, 70.1), (109.9, 50), (105, 65), (31, 50), (29, 50)]
    network = network_of([line((50, 50), (90, 50))], centres)
    assert network.served(network.built).tolist() == [True, False, True, False, True, False]


def test_lines_join_at_their_ends_and_fall_into_chains_at_a_junction():
    tee = [line((10, 50), (50, 50)), line((50, 50), (90, 50)), line((50, 50), (50, 74))]
    network = network_of([*tee, line((120, 50), (152, 50))], [(0, 0)])
    assert [network.lengths[piece].sum() for piece in network.pieces(network.built)] == [104, 32]
    assert sorted(network.lengths[chain].sum() for chain in network.chains()) == [24, 32, 40, 40]
    assert network.dead_ends(network.built) == 5
    assert np.sort(network.distances(0, network.built))[[13, 14]] == pytest.approx([80, np.inf])


def test_an_edge_through_an_exclusion_is_not_built_and_a_wet_one_is_dear():
    ground = {"closed": shapely.box(29, 0, 31, 100), "avoided": shapely.box(67, 0, 73, 100)}
    network = network_of([line((10, 50), (90, 50))], [(0, 0)], **ground)
    assert np.flatnonzero(~network.built).tolist() == [2]
    assert np.flatnonzero(network.surcharge).tolist() == [2, 7]
    assert network.surcharge[7] == pytest.approx(6 * 12, rel=0.05)


def test_a_dead_end_is_taken_back_to_one_edge_past_the_last_that_a_rack_needs():
    network = network_of([line((10, 50), (170, 50))], [(78, 69.9)])
    network.kept = np.array([0])
    network.trim_dead_ends()
    assert built_lines(network).bounds == (10, 50, 90, 50)


def test_a_road_is_dropped_only_if_no_rack_and_no_gate_needs_it():
    network = network_of([line((10, y), (90, y)) for y in (10, 40, 70, 90)], [(50, 80), (50, 45)])
    network.kept = np.array([0])
    for piece in network.pieces(network.built):
        network.drop_if_needless(piece)
    assert sorted(set(network.places[network.nodes(network.built), 1])) == [10, 40, 90]


def test_a_spur_stops_once_its_rack_is_well_within_reach():
    router = router_of(racks_at((150, 50), size=3), max_distance_m=50)
    network = Network(router.costs, router.racks.centres)
    network.add(line((10, 10), (10, 90)), "perimeter")
    add_spurs(network, router, NO_GATES)
    assert network.served(network.built).all()
    assert network.lengths[network.kinds == "spur"].sum() == pytest.approx(140 - 0.8 * 50, abs=2)


def test_no_spur_is_built_to_a_rack_that_is_worth_less():
    router = router_of(racks_at((150, 50), size=1.5), max_distance_m=50)  # 75 m of road, and the spur would be 91 m
    network = Network(router.costs, router.racks.centres)
    network.add(line((10, 10), (10, 90)), "perimeter")
    add_spurs(network, router, NO_GATES)
    assert not (network.kinds == "spur").any()


def test_ground_that_the_network_cannot_reach_gets_a_spur_from_another_gate():
    router = router_of(racks_at((150, 50), size=17), max_distance_m=30, closed=shapely.box(60, 0, 70, 100))
    network = Network(router.costs, router.racks.centres)
    network.add(line((10, 10), (10, 90)), "perimeter")
    add_spurs(network, router, np.array([[197.0, 50]]))
    assert network.lengths[network.kinds == "spur"].sum() == pytest.approx(47 - 0.8 * 30, abs=2)


def test_the_perimeter_road_runs_straight_past_the_steps_of_a_ragged_boundary():
    steps = shapely.union_all([shapely.box(0, 0, 300 - 20 * k, 20 * k + 20) for k in range(15)])
    (ring,) = perimeter_rings(steps, 2.5)
    assert steps.buffer(-2.45).covers(ring)
    assert len(ring.simplify(0.1).coords) <= 8
    l_shape = shapely.box(0, 0, 300, 300).difference(shapely.box(100, 100, 300, 300))
    assert perimeter_rings(l_shape, 2.5)[0].length == pytest.approx(1180, abs=0.5)


def test_lanes_are_cut_where_they_meet_the_ring():
    rings, lanes = corridors(np.array([shapely.box(0, 0, 200, 100).exterior]), np.array([60.0, 300.0]), LARGE)
    assert places(lanes) == [[60, 0], [60, 100]]
    assert shapely.length(rings).sum() == pytest.approx(600)
    assert not shapely.dwithin(shapely.boundary(rings), shapely.Point(0, 0), 10).any()


LARGE = shapely.box(0, 0, 400, 300)
RACKS = racks_at(*[(x, y) for x in range(30, 380, 34) for y in range(30, 280, 30)])


def planned(lanes_u=(200,), gates=NO_GATES, racks=RACKS, max_distance_m=100, **ground):
    rings, lanes = corridors(np.array([shapely.box(4, 4, 396, 296).exterior]), np.array(lanes_u, float), LARGE)
    router = router_of(racks, parcel=LARGE, max_distance_m=max_distance_m, **ground)
    network = planned_network(router, rings, lanes, gates, NO_GATES)
    assert network.served(network.built).all()
    assert len(network.pieces(network.built)) == 1
    return network


def test_a_lane_that_no_rack_needs_is_left_out():
    network = planned(max_distance_m=160)
    assert not (network.built & (network.kinds == "lane")).any()


def test_a_side_of_the_ring_that_no_rack_needs_is_left_out_unless_it_has_a_gate():
    west_half = racks_at(*[(x, y) for x in (30, 90, 150) for y in range(30, 280, 30)])
    assert built_lines(planned((), racks=west_half, max_distance_m=150)).bounds[2] < 200
    with_gate = planned((), np.array([[400.0, 150.0]]), west_half, 150)
    assert built_lines(with_gate).distance(shapely.Point(396, 150)) < 8


def test_a_few_racks_in_a_corner_keep_only_the_shorter_way_round_from_the_gate():
    roads = built_lines(planned((), np.array([[0.0, 100.0]]), racks_at((380, 30), (380, 40)), 50))
    assert roads.length == pytest.approx(96 + 345, abs=25)


def test_a_short_loop_is_kept_since_its_dead_ends_would_cost_more():
    near_every_side = racks_at(*[(x, y) for x in range(24, 390, 50) for y in (24, 276)], (24, 100), (24, 200))
    network = planned((), racks=racks_at(*near_every_side.centres, (376, 100), (376, 200)), max_distance_m=30)
    assert network.dead_ends(network.built) == 0


def test_a_square_crossing_of_a_stream_is_kept():
    stream = shapely.box(-10, 145, 14, 155)
    along_the_west = racks_at(*[(40, y) for y in range(20, 290, 20)], size=0.2)
    roads = built_lines(planned((), racks=along_the_west, max_distance_m=40, avoided=stream))
    assert roads.intersection(stream).length == pytest.approx(10)


@pytest.mark.parametrize("kind", ["avoided", "closed"])
def test_the_perimeter_road_goes_round_a_pond_on_the_boundary(kind):
    pond = shapely.box(-10, 130, 14, 170)
    along_the_west = racks_at(*[(40, y) for y in range(20, 290, 20)], size=0.2)
    roads = built_lines(planned((), racks=along_the_west, max_distance_m=40, **{kind: pond}))
    assert not roads.intersects(pond.buffer(-2.5))  # the router works in cells of that size
    assert roads.length < 330


@pytest.mark.parametrize(("width_m", "depth_m", "is_followed"), [(40, 20, False), (60, 20, True), (40, 35, True)])
def test_the_perimeter_road_follows_only_a_large_bay(width_m, depth_m, is_followed):
    parcel = LARGE.union(shapely.box(100, -depth_m, 100 + width_m, 0))
    assert (perimeter_rings(parcel, 2.5)[0].bounds[1] < 0) == is_followed


@pytest.mark.parametrize(("beyond_m", "pieces"), [(750, 1), (850, 2)])
def test_a_part_that_cannot_be_joined_gets_a_gate_only_if_it_is_worth_800_metres_of_road(beyond_m, pieces):
    racks = racks_at((20, 150), (380, 150))
    racks.sizes[:] = 99, beyond_m / 50
    rings, lanes = corridors(np.array([shapely.box(4, 4, 396, 296).exterior]), np.empty(0), LARGE)
    router = router_of(racks, parcel=LARGE, closed=shapely.box(190, -10, 210, 310))
    network = planned_network(router, rings, lanes, NO_GATES, NO_GATES)
    assert len(network.pieces(network.built)) == pieces


def test_a_short_spur_replaces_a_long_way_round_that_serves_nothing():
    router = router_of(racks_at((20, 20), (150, 20), size=4), parcel=LARGE, max_distance_m=30)
    network = Network(router.costs, router.racks.centres)
    network.add(line((20, 4), (20, 280), (150, 280), (150, 30)), "perimeter", is_corridor=True)
    network.kept = np.array([0])
    reconsider(network, router, network.idle(), lambda: complete(network, router, NO_GATES))
    assert network.served(network.built).all()
    assert built_lines(network).length < 200


def loop_of(length_m, width_m=16):
    """A long loop, with racks along its south side and a gate at each end of that."""
    network = Network(costs_of(parcel=shapely.box(0, 0, 900, 900), max_distance_m=20), np.array([[50.0, -10]]))
    east = 10 + length_m
    network.add(line((10, 5), (east, 5)), "perimeter")
    network.add(line((10, 5), (10, 5 + width_m), (east, 5 + width_m), (east, 5)), "lane")
    network.kept = np.array([0, network.ends[network.kinds == "perimeter"][-1, 1]])
    return network


@pytest.mark.parametrize(("length_m", "is_opened"), [(240, False), (256, True)])
def test_a_loop_is_opened_if_that_saves_two_turning_places_and_the_way_round(length_m, is_opened):
    """It saves its length and 32 m, against 260 m and 8% of the length."""
    network = loop_of(length_m)
    _open_loop(network, network.kinds == "lane")
    assert network.built.all() != is_opened


@pytest.mark.parametrize(("gap_m", "is_opened"), [(280, False), (400, True)])
def test_a_loop_whose_opening_leaves_two_dead_ends_must_save_both(gap_m, is_opened):
    racks = np.array([[10.0, 120], [10 + gap_m, 120]])
    network = Network(costs_of(parcel=shapely.box(0, 0, 900, 900), max_distance_m=20), racks)
    network.add(line((10, 5), (10, 105), (10 + gap_m, 105), (10 + gap_m, 5), (10, 5)), "perimeter")
    network.kept = np.array([0])
    middles = network.places[network.ends].mean(axis=1)
    _open_loop(network, middles[:, 1] == 105)
    assert network.built.all() != is_opened


@pytest.mark.parametrize(("wet_m", "is_left_out"), [(12, False), (30, False), (44, True)])
def test_a_wet_stretch_of_a_loop_is_left_out_if_it_costs_more_than_three_turning_places(wet_m, is_left_out):
    parcel = shapely.box(0, 0, 400, 300).difference(shapely.box(10, 10, 390, 290))
    wet = shapely.box(200, -9, 200 + wet_m, 20)
    racks = racks_at(*[(x, y) for x in range(20, 390, 40) for y in (50, 250)], (20, 150), (380, 150))
    router = router_of(racks, parcel=parcel, avoided=wet, max_distance_m=70)
    network = Network(router.costs, router.racks.centres)
    network.add(shapely.box(5, 5, 395, 295).exterior, "perimeter", is_corridor=True)
    _mend_bad_stretches(network, router)
    assert (built_lines(network).intersection(wet).length < 2) == is_left_out
