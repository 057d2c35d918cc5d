"""Greensboro's year under the codes of weather services and loggers, or under names that the user gives."""

import numpy as np
import pandas as pd
import pyproj
import pytest

from ladera.errors import InputError
from ladera.io.account import collect_accounts
from ladera.study.settings import load_config
from ladera.terrain.frame import Frame
from tests.io.read.weather.files import HALF_HOUR, epw, hourly, load

YEAR = hourly()
STARTS = YEAR.index - HALF_HOUR
ENDS_UTC = (YEAR.index + HALF_HOUR).tz_convert("UTC")
J_CM2 = 0.36  # in an hour, at 1 W/m²


def saved(folder, columns, above="", **options):
    table = pd.DataFrame({name: np.asarray(cells) for name, cells in columns.items()})
    (folder / "station.txt").write_text(above + table.to_csv(index=False, **options), "utf-8")
    return folder / "station.txt"


def plain(folder, **columns):
    return saved(folder, {"time": YEAR.index, "ghi": YEAR["ghi"], "temp_air": YEAR["temp_air"], **columns})


def knmi(folder):
    starts = STARTS.tz_convert("UTC")
    columns = {"# STN": [260] * 8760, "YYYYMMDD": starts.strftime("%Y%m%d"), "   HH": starts.hour + 1}
    columns |= {"   FH": YEAR["wind_speed"] * 10, "    T": YEAR["temp_air"] * 10, "    Q": YEAR["ghi"] * J_CM2}
    return saved(folder, columns, "# BRON: KNMI\n# Q : Globale straling (in J/cm2) per uurvak\n")


def meteo_france(folder):
    columns = {"NUM_POSTE": [1] * 8760, "AAAAMMJJHH": ENDS_UTC.strftime("%Y%m%d%H"), "FF": YEAR["wind_speed"]}
    return saved(folder, columns | {"T": YEAR["temp_air"], "GLO": YEAR["ghi"] * J_CM2}, sep=";")


def inmet(folder, date="Data", hour="Hora UTC", hours="%H%M UTC", dark=np.nan):
    columns = {
        date: ENDS_UTC.strftime("%Y/%m/%d"),
        hour: ENDS_UTC.strftime(hours),
        "RADIACAO GLOBAL (Kj/m²)": (YEAR["ghi"] * 3.6).replace(0, dark),
        "TEMPERATURA DO PONTO DE ORVALHO (°C)": YEAR["temp_air"] - 5,
        "TEMPERATURA DO AR - BULBO SECO, HORARIA (°C)": YEAR["temp_air"],
        "VENTO, DIREÇÃO HORARIA (gr) (° (gr))": [200] * 8760,
        "VENTO, RAJADA MAXIMA (m/s)": YEAR["wind_speed"] * 2,
        "VENTO, VELOCIDADE HORARIA (m/s)": YEAR["wind_speed"],
    }
    return saved(folder, columns, "LATITUDE:;36,1\nLONGITUDE:;-79,95\n", sep=";", decimal=",")


def older_inmet(folder):
    return inmet(folder, "DATA (YYYY-MM-DD)", "HORA (UTC)", "%H:%M", -9999)


def campbell(folder, light="SlrW_Avg", unit="W/m^2", scale=1.0):
    above = f"TOA5,Met,CR1000\nTIMESTAMP,RECORD,PTemp_C,{light},AirTC_Avg,WindDir,WS_ms_Max,WS_ms_Avg\n"
    above += f"TS,RN,Deg C,{unit},Deg C,degrees,meters/second,meters/second\n,,Smp,Avg,Avg,Smp,Max,Avg\n"
    wind = YEAR["wind_speed"]
    cells = [YEAR.index, range(8760), wind + 30, YEAR["ghi"] * scale, YEAR["temp_air"], wind * 9, wind * 2, wind]
    return saved(folder, dict(enumerate(cells)), above, header=False)


