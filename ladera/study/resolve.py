"""Settle the settings that were left to the site and its weather."""

import dataclasses
from collections.abc import Callable

import numpy as np
import shapely

from ladera.config import Config
from ladera.config.design import MAX_TILT
from ladera.config.resolved import ResolvedConfig
from ladera.energy.tilt import best_tilt
from ladera.energy.weather import Weather
from ladera.errors import InputError
from ladera.shading.rule import settled_window
from ladera.shading.sun import equator_azimuth
from ladera.structures.kinds import STRUCTURES
from ladera.terrain.frame import Frame
from ladera.terrain.site import Site

STRAIGHT_M = 0.5  # a boundary that strays less than this is one edge


def resolved(config: Config, site: Site, best_tilt_at: Callable[[float], float] | None = None) -> ResolvedConfig:
    """Put a number in place of each `auto`, `edge` and `best`. `best_tilt_at` gives the best tilt at an azimuth."""
    layout = config.layout
    latitude = site.frame.latitude
    azimuth = _azimuth(config, site)
    usual_tilt = STRUCTURES[layout.structure].usual_tilt(latitude)
    if usual_tilt is None:
        tilt = 0.0
    elif layout.tilt == "best" and best_tilt_at:
        tilt = best_tilt_at(azimuth)
    else:
        tilt = usual_tilt if isinstance(layout.tilt, str) else layout.tilt
    return ResolvedConfig.of(config, dataclasses.replace(settled_window(layout, latitude), tilt=tilt, azimuth=azimuth))


def best_layout_tilt(weather: Weather, frame: Frame, config: Config, azimuth: float) -> float:
    """Find the tilt in degrees that gathers most light on an unshaded plane, as `--tilt best` asks."""
    if weather.clear_sky or not STRUCTURES[config.layout.structure].has_best_tilt:
        raise InputError("--tilt best needs fixed tables, and --weather or --ghi. Give those, or a tilt.")
    return min(best_tilt(weather, frame, azimuth, config.energy), MAX_TILT)


def _azimuth(config: Config, site: Site) -> float:
    toward_equator = equator_azimuth(site.frame.latitude)
    if config.layout.azimuth == "edge":
        return _square_to_longest_edge(site.parcel, toward_equator)
    if config.layout.azimuth == "auto":
        return config.roof.aspect if config.roof.slope else toward_equator
    return config.layout.azimuth


def _square_to_longest_edge(parcel: shapely.Geometry, toward: float) -> float:
    """Choose, of the four azimuths that are square to the longest edge, the one nearest to `toward`."""
    rings = shapely.get_exterior_ring(shapely.get_parts(parcel.simplify(STRAIGHT_M)))
    edges = np.concatenate([np.diff(shapely.get_coordinates(ring), axis=0) for ring in rings])
    bearing = np.degrees(np.arctan2(*edges[np.hypot(*edges.T).argmax()]))
    return float(toward + (bearing - toward + 45) % 90 - 45) % 360
