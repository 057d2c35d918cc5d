"""The modules on every table, as the yield model sees them."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray, IntArray
from ladera.config import Config
from ladera.config.equipment import ModuleConfig
from ladera.electrical.strings import StringLayout, string_layout_of
from ladera.errors import warn
from ladera.structures.bays import Bays
from ladera.structures.kinds import STRUCTURES
from ladera.structures.structure import ShadeResponse

CELLS_ACROSS = 6  # square cells across a module's short side


@dataclass(frozen=True)
class PvArray:
    """The modules on some tables, and how they are strung. Arrays have shape (tables,).

    A partition is a strip along a table that loses all its beam power once one row of its cells is shaded.
    """

    module: ModuleConfig  # with no bifaciality where the rear gets no light
    string_layout: StringLayout
    kwp: FloatArray
    partitions: IntArray  # from the front edge to the back edge
    cell_share: FloatArray  # the height of a cell over the width of the table

    @classmethod
    def of(cls, config: Config, modules_up: ArrayLike, modules_along: ArrayLike) -> "PvArray":
        """Describe tables with these numbers of modules. Short tables are strung as the largest one is."""
        up, along = np.broadcast_arrays(np.atleast_1d(modules_up), np.atleast_1d(modules_along))
        module = config.module
        portrait = config.table.orientation == "portrait"
        if module.bifaciality and STRUCTURES[config.layout.structure].flush:
            warn("Flush modules get no light on the rear, so the yield has no bifacial gain.")
            module = dataclasses.replace(module, bifaciality=0.0)
        largest = (up * along).argmax()
        layout = string_layout_of(config, int(up[largest]), int(along[largest]))
        kwp = module.kwp(up * along)
        if module.bypass_diodes == 0:  # one partition, one cell high: power follows the lit area
            return cls(module, layout, kwp, np.ones(len(up), np.int64), np.ones(len(up)))
        return cls(module, layout, kwp, _partitions(up, portrait, layout, module), _cell_share(up, portrait, module))

    @property
    def response(self) -> ShadeResponse:
        """How the largest table's power responds to shade."""
        largest = self.kwp.argmax()
        return ShadeResponse(int(self.partitions[largest]), float(self.cell_share[largest]))

    def on(self, bays: Bays) -> "PvArray":
        """Share the same modules among the tables' bays."""
        table = bays.table
        kwp = self.kwp[table] * bays.shares
        return dataclasses.replace(self, kwp=kwp, partitions=self.partitions[table], cell_share=self.cell_share[table])


def _partitions(modules_up: IntArray, portrait: bool, layout: StringLayout, module: ModuleConfig) -> IntArray:
    """Count the bands of each table that shade along the row puts out one by one, by PVsyst's rules.

    In portrait the shadow crosses the cells of every diode. A half-cut module keeps its upper half only if the rest of
    its string is shaded alike, which a U rules out. In landscape the diodes bypass one strip at a time, unless an
    unshaded string on the same input holds the voltage up, as when each row of modules has its own strings.
    """
    if portrait:
        per_module = np.full(len(modules_up), 2 if module.half_cut and layout == "row" else 1)
    else:
        per_module = np.where((layout == "row") & (modules_up > 1), 1, module.bypass_diodes)
    return (modules_up * per_module).astype(np.int64)


def _cell_share(modules_up: IntArray, portrait: bool, module: ModuleConfig) -> FloatArray:
    cells_up = float(CELLS_ACROSS)
    if portrait:
        cells_up *= module.length_m / module.width_m * (2 if module.half_cut else 1)
    return 1 / (cells_up * modules_up)
