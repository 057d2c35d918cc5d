"""The figures of any design on one site, in a few milliseconds."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.config.design import LayoutConfig
from ladera.config.resolved import ResolvedConfig
from ladera.energy.quick import Light, QuickYield
from ladera.estimate.capacity import Estimate, at_size, estimate
from ladera.estimate.ground_sample import GroundSample
from ladera.feasibility.finance import Quantities, cash_flow, degradation_factors, project_of
from ladera.layout.area import Area
from ladera.layout.design import WIDEST_PITCH
from ladera.layout.seating import seat
from ladera.optimiser.aim import Aim
from ladera.optimiser.axes import PITCH
from ladera.optimiser.row_fit import RowFit
from ladera.study.study import Study

SAMPLES = 2000  # of the ground. Finalists correct the level of the estimate, so only its trends must be right


class Figures(NamedTuple):
    """Each is positive, and varies smoothly from one design to the next. A full plan corrects the first four."""

    room_kwp: float  # what the whole site holds
    kwh_per_kwp: float  # at the target size if there is one, like the next two
    cost_per_kwp: float
    value_per_kwh: float
    gcr: float
    crowding: float  # over 1 where rows at an imposed pitch would shade each other under the rule


class _LitRows(NamedTuple):
    estimate: Estimate
    light: Light


class QuickModel:
    """It samples the ground and the weather once, and remembers the rows of the last design."""

    def __init__(self, study: Study, default: Area, sample: GroundSample, aim: Aim) -> None:
        self._default = default
        self._sample = sample
        self._aim = aim
        self._yield = QuickYield.of(study.weather, study.config)
        self._on_site_kw = study.on_site_kw[self._yield.steps]
        self._last_settings: LayoutConfig | None = None
        self._last_rows: _LitRows | None = None
        self._foundations_by_tilt: dict[float, Quantities] = {}
        self.row_fit = RowFit.of(default.allowed)

    def figures(self, config: ResolvedConfig) -> Figures | None:
        """Estimate a design's figures, or return None if no ground suits it."""
        rows = self._rows(config)
        if rows is None:
            return None
        found = rows.estimate
        dc_kwp = config.layout.target_kwp or found.dc_kwp
        kw_per_kwp = self._yield.output(rows.light, dc_kwp, config, self._on_site_kw)
        cost_and_value = (1.0, 1.0)
        if self._aim.goal != "energy":
            cost_and_value = self._cost_and_value(found, dc_kwp, dc_kwp * kw_per_kwp, config)
        gcr = found.area.structure.cover / float(found.pitch_m.mean())
        crowding = _crowding(found, gcr) if self._aim.shade_free else 1.0
        return Figures(found.dc_kwp, float(kw_per_kwp @ self._yield.hours), *cost_and_value, gcr, crowding)

    def _rows(self, config: ResolvedConfig) -> _LitRows | None:
        """Estimate the rows, unless the design differs from the last only in its size or its inverters."""
        settings = dataclasses.replace(config.layout, target_kwp=None)
        if settings != self._last_settings:
            found = estimate(self._default.redesigned(config), self._sample_for(settings))
            self._last_settings = settings
            self._last_rows = _LitRows(found, found.light(self._yield)) if found else None
        return self._last_rows

    def _sample_for(self, settings: LayoutConfig) -> GroundSample:
        """Forget the ground's shadows on the sample, if they are those of another shade rule."""
        if settings.shade_angle == self._default.design.config.layout.shade_angle:
            return self._sample
        seats = self._sample.seats
        return dataclasses.replace(self._sample, seats=dataclasses.replace(seats, sunlit=seats.lowest))

    def _cost_and_value(
        self, found: Estimate, dc_kwp: float, output_kw: FloatArray, config: ResolvedConfig
    ) -> tuple[float, float]:
        finance = config.finance
        ratio = config.inverter.dc_ac_ratio
        hours = self._yield.hours
        whole_site = at_size(self._foundations(found), found.dc_kwp, ratio)
        whole_site = dataclasses.replace(whole_site, road_m=found.road_m)
        used_kwh = None
        if self._on_site_kw.any():
            output_by_year_kw = np.outer(degradation_factors(finance), output_kw)
            used_kwh = np.minimum(output_by_year_kw, self._on_site_kw) @ hours
        project = project_of(at_size(whole_site, dc_kwp, ratio), float(output_kw @ hours), used_kwh, finance)
        return self._aim.cost_and_value(cash_flow(project, finance), dc_kwp, finance)

    def _foundations(self, found: Estimate) -> Quantities:
        """Estimate the piles and the earthworks. For each table, they depend only on the tilt."""
        config = found.area.design.config
        tilt = config.layout.tilt
        if tilt not in self._foundations_by_tilt:
            # The sample was seated at the default tilt. An imposed pitch spares the mapping of shadows.
            imposed = found.area.redesigned(config.updated({PITCH: 200, "layout.gcr": None}))
            reseated = seat(imposed, found.typical.u, found.typical.v)
            reseated = reseated[np.isfinite(reseated.lowest)]
            self._foundations_by_tilt[tilt] = dataclasses.replace(found, typical=reseated).quantities()
        return self._foundations_by_tilt[tilt]


def _crowding(found: Estimate, gcr: float) -> float:
    design = found.area.design
    if design.structure.moves:
        return gcr  # trackers turn away from each other's shade, but less well the closer they stand
    if design.shade_free:
        return 1.0
    needed_m = design.structure.pitch(design.key_suns, found.typical.along, found.typical.across)
    worst = float((needed_m / found.pitch_m).max())
    return min(worst, WIDEST_PITCH)
