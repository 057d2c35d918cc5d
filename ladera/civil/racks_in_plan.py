"""The racks as the site works see them: outlines that a road must serve, and may replace at a price."""

from dataclasses import dataclass
from functools import cached_property

import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.terrain.outlines import centres_of


@dataclass(frozen=True)
class RacksInPlan:
    outlines: GeometryArray  # in the row frame
    sizes: FloatArray  # each one's modules, as a share of a full rack's

    def __len__(self) -> int:
        return len(self.outlines)

    @cached_property
    def centres(self) -> FloatArray:
        return centres_of(self.outlines)

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.outlines)
