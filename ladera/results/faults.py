"""What is wrong with the tables of a layout."""

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import BoolArray, FloatArray
from ladera.errors import warn
from ladera.layout.design import Design
from ladera.results.layout import Layout
from ladera.terrain.outlines import prepared, touched

FAULTS = {
    "shaded": "shaded under the rule",
    "overlap": "overlapping another in plan",
    "clearance": "too close to the ground",
    "no_data": "over ground with no heights",
    "outside": "outside the boundary",
    "setback": "within the setback",
    "excluded": "on an exclusion, an easement, an obstacle or a station, or too near water",
    "road": "on a road or its verge",
}
PLAN_TOLERANCE_M = 0.005  # coordinates are rounded in every file, and most coarsely in a drawing
ROAD_TOLERANCE_M = 0.03  # since a road's surface is drawn afresh from its rounded centre line
HEIGHT_TOLERANCE_M = 0.02
ALOFT_M = 0.3  # over the highest that a plan would set a table


def find_faults(layout: Layout, has_parcel: bool, faulty_shade: BoolArray) -> pd.DataFrame:
    """Judge the tables. Each has a row, with its `clearance_m` and a column of True or False for each of `FAULTS`."""
    land = layout.main_area.land
    design = layout.main_area.design
    site = land.site
    clearance_m = layout.clearances_m
    _warn_of_tables_aloft(design, clearance_m)
    outlines = shapely.polygons(layout.tables.corners[..., :2])
    cores = shapely.buffer(outlines, -PLAN_TOLERANCE_M, join_style="mitre")
    this, other = shapely.STRtree(cores).query(cores, predicate="intersects")
    outside = ~shapely.contains(prepared(site.parcel), cores) & has_parcel
    near_boundary = shapely.dwithin(prepared(site.parcel.boundary), cores, design.config.layout.setback_m)
    roadside = layout.works.roads.with_verges(design.config.roads.verge_m)
    keep_off = np.array([site.exclusions, land.crossable, *site.obstacles.footprints, *layout.works.pads])
    return pd.DataFrame(
        {
            "clearance_m": clearance_m.round(3),
            "shaded": faulty_shade,
            "overlap": np.isin(np.arange(len(cores)), this[this != other]),
            "clearance": clearance_m < design.structure.table.clearance_m - HEIGHT_TOLERANCE_M,
            "no_data": np.isnan(clearance_m) & ~outside,  # the DEM is read only around the parcel
            "outside": outside,
            "setback": near_boundary & ~outside & has_parcel,
            "excluded": touched(cores, keep_off),
            "road": touched(cores, np.array([roadside.buffer(-ROAD_TOLERANCE_M)])),
        }
    )


def _warn_of_tables_aloft(design: Design, clearance_m: FloatArray) -> None:
    structure = design.structure
    table = structure.table
    highest_m = table.clearance_m + table.max_lift_m
    if structure.moves:
        on_longest_piles_m = design.reveal.most_m + structure.underside[..., 1].min()
        highest_m = max(highest_m, on_longest_piles_m)
    if aloft := np.count_nonzero(clearance_m > highest_m + ALOFT_M):
        warn(
            f"{aloft:,} table(s) stand well over the clearance of {table.clearance_m:g} m, by up to "
            f"{np.nanmax(clearance_m) - table.clearance_m:.1f} m. If they were moved in plan and kept their old "
            "heights, give --reseat."
        )
