"""Putting a file's shapes on the Earth. If it states no system or a wrong one, the DEM's position decides."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from ladera.arrays import Bounds, FloatArray, GeometryArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io import crs as systems
from ladera.io.account import open_account
from ladera.io.crs import METRES_IN, WGS84
from ladera.io.read.shapes.features import Features

SMALL_UNIT = "was read in the inches, cm or mm that it states. If that is wrong, --set input.xy_unit=m or ft."


class Coverage(Protocol):
    """What placing needs of a DEM."""

    @property
    def name(self) -> str: ...
    @property
    def crs(self) -> pyproj.CRS: ...
    def touches(self, lonlat: Bounds) -> bool: ...


@dataclass(frozen=True)
class Reading:
    """One way to interpret a file's coordinates."""

    crs: pyproj.CRS
    scale: float = 1.0
    swapped: bool = False
    note: str = ""  # what to tell the user, if this reading is taken

    def in_crs(self, xy: FloatArray) -> FloatArray:
        return self.scale * (xy[:, ::-1] if self.swapped else xy)


def moved(geometry: GeometryArray, move: Callable[[FloatArray], FloatArray], z_scale: float = 1.0) -> GeometryArray:
    """Move the x and y of some shapes. Those that have heights keep them."""
    return shapely.transform(
        geometry, lambda points: np.column_stack([move(points[:, :2]), points[:, 2:] * z_scale]), include_z=None
    )


def placed(features: Features, config: InputConfig, dem: Coverage | None) -> tuple[gpd.GeoDataFrame, pyproj.CRS]:
    """Return the features in WGS84, and the system that they were in."""
    xy = shapely.get_coordinates(features.geometry)
    if not (np.abs(xy) < 1e12).all():
        raise InputError(f"{features.name} has coordinates that are not numbers on any map. Export it again.")
    reading = _chosen(features, np.reshape(systems.bounds_of(xy), (2, 2)), config, dem)
    if reading.note:
        warn(f"{features.name} {reading.note}")
    z_scale = reading.scale * systems.unit_m(reading.crs) if features.is_drawing else systems.height_unit_m(reading.crs)
    geometry = moved(features.geometry, lambda xy: systems.to_lonlat(reading.crs, reading.in_crs(xy)), z_scale or 1.0)
    if not (np.abs(shapely.get_coordinates(geometry)) <= (360, 90)).all():
        raise _off_the_earth(features, reading)
    compared = {dem.name: dem.crs} if dem else {"the results": WGS84}
    systems.warn_of_datum_shift({**compared, features.name: reading.crs}, shapely.get_coordinates(geometry[0])[0])
    note_place(reading.crs, systems.bounds_of(shapely.get_coordinates(geometry)), reading.scale)
    return gpd.GeoDataFrame(features.table.drop(columns="geometry"), geometry=geometry, crs=WGS84), reading.crs


def note_place(crs: pyproj.CRS, lonlat: Bounds, scale: float = 1.0) -> None:
    """Note in a file's account its coordinate system, the unit of its x and y, and its extent in WGS84."""
    account = open_account()
    code = crs.to_2d().to_epsg(min_confidence=100 if crs.name == "unknown" else 70)
    account.crs = f"{crs.name} (EPSG:{code})" if code else crs.name.replace("unknown", "a local grid")
    account.units["xy"] = "degrees" if crs.is_geographic else systems.unit_name(scale * systems.unit_m(crs))
    for side, value, outermost in zip(("west", "south", "east", "north"), lonlat, (min, min, max, max), strict=True):
        so_far = float(account.extent.get(side, value))
        account.extent[side] = round(outermost(float(value), so_far), 6)


