import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ladera.api.adapt import adapt
from ladera.cli import main
from ladera.config.energy import EnergyConfig
from ladera.energy.adaptation import agreement, mean_year
from ladera.errors import InputError, collect_warnings
from ladera.io.read.weather.load import load_weather
from tests.energy.scenes import GREENSBORO, weather_of


@pytest.fixture(scope="module")
def truth():
    """Greensboro's year, three times over."""
    year = weather_of(GREENSBORO)
    times = pd.date_range("2021-01-01 00:30", periods=3 * 8760, freq="h", tz="Etc/GMT+5", name="time")
    return pd.DataFrame({name: np.tile(getattr(year, name), 3) for name in ("ghi", "temp_air")}, times)


@pytest.fixture(scope="module")
def satellite(truth):
    """Too bright under cloud, too dim in full sun, too warm, and noisy."""
    noise = np.random.default_rng(0).normal(1, 0.08, len(truth))
    ghi = 950 * (truth["ghi"] / 1000) ** 0.75 * noise
    return pd.DataFrame({"ghi": ghi, "temp_air": 3 + 0.9 * truth["temp_air"]})


@pytest.mark.slow
def test_a_known_bias_is_removed_and_the_result_plans(truth, satellite, tmp_path, capsys):
    station = truth.loc["2022"].tz_convert("UTC")
    station = station.drop(station.index[3000:3400]).resample("10min").nearest(limit=3)  # its own clock, and a gap
    station.to_csv(tmp_path / "station.csv")
    satellite.to_csv(tmp_path / "satellite.csv")
    paths = [str(tmp_path / name) for name in ("satellite.csv", "station.csv", "year.csv")]

    result = adapt(*paths)
    before, after = result["ghi"]["before"], result["ghi"]["after"]
    assert before["bias"] > 0.1
    assert abs(after["bias"]) < 0.01
    assert after["ks_distance"] < before["ks_distance"] / 3
    assert abs(result["temp_air"]["after"]["bias_c"]) < 0.1 < result["temp_air"]["before"]["bias_c"]

    with collect_warnings() as warnings:
        year = load_weather(paths[2], None, GREENSBORO[1], 0, EnergyConfig())
    assert warnings == []
    assert year.ghi.sum() == pytest.approx(truth.loc["2022", "ghi"].sum(), rel=0.01)
    assert np.corrcoef(year.ghi, truth.loc["2022", "ghi"])[0, 1] > 0.98
    assert main(["adapt", *paths[:2], "-o", paths[2]]) == 0
    assert "held out" in capsys.readouterr().out


def test_scores_come_from_weeks_that_the_fit_never_saw(truth, tmp_path):
    station = truth.iloc[: 28 * 24].copy()
    station.iloc[: 7 * 24, 1] += 20
    result = adapt(truth, station, tmp_path / "year.csv")
    assert result["temp_air"]["after"]["rmse_c"] > 10  # the warm week is 20° out, and cannot teach its own map
    assert "only 28 days" in result["warnings"][0]


def test_the_mean_year_has_the_mean_of_each_month_and_real_days(truth):
    hourly = truth.tz_localize(None).iloc[200:].copy()
    hourly.loc["2023", "ghi"] *= 1.3
    year = mean_year(hourly)
    by_month = [frame.groupby(frame.index.month).mean().to_numpy() for frame in (year, hourly)]
    assert by_month[0] == pytest.approx(by_month[1])
    assert np.corrcoef(year["ghi"], truth.loc["2022", "ghi"])[0, 1] > 0.999


def test_the_distance_is_that_of_kolmogorov_and_smirnov():
    first, second = np.random.default_rng(0).normal([[0], [0.3]], 1, (2, 300)).round(1)
    assert agreement(first, second)[2] == pytest.approx(stats.ks_2samp(first, second).statistic)


def test_what_cannot_be_adapted_is_named_and_nothing_is_written(truth, satellite, tmp_path):
    output = tmp_path / "year.csv"
    with pytest.raises(InputError, match="share 0 days"):
        adapt(satellite.loc["2021"], truth.loc["2023"], output)
    with pytest.raises(InputError, match="typical year"):
        adapt(GREENSBORO[0], truth, output)
    with pytest.raises(InputError, match="is an input"):
        adapt(output, truth, output)
    with pytest.raises(InputError, match="cannot be written"):
        adapt(satellite, truth, tmp_path)
    assert list(tmp_path.iterdir()) == []
