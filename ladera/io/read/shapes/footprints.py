"""The tables of a layout that was drawn or edited elsewhere."""

import re

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import BoolArray, FloatArray, GeometryArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.account import account_for, note_repair, note_used
from ladera.io.crs import for_drawings
from ladera.io.limits import MAX_SITE_SPAN_KM, MAX_TABLES
from ladera.io.read.delivery import name_of
from ladera.io.read.shapes.features import note_layers, note_other_attributes
from ladera.io.read.shapes.placing import Coverage, placed
from ladera.io.read.shapes.rectangles import Envelopes, details_and_frames, fitted_corners, joined, tables_of_modules
from ladera.io.read.shapes.source import ShapeSource, read_features
from ladera.io.read.shapes.table_layers import table_layers
from ladera.io.read.text import listed, to_numbers
from ladera.layout.drawn.drawn import Drawn
from ladera.terrain.frame import Frame

SIDES_M = (0.2, 500.0)
SMALLEST_TABLE_M2 = 0.5
# Each attribute that is used: its spellings (a shapefile cuts names at ten letters), and its range.
ATTRIBUTES = {
    "tilt_deg": (("tilt_deg", "tilt"), 0, 85),
    "azimuth_deg": (("azimuth_deg", "azimuth_de", "azimuth"), -180, 360),
    "centre_m": (("centre_m",), -500, 9000),
    "lift_m": (("lift_m",), 0, 20),
}
LABELS = ("id", "subset", "row")
TRACKER_WORDS = r"(?i)(?<!no )(?<!non-)track(?:er|ing)|single.?axis|1.?axis|\bh?sat\b|seguidor"
POLEWARD = 0.5  # the cosine of 60°, between where a table faces and the pole
SUN_EITHER_SIDE_DEG = 10.0  # nearer the equator, a park may well face the pole
WHOLE_PARK = 0.9  # of the tables
CHECK_WITH = "--structure tracker, east-west or fixed"


def read_tables(
    source: ShapeSource, layer: str | None, config: InputConfig, dem: Coverage | None, knows_structure: bool = True
) -> Drawn:
    """Read one rectangle for each table. Unless it `knows_structure`, a layout that looks like trackers is refused."""
    with account_for(name_of(source), "tables") as account:
        found = table_layers(read_features(source, config, layer), layer)
        name = found[0].name
        parts = [placed(features, config, dem) for features in found]
        attributes, frame = _polygons(pd.concat([part for part, _ in parts], ignore_index=True), name)
        attributes = _one_for_each_table(attributes, name, config)
        attributes.index = pd.RangeIndex(1, len(attributes) + 1, name="feature")
        labels = {label: _whole_numbers(attributes, label) for label in LABELS}
        ids = _ids(labels["id"], name)
        corners = _corners(attributes["geometry"].to_numpy(), ids, name)
        measures = {key: _measure(attributes, *rule, name) for key, rule in ATTRIBUTES.items()}
        is_footprint = ~(np.ptp(corners[..., 2], axis=1) > 0)
        is_ours = "centre_m" in attributes  # Ladera's own drawings give true bearings
        if is_footprint.all() and "azimuth" in config.repairs and not is_ours:
            measures["azimuth_deg"] = _from_north(measures["azimuth_deg"], frame.latitude, name)
        measures["azimuth_deg"] = measures["azimuth_deg"] % 360
        if not knows_structure:
            _refuse_trackers(attributes, is_footprint & np.isnan(measures["azimuth_deg"]), name)
        if 0 < (untilted := np.isnan(measures["tilt_deg"]) & np.isnan(corners[:, 0, 2])).sum() < len(ids):
            warn(f"{name} gives no tilt for some footprints, which take that of --tilt: {listed(ids[untilted][:20])}.")
        for label in attributes.columns.intersection(LABELS):
            note_used(f"attribute {label}", label)
        note_other_attributes(attributes)
        account.extent["tables"] = len(ids)
    layers = attributes["layer"].unique()
    has_one_named_layer = len(layers) == 1 and layers[0] != "0"
    title = str(layers[0]) if has_one_named_layer else name
    return Drawn(
        title,
        frame.to_lonlat(corners),
        ids,
        labels["subset"],
        labels["row"],
        for_drawings(parts[0][1]),
        **measures,
        planned_bays=None,
    )


