import json
import re
import shlex
from pathlib import Path

import geopandas as gpd
import numpy_financial as npf
import pandas as pd
import pytest
import shapely
from lxml import html

from ladera import plan
from ladera.cli import main
from ladera.report.html.page import report_html

ROOT = Path(__file__).parents[2]
PARK = ROOT / "examples" / "park.toml"
PRICES = ["--set", "finance.capital=90000", "--set", "finance.export_tariff=0.1"]


def report_of(found):
    return html.fromstring(report_html(found._result, found._layers, found.summary))


def small_plan(**keywords):
    parcel = gpd.read_file(ROOT / "sample_dem" / "parcel.geojson").to_crs(32617)
    plot = gpd.GeoDataFrame(geometry=parcel.centroid.buffer(55, cap_style="square"))
    return plan(ROOT / "sample_dem" / "dem.tif", plot, gcr=0.4, **keywords)


def documented(command):
    text = (ROOT / "docs" / "feasibility.md").read_text(encoding="utf-8").replace("\\\n", "")
    return shlex.split(re.search(rf"^ladera ({command} .*)", text, re.MULTILINE)[1])


@pytest.mark.slow
def test_the_documented_example_goes_from_a_dem_to_an_npv(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    assert main([*documented("plan"), "-o", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    money, flows = summary["finance"], pd.read_csv(tmp_path / "cash_flow.csv")
    assert money["npv"] == pytest.approx(npf.npv(1.07 / 1.02 - 1, flows["cash_flow"]), abs=1)
    assert flows["income"][1] == pytest.approx(60 * summary["energy"]["annual_mwh"])
    assert money["capital_items"]["piles"] == 90 * summary["works"]["piles"]
    assert money["capital_items"]["cable"] == pytest.approx(1.2 * summary["electrical"]["cable_m"])
    npv = f"{money['npv']:,.0f} USD"
    assert npv in capsys.readouterr().out
    assert npv in (tmp_path / "report.html").read_text(encoding="utf-8")

    tables, zones, inverters = (
        gpd.read_file(tmp_path / f"{name}.geojson") for name in ("tables", "inverter_zones", "inverters")
    )
    assert tables.groupby("zone")["dc_kwp"].sum().to_numpy() == pytest.approx(zones["dc_kwp"].to_numpy())
    assert inverters["dc_kwp"].max() <= 450
    outlines = zones.geometry.to_numpy()
    assert shapely.contains(outlines[tables["zone"] - 1], shapely.centroid(tables.geometry.to_numpy())).all()
    assert shapely.dwithin(outlines, inverters.geometry.to_numpy(), 1e-7).all()


def test_the_documented_hotel_prints_its_npv(capsys):
    assert main(documented("feasibility")) == 0
    assert "556,739" in capsys.readouterr().out


@pytest.mark.parametrize("structure", ["east-west", "tracker", "coplanar"])
def test_every_structure_gets_zones_and_a_demand_balance(structure):
    settings = {"demand.bills": ROOT / "examples" / "bills.csv", "finance.self_consumption_tariff": 0.2}
    found = small_plan(config=PARK, ghi=1570, structure=structure, settings=settings)
    summary, demand = found.summary, found.summary["demand"]
    assert found.tables["zone"].nunique() == summary["electrical"]["inverters"]
    assert demand["self_consumed_kwh"] + demand["exported_kwh"] == pytest.approx(1000 * summary["energy"]["annual_mwh"])
    income = 0.2 * demand["self_consumed_kwh"] + 0.06 * demand["exported_kwh"]
    assert summary["finance"]["first_year_income"] == pytest.approx(income)


def test_a_clear_sky_gives_no_money_and_says_how_to_get_it():
    summary = small_plan(config=PARK, settings={"demand.annual_kwh": 1e5}).summary
    assert summary.keys().isdisjoint({"finance", "emissions", "demand"})
    assert {"wind", "electrical"} <= summary.keys()
    assert sum("--ghi" in line for line in summary["warnings"]) == 1


def test_nothing_is_on_by_default():
    found = small_plan(ghi=1570)
    assert found.summary.keys().isdisjoint({"finance", "emissions", "demand", "wind", "electrical", "storage"})
    assert report_of(found).xpath("//section/@id") == ["rule-cost", "inputs"]


def test_the_currency_stays_text():
    currency = "$<script>&\\frac$"
    found = small_plan(ghi=1570, config=PARK, settings={"finance.currency": currency})
    page = report_of(found).get_element_by_id("finance")
    assert not page.xpath(".//script")
    assert f"NPV ({currency})" in page.xpath(".//svg")[0].text_content()


def test_the_command_writes_its_files_but_not_over_a_plan(tmp_path, capsys):
    command = ["feasibility", "--kwp", "100", "--annual-mwh", "150", *PRICES, "-o"]
    for _ in range(2):
        assert main([*command, str(tmp_path / "study")]) == 0
    written = {path.name for path in (tmp_path / "study").glob("[a-z]*")}
    assert written == {"cash_flow.csv", "sensitivity.csv", "sensitivity.png", "feasibility.json"}
    small_plan().write(tmp_path / "plan")
    assert main([*command, str(tmp_path / "plan")]) == 2
    assert (tmp_path / "plan" / "tables.geojson").exists()


@pytest.mark.parametrize(("kwp", "mwh"), [("0", "1"), ("nan", "1"), ("100", "-5"), ("100", "150000"), ("100", "inf")])
def test_an_impossible_plant_is_refused(kwp, mwh, capsys):
    assert main(["feasibility", "--kwp", kwp, "--annual-mwh", mwh, *PRICES]) == 2
    assert capsys.readouterr().err.count("\n") == 1
