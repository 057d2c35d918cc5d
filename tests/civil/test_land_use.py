import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import ladera
from ladera.civil.land_use import LandUse
from ladera.pipeline.plan import lay_out
from ladera.terrain.frame import Frame
from tests.sites import BARE, SQUARE, area_of, plane, site_of, write_dem, write_shapes

LARGE = shapely.box(-170, -150, 170, 150)


def test_every_hectare_and_every_block_is_accounted_for():
    def ground(x, y):
        return np.where(
            (x < -130) & (y > 0), np.nan, 200 + 0.5 * np.maximum(y - 110, 0) + 15 * np.clip((-150 - y) / 20, 0, 1)
        )

    area = area_of(site_of(ground, LARGE, exclusions=shapely.box(0, 0, 80, 50)), {}, spacing="uniform")
    layout = lay_out(area)
    land_use = LandUse(area, layout.subset_outlines, layout.works.roads.surface)
    land = land_use.hectares
    assert sum(land.values()) == pytest.approx(LARGE.area / 1e4)
    assert land["excluded"] == pytest.approx(0.4)
    assert land["too_steep"] == pytest.approx(0.035 * 28.5, rel=0.1)
    assert land["no_data"] == pytest.approx(0.0044 * 148, rel=0.15)
    assert [use for use, ha in land.items() if not ha] == ["out_of_reach", "too_small"]
    blocks = land_use.blocks
    assert set(blocks["reason"]) >= {"", "excluded", "too_steep", "no_data"}
    assert blocks.loc[blocks["reason"] == "too_steep", "slope_north_deg"].max() == pytest.approx(26.57, abs=0.01)


def test_blocks_give_true_north_slopes_at_any_azimuth():
    blocks = LandUse(area_of(site_of(plane(3, -4), SQUARE), azimuth=215), np.empty(0, object), shapely.Polygon()).blocks
    assert blocks["slope_east_deg"].to_numpy() == pytest.approx(3)
    assert blocks["slope_north_deg"].to_numpy() == pytest.approx(-4)


@pytest.mark.slow
def test_the_summary_the_raster_and_the_blocks_agree_on_the_ground_behind_a_wall(tmp_path):
    frame = Frame(36.0, -80.0)
    dem = write_dem(tmp_path / "dem.tif", plane(), frame, "EPSG:32617", 4)
    parcel = write_shapes(tmp_path / "parcel.geojson", [SQUARE], frame)
    wall = write_shapes(tmp_path / "wall.geojson", [shapely.box(-200, -73, 200, -72)], frame)
    settings = BARE | {"terrain.block_m": 5}
    plan = ladera.plan(dem, parcel, obstacles=(wall, 25), spacing="uniform", export="rasters", settings=settings)
    folder, usable_ha = plan.write(tmp_path / "out"), plan.summary["site"]["usable_ha"]
    assert usable_ha == pytest.approx(150 * (137 - 24.2 * 2.42 - 2) / 1e4, rel=0.03)  # the shadow at 9:00
    with rasterio.open(folder / "usable.tif") as raster:
        assert (raster.read(1) == 1).sum() * raster.res[0] ** 2 / 1e4 == pytest.approx(usable_ha, rel=0.01)
    assert gpd.read_file(folder / "blocks.geojson")["usable"].sum() * 25 / 1e4 == pytest.approx(usable_ha, rel=0.04)
