"""Settings that say how to read the input files."""

from dataclasses import dataclass
from typing import Literal

from ladera.config.schema import setting


@dataclass(frozen=True)
class InputConfig:
    """What the input files leave unsaid."""

    dem_crs: str | None = setting(None, "The DEM's coordinate system, such as EPSG:32611.")
    parcel_crs: str | None = setting(None, "The coordinate system of the parcel, exclusions and obstacles.")
    z_unit: Literal["m", "ft", "us-ft"] | None = setting(None, "The unit of the DEM's heights.")
    origin: tuple[float, ...] | None = setting(None, "Latitude and longitude of (0, 0) on a site grid.", -180, 180)
    layer: str | None = setting(None, "The layer that holds the parcel.")
    where: str | None = setting(None, "Which features are the parcel, such as name = 'North field'.")
