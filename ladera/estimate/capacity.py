"""What a site would hold, from its slopes and the pitch equations alone, with no row placed."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.civil.piles import place_piles
from ladera.energy.array import PvArray
from ladera.energy.endless_rows import RowSample
from ladera.energy.quick import Light, QuickYield
from ladera.estimate.ground_sample import GroundSample
from ladera.feasibility.finance import Quantities
from ladera.layout.area import Area
from ladera.layout.design import Design
from ladera.layout.seating import Seats
from ladera.layout.spacing.adaptive.beam import USUAL_AISLE
from ladera.layout.tables import loose_tables
from ladera.layout.usable import ground_suits

STRIP_WIDTHS = (1, 3, 5, 9, 15)  # tables
TYPICAL_SEATS = 200
LIT_SEATS = 20  # of those. A row's yield depends mostly on one slope, so a few that span its range are enough


@dataclass(frozen=True)
class Estimate:
    area: Area
    racks: float  # in full lengths
    usable_m2: float
    slope_deg: float  # the mean of the usable ground
    road_m: float
    typical: Seats  # an equally weighted sample
    pitch_m: FloatArray  # of that sample

    @property
    def dc_kwp(self) -> float:
        return self.racks * self.area.structure.full_kwp

    def quantities(self) -> Quantities:
        """Scale the typical seats up to the whole site. Cable and inverters are left out."""
        area = self.area
        site = area.land.site
        scale = self.racks / len(self.typical)
        piles = place_piles(loose_tables(area, self.typical), area.structure, site.ground, area.design.config)
        return Quantities(
            kwp=self.dc_kwp,
            pile=len(piles.table) * scale,
            earthworks_m3=float((piles.cut_m3 + piles.fill_m3).sum()) * scale,
            road_m=self.road_m,
            land_ha=site.parcel.area / 1e4,
        )

    def light(self, model: QuickYield) -> Light:
        """Find the light on its rows, through the year."""
        design = self.area.design
        structure = design.structure
        table = structure.table
        faces = len(structure.faces)
        by_slope = np.argsort(self.typical.across, kind="stable")
        picks = by_slope[_spread(np.ones(len(by_slope)), LIT_SEATS)]
        seats = self.typical[picks]
        gradient = design.frame.to_local(np.column_stack([seats.along, seats.across]))
        west, _, east, _ = self.area.allowed.bounds
        front_racks = (east - west) / structure.stride
        rows = RowSample(
            corners=design.frame.to_local(seats.corners(structure).reshape(-1, 4, 3)),
            gradient=np.repeat(gradient, faces, axis=0),
            pitch_m=np.repeat(self.pitch_m[picks], faces),
            height_m=table.clearance_m + structure.faces[..., 1].mean() - structure.underside[..., 1].min(),
            max_angle=design.config.tracker.max_angle if structure.moves else None,
            front_share=min(1.0, front_racks / self.racks),
        )
        return model.light(rows, PvArray.of(design.config, table.modules_up, table.modules_along))


class _Packing(NamedTuple):
    """One way to group the tables: the pitch that it gives each usable seat, and the ground that its aisles take."""

    pitch_m: FloatArray
    lost_share: float

    @property
    def rows_per_m(self) -> FloatArray:
        return (1 - self.lost_share) / self.pitch_m


def at_size(whole: Quantities, dc_kwp: float, dc_ac_ratio: float) -> Quantities:
    """Scale quantities down to a part of the site, and add its inverters. All the land is still paid for."""
    share = dc_kwp / whole.kwp
    parts = {name: amount and amount * share for name, amount in vars(whole).items()}
    return dataclasses.replace(Quantities(**parts), land_ha=whole.land_ha, inverter_kw=dc_kwp / dc_ac_ratio)


def estimate(area: Area, sample: GroundSample) -> Estimate | None:
    """Estimate what an area holds, or return None if no ground suits a table. One sample serves every tilt and spacing.

    As the search would, it gives each strip of neighbouring tables the pitch of its worst, and takes the strip width
    at which that costs as little as the aisles save. Nothing in it is fitted to data.
    """
    needed_m = _needed_pitch(area.design, sample.seats)
    suits = ground_suits(area, sample.seats) & np.isfinite(needed_m)
    if not suits.any():
        return None
    packing = max(_packings(area, sample, needed_m, suits), key=lambda each: each.rows_per_m.sum())
    racks_per_m2 = packing.rows_per_m / area.structure.stride
    m2_per_seat = sample.area_m2 / len(sample.seats)
    picks = _spread(racks_per_m2, TYPICAL_SEATS)
    usable = sample.seats[suits]
    usable_m2 = float(area.allowed.area * suits.mean())
    slopes_deg = np.degrees(np.arctan(np.hypot(usable.along, usable.across)))
    return Estimate(
        area=area,
        racks=float(racks_per_m2.sum() * m2_per_seat),
        usable_m2=usable_m2,
        slope_deg=float(slopes_deg.mean()),
        road_m=_road_m(area, usable_m2),
        typical=usable[picks],
        pitch_m=packing.pitch_m[picks],
    )


def _needed_pitch(design: Design, seats: Seats) -> FloatArray:
    if design.imposed_pitch:
        return np.full(len(seats), design.imposed_pitch)
    return design.structure.pitch(design.key_suns, seats.along, seats.across, design.min_aisle_m)


def _packings(area: Area, sample: GroundSample, needed_m: FloatArray, suits: BoolArray) -> Iterator[_Packing]:
    """Yield one pitch for the whole site, and then strips of each width, with an aisle between them."""
    design = area.design
    lane_m = design.config.roads.width_m
    lanes_per_m = _lanes_per_m(area)
    yield _Packing(np.full(suits.sum(), needed_m[suits].max()), lanes_per_m * lane_m)
    if design.imposed_pitch:
        return
    on_lattice = np.zeros(sample.inside.shape)
    on_lattice[sample.inside] = np.where(suits, needed_m, 0)
    aisle_m = USUAL_AISLE * design.flat_subset_aisle
    side_m = np.sqrt(area.allowed.area)
    for width in STRIP_WIDTHS:
        strip_m = width * design.structure.stride + aisle_m
        aisles_per_m = max(0.0, 1 / strip_m - 1 / side_m)  # the last strip needs no aisle
        lost_share = aisles_per_m * aisle_m + lanes_per_m * max(lane_m - aisle_m, 0)
        worst_in_strip = maximum_filter1d(on_lattice, width, axis=1)
        yield _Packing(worst_in_strip[sample.inside][suits], lost_share)


def _lanes_per_m(area: Area) -> float:
    """Count the lanes that a square of the same size would need, for each metre of its side."""
    roads = area.design.config.roads
    if not roads.width_m:
        return 0.0
    side_m = np.sqrt(area.allowed.area)
    lanes = np.ceil(side_m / (2 * roads.max_distance_m)) - 1
    return float(lanes / side_m)


def _road_m(area: Area, usable_m2: float) -> float:
    if not area.design.config.roads.width_m:
        return 0.0
    perimeters = shapely.get_exterior_ring(shapely.get_parts(area.turned.inner))
    return float(shapely.length(perimeters).sum() + _lanes_per_m(area) * usable_m2)


def _spread(weights: FloatArray, count: int) -> IntArray:
    """Pick indices at even steps of the cumulative weight."""
    shares = (np.arange(count) + 0.5) / count
    return np.searchsorted(weights.cumsum(), shares * weights.sum())