def _chosen(features: Features, corners: FloatArray, config: InputConfig, dem: Coverage | None) -> Reading:
    def bounds(reading: Reading) -> Bounds:
        return systems.bounds_of(reading.in_crs(corners))

    def on_dem(reading: Reading) -> bool:
        box = systems.lonlat_bounds(reading.crs, bounds(reading))
        return dem is not None and box is not None and dem.touches(box)

    in_degrees = bool((np.abs(corners) <= 360).all())
    stated = list(_stated_readings(features, in_degrees, config, dem))
    for reading in [*stated, *_inferred_readings(features, in_degrees, config, dem)]:
        if on_dem(reading):
            return reading
    for reading in stated:
        if systems.is_plausible(reading.crs, bounds(reading)):
            return reading
    if stated and (features.crs or config.parcel_crs):
        if systems.lonlat_bounds(stated[0].crs, bounds(stated[0])) is None:
            raise _off_the_earth(features, stated[0])
        return stated[0]
    outside = f", and its coordinates fall outside {dem.name}" if dem else ""
    raise InputError(f"{features.name} has no coordinate system{outside}. Give one with --parcel-crs.")


def _stated_readings(
    features: Features, in_degrees: bool, config: InputConfig, dem: Coverage | None
) -> Iterator[Reading]:
    """List the coordinate systems that the file, its format or the user gives, most binding first."""
    given = systems.given_crs(config.parcel_crs, "--parcel-crs")
    if features.crs:
        yield from _in_units(features, features.crs, config)
    if given and given.is_geographic and not features.crs:
        yield Reading(given)
    if in_degrees and not features.crs and not features.is_drawing:
        yield Reading(WGS84)
    if given:
        note = f"does not fit its own coordinate system, and was read in {given.name}." if features.crs else ""
        yield from _in_units(features, given, config, note)
    elif not features.crs and (
        grid := systems.site_grid(config, features.unit_m or (systems.unit_m(dem.crs) if dem else None))
    ):
        # On a site grid the shapes land near the origin in any unit, so the DEM cannot reveal a wrong one.
        is_doubtful = systems.unit_m(grid) < METRES_IN["ft"] / 2 and not config.xy_unit
        yield Reading(grid, note=SMALL_UNIT if is_doubtful else "")


def _inferred_readings(
    features: Features, in_degrees: bool, config: InputConfig, dem: Coverage | None
) -> Iterator[Reading]:
    """List the guesses at a coordinate system, which count only if they put the shapes on the DEM."""
    if dem is None:
        return
    mislabelled = features.crs is not None and features.crs.is_geographic and not in_degrees
    unstated = (features.crs is None or mislabelled) and not config.parcel_crs
    if in_degrees and (features.crs is None or features.crs.is_geographic):
        yield Reading(features.crs or WGS84)
        yield Reading(features.crs or WGS84, swapped=True, note="has latitude before longitude, and was read so.")
    if unstated:
        note = f"states no coordinate system that fits it, and was read in that of {dem.name}."
        yield from _in_units(features, dem.crs, config, "" if config.origin else note)
    crs = features.crs or systems.given_crs(config.parcel_crs, "--parcel-crs") or dem.crs
    if features.either_order:
        yield Reading(
            crs, swapped=True, note=f"fits {dem.name} only with its two coordinates exchanged, and was read so."
        )


def _in_units(features: Features, crs: pyproj.CRS, config: InputConfig, note: str = "") -> Iterator[Reading]:
    """Try a drawing's stated unit, then the system's own, since the first is often only that of its template."""
    if features.is_drawing and config.xy_unit:
        yield Reading(crs, systems.scale_into(crs, METRES_IN[config.xy_unit]), note=note)
        return
    scale = systems.scale_into(crs, features.unit_m)
    yield Reading(crs, scale, note=note)
    if scale != 1:
        yield Reading(crs, note=f"does not fit the unit that it states, and was read in the unit of {crs.name}.")


def _off_the_earth(features: Features, reading: Reading) -> InputError:
    return InputError(
        f"{features.name} has coordinates that are impossible in {reading.crs.name}. "
        "Give its true coordinate system with --parcel-crs."
    )
