"""DNI and DHI should add up to the GHI, within 8% over a year and 15% on a day."""

import pytest

from tests.io.read.weather.files import hourly, load


def warnings_with(share, days=slice(None)):
    frame = hourly()
    frame.loc[days, ["dni", "dhi"]] *= share
    return load(frame)[1]


@pytest.mark.parametrize(("share", "is_warned_of"), [(0.9, True), (0.94, False)])
def test_a_year_may_be_8_per_cent_out(share, is_warned_of):
    assert any("% of the GHI" in line for line in warnings_with(share)) == is_warned_of


@pytest.mark.parametrize(("share", "is_warned_of"), [(0.8, True), (0.9, False)])
def test_a_day_may_be_15_per_cent_out(share, is_warned_of):
    lines = warnings_with(share, slice("2023-04-01", "2023-04-30"))
    assert any("does not fit the GHI" in line for line in lines) == is_warned_of
