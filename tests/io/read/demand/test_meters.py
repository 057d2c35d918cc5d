"""One year's load, as each kind of meter and supplier writes it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ladera.config.appraisal import DemandConfig
from ladera.config.reading import ALL_REPAIRS
from ladera.errors import InputError, collect_warnings
from ladera.io.account import collect_accounts
from ladera.io.read.demand.day_rows import step_columns
from ladera.io.read.demand.load import read_load

YEAR = pd.date_range("2023-01-01", periods=8760, freq="h")
KW = pd.Series(10.0 + 40 * ((YEAR.hour >= 8) & (YEAR.hour < 17)) + YEAR.month + YEAR.day % 3, YEAR)
HALVES = pd.Series(np.repeat(KW.to_numpy() / 2, 2), pd.date_range("2023-01-01", periods=17520, freq="30min"))
HOUR = pd.Timedelta(hours=1)


def read(folder, text, repairs=ALL_REPAIRS, **settings):
    path = folder / "meter.csv"
    path.write_text(text, "utf-8")
    with collect_warnings() as warnings, collect_accounts() as accounts:
        load = read_load(DemandConfig(profile=str(path), **settings), repairs)
    return load, warnings, accounts[0]


def table(columns, **options):
    return pd.DataFrame({name: np.asarray(cells) for name, cells in columns.items()}).to_csv(index=False, **options)


def on_the_wall(zone, offset_h):
    return (YEAR - offset_h * HOUR).tz_localize("UTC").tz_convert(zone).tz_localize(None)


def day_rows(labels, series=HALVES, title="", **first):
    days = pd.DataFrame(series.to_numpy().reshape(365, -1), columns=labels)
    dates = pd.DataFrame({**first, "Reading Date": YEAR[::24].strftime("%d/%m/%Y")})
    return title + pd.concat([dates, days, days.sum(axis=1).rename("Total kWh")], axis=1).to_csv(index=False)


def nem12(unit="kWh", scale=1):
    lines = ["100,NEM12,202401010000,MDA1,RET1"]
    for suffix, share in (("E1", 0.75), ("B1", 9), ("E2", 0.25)):
        lines.append(f"200,NMI0000001,E1B1E2,1,{suffix},N1,METER1,{unit},30,")
        for day, values in zip(YEAR[::24], HALVES.to_numpy().reshape(365, 48) * share * scale, strict=True):
            lines.append(f"300,{day:%Y%m%d},{','.join(map(str, values))},A,,,20240101000000,")
    return "\n".join([*lines, "900"])


def numbered_hours(form="{}", **options):
    days = on_the_wall("Europe/Madrid", 1).normalize()
    hours = pd.Series(days).groupby(days).cumcount() + 1
    return table({"Fecha": days.strftime("%d/%m/%Y"), "Hora": hours.map(form.format), "Consumo_kWh": KW}, **options)


HALF_HOUR_ENDS = [f"{end:%H:%M}" for end in HALVES.index[1:49]]
FORMS = {
    "start and end": lambda: table(
        {"Consumption (kWh)": HALVES, "Start": HALVES.index, "End": HALVES.index + HOUR / 2}
    ),
    "end alone": lambda: table({"Interval End": YEAR + HOUR, "kWh": KW}),
    "green button": lambda: (
        "Name,A PERSON\nAddress,1 Main St\n\n"
        + table(
            {
                "TYPE": ["Electric usage"] * 8760,
                "DATE": YEAR.date,
                "START TIME": YEAR.strftime("%H:00"),
                "END TIME": YEAR.strftime("%H:59"),
                "USAGE": KW,
                "UNITS": ["kWh"] * 8760,
                "COST": ["$0.20"] * 8760,
            }
        )
    ),
    "von und bis": lambda: table(
        {
            "Datum": YEAR.strftime("%d.%m.%Y"),
            "von": YEAR.strftime("%H:%M"),
            "bis": (YEAR + HOUR).strftime("%H:%M"),
            "Verbrauch [kWh]": KW,
        },
        sep=";",
        decimal=",",
    ),
    "a range in one cell": lambda: table(
        {"Period": YEAR.strftime("%d.%m.%Y %H:%M - ") + (YEAR + HOUR).strftime("%d.%m.%Y %H:%M"), "Load (kW)": KW}
    ),
    "a range of hours": lambda: table(
        {"Date": YEAR.date, "Time": YEAR.strftime("%H:%M-") + (YEAR + HOUR).strftime("%H:%M"), "Usage (kWh)": KW}
    ),
    "unit above": lambda: (
        "Values in Wh\n" + table({"Time": YEAR, "Consumption": KW * 1000, "Export": 0 * KW, "Generation": 0 * KW})
    ),
    "unit below": lambda: (
        "Date and time,Consumption,Energy to grid\n,[Wh],[Wh]\n"
        + table({"t": YEAR, "use": KW * 1000, "out": 0 * KW}, header=False)
    ),
    "rows of export": lambda: table(
        {"Time": YEAR.repeat(2), "Flow": ["Import", "Export"] * 8760, "kWh": np.column_stack([KW, KW * 3]).ravel()}
    ),
    "value and unit": lambda: table({"StartDateTime": YEAR, "Value": KW, "UOM": ["kWh"] * 8760}),
    "channels": lambda: table(
        {"Time": YEAR.repeat(2), "Type": ["RI", "AI"] * 8760, "kWh": np.column_stack([KW * 3, KW]).ravel()}
    ),
    "settlement periods": lambda: table(
        {"Date": HALVES.index.date, "Settlement Period": np.tile(np.arange(1, 49), 365), "kWh": HALVES}
    ),
    "days by their ends": lambda: day_rows(HALF_HOUR_ENDS, MPAN="1200000000000", Unit="kWh"),
    "days by their ends, backward": lambda: day_rows(
        HALF_HOUR_ENDS[::-1], pd.Series(HALVES.to_numpy().reshape(365, 48)[:, ::-1].ravel()), Unit="kWh"
    ),
    "days by number": lambda: day_rows([f"kWh_{number}" for number in range(1, 49)]),
    "days by hour": lambda: day_rows([f"{hour:%I:%M %p}" for hour in YEAR[:24]], KW, "Usage in kWh\n"),
    "nem12": nem12,
    "nem12 in Wh": lambda: nem12("WH", 1000),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_load_with_no_warning(form, tmp_path):
    load, warnings, _ = read(tmp_path, FORMS[form]())
    assert load.kw == pytest.approx(KW.to_numpy())
    assert warnings == []


@pytest.mark.parametrize(
    "text",
    [
        lambda: numbered_hours(sep=";", decimal=","),
        lambda: numbered_hours("{:02}:00"),
        lambda: table({"time": on_the_wall("Europe/Berlin", 1), "kW": KW}),
        lambda: table({"time": on_the_wall("Europe/London", 0), "kW": KW}),
        lambda: table({"time": on_the_wall("America/Chicago", -6), "kW": KW}),
        lambda: table({"time": on_the_wall("Australia/Sydney", 11), "kW": np.roll(KW, 1)}),
        lambda: table({"time": on_the_wall("Europe/Berlin", 1)[::-1], "kW": KW[::-1]}),
    ],
)
def test_summer_time_is_taken_out(text, tmp_path):
    load, (warning,), account = read(tmp_path, text())
    assert load.kw == pytest.approx(KW.to_numpy())
    assert "--skip-repairs summer-time" in warning
    assert [repair["name"] for repair in account.repairs] == ["summer-time"]


def test_summer_time_may_be_kept(tmp_path):
    text = table({"time": on_the_wall("Europe/Berlin", 1), "kW": KW})
    load, _, _ = read(tmp_path, text, ALL_REPAIRS - {"summer-time"})
    assert load.kw[4001:4025] == pytest.approx(KW.to_numpy()[4000:4024])


def test_an_hour_that_is_merely_missing_is_not_summer_time(tmp_path):
    load, warnings, _ = read(tmp_path, table({"time": YEAR.delete(3000), "kW": KW.drop(YEAR[3000])}))
    assert np.delete(load.kw, 3000) == pytest.approx(np.delete(KW.to_numpy(), 3000))
    assert warnings == []


@pytest.mark.parametrize(
    ("header", "first", "scale"), [("kWh", 480_000, 1), ("Meter reading (MWh)", 0, 0.001), ("Import Wh", 7, 1000)]
)
def test_a_running_total_gives_its_rise(header, first, scale, tmp_path):
    total = first + scale * np.concatenate([[0], KW.cumsum()])
    load, (warning,), _ = read(tmp_path, table({"time": pd.date_range(YEAR[0], periods=8761, freq="h"), header: total}))
    assert load.kw == pytest.approx(KW.to_numpy())
    assert "running total" in warning


def test_a_register_survives_a_new_meter_and_missing_readings(tmp_path):
    total = 9000 + KW.cumsum() - KW
    total[YEAR[5000] :] -= total.iloc[5000] - 500
    total = total.drop(YEAR[100:103])
    load, _, _ = read(tmp_path, table({"time": total.index, "kWh": total}))
    assert load.kw[99] == pytest.approx(KW.iloc[99:103].mean())
    assert load.kw.sum() == pytest.approx(KW.sum(), rel=1e-3)
    assert load.kw.max() == KW.max()


@pytest.mark.parametrize("header", ["Energy today (kWh)", "kWh"])
def test_a_total_that_starts_again_each_day_gives_its_rise(header, tmp_path):
    so_far = KW.groupby(YEAR.date).cumsum() - KW
    load, _, _ = read(tmp_path, table({"time": YEAR, header: so_far}))
    is_known = YEAR.hour < 23
    assert load.kw[is_known] == pytest.approx(KW[is_known].to_numpy())


def test_export_beside_the_use_is_left_out_with_a_warning(tmp_path):
    text = table({"Timestamp": YEAR, "Import (kWh)": KW, "Export (kWh)": KW / 2, "Self-consumption (kWh)": KW / 4})
    load, (warning,), account = read(tmp_path, text)
    assert load.kw == pytest.approx(KW.to_numpy())
    assert "demand.columns" in warning
    assert [note["name"] for note in account.left_out] == ["export (kwh)", "self-consumption (kwh)"]
    load, _, _ = read(tmp_path, text, columns="load=Import+Self-consumption")
    assert load.kw == pytest.approx(1.25 * KW.to_numpy())


def test_the_user_can_name_any_column_and_unit(tmp_path):
    text = table({"Wann": YEAR, "P1": KW * 600, "P2": KW * 400})
    with pytest.raises(InputError, match=r"demand\.columns"):
        read(tmp_path, text)
    with pytest.raises(InputError, match=r"no column 'p3'.*wann, p1, p2"):
        read(tmp_path, text, columns="time=Wann,load=P3")
    load, _, account = read(tmp_path, text, columns="time=Wann,load=P1+P2 (W)")
    assert load.kw == pytest.approx(KW.to_numpy())
    assert account.units == {"load": "W"}
    assert account.extent["annual_kwh"] == KW.sum()


def test_nem12_is_in_the_time_of_its_market(tmp_path):
    assert read(tmp_path, nem12())[0].utc_offset_h == 10


def test_a_real_nem12_month_is_read_and_refused_as_short(data):
    with pytest.raises(InputError, match="lacks all or much of January"):
        read_load(DemandConfig(profile=str(data / "wild" / "Example_NEM12_month_solar.csv")))


@given(st.sampled_from([24, 48, 96]), st.sampled_from(["HH{}", "h{:02}", "{}", "p{} kwh"]), st.randoms())
def test_a_days_steps_are_found_in_any_order(count, label, random):
    steps = [label.format(number).lower() for number in range(1, count + 1)]
    headers = ["date", "total", *steps]
    random.shuffle(headers)
    assert step_columns(headers) == steps
