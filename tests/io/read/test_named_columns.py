import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ladera.errors import InputError
from ladera.io.read.named_columns import ColumnNames

HEADERS = ["b", "d", "t (c)", "wind, mean", "gb(n)", "a+"]


@pytest.mark.parametrize(
    ("text", "headers", "unit"),
    [
        ("B+D", ("b", "d"), ""),
        ("B + D [kJ/m2]", ("b", "d"), "kj/m2"),
        ("t", ("t (c)",), ""),
        ("t:K", ("t (c)",), "k"),
        ("Wind, mean (km/h)", ("wind, mean",), "km/h"),
        ("Gb(n)", ("gb(n)",), ""),
        ("A+", ("a+",), ""),
        ("(J/cm2)", (), "j/cm2"),
        ("none", (), ""),
    ],
)
def test_a_column_is_a_name_or_a_sum_with_a_unit(text, headers, unit):
    assert ColumnNames.parse(f"time=d, ghi={text}").among(HEADERS)["ghi"] == (headers, unit)


def test_an_unknown_quantity_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"energy\.columns has 'sun=B'.*ghi, dni"):
        ColumnNames.parse("sun=B", "energy.columns", ("ghi", "dni"))


@given(st.lists(st.text(string.ascii_lowercase + "_", min_size=5), min_size=1, max_size=4, unique=True))
def test_any_headers_can_be_summed(headers):
    assert ColumnNames.parse("ghi=" + "+".join(headers)).among(headers)["ghi"].headers == tuple(headers)


@given(st.text("gb=+,;:()[] |x"))
def test_any_text_names_real_columns_or_is_refused(text):
    try:
        found = ColumnNames.parse(f"g={text}", "it", ("g", "x")).required_among(HEADERS, "a.csv")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert {header for column in found.values() for header in column.headers} <= set(HEADERS)
