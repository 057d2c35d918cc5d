import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import ladera
from ladera.civil.roads.costs import RoadCosts
from ladera.errors import InputError, NoResultError, collect_warnings
from ladera.layout.draft import Method, place_rows
from ladera.layout.spacing.block import propose_by_equation
from ladera.pipeline.plan import lay_out
from ladera.shading.scene import orientation_of
from tests.sites import BARE, SQUARE, area_of, clearances, hills, layout_of, overlaps, plane, site_of, sun_view_shade

PARCELS = [
    SQUARE,
    SQUARE.difference(shapely.box(-10, -10, 90, 80)),
    shapely.Point(0, 0).buffer(90).difference(shapely.Point(15, 10).buffer(22)),
    shapely.MultiPolygon([shapely.box(-130, -50, -40, 60), shapely.Polygon([(10, -60), (120, -30), (60, 80)])]),
]


def assert_sound(area, layout):
    corners = layout.tables.corners
    assert sun_view_shade(corners, area.design.rule.suns).max() <= 0.00501
    assert not layout.shade.shaded.any()
    assert clearances(corners, area.land.site.ground).min() > area.structure.table.clearance_m - 0.01
    assert overlaps(corners) == 0
    assert area.land.site.parcel.buffer(1e-3 - area.design.config.layout.setback_m).contains(
        shapely.multipolygons(shapely.polygons(corners))
    )
    assert 0 <= layout.tables.lift_m.min() <= layout.tables.lift_m.max() <= area.structure.table.max_lift_m + 1e-9
    assert layout.tables.sides_m[:, 1] == pytest.approx(area.structure.width)
    assert np.bincount(layout.tables.subset)[1:].min() >= area.design.config.layout.min_subset_tables


@pytest.mark.parametrize(
    ("latitude", "east", "north", "azimuth"), [(36, 0, 0, 180), (36, 4, -3, 180), (-30, -5, 3, 0), (40, -3, 4, 200)]
)
def test_on_a_plane_the_equations_give_the_calculators_pitch_and_need_no_repair(
    latitude, east, north, azimuth, monkeypatch
):
    monkeypatch.setattr("ladera.layout.draft._methods", lambda *_: [Method(propose_by_equation, 1)])
    layout = layout_of(site_of(plane(east, north), latitude=latitude), spacing="block", azimuth=azimuth, design_hour=9)
    expected = ladera.pitch(latitude, 4.576, 25, azimuth=azimuth, slope_east=east, slope_north=north, design_hour=9)
    pitches = layout.tables.pitch_m
    assert pitches[np.isfinite(pitches)] == pytest.approx(expected["pitch_m"], abs=1e-3)
    assert (layout.moved, layout.dropped) == (0, 0)


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.slow
def test_block_spacing_has_one_pitch_a_subset_clear_aisles_and_nearly_the_adaptive_count(seed):
    site, settings = site_of(hills(seed, 0.05), shapely.box(-150, -130, 150, 130)), {"roads.width_m": 0}
    area = area_of(site, settings, spacing="block")
    draft, layout = place_rows(area, RoadCosts.in_area(area).lane_price)[0], lay_out(area)
    assert_sound(area, layout)
    tables = layout.tables
    assert tables.subset.max() > 1
    for subset in np.unique(tables.subset):
        gaps = np.diff(np.unique(tables.centres[tables.subset == subset, 1].round(6)))
        assert not len(gaps) or gaps / gaps.min() == pytest.approx((gaps / gaps.min()).round(), abs=1e-4)
    aisles = area.allowed.difference(draft.room)
    assert aisles.area > 1000
    assert not shapely.intersects(aisles.buffer(-1e-3), shapely.polygons(tables.corners)).any()
    assert tables.modules.sum() > 0.93 * layout_of(site, settings).tables.modules.sum()


@pytest.mark.parametrize(("latitude", "options"), [(62, {}), (68, {}), (-56, {}), (50, {"design_hour": 12})])
@pytest.mark.slow
def test_rows_stay_rows_under_a_rule_near_noon(latitude, options):
    with collect_warnings():
        area = area_of(site_of(hills(2, 0.02), shapely.box(-150, -130, 150, 130), latitude), BARE, **options)
    layout = lay_out(area)
    assert_sound(area, layout)
    assert (np.bincount(layout.tables.row)[layout.tables.row] > 1).mean() > 0.9


@pytest.mark.parametrize("rule", [{"shade_angle": 20}, {"design_day": "02-10"}])
def test_a_gentler_rule_is_kept_and_holds_more(rule):
    site = site_of(hills(3), latitude=45)
    area = area_of(site, **rule)
    layout = lay_out(area)
    assert_sound(area, layout)
    assert len(layout.tables) > 1.1 * len(layout_of(site).tables)


