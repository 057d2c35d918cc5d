"""The figures of any design on one site, in a few milliseconds."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.config.resolved import ResolvedConfig
from ladera.energy.quick import Light, QuickYield
from ladera.estimate.capacity import Estimate, GroundSample, at_size, estimate
from ladera.feasibility.finance import Quantities, cash_flow, degradation_factors, project_of
from ladera.layout.seating import seat
from ladera.layout.worksite import WIDEST_PITCH, Worksite
from ladera.optimiser.aim import Aim
from ladera.optimiser.row_fit import RowFit
from ladera.optimiser.space import PITCH
from ladera.study.study import Study

SAMPLES = 2000  # of the ground. Finalists correct the level of the estimate, so only its trends must be right


class Figures(NamedTuple):
    """Positive, and smooth from one design to the next. The first four are those that a full plan corrects."""

    room_kwp: float  # what the whole site holds
    kwh_per_kwp: float  # at the target size if there is one, like the next two
    cost_per_kwp: float
    worth_per_kwh: float
    gcr: float
    crowding: float  # over 1 where rows at an imposed pitch would shade each other under the rule


class QuickModel:
    """It samples the ground and the weather once, and remembers the rows of the last design."""

    def __init__(self, study: Study, default: Worksite, ground: GroundSample, aim: Aim) -> None:
        self._default, self._ground, self._aim = default, ground, aim
        self._yield = QuickYield.of(study.weather, study.config)
        self._on_site_kw = study.on_site_kw[self._yield.steps]
        self._last_rows: tuple[object, tuple[Estimate, Light] | None] = None, None
        self._works_by_tilt: dict[float, Quantities] = {}
        self.row_fit = RowFit.of(default.allowed)

    def figures(self, config: ResolvedConfig) -> Figures | None:
        """None if no ground suits the design."""
        rows = self._rows(config)
        if rows is None:
            return None
        found, light = rows
        dc_kwp = config.layout.target_kwp or found.dc_kwp
        kw_per_kwp = self._yield.output(light, dc_kwp, config, self._on_site_kw)
        money = (1.0, 1.0) if self._aim.goal == "energy" else self._money(found, dc_kwp, dc_kwp * kw_per_kwp, config)
        gcr = found.work.structure.cover / float(found.pitch_m.mean())
        crowding = _crowding(found, gcr) if self._aim.shade_free else 1.0
        return Figures(found.dc_kwp, float(kw_per_kwp @ self._yield.hours), *money, gcr, crowding)

    def _rows(self, config: ResolvedConfig) -> tuple[Estimate, Light] | None:
        layout = dataclasses.replace(config.layout, target_kwp=None)
        if layout != self._last_rows[0]:
            work, ground = self._default.redesigned(config), self._ground
            if layout.shade_angle != self._default.layout.shade_angle:  # the ground's shadows are another rule's
                ground = dataclasses.replace(
                    ground, seats=dataclasses.replace(ground.seats, sunlit=ground.seats.lowest)
                )
            found = estimate(work, ground)
            self._last_rows = layout, (found, found.light(self._yield)) if found else None
        return self._last_rows[1]

    def _money(
        self, found: Estimate, dc_kwp: float, output_kw: FloatArray, config: ResolvedConfig
    ) -> tuple[float, float]:
        ratio, hours, used_kwh = config.inverter.dc_ac_ratio, self._yield.hours, None
        whole = dataclasses.replace(at_size(self._works(found), found.dc_kwp, ratio), road_m=found.road_m)
        if self._on_site_kw.any():
            used_kwh = np.minimum(np.outer(degradation_factors(config.finance), output_kw), self._on_site_kw) @ hours
        project = project_of(at_size(whole, dc_kwp, ratio), float(output_kw @ hours), used_kwh, config.finance)
        return self._aim.cost_and_worth(cash_flow(project, config.finance), dc_kwp, config.finance)

    def _works(self, found: Estimate) -> Quantities:
        """Piles and earthworks, which for each table depend only on the tilt."""
        work = found.work
        if work.layout.tilt not in self._works_by_tilt:
            # The sample was seated at the default tilt. An imposed pitch spares the mapping of shadows.
            imposed = work.redesigned(work.config.updated({PITCH: 200, "layout.gcr": None}))
            reseated = seat(imposed, found.typical.u, found.typical.v)
            reseated = reseated[np.isfinite(reseated.lowest)]
            self._works_by_tilt[work.layout.tilt] = dataclasses.replace(found, typical=reseated).quantities()
        return self._works_by_tilt[work.layout.tilt]


def _crowding(found: Estimate, gcr: float) -> float:
    """Trackers turn away from each other's shade, but the less room they have, the less well."""
    work = found.work
    if work.structure.moves:
        return gcr
    if work.shade_free:
        return 1.0
    needed_m = work.structure.pitch(work.key_suns, found.typical.along, found.typical.across)
    return float(min((needed_m / found.pitch_m).max(), WIDEST_PITCH))
