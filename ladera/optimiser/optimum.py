"""From a study to the plan of its best design."""

import dataclasses
from collections.abc import Collection

from ladera.errors import NoResultError, collect_warnings, warn
from ladera.estimate.ground_sample import sample_ground
from ladera.optimiser.aim import Aim, Goal
from ladera.optimiser.axes import AISLE, LEAST_AISLE, RATIO, TILT
from ladera.optimiser.families import Family, families_of
from ladera.optimiser.forecast import Forecast
from ladera.optimiser.quick_model import SAMPLES, QuickModel
from ladera.optimiser.search import Search, Trial
from ladera.optimiser.table import designs_table, frontiers_of
from ladera.pipeline.plan import plan_study
from ladera.report.text.trade_off import design_in_words
from ladera.results.result import Result
from ladera.results.trade_off import Optimum
from ladera.runtime.progress import stage
from ladera.study.study import Study

SELF_CLEANING_TILT = 10.0


def optimise_study(
    study: Study, fixed: Collection[str], goal: Goal, min_yield_share: float | None, shade_free: bool
) -> Result:
    """Plan the best design, and add its `optimum`. `fixed` holds the keys that the user has chosen."""
    with stage(None, 0.25), collect_warnings() as warnings:
        default = dataclasses.replace(plan_study(study), warnings=tuple(warnings))
    least_kwh_per_kwp = (min_yield_share or 0) * default.energy.annual_kwh / default.energy.dc_kwp
    least_kwp = study.config.layout.target_kwp or 0
    search = Search(study, default, Aim(goal, least_kwh_per_kwp, least_kwp, shade_free))
    with stage("Ranking the designs", 0.05):
        of_default, forecasts = _forecasts(study, default, fixed, search.aim)
    if of_default:
        with stage(None, 0.7):
            search.run(of_default, forecasts)

    winner = search.best_result
    settings = search.best.family.settings_at(search.best.index)
    if search.best.merit.fit < 0:
        raise NoResultError(_nearest_in_words(winner, settings, search.aim, min_yield_share))
    for line in winner.warnings:
        warn(line)
    _warn_of_choice(search.best, settings)
    designs = designs_table(search, forecasts)
    frontiers = frontiers_of(search, forecasts)
    optimum = Optimum(goal, min_yield_share, shade_free, settings, designs, frontiers)
    return dataclasses.replace(winner, optimum=optimum)


def _forecasts(
    study: Study, default: Result, fixed: Collection[str], aim: Aim
) -> tuple[Forecast | None, list[Forecast]]:
    """Forecast the default design, and each family."""
    families = families_of(study, default.design, fixed, aim)
    if not families:
        warn("The settings fix every choice, so this is the plain plan. Leave out --tilt, --pitch or --gcr.")
        return None, []
    area = default.layout.main_area
    if sample := sample_ground(area, SAMPLES):
        with collect_warnings():  # the winner's own plan gives them
            model = QuickModel(study, area, sample, aim)
            of_default = Forecast.of(Family(default.design), model)
            others = [Forecast.of(family, model) for family in families]
        if of_default:
            return of_default, [forecast for forecast in others if forecast]
    warn("There is too little usable ground to rank designs on, so this is the plain plan. Try `ladera sweep`.")
    return None, []


def _nearest_in_words(nearest: Result, settings: dict[str, float], aim: Aim, min_yield_share: float | None) -> str:
    kwp = nearest.energy.dc_kwp
    kwh_per_kwp = nearest.energy.annual_kwh / nearest.energy.dc_kwp
    fixes = []
    if min_yield_share and kwh_per_kwp < aim.least_kwh_per_kwp:
        share = int(1000 * min_yield_share * kwh_per_kwp / aim.least_kwh_per_kwp) / 1000
        fixes.append(f"lower --min-yield-share from {min_yield_share:g} to {share:g}")
    if kwp < aim.least_kwp:
        fixes.append(f"lower --target-kwp from {aim.least_kwp:,.0f} to {int(kwp):,}")
    if aim.shade_free and (shaded := int(nearest.notably_shaded.sum())):
        fixes.append(f"leave out --shade-free, since shade falls on {shaded:,} of its tables")
    return (
        f"No design meets the limits. The nearest is {design_in_words(settings)}, with {kwp:,.0f} kWp and "
        f"{kwh_per_kwp:,.0f} kWh/kWp. To take it, {' and '.join(fixes)}."
    )


def _warn_of_choice(winner: Trial, settings: dict[str, float]) -> None:
    """Warn of any choice that the models cannot vouch for."""
    if settings.get(TILT, SELF_CLEANING_TILT) < SELF_CLEANING_TILT:
        warn(
            f"Under {SELF_CLEANING_TILT:g}° rain cleans modules poorly, and the yield does not know that. "
            f"Raise energy.soiling_loss, or give --tilt {SELF_CLEANING_TILT:g}."
        )
    for axis, place in zip(winner.family.axes, winner.index, strict=True):
        if axis.key in (AISLE, LEAST_AISLE) and place == len(axis.values) - 1:
            warn("These are the widest rows that were tried, since spare land costs nothing here. --gcr fixes them.")
        if axis.key == RATIO and place in (0, len(axis.values) - 1):
            warn(f"A DC/AC ratio of {axis.values[place]:g} is the end of the range tried. Check the inverters' price.")
