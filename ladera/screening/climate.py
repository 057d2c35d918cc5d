"""The light for estimates, worked out once for all the parcels that share a sky."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ladera.config import Config
from ladera.energy.quick import QuickYield
from ladera.energy.weather import Weather
from ladera.errors import collect_warnings, warn
from ladera.screening.region import Region
from ladera.study.resolve import best_layout_tilt
from ladera.terrain.frame import Frame


@dataclass(frozen=True)
class Climate:
    weather: Weather
    frame: Frame
    config: Config
    warnings: list[str]
    _best_tilts: dict[int, float] = field(default_factory=dict)

    def best_tilt_at(self, azimuth: float) -> float:
        """Find the best tilt. It is worked out once for each whole degree of azimuth."""
        if round(azimuth) not in self._best_tilts:
            self._best_tilts[round(azimuth)] = best_layout_tilt(self.weather, self.frame, self.config, round(azimuth))
        return self._best_tilts[round(azimuth)]

    @cached_property
    def quick_yield(self) -> QuickYield:
        return QuickYield.of(self.weather, self.config)


@dataclass(frozen=True)
class Climates:
    """A cache of climates. Parcels share one if they share a weather file and a degree of latitude."""

    _known: dict[tuple[int | None, Frame], Climate] = field(default_factory=dict)

    def at(self, region: Region, site: Frame, config: Config) -> Climate:
        record = region.nearest_record(site)
        # A made-up sky is the same at every longitude, and a file that has a place keeps its own solar time.
        longitude = 0.0 if record is None else region.records[record].longitude
        # Half degrees of latitude never fall on the equator, so a parcel keeps its hemisphere.
        frame = Frame(float(np.floor(site.latitude) + 0.5), round(site.longitude) if longitude is None else longitude)
        if (record, frame) not in self._known:
            with collect_warnings() as warnings:
                self._known[record, frame] = Climate(
                    region.weather(record, frame, 0.0, config), frame, config, warnings
                )
        climate = self._known[record, frame]
        for line in climate.warnings:
            warn(line)
        return climate
