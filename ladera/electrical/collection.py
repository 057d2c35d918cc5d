"""The AC collection system: stations, the trenches to and from them, and the cables in those."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, IntArray, sum_by
from ladera.civil.site_works import SiteWorks
from ladera.config.appraisal import ElectricalConfig
from ladera.electrical.cables import Cables, feeder_loads, size_cables
from ladera.electrical.inverters import Inverters
from ladera.electrical.stations import share_out
from ladera.electrical.trenches import LV_CELL_M, Obstructions, low_voltage, medium_voltage
from ladera.errors import warn
from ladera.layout.design import Design
from ladera.layout.tables import Tables
from ladera.layout.turned_land import TurnedLand
from ladera.runtime.threads import side_by_side
from ladera.terrain.outlines import centres_of

CELLS_AN_AISLE = 1.7  # so that the narrowest aisle always has one cell that is clear of the tables
FINEST_CELL_M = 0.4


@dataclass(frozen=True)
class Collection:
    """Its geometry is in the local frame."""

    station: IntArray  # of each inverter
    station_kva: FloatArray  # the inverters' rated output, by station
    lv_trenches: GeometryArray
    mv_trenches: GeometryArray
    lv: Cables  # one for each inverter
    mv: Cables  # one for each medium-voltage trench

    def summary(self) -> dict[str, Any]:
        return {
            "stations": len(self.station_kva),
            "lv_trench_m": shapely.length(self.lv_trenches).sum(),
            "mv_trench_m": shapely.length(self.mv_trenches).sum(),
        }


def design_collection(
    turned: TurnedLand, design: Design, tables: Tables, inverters: Inverters, works: SiteWorks
) -> Collection:
    """Wire the inverters to the stations on the pads, and the stations to the land's grid connection."""
    settings = design.config.electrical
    frame = turned.frame
    assert design.config.inverter.ac_kw and turned.land.connection is not None
    inverter_kva = np.full(len(inverters.zone), design.config.inverter.ac_kw)
    inverter_places = frame.from_local(inverters.places[:, :2])
    station_places = frame.from_local(centres_of(works.pads))
    station = share_out(inverter_places, station_places)
    station_kva = sum_by(station, inverter_kva, len(station_places))
    _warn_of_overload(station_kva, settings)

    obstructions = _obstructions(turned, tables, works)
    cell_m = _trench_cell_m(design)
    fed_stations = np.unique(station)
    lv_trees = side_by_side(
        lambda k: low_voltage(obstructions, station_places[k], inverter_places[station == k], cell_m), fed_stations
    )
    run_m = np.empty(len(station))
    for k, tree in zip(fed_stations, lv_trees, strict=True):
        run_m[station == k] = tree.run_lengths(inverter_places[station == k], station_places[k])

    feeders = medium_voltage(obstructions, station_places, frame.from_local(turned.land.connection))
    feeder_m = shapely.length(feeders.lines)
    feeder_kva, longest_run_m = feeder_loads(feeder_m, feeders.routes, station_kva)
    _warn_of_unreached(sum(tree.unreached for tree in (*lv_trees, feeders)))
    return Collection(
        station=station,
        station_kva=station_kva,
        lv_trenches=frame.shapes_to_local(np.concatenate([tree.lines for tree in lv_trees])),
        mv_trenches=frame.shapes_to_local(feeders.lines),
        lv=size_cables(run_m, inverter_kva, settings.lv_v, run_m, settings),
        mv=size_cables(feeder_m, feeder_kva, 1000 * settings.mv_kv, longest_run_m, settings),
    )


def _obstructions(turned: TurnedLand, tables: Tables, works: SiteWorks) -> Obstructions:
    outlines = shapely.polygons(turned.frame.from_local(tables.corners[..., :2]))
    roads = turned.frame.shapes_from_local(works.roads.lines)
    return Obstructions(turned.parcel, turned.closed, turned.avoided, shapely.STRtree(outlines), roads)


def _trench_cell_m(design: Design) -> float:
    """Choose a cell for the low-voltage routing that lets a trench pass along the narrowest aisle."""
    aisle_m = design.usual_pitch - design.structure.depth
    if design.shade_free:
        aisle_m = min(aisle_m, design.min_aisle_m)
    return float(np.clip(aisle_m / CELLS_AN_AISLE, FINEST_CELL_M, LV_CELL_M))


def _warn_of_overload(station_kva: FloatArray, settings: ElectricalConfig) -> None:
    if overloaded := np.count_nonzero(station_kva > settings.station_kva):
        warn(
            f"{overloaded} station(s) take up to {station_kva.max():,.0f} kVA, over their rating of "
            f"{settings.station_kva:,.0f}. Raise electrical.station_kva, or plan the site again."
        )


def _warn_of_unreached(count: int) -> None:
    if count:
        warn(
            f"Tables leave no way for a trench from {count:,} of the inverters and stations. "
            "Their cables need a bore or an overhead line, and are not drawn."
        )
