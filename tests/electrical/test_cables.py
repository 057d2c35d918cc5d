import numpy as np
import pytest

from ladera.config.appraisal import ElectricalConfig
from ladera.electrical.cables import feeder_loads, size_cables
from ladera.electrical.stations import share_out, stations_needed

TWO_CONDUCTORS = ElectricalConfig(conductor_mm2=(300, 95), conductor_ohm_per_km=(0.1, 0.4), conductor_max_a=(400, 200))
KVA_OF_100_A = 100 * 3**0.5 * 0.8  # at 800 V


@pytest.mark.parametrize(
    ("amps", "path_m", "mm2", "circuits"),
    [
        (200, 50, 95, 1),
        (201, 50, 300, 1),
        (401, 50, 300, 2),
        (100, 173, 95, 1),  # √3 × 100 A × 0.0692 Ω is 11.99 V, and 1.5% of 800 V is 12 V
        (100, 174, 300, 1),
        (100, 700, 300, 2),
    ],
)
def test_a_cable_is_the_smallest_that_keeps_its_current_and_its_voltage_drop(amps, path_m, mm2, circuits):
    cable = size_cables(
        np.array([10.0]), np.array([amps / 100 * KVA_OF_100_A]), 800, np.array([path_m]), TWO_CONDUCTORS
    )
    assert (cable.mm2[0], cable.circuits[0]) == (mm2, circuits)


def test_three_phases_lose_three_times_i_squared_r():
    cable = size_cables(np.array([50.0]), np.array([6 * KVA_OF_100_A]), 800, np.array([50.0]), TWO_CONDUCTORS)
    assert cable.circuits.tolist() == [2]
    assert cable.loss_kw == pytest.approx([2 * 3 * 300**2 * 0.005 / 1000])


def test_a_feeder_carries_every_station_behind_it():
    routes = [np.array([0]), np.array([0, 1, 2]), np.array([0, 1]), None]
    kva, path_m = feeder_loads(np.array([300.0, 200, 100]), routes, np.array([1000.0, 500, 1000, 700]))
    assert kva.tolist() == [2500, 1500, 500]
    assert path_m.tolist() == [600, 600, 600]


@pytest.mark.parametrize(("inverters", "kva", "stations"), [(12, 350, 1), (13, 350, 2), (3, 5000, 3)])
def test_no_station_takes_more_than_its_rating_unless_one_inverter_does(inverters, kva, stations):
    assert stations_needed(inverters, kva, 4400) == stations


def test_stations_share_inverters_evenly_though_most_are_nearer_to_one():
    inverters = np.column_stack([[0.0, 10, 20, 30, 40, 50, 200], np.zeros(7)])
    stations = np.array([[0.0, 0], [100, 0], [200, 0]])
    assert share_out(inverters, stations).tolist() == [0, 0, 0, 1, 1, 2, 2]
