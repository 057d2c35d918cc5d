"""The bill of quantities. The report, quantities.csv and the finances all read it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import sum_by
from ladera.electrical.cables import Cables
from ladera.feasibility.finance import Quantities
from ladera.results.result import Result


class Item(NamedTuple):
    item: str
    quantity: float
    unit: str  # "each" for a count
    priced_as: str = ""  # a field of `Quantities`


def bill_of(result: Result) -> list[Item]:
    """List the items of the bill, leaving out any whose quantity is zero."""
    items = [*_array(result), *_foundations(result), *_site(result), *_electrical(result)]
    return [each for each in items if each.quantity > 0]


def bill_table(result: Result) -> pd.DataFrame:
    return pd.DataFrame(bill_of(result)).drop(columns="priced_as").round(2)


def priced_quantities(result: Result) -> Quantities:
    """Total the bill by price. Civil items that it lacks count as 0, and electrical ones as unknown."""
    totals = dict.fromkeys(["pile", "earthworks_m3", "road_m", "fence_m", "culvert"], 0.0)
    for each in bill_of(result):
        if each.priced_as:
            totals[each.priced_as] = totals.get(each.priced_as, 0.0) + each.quantity
    return Quantities(**totals)


def _array(result: Result) -> Iterator[Item]:
    tables = result.layout.tables
    noun = f"{result.structure.noun.capitalize()}s"
    yield Item("DC capacity", result.energy.dc_kwp, "kWp", "kwp")
    yield Item(f"Modules of {result.config.module.power_w:g} W", tables.modules.sum(), "each")
    sizes, counts = np.unique(np.column_stack([tables.modules_up, tables.modules_along]), axis=0, return_counts=True)
    for (up, along), count in zip(sizes[::-1], counts[::-1], strict=True):
        yield Item(f"{noun} of {up} × {along} modules", count, "each")


def _foundations(result: Result) -> Iterator[Item]:
    piles = result.piles
    surface = result.site.surface
    yield Item(f"{surface.support.capitalize()}s", len(piles.table), "each", "pile")
    if surface.is_terrain:
        for metres, count in piles.length_classes().items():
            yield Item(f"Piles with up to {metres:.2f} m above the ground", count, "each")
        yield Item("Pile length above the ground", float(np.nansum(piles.tops[:, 2] - piles.finished_m)), "m")
        for name, volume in zip(("Cut", "Fill"), result.cut_and_fill_m3, strict=True):
            yield Item(name, volume, "m3", "earthworks_m3")


def _site(result: Result) -> Iterator[Item]:
    works = result.layout.works
    yield Item(f"Road, {works.roads.width_m:g} m wide", shapely.length(works.roads.lines).sum(), "m", "road_m")
    yield Item("Road surface", works.roads.surface.area, "m2")
    yield Item("Culverts", len(result.culverts[0]), "each", "culvert")
    for (kind, crosses), lines in result.crossings.groupby(["kind", "crosses"], sort=False):
        if (kind, crosses) != ("road", "watercourse"):  # which is a culvert
            yield Item(f"Crossings of {crosses}s by {kind}", len(lines), "each")
    yield Item("Fence", shapely.length(works.fence).sum(), "m", "fence_m")
    yield Item("Gates", len(works.gates), "each")
    yield Item("Land", result.site.parcel.area / 1e4, "ha", "land_ha")


def _electrical(result: Result) -> Iterator[Item]:
    electrical = result.electrical
    config = result.config
    if electrical and electrical.inverters:
        yield Item(f"Inverters of {config.inverter.ac_kw:g} kW", len(electrical.inverters.zone), "each")
        yield Item("DC string cable", electrical.inverters.cable_m.sum(), "m", "cable_m")
    if electrical and (collection := electrical.collection):
        yield Item(f"Stations of {config.electrical.station_kva:g} kVA", len(collection.station_kva), "each", "station")
        yield Item("Low-voltage trench", shapely.length(collection.lv_trenches).sum(), "m", "trench_m")
        yield Item("Medium-voltage trench", shapely.length(collection.mv_trenches).sum(), "m", "trench_m")
        yield from _cables("Low-voltage", collection.lv, "lv_cable_m")
        yield from _cables("Medium-voltage", collection.mv, "mv_cable_m")


def _cables(kind: str, cables: Cables, priced_as: str) -> Iterator[Item]:
    sizes, size = np.unique(cables.mm2, return_inverse=True)
    for mm2, metres in zip(sizes, sum_by(size, cables.length_m * cables.circuits), strict=True):
        yield Item(f"{kind} cable, 3 × {mm2:g} mm²", metres, "m", priced_as)
