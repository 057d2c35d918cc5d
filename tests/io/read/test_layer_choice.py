import pytest
from hypothesis import given
from hypothesis import strategies as st

from ladera.io.read.layer_choice import chosen_layers, unknown_layers

LAYERS = ["PV full", "PV half", "Roads, old", "Site/Ponds", "Site/Fence"]


@pytest.mark.parametrize(
    ("choice", "numbers"),
    [
        ("pv full, PV HALF", [0, 1]),
        ("PV*", [0, 1]),
        ("!PV*", [2, 3, 4]),
        ("Roads, old", [2]),
        ("Site,!Fence", [3]),
        ("PV", []),
    ],
)
def test_layers_are_chosen_by_name_folder_or_pattern(choice, numbers):
    assert chosen_layers(LAYERS, choice) == {LAYERS[number] for number in numbers}


def test_a_term_that_names_no_layer_is_found():
    assert unknown_layers(LAYERS, "Ponds,!Trees") == ["Trees"]


@given(st.lists(st.text("ab.([+\\$", min_size=1), min_size=2, unique=True))
def test_leaving_a_layer_out_keeps_exactly_the_others(names):
    assert chosen_layers(names, names[0]) == {names[0]}
    assert chosen_layers(names, f"!{names[0]}") == set(names[1:])
