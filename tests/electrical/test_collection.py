import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import ladera
from ladera.config.appraisal import ElectricalConfig
from ladera.electrical.cables import size_cables
from ladera.terrain.frame import Frame
from tests.sites import hills, write_dem, write_shapes

FRAME = Frame(36.0, -80.0)
POND = shapely.Point(20, 10).buffer(25)
CONNECTION = (36.0, -80.0016)
SETTINGS = {"electrical.station_kva": 1400, "inverter.ac_kw": 175, "roads.max_distance_m": 60}
PRICES = {"finance.cost_per_fence_m": 20, "finance.cost_per_station": 1000, "finance.cost_per_trench_m": 7}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return {
        "dem": write_dem(folder / "dem.tif", hills(), FRAME, "EPSG:32617", 4),
        "parcel": write_shapes(folder / "parcel.geojson", [shapely.box(-130, -100, 130, 100)], FRAME),
        "exclude": write_shapes(folder / "pond.geojson", [POND], FRAME),
        "ghi": 1600,
        "connection": CONNECTION,
    }


@pytest.fixture(scope="module", params=[{"tilt": 25, "spacing": "uniform"}, {"structure": "tracker"}])
def planned(request, site, tmp_path_factory):
    plan = ladera.plan(**site, settings=SETTINGS | PRICES, **request.param)
    folder = plan.write(tmp_path_factory.mktemp("plan"))
    return plan, folder, {file.stem: gpd.read_file(file).to_crs(FRAME.crs) for file in folder.glob("*.geojson")}


def test_trenches_join_every_inverter_and_station_clear_of_tables_and_exclusions(planned):
    layers = planned[2]
    lv, mv = (layers["trenches"].query(f"kind == '{kind}'").union_all() for kind in ("lv", "mv"))
    assert not layers["tables"].intersects(lv | mv).any()
    assert not POND.intersects(lv | mv)
    assert layers["inverters"].distance(lv).max() < 2
    for piece in shapely.get_parts(lv.buffer(0.1)):
        assert layers["stations"].intersects(piece).any()
    connection = gpd.GeoSeries([shapely.Point(CONNECTION[::-1])], crs=4326).to_crs(FRAME.crs)
    ends = pd.concat([layers["stations"].centroid, connection])
    assert mv.buffer(0.1).geom_type == "Polygon"
    assert ends.distance(mv).max() < 2
    assert mv.length <= 1.6 * minimum_spanning_tree(cdist(*[ends.get_coordinates()] * 2)).sum()


def test_stations_are_evenly_loaded_beside_a_road_and_zones_do_not_overlap(planned):
    plan, _, layers = planned
    stations, zones = layers["stations"], layers["inverter_zones"]
    assert len(stations) > 1
    assert stations["ac_kva"].max() <= 1400
    assert np.abs(stations["ac_kva"] / stations["ac_kva"].mean() - 1).max() <= 0.15
    assert stations.distance(layers["roads"].union_all()).between(3.5, 3.6).all()
    assert not layers["tables"].intersects(stations.union_all().buffer(-0.02)).any()
    assert zones.area.sum() == pytest.approx(zones.union_all().area, rel=1e-4)
    assert any("generic module and inverter" in line for line in plan.summary["warnings"])


