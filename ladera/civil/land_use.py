"""What became of every hectare. The summary, the blocks and the rasters all read this one map."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.layout.area import Area
from ladera.layout.seating import seat
from ladera.layout.usable import Objection, objections
from ladera.terrain.outlines import prepared, sample_points

SURVEY_POINTS = 20_000
BLOCK_SAMPLES = 5  # along each side
POINTS_AT_ONCE = 20_000
M2_PER_HA = 1e4
GIVEN_UP = ("out_of_reach", "too_small")  # no road comes there; or it is not worth a fence, a road or a cable
# `spare` is usable ground that holds no subset: subset aisles, and corners too small for a table.
USES = ("used", "roads", "setback", "excluded", "no_data", "too_steep", "shaded_by_ground", "spare", *GIVEN_UP)
USABLE = ("used", "spare", *GIVEN_UP)
USE_OF_OBJECTION = np.array([USES.index(each.name.lower() if each else "spare") for each in Objection])
OUTSIDE = -1


@dataclass(frozen=True)
class LandUse:
    """Ground that is neither built on nor kept free is judged by whether the area's tables could stand on it."""

    area: Area
    local_subsets: GeometryArray
    local_roads: shapely.Geometry
    local_given_up: dict[str, shapely.Geometry] = field(default_factory=dict)  # by a name in `GIVEN_UP`

    @cached_property
    def _outlined(self) -> dict[str, shapely.Geometry]:
        """The uses that have an outline, in the row frame. They do not overlap."""
        turned = self.area.turned
        roads = turned.frame.shapes_from_local(self.local_roads).intersection(turned.parcel)
        subsets = turned.frame.shapes_from_local(shapely.union_all(self.local_subsets)).buffer(0)
        outlines = {
            "used": self.area.allowed.intersection(subsets).difference(roads),
            "roads": roads,
            "setback": turned.parcel.difference(turned.inner).difference(roads),
            "excluded": turned.inner.intersection(turned.forbidden).difference(roads),
        }
        return {use: prepared(outline) for use, outline in outlines.items()}

    def uses_at(self, u: FloatArray, v: FloatArray) -> IntArray:
        """Find the use at points of the row frame, as an index into `USES`, or `OUTSIDE`."""
        uses = np.full(len(u), OUTSIDE)
        undecided = np.flatnonzero(shapely.contains_xy(prepared(self.area.turned.parcel), u, v))
        for use, outline in self._outlined.items():
            within = shapely.contains_xy(outline, u[undecided], v[undecided])
            uses[undecided[within]] = USES.index(use)
            undecided = undecided[~within]
        for batch in np.array_split(undecided, len(undecided) // POINTS_AT_ONCE + 1):
            trial_seats = seat(self.area, u[batch], v[batch])
            uses[batch] = USE_OF_OBJECTION[objections(self.area, trial_seats)]
        x, y = self.area.design.frame.to_local(np.column_stack([u, v])).T
        for use, outline in self.local_given_up.items():
            uses[(uses == USES.index("spare")) & shapely.contains_xy(prepared(outline), x, y)] = USES.index(use)
        return uses

    @cached_property
    def hectares(self) -> dict[str, float]:
        """The hectares of each use. They add up to the parcel."""
        m2 = {use: outline.area for use, outline in self._outlined.items()}
        open_m2 = max(self.area.turned.parcel.area - sum(m2.values()), 0.0)
        counts = self._survey_open_ground()
        m2 |= {use: open_m2 * count / sum(counts.values()) for use, count in counts.items()}
        return {use: m2[use] / M2_PER_HA for use in USES}

    @property
    def usable_ha(self) -> float:
        return sum(self.hectares[use] for use in USABLE)

    def _survey_open_ground(self) -> dict[str, int]:
        """Sample the ground that has no outline, and count the points of each use."""
        open_ground = self.area.allowed.difference(self._outlined["used"]).difference(self._outlined["roads"])
        found = np.empty(0, int)
        if open_ground.area:
            found = self.uses_at(*sample_points(open_ground, SURVEY_POINTS).T)
        counts = {use: int(np.count_nonzero(found == USES.index(use))) for use in USES if use not in self._outlined}
        if not any(counts.values()):
            counts["spare"] = 1
        return counts

    def needed_pitch(self, along: FloatArray, across: FloatArray) -> FloatArray:
        """Find the pitch, in m, that planes of these slopes need. It is NaN where none works. Trackers have one."""
        design = self.area.design
        pitch = design.usual_pitch if design.structure.own_gcr else design.pitch(along, across)
        return np.where(np.isfinite(pitch) & np.isfinite(along), pitch, np.nan)

    @cached_property
    def blocks(self) -> pd.DataFrame:
        """Each block's outline in the local frame, its slopes, the pitch that they need, and whether it is usable."""
        turned = self.area.turned
        outlines = turned.blocks.outlines().ravel()
        on_parcel = shapely.intersects(prepared(turned.parcel), outlines)
        outlines = outlines[on_parcel]
        gradient = turned.blocks.gradient.reshape(-1, 2)[on_parcel]
        east, north = np.degrees(np.arctan(turned.frame.to_local(gradient))).T
        reason = self._objection_to_blocks(shapely.bounds(outlines)[:, :2])
        return pd.DataFrame(
            {
                "slope_east_deg": east,
                "slope_north_deg": north,
                "pitch_m": self.needed_pitch(*gradient.T),
                "usable": reason == "",
                "reason": reason,
                "geometry": turned.frame.shapes_to_local(outlines),
            }
        )

    def _objection_to_blocks(self, origins: FloatArray) -> np.ndarray:
        """Name the commonest objection to each block, or none if more of it is usable than not."""
        steps_m = (np.arange(BLOCK_SAMPLES) + 0.5) / BLOCK_SAMPLES * self.area.land.block_m
        offsets = np.stack(np.meshgrid(steps_m, steps_m), axis=-1).reshape(-1, 2)
        u, v = (origins[:, None] + offsets).reshape(-1, 2).T
        uses = self.uses_at(u, v).reshape(len(origins), -1)
        uses[uses == OUTSIDE] = USES.index("setback")
        reasons = np.array([use for use in USES if use not in (*USABLE, "roads")])
        against = np.array([(uses == USES.index(reason)).sum(axis=1) for reason in reasons])
        mostly_usable = is_usable(uses).sum(axis=1) > against.sum(axis=0)
        return np.where(mostly_usable, "", reasons[against.argmax(axis=0)])


def is_usable(uses: IntArray) -> BoolArray:
    return np.isin(uses, [USES.index(use) for use in USABLE])
