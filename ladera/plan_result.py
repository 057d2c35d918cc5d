"""The result of `plan`, as users hold it."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd

from ladera.results.layers import layers_of
from ladera.results.result import Result
from ladera.results.summary import summary_of
from ladera.settings import PathLike


class Plan:
    """A checked layout and its figures. Layers are in WGS84, with heights in metres."""

    def __init__(self, result: Result) -> None:
        self._result = result

    @cached_property
    def _layers(self) -> dict[str, gpd.GeoDataFrame]:
        return layers_of(self._result)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summary_of(self._result)

    @cached_property
    def tables(self) -> gpd.GeoDataFrame:
        """One polygon a table, through its four true corners."""
        return self._layers["tables"].to_crs(4326)

    @cached_property
    def rows(self) -> gpd.GeoDataFrame:
        return self._layers["rows"].to_crs(4326)

    @cached_property
    def subsets(self) -> gpd.GeoDataFrame:
        return self._layers["subsets"].to_crs(4326)

    def write(self, folder: PathLike) -> Path:
        out = Path(folder)
        out.mkdir(parents=True, exist_ok=True)
        for name, layer in self._layers.items():
            layer.to_crs(4326).to_file(out / f"{name}.geojson")
        (out / "summary.json").write_text(json.dumps(self.summary, indent=2))
        return out

    def __repr__(self) -> str:
        layout = self.summary["layout"]
        return f"<Plan {self._result.site.name!r}: {layout['tables']:,} tables, {layout['dc_kwp']:,.0f} kWp>"
