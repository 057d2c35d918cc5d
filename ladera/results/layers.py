"""A result as map layers, in the local frame. Every writer of a map format starts from these."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ladera.arrays import GeometryArray
from ladera.layout.tables import Tables
from ladera.results.electrical_layers import with_wiring
from ladera.results.result import Result
from ladera.results.site_layers import site_frames
from ladera.shading.scene import orientation_of

DECIMALS = {
    "shade_fraction": 5,
    "beam_shade_loss": 5,
    "annual_kwh": 1,
    "clear_sky_kwh": 1,
    "kwh_per_kwp": 1,
    "poa_kwh_m2": 1,
}
USUAL_DECIMALS = 3
TOTALS = ("modules", "dc_kwp", "annual_kwh", "clear_sky_kwh", "cut_m3", "fill_m3")
MEANS = ("pitch_m", "slope_east_deg", "slope_north_deg")


def layers_of(result: Result) -> dict[str, gpd.GeoDataFrame]:
    """Make the layers, by name. One that would be empty is left out."""
    site = result.site
    layout = result.layout
    tables = _tables(result)
    rows = _grouped(tables, "row").assign(geometry=_row_outlines(layout.tables))
    rows.insert(1, "subset", tables.groupby("row")["subset"].first().to_numpy())
    subsets = _grouped(tables, "subset").assign(geometry=layout.subset_outlines)
    subsets.insert(1, "rows", rows.groupby("subset").size().to_numpy())
    frames = {
        "tables": tables,
        "rows": rows,
        "subsets": subsets,
        "blocks": result.land_use.blocks,
        **site_frames(result),
        "boundary": pd.DataFrame({"name": [site.name], "area_ha": site.parcel.area / 1e4, "geometry": [site.parcel]}),
        "exclusions": pd.DataFrame({"geometry": _areas(site.exclusions)}),
        "easements": pd.DataFrame({"geometry": _areas(site.easements)}),
        "empty_land": _empty_land(layout.empty_land),
        "crossings": result.crossings,
        "obstacles": pd.DataFrame({"height_m": site.obstacles.height_m, "geometry": site.obstacles.footprints}),
    }
    if bays := layout.tables.bays:
        frames["bays"] = pd.DataFrame(
            {"table": bays.table + 1, "bend_deg": bays.bends_deg, "geometry": shapely.polygons(bays.corners)}
        )
    frames |= with_wiring(tables, result)
    return {
        name: gpd.GeoDataFrame(_rounded(frame), geometry="geometry", crs=site.frame.crs)
        for name, frame in frames.items()
        if len(frame)
    }


def pile_table(result: Result) -> pd.DataFrame:
    """A row for each pile, with x and y in the local frame."""
    piles = result.piles
    return pd.DataFrame(
        {
            "table": piles.table + 1,
            "x": piles.tops[:, 0],
            "y": piles.tops[:, 1],
            "ground_m": piles.ground_m,
            "top_m": piles.tops[:, 2],
            "reveal_m": piles.reveal_m,
            "cut_m3": piles.cut_m3,
            "fill_m3": piles.fill_m3,
            "finished_m": piles.finished_m,
        }
    )


def _tables(result: Result) -> pd.DataFrame:
    tables = result.layout.tables
    energy = result.energy
    tilt, azimuth = orientation_of(tables.corners)
    slope_east, slope_north = np.degrees(np.arctan(tables.gradient)).T
    piles = pile_table(result).groupby("table")
    unknown = np.full(len(tables), np.nan)
    return pd.DataFrame(
        {
            "id": np.arange(1, len(tables) + 1),
            "subset": tables.subset,
            "row": tables.row,
            "modules": tables.modules,
            "dc_kwp": result.table_kwp,
            "tilt_deg": tilt,
            "azimuth_deg": azimuth,
            "slope_east_deg": slope_east,
            "slope_north_deg": slope_north,
            "pitch_m": tables.pitch_m,
            "lift_m": tables.lift_m,
            "max_reveal_m": piles["reveal_m"].max().to_numpy(),
            "cut_m3": piles["cut_m3"].sum().to_numpy(),
            "fill_m3": piles["fill_m3"].sum().to_numpy(),
            "shade_fraction": result.layout.shade.fraction,
            "beam_shade_loss": energy.table_beam_shade,
            "poa_kwh_m2": energy.table_poa_kwh_m2,
            "annual_kwh": unknown if energy.clear_sky else energy.table_kwh,
            "kwh_per_kwp": unknown if energy.clear_sky else energy.table_kwh / result.table_kwp,
            "clear_sky_kwh": energy.table_kwh if energy.clear_sky else unknown,
            "field": result.table_fields,
            "area": result.table_fields,  # each field is one area
            "geometry": shapely.polygons(tables.corners),
        }
    )


def _empty_land(by_reason: dict[str, shapely.Geometry]) -> pd.DataFrame:
    pieces = [(reason, piece) for reason, outline in by_reason.items() for piece in _areas(outline)]
    return pd.DataFrame(pieces, columns=["reason", "geometry"])


def _row_outlines(tables: Tables) -> GeometryArray:
    by_row = np.argsort(tables.row, kind="stable")
    corners = tables.corners[by_row, :, :2].reshape(-1, 2)
    row_of_corner = np.repeat(tables.row[by_row] - 1, 4)
    return shapely.convex_hull(shapely.multipoints(corners, indices=row_of_corner))


def _grouped(tables: pd.DataFrame, by: str) -> pd.DataFrame:
    groups = tables.groupby(by)
    columns = [
        groups.size().rename("tables"),
        groups[list(TOTALS)].sum(min_count=1),
        groups[list(MEANS)].mean(),
        groups["shade_fraction"].max(),
    ]
    return pd.concat(columns, axis=1).rename_axis("id").reset_index()


def _areas(shape: shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shape)
    return parts[shapely.area(parts) > 0]


def _rounded(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.round({name: DECIMALS.get(name, USUAL_DECIMALS) for name in frame.select_dtypes(float)})
