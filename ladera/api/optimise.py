"""Find a site's best design, and plan it."""

import dataclasses
import numbers
import threading
from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import Unpack, cast, get_args

import pandas as pd

from ladera.api.parameters import documented
from ladera.api.plan_result import Plan
from ladera.config import Config
from ladera.errors import InputError, collect_warnings, warn
from ladera.feasibility.finance import has_capital, has_tariff
from ladera.io.account import collect_accounts
from ladera.io.read.weather.load import Totals, WeatherSource
from ladera.optimiser.aim import USUAL_YIELD_SHARE, Goal
from ladera.optimiser.optimum import optimise_study
from ladera.optimiser.rule_cost import rule_cost
from ladera.pipeline.comparison import check_comparable, compare_spacings
from ladera.runtime.progress import ProgressCallback, stage, watching
from ladera.study.doubts import doubt_aspect
from ladera.study.read import read_study
from ladera.study.settings import Options, PathLike, Settings, config_from, given_values
from ladera.study.site import DemSource, ShapeSource, SizedSource
from ladera.study.unused import warn_of_unused

SURELY_A_PERCENTAGE = 10.0


class Optimised(Plan):
    """The `Plan` of the best design. `summary["optimum"]` says how it compares with the default plan."""

    @property
    def designs(self) -> pd.DataFrame:
        """The content of designs.csv, with the winner first."""
        assert self._result.optimum
        return self._result.optimum.designs


@documented
def optimise(
    dem: DemSource | None,
    parcel: ShapeSource,
    *,
    goal: str = "energy",
    min_yield_share: float | None = None,
    shade_free: bool = False,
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
) -> Optimised:
    """Search tilt, spacing and DC/AC ratio for the best design, and plan it. A setting that is given stays fixed.

    Parameters
    ----------
    {dem}
    {parcel}
    goal : "energy", "npv" or "lcoe"
        The last two need weather and prices.
    min_yield_share : float, optional
        The least kWh/kWp, as a share of that of `plan` with the same arguments. For "energy" it is 0.96 unless given.
    shade_free : bool
        Keep the shade rule.
    {weather}
    {constraints}
    {settings}
    compare : bool
        Also lay the winner out by every other spacing, for `summary["comparison"]`.
    {progress}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    Plan
        It also has `designs`, a DataFrame of the designs that were tried, and `summary["optimum"]`.

    Raises
    ------
    InputError
        If a file or a setting is wrong.
    NoResultError
        If no table fits, or no design meets the limits. The message names the nearest.

    Examples
    --------
    >>> best = ladera.optimise("sample_dem/dem.tif", "sample_dem/parcel.geojson", ghi=1570, tilt=20)
    >>> best.summary["energy"]["annual_mwh"] > best.summary["optimum"]["default"]["annual_mwh"]
    True
    """
    with collect_warnings() as warnings, collect_accounts() as accounts, watching(progress, cancel):
        given = given_values(config, settings, options)
        chosen = config_from(given)
        sought = _checked_goal(goal, chosen, has_weather=weather is not None or ghi is not None)
        share = _checked_share(min_yield_share, sought)
        warn_of_unused(given, [chosen], weather is not None)
        if compare:
            check_comparable(chosen)
        with stage("Reading the site", 0.03):
            study = read_study(dem, parcel, weather, ghi, exclude, easement, obstacles, chosen)
        with stage(None, 0.7 if compare else 0.97):
            result = optimise_study(study, _fixed(given, chosen), sought, share, shade_free)
        study = dataclasses.replace(study, config=result.config)
        comparison = compare_spacings(study, result) if compare else None
        result = dataclasses.replace(result, comparison=comparison, rule_cost=rule_cost(study, result))
        if not result.structure.moves:
            doubt_aspect(result.layout.tables.corners, study.site.frame.latitude)
    return Optimised(dataclasses.replace(result, warnings=tuple(warnings)), accounts)


def _checked_goal(goal: str, config: Config, has_weather: bool) -> Goal:
    name = str(goal).lower()
    if name not in get_args(Goal):
        raise InputError(f"--goal is {name[:40]!r}, but must be energy, npv or lcoe.")
    if name == "energy":
        if not has_weather:
            warn("With no weather, designs are ranked under a clear sky, which misjudges tilt. Add --weather or --ghi.")
    elif not has_weather:
        raise InputError(f"--goal {name} needs weather. Add --weather or --ghi.")
    elif not has_capital(config.finance):
        raise InputError(f"--goal {name} needs prices. Set finance.cost_per_kwp, and any other cost that you know.")
    elif name == "npv" and not has_tariff(config.finance):
        raise InputError("--goal npv needs a tariff. Set finance.export_tariff, or use --goal lcoe.")
    return cast(Goal, name)


def _checked_share(share: float | None, goal: Goal) -> float | None:
    if share is None:
        return USUAL_YIELD_SHARE if goal == "energy" else None
    if not (isinstance(share, numbers.Real) and 0 <= share < SURELY_A_PERCENTAGE):
        raise InputError(f"--min-yield-share is {str(share)[:40]}, but must be a fraction, such as 0.96 for 96%.")
    return float(share)


def _fixed(given: Collection[str], config: Config) -> set[str]:
    """The keys that were given a value. `auto` and `none` leave the choice open."""
    return {key for key in given if attrgetter(key)(config) not in ("auto", None)}
