"""What a plan gives up by its shade rule, or by the pitch that it was told to take."""

import numpy as np

from ladera.errors import collect_warnings
from ladera.estimate.capacity import sample_ground
from ladera.optimiser.aim import USUAL_YIELD_SHARE, Aim
from ladera.optimiser.forecast import Forecast, frontier_of, performance_of
from ladera.optimiser.quick_model import SAMPLES, QuickModel
from ladera.optimiser.space import Family, rough_family
from ladera.results.result import Result
from ladera.results.trade_off import RuleCost
from ladera.study.study import Study


def rule_cost(study: Study, result: Result) -> RuleCost | None:
    """By the quick model, set to agree with the plan. None on a site that is too small for that model."""
    work, own = result.work, performance_of(result, Aim("energy"))
    ground = sample_ground(work, SAMPLES)
    if ground is None or not own.kwh_per_kwp:
        return None
    aim = Aim("energy", USUAL_YIELD_SHARE * float(own.kwh_per_kwp))
    with collect_warnings():  # the plan itself has given them
        model = QuickModel(study, work, ground, aim)
        planned, others = Forecast.of(Family(work), model), Forecast.of(rough_family(work), model)
    if planned is None or others is None:
        return None
    designs = others.corrected([planned.evidence((), own)])
    energy_kwh = np.where(aim.miss(designs) > 0, 0, aim.score(designs))
    best = np.unravel_index(energy_kwh.argmax(), energy_kwh.shape)
    frontier = frontier_of(designs.dc_kwp.ravel(), designs.kwh_per_kwp.ravel())
    if energy_kwh[best] <= aim.score(own):
        return RuleCost(work.layout.tilt, float(planned.figure("gcr")), float(own.dc_kwp), 0.0, 0.0, frontier)
    layout = others.family.config_at(tuple(map(int, best))).layout
    assert layout.pitch_m
    return RuleCost(
        tilt=layout.tilt,
        gcr=work.structure.cover / layout.pitch_m,
        dc_kwp=float(designs.dc_kwp[best]),
        energy_gain=float(energy_kwh[best] / aim.score(own) - 1),
        yield_change=float(designs.kwh_per_kwp[best] / own.kwh_per_kwp - 1),
        frontier=frontier,
    )
