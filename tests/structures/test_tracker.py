import dataclasses

import numpy as np
import pvlib
import pytest
import shapely

from ladera.pipeline.plan import lay_out
from ladera.pipeline.yields import yields_before_wiring
from ladera.shading.scene import orientation_of
from ladera.shading.sun import sun_vector
from ladera.study.study import Study
from ladera.terrain.horizon import Horizon
from tests.energy.rays import traced_tracker_loss
from tests.energy.scenes import GREENSBORO, weather_of
from tests.sites import TIGHT_PILES, area_of, clearances, hills, layout_of, overlaps, plane, site_of

PARCEL = shapely.box(-45, -115, 45, 115)


def suns_of(latitude):
    suns = sun_vector(latitude, np.array([[-23.0], [0], [23]]), np.arange(5.25, 19, 0.75)).reshape(-1, 3)
    return suns[suns[:, 2] > 0.03]


@pytest.mark.parametrize(("latitude", "east", "north"), [(36, 0, 0), (36, 5, 0), (36, -4, 3), (-30, 3, -5)])
def test_on_a_plane_both_sloped_controls_give_pvlibs_angles(latitude, east, north):
    layout = layout_of(site_of(plane(east, north), PARCEL, latitude), {"table.half_tables": False}, structure="tracker")
    middle = np.linalg.norm(layout.tables.centres[:, :2], axis=1).argmin()
    gradient = np.tan(np.radians([east, north]))
    slope = np.degrees(np.arctan(np.hypot(*gradient)))
    aspect = np.degrees(np.arctan2(*-gradient)) % 360
    axis_tilt = pvlib.tracking.calc_axis_tilt(aspect, slope, 180)
    cross = pvlib.tracking.calc_cross_axis_tilt(aspect, slope, 180, axis_tilt)
    suns = suns_of(latitude)
    suns = suns[suns[:, 2] - suns[:, :2] @ gradient > 0.01]
    where = np.degrees(np.arccos(suns[:, 2])), np.degrees(np.arctan2(suns[:, 0], suns[:, 1]))
    sloped = pvlib.tracking.singleaxis(*where, axis_tilt, 180, 60, True, 0.35, cross)["tracker_theta"]
    level = pvlib.tracking.singleaxis(*where, 0, 180, 60, True, 0.35)["tracker_theta"]
    for name, expected in (("terrain", sloped), ("slope", sloped), ("flat", level)):
        assert [layout.controls[name].angles(sun)[middle] for sun in suns] == pytest.approx(expected, abs=0.1), name


def test_trackers_face_the_morning_sun():
    layout = layout_of(site_of(plane(), PARCEL), {}, structure="tracker")
    tilt, azimuth = orientation_of(layout.scene.corners_at(sun_vector(36, 0, 9)))
    assert azimuth == pytest.approx(90)
    assert tilt.min() > 45


def on_hills(settings):
    area = area_of(site_of(hills(1, 0.045), PARCEL), settings | {"terrain.reach_m": 0}, structure="tracker")
    study, layout = (
        Study(area.land.site, weather_of(GREENSBORO), Horizon(np.zeros(1), np.zeros(1)), area.design.config),
        lay_out(area),
    )
    return (
        study,
        layout,
        {name: dataclasses.replace(layout.scene, motion=each) for name, each in layout.controls.items()},
    )


@pytest.mark.parametrize("diodes", [3, 0], ids=["half-cut", "linear"])
def test_on_hills_terrain_backtracking_yields_more_than_slope_aware(diodes):
    study, layout, scenes = on_hills({"module.bypass_diodes": diodes})
    terrain, slope = (
        yields_before_wiring(study, layout.tables, [scenes[name]])[0].annual_kwh for name in ("terrain", "slope")
    )
    assert terrain > 1.003 * slope


@pytest.mark.slow
def test_the_annual_shade_on_bent_trackers_is_that_of_rays():
    study, layout, scenes = on_hills(TIGHT_PILES | {"tracker.max_bend": 2})
    assert len(layout.tables.flats.table) > 1.3 * len(layout.tables)
    traced = traced_tracker_loss(scenes["flat"], study.weather, points=4)
    assert traced > 0.004
    assert yields_before_wiring(study, layout.tables, [scenes["flat"]])[0].losses["beam_shade"] == pytest.approx(
        traced, abs=0.001
    )


def test_no_tracker_touches_the_ground_or_a_neighbour_at_any_rotation(monkeypatch):
    area = area_of(site_of(hills(4), shapely.Point(0, 0).buffer(110)), {}, structure="tracker", gcr=0.6)
    layout = lay_out(area)
    assert len(set(layout.tables.modules)) > 2
    control = layout.controls["flat"]
    for angle in np.linspace(-60, 60, 13):
        monkeypatch.setattr(control, "angles", lambda sun, angle=angle: np.full(len(layout.tables), angle))
        corners = control(None)
        assert clearances(corners, area.land.site.ground).min() > 0.49
        assert overlaps(corners) == 0


def test_a_torque_tube_keeps_its_slope_limit():
    settings = {"tracker.max_axis_slope": 2}
    tables = layout_of(site_of(hills(4), PARCEL), settings, structure="tracker").tables
    tilt = orientation_of(tables.corners)[0]
    assert 1 < tilt.max() <= 2 + 1e-6
