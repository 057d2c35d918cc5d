import json
import subprocess
import sys

import ezdxf
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import ladera
from ladera.civil.piles import place_piles
from ladera.config.output import EXPORTS
from ladera.config.reading import InputConfig
from ladera.io.read.dem.source import open_dem
from ladera.pipeline.plan import lay_out
from ladera.terrain.frame import Frame
from tests.manual import ROOT
from tests.sites import TIGHT_PILES, area_of, site_of, write_dem, write_shapes

FRAME = Frame(36.0, -80.0)
PARCEL = shapely.box(-35, -110, 35, 110)


def rolling(x, y):
    return 200 + 0.04 * x + 0.7 * np.sin(y / 17 + x / 50) + 0.25 * np.sin(y / 5 + x / 9)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graded")
    dem = write_dem(folder / "dem.tif", rolling, FRAME, "EPSG:32617", 4)
    return dem, write_shapes(folder / "parcel.geojson", [PARCEL], FRAME), folder


@pytest.fixture(scope="module", params=[0, 0.75], ids=["straight", "bent"])
def graded(request, files):
    dem, parcel, folder = files
    settings = TIGHT_PILES | {"tracker.max_bend": request.param, "roads.width_m": 0}
    plan = ladera.plan(dem, parcel, structure="tracker", grade=True, ghi=1500, settings=settings, export=EXPORTS)
    return plan, plan.write(folder / f"bend {request.param}"), request.param


def test_the_independent_checker_finds_no_fault_and_no_less_grading(graded, files):
    _, folder, bend = graded
    limits = ["--min-reveal=1.3", "--max-reveal=1.7", f"--max-bend={bend}"]
    checker = ROOT / "benchmarks" / "referee" / "check_piles.py"
    verdict = json.loads(
        subprocess.run([sys.executable, checker, files[0], folder, *limits], capture_output=True).stdout
    )
    assert not any(verdict["faults"].values())
    assert 0 < verdict["change_m"] < 1.05 * verdict["least_change_m"] + 0.5


def test_the_rasters_and_the_landxml_hold_the_summarys_volumes(graded, files):
    plan, folder, _ = graded
    works = plan.summary["works"]
    with rasterio.open(folder / "cut_fill.tif") as raster:
        change = raster.read(1, masked=True) * raster.res[0] ** 2
    assert (-change[change < 0].sum(), change[change > 0].sum()) == pytest.approx(
        (works["cut_m3"], works["fill_m3"]), 1e-4
    )
    assert np.count_nonzero(change) / 1e4 == pytest.approx(works["disturbed_ha"])

    x, y = np.meshgrid(np.arange(-40, 40, 0.5), np.arange(-115, 115, 0.5))
    natural, finished = (
        open_dem(file, InputConfig()).ground(FRAME, (-45, -120, 45, 120)).height(x, y)
        for file in (files[0], folder / "graded.xml")
    )
    change = np.nan_to_num(finished - natural) / 4
    assert (-change[change < 0].sum(), change[change > 0].sum()) == pytest.approx(
        (works["cut_m3"], works["fill_m3"]), 0.05
    )


def test_the_drawing_has_finished_contours_on_the_finished_ground(graded):
    folder = graded[1]
    lines = ezdxf.readfile(folder / "layout.dxf").modelspace().query("LWPOLYLINE[layer=='CONTOURS_FINISHED']")
    with rasterio.open(folder / "graded.tif") as raster:
        heights = [next(raster.sample([line[0][:2]]))[0] for line in lines]
    assert len(lines) > 5
    assert heights == pytest.approx([line.dxf.elevation for line in lines], abs=0.15)


@pytest.mark.parametrize("reseat", [False, True])
@pytest.mark.slow
def test_check_finds_the_bays_and_the_finished_ground_in_the_folder(graded, files, reseat):
    plan, folder, _ = graded
    checked = ladera.check(files[0], folder / "tables.geojson", ghi=1500, reseat=reseat)
    assert not checked.summary["faults"]["clearance"]
    assert checked.summary["energy"]["annual_mwh"] == pytest.approx(plan.summary["energy"]["annual_mwh"], rel=1e-4)
    for key in ("cut_m3", "fill_m3", "disturbed_ha"):
        assert checked.summary["works"][key] == pytest.approx(plan.summary["works"][key], rel=2e-3)
    assert ladera.check(files[0], folder / "tables.geojson", grade=False).summary["faults"]["clearance"]


def test_bays_make_up_their_trackers_and_meet_at_the_piles(graded):
    plan, folder, bend = graded
    assert (folder / "bays.geojson").exists() == bool(bend)
    if bend:
        bays, piles = gpd.read_file(folder / "bays.geojson").to_crs(32617), pd.read_csv(folder / "piles.csv")
        assert (bays.groupby("table").size() == piles.groupby("table").size() - 1).all()
        areas = plan.tables.to_crs(32617).area
        assert bays.area.groupby(bays["table"]).sum().to_numpy() == pytest.approx(areas.to_numpy(), rel=1e-3)
        assert 0.7 < bays["bend_deg"].abs().max() <= 0.751


def test_ground_is_moved_only_on_the_parcel_off_exclusions_within_the_depth_and_at_gentle_slopes():
    pond = shapely.box(-8, -30, 8, 30)
    settings = TIGHT_PILES | {"grading.max_depth_m": 0.2, "grading.side_slope": 0.1, "terrain.max_undulation_m": 3}
    area = area_of(
        site_of(rolling, PARCEL, exclusions=pond), settings | {"roads.width_m": 0}, structure="tracker", grade=True
    )
    layout = lay_out(area)
    places, _ = layout.earthworks.moved()
    assert shapely.contains_xy(PARCEL.difference(pond), *places.T).all()
    piles = place_piles(layout.tables, area.structure, area.land.site.ground, area.design.config, layout.earthworks)
    assert 0.1 < np.abs(piles.finished_m - piles.ground_m).max() <= 0.21
    change = layout.earthworks.change_m
    assert np.quantile(np.hypot(*np.gradient(change))[change != 0], 0.95) < 0.1


def test_fixed_tables_have_their_hollows_filled_and_stay_shade_free():
    settings = {"piles.max_reveal_m": 2.25, "roads.width_m": 0, "layout.tilt": 25}
    area = area_of(site_of(rolling, PARCEL), settings, spacing="uniform", grade=True)
    layout = lay_out(area)
    piles = place_piles(layout.tables, area.structure, area.land.site.ground, area.design.config, layout.earthworks)
    assert piles.reveal_m.max() > 2.35
    assert (piles.tops[:, 2] - piles.finished_m).max() < 2.255
    assert piles.fill_m3.sum() == pytest.approx(layout.earthworks.volumes_m3[1])
    assert not layout.shade.shaded.any()
    assert len(layout.tables) == len(lay_out(area_of(area.land.site, settings, spacing="uniform")).tables)
