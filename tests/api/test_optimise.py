"""`optimise` on a hectare of hills, against plans that are made one by one."""

import itertools
import json
import re
import shlex
import subprocess
import sys
import threading

import pandas as pd
import pytest
import shapely

import ladera
from ladera.cli import main
from ladera.terrain.frame import Frame
from tests.energy.scenes import GREENSBORO
from tests.sites import hills, write_dem, write_shapes

pytestmark = pytest.mark.slow

FRAME, WEATHER = Frame(36.1, -79.95), str(GREENSBORO[0])
PRICES = {"finance.cost_per_kwp": 650, "finance.cost_per_land_ha": 60_000, "finance.export_tariff": 0.05}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    dem = write_dem(folder / "dem.tif", hills(2, 0.02), FRAME, "EPSG:32617", 4, reach_m=170)
    return dem, write_shapes(folder / "parcel.geojson", [shapely.box(-50, -55, 50, 55)], FRAME)


@pytest.fixture(scope="module")
def default(site):
    return ladera.plan(*site, weather=WEATHER, settings=PRICES).summary


@pytest.fixture(scope="module")
def most_energy(site):
    reports = []
    found = ladera.optimise(*site, weather=WEATHER, settings=PRICES, progress=lambda _, done: reports.append(done))
    assert reports == sorted(reports) and reports[-1] == 1
    return found


@pytest.fixture(scope="module")
def grid(site):
    designs = itertools.product((13, 24), (0.45, 0.57, 0.68))
    return [ladera.plan(*site, weather=WEATHER, settings=PRICES, tilt=tilt, gcr=gcr).summary for tilt, gcr in designs]


def test_no_design_of_a_grid_has_more_energy_at_the_least_yield(most_energy, default, grid):
    least, energy = 0.96 * default["energy"]["kwh_per_kwp"], most_energy.summary["energy"]
    rivals = [each["energy"]["annual_mwh"] for each in grid if each["energy"]["kwh_per_kwp"] >= least]
    assert energy["kwh_per_kwp"] >= least
    assert energy["annual_mwh"] >= max(rivals) > 1.2 * default["energy"]["annual_mwh"]
    assert most_energy.summary["optimum"]["default"]["annual_mwh"] == default["energy"]["annual_mwh"]


def test_no_design_of_a_grid_has_a_lower_lcoe(site, grid):
    found = ladera.optimize(*site, goal="lcoe", weather=WEATHER, settings=PRICES)
    assert found.summary["finance"]["lcoe"] <= min(each["finance"]["lcoe"] for each in grid)


def test_a_plan_says_about_what_its_rule_costs(site, default):
    cost = default["rule_cost"]
    closer = ladera.plan(*site, weather=WEATHER, tilt=cost["tilt"], gcr=cost["gcr"]).summary["energy"]
    assert closer["annual_mwh"] / default["energy"]["annual_mwh"] == pytest.approx(1 + cost["energy_gain"], rel=0.08)
    assert closer["kwh_per_kwp"] / default["energy"]["kwh_per_kwp"] == pytest.approx(1 + cost["yield_change"], rel=0.01)


def test_the_winner_is_written_whole_and_its_flags_plan_it_again(site, most_energy, tmp_path, capsys):
    folder = most_energy.write(tmp_path / "best")
    designs, page = pd.read_csv(folder / "designs.csv"), (folder / "report.html").read_text(encoding="utf-8")
    assert designs["dc_kwp"][0] == most_energy.summary["layout"]["dc_kwp"]
    assert designs["is_default"].sum() == 1 and set(designs["method"]) == {"plan", "estimate"}
    assert ">default plan</text>" in page and ">winner</text>" in page

    flags = shlex.split(re.search(r"--tilt [^<]*", page)[0])
    assert main(["plan", *site, "--weather", WEATHER, *flags, "-o", str(tmp_path / "again")]) == 0
    assert "ladera optimise" in capsys.readouterr().out
    again = json.loads((tmp_path / "again" / "summary.json").read_text())
    assert again["energy"] == most_energy.summary["energy"]


def test_shade_free_keeps_the_rule(site, default):
    found = ladera.optimise(*site, weather=WEATHER, shade_free=True).summary
    assert (found["shade"]["rule"], found["shade"]["shaded_tables"]) == (default["shade"]["rule"], 0)
    assert found["energy"]["annual_mwh"] > 1.1 * default["energy"]["annual_mwh"]


def test_trackers_choose_only_their_ground_cover(site, tmp_path, capsys):
    words = ["optimize", *site, "--ghi=1570", "--structure=tracker", "--set=tracker.modules_along=28", "--json"]
    assert main([*words, "-o", str(tmp_path)]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert list(summary["optimum"]["settings"]) == ["layout.pitch_m"]
    assert summary["layout"]["gcr"] > 0.4
    assert summary["energy"]["kwh_per_kwp"] >= 0.96 * summary["optimum"]["default"]["kwh_per_kwp"]


def test_a_target_is_reached_with_rows_as_wide_as_it_allows(site, default):
    whole_tables = {"table.half_tables": False}
    found = ladera.optimise(*site, weather=WEATHER, tilt=25, target_kwp=32 * 16.24, settings=whole_tables).summary
    assert 32 <= found["layout"]["tables"] <= 34  # a part is enlarged to make up for what its roads take
    assert found["config"]["layout"]["tilt"] == 25
    assert found["layout"]["gcr"] < 0.9 * default["layout"]["gcr"]


def test_a_small_grid_connection_and_priced_inverters_set_the_size_and_the_ratio(site):
    settings = PRICES | {"energy.export_limit_kw": 100, "finance.cost_per_inverter_kw": 80}
    found = ladera.optimise(*site, goal="npv", weather=WEATHER, settings=settings, tilt=28).summary
    assert 100 < found["layout"]["dc_kwp"] < 200
    assert found["layout"]["dc_kwp"] / found["config"]["inverter"]["dc_ac_ratio"] == pytest.approx(100, rel=0.15)
    assert found["finance"]["npv"] > found["optimum"]["default"]["npv"]


@pytest.mark.parametrize(
    ("limit", "fix"),
    [("--min-yield-share=1.3", "--min-yield-share from 1.3 to 1.0"), ("--target-kwp=5000", "--target-kwp from 5,000")],
)
def test_limits_that_nothing_meets_exit_1_with_the_nearest_design(site, tmp_path, capsys, limit, fix):
    assert main(["optimise", *site, "--ghi=1570", "--tilt=25", limit, "-o", str(tmp_path / "out")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "The nearest is --" in line and fix in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"goal": "irr"}, "energy, npv or lcoe"),
        ({"goal": "npv"}, "needs weather"),
        ({"goal": "lcoe", "ghi": 1500}, "needs prices"),
        ({"goal": "npv", "ghi": 1500, "settings": {"finance.capital": 1}}, "needs a tariff"),
        ({"min_yield_share": 96}, "must be a fraction"),
        ({"min_yield_share": float("nan")}, "must be a fraction"),
    ],
)
def test_a_bad_aim_is_refused_before_any_file_is_read(keywords, reason):
    with pytest.raises(ladera.InputError, match=reason):
        ladera.optimise("missing.tif", "missing.kml", **keywords)


def test_it_can_be_cancelled_while_it_ranks(site):
    cancel = threading.Event()
    with pytest.raises(ladera.CancelledError):
        ladera.optimise(*site, gcr=0.5, cancel=cancel, progress=lambda name, _: "Ranking" in name and cancel.set())


def test_neither_a_plan_nor_the_search_imports_dask():
    code = "import sys, ladera; ladera.plan, ladera.optimise; sys.exit('dask' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