def campbell_in_kw(folder):
    return campbell(folder, "SlrkW_Avg", "kW/m^2", 0.001)


def campbell_in_mj(folder):
    return campbell(folder, "SlrMJ_Tot", "MJ/m^2", 0.0036)


def open_meteo_with_days(folder):
    names = ["shortwave_radiation (W/m²)", "temperature_2m (°C)", "wind_speed_10m (km/h)"]
    cells = [YEAR["ghi"], YEAR["temp_air"], YEAR["wind_speed"] * 3.6]
    above = "latitude,longitude,utc_offset_seconds,timezone\n36.1,-79.95,0,GMT\n\n"
    path = saved(folder, {"time": ENDS_UTC.strftime("%Y-%m-%dT%H:%M"), **dict(zip(names, cells, strict=True))}, above)
    days = "".join(f"{day:%Y-%m-%d},14.2\n" for day in STARTS[::24])
    path.write_text(f"{path.read_text('utf-8')}\ntime,shortwave_radiation_sum (MJ/m²)\n{days}", "utf-8")
    return path


FORMS = [knmi, meteo_france, inmet, older_inmet, campbell, campbell_in_kw, campbell_in_mj, open_meteo_with_days]


@pytest.mark.parametrize("write", FORMS)
def test_a_coded_file_gives_the_same_year(write, tmp_path):
    weather, warnings = load(write(tmp_path))
    clean, _ = load(plain(tmp_path))
    assert weather.ghi == pytest.approx(YEAR["ghi"].to_numpy(), abs=0.06)
    assert weather.temp_air == pytest.approx(YEAR["temp_air"].to_numpy())
    assert weather.wind_speed == pytest.approx(YEAR["wind_speed"].to_numpy())
    assert np.abs(weather.sun - clean.sun).max() < 0.02
    assert warnings == []


@pytest.mark.parametrize(
    ("light", "diffuse", "stamp"), [("FG_LBERG", "FD_LBERG", "%Y%m%d%H:%M"), ("GS_10", "DS_10", "%Y%m%d%H%M")]
)
def test_a_german_station_gives_its_light_in_joules(light, diffuse, stamp, tmp_path):
    columns = {"MESS_DATUM": ENDS_UTC.strftime(stamp), diffuse: YEAR["dhi"] * J_CM2, light: YEAR["ghi"] * J_CM2}
    weather, _ = load(saved(tmp_path, columns, sep=";"))
    assert weather.ghi == pytest.approx(YEAR["ghi"].to_numpy(), abs=0.06)
    is_bright = YEAR["ghi"] > 50
    assert weather.dhi[is_bright] == pytest.approx(YEAR["dhi"][is_bright].to_numpy(), abs=0.06)


def test_a_real_test_reference_year_has_its_own_sums_and_place(data):
    path = data / "wild" / "TRY2015_507931060546_Jahr.dat"
    rows = np.loadtxt(path.read_text("latin-1").split("***")[1].splitlines())
    longitude, latitude = pyproj.Transformer.from_crs(3034, 4326, always_xy=True).transform(*rows[0, :2])
    weather, warnings = load(path, Frame(latitude, longitude))
    assert weather.ghi.sum() == pytest.approx(rows[:, 12:14].sum(), rel=1e-4)
    assert weather.temp_air == pytest.approx(rows[:, 5])
    assert weather.wind_speed == pytest.approx(rows[:, 8])
    assert warnings == []


