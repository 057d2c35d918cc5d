"""The map layers of the electrical design, in the local frame."""

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.electrical.collection import Collection
from ladera.electrical.inverters import Inverters
from ladera.results.result import Result
from ladera.terrain.footprints import Footprints, row_distances

WIDEST_AISLE = 2.0  # table depths: a zone takes half of an aisle up to this wide
OVERLAP_M = 0.01  # of the patches of neighbouring rows, so that they merge
END_OVERLAP_M = 0.1


def with_wiring(tables: pd.DataFrame, result: Result) -> dict[str, pd.DataFrame]:
    """Add each table's zone and station to its layer, and make the wiring's layers. With no wiring there are none."""
    electrical = result.electrical
    if not (electrical and (inverters := electrical.inverters)):
        return {}
    tables = tables.copy()
    tables.insert(3, "zone", inverters.table_zone + 1)
    frames = {"tables": tables, **_inverter_frames(result, inverters)}
    if collection := electrical.collection:
        first_inverter = np.unique(inverters.zone, return_index=True)[1]
        tables.insert(4, "station", collection.station[first_inverter][inverters.table_zone] + 1)
        frames["inverters"].insert(2, "station", collection.station + 1)
        frames |= _collection_frames(result, collection)
    return frames


def _inverter_frames(result: Result, inverters: Inverters) -> dict[str, pd.DataFrame]:
    points = pd.DataFrame(
        {
            "id": np.arange(1, len(inverters.zone) + 1),
            "zone": inverters.zone + 1,
            "modules": inverters.modules,
            "dc_kwp": result.config.module.kwp(inverters.modules),
            "strings": inverters.strings,
            "loose_modules": inverters.loose_modules,
            "cable_m": inverters.cable_m,
        }
    )
    zones = points.groupby("zone")[["modules", "dc_kwp", "strings", "cable_m"]].sum().rename_axis("id").reset_index()
    counts = {"tables": np.bincount(inverters.table_zone), "inverters": np.bincount(inverters.zone)}
    return {
        "inverter_zones": zones.assign(**counts, geometry=_zone_outlines(result, inverters)),
        "inverters": points.assign(geometry=shapely.points(inverters.places)),
    }


def _zone_outlines(result: Result, inverters: Inverters) -> GeometryArray:
    """Outline each zone's tables, with their halves of the aisles. No two outlines overlap."""
    patches = _patches_around(result.layout.tables.corners, result.structure.table.gap_m)
    order = np.argsort(inverters.table_zone, kind="stable")
    zone_starts = np.bincount(inverters.table_zone).cumsum()[:-1]
    unions = [shapely.union_all(of_zone) for of_zone in np.split(patches[order], zone_starts)]
    outlines = shapely.simplify(np.array(unions), 2 * OVERLAP_M)
    for later, earlier in shapely.STRtree(outlines).query(outlines, "intersects").T:
        if earlier < later:
            outlines[later] = outlines[later].difference(outlines[earlier])
    return outlines


def _patches_around(corners: FloatArray, gap_m: float) -> GeometryArray:
    """Draw a rectangle around each table, that reaches to the middle of the aisles and gaps beside it."""
    footprints = Footprints.under(corners[:, None])
    half_depths = footprints.depths / 2
    half_pitches = row_distances(footprints) / 2
    has_neighbour = half_pitches < (1 + WIDEST_AISLE) * half_depths
    before, behind = np.where(has_neighbour, half_pitches + OVERLAP_M, half_depths)
    half_m = (footprints.lengths + gap_m) / 2 + END_OVERLAP_M
    along = np.column_stack([-half_m, half_m, half_m, -half_m])
    across = np.column_stack([-before, -before, behind, behind])
    axes = np.stack([footprints.headings, footprints.backs], axis=1)
    return shapely.polygons(footprints.centres[:, None] + np.stack([along, across], axis=2) @ axes)


def _collection_frames(result: Result, collection: Collection) -> dict[str, pd.DataFrame]:
    lv = collection.lv_trenches
    mv = collection.mv_trenches
    lines = np.concatenate([lv, mv])
    unknown = np.full(len(lv), np.nan)
    return {
        "stations": pd.DataFrame(
            {
                "id": np.arange(len(collection.station_kva)) + 1,
                "ac_kva": collection.station_kva,
                "rating_kva": result.config.electrical.station_kva,
                "geometry": result.layout.works.pads,
            }
        ),
        "trenches": pd.DataFrame(
            {
                "kind": ["lv"] * len(lv) + ["mv"] * len(mv),
                "length_m": shapely.length(lines),
                "kva": np.append(unknown, collection.mv.kva),
                "conductor_mm2": np.append(unknown, collection.mv.mm2),
                "circuits": np.append(unknown, collection.mv.circuits),
                "geometry": lines,
            }
        ),
    }
