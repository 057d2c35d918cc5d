import numpy as np
import pytest
import shapely

from ladera.civil.piles import Piles, place_piles
from ladera.pipeline.plan import lay_out
from ladera.structures.piling import RevealRange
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


def test_piles_are_counted_in_classes_of_a_quarter_metre():
    tops = np.column_stack([np.zeros((4, 2)), [11.0, 11.01, 11.25, 12]])
    ground = np.array([10, 10, 10, np.nan])
    piles = Piles(np.arange(4), np.zeros(4, int), tops, ground, ground, 0 * ground, 0 * ground, RevealRange(1.1, 1.2))
    assert piles.length_classes() == {1.0: 1, 1.25: 2}
    assert piles.change_m == pytest.approx([-0.1, -0.09, 0.05, 0])
