"""A design: a structure, the direction of its rows, a spacing and a shade rule. It holds no ground."""

from dataclasses import dataclass
from functools import cached_property

from ladera.arrays import FloatArray
from ladera.config.design import SHADE_FREE_SPACINGS
from ladera.config.resolved import ResolvedConfig
from ladera.errors import InputError
from ladera.shading.rule import ShadeRule, rule_of
from ladera.structures.kinds import structure_of
from ladera.structures.piling import RevealRange, reveal_range
from ladera.structures.structure import Structure
from ladera.terrain.row_frame import RowFrame

WIDEST_PITCH = 3.0  # times the flat pitch. Ground that needs a wider one is nearly in its own shade


@dataclass(frozen=True)
class Design:
    """What is to be built. Vectors are in the design's row frame, and slopes are rise per metre."""

    config: ResolvedConfig
    latitude: float
    structure: Structure
    frame: RowFrame
    rule: ShadeRule

    @classmethod
    def of(cls, config: ResolvedConfig, latitude: float) -> "Design":
        """Build the design that the settings describe, and refuse a pitch at which rows would overlap."""
        layout = config.layout
        structure = structure_of(config)
        if layout.pitch_m and layout.gcr:
            raise InputError("Both a pitch and a ground cover ratio are given. Give --pitch or --gcr, not both.")
        frame = RowFrame(layout.azimuth + structure.turn)
        design = cls(config, latitude, structure, frame, rule_of(layout, latitude))
        if design.imposed_pitch and design.imposed_pitch < structure.depth:
            raise InputError(
                f"At a pitch of {design.imposed_pitch:.2f} m, rows {structure.depth:.2f} m deep would overlap. "
                "Give a larger --pitch or a smaller --gcr."
            )
        return design

    @cached_property
    def suns(self) -> FloatArray:
        """The suns of the shade rule, as unit vectors of shape (m, 3)."""
        return self.frame.from_local(self.rule.suns)

    @cached_property
    def key_suns(self) -> FloatArray:
        """The rule's first, last and middle suns. On a plane, one of these three sets the pitch."""
        return self.suns[[0, -1, len(self.suns) // 2]]

    @property
    def min_aisle_m(self) -> float:
        return self.config.layout.min_aisle_m

    @property
    def reveal(self) -> RevealRange:
        """How much of a pile may show above the ground."""
        return reveal_range(self.structure, self.config)

    def pitch(self, along: FloatArray | float, across: FloatArray | float) -> FloatArray:
        """Find the shade-free pitch, in m, on planes with these slopes along and across the rows."""
        return self.structure.pitch(self.suns, along, across, self.min_aisle_m)

    @cached_property
    def flat_pitch(self) -> float:
        """The shade-free pitch on level ground, in m."""
        return float(self.pitch(0.0, 0.0))

    @cached_property
    def flat_subset_aisle(self) -> float:
        """How far a row's shadow reaches sideways on level ground, in m."""
        return float(self.structure.subset_aisle(self.suns, 0.0, 0.0))

    @cached_property
    def imposed_pitch(self) -> float | None:
        """The one pitch that all rows must take, in m. It is None if the terrain sets the pitch."""
        layout = self.config.layout
        if layout.pitch_m:
            return layout.pitch_m
        if gcr := layout.gcr or self.structure.own_gcr:
            return self.structure.cover / gcr
        return self.flat_pitch if layout.spacing == "flat" else None

    @property
    def usual_pitch(self) -> float:
        """The pitch that the rows would have on level ground, in m."""
        return self.imposed_pitch or self.flat_pitch

    @property
    def shade_free(self) -> bool:
        """Whether the layout must keep the shade rule. If not, shade is only reported."""
        return self.imposed_pitch is None and self.config.layout.spacing in SHADE_FREE_SPACINGS
