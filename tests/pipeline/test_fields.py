"""Land in pieces, planned from files and judged from files by the independent referee."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import ladera
from benchmarks.referee.check_site import judge
from ladera.cli import main
from ladera.terrain.frame import Frame
from tests.sites import plane, write_dem, write_shapes

FRAME = Frame(40.0, -3.0)
FIELD = shapely.box(-130, -70, 130, 70)
PIPELINE = shapely.LineString([(-40, -300), (40, 300)])
WEST = (40.0, -3.0017)
QUICK = {"spacing": "flat", "tilt": 25}
OF_THE_WIRING = ("zone_", "loose_", "inverter_", "station_")


class Site:
    def __init__(self, folder, parcel=FIELD, height=None):
        self.folder = folder
        self.dem = write_dem(folder / "dem.tif", height or plane(1, 1), FRAME, "EPSG:32630", 4, reach_m=330)
        self.parcel = self.file("parcel", parcel)

    def file(self, name, shape):
        return write_shapes(self.folder / f"{name}.geojson", [shape], FRAME)

    def plan(self, **keywords):
        """The summary and the layers of a plan in which the referee finds no fault."""
        plan = ladera.plan(self.dem, self.parcel, **QUICK | keywords)
        self.out = plan.write(self.folder / "out")
        faults = judge(self.out, self.parcel)["faults"]
        assert {name for name, count in faults.items() if count and not name.startswith(OF_THE_WIRING)} == set()
        layers = {file.stem: gpd.read_file(file).to_crs(FRAME.crs) for file in self.out.glob("*.geojson")}
        return plan.summary, layers

    def check(self, **keywords):
        return ladera.check(self.dem, self.out / "tables.geojson", **keywords).summary


def networks(layers):
    return len(shapely.get_parts(layers["roads"].buffer(0.1).union_all()))


def test_an_exclusion_across_the_site_gives_each_field_its_own_fence_gate_and_roads(tmp_path):
    site = Site(tmp_path)
    summary, layers = site.plan(exclude=(site.file("pipe", PIPELINE), 8), gate=WEST, connection=WEST)
    assert (summary["layout"]["fields"], len(layers["fence"]), len(layers["gates"]), networks(layers)) == (2, 2, 2, 2)
    assert layers["gates"].distance(FIELD.boundary).max() < 0.3
    west_of_it = layers["tables"].centroid.x < layers["tables"].centroid.y * 40 / 300
    assert layers["tables"].groupby(west_of_it)["field"].nunique().tolist() == [1, 1]
    assert set(layers["crossings"]["kind"]) == {"bore"}
    assert layers["exclusions"].total_bounds[3] > 150


def test_one_network_crosses_an_easement_once_and_the_crossing_is_drawn_billed_and_checked(tmp_path):
    site = Site(tmp_path)
    summary, layers = site.plan(easement=(site.file("pipe", PIPELINE), 8), gate=WEST, connection=WEST)
    assert (summary["layout"]["fields"], len(layers["gates"]), networks(layers)) == (1, 1, 1)
    assert layers["tables"].distance(PIPELINE).min() > 7.95
    by_road = layers["crossings"].query("kind == 'road'")
    assert by_road.length.tolist() == pytest.approx([16], abs=1)
    bill = pd.read_csv(site.out / "quantities.csv").set_index("item")["quantity"]
    assert bill.filter(like="Crossings").sum() == len(layers["crossings"]) == summary["works"]["crossings"] > 1
    assert [each["kind"] for each in summary["inputs"] if "pipe" in each["file"]] == ["easements"]
    checked = site.check()
    assert not any(checked["faults"].values())
    assert checked["site"]["land_ha"] == pytest.approx(summary["site"]["land_ha"], abs=0.01)


def test_no_road_enters_an_exclusion_that_lies_at_the_given_gate(tmp_path):
    site = Site(tmp_path)
    summary, layers = site.plan(exclude=site.file("pond", shapely.box(-150, -30, -110, 30)), gate=WEST)
    assert abs(layers["gates"].geometry.y[0]) == pytest.approx(33, abs=5)
    assert any("No road can come in at --gate 1" in line for line in summary["warnings"])


def test_ground_that_no_road_can_reach_stays_empty_and_is_accounted_for(tmp_path):
    site = Site(tmp_path)
    island = shapely.box(-60, -35, 60, 35)
    summary, layers = site.plan(exclude=site.file("moat", island.buffer(6).difference(island)))
    assert not layers["tables"].intersects(island).any()
    assert summary["site"]["land_ha"]["out_of_reach"] == pytest.approx(island.area / 1e4, rel=0.12)
    assert layers["empty_land"]["reason"].tolist() == ["out_of_reach"]
    assert any("stays empty, since exclusions cut it off" in line for line in summary["warnings"])
    assert site.check()["site"]["land_ha"] == pytest.approx(summary["site"]["land_ha"], abs=0.01)


def test_a_plateau_behind_steep_banks_stays_empty_unless_steep_roads_are_allowed(tmp_path):
    site = Site(tmp_path, height=lambda x, y: 200 + 8 * np.clip((55 - np.hypot(x / 1.8, y)) / 12, 0, 1))
    near_roads = {"roads.max_distance_m": 25}
    summary, _ = site.plan(settings=near_roads)
    assert summary["works"]["steep_road_m"] == 0
    assert any("steeper than 8°" in line and "stays empty" in line for line in summary["warnings"])
    allowed, _ = site.plan(settings=near_roads | {"roads.keep_steep": True, "roads.kwp_per_km": 50})
    assert allowed["works"]["steep_road_m"] > 5
    assert allowed["layout"]["dc_kwp"] > summary["layout"]["dc_kwp"]


def test_a_field_that_is_not_worth_its_fence_stays_empty(tmp_path):
    sliver = shapely.box(-130, 90, 130, 93).union(shapely.box(-20, 90, 12, 140))
    summary, layers = Site(tmp_path, shapely.union(FIELD, sliver)).plan()
    assert len(layers["fence"]) == 1
    assert summary["site"]["land_ha"]["too_small"] > 0.04


@pytest.mark.parametrize(("structure", "target_kwp"), [("fixed", 100), ("east-west", 554), ("tracker", 900)])
def test_a_target_is_met_within_a_table_and_fenced_with_its_road_from_the_boundary(tmp_path, structure, target_kwp):
    design = {"structure": structure, "spacing": None, "tilt": None}
    summary, layers = Site(tmp_path).plan(target_kwp=target_kwp, connection=WEST, **design)
    assert 0 <= summary["layout"]["dc_kwp"] - target_kwp <= layers["tables"]["dc_kwp"].max()
    assert layers["gates"].distance(FIELD.boundary).max() < 0.3
    assert layers["fence"].length.sum() < FIELD.length
    assert layers["roads"].length.sum() < FIELD.length / 2


def test_trackers_stand_a_metre_apart_and_their_thin_shade_is_no_fault(tmp_path):
    site = Site(tmp_path, height=lambda x, y: 200 + 3 * np.sin(x / 35) * np.cos(y / 50))
    summary, layers = site.plan(structure="tracker", spacing=None, tilt=None, gcr=0.5)
    tables = layers["tables"].geometry.to_numpy()
    assert np.sort(shapely.distance(tables[:, None], tables), axis=1)[:, 1].min() == pytest.approx(1, abs=0.05)
    assert summary["shade"]["shaded_tables"] > 0
    assert main(["check", site.dem, str(site.out / "tables.geojson"), "-o", str(tmp_path / "checked")]) == 0


def test_check_faults_a_table_on_a_verge(tmp_path):
    site = Site(tmp_path)
    _, layers = site.plan(settings={"roads.verge_m": 0})
    from_edge_m = layers["tables"].distance(layers["roads"].union_all()) - 2
    assert not site.check()["faults"]["road"]
    faulty = set(site.check(settings={"roads.verge_m": 1.5})["faults"]["road"])
    assert faulty >= set(layers["tables"]["id"][from_edge_m < 1.4]) != set()
    assert not faulty & set(layers["tables"]["id"][from_edge_m > 4])


@pytest.mark.parametrize("length_m", [50, 212, 224])
def test_short_trackers_fill_what_is_left_beyond_the_last_full_one(tmp_path, length_m):
    parcel = shapely.box(-105, -length_m / 2, 105, length_m / 2)
    _, layers = Site(tmp_path, parcel).plan(structure="tracker", spacing=None, tilt=None)
    shortest_m = 14 * 1.154
    assert layers["tables"].total_bounds[3] > length_m / 2 - 5.8 - 2 * shortest_m
    assert layers["tables"].total_bounds[1] < -length_m / 2 + 5.8 + 2 * shortest_m
