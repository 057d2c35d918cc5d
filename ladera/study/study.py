"""What a plan starts from, once every file is read."""

from dataclasses import dataclass
from functools import cached_property, partial

from ladera.arrays import FloatArray
from ladera.config import Config
from ladera.config.resolved import ResolvedConfig
from ladera.energy.weather import Weather
from ladera.errors import InputError
from ladera.feasibility.demand import Load
from ladera.study.resolve import best_layout_tilt, resolved
from ladera.terrain.horizon import Horizon
from ladera.terrain.roof import as_roof
from ladera.terrain.site import Site


@dataclass(frozen=True)
class Study:
    site: Site
    weather: Weather
    horizon: Horizon | None  # from a file, in place of the DEM's
    config: ResolvedConfig
    load: Load | None = None  # from the demand's profile or bills

    @classmethod
    def of(
        cls, site: Site, weather: Weather, horizon: Horizon | None, config: Config, load: Load | None = None
    ) -> "Study":
        """Settle what the config leaves to the site and to its weather."""
        if config.energy.export_limit_kw == 0 and not (load or config.demand.annual_kwh):
            raise InputError("With energy.export_limit_kw = 0 and no demand, no energy is used. Raise it, or set one.")
        site = as_roof(site, config.roof)
        best_tilt_at = partial(best_layout_tilt, weather, site.frame, config)
        return cls(site, weather, horizon, resolved(config, site, best_tilt_at), load)

    @cached_property
    def on_site_kw(self) -> FloatArray:
        """The site's own use, at each step of the weather."""
        load = self.load or Load.of_year(self.config.demand)
        return load.at(self.weather.times) if load else 0 * self.weather.ghi