@settings(max_examples=6)
@given(
    st.integers(0, 999), st.sampled_from(PARCELS), st.floats(-35, 35), st.sampled_from([36, -25, 48, 8]), st.booleans()
)
@pytest.mark.slow
def test_adaptive_is_sound_and_never_worse_on_any_hills(seed, parcel, turn, latitude, defaults):
    site, azimuth = site_of(hills(seed), parcel, latitude), ((180 if latitude > 0 else 0) + turn) % 360
    modules = {}
    for spacing in ("adaptive", "uniform", "block"):
        area = area_of(site, {} if defaults else BARE, spacing=spacing, azimuth=azimuth)
        layout = lay_out(area)
        assert_sound(area, layout)
        modules[spacing] = layout.tables.modules.sum()
    assert modules["adaptive"] >= modules["block"] >= modules["uniform"]


@pytest.mark.parametrize("ground", [plane(), plane(5, -4), plane(-2, 9)])
def test_adaptive_is_never_worse_on_planes(ground):
    adaptive, *others = (
        len(layout_of(site_of(ground), spacing=name).tables) for name in ("adaptive", "uniform", "block")
    )
    assert adaptive >= max(others)


@pytest.mark.slow
def test_adaptive_beats_one_pitch_on_hills_and_lift_adds_to_it():
    site = site_of(hills(3), shapely.box(-150, -130, 150, 130))
    unlifted = layout_of(site, BARE | {"table.max_lift_m": 0})
    assert not unlifted.tables.lift_m.any()
    assert len(layout_of(site).tables) > len(unlifted.tables) > 1.04 * len(layout_of(site, spacing="uniform").tables)


@settings(max_examples=4)
@given(st.integers(0, 999))
@pytest.mark.slow
def test_a_mirrored_site_in_the_other_hemisphere_holds_as_much(seed):
    ground, parcel = hills(seed), shapely.box(-120, -100, 120, 100)
    north = layout_of(site_of(ground, parcel, 36))
    south = layout_of(site_of(lambda x, y: ground(-x, -y), parcel, -36))
    assert len(south.tables) == pytest.approx(len(north.tables), rel=0.01)


@settings(max_examples=6)
@given(st.floats(100, 260))
def test_tables_face_the_azimuth_that_they_are_given(azimuth):
    tilt, faced = orientation_of(layout_of(site_of(plane()), azimuth=azimuth, spacing="block").tables.corners)
    assert tilt == pytest.approx(25)
    assert faced == pytest.approx(azimuth)


def test_the_same_input_gives_the_same_layout():
    first, second = (layout_of(site_of(hills(5)), {}).tables.corners for _ in range(2))
    assert np.array_equal(first, second)


@pytest.mark.parametrize(
    ("option", "pitch"), [({"pitch": 7}, 7), ({"gcr": 0.5}, 9.152), ({"spacing": "rule-of-thumb"}, 8.015)]
)
def test_an_imposed_pitch_is_kept_and_its_shade_reported(option, pitch):
    layout = layout_of(site_of(plane()), **option)
    assert layout.tables.pitch_m == pytest.approx(pitch, abs=1e-3)
    assert layout.shade.shaded.any() == (pitch < ladera.pitch(36, 4.576, 25)["pitch_m"])


def test_rows_that_would_overlap_are_refused():
    with pytest.raises(InputError, match="overlap"):
        layout_of(site_of(plane()), pitch=3)


@pytest.mark.parametrize("spacing", ["adaptive", "block", "uniform", "flat", "rule-of-thumb"])
@pytest.mark.parametrize(
    "site",
    [site_of(plane(), shapely.box(0, 0, 20, 60)), site_of(plane(), shapely.box(0, 0, 90, 12)), site_of(plane(0, 25))],
)
def test_a_site_with_no_room_says_so(site, spacing):
    with pytest.raises(NoResultError, match="no room"):
        layout_of(site, spacing=spacing)


@pytest.mark.parametrize("structure", ["east-west", "coplanar"])
@pytest.mark.parametrize("spacing", ["adaptive", "block"])
@pytest.mark.slow
def test_other_structures_are_as_sound_on_hills(structure, spacing):
    area = area_of(site_of(hills(2)), {}, structure=structure, spacing=spacing)
    layout = lay_out(area)
    assert_sound(area, layout)
    assert layout.tables.modules.sum() > 1.2 * layout_of(area.land.site, {}).tables.modules.sum()


def test_east_west_tables_come_in_pairs_and_flush_ones_lie_with_the_ground():
    tilt, azimuth = orientation_of(layout_of(site_of(plane()), {}, structure="east-west").tables.corners)
    assert tilt == pytest.approx(10)
    assert azimuth.reshape(-1, 2) == pytest.approx(np.tile([90, 270], (len(tilt) // 2, 1)))
    site = site_of(plane(4, 7))
    corners = layout_of(site, {}, structure="coplanar").tables.corners
    assert corners[..., 2] - site.ground.height(corners[..., 0], corners[..., 1]) == pytest.approx(0.5, abs=1e-6)
