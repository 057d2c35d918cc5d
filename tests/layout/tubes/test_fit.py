import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ladera.civil.piles import place_piles
from ladera.pipeline.plan import lay_out
from ladera.structures.geometry import Axes
from tests.sites import TIGHT_PILES, area_of, clearances, hills, overlaps, plane, site_of

PARCEL = shapely.box(-25, -140, 25, 140)


def planned(ground, settings=None, **options):
    area = area_of(site_of(ground, PARCEL), TIGHT_PILES | (settings or {}), structure="tracker", **options)
    layout = lay_out(area)
    return (
        area,
        layout,
        place_piles(layout.tables, area.structure, area.land.site.ground, area.design.config, layout.earthworks),
    )


def rolling(x, y):
    return 200 + 0.9 * np.sin(y / 19 + x / 60)


def test_on_a_plane_every_pile_is_as_short_as_it_may_be():
    _, layout, piles = planned(plane(0, 4), {"tracker.max_bend": 1})
    assert piles.reveal_m == pytest.approx(1.3, abs=1e-3)
    assert len(layout.tables.flats.table) == len(layout.tables)


@settings(max_examples=6)
@given(st.integers(0, 999), st.sampled_from([0, 0.5, 2]), st.booleans())
def test_tubes_keep_every_limit_and_nothing_touches_at_any_angle(seed, bend, grade):
    limits = {"tracker.max_bend": bend, "tracker.max_total_bend": 3, "tracker.max_axis_slope": 4}
    area, layout, piles = planned(hills(seed, 0.045), limits, grade=grade)
    flats = layout.tables.flats
    assert np.abs(flats.bends_deg).max() <= bend + 1e-3
    assert np.bincount(flats.table, np.abs(flats.bends_deg)).max() <= 3 + 1e-3
    assert np.degrees(np.arctan(np.abs(Axes.of(flats.corners).slope))).max() <= 4 + 1e-3
    assert flats.table_lengths_m == pytest.approx(area.structure.length_of(layout.tables.modules_along), abs=2e-3)
    if grade:
        assert (
            1.295 < (piles.tops[:, 2] - piles.finished_m).min() <= (piles.tops[:, 2] - piles.finished_m).max() < 1.705
        )
    control = layout.controls["flat"]
    for angle in np.linspace(-60, 60, 7):
        control.angles = lambda sun, angle=angle: np.full(len(layout.tables), angle)
        assert clearances(control(None), layout.scene.ground).min() > 0.3 - (0.02 if grade else 1e-6)
        assert overlaps(layout.tables.corners) == 0


def test_bending_moves_less_ground_and_stands_on_rougher_ground():
    (_, straight, rigid), (_, bent, following) = (planned(rolling, {"tracker.max_bend": bend}) for bend in (0, 1.5))
    assert np.abs(following.change_m).sum() < 0.2 * np.abs(rigid.change_m).sum()
    assert (bent.tables.modules == 56).sum() > 1.2 * (straight.tables.modules == 56).sum()


def test_the_step_between_neighbours_is_limited():
    def steps(settings):
        tables = planned(rolling, settings)[1].tables
        return np.abs(tables.corners[1:, 0, 2] - tables.corners[:-1, 1, 2])[np.diff(tables.row) == 0]

    assert steps({}).max() > 0.2
    assert steps({"tracker.max_step_m": 0.1}).max() <= 0.1


def test_only_the_listed_lengths_are_used():
    assert set(planned(plane(), {"tracker.lengths": [20, 60]})[1].tables.modules_along) == {20, 60}
