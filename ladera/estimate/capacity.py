"""What a site would hold, from its slopes and the pitch equations alone, with no row placed."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.civil.piles import place_piles
from ladera.energy.array import PvArray
from ladera.energy.endless_rows import RowSample
from ladera.energy.quick import Light, QuickYield
from ladera.feasibility.finance import Quantities
from ladera.layout.seating import Seats, seat
from ladera.layout.spacing.adaptive.search import USUAL_AISLE
from ladera.layout.tables import loose_tables
from ladera.layout.usable import ground_suits
from ladera.layout.worksite import Worksite

SAMPLES = 6000  # over the box around the parcel; a huge parcel is sampled along fewer lines, not more coarsely
STRIP_WIDTHS = (1, 3, 5, 9, 15)  # tables
TYPICAL_SEATS = 200
LIT_SEATS = 20  # of those. A row's yield depends mostly on one slope, so a few that span its range are enough


@dataclass(frozen=True)
class GroundSample:
    """Seats at the points of a lattice, a table apart along the rows, where a table's centre may lie."""

    inside: BoolArray  # (lines, points along a line)
    seats: Seats  # one for each point that is inside
    area_m2: float  # that they stand for


@dataclass(frozen=True)
class Estimate:
    work: Worksite
    seats: float  # in full lengths
    usable_m2: float
    slope_deg: float  # the mean of the usable ground
    road_m: float
    typical: Seats  # an equally weighted sample
    pitch_m: FloatArray  # of that sample

    @property
    def seat_kwp(self) -> float:
        structure = self.work.structure
        return int(structure.modules_on(np.array(structure.table.modules_along))) * structure.module.power_w / 1000

    @property
    def dc_kwp(self) -> float:
        return self.seats * self.seat_kwp

    def quantities(self) -> Quantities:
        """Of the whole site, with no cable and no inverters."""
        work, scale = self.work, self.seats / len(self.typical)
        piles = place_piles(loose_tables(work, self.typical), work.structure, work.site.ground, work.config)
        return Quantities(
            kwp=self.dc_kwp,
            pile=len(piles.table) * scale,
            earthworks_m3=float((piles.cut_m3 + piles.fill_m3).sum()) * scale,
            road_m=self.road_m,
            land_ha=work.site.parcel.area / 1e4,
        )

    def light(self, model: QuickYield) -> Light:
        """On its rows, through the year."""
        structure, config = self.work.structure, self.work.config
        picks = np.argsort(self.typical.across, kind="stable")[_spread(np.ones(len(self.typical)), LIT_SEATS)]
        seats, to_local, faces = self.typical[picks], self.work.frame.to_local, len(structure.faces)
        west, _, east, _ = self.work.allowed.bounds
        rows = RowSample(
            corners=to_local(seats.corners(structure).reshape(-1, 4, 3)),
            gradient=np.repeat(to_local(np.column_stack([seats.along, seats.across])), faces, axis=0),
            pitch_m=np.repeat(self.pitch_m[picks], faces),
            height_m=structure.table.clearance_m + structure.faces[..., 1].mean() - structure.underside[..., 1].min(),
            max_angle=config.tracker.max_angle if structure.moves else None,
            front_share=min(1.0, (east - west) / structure.stride / self.seats),
        )
        return model.light(rows, PvArray.of(config, structure.table.modules_up, structure.table.modules_along))


def at_size(whole: Quantities, dc_kwp: float, dc_ac_ratio: float) -> Quantities:
    """The quantities of a part of the site, with its inverters. All the land is still paid for."""
    share = dc_kwp / whole.kwp
    parts = {name: amount and amount * share for name, amount in vars(whole).items()}
    return dataclasses.replace(Quantities(**parts), land_ha=whole.land_ha, inverter_kw=dc_kwp / dc_ac_ratio)


