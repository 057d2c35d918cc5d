"""Inverters on a few tables that are 16 m long and 4 m deep, with 28 modules in one string each."""

import numpy as np
import pytest

from ladera.config import Config
from ladera.electrical.collection import _trench_cell_m, _warn_of_overload
from ladera.electrical.design import _string_range, _warn_of_ratio
from ladera.electrical.inverters import Capacity, facings_of, place_inverters
from ladera.electrical.strings import StringLimits, string_layout_of
from ladera.errors import collect_warnings
from ladera.structures.east_west import RIDGE_GAP_M
from tests.sites import area_of, plane, site_of

LIMITS = StringLimits(-10, 70, 53, 36, min_modules=14, max_modules=28, strings_per_input=2)
TABLE = np.array([[-8, -4, 0.5], [8, -4, 0.5], [8, 0, 2], [-8, 0, 2]])


def capacity(wanted_modules, inputs=6, most_by_power=10**6):
    return Capacity(LIMITS, 28, inputs, wanted_modules, most_by_power)


def placed(corners, wanted_modules, modules=28):
    corners = np.array(corners)
    return place_inverters(
        corners, np.full(len(corners), modules), facings_of(corners, False), capacity(wanted_modules)
    )


def turned(corners, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array(corners) @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]


def test_an_inverter_takes_what_its_inputs_and_its_power_allow():
    assert capacity(999, inputs=5).most_modules() == 280
    assert capacity(999, inputs=5).most_modules(facings=2) == 224
    assert capacity(999, most_by_power=100).count_for(600, table_modules=28) == 8  # three tables each
    assert capacity(100).count_for(600) == 6
    assert [capacity(wanted).largest_table for wanted in (10, 40.2, 999)] == [28, 41, 336]


@pytest.mark.parametrize("degrees", [0, 30])
def test_cables_run_along_and_across_the_rows_to_the_back_of_the_middle_table(degrees):
    offsets = [(0, 0, 0), (17, 0, 0), (-17, 0, 0), (17, 10, 0), (-17, -10, 0)]
    inverters = placed(turned([TABLE + offset + [100, 50, 0] for offset in offsets], degrees), 140)
    assert inverters.places == pytest.approx(turned([[100, 50, 2]], degrees))
    assert inverters.cable_m == pytest.approx([2 * (4 + 17 + 17 + 27 + 27)])


def test_the_two_faces_of_a_pair_share_the_ridge():
    west = TABLE - [0, RIDGE_GAP_M / 2, 0]
    pairs = [np.add(face, [17 * k, 0, 0]) for k in (-1, 0, 1) for face in (west, west * [-1, -1, 1])]
    assert placed(pairs, 168).cable_m == pytest.approx([2 * (2 * 4 + 4 * 17)])


def test_a_large_table_shares_its_modules_among_inverters_along_its_back():
    inverters = placed([TABLE, np.add(TABLE, [0, 10, 0])], 28, modules=55)
    assert inverters.modules.tolist() == [27, 28, 27, 28]
    assert inverters.places[:2] == pytest.approx(np.array([[-4, 0, 2], [4, 0, 2]]))
    assert inverters.cable_m == pytest.approx([2 * 8 / 4] * 4)


def test_tables_face_alike_unless_they_are_turned_by_over_45_degrees():
    assert facings_of(np.array([turned(TABLE, each) for each in (30, 70, 80, 210, -10)]), False).tolist() == [
        0,
        0,
        2,
        1,
        0,
    ]


@pytest.mark.parametrize(("along", "layout"), [(23, "u"), (24, "row")])
def test_a_row_of_modules_holds_a_string_if_it_has_85_per_cent_of_28(along, layout):
    assert string_layout_of(Config(), 2, along) == layout


@pytest.mark.parametrize(("ratio", "warned"), [(1.37, False), (1.39, True), (1.03, False), (1.01, True)])
def test_a_ratio_over_15_per_cent_from_the_assumed_is_warned_of(ratio, warned):
    with collect_warnings() as warnings:
        _warn_of_ratio(ratio, 1.2, capacity(100))
    assert ["rounded up" in line for line in warnings] == [True] * warned


def test_only_a_station_over_its_rating_is_warned_of():
    with collect_warnings() as warnings:
        _warn_of_overload(np.array([4400.0, 100]), Config().electrical)
        _warn_of_overload(np.array([4500.0, 100, 200]), Config().electrical)
    assert [line[:34] for line in warnings] == ["1 station(s) take up to 4,500 kVA,"]


@pytest.mark.parametrize(("aisle_m", "cell_m"), [(0.2, 0.4), (1.02, 0.6), (5, 1)])
def test_trenches_are_routed_on_cells_that_fit_the_aisle(aisle_m, cell_m):
    design = area_of(site_of(plane()), tilt=0, pitch=4.576 + aisle_m).design
    assert _trench_cell_m(design) == pytest.approx(cell_m)


def test_strings_for_a_small_inverter_may_still_be_long_enough_to_wire_any_count():
    assert _string_range(LIMITS, 10, Config()) == (14, 27)
