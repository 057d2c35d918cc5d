"""Read files with no plan, to show what Ladera makes of each."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ladera.arrays import Bounds
from ladera.config import Config
from ladera.config.reading import FileKind
from ladera.errors import InputError, collect_warnings, warn
from ladera.io.account import MOST_NOTES, Account, account_for, collect_accounts, note_used
from ladera.io.crs import WGS84, bounds_of
from ladera.io.files import WrongKindError
from ladera.io.limits import MAX_SITE_SPAN_KM, MAX_SMALL_TEXT_BYTES
from ladera.io.read.delivery import name_of, opened
from ladera.io.read.demand.bills import read_bills
from ladera.io.read.demand.columns import given_names
from ladera.io.read.demand.meter import read_readings
from ladera.io.read.demand.profile import mean_year_kw
from ladera.io.read.equipment.lookup import equipment_settings
from ladera.io.read.formats import Format, format_of
from ladera.io.read.shapes.constraints import split_source
from ladera.io.read.shapes.features import attribute_names, note_layers
from ladera.io.read.shapes.footprints import read_tables
from ladera.io.read.shapes.source import MAP_FORMATS, TERRAIN_FORMATS
from ladera.io.read.text import listed
from ladera.io.read.weather.horizon import read_horizon
from ladera.io.read.weather.load import read_record, weather_at
from ladera.io.read.weather.record import HOUR
from ladera.io.read.weather.series import whole
from ladera.study.site import Dem, open_dem, read_exclusions, read_obstacles, read_parcels, read_shapes
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground

FEWEST_SURVEY_POINTS = 20  # with fewer, shapes that have heights are trees or corners
CHECKED_CELLS_ACROSS = 2000  # a larger raster is checked for faults only around the shapes, or in its middle
MARGIN_SHARE = 0.15
KIND_OF_SUFFIX: dict[str, FileKind] = {".pan": "module", ".ond": "inverter", ".hor": "horizon"}
HORIZON_WORDS = re.compile(rb"a[zc]imut|horizon\b|h_hor", re.IGNORECASE)
OPENING_BYTES = 1000


@dataclass
class Inspected:
    """One file, as far as it could be read."""

    account: Account
    warnings: list[str]
    error: InputError | None = None
    dem: Dem | None = None
    shapes: gpd.GeoDataFrame | None = None  # in WGS84
    series: pd.Series | None = None  # by time, with its quantity and unit for a name


@dataclass(frozen=True)
class Inspection:
    files: list[Inspected]
    frame: Frame | None  # of the terrain and the shapes, if there are any
    ground: Ground | None


def inspect_files(sources: Sequence[str], kind: FileKind | None, config: Config) -> Inspection:
    """Read each file as the given kind, or else as the first kind that it may be. Terrain is read first."""
    candidates: dict[int, list[FileKind]] = {}
    files: dict[int, Inspected] = {}
    for number, source in enumerate(sources):
        try:
            candidates[number] = [kind] if kind else _possible_kinds(source)
        except InputError as error:
            files[number] = Inspected(Account(name_of(source), "unknown"), [], error)
    dem = None
    for number in sorted(candidates, key=lambda number: candidates[number] != ["terrain"]):
        kinds = candidates[number]
        if dem and len(kinds) > 1:  # a plan has one terrain
            kinds = [each for each in kinds if each != "terrain"]
        files[number] = _first_reading(sources[number], kinds, config, dem)
        dem = dem or files[number].dem
    for number, kinds in candidates.items():  # shapes with no system of their own are placed by the terrain
        if dem and files[number].error and "shapes" in kinds:
            files[number] = _first_reading(sources[number], kinds, config, dem)
    in_order = [files[number] for number in range(len(sources))]
    return Inspection(in_order, *_view(in_order))


def _possible_kinds(source: str) -> list[FileKind]:
    """List the kinds that a file may be, by its format, with the most particular first."""
    choice = split_source(source)
    suffix = Path(str(choice.source)).suffix.lower()
    if suffix in KIND_OF_SUFFIX:
        return [KIND_OF_SUFFIX[suffix]]
    if choice.source != source:
        return ["exclusions"]
    with collect_warnings(), opened(source) as delivery:
        formats = {format_of(member.path) for member in delivery.members}
        if formats.intersection(TERRAIN_FORMATS):
            return ["terrain"]
        if formats.intersection([*MAP_FORMATS, Format.LANDXML, Format.CLOSED_CAD]):
            return ["terrain", "shapes"]
        if not delivery.is_single:
            return ["weather", "terrain", "shapes"]
        is_small = delivery.members[0].path.stat().st_size <= MAX_SMALL_TEXT_BYTES
        with delivery.members[0].path.open("rb") as stream:
            opening = stream.read(OPENING_BYTES).replace(b"\0", b"")  # UTF-16 has those between its letters
    places: list[FileKind] = ["terrain", "shapes"]
    if not is_small:
        return ["weather", "load", *places]
    others: list[FileKind] = ["horizon", *places] if HORIZON_WORDS.search(opening) else [*places, "horizon"]
    return ["weather", "load", "bills", *others]


def _first_reading(source: str, kinds: list[FileKind], config: Config, dem: Dem | None) -> Inspected:
    """Return the first reading that works, or else the first that took the file for its own kind."""
    failures = []
    for kind in kinds:
        file = Inspected(Account(name_of(source), kind), [])
        with collect_warnings() as file.warnings, collect_accounts() as accounts:
            try:
                READERS[kind](file, source, config, dem)
                if kind == "terrain" and len(kinds) > 1:
                    _check_is_survey(file, source, config)
            except InputError as error:
                file.error = error
                file.dem = None
        file.account = accounts[0] if accounts else file.account
        is_its_kind = not isinstance(file.error, WrongKindError)
        if file.error is None or (is_its_kind and kind == "weather"):
            return file
        failures += [file] if is_its_kind or len(kinds) == 1 else []
    if failures:
        return max(failures, key=lambda file: len(file.account.used) > 0)
    unknown = InputError(
        f"{name_of(source)} is not terrain, shapes, weather or a load that Ladera knows. "
        "Give --kind to learn what is missing, or name its columns in energy.columns, demand.columns or input.columns."
    )
    return Inspected(Account(name_of(source), "unknown"), [], unknown)


def _check_is_survey(file: Inspected, source: str, config: Config) -> None:
    """Refuse as terrain a few shapes that have heights, or separate polygons in 3D, such as a plan's tables."""
    shapes = None
    with suppress(InputError), collect_warnings(), collect_accounts():
        shapes = read_shapes(source, config.input, file.dem).geometry.to_numpy()
    if shapes is None or file.account.format == Format.LANDXML.value:
        return
    points = shapely.get_coordinates(shapes)
    are_separate = (shapely.get_dimensions(shapes) == 2).all() and len(np.unique(points, axis=0)) > 0.5 * len(points)
    are_contours = (
        any("ground" in note["as"] for note in file.account.used) and shapely.get_num_coordinates(shapes).max() > 20
    )
    if len(points) < FEWEST_SURVEY_POINTS or (are_separate and not are_contours):
        raise WrongKindError(f"{name_of(source)} holds shapes.")