def _polygons(shapes: pd.DataFrame, name: str) -> tuple[pd.DataFrame, Frame]:
    """Return a row for each single polygon, in a local frame and with plain names for its attributes."""
    parts, owner = shapely.get_parts(shapes["geometry"].to_numpy(), return_index=True)
    table = pd.DataFrame(shapes.drop(columns="geometry")).iloc[owner].reset_index(drop=True)
    table.columns = ["_".join(re.findall(r"[a-z0-9]+", str(column).lower())) for column in table.columns]
    table = table.loc[:, ~table.columns.duplicated()].assign(geometry=parts)
    is_area = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    if not is_area.any():
        raise InputError(f"{name} has no polygons. Draw each table as a polygon through its four corners.")
    if not is_area.all():
        note_layers(table[~is_area].drop(columns="entity"), None, "not polygons")
        warn(f"{(~is_area).sum():,} shapes in {name} are not polygons, and were passed over.")
    if is_area.sum() > MAX_TABLES:
        raise InputError(f"{name} is over the limit of {MAX_TABLES:,} tables. Check it in parts.")
    frame = Frame.around(shapely.multipolygons(parts[is_area]))
    local = shapely.transform(parts[is_area], frame.from_lonlat, include_z=None)
    if not (np.abs(shapely.get_coordinates(local)) <= MAX_SITE_SPAN_KM * 500).all():
        raise InputError(f"{name} spans more than the limit of {MAX_SITE_SPAN_KM} km. Look for a stray shape in it.")
    return table[is_area].assign(geometry=local), frame


def _one_for_each_table(table: pd.DataFrame, name: str, config: InputConfig) -> pd.DataFrame:
    """Drop the details of tables, the frames around them and specks. Join modules that are drawn one by one."""
    polygons = table["geometry"].to_numpy()
    inserts = table.get("insert", pd.Series(np.nan, table.index))
    block, _ = inserts.factorize()
    style = table.groupby(["layer", "entity"], dropna=False).ngroup().to_numpy()
    is_detail, is_frame = details_and_frames(polygons, block, style)
    is_speck = (Envelopes.of(polygons).width < SIDES_M[0]) | (shapely.area(polygons) < SMALLEST_TABLE_M2)
    is_speck &= ~is_detail
    note_layers(table[is_detail], None, "drawn within a table")
    for flags, why in ((is_speck, "too small for a table"), (is_frame, "drawn around several tables")):
        if flags.any():
            note_layers(table[flags], None, why)
            warn(f"{flags.sum():,} shape(s) in {name} are {why}, and were passed over.")
    table = table[~(is_detail | is_speck | is_frame)]
    if table.empty:
        raise InputError(f"{name} has no shape that is large enough for a table. Check its unit: input.xy_unit.")
    note_layers(table, "tables")
    is_numbered = "subset" in table and "row" in table  # as Ladera writes its tables
    return _with_modules_joined(table, name) if "modules" in config.repairs and not is_numbered else table


def _with_modules_joined(table: pd.DataFrame, name: str) -> pd.DataFrame:
    polygons = table["geometry"].to_numpy().copy()
    is_kept = np.ones(len(table), bool)
    groups = pd.Series(polygons).groupby(tables_of_modules(polygons)).indices.values()
    tables = ragged = 0
    for members in (members for members in groups if len(members) > 1):
        outline = joined(polygons[members])
        if outline is None:
            ragged += len(members)
            continue
        tables += 1
        polygons[members[0]] = outline
        is_kept[members[1:]] = False
    if tables:
        pieces = tables + (~is_kept).sum()
        note_repair(
            "modules", f"{name} draws {pieces:,} modules or rows of them, which were joined into {tables:,} tables."
        )
    if ragged:
        warn(
            f"{ragged:,} modules in {name} touch, but make no rectangle. Each is judged as a table of its own, which "
            "overstates the shade. Draw the outlines of their tables.",
            leads=True,
        )
    return table.assign(geometry=polygons)[is_kept]


