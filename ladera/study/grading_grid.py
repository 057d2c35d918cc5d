"""The grid on which ground is graded."""

import shapely

from ladera.config import Config
from ladera.errors import InputError
from ladera.io.grid import Grid
from ladera.io.limits import MAX_GRADED_CELLS
from ladera.terrain.lattice import Lattice
from ladera.terrain.site import Site


def grading_grid(site: Site, config: Config) -> Lattice:
    """Lay the grid along the axes of the output's system, so that the finished ground is written as it was checked."""
    if shapely.box(*site.ground.bounds).area > MAX_GRADED_CELLS:
        raise InputError(
            f"{site.name} spans over {MAX_GRADED_CELLS / 1e4:,.0f} ha, the limit for --grade. Plan it in parts."
        )
    grid = Grid.of(site, config.output.crs)
    return Lattice.over(site.ground, grid.points, grid.unit_m)
