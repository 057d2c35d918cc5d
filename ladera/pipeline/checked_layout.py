"""Setting tables, planned or drawn, in their scene, and checking their shade there."""

import numpy as np

from ladera.civil.earthworks import Earthworks
from ladera.civil.site_works import SiteWorks
from ladera.energy.array import PvArray
from ladera.layout.area import Area
from ladera.layout.design import Design
from ladera.layout.grouping import Grouping
from ladera.layout.scenes import scene_on
from ladera.layout.tables import Tables
from ladera.results.layout import Layout
from ladera.shading.window import Shade, check_window
from ladera.structures.structure import Control


def checked_layout(
    area: Area,
    tables: Tables,
    grouping: Grouping,
    works: SiteWorks,
    earthworks: Earthworks | None,
    shade: Shade | None = None,
) -> Layout:
    """Make the layout of an area's tables. Their shade is traced, unless it is known already."""
    structure = area.structure
    controls = _controls(area.design, tables)
    scene = scene_on(
        area.land,
        tables.flats.corners,
        station_walls=works.walls(area.land.site.ground),
        motion=next(iter(controls.values()), None),
        finished=earthworks.finished if earthworks else None,
    )
    if shade is None:
        shade_of_bays = check_window(scene, area.design.rule.suns)
        shade = shade_of_bays.converted(tables.flats.mean)
    table_width_m = float(np.median(tables.sides_m[:, 1]))
    return Layout(
        areas=(area,),
        tables=tables,
        scene=scene,
        shade=shade,
        controls=controls,
        subset_outlines=grouping.outlines(structure.table.gap_m),
        works=works,
        cover_m=table_width_m * len(structure.faces),
        earthworks=earthworks,
    )


def _controls(design: Design, tables: Tables) -> dict[str, Control]:
    """List the ways in which trackers may backtrack, the chosen one first. Fixed tables have none."""
    if not design.structure.moves:
        return {}
    settings = design.config.layout
    pitches_m = tables.pitch_m[np.isfinite(tables.pitch_m)]
    if settings.pitch_m or settings.gcr or not len(pitches_m):
        pitch_m = design.usual_pitch
    else:
        pitch_m = float(np.median(pitches_m))
    array = PvArray.of(design.config, tables.modules_up, tables.modules_along)
    return design.structure.controls(tables.flats, tables.gradient, pitch_m, array.response)
