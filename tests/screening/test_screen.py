import json
import os
import signal
import subprocess
import sys
import time
from importlib.resources import files

import distributed
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import ladera
from ladera.cli import main
from ladera.screening import appraise
from ladera.screening.appraise import Appraiser, Task
from ladera.screening.region import read_region
from ladera.study.settings import load_config
from ladera.terrain.frame import Frame
from tests.sites import hills, write_dem, write_shapes

FRAME = Frame(36.1, -79.9)
WEATHER = [str(files("pvlib") / "data" / name) for name in ("703165TY.csv", "723170TYA.CSV")]
PRICES = {"finance.capital": 2e6, "finance.export_tariff": 0.08}
BOW_TIE = shapely.Polygon([(0, -200), (200, -20), (200, -200), (0, -20)])
FIELD = shapely.Polygon([(-260, 30), (-50, -10), (-10, 170), (-110, 250), (-240, 200)])
MIXED = [FIELD, shapely.box(0, 0, 120, 110), BOW_TIE, shapely.box(0, 150, 12, 160), shapely.box(9000, 0, 9200, 200)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screen")
    write_dem(folder / "dem.tif", hills(2), FRAME, "EPSG:32617", 5, reach_m=420)
    write_shapes(folder / "mixed.gpkg", MIXED, FRAME, owner=["=1+1", "Peña", "c", "d", "e"], status=list("vwxyz"))
    plots = [shapely.box(x, y, x + 95, y + 95) for x in range(-300, 300, 100) for y in range(-200, 200, 100)]
    write_shapes(folder / "plots.gpkg", plots, FRAME)
    return folder


@pytest.fixture(scope="module")
def cluster():
    local = distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with local:
        yield local.scheduler_address


@pytest.fixture(scope="module")
def planned_locally(folder):
    return ladera.screen(folder / "dem.tif", folder / "plots.gpkg", full=True, workers=1, spacing="uniform")


def wait_for_results(out, count, process):
    journal, deadline = out / ".ladera-progress.jsonl", time.monotonic() + 240
    while not journal.exists() or journal.read_text().count("\n") < count:
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.02)


def screen_command(folder, out, *flags):
    return [
        sys.executable,
        "-m",
        "ladera",
        "screen",
        folder / "dem.tif",
        folder / "plots.gpkg",
        "--full",
        "--spacing=uniform",
        "-o",
        out,
        *flags,
    ]


def assert_same(out, expected):
    columns = ["parcel", "dc_kwp", "clear_sky_mwh", "earthworks_m3"]
    assert pd.read_csv(out / "screen.csv")[columns].to_numpy() == pytest.approx(
        expected[columns].to_numpy(float), rel=1e-6
    )


@pytest.mark.slow
def test_a_bad_parcel_gets_a_reason_and_stops_nothing(folder, cluster, tmp_path, capsys):
    flags = ["--scheduler", cluster, "--top", "1", "-o", tmp_path, "--weather", WEATHER[0], "--weather", WEATHER[1]]
    assert main([str(word) for word in ["screen", folder / "dem.tif", folder / "mixed.gpkg", *flags]]) == 0
    assert "3 ok" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "screen.csv")
    assert table["parcel"].tolist() == [1, 3, 2, 4, 5]
    assert table["status"].tolist() == ["ok", "ok", "ok", "no_room", "bad_input"]
    assert table["method"].tolist() == ["plan"] + ["estimate"] * 4
    assert "does not reach the parcel" in table["reason"][4]
    assert table["weather"][:3].str.contains("723170").all()
    assert table["owner"].tolist() == ["'=1+1", "c", "Peña", "d", "e"]
    assert table["parcel_status"].tolist() == list("vxwyz")
    assert gpd.read_file(tmp_path / "screen.geojson")["owner"][0] == "=1+1"
    assert (tmp_path / "screen.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    "options", [{}, {"structure": "tracker"}, {"structure": "east-west"}, {"gcr": 0.4, "tilt": "best"}]
)
@pytest.mark.slow
def test_an_estimate_is_near_the_full_plan(folder, options):
    config = load_config(None, PRICES, options)
    region, parcels = read_region(folder / "dem.tif", folder / "mixed.gpkg", WEATHER[1], None, (), (), (), config)
    guess, full = (Appraiser(region)(Task(parcels.geometry[0], "field", config, full)) for full in (False, True))
    assert guess["dc_kwp"] == pytest.approx(full["dc_kwp"], rel=0.06)
    assert guess["kwh_per_kwp"] == pytest.approx(full["kwh_per_kwp"], rel=0.03)
    assert guess["usable_ha"] == pytest.approx(full["usable_ha"], rel=0.05)
    assert guess["lcoe"] == pytest.approx(full["lcoe"], rel=0.08)


def test_a_fault_of_ours_in_one_parcel_is_a_status_too(folder, monkeypatch):
    config = load_config()
    region, parcels = read_region(folder / "dem.tif", folder / "mixed.gpkg", None, None, (), (), (), config)
    monkeypatch.setattr(appraise, "estimate", lambda area, ground: 1 / 0)
    row = Appraiser(region)(Task(parcels.geometry[0], "field", config, False))
    assert (row["status"], row["reason"]) == ("failed", "ZeroDivisionError: division by zero")


