"""What a plan gives up by its shade rule, or by the pitch that it was told to take."""

import numpy as np

from ladera.errors import collect_warnings
from ladera.estimate.ground_sample import sample_ground
from ladera.optimiser.aim import USUAL_YIELD_SHARE, Aim
from ladera.optimiser.families import Family, index_of_largest, rough_family
from ladera.optimiser.forecast import Forecast, frontier_of, performance_of
from ladera.optimiser.quick_model import SAMPLES, QuickModel
from ladera.results.result import Result
from ladera.results.trade_off import RuleCost
from ladera.study.study import Study


def rule_cost(study: Study, result: Result) -> RuleCost | None:
    """Find the best design at one pitch by the quick model, which is first set to agree with the plan.

    Returns None on a site that is too small for that model.
    """
    area = result.layout.main_area
    design = area.design
    own = performance_of(result, Aim("energy"))
    sample = sample_ground(area, SAMPLES)
    if sample is None or not own.kwh_per_kwp:
        return None
    aim = Aim("energy", USUAL_YIELD_SHARE * float(own.kwh_per_kwp))
    with collect_warnings():  # the plan itself has given them
        model = QuickModel(study, area, sample, aim)
        planned = Forecast.of(Family(design), model)
        others = Forecast.of(rough_family(design), model)
    if planned is None or others is None:
        return None
    designs = others.corrected([planned.evidence((), own)])
    energy_kwh = np.where(aim.miss(designs) > 0, 0, aim.score(designs))
    best = index_of_largest(energy_kwh)
    frontier = frontier_of(designs.dc_kwp.ravel(), designs.kwh_per_kwp.ravel())
    if energy_kwh[best] <= aim.score(own):
        return RuleCost(design.config.layout.tilt, float(planned.figure("gcr")), float(own.dc_kwp), 0.0, 0.0, frontier)
    layout = others.family.config_at(best).layout
    assert layout.pitch_m
    return RuleCost(
        tilt=layout.tilt,
        gcr=design.structure.cover / layout.pitch_m,
        dc_kwp=float(designs.dc_kwp[best]),
        energy_gain=float(energy_kwh[best] / aim.score(own) - 1),
        yield_change=float(designs.kwh_per_kwp[best] / own.kwh_per_kwp - 1),
        frontier=frontier,
    )