def test_ac_losses_agree_with_a_hand_calculation(planned):
    result, layers = planned[0]._result, planned[2]
    config, lv = result.config.electrical, result.electrical.collection.lv
    ohm_per_km = pd.Series(config.conductor_ohm_per_km, config.conductor_mm2)
    mv, load_kva = layers["trenches"].query("kind == 'mv'"), layers["stations"]["ac_kva"]
    lv_amps, mv_amps = 175_000 / (3**0.5 * 800), mv["kva"] / (3**0.5 * 33)
    at_full_kw = (
        (3 * lv_amps**2 * ohm_per_km[lv.mm2].to_numpy() * lv.length_m / lv.circuits).sum() / 1e6
        + (3 * mv_amps**2 * ohm_per_km[mv["conductor_mm2"]].to_numpy() * mv.length / mv["circuits"]).sum() / 1e6
        + (0.009 * 1400 * (load_kva / 1400) ** 2).sum()
    )
    hourly, share = result.energy.hourly, result.energy.losses["ac"]
    before_kw = hourly["ac_kw"] / (1 - abs(share))
    by_hand_kw = at_full_kw * (before_kw / load_kva.sum()) ** 2 + 0.001 * 1400 * len(load_kva)
    assert abs(share) == pytest.approx((by_hand_kw @ hourly["weight_h"]) / (before_kw @ hourly["weight_h"]), rel=0.02)
    direct_m = layers["inverters"].distance(layers["stations"].centroid.iloc[layers["inverters"]["station"] - 1], False)
    assert (lv.length_m > direct_m - 3).all()


def test_finance_prices_the_bill_of_quantities(planned):
    plan, folder, layers = planned
    bill = pd.read_csv(folder / "quantities.csv").set_index("item")["quantity"]
    assert bill["Fence"] == pytest.approx(layers["fence"].length.sum(), abs=0.1)
    assert bill.filter(like="trench").sum() == pytest.approx(layers["trenches"].length.sum(), abs=0.5)
    expected = 20 * bill["Fence"] + 1000 * len(layers["stations"]) + 7 * bill.filter(like="trench").sum()
    assert plan.summary["finance"]["capital"] == pytest.approx(expected, abs=1)


def test_check_keeps_the_site_plan(planned, site):
    plan, folder, _ = planned
    checked = ladera.check(site["dem"], folder / "tables.geojson", ghi=1600).summary
    for key in ("road_m", "fence_m", "gates", "culverts"):
        assert checked["works"][key] == pytest.approx(plan.summary["works"][key], abs=0.5)
    assert checked["electrical"]["stations"] == plan.summary["electrical"]["stations"]
    assert checked["energy"]["annual_mwh"] == pytest.approx(plan.summary["energy"]["annual_mwh"], rel=1e-3)
    assert checked["shade"]["shaded_tables"] == plan.summary["shade"]["shaded_tables"]
    assert not any(checked["faults"].values())


@pytest.mark.slow
def test_compare_gives_each_spacing_the_yield_that_it_has_alone(site, tmp_path):
    small = site | {"parcel": write_shapes(tmp_path / "small.geojson", [shapely.box(-110, -40, -20, 40)], FRAME)}
    compared = ladera.plan(**small, tilt=25, pitch=9, compare=True).summary["comparison"]
    assert len(compared) == 6
    for row in compared[1:]:
        alone = ladera.plan(**small, tilt=25, spacing=row["spacing"]).summary
        assert alone["electrical"]["stations"] == 1
        assert (row["tables"], row["annual_mwh"]) == (alone["layout"]["tables"], alone["energy"]["annual_mwh"])


def test_a_flat_loss_that_the_user_sets_is_kept(site):
    plan = ladera.plan(**site, tilt=25, spacing="flat", settings={"energy.ac_loss": 0.04})
    losses = plan._result.energy.losses
    assert abs(losses["ac"]) == pytest.approx(0.04)
    assert abs(losses["wiring"]) != pytest.approx(plan._result.config.energy.wiring_loss, rel=0.05)


@given(st.floats(1, 2000), st.floats(10, 5000))
def test_a_cable_carries_its_current_within_the_voltage_drop(length_m, kva):
    config, length = ElectricalConfig(), np.array([length_m])
    cable = size_cables(length, np.array([kva]), 800, length, config)
    amps = 1000 * kva / (3**0.5 * 800)
    assert amps / cable.circuits[0] <= config.conductor_max_a[config.conductor_mm2.index(cable.mm2[0])] + 1e-6
    assert 3**0.5 * amps * cable.ohm[0] / 800 <= 0.015 + 1e-9