@pytest.mark.slow
def test_a_rerun_keeps_results_only_while_inputs_and_settings_are_the_same(folder, cluster, tmp_path):
    dem = write_dem(tmp_path / "dem.tif", hills(2), FRAME, "EPSG:32617", 5, reach_m=420)

    def run(**changes):
        return ladera.screen(dem, folder / "mixed.gpkg", output=tmp_path / "out", scheduler=cluster, **changes)

    first = run()
    assert (first.attrs["resumed"], run().attrs["resumed"]) == (0, 4)
    pond = gpd.GeoDataFrame(geometry=[shapely.box(-150, 50, -50, 150)], crs=FRAME.crs)
    for changes in ({"setback": 20}, {"exclude": pond}):
        changed = run(**changes)
        assert changed.attrs["resumed"] == 0
        assert changed["dc_kwp"][0] < first["dc_kwp"][0]
    write_dem(dem, hills(3), FRAME, "EPSG:32617", 5, reach_m=420)
    changed = run()
    assert changed.attrs["resumed"] == 0
    assert changed["dc_kwp"][0] != first["dc_kwp"][0]


@pytest.mark.slow
def test_a_worker_killed_in_mid_run_changes_no_result(folder, planned_locally, tmp_path):
    dask, address = [sys.executable, "-m", "distributed.cli.dask_{}"], tmp_path / "scheduler.json"
    common = ["--scheduler-file", address, "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

    def start(role, *flags):
        return subprocess.Popen([*dask[:2], dask[2].format(role), *common, *flags], stderr=subprocess.DEVNULL)

    running = [start("scheduler", "--port=0"), *(start("worker", "--no-nanny", "--nthreads=1") for _ in range(2))]
    try:
        with distributed.Client(scheduler_file=address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            running.append(
                subprocess.Popen(screen_command(folder, tmp_path / "out", "--scheduler", client.scheduler.address))
            )
            wait_for_results(tmp_path / "out", 3, running[-1])
            running[1].kill()
            assert not (tmp_path / "out" / "screen.csv").exists()
            assert running[-1].wait(240) == 0
            assert len(client.nthreads()) == 1
    finally:
        for process in running:
            process.kill()
            process.wait()
    assert_same(tmp_path / "out", planned_locally)


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a terminal does")
@pytest.mark.slow
def test_an_interrupted_run_resumes(folder, planned_locally, tmp_path):
    command = screen_command(folder, tmp_path, "--workers=1", "--json")
    first = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for_results(tmp_path, 3, first)
    os.killpg(first.pid, signal.SIGINT)
    assert first.communicate(timeout=120)[1] == "ladera: interrupted.\n"
    assert first.returncode == 130
    second = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert 3 <= second["resumed"] < 24
    assert_same(tmp_path, planned_locally)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"rank": "beauty"}, "must be one of"),
        ({"rank": "lcoe"}, "needs weather"),
        ({"rank": "npv", "ghi": 1600}, "needs prices"),
        ({"workers": 0}, "--workers"),
    ],
)
def test_a_request_that_cannot_work_is_refused_at_once(folder, keywords, words):
    with pytest.raises(ladera.InputError, match=words):
        ladera.screen(folder / "dem.tif", folder / "mixed.gpkg", **keywords)


@pytest.mark.slow
def test_a_sweep_plans_every_combination_and_marks_the_trade_offs(folder, cluster, tmp_path):
    site = folder / "dem.tif", gpd.read_file(folder / "mixed.gpkg")[1:2]
    vary = {"tilt": [10, 25, 55], "layout.spacing": ["block", "uniform"]}
    table = ladera.sweep(*site, vary, ghi=1600, output=tmp_path, scheduler=cluster, settings=PRICES, rank="lcoe")
    assert table["layout.tilt"].tolist() == [10, 10, 25, 25, 55, 55]
    alone = ladera.plan(*site, tilt=25, spacing="block", ghi=1600).summary
    assert table.loc[2, "dc_kwp"] == pytest.approx(alone["layout"]["dc_kwp"])
    assert table.loc[2, "annual_mwh"] == pytest.approx(alone["energy"]["annual_mwh"])
    assert table["best_trade_off"][[table["dc_kwp"].idxmax(), table["kwh_per_kwp"].idxmax()]].all()
    assert not table["best_trade_off"][4:].any()
    assert np.array_equal(table["rank"].argsort(), table["lcoe"].argsort())
    assert {"sweep.csv", "sweep.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.slow
def test_a_sweep_compares_structures(folder, cluster, tmp_path, capsys):
    words = ["sweep", folder / "dem.tif", folder / "mixed.gpkg", "--where", "owner = 'Peña'", "--ghi=1600", "--json"]
    words += ["--vary", "structure=fixed,east-west,tracker", "--scheduler", cluster, "-o", tmp_path]
    assert main([str(word) for word in words]) == 0
    fixed, east_west, tracker = json.loads(capsys.readouterr().out)["rows"]
    assert east_west["dc_kwp"] > fixed["dc_kwp"] > tracker["dc_kwp"]
    assert east_west["kwh_per_kwp"] < fixed["kwh_per_kwp"] < tracker["kwh_per_kwp"]
