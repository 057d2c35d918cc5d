"""Two inverters of 100 kW, one with 200 modules of 500 W and one with 300. A string carries 12.5 A."""

import numpy as np
import pytest

from ladera.config import Config
from ladera.electrical.cables import Cables
from ladera.electrical.circuit import Circuit
from ladera.electrical.collection import Collection
from ladera.electrical.generic import generic_values
from ladera.electrical.inverters import Inverters
from ladera.energy.power import electrical_stages

CONFIG = Config().updated(
    {
        "module.power_w": 500,
        "module.vmp_v": 40,
        "inverter.ac_kw": 100,
        "electrical.station_kva": 400,
        "energy.mismatch_loss": 0,
    }
)


def circuit_of(config=CONFIG):
    two = np.arange(2)
    inverters = Inverters(two, two, np.zeros((2, 3)), np.array([300, 200]), two, 0 * two, np.array([3000.0, 1000]))
    lv = Cables(np.zeros(2), np.full(2, 100.0), 800, two, two, np.array([0.064, 0.128]))  # they lose 1 and 2 kW
    mv = Cables(np.zeros(1), np.array([200.0]), 20_000, two, two, np.array([4.0]))  # 0.4 kW
    return Circuit.of(inverters, Collection(0 * two, np.array([200.0]), None, None, lv, mv), config)


def stages_at(irradiance):
    return electrical_stages(np.array([irradiance], float), np.array([25.0]), 0.0, CONFIG, circuit=circuit_of())


def test_each_size_of_inverter_has_its_own_ratio():
    assert circuit_of().dc_ac_ratio == pytest.approx([1, 1.5])
    assert circuit_of().kwp_share == pytest.approx([0.4, 0.6])


def test_string_cables_lose_i_squared_r():
    lost_w = np.array([12.5**2 * 4.06, 12.5**2 * 4.06 * 3])
    assert circuit_of().dc_loss == pytest.approx(lost_w / [100_000, 150_000])
    for irradiance, share in ((1000, 1), (500, 0.25)):
        stages = stages_at(irradiance)
        assert stages["mismatch"] - stages["wiring"] == pytest.approx([share * lost_w.sum() / 250])


def test_each_inverter_clips_at_its_own_rating():
    assert stages_at(1400)["clipping"] == pytest.approx([200_000 / 250])
    stages = stages_at(800)  # only the fuller inverter is at its limit
    efficiency = stages["inverter"] / stages["wiring"]
    assert stages["clipping"] == pytest.approx((100_000 + 80_000 * efficiency) / 250, rel=0.005)


def test_ac_losses_are_shares_of_the_rated_output():
    circuit = circuit_of()
    half_loaded_transformer_kw = 0.009 * 400 / 4
    assert circuit.ac_losses == pytest.approx(
        {"lv": 3 / 200, "transformer": half_loaded_transformer_kw / 200, "mv": 0.002}
    )
    assert circuit.idle_loss == pytest.approx(0.4 / 200)
    assert stages_at(1400)["ac"] == pytest.approx([(200 - 3 - 0.9 - 0.4 - 0.4) * 1000 / 250])


def test_a_loss_that_is_not_computed_is_left_to_the_flat_one():
    circuit = circuit_of(CONFIG.updated({"electrical.computed_losses": []}))
    assert circuit.dc_loss is None and circuit.ac_losses is None


@pytest.mark.parametrize(
    ("given", "voc_v", "vmp_v", "isc_a"),
    [({}, 52, 43.6, 14.03), ({"module.voc_v": 26}, 26, 21.8, 28.07), ({"module.vmp_v": 87.2}, 104, 87.2, 7.02)],
)
def test_a_generic_module_keeps_the_voltage_that_was_given(given, voc_v, vmp_v, isc_a):
    values = generic_values(Config().updated({"module.power_w": 580} | given))
    assert [values[f"module.{key}"] for key in ("voc_v", "vmp_v", "isc_a")] == pytest.approx([voc_v, vmp_v, isc_a])


def test_the_generic_inverter_is_a_usual_string_inverter():
    values = generic_values(Config())
    keys = ("ac_kw", "max_v", "mppt_min_v", "input_max_a")
    assert [values[f"inverter.{key}"] for key in keys] == [350, 1500, 860, 40]
