"""Settings that shape the layout."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from ladera.config.schema import check_places, setting
from ladera.errors import InputError

MAX_TILT = 75

Spacing = Literal["adaptive", "block", "uniform", "flat", "rule-of-thumb"]
SHADE_FREE_SPACINGS = ("adaptive", "block", "uniform")
StructureName = Literal["fixed", "east-west", "tracker", "coplanar"]
Backtracking = Literal["terrain", "slope", "flat"]


@dataclass(frozen=True)
class TableConfig:
    """One rigid rectangle of modules on piles."""

    modules_up: int = setting(2, "Modules from the front edge to the back edge.", 1, 12)
    modules_along: int = setting(14, "Modules along the row.", 1, 120)
    orientation: Literal["portrait", "landscape"] = setting("portrait", "Portrait has a module's long side upward.")
    module_gap_m: float = setting(0.02, "Gap between modules.", 0, 1)
    gap_m: float = setting(0.3, "Gap between the tables of a row.", 0, 20)
    clearance_m: float = setting(0.5, "Least height of any point of a table over the ground.", 0, 10)
    half_tables: bool = setting(True, "End rows with half tables where a full one does not fit.")
    max_lift_m: float = setting(0.3, "Extra pile height that may be spent to escape shade.", 0, 3)


@dataclass(frozen=True)
class LayoutConfig:
    """How rows are turned and spaced."""

    structure: StructureName = setting("fixed", "What carries the modules.")
    spacing: Spacing = setting("adaptive", "How rows are spaced. The first three are always shade-free.")
    tilt: float | Literal["auto", "best"] = setting(
        "auto",
        "Degrees. auto: 3.7 + 0.69·|latitude| within 15 to 30, or 10 for east-west. best: from the weather.",
        0,
        MAX_TILT,
    )
    azimuth: float | Literal["auto", "edge"] = setting(
        "auto",
        "Where the tables face, clockwise from true north; rows of trackers and east-west tables run toward it. "
        "auto: the equator. edge: square to the parcel's longest edge.",
        0,
        360,
    )
    design_hour: float | Literal["auto"] = setting(
        "auto", "Solar hour at which the design window opens. auto: 9, or later until the sun is 10° high.", 4, 12
    )
    design_day: str = setting(
        "auto",
        "The day of the design window: MM-DD, solstice, or auto, which is the winter solstice or else the first day "
        "after it on which the sun is 10° high at 11:00.",
    )
    shade_angle: float | None = setting(
        None, "The limit angle in degrees, in place of the design window: no shade from a sun above it.", 1, 80
    )
    pitch_m: float | None = setting(None, "Place rows at this pitch, and report the shade.", 0.3, 200)
    gcr: float | None = setting(None, "Place rows at this ground cover ratio, and report the shade.", 0.01, 1)
    setback_m: float = setting(5.0, "Distance from the boundary to any table.", 0, 1000)
    min_aisle_m: float = setting(1.5, "Narrowest gap between rows; the walkway of flush modules.", 0, 50)
    min_subset_tables: int = setting(4, "Smaller groups of tables are left out.", 1, 10_000)
    target_kwp: float | None = setting(
        None, "Keep only the best compact part of this size, to within one table or 1%.", 0.1
    )

    def __post_init__(self) -> None:
        day = self.design_day.lower()
        if day not in ("auto", "solstice"):
            try:
                day = f"{dt.datetime.strptime(f'2021-{day}', '%Y-%m-%d'):%m-%d}"
            except ValueError:
                raise InputError(
                    f"--design-day is {day[:20]!r}, but must be MM-DD (02-10 is 10 February), solstice or auto."
                ) from None
        object.__setattr__(self, "design_day", day)


@dataclass(frozen=True)
class TerrainConfig:
    """Which ground can be built on."""

    max_slope: float = setting(15.0, "Steepest ground under a table, in degrees.", 0, 70)
    max_slope_ns: float | None = setting(None, "The same, for the north-south part of the slope.", 0, 70)
    max_slope_ew: float | None = setting(None, "The same, for the east-west part.", 0, 70)
    max_slope_poleward: float | None = setting(None, "The same, for ground that faces the pole.", 0, 70)
    max_undulation_m: float = setting(
        1.0, "Most that the ground under a table may stray from a plane, from hollow to bump.", 0.01, 10
    )
    reach_m: float = setting(100.0, "Ground within this distance casts shade; 0 ignores it.", 0, 2000)
    block_m: float = setting(30.0, "Side of a block over which slopes are fitted.", 2, 500)


@dataclass(frozen=True)
class RoadsConfig:
    """One network of roads, from the gates to every table."""

    width_m: float = setting(4.0, "Width; 0 for no roads.", 0, 30)
    verge_m: float = setting(1.5, "From a road's edge to any table.", 0, 30)
    max_distance_m: float = setting(100.0, "Farthest that the centre of a table may be from a road.", 20, 5000)
    max_slope: float = setting(
        8.0, "Steepest grade in degrees. A road goes round steeper ground, is graded with --grade, or stops.", 0, 45
    )
    keep_steep: bool = setting(False, "Keep a stretch over roads.max_slope where any way round would cost more.")
    kwp_per_km: float = setting(
        400.0, "The price of road: the capacity that is given up to save a kilometre.", 1, 10_000
    )
    gates: tuple[float, ...] = setting((), "LAT,LON of each gate, in WGS84. Unset: Ladera proposes one.", -180, 180)

    def __post_init__(self) -> None:
        check_places(self.gates, "--gate")

    @property
    def corridor_m(self) -> float:
        """The width that a road keeps clear of tables: its own and both verges."""
        return self.width_m + 2 * self.verge_m if self.width_m else 0.0


@dataclass(frozen=True)
class DrainageConfig:
    """Watercourses and hollows, as the DEM shows them."""

    min_catchment_ha: float = setting(10.0, "Least area that drains through a watercourse.", 0.1, 1_000_000)
    buffer_m: float | None = setting(None, "Keep tables this far from them. Unset: only count those on them.", 0, 1000)


@dataclass(frozen=True)
class PilesConfig:
    """Piles, and the earthworks that keep them within range."""

    spacing_m: float = setting(4.0, "Most distance between piles along a table.", 0.5, 20)
    min_reveal_m: float | None = setting(
        None, "Least pile height above the ground. Unset: 0.2 under the shortest pile on level ground.", 0, 20
    )
    max_reveal_m: float | None = setting(
        None, "Most pile height above the ground. Unset: 0.8 over the tallest pile on level ground.", 0, 20
    )


@dataclass(frozen=True)
class TrackerConfig:
    """Single-axis trackers. Their ground cover ratio is 0.35 unless layout.pitch_m or layout.gcr is given."""

    max_angle: float = setting(60.0, "Greatest rotation to either side, in degrees.", 5, 85)
    max_axis_slope: float = setting(10.0, "Steepest torque tube, in degrees.", 0, 30)
    modules_up: int = setting(1, "Modules across the torque tube.", 1, 4)
    modules_along: int = setting(56, "Modules along a full tracker.", 1, 120)
    end_gap_m: float = setting(1.0, "Gap between the ends of two trackers. If unset, a given table.gap_m.", 0, 20)
    backtracking: Backtracking = setting("terrain", "The control that the check and the yield use.")
    lengths: tuple[int, ...] = setting(
        (),
        "Modules along each length of tracker that may be used, such as [56, 28] for whole strings of 28. Unset: "
        "tracker.modules_along, and three quarters, a half and a quarter of it.",
        1,
        120,
    )
    max_bend: float = setting(0.0, "Most change of the tube's slope at one pile, in degrees; 0 for straight.", 0, 20)
    max_total_bend: float = setting(8.0, "Most bend summed along one tracker, in degrees.", 0, 180)
    max_step_m: float | None = setting(None, "Most height between the ends of neighbours in a row.", 0, 10)


@dataclass(frozen=True)
class GradingConfig:
    """Earthworks that bring every pile within its range."""

    enabled: bool = setting(False, "Design the finished ground, and judge the layout on it.")
    max_depth_m: float = setting(
        1.0, "Most cut or fill at a pile. A table that needs more is shortened or left out.", 0, 10
    )
    side_slope: float = setting(0.25, "Rise over run at which cut and fill run out into natural ground.", 0.02, 2)


@dataclass(frozen=True)
class RoofConfig:
    """A roof given by its outline, in place of a DEM. It changes some defaults, as the page on structures lists."""

    height_m: float | None = setting(None, "Height of the eaves. Giving it makes the parcel a roof.", 0, 1000)
    slope: float = setting(0.0, "The roof's pitch, in degrees.", 0, 60)
    aspect: float = setting(180.0, "Where the roof faces, clockwise from true north.", 0, 360)
    parapet_m: float = setting(0.0, "Height of a wall around the outline.", 0, 10)
