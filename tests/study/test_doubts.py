import numpy as np
import pytest

from ladera.errors import InputError, collect_warnings
from ladera.study.doubts import doubt_aspect, doubt_heights
from ladera.terrain.ground import Ground

GROUND = Ground.from_function(lambda x, y: 300 + 0 * x, (-50, -50, 50, 50), 10)
FACING_SOUTH = np.array([[(0, 0, 0.5), (10, 0, 0.5), (10, 4, 2.5), (0, 4, 2.5)]])
FACING_NORTH = FACING_SOUTH * (-1, -1, 1)
FACING_EAST = FACING_SOUTH[..., [1, 0, 2]] * (-1, 1, 1)


def warnings_of(doubt, *arguments):
    with collect_warnings() as warnings:
        warnings.append("An earlier warning.")
        doubt(*arguments)
    return warnings[:-1]


def test_tables_under_the_ground_stop_the_check():
    with pytest.raises(InputError, match=r"298\.5 m under the ground.*--reseat.*27°"):
        doubt_heights(FACING_SOUTH, GROUND, "tables.kml")


def test_tables_in_the_air_lead_the_warnings():
    assert warnings_of(doubt_heights, np.add(FACING_SOUTH, (0, 0, 305)), GROUND, "tables.kml") == []
    (warning,) = warnings_of(doubt_heights, np.add(FACING_SOUTH, (0, 0, 348.5)), GROUND, "tables.kml")
    assert "50 m above the ground" in warning


@pytest.mark.parametrize(
    ("corners", "latitude", "is_doubted"),
    [
        (FACING_NORTH, 40, True),
        (FACING_NORTH[:, ::-1], 40, True),
        (FACING_SOUTH, -30, True),
        (FACING_SOUTH, 40, False),
        (FACING_NORTH, -30, False),
        (FACING_NORTH, 5, False),
        (FACING_EAST, 40, False),
        (FACING_NORTH * (1, 1, 0.1), 40, False),
        (np.vstack([FACING_NORTH, FACING_SOUTH]), 40, False),
    ],
)
def test_a_whole_park_that_faces_the_pole_leads_the_warnings(corners, latitude, is_doubted):
    assert len(warnings_of(doubt_aspect, corners, latitude)) == is_doubted
