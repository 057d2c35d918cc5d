"""The map layers of the site's works and its water, in the local frame."""

import numpy as np
import pandas as pd
import shapely

from ladera.results.result import Result


def site_frames(result: Result) -> dict[str, pd.DataFrame]:
    works = result.layout.works
    drainage = result.land.drainage
    roads = works.roads
    steepest, steep_m = result.road_grades
    culverts, catchment_ha = result.culverts
    return {
        "roads": pd.DataFrame(
            {
                "kind": roads.kinds,
                "width_m": roads.width_m,
                "length_m": shapely.length(roads.lines),
                "steepest_deg": steepest,
                "too_steep_m": steep_m,
                "geometry": roads.lines,
            }
        ),
        "watercourses": pd.DataFrame({"catchment_ha": drainage.catchment_ha, "geometry": drainage.lines}),
        "hollows": pd.DataFrame({"depth_m": drainage.depth_m, "geometry": drainage.hollows}),
        "culverts": pd.DataFrame(
            {"id": np.arange(len(culverts)) + 1, "catchment_ha": catchment_ha, "geometry": culverts}
        ),
        "fence": pd.DataFrame({"length_m": shapely.length(works.fence), "geometry": works.fence}),
        "gates": pd.DataFrame({"id": np.arange(len(works.gates)) + 1, "geometry": works.gates}),
    }
