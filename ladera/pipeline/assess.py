"""Take stock of a checked layout: its yield, its wiring, its piles, its land and its feasibility."""

import dataclasses

import numpy as np

from ladera.civil.land_use import LandMap
from ladera.civil.piles import place_piles
from ladera.electrical.circuit import Circuit
from ladera.electrical.collection import design_collection
from ladera.electrical.design import Electrical, design_electrical
from ladera.energy.model import rewired
from ladera.energy.result import Yield
from ladera.errors import warn
from ladera.feasibility.appraisal import AppraisedPlant, appraise
from ladera.feasibility.wind import WindFaces
from ladera.layout.worksite import Worksite
from ladera.results.layout import Layout
from ladera.results.quantities import priced_quantities
from ladera.results.result import Result
from ladera.shading.scene import orientation_of
from ladera.study.study import Study


def assess(study: Study, work: Worksite, layout: Layout) -> Result:
    scenes = [dataclasses.replace(layout.scene, motion=control) for control in layout.controls.values()]
    yields = study.yields_of(layout.tables, scenes or [layout.scene])
    electrical = _wiring(work, layout, yields[0])
    if electrical and electrical.circuit:
        yields = [rewired(each, study.weather, study.config, electrical.circuit, study.on_site_kw) for each in yields]
    piles = place_piles(layout.tables, work.structure, study.site.ground, study.config, layout.earthworks)
    land = LandMap(work, layout.subset_outlines, layout.works.paved)
    result = Result(work, layout, yields[0], piles, land, electrical, dict(zip(layout.controls, yields, strict=False)))
    _warn_of_site(result)
    return dataclasses.replace(result, appraisal=appraise(_plant_of(result), study.load, study.config))


def _wiring(work: Worksite, layout: Layout, energy: Yield) -> Electrical | None:
    """Strings and inverters, if the equipment is known; and stations and cables, if there is a connection."""
    electrical = design_electrical(energy.dc_kwp, layout.tables, energy.hourly, work.config)
    works, connection = layout.works, work.local_connection
    if not (electrical and electrical.inverters and len(works.pads) and connection is not None):
        return electrical
    collection = design_collection(work, layout.tables, electrical.inverters, works.pads, works.roads.lines, connection)
    return dataclasses.replace(
        electrical, collection=collection, circuit=Circuit.of(electrical.inverters, collection, work.config)
    )


def _warn_of_site(result: Result) -> None:
    steepest, steep_m = result.road_grades
    if steep_m.sum() >= 1:
        remedy = "Grading within grading.max_depth_m cannot mend them" if result.layout.earthworks else "Try --grade"
        warn(
            f"{steep_m.sum():,.0f} m of road are steeper than {result.config.roads.max_slope:g}°, up to "
            f"{steepest.max():.0f}°. {remedy}; the roads layer shows which."
        )
    if wet := int(result.in_water.sum()):
        warn(f"{wet:,} table(s) stand on a watercourse or in a hollow. To keep them clear, give --drainage METRES.")


def _plant_of(result: Result) -> AppraisedPlant:
    tables, energy = result.layout.tables, result.energy
    frames = WindFaces(tables.sides_m.prod(axis=1), orientation_of(tables.corners)[0], np.bincount(result.piles.table))
    annual_kwh = None if energy.clear_sky else energy.annual_kwh
    return AppraisedPlant(priced_quantities(result), annual_kwh, frames, result.electrical, energy.hourly)
