"""The wiring and the yield of a layout. Every yield that Ladera reports for a layout comes from `wire_and_yield`."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from ladera.arrays import sum_by
from ladera.electrical.circuit import Circuit
from ladera.electrical.collection import design_collection
from ladera.electrical.design import Electrical, design_electrical
from ladera.energy.array import PvArray
from ladera.energy.model import estimate_yields, rewired
from ladera.energy.result import Yield
from ladera.layout.tables import Tables
from ladera.results.layout import Layout
from ladera.shading.scene import Scene
from ladera.study.study import Study


class WiredYield(NamedTuple):
    electrical: Electrical | None
    energy: Yield
    backtracking: dict[str, Yield]  # by control, for tables that move. The first is `energy`


def wire_and_yield(study: Study, layout: Layout) -> WiredYield:
    """Estimate the yield, wire the plant for the temperatures found, and take the wiring's losses off the yield."""
    scenes = [dataclasses.replace(layout.scene, motion=control) for control in layout.controls.values()]
    yields = yields_before_wiring(study, layout.tables, scenes or [layout.scene])
    electrical = _wire(layout, yields[0])
    if electrical and electrical.circuit:
        yields = [rewired(each, study.weather, study.config, electrical.circuit, study.on_site_kw) for each in yields]
    return WiredYield(electrical, yields[0], dict(zip(layout.controls, yields, strict=False)))


def yields_before_wiring(study: Study, tables: Tables, scenes: Sequence[Scene]) -> list[Yield]:
    """Estimate the yield with flat wiring losses, in scenes that differ only in how the tables move."""
    bays = tables.flats
    array = PvArray.of(study.config, tables.modules_up, tables.modules_along).on(bays)
    horizon = study.horizon or study.site.far_ground
    yields_by_bay = estimate_yields(scenes, array, study.weather, study.config, horizon, study.on_site_kw)
    return [
        dataclasses.replace(
            by_bay,
            table_kwh=sum_by(bays.table, by_bay.table_kwh),
            table_poa_kwh_m2=bays.mean(by_bay.table_poa_kwh_m2),
            table_beam_shade=bays.mean(by_bay.table_beam_shade),
        )
        for by_bay in yields_by_bay
    ]


def _wire(layout: Layout, energy: Yield) -> Electrical | None:
    """Design strings and inverters, if the equipment is known, and then stations and cables, given a connection."""
    area = layout.main_area
    config = area.design.config
    electrical = design_electrical(energy.dc_kwp, layout.tables, energy.hourly, config)
    has_stations = len(layout.works.pads) > 0 and area.land.connection is not None
    if not (electrical and electrical.inverters and has_stations):
        return electrical
    collection = design_collection(area.turned, area.design, layout.tables, electrical.inverters, layout.works)
    circuit = Circuit.of(electrical.inverters, collection, config)
    return dataclasses.replace(electrical, collection=collection, circuit=circuit)
