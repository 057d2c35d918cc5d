"""From the user's files to a Study."""

from collections.abc import Sequence

import numpy as np

from ladera.config import Config
from ladera.io.grid import Grid
from ladera.io.read.demand.load import read_load
from ladera.io.read.shapes.constraints import each_source
from ladera.io.read.weather.horizon import read_horizon
from ladera.io.read.weather.load import Totals, WeatherSource, load_weather
from ladera.study.site import DemSource, ShapeSource, SizedSource, read_site
from ladera.study.study import Study
from ladera.terrain.horizon import Horizon
from ladera.terrain.roof import check_roof
from ladera.terrain.site import Site


def read_study(
    dem: DemSource | None,
    parcel: ShapeSource,
    weather: "WeatherSource | None",
    ghi: "Totals | None",
    exclude: SizedSource | Sequence[SizedSource],
    easement: SizedSource | Sequence[SizedSource],
    obstacles: SizedSource | Sequence[SizedSource],
    config: Config,
) -> Study:
    check_roof(dem is not None, config.roof)
    reach_m = config.terrain.reach_m
    site = read_site(
        dem, parcel, each_source(exclude), each_source(obstacles), config.input, reach_m, each_source(easement)
    )
    return study_at(site, weather, ghi, config)


def study_at(site: Site, weather: "WeatherSource | None", ghi: "Totals | None", config: Config) -> Study:
    """Read whatever else a study of this site needs."""
    Grid.of(site, config.output.crs)  # a wrong one is refused now, not after the long work
    sky = load_weather(weather, ghi, site.frame, elevation_of(site), config.energy, config.input.repairs)
    return Study.of(
        site, sky, horizon_of(config, site.frame.latitude), config, read_load(config.demand, config.input.repairs)
    )


def elevation_of(site: Site) -> float:
    return float(np.nanmean(site.ground.z))


def horizon_of(config: Config, latitude: float) -> Horizon | None:
    return read_horizon(config.energy.horizon_file, latitude) if config.energy.horizon_file else None