def sample_ground(work: Worksite, samples: int = SAMPLES) -> GroundSample | None:
    """None if no table fits within the boundary."""
    structure, area = work.structure, work.allowed
    # A row loses half of its shortest table at each end, on average, and half its depth at the front and the back.
    shortest = structure.length_of(min(structure.short_lengths, default=structure.table.modules_along))
    half = np.array([shortest, structure.depth]) / 2
    centres = shapely.transform(
        shapely.transform(area, lambda uv: uv / half).buffer(-1, quad_segs=2), lambda uv: uv * half
    )
    if centres.is_empty:
        return None
    u, v, inside = _lattice(centres, structure.stride, structure.depth, samples)
    return GroundSample(inside, seat(work, u[inside], v[inside]), centres.area)


def estimate(work: Worksite, ground: GroundSample) -> Estimate | None:
    """None if no ground suits a table. One sample serves every tilt and spacing of a structure.

    As the search would, it gives each strip of neighbouring tables the pitch of its worst, and takes the strip width
    at which that costs as little as the aisles save. Nothing in it is fitted to data.
    """
    structure, area, inside, seats = work.structure, work.allowed, ground.inside, ground.seats
    suits = ground_suits(work, seats)
    pitch = np.zeros(inside.shape)
    if work.imposed_pitch:
        pitch[inside] = suits * work.imposed_pitch
    else:
        needed = structure.pitch(work.key_suns, seats.along, seats.across, work.layout.min_aisle_m)
        suits &= np.isfinite(needed)
        pitch[inside] = np.where(suits, needed, 0)
    if not suits.any():
        return None

    reach, lane = work.roads.max_distance_m, work.roads.width_m
    side_m = np.sqrt(area.area)
    lanes_per_m = (np.ceil(side_m / (2 * reach)) - 1) / side_m if lane else 0.0
    aisle = 0.0 if work.imposed_pitch else USUAL_AISLE * work.flat_subset_aisle
    options = [(np.broadcast_to(pitch.max(), inside.shape), lanes_per_m * lane)]  # one pitch for all
    for width in () if work.imposed_pitch else STRIP_WIDTHS:
        aisles_per_m = max(0.0, 1 / (width * structure.stride + aisle) - 1 / side_m)
        lost = aisles_per_m * aisle + lanes_per_m * max(lane - aisle, 0)
        options.append((maximum_filter1d(pitch, width, axis=1), lost))
    pitches = ((worst[inside][suits], lost) for worst, lost in options)
    pitch_m, lost = max(pitches, key=lambda option: ((1 - option[1]) / option[0]).sum())
    per_m2 = (1 - lost) / structure.stride / pitch_m

    picks = _spread(per_m2, TYPICAL_SEATS)
    usable = seats[suits]
    fence = shapely.length(shapely.get_exterior_ring(shapely.get_parts(work.inner))).sum()
    return Estimate(
        work=work,
        seats=float(per_m2.sum() * ground.area_m2 / len(seats)),
        usable_m2=float(area.area * suits.mean()),
        slope_deg=float(np.degrees(np.arctan(np.hypot(usable.along, usable.across))).mean()),
        road_m=float(fence + lanes_per_m * area.area * suits.mean()) if lane else 0.0,
        typical=usable[picks],
        pitch_m=pitch_m[picks],
    )


def _spread(weights: FloatArray, count: int) -> IntArray:
    """Indices at even steps of the cumulative weight."""
    return np.searchsorted(weights.cumsum(), (np.arange(count) + 0.5) / count * weights.sum())


def _lattice(
    area: shapely.Geometry, u_step: float, least_v_step: float, samples: int
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Lines of points a table apart, and which of them are in the area. At least one is."""
    west, south, east, north = area.bounds
    v_step = max(least_v_step, (east - west) * (north - south) / u_step / samples)
    u0, v0 = shapely.get_coordinates(area.representative_point())[0]
    u, v = np.meshgrid(
        u0 + u_step * np.arange((west - u0) // u_step, (east - u0) // u_step + 1),
        v0 + v_step * np.arange((south - v0) // v_step, (north - v0) // v_step + 1),
    )
    return u, v, shapely.contains_xy(area, u, v)
