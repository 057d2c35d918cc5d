import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ladera.electrical.design import design_electrical
from ladera.electrical.inverters import facings_of
from ladera.electrical.strings import StringLimits, wire
from ladera.energy.array import PvArray
from ladera.errors import collect_warnings
from ladera.layout.tables import Tables
from ladera.study.settings import load_config
from tests.io.read.equipment.samples import OND, PAN

EQUIPMENT = {
    "module.voc_v": 50,
    "module.vmp_v": 42,
    "module.isc_a": 14,
    "module.max_v": 1600,
    "inverter.ac_kw": 100,
    "inverter.max_dc_kw": 150,
    "inverter.max_v": 1600,
    "inverter.mppt_min_v": 500,
    "inverter.inputs": 6,
    "inverter.input_max_isc_a": 36,
    "electrical.coldest_cell_c": -10,
    "electrical.hottest_cell_c": 70,
}


def field(rows, columns, half_share=0.0, pairs=False, seed=0):
    """Tables of 2 × 14 on a grid, some of them halves; with `pairs`, back to back."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    along = np.where(np.random.default_rng(seed).random(len(row)) < half_share, 7, 14)
    shape = np.array([[-1, -4.1, 0], [1, -4.1, 0], [1, -0.1, 1], [-1, -0.1, 1]])
    faces = np.array([shape, shape * [-1, -1, 1]] if pairs else [shape])
    scale = np.column_stack([along * 0.57, np.ones((len(row), 2))])
    corners = faces * scale[:, None, None] + np.column_stack([16.4 * column, 10.0 * row, 0 * row])[:, None, None]
    along, one = np.repeat(along, len(faces)), np.ones(len(row) * len(faces), int)
    return Tables(corners.reshape(-1, 4, 3), one, one, 2 * one, along, np.zeros((len(one), 2)), 10.0 * one, 0.0 * one)


def design(tables, changes=(), hourly=None):
    with collect_warnings() as warnings:
        config = load_config(settings=EQUIPMENT | dict(changes))
        return design_electrical(tables.modules.sum() * 0.58, tables, hourly, config), " ".join(warnings)


def test_pan_and_ond_files_give_the_limits_worked_by_hand(data):
    files = {"module.model": "ET-M772BH550GL.PAN", "inverter.model": "CPS_SCH275KTL.OND"}
    given = {key: data / "equipment" / name for key, name in files.items()}
    config = load_config(settings=given | {"electrical.coldest_cell_c": -15, "electrical.hottest_cell_c": 70})
    with collect_warnings() as warnings:
        found = design_electrical(1000, None, None, config)
    # Cold: 49.9 V + 0.128 V/°C × 40 °C = 55.02 V, and 1500 / 55.02 = 27.3.
    assert (found.limits.cold_voc_v, found.limits.max_modules) == (pytest.approx(55.02), 27)
    # Hot: 41.96 V × (1 − 0.0034 × 45) = 35.54 V, and 500 / 35.54 = 14.07.
    assert (found.limits.hot_vmp_v, found.limits.min_modules) == (pytest.approx(35.54, abs=0.005), 15)
    # 360 A over 12 inputs is 30 A, and Imp is 13.11 A.
    assert found.limits.strings_per_input == 2
    # So one could take 24 × 27 × 550 W = 356 kWp, and is given 1.25 × 250 kW.
    assert (found.inverter_count, found.string_modules) == (4, 27)
    assert not any("at most" in line for line in warnings)


def test_a_module_rated_for_1000_v_shortens_the_strings_of_a_1500_v_inverter(data, tmp_path):
    pan = (data / "equipment/ET-M772BH550GL.PAN").read_text("utf-8")
    (tmp_path / "a.PAN").write_text(pan.replace("VMaxIEC=1500", "VMaxIEC=1000"), "utf-8")
    files = {"module.model": tmp_path / "a.PAN", "inverter.model": data / "equipment/CPS_SCH275KTL.OND"}
    with collect_warnings():
        found = design_electrical(1000, None, None, load_config(settings=files))
    assert found.string_modules == found.limits.max_modules == 18  # 1000 / (49.9 + 0.128 × 35) = 18.4


def test_the_operating_current_of_an_ond_file_is_compared_with_imp(tmp_path):
    (tmp_path / "a.PAN").write_text(PAN, "utf-8")
    (tmp_path / "a.OND").write_text(OND.replace("260.0", "350.0"), "utf-8")
    files = {"module.model": tmp_path / "a.PAN", "inverter.model": tmp_path / "a.OND"}

    def per_input(settings):
        with collect_warnings():
            return design_electrical(500, None, None, load_config(settings=files | settings)).limits.strings_per_input

    assert per_input({}) == 2  # 35 A over 660 W / 38.1 V = 17.3 A
    assert per_input({"inverter.input_max_isc_a": 46}) == 1  # two strings are 2 × 1.25 × 18.45 = 46.1 A
    assert per_input({"inverter.input_max_isc_a": 46.2}) == 2


@pytest.mark.parametrize(
    ("changes", "most"),
    [
        ({}, 29),  # Voc is 50 V × (1 + 0.0027 × 35) = 54.7 V
        ({"module.max_v": 1000}, 18),
        ({"inverter.max_v": 1100}, 20),
        ({"inverter.mppt_max_v": 1000}, 21),  # Vmp is 42 V × (1 + 0.0035 × 35) = 47.1 V
    ],
)
def test_the_lowest_voltage_limit_sets_the_longest_string(changes, most):
    assert design(field(2, 2), changes)[0].limits.max_modules == most


@pytest.mark.parametrize(
    ("changes", "along", "length", "partitions"),
    [
        ({}, 14, 28, 2),
        ({}, 26, 26, 4),
        ({"electrical.coldest_cell_c": None}, 25, 25, 4),  # 85% of the 29 modules that −10 °C allows
        ({}, 24, 29, 2),
        ({"module.max_v": 800, "inverter.mppt_min_v": 300}, 14, 14, 4),
        ({"electrical.string_modules": 20}, 20, 20, 4),
        ({"electrical.string_layout": "row"}, 14, 29, 4),
        ({"electrical.string_layout": "u"}, 39, 26, 2),
    ],
)
def test_the_yield_and_the_strings_assume_the_same_wiring(changes, along, length, partitions):
    config = load_config(settings=EQUIPMENT | changes | {"table.modules_along": along})
    with collect_warnings():
        assert design_electrical(1000, None, None, config).string_modules == length
    assert PvArray.of(config, 2, along).partitions.tolist() == [partitions]


def test_stating_the_wiring_needs_no_equipment():
    with collect_warnings() as warnings:
        assert design_electrical(100, None, None, load_config(settings={"electrical.string_layout": "row"})) is None
        assert warnings == []
        design_electrical(100, None, None, load_config(settings={"electrical.string_modules": 20}))
    assert "need module.voc_v" in warnings[0]


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    size=st.tuples(st.integers(1, 25), st.integers(1, 12)),
    half_share=st.sampled_from([0, 0.2, 0.7]),
    pairs=st.booleans(),
    ac_kw=st.sampled_from([8, 12, 20, 50, 100, 330, 2000]),
    headroom=st.sampled_from([1.1, 1.25, 1.5]),
    inputs=st.sampled_from([1, 2, 3, 12]),
    parallel=st.sampled_from([1, 2, 30]),
    max_v=st.sampled_from([1000, 1500, 1600]),
)
def test_every_table_is_in_one_zone_and_no_limit_is_exceeded(
    size, half_share, pairs, ac_kw, headroom, inputs, parallel, max_v
):
    tables = field(*size, half_share, pairs)
    inverter = {
        "ac_kw": ac_kw,
        "max_dc_kw": ac_kw * headroom,
        "inputs": inputs,
        "input_max_isc_a": 17.6 * parallel,
        "max_v": max_v,
    }
    found, _ = design(tables, {f"inverter.{key}": value for key, value in inverter.items()})
    placed, length = found.inverters, found.string_modules
    assert placed.table_zone.shape == (len(tables),)
    assert np.array_equal(np.bincount(placed.table_zone, tables.modules), np.bincount(placed.zone, placed.modules))
    assert placed.modules.min() > 0
    assert placed.modules.max() * 0.58 <= ac_kw * headroom + 1e-9
    assert placed.strings.max() <= inputs * parallel
    assert length * 50 * (1 + 0.0027 * 35) <= max_v
    wired = placed.modules - placed.loose_modules
    assert (placed.strings * found.limits.min_modules <= wired).all()
    assert (wired <= placed.strings * length).all()
    face = np.arange(len(tables)) % 2 * pairs
    by_face = pd.Series(tables.modules).groupby([placed.table_zone, face]).sum()
    inputs_used = np.ceil(np.ceil(by_face / length) / parallel).groupby(level=0).sum()
    assert (inputs_used <= inputs * np.bincount(placed.zone)).all()


@pytest.mark.parametrize("pairs", [False, True])
def test_zones_are_compact_and_as_many_as_the_ratio_calls_for(pairs):
    tables = field(60, 40, pairs=pairs)
    found, warnings = design(tables)
    assert found.inverter_count == np.ceil(len(tables) * 28 * 0.58 / 125)
    assert (found.string_modules, warnings) == (28, "")
    distance = np.linalg.norm(tables.centres - found.inverters.places[found.inverters.table_zone], axis=1)
    assert distance.max() < 45  # eight tables cover a square of 36 m


def test_cable_runs_there_and_back_from_each_string():
    found, _ = design(field(3, 1))
    assert found.cable_m == pytest.approx(2 * (10 + 10 + 14 * 1.14 / 4))


def test_the_summary_counts_zones_strings_and_inverters():
    summary = design(field(4, 4))[0].summary()
    expected = {"zones": 3, "inverters": 3, "strings": 16, "loose_modules": 0, "dc_ac_ratio": 16 * 16.24 / 300}
    assert {key: summary[key] for key in expected} == pytest.approx(expected)


def test_a_table_that_is_too_large_gets_several_inverters():
    found, warnings = design(field(2, 2), {"inverter.ac_kw": 7, "inverter.max_dc_kw": 9, "inverter.mppt_min_v": 200})
    assert found.inverters.modules.tolist() == [14] * 8
    assert not found.inverters.loose_modules.any()
    # They stand at a quarter and at three quarters of the back edge, which is 15.96 m long.
    assert found.inverters.places[2:4] == pytest.approx(np.array([[16.4 - 3.99, -0.1, 1], [16.4 + 3.99, -0.1, 1]]))
    assert found.cable_m == pytest.approx(8 * 2 * 7.98 / 4)
    assert "each table is a zone with up to 2 inverters" in warnings


def test_an_odd_input_is_not_wasted_on_east_west_tables():
    found, _ = design(field(20, 12, pairs=True), {"inverter.inputs": 3})
    assert found.inverter_count == 480 / (3 * 2)


def test_the_suggested_table_holds_whole_strings():
    _, warnings = design(field(4, 4), {"inverter.max_v": 1500})
    assert "table.modules_along = 13 holds whole strings of 26" in warnings


@pytest.mark.parametrize(
    ("modules", "inputs", "strings", "loose", "has_enough_inputs"),
    [
        ([70], 2, 3, 0, True),  # 23 and 23 on one input, and 24 on the other
        ([70], 1, 2, 16, True),  # one input takes only one length
        ([69], 1, 3, 0, True),
        ([20], 1, 1, 0, True),
        ([14, 0], 1, 1, 0, True),
        ([13], 1, 0, 13, True),
        ([108], 1, 4, 0, True),
        ([135], 1, 5, 0, False),
        ([27, 27], 1, 2, 0, False),  # two facings cannot share an input
        ([70, 54], 3, 5, 0, True),
        ([70, 54], 2, 4, 16, True),
    ],
)
def test_strings_in_parallel_have_one_length_and_one_facing(modules, inputs, strings, loose, has_enough_inputs):
    limits = StringLimits(-10, 70, 55, 35, min_modules=14, max_modules=27, strings_per_input=4)
    assert np.ravel(wire(np.array([modules]), 27, limits, inputs)).tolist() == [strings, loose, has_enough_inputs]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"inverter.max_v": 600}, "inverter.max_v allows only 10"),
        ({"module.max_v": 600}, "module.max_v allows only 10"),
        ({"inverter.max_dc_kw": 5.8}, "inverter.max_dc_kw allows only 10"),
        ({"inverter.input_max_a": 13}, "over inverter.input_max_a"),
        ({"inverter.input_max_isc_a": 17}, "over inverter.input_max_isc_a"),
        ({"electrical.string_modules": 40}, "from 15 to 29"),
    ],
)
def test_equipment_that_does_not_match_gets_no_zones(changes, cause):
    found, warnings = design(field(2, 2), changes)
    assert found.inverters is None
    assert cause in warnings


def test_extremes_come_from_real_weather_only():
    unset = {"electrical.coldest_cell_c": None, "electrical.hottest_cell_c": None}
    times = pd.date_range("2023-01-01", periods=365)
    real = pd.DataFrame({"temp_air_c": np.linspace(-22, 30, 365), "temp_cell_c": 61.0}, index=times)
    found, warnings = design(field(3, 5), unset, real)
    assert (found.limits.coldest_cell_c, found.limits.hottest_cell_c, warnings) == (-22, 61, "")
    found, warnings = design(field(2, 4), unset, real.assign(temp_air_c=15.0))
    assert found.limits.coldest_cell_c == -10
    assert "electrical.coldest_cell_c" in warnings


def test_with_no_weather_strings_are_sized_for_the_customary_extremes():
    equipment = {key: value for key, value in EQUIPMENT.items() if not key.startswith("electrical.")}
    with collect_warnings():
        limits = design_electrical(500, None, None, load_config(None, equipment)).limits
    assert (limits.coldest_cell_c, limits.hottest_cell_c) == (-10, 70)


def test_flush_modules_on_opposite_pitches_of_a_roof_face_differently_unless_nearly_level():
    def pitches(degrees):
        rise = np.tan(np.radians(degrees))
        south = np.array([[0, 0, 0], [2, 0, 0], [2, 1, rise], [0, 1, rise]])
        return np.array([south, south * [-1, -1, 1]])

    assert sorted(facings_of(pitches(12), flush=True)) == [0, 1]
    assert facings_of(pitches(8), flush=True).tolist() == [0, 0]
