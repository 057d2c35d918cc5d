"""Ranking many parcels."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import Unpack

import geopandas as gpd
import pandas as pd

from ladera.api.parameters import documented
from ladera.errors import InputError, collect_warnings
from ladera.io.read.weather.load import Totals, WeatherSource
from ladera.io.write.csv_file import write_csv
from ladera.io.write.folder import check_folder, write_folder
from ladera.io.write.geojson import write_geojson
from ladera.report.plots.screen_map import draw_screen_map
from ladera.runtime.progress import ProgressCallback, stage, watching
from ladera.screening.appraise import Task
from ladera.screening.batch import Batch, check_ranking, ranked
from ladera.screening.region import read_region
from ladera.study.settings import Options, PathLike, Settings, config_from, given_values
from ladera.study.site import DemSource, ShapeSource, SizedSource
from ladera.study.unused import warn_of_unused

FILES = ("screen.csv", "screen.geojson", "screen.png")


@documented
def screen(
    dem: DemSource | None,
    parcels: ShapeSource,
    *,
    output: PathLike | None = None,
    top: int = 0,
    full: bool = False,
    rank: str = "dc_kwp",
    workers: int | None = None,
    scheduler: str | None = None,
    weather: "WeatherSource | Sequence[WeatherSource] | None" = None,
    ghi: "Totals | None" = None,
    exclude: SizedSource | Sequence[SizedSource] = (),
    easement: SizedSource | Sequence[SizedSource] = (),
    obstacles: SizedSource | Sequence[SizedSource] = (),
    config: PathLike | None = None,
    settings: Settings | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
    **options: Unpack[Options],
) -> gpd.GeoDataFrame:
    """Estimate what each parcel would hold and yield.

    Parameters
    ----------
    {dem}
    parcels : path or GeoDataFrame
        One feature for each parcel.
    output : path, optional
        A folder for screen.csv, screen.geojson and screen.png. A rerun into it skips the finished parcels.
    top : int
        Plan this many of the best parcels in full.
    full : bool
        Plan every parcel in full.
    {workers}
    {weather}
        `weather` may also be a list, from which each parcel takes the nearest.
    {constraints}
    {settings}
    {progress}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    GeoDataFrame
        The parcels, best first, with their own attributes. `attrs` has the run's `warnings`, and how many results it
        `resumed` from an earlier run.

    Examples
    --------
    >>> ranked = ladera.screen("sample_dem/dem.tif", "sample_dem/plots.geojson", ghi=1570, rank="dc_kwp")
    >>> ranked["dc_kwp"].is_monotonic_decreasing
    True
    """
    if top < 0:
        raise InputError(f"--top is {top}, but must be 0 or more.")
    with collect_warnings() as warnings, watching(progress, cancel):
        given = given_values(config, settings, options)
        chosen = config_from(given)
        warn_of_unused(given, [chosen], weather is not None)
        inputs = [parcels] if isinstance(parcels, str) or hasattr(parcels, "__fspath__") else []
        folder = None if output is None else check_folder(output, FILES, inputs)
        region, shapes = read_region(dem, parcels, weather, ghi, exclude, easement, obstacles, chosen)
        check_ranking(rank, region, [chosen])

        def tasks(which: Sequence[int], in_full: bool) -> list[Task]:
            return [Task(shapes.geometry.iloc[k], f"parcel {k + 1}", chosen, in_full) for k in which]

        with Batch(region, folder, workers, scheduler) as batch:
            with stage(None, 0.5 if top and not full else 0.9):
                table = batch.run(tasks(range(len(shapes)), full))
            best = [] if full else ranked(table, rank)["rank"].dropna().nsmallest(top).index.tolist()
            if best:
                with stage(None, 0.4):
                    table = pd.concat([table.drop(best), batch.run(tasks(best, True)).set_axis(best)]).sort_index()
        result = _with_attributes(ranked(table, rank), shapes).sort_values("rank", kind="stable", ignore_index=True)
        if folder is not None:
            writers = partial(write_csv, result.drop(columns="geometry")), partial(write_geojson, result)
            write_folder(folder, dict(zip(FILES, (*writers, partial(draw_screen_map, result, rank)), strict=True)))
    result.attrs = {"warnings": warnings, "resumed": batch.resumed}
    return result


def _with_attributes(table: pd.DataFrame, shapes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`parcel` counts the features of the file from 1. An attribute that shares a name with a result gets a prefix."""
    table.insert(1, "parcel", table.index + 1)
    own = pd.DataFrame(shapes).drop(columns=shapes.geometry.name)
    own = own.drop(columns="layer") if own["layer"].nunique() == 1 else own
    taken = {name.lower() for name in table.columns}
    clashing = [name for name in own.columns if str(name).lower() in taken]
    own = own.rename(columns={name: f"parcel_{name}" for name in clashing})
    return gpd.GeoDataFrame(pd.concat([table, own], axis=1), geometry=shapes.geometry.to_numpy(), crs=4326)
