"""Settings that say how to read the input files."""

from dataclasses import dataclass
from typing import Literal, get_args

from ladera.config.schema import setting

# The changes that Ladera may make to what a file holds: to terrain, to shapes, to tables, to weather and to a load.
Repair = Literal[
    "voids",
    "spikes",
    "steps",
    "repeats",
    "strays",
    "flat-lines",
    "off-ground",
    "closed-lines",
    "modules",
    "azimuth",
    "outages",
    "sensors",
    "summer-time",
    "running-total",
]
ALL_REPAIRS: frozenset[Repair] = frozenset(get_args(Repair))
FileKind = Literal[
    "terrain",
    "shapes",
    "boundary",
    "exclusions",
    "obstacles",
    "tables",
    "weather",
    "load",
    "bills",
    "horizon",
    "module",
    "inverter",
]


@dataclass(frozen=True)
class InputConfig:
    """How to read files that do not describe themselves fully."""

    dem_crs: str | None = setting(None, "The DEM's coordinate system, such as EPSG:32611.")
    parcel_crs: str | None = setting(None, "The coordinate system of shapes whose files state none.")
    z_unit: Literal["m", "ft", "us-ft"] | None = setting(None, "The unit of the DEM's heights.")
    z_scale: float | None = setting(None, "Metres in a unit of the DEM's heights, such as 0.01 for cm.", 1e-6, 1000)
    z_field: str | None = setting(None, "The column or attribute that holds a survey's heights.")
    origin: tuple[float, ...] | None = setting(None, "LAT,LON of (0, 0) on a site grid, or LAT,LON,X,Y of any point.")
    layer: str | None = setting(None, "The layers that hold the parcel: A,B for several, or !A for all others.")
    where: str | None = setting(None, "Which features are the parcel, such as name = 'North field'.")
    dem_layer: str | None = setting(None, "The layers (A,B or !A), or the LandXML surface, that hold the ground.")
    xy_unit: Literal["m", "cm", "mm", "ft", "us-ft", "in"] | None = setting(
        None, "The unit of a drawing or a site grid."
    )
    point_order: Literal["en", "ne"] | None = setting(
        None, "Easting or northing first, in points with no header or with X and Y."
    )
    fill_pinholes: bool = setting(False, "Fill single cells with no height, in a DEM of 2.5 m or finer.")
    columns: str | None = setting(None, "The columns of a list of points, such as x=Rechts,y=Hoch,z=Kote (cm).")
    ground_classes: tuple[int, ...] = setting((), "The classes of a LAS file that are ground. Unset: 2 and 8.", 0, 255)
    size_unit: Literal["m", "ft", "us-ft"] | None = setting(
        None, "The unit of buffers, heights and widths in attributes whose names give none."
    )
    skip_repairs: tuple[Literal[Repair, "all"], ...] = setting((), "The repairs to turn off.")

    @property
    def repairs(self) -> frozenset[Repair]:
        """The repairs that Ladera may make."""
        return frozenset() if "all" in self.skip_repairs else ALL_REPAIRS.difference(self.skip_repairs)
