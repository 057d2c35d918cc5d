"""Plan a site."""

import dataclasses
import threading
from collections.abc import Sequence
from typing import Unpack

from ladera.api.parameters import documented
from ladera.api.plan_result import Plan
from ladera.errors import collect_warnings
from ladera.io.account import collect_accounts
from ladera.io.read.weather.load import Totals, WeatherSource
from ladera.optimiser.rule_cost import rule_cost
from ladera.pipeline.comparison import check_comparable, compare_spacings
from ladera.pipeline.plan import plan_study
from ladera.runtime.progress import ProgressCallback, stage, watching
from ladera.study.doubts import doubt_aspect
from ladera.study.read import read_study
from ladera.study.settings import Options, PathLike, Settings, config_from, given_values
from ladera.study.site import DemSource, ShapeSource, SizedSource
from ladera.study.unused import warn_of_unused


@documented
def plan(
    dem: DemSource | None,
    parcel: ShapeSource,
    *,
    weather: "WeatherSource | None" = None,
    ghi: "Totals | None" = None,
    exclude: SizedSource | Sequence[SizedSource] = (),
    easement: SizedSource | Sequence[SizedSource] = (),
    obstacles: SizedSource | Sequence[SizedSource] = (),
    config: PathLike | None = None,
    settings: Settings | None = None,
    compare: bool = False,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Lay out a solar park on a parcel, check its shade, and estimate its yield.

    Parameters
    ----------
    {dem}
    {parcel}
    {weather}
    {constraints}
    {settings}
    compare : bool
        Also lay the site out by every other spacing, for `summary["comparison"]`.
    {progress}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    Plan
        Nothing is written until its `write` is called.

    Raises
    ------
    InputError
        If a file or a setting is wrong.
    NoResultError
        If no table fits.

    Examples
    --------
    >>> plan = ladera.plan("sample_dem/dem.tif", "sample_dem/parcel.geojson", ghi=1570, tilt=20, pitch=8)
    >>> plan.summary["layout"]["pitch_m"]["median"]
    8.0
    >>> folder = plan.write("ladera-out")
    """
    with collect_warnings() as warnings, collect_accounts() as accounts, watching(progress, cancel):
        given = given_values(config, settings, options)
        chosen = config_from(given)
        warn_of_unused(given, [chosen], weather is not None)
        if compare:
            check_comparable(chosen)
        with stage("Reading the site", 0.1):
            study = read_study(dem, parcel, weather, ghi, exclude, easement, obstacles, chosen)
        with stage(None, 0.45 if compare else 0.9):
            result = plan_study(study)
        if compare:
            with stage(None, 0.45):
                result = dataclasses.replace(result, comparison=compare_spacings(study, result))
        result = dataclasses.replace(result, rule_cost=rule_cost(study, result))
        if not result.structure.moves:
            doubt_aspect(result.layout.tables.corners, study.site.frame.latitude)
    return Plan(dataclasses.replace(result, warnings=tuple(warnings)), accounts)
