"""From the user's files to a Study."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from ladera.config import Config
from ladera.errors import InputError
from ladera.inputs import DemSource, ShapeSource, SizedSource, read_site
from ladera.io.demand.load import read_load
from ladera.io.weather.horizon import read_horizon
from ladera.io.weather.load import Totals, WeatherSource, load_weather
from ladera.results.study import Study
from ladera.terrain.horizon import Horizon
from ladera.terrain.site import Site


def read_study(
    dem: DemSource | None,
    parcel: ShapeSource,
    weather: "WeatherSource | None",
    ghi: "Totals | None",
    exclude: SizedSource | Sequence[SizedSource],
    obstacles: SizedSource | Sequence[SizedSource],
    config: Config,
) -> Study:
    if (dem is None) != (config.roof.height_m is not None):
        raise InputError("Give either a DEM or, for a roof known only by its outline, --set roof.height_m=METRES.")
    load = read_load(config.demand)
    site = read_site(dem, parcel, listed(exclude), listed(obstacles), config.input, config.terrain.reach_m)
    sky = load_weather(weather, ghi, site.frame, elevation_of(site), config.energy)
    return Study.of(site, sky, horizon_of(config), config, load)


def listed(sources: Any) -> list[SizedSource]:
    """One source, or several, as a list."""
    sized = isinstance(sources, tuple) and len(sources) == 2 and isinstance(sources[1], numbers.Real)
    return list(sources) if isinstance(sources, list | tuple) and not sized else [sources]


def elevation_of(site: Site) -> float:
    return float(np.nanmean(site.ground.z))


def horizon_of(config: Config) -> Horizon | None:
    return read_horizon(config.energy.horizon_file) if config.energy.horizon_file else None
