"""One parcel's figures, by estimate or by a full plan. This is what runs on the workers."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from ladera.config import Config
from ladera.errors import InputError, NoResultError, collect_warnings
from ladera.estimate.capacity import at_size, estimate
from ladera.estimate.ground_sample import sample_ground
from ladera.feasibility.finance import money_figures
from ladera.layout.area import Area
from ladera.pipeline.plan import plan_study
from ladera.results.figures import Row, figures_of
from ladera.results.summary import json_ready
from ladera.runtime.threads import on_one_processor
from ladera.screening.climate import Climates
from ladera.screening.region import Region
from ladera.study.read import elevation_of
from ladera.study.resolve import resolved
from ladera.study.study import Study
from ladera.terrain.roof import as_roof


@dataclass(frozen=True)
class Task:
    lonlat: shapely.Geometry
    name: str
    config: Config
    full: bool

    def failure(self, status: str, reason: str) -> Row:
        return {"status": status, "reason": " ".join(reason.split()), "method": "plan" if self.full else "estimate"}


@dataclass(frozen=True)
class Appraiser:
    region: Region
    climates: Climates = field(default_factory=Climates)

    def __call__(self, task: Task) -> Row:
        """Appraise one parcel. This never raises: a parcel that cannot be done gets a status and a reason."""
        row = task.failure("ok", "")
        with collect_warnings() as warnings, on_one_processor():
            try:
                (self._plan if task.full else self._estimate)(task, row)
                row["kwp_per_ha"] = row["dc_kwp"] / row["area_ha"]
            except NoResultError as error:
                row |= task.failure("no_room", str(error)) | {"dc_kwp": 0.0, "tables": 0}
            except InputError as error:
                row |= task.failure("bad_input", str(error))
            except Exception as error:
                row |= task.failure("failed", f"{type(error).__name__}: {error}")
        return json_ready(row | {"warnings": " ".join(warnings)})

    def _plan(self, task: Task, row: Row) -> None:
        region = self.region
        config = task.config
        site = region.site(task.lonlat, task.name, config.terrain.reach_m, horizon=True)
        row["area_ha"] = site.parcel.area / 1e4
        weather = region.weather(region.nearest_record(site.frame), site.frame, elevation_of(site), config)
        row |= figures_of(plan_study(Study.of(site, weather, region.horizon, config, region.load)))

    def _estimate(self, task: Task, row: Row) -> None:
        # The pitch equations rule out slopes that face away from the sun, so only streams need the wider ground.
        config = task.config.updated({"terrain.reach_m": 0})
        avoids_streams = config.drainage.buffer_m is not None
        reach_m = task.config.terrain.reach_m if avoids_streams else 0
        site = self.region.site(task.lonlat, task.name, reach_m, horizon=avoids_streams)
        row["area_ha"] = site.parcel.area / 1e4
        climate = self.climates.at(self.region, site.frame, config)
        site = as_roof(site, config.roof)
        area = Area.whole_site(site, resolved(config, site, climate.best_tilt_at))
        sample = sample_ground(area)
        found = estimate(area, sample) if sample else None
        if found is None or found.racks < 0.5:
            raise area.no_room()
        dc_kwp = min(found.dc_kwp, config.layout.target_kwp or np.inf)
        model = climate.quick_yield
        quantities = at_size(found.quantities(), dc_kwp, config.inverter.dc_ac_ratio)
        kwh = dc_kwp * float(model.output(found.light(model), dc_kwp, config) @ model.hours)
        row |= {
            "usable_ha": found.usable_m2 / 1e4,
            "slope_deg": found.slope_deg,
            "dc_kwp": dc_kwp,
            "tables": round(dc_kwp / area.structure.full_kwp * len(area.structure.faces)),
            "earthworks_m3": quantities.earthworks_m3,
            "weather": climate.weather.source,
        }
        if climate.weather.clear_sky:
            row["clear_sky_mwh"] = kwh / 1000
            return
        row |= {"annual_mwh": kwh / 1000, "kwh_per_kwp": kwh / dc_kwp}
        row |= money_figures(quantities, kwh, config.finance) or {}
