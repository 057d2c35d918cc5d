"""A path across the site: a sequence of strips, with an aisle or a lane between each and the next."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ladera.layout.spacing.adaptive.aisle_fit import NO_EDGE, Edge, edge_of
from ladera.layout.spacing.adaptive.states import Rows
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.strip import PHASES, PLACED, Strip

NO_ROWS = Rows(np.empty((0, 0), PLACED), 0.0, np.empty(0, int))


@dataclass(frozen=True)
class Filling:
    """How strips are filled with rows, and what aisles and shifts are tried between them."""

    fill: Callable[[Strip, float, Edge], Rows]
    aisle_shares: tuple[float, ...]  # of the subset aisle that the equation gives on level ground
    shifts: int  # places for a row, a step of u apart
    keeps_aisles_clear: bool


@dataclass(frozen=True)
class Path:
    """Strips from the site's edge up to here. The fields from `start` on describe the last of them."""

    served: float  # the u up to which roads reach the tables
    before: "Path | None" = None
    tables: float = 0.0  # in the whole path
    road: float = 0.0  # the price of all its lanes, in tables
    start: int = 0  # the index of the strip's first column
    stop: int = 0  # the index that its next column would have
    shifts: int = 1  # the places that each of its rows may take
    lane: float | None = None  # the u of a lane just before it
    rows: Rows = NO_ROWS
    edge: Edge = NO_EDGE

    @property
    def columns(self) -> range:
        return range(self.start, self.stop, PHASES)

    def steps(self) -> list["Path"]:
        """List the paths that end at each of this one's strips, in order."""
        steps = []
        path = self
        while path.before is not None:
            steps.append(path)
            path = path.before
        return steps[::-1]

    def fitted(self, filling: Filling, columns: Columns, bins: int) -> "Path":
        """Fill the last strip with rows that neither shade the strip before it, nor are shaded by that strip."""
        before = self.before or self
        strip = columns.strip(self.columns, self.shifts)
        to_last_column_m = (before.stop - PHASES - self.start) * columns.u_step
        rows = filling.fill(strip, bins, before.edge.moved(to_last_column_m))
        return dataclasses.replace(self, tables=before.tables + rows.score, rows=rows, edge=edge_of(strip, rows.tables))
