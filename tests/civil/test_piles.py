import numpy as np
import pytest
import shapely

from ladera.civil.piles import place_piles
from ladera.pipeline.plan import lay_out
from tests.sites import area_of, plane, site_of


def test_piles_reach_from_table_to_ground_and_a_hollow_needs_fill():
    area = area_of(site_of(plane()), spacing="block")
    tables = lay_out(area).tables
    level = place_piles(tables, area.structure, area.land.site.ground, area.design.config)
    assert len(level.table) == 8 * len(tables)
    assert np.unique(level.reveal_m.round(3)) == pytest.approx(0.5 + 1.934 * np.array([0.2, 0.8]), abs=1e-3)
    assert level.cut_m3.sum() == level.fill_m3.sum() == 0
    footprint = shapely.area(shapely.polygons(tables.corners)).sum()
    tight = place_piles(
        tables,
        area.structure,
        area.land.site.ground,
        area.design.config.updated({"piles.min_reveal_m": 1.0, "piles.max_reveal_m": 1.5}),
    )
    assert tight.cut_m3.sum() == pytest.approx(footprint / 2 * (1.0 - 0.8868), rel=1e-3)
    assert tight.fill_m3.sum() == pytest.approx(footprint / 2 * (2.0471 - 1.5), rel=1e-3)
    assert level.length_classes() == {1.0: 4 * len(tables), 2.25: 4 * len(tables)}
