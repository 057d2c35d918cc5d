import importlib.util

import numpy as np
import pyproj
import pytest


def test_projs_network_is_off_for_our_transformations_and_left_on_for_the_caller(monkeypatch):
    seen = []

    def spy(method):
        def spying(*args, **options):
            seen.append(pyproj.network.is_network_enabled())
            return method(*args, **options)

        return spying

    for name in ("from_crs", "transform", "transform_bounds"):
        monkeypatch.setattr(pyproj.Transformer, name, spy(getattr(pyproj.Transformer, name)))
    pyproj.network.set_network_enabled(True)
    try:
        spec = importlib.util.find_spec("ladera.io.crs")
        crs = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(crs)
        utm, point = crs.stated_crs("EPSG:32617"), np.array([[500_000.0, 4e6]])  # on WGS84, so it needs no grid
        assert crs.from_lonlat(utm, crs.to_lonlat(utm, point)) == pytest.approx(point)
        assert crs.lonlat_bounds(utm, (5e5, 4e6, 5.1e5, 4.1e6))[0] == pytest.approx(-81)
        assert pyproj.network.is_network_enabled()
    finally:
        pyproj.network.set_network_enabled(None)
    assert seen == [False] * 4