def _terrain(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    file.dem = open_dem(source, config.input)


def _shapes(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    with account_for(name_of(source), "shapes"):
        file.shapes = read_shapes(source, config.input, dem, layer=config.input.layer, where=config.input.where)
        note_layers(file.shapes, "shapes")
        if attributes := attribute_names(file.shapes):
            note_used("attributes", f"for --where: {', '.join(attributes[:MOST_NOTES])}")


def _boundary(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    file.shapes = read_parcels(source, config.input, dem)


def _exclusions(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    file.shapes = read_exclusions([source], config.input, dem)


def _obstacles(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    file.shapes = read_obstacles([source], config.input, dem)


def _tables(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    corners = read_tables(source, config.input.layer, config.input, dem).lonlat
    file.shapes = gpd.GeoDataFrame(geometry=shapely.polygons(corners[..., :2]), crs=WGS84)


def _weather(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    record = read_record(Path(source), config.energy, repairs=config.input.repairs)
    light = "ghi" if "ghi" in record.values else "dhi"
    file.series = record.values[light].rename(f"{light.upper()}, W/m²")
    if record.stamp == "end":
        file.series.index -= record.step_h * HOUR
    with account_for(record.name, "weather", resume=True):
        record = whole(record, leave_rebuildable=True)
        if record.latitude is not None and record.longitude is not None:  # the other checks need the sun
            weather_at(record, Frame(record.latitude, record.longitude), 0, config.energy)


def _load(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    demand = config.demand
    with account_for(name_of(source), "load") as account:
        readings = read_readings(source, given_names(demand.columns), demand.utc_offset_h, config.input.repairs)
        file.series = pd.Series(readings.kw, readings.clock, name="Load, kW")
        kw = mean_year_kw(readings, account.file)
        account.extent |= {"annual_kwh": round(kw.sum()), "peak_kw": round(float(kw.max()), 2)}


def _bills(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    with account_for(name_of(source), "bills") as account:
        bills = read_bills(source, config.demand.columns, config.input.repairs)
        daily_kwh = np.repeat(bills.kwh / bills.days, bills.days)
        file.series = pd.Series(daily_kwh, bills.dates, name="Use, kWh a day")
        account.extent["annual_kwh"] = round(bills.mean_year_kwh().sum())


def _horizon(file: Inspected, source: str, config: Config, dem: Dem | None) -> None:
    try:
        read_horizon(source, dem.lonlat_bounds[1] if dem else 0)
    except InputError as error:
        raise WrongKindError(str(error)) from error


READERS: dict[FileKind, Callable[[Inspected, str, Config, Dem | None], Any]] = {
    "terrain": _terrain,
    "shapes": _shapes,
    "boundary": _boundary,
    "exclusions": _exclusions,
    "obstacles": _obstacles,
    "tables": _tables,
    "weather": _weather,
    "load": _load,
    "bills": _bills,
    "horizon": _horizon,
    "module": lambda file, source, config, dem: equipment_settings(source, None),
    "inverter": lambda file, source, config, dem: equipment_settings(None, source),
}


def _view(files: list[Inspected]) -> tuple[Frame | None, Ground | None]:
    """Check each terrain for faults, and return the frame and the ground for a picture of all the files."""
    boxes = {}
    for file in files:
        if file.shapes is not None and len(file.shapes):
            boxes[file.account.file] = bounds_of(shapely.get_coordinates(file.shapes.geometry))
    grounds = [_checked(file, file.dem, boxes) for file in files if file.dem]
    if grounds:
        return grounds[0]
    frames = (Frame.around(shapely.box(*box)) for box in boxes.values())
    return next(frames, None), None


def _checked(file: Inspected, dem: Dem, shape_boxes: dict[str, Bounds]) -> tuple[Frame, Ground | None]:
    """Run the checks of a plan on a DEM, note its heights, and return a view of it around any shapes on it."""
    on_it = [box for box in shape_boxes.values() if dem.touches(box)]
    if elsewhere := [name for name, box in shape_boxes.items() if box not in on_it]:
        warn(f"The shapes of {listed(elsewhere)} are not on {dem.name}. Check their coordinate systems.", leads=True)
    whole_dem = shapely.box(*dem.lonlat_bounds)
    area = shapely.union_all(shapely.box(*np.transpose(on_it)), grid_size=0) & whole_dem if on_it else whole_dem
    area = whole_dem if area.is_empty else area
    frame = Frame.around(area)
    corners = frame.from_lonlat(shapely.get_coordinates(area.envelope))
    margin_m = MARGIN_SHARE * np.ptp(corners, axis=0).max() + 20 if on_it else 0
    view = np.array(bounds_of(corners)) + margin_m * np.array([-1, -1, 1, 1])
    view = view.clip(-500 * MAX_SITE_SPAN_KM, 500 * MAX_SITE_SPAN_KM)
    reach_m = CHECKED_CELLS_ACROSS / 2 * min(raster.cell_m for raster in dem.rasters)
    with collect_warnings() as warnings, collect_accounts() as accounts:
        accounts.append(file.account)
        try:
            z = dem.ground(frame, bounds_of(view.clip(-reach_m, reach_m).reshape(2, 2))).z
            if np.isfinite(z).any():
                file.account.extent |= {
                    "lowest_m": round(float(np.nanmin(z)), 2),
                    "highest_m": round(float(np.nanmax(z)), 2),
                }
            if on_it or np.abs(view).max() > reach_m:
                file.account.extent["checked"] = "around the shapes" if on_it else f"the middle {2 * reach_m:,.0f} m"
        except InputError as error:
            file.error = error
    file.warnings += [line for line in warnings if line not in file.warnings]
    if file.error:
        return frame, None
    with collect_warnings():  # those of the check have been given
        return frame, dem.overview(frame, bounds_of(view.reshape(2, 2)))
