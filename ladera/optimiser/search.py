"""Plan the design that the quick model ranks first, correct the model by that plan, and rank again."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.errors import InputError, NoResultError, collect_warnings
from ladera.optimiser.aim import ROUNDING, Aim, Performance, shortfall
from ladera.optimiser.axes import SIZE
from ladera.optimiser.correction import Evidence
from ladera.optimiser.families import Family, Index, index_of_largest
from ladera.optimiser.forecast import Forecast, performance_of
from ladera.pipeline.plan import plan_study
from ladera.results.figures import Row, figures_of
from ladera.results.result import Result
from ladera.runtime.progress import stage
from ladera.study.study import Study

IMPOSED_EFFORT = 0.4  # the time of a plan at an imposed pitch, over that of a shade-free one
# Effort is counted in default plans. Up to the usual effort, a small gain earns a finalist; beyond it, a large one.
USUAL_EFFORT = 3.0
MOST_EFFORT = 5.0
SMALL_GAIN = 0.0002
LARGE_GAIN = 0.003
MOST_FINALISTS = 8
UNTRIED_BONUS = 0.01  # the model may be this far out on a kind of spacing that no plan has corrected yet
YIELD_MARGIN = 1e-4  # a finalist aims this far over the least yield, and twice as far after each that fell short
LESS_CROWDED = 0.85  # than a finalist that turned out shaded


class Merit(NamedTuple):
    """Merits sort from worst to best: first by how nearly the limits are met, and then by the goal."""

    fit: float  # 0 within the limits, and otherwise minus the share by which they are missed
    score: float

    def beats(self, other: "Merit", gain: float) -> bool:
        """Tell whether this is better by more than a share `gain`, or meets limits that the other misses."""
        if self.fit < 0:
            return self.fit > other.fit + gain
        return other.fit < 0 or self.score > other.score + gain * abs(other.score)


NO_PLAN = Merit(-np.inf, -np.inf)


@dataclass(frozen=True)
class Trial:
    """A design that was planned in full."""

    family: Family
    index: Index
    row: Row
    merit: Merit = NO_PLAN


class _Contender(NamedTuple):
    merit: Merit
    forecast: Forecast
    member: Index


class Search:
    """It starts from the default plan, which is the first trial, and keeps the result of the best."""

    def __init__(self, study: Study, default: Result, aim: Aim) -> None:
        self.study = study
        self.aim = aim
        self.trials = [self._judged(Family(default.design), (), default)]
        self.best = self.trials[0]
        self.best_result = default
        self.evidence: list[Evidence] = []
        self._default = default
        self._chosen: list[tuple[Family, Index]] = []
        self._to_beat = NO_PLAN
        self._effort = 0.0
        # The search learns these three from finalists that miss:
        self._overshoot_kwp = 0.0  # by which the last finalist that had a size of its own exceeded it
        self._most_crowding = 1.0
        self._yield_margin = YIELD_MARGIN

    def run(self, of_default: Forecast, forecasts: Sequence[Forecast]) -> None:
        self._learn(of_default, (), self._default)
        while len(self.trials) <= MOST_FINALISTS and (finalist := self._next_finalist(forecasts)):
            effort = self._effort_of(finalist.forecast.family)
            with stage(f"Planning finalist {len(self.trials)}", effort / MOST_EFFORT):
                self._plan(finalist.forecast, finalist.member)
            self._effort += effort

    def _next_finalist(self, forecasts: Sequence[Forecast]) -> _Contender | None:
        """Choose the most promising design that the remaining effort allows, if it promises enough."""
        contenders = []
        for forecast in forecasts:
            effort = self._effort + self._effort_of(forecast.family)
            if effort > MOST_EFFORT + ROUNDING:
                continue
            contender = self._best_unplanned(forecast)
            gain = SMALL_GAIN if effort <= USUAL_EFFORT else LARGE_GAIN
            if contender and contender.merit.beats(self._to_beat, gain):
                contenders.append(contender)
        return max(contenders, key=lambda contender: contender.merit, default=None)

    def _best_unplanned(self, forecast: Forecast) -> _Contender | None:
        designs = forecast.corrected(self.evidence)
        miss = self._miss(forecast, designs)
        if np.isinf(miss.min()):
            return None
        scores = np.where(miss == miss.min(), self.aim.score(designs), -np.inf)
        member = index_of_largest(scores)
        score = float(scores[member])
        if all(each.follows_terrain != forecast.family.follows_terrain for each in self.evidence):
            score += UNTRIED_BONUS * abs(score)
        return _Contender(Merit(-float(miss[member]), score), forecast, member)

    def _miss(self, forecast: Forecast, designs: Performance) -> FloatArray:
        """Find the share by which each member would miss the limits. It is infinite for one that was chosen before."""
        wary = designs._replace(kwh_per_kwp=designs.kwh_per_kwp / (1 + self._yield_margin))
        miss = np.where(forecast.is_distinct, self.aim.miss(wary), np.inf)
        if self.aim.shade_free and not forecast.family.follows_terrain:
            miss += shortfall(1 / forecast.figure("crowding"), 1 / self._most_crowding)
        for family, member in self._chosen:
            if family is forecast.family:
                miss[member] = np.inf
        return miss

    def _plan(self, forecast: Forecast, member: Index) -> None:
        family = forecast.family
        self._chosen.append((family, member))
        index = family.at_size(member, float(forecast.size_kwp[member]) - self._overshoot_kwp)
        if any(trial.family is family and trial.index == index for trial in self.trials):
            return
        try:
            with collect_warnings() as warnings:
                config = family.config_at(index)
                area = self._default.layout.main_area.redesigned(config)
                result = plan_study(dataclasses.replace(self.study, config=config), area)
        except (NoResultError, InputError) as error:
            status = "no_room" if isinstance(error, NoResultError) else "bad_input"
            self.trials.append(Trial(family, index, {"status": status, "reason": str(error)}))
            return
        self.trials.append(self._judged(family, index, result))
        self._learn(forecast, index, result)
        if self.trials[-1].merit > self.best.merit:
            self.best = self.trials[-1]
            self.best_result = dataclasses.replace(result, warnings=tuple(warnings))

    def _judged(self, family: Family, index: Index, result: Result) -> Trial:
        performance = performance_of(result, self.aim)
        shaded = float(result.notably_shaded.mean()) if self.aim.shade_free else 0.0
        miss = float(self.aim.miss(performance)) + shaded
        merit = Merit(-miss, float(self.aim.score(performance)))
        return Trial(family, index, {"status": "ok", **figures_of(result)}, merit)

    def _learn(self, forecast: Forecast, index: Index, result: Result) -> None:
        performance = performance_of(result, self.aim)
        if forecast.family.varies(SIZE):
            self._overshoot_kwp = max(float(performance.dc_kwp - forecast.size_kwp[index]), 0.0)
            index = forecast.family.at_size(index, float(performance.dc_kwp))
        self.evidence.append(forecast.evidence(index, performance))
        # A plan overshoots its target by a table or two, which the model cannot foresee or be asked to beat.
        at_target = performance._replace(dc_kwp=np.minimum(performance.dc_kwp, forecast.size_kwp[index]))
        merit_at_target = self.trials[-1].merit._replace(score=float(self.aim.score(at_target)))
        self._to_beat = max(self._to_beat, merit_at_target)
        if performance.kwh_per_kwp < self.aim.least_kwh_per_kwp:
            self._yield_margin *= 2
        if result.notably_shaded.any():
            crowding = float(forecast.figure("crowding")[index])
            self._most_crowding = min(self._most_crowding, LESS_CROWDED * crowding)

    def _effort_of(self, family: Family) -> float:
        return 1.0 if family.follows_terrain == self._default.design.shade_free else IMPOSED_EFFORT