def _corners(local: GeometryArray, ids: np.ndarray, name: str) -> FloatArray:
    """Return the corners (n, 4, 3), anticlockwise from above."""
    corners, is_traced, is_faulty = fitted_corners(local)
    is_faulty |= Envelopes.of(local).length > SIDES_M[1]
    if is_faulty.any():
        raise InputError(
            f"{name} has {is_faulty.sum():,} shape(s) that cannot be a table: {listed(ids[is_faulty][:20])}. "
            f"Draw each as a rectangle with sides of {SIDES_M[0]:g} to {SIDES_M[1]:g} m, or choose --tables-layer."
        )
    if is_traced.any():
        note_used(f"{is_traced.sum():,} outlines that are not quite true", "the rectangles that fit them")
    return corners


def _from_north(azimuth_deg: FloatArray, latitude: float, name: str) -> FloatArray:
    """Turn azimuths that are counted from south, as PVsyst has them in the north, into bearings."""
    known = azimuth_deg[np.isfinite(azimuth_deg)]
    if not len(known) or abs(latitude) < SUN_EITHER_SIDE_DEG:
        return azimuth_deg
    poleward = np.cos(np.radians(known)) * np.sign(latitude)
    is_signed = latitude > 0 and known.min() < 0 and poleward.mean() > -0.5  # such as east and west at -90 and 90
    if (poleward > POLEWARD).mean() < WHOLE_PARK and not is_signed:
        return azimuth_deg
    what = f"By its azimuth, {name} would face the pole. That attribute was taken as counted from south."
    note_repair("azimuth", what, leads=True)
    return (azimuth_deg + 180) % 360


def _refuse_trackers(attributes: pd.DataFrame, has_no_aspect: BoolArray, name: str) -> None:
    """Stop if the tables are called trackers, or are footprints whose rows run north and south."""
    texts = attributes.drop(columns="geometry").iloc[:: 1 + len(attributes) // 200].astype(str)
    is_called_so = texts.apply(lambda column: column.str.replace("_", " ").str.contains(TRACKER_WORDS)).any(axis=1)
    if is_called_so.mean() > 0.5:
        raise InputError(f"{name} calls its tables trackers, but no structure was given. Give {CHECK_WITH}.")
    boxes = Envelopes.of(attributes["geometry"].to_numpy())
    runs_north = (np.abs(boxes.heading[:, 1]) > np.cos(np.radians(30))) & (boxes.length > 2.5 * boxes.width)
    if (runs_north & has_no_aspect).mean() > WHOLE_PARK:
        raise InputError(f"The rows of {name} run north and south, as those of trackers do. Give {CHECK_WITH}.")


def _whole_numbers(attributes: pd.DataFrame, column: str) -> FloatArray:
    """Read a column of whole numbers, with NaN where a cell is anything else."""
    cells = attributes[column].map(str) if column in attributes else pd.Series("", attributes.index)
    values = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    return np.where((values == values.round()) & (values >= 0) & (values < 2**31 - MAX_TABLES), values, np.nan)


def _ids(given: FloatArray, name: str) -> np.ndarray:
    """Return the file's own ids. A copy or a new table, which has none of its own, is numbered after the last."""
    lacking = np.isnan(given) | pd.Series(given).duplicated().to_numpy()
    first = int(np.nanmax(given, initial=0)) + 1
    if lacking.any() and not lacking.all():
        warn(f"{lacking.sum():,} table(s) in {name} have no id of their own, and are numbered from {first}.")
    return np.where(lacking, first + lacking.cumsum() - 1, given).astype(int)


def _measure(attributes: pd.DataFrame, spellings: tuple[str, ...], low: float, high: float, name: str) -> FloatArray:
    column = next((spelling for spelling in spellings if spelling in attributes), None)
    if column is None:
        return np.full(len(attributes), np.nan)
    note_used(f"attribute {column}", spellings[0])
    cells = attributes[column]
    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(float, na_value=np.nan)
    else:
        texts = cells.astype(object).fillna("").map(str)
        values = to_numbers(texts.str.strip().str.removesuffix("°"), name)
    if (bad := (values < low) | (values > high)).any():
        raise InputError(f"{name} has a {column} of {values[bad][0]:g}, but it must be from {low} to {high}.")
    return values
