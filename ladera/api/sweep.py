"""Many designs for one site."""

import itertools
import math
import threading
from collections.abc import Mapping, Sequence
from functools import partial, reduce
from typing import Unpack

import pandas as pd
import shapely

from ladera.api.parameters import documented
from ladera.errors import InputError, collect_warnings
from ladera.io.read.weather.load import Totals, WeatherSource
from ladera.io.write.csv_file import write_csv
from ladera.io.write.folder import check_folder, write_folder
from ladera.report.plots.sweep import draw_sweep
from ladera.results.figures import best_trade_offs
from ladera.runtime.progress import ProgressCallback, watching
from ladera.screening.appraise import Task
from ladera.screening.batch import Batch, check_ranking, ranked
from ladera.screening.region import read_region
from ladera.study.settings import OPTION_KEYS, Options, PathLike, Settings, config_from, given_values
from ladera.study.site import DemSource, ShapeSource, SizedSource, parcel_name
from ladera.study.unused import warn_of_unused

FILES = ("sweep.csv", "sweep.png")
MAX_DESIGNS = 10_000
READ_ONCE = (
    "input.",
    "output.",
    "demand.profile",
    "demand.bills",
    "energy.utc_offset_h",
    "energy.time_stamp",
    "energy.horizon_file",
)


@documented
def sweep(
    dem: DemSource | None,
    parcel: ShapeSource,
    vary: Mapping[str, Sequence[object]],
    *,
    output: PathLike | None = None,
    rank: str = "dc_kwp",
    workers: int | None = None,
    scheduler: str | None = None,
    weather: "WeatherSource | None" = None,
    ghi: "Totals | None" = None,
    exclude: SizedSource | Sequence[SizedSource] = (),
    easement: SizedSource | Sequence[SizedSource] = (),
    obstacles: SizedSource | Sequence[SizedSource] = (),
    config: PathLike | None = None,
    settings: Settings | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Plan one site for every combination of the varied settings.

    Parameters
    ----------
    {dem}
    {parcel}
    vary : dict
        Values by setting or by option, such as {"tilt": [15, 20, 25], "table.modules_up": [1, 2]}.
    output : path, optional
        A folder for sweep.csv and sweep.png. A rerun into it skips the finished designs.
    {workers}
    {weather}
    {constraints}
    {settings}
    {progress}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    DataFrame
        A row for each design. `best_trade_off` marks those that no other beats on both capacity and yield per kWp.
        `attrs` is as for `screen`.

    Examples
    --------
    >>> vary = {"layout.gcr": [0.4, 0.6]}
    >>> designs = ladera.sweep("sample_dem/dem.tif", "sample_dem/parcel.geojson", vary=vary, ghi=1570, workers=1)
    >>> len(designs)
    2
    """
    varied = {OPTION_KEYS.get(key.replace("-", "_"), key): list(values) for key, values in vary.items()}
    if not 0 < math.prod(map(len, varied.values())) <= MAX_DESIGNS or not varied:
        raise InputError(f"A sweep takes from 1 to {MAX_DESIGNS:,} designs. Give them as --vary tilt=15,20,25.")
    for key in varied:
        if key.startswith(READ_ONCE):
            raise InputError(f"{key} says how files are read or written, and cannot be varied. Give it with --set.")
    with collect_warnings() as warnings, watching(progress, cancel):
        given = given_values(config, settings, options)
        designs = [
            config_from(given | dict(zip(varied, values, strict=True)))
            for values in itertools.product(*varied.values())
        ]
        warn_of_unused(given | varied, designs, weather is not None)
        folder = None if output is None else check_folder(output, FILES)
        region, shapes = read_region(dem, parcel, weather, ghi, exclude, easement, obstacles, designs[0])
        check_ranking(rank, region, designs)
        outline = shapely.GeometryCollection(list(shapes.geometry))
        name = parcel_name(shapes)
        with Batch(region, folder, workers, scheduler) as batch:
            table = ranked(batch.run([Task(outline, name, design, True) for design in designs]), rank)
        if (table["status"] == "bad_input").all():
            raise InputError(table["reason"].iloc[0])

        for position, key in enumerate(varied):
            values = [reduce(getattr, key.split("."), design) for design in designs]
            table.insert(
                position, key, [value[0] if isinstance(value, tuple) and len(value) == 1 else value for value in values]
            )
        specific = 1000 * table["annual_mwh"].fillna(table["clear_sky_mwh"]) / table["dc_kwp"]
        table.insert(len(varied), "best_trade_off", best_trade_offs(table["dc_kwp"].to_numpy(), specific.to_numpy()))
        table = table.drop(columns="method")
        if folder is not None:
            writers = partial(write_csv, table), partial(draw_sweep, table, specific, list(varied))
            write_folder(folder, dict(zip(FILES, writers, strict=True)))
    table.attrs = {"warnings": warnings, "resumed": batch.resumed}
    return table