def test_the_user_can_name_any_column_and_unit(tmp_path):
    columns = {"x": YEAR.index, "a": (YEAR["ghi"] - YEAR["dhi"]) * 3.6, "b": YEAR["dhi"] * 3.6}
    path = saved(tmp_path, columns | {"c": YEAR["temp_air"] * 10, "wind": YEAR["wind_speed"]})
    with pytest.raises(InputError, match=r"energy\.columns"):
        load(path)
    with pytest.raises(InputError, match=r"no column 'q'.*x, a, b, c, wind"):
        load(path, columns="ghi=q")
    weather, warnings = load(path, columns="time=x, ghi=a+b (kJ/m2), temp_air=c (0.1 C), wind_speed=none")
    assert weather.ghi == pytest.approx(YEAR["ghi"].to_numpy(), abs=0.06)
    assert weather.temp_air == pytest.approx(YEAR["temp_air"].to_numpy())
    assert (weather.wind_speed == 2).all()
    assert warnings == []


@pytest.mark.parametrize(
    "name", ["Windgeschwindigkeit", "wind_ms", "VV (m/s)", "Vitesse du vent", "WSpd_Avg", "WG", "v_wind"]
)
def test_wind_is_found_by_a_word_or_by_its_unit(name, tmp_path):
    weather, _ = load(plain(tmp_path, **{"Wind direction": [90] * 8760, name: YEAR["wind_speed"]}))
    assert weather.wind_speed == pytest.approx(YEAR["wind_speed"].to_numpy())


@pytest.mark.parametrize(
    ("name", "quantity"), [("Ground reflectance", "albedo"), ("Diffuse_SPN1", "dhi"), ("Velocity", "wind_speed")]
)
def test_a_column_that_could_change_the_yield_is_named(name, quantity, tmp_path):
    with collect_accounts() as accounts:
        _, (warning,) = load(plain(tmp_path, pressure=[990] * 8760, **{name: [0.3] * 8760}))
    assert f"energy.columns={quantity}={name.lower()}" in warning
    assert {note["name"] for note in accounts[0].left_out} == {"pressure", name.lower()}
    assert {note["as"] for note in accounts[0].used} == {"time", "ghi", "temp_air"}


def test_two_parts_of_the_wind_give_its_speed(tmp_path):
    weather, warnings = load(plain(tmp_path, u_wind=-0.6 * YEAR["wind_speed"], v_wind=0.8 * YEAR["wind_speed"]))
    assert weather.wind_speed == pytest.approx(YEAR["wind_speed"].to_numpy())
    assert warnings == []


@pytest.mark.parametrize("name", ["u (m/s)", "F"])
def test_a_column_that_is_like_the_wind_is_named(name, tmp_path):
    others = {"N": YEAR.index.day % 9, "note": ["ok"] * 8760, "RH": YEAR["wind_speed"] * 6, "zen": YEAR["ghi"] / 100}
    _, (warning,) = load(plain(tmp_path, **others, **{name: YEAR["wind_speed"]}))
    assert f"energy.columns=wind_speed={name.lower()}" in warning


@pytest.mark.parametrize(("name", "scale"), [("Albedo", 1), ("Surface albedo (%)", 100), ("Alb", 100)])
def test_the_albedo_is_each_months_mean_by_light(name, scale, tmp_path):
    albedo = np.where(YEAR["ghi"] > 0, np.where(YEAR.index.month == 1, 0.7, 0.15), 0.9)
    albedo[YEAR.index.month == 12] = np.nan
    weather, _ = load(plain(tmp_path, **{name: albedo * scale}))
    assert weather.albedo == pytest.approx([0.7, *[0.15] * 10, 0.2])


def test_an_albedo_that_the_user_gives_wins(tmp_path):
    settings = load_config(None, {"energy.albedo": 0.2}).energy
    with collect_accounts() as accounts:
        weather, _ = load(plain(tmp_path, albedo=[0.5] * 8760), weather_albedo=settings.weather_albedo)
    assert weather.albedo is None
    assert accounts[0].left_out == [{"name": "albedo", "why": "energy.albedo applies"}]


def test_an_albedo_of_zeros_is_not_used(tmp_path):
    (tmp_path / "site.epw").write_text(epw(YEAR))
    weather, warnings = load(tmp_path / "site.epw")
    assert weather.albedo is None
    assert warnings == []
