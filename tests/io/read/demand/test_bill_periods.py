"""Bills that give their start and end. The site uses 10 kWh a day until July, and 30 from then on."""

import itertools

import numpy as np
import pandas as pd
import pytest

from ladera.errors import InputError
from ladera.io.read.demand.bills import read_bills

CUTS = pd.to_datetime(["2023-01-01", "2023-02-11", "2023-04-12", "2023-07-01", "2023-09-09", "2024-01-01"])
DAY = pd.Timedelta(days=1)
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def bills(folder, header, row, **options):
    periods = itertools.pairwise(CUTS)
    rows = [row(start, end, (end - start).days * (10 if start.month < 7 else 30)) for start, end in periods]
    (folder / "bills.csv").write_text("\n".join([header, *rows]), "utf-8")
    return read_bills(folder / "bills.csv", **options)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Start Date,End Date,Usage (kWh),Cost", lambda a, b, kwh: f"{a:%m/%d/%Y},{b - DAY:%m/%d/%Y},{kwh},99"),
        ("Desde;Hasta;Consumo kWh", lambda a, b, kwh: f"{a:%d/%m/%Y};{b:%d/%m/%Y};{kwh}"),
        ("Bill date,From,To,MWh", lambda a, b, kwh: f"{b + 9 * DAY:%F},{a:%F},{b:%F},{kwh / 1000}"),
        ("Billing period,kWh", lambda a, b, kwh: f"{a:%d %b %Y} - {b - DAY:%d %b %Y},{kwh}"),
    ],
)
def test_a_bill_is_spread_over_its_days(header, row, tmp_path):
    read = bills(tmp_path, header, row)
    assert read.mean_year_kwh() == pytest.approx(MONTH_DAYS * np.repeat([10, 30], 6))
    assert read.years == pytest.approx(1)


def test_the_user_can_name_the_dates(tmp_path):
    read = bills(tmp_path, "a,b,c", lambda a, b, kwh: f"{a:%F},{b:%F},{kwh}", columns="start=a,end=b,kwh=c")
    assert read.mean_year_kwh().sum() == pytest.approx(181 * 10 + 184 * 30)


def test_bills_that_overlap_are_refused(tmp_path):
    with pytest.raises(InputError, match="overlap"):
        bills(tmp_path, "start,end,kwh", lambda a, b, kwh: f"{a:%F},{b + 9 * DAY:%F},{kwh}")


def test_meter_readings_are_not_taken_for_bills(tmp_path):
    rows = [f"2023-{month:02},{50_000 + 900 * month}" for month in range(1, 13)]
    (tmp_path / "bills.csv").write_text("\n".join(["month,kwh", *rows]))
    with pytest.raises(InputError, match="running total"):
        read_bills(tmp_path / "bills.csv")
    assert read_bills(tmp_path / "bills.csv", repairs=frozenset()).kwh[0] == 50_900


def test_a_months_bill_has_the_days_of_that_month_in_its_year(tmp_path):
    (tmp_path / "bills.csv").write_text("month,kwh\n2023-02,5\n2024-02,6\n")
    read = read_bills(tmp_path / "bills.csv")
    assert read.start.astype(str).tolist() == ["2023-02-01", "2024-02-01"]
    assert read.days.tolist() == [28, 29]
