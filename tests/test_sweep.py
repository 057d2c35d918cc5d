"""A few of the random parcels of `benchmarks/sweep_sites.py`, judged from their files."""

import pytest

from benchmarks.sweep_sites import try_case

OF_THE_WIRING = ("zone_", "loose_", "inverter_", "station_")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 11, 18, 23])
def test_a_random_parcel_has_no_fault_of_tables_roads_fence_or_check(seed, data, tmp_path):
    outcome = try_case(seed, data, tmp_path)
    assert outcome["kwp"] > 0
    assert {name: count for name, count in outcome["faults"].items() if not name.startswith(OF_THE_WIRING)} == {}
