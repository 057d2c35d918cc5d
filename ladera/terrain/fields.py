"""Fields: the connected pieces into which boundaries, exclusions and obstacles divide a site."""

from dataclasses import dataclass

import shapely

from ladera.terrain.outlines import inset, lines_of, one_area, parts_of

FENCE_ROOM_M = 0.8  # between a table and a fence that runs along an exclusion
ON_LINE_M = 0.01


@dataclass(frozen=True)
class Field:
    """One connected piece of land, in the local frame."""

    fenced: shapely.Geometry  # the ground within its fence, with any pond or tree that stands in the middle
    allowed: shapely.Geometry  # the part in which tables may stand
    frontage: shapely.Geometry  # the lines of its fence that run along the parcel's outer boundary. Gates are in these


def find_fields(
    parcel: shapely.Geometry, closed: shapely.Geometry, allowed: shapely.Geometry, fence_inset_m: float
) -> tuple[Field, ...]:
    """Divide a parcel by its closed ground, and return the fields that have any `allowed` ground, the largest first."""
    within_fence = inset(parcel, fence_inset_m)
    outer_fence = shapely.multilinestrings(shapely.get_exterior_ring(parts_of(within_fence, 2)))
    along_outer_fence = outer_fence.buffer(ON_LINE_M)
    along_any_boundary = within_fence.boundary.buffer(ON_LINE_M)
    fields = []
    for piece in parts_of(within_fence.difference(closed.buffer(fence_inset_m, join_style="mitre")), 2):
        fenced = one_area(shapely.Polygon(piece.exterior).intersection(within_fence))
        along_closed_ground = fenced.boundary.difference(along_any_boundary)
        own = allowed if piece.covers(allowed) else allowed.intersection(piece)
        own = one_area(own.difference(along_closed_ground.buffer(FENCE_ROOM_M)))
        if own.area:
            frontage = shapely.MultiLineString(list(lines_of(piece.exterior.intersection(along_outer_fence))))
            fields.append(Field(fenced, own, frontage))
    return tuple(sorted(fields, key=lambda field: -field.fenced.area))
