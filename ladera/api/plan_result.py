"""The result of `plan`, as users hold it."""

import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd

from ladera.api.parameters import documented
from ladera.io.account import Account
from ladera.io.grid import Grid
from ladera.io.write.folder import write_folder
from ladera.report.contents import files_of
from ladera.results.layers import layers_of
from ladera.results.result import Result
from ladera.results.summary import json_ready, summary_of
from ladera.runtime.progress import ProgressCallback, stage, watching
from ladera.study.settings import PathLike


class Plan:
    """A checked layout and its figures. Layers are in WGS84, with heights in metres."""

    _inputs: tuple[PathLike, ...] = ()  # files that `write` must not replace

    def __init__(self, result: Result, accounts: Sequence[Account] = ()) -> None:
        self._result = result
        self._accounts = accounts

    @cached_property
    def _layers(self) -> dict[str, gpd.GeoDataFrame]:
        return layers_of(self._result)

    @cached_property
    def _grid(self) -> Grid:
        return Grid.of(self._result.site, self._result.config.output.crs)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        summary = summary_of(self._result)
        summary["site"]["crs"] = self._grid.code
        summary["warnings"] += self._grid.warnings
        summary["inputs"] = json_ready([account.summary() for account in self._accounts])
        return summary

    @cached_property
    def tables(self) -> gpd.GeoDataFrame:
        """One polygon a table, through its four true corners."""
        return self._layers["tables"].to_crs(4326)

    @cached_property
    def rows(self) -> gpd.GeoDataFrame:
        """One polygon a row, with its totals."""
        return self._layers["rows"].to_crs(4326)

    @cached_property
    def subsets(self) -> gpd.GeoDataFrame:
        """One polygon a subset, over its rows and their aisles, with its totals."""
        return self._layers["subsets"].to_crs(4326)

    @documented
    def write(
        self, folder: PathLike, *, progress: ProgressCallback | None = None, cancel: threading.Event | None = None
    ) -> Path:
        """Write every output, or none. Files in the folder that Ladera did not write stay as they are.

        Parameters
        ----------
        folder : path
            It is made if it does not exist.
        {progress}

        Returns
        -------
        Path
            The folder.
        """
        with watching(progress, cancel), stage("Writing the results", 1):
            return write_folder(folder, files_of(self._result, self._layers, self.summary, self._grid), self._inputs)

    def __repr__(self) -> str:
        layout = self.summary["layout"]
        name = type(self).__name__
        return f"<{name} {self._result.site.name!r}: {layout['tables']:,} tables, {layout['dc_kwp']:,.0f} kWp>"
