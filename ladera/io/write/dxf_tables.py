"""Tables as DXF blocks.

A block is a table's footprint in plan, because 2D programs misplace a block reference that is tilted. On a sloping row
the footprint is a parallelogram. A reference cannot skew its block, so there is one block for each step of skew.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from ezdxf.document import Drawing

from ladera.arrays import FloatArray
from ladera.layout.tables import Tables

# Fields of the tables layer, and the height of the centre: enough to rebuild the table in 3D.
ATTRIBUTES = ("ID", "SUBSET", "ROW", "MODULES", "DC_KWP", "PITCH_M", "TILT_DEG", "AZIMUTH_DEG", "LIFT_M", "CENTRE_M")
SKEW_STEP_M = 0.01  # leaves a corner within 2.5 mm
ID_SHARE = 0.25  # the height of a table's number, over its width


@dataclass(frozen=True)
class References:
    """This holds a block reference for each table. Lengths are in the drawing's unit."""

    blocks: np.ndarray  # names
    centres: FloatArray  # (n, 2)
    scales: FloatArray  # (n, 2): along the row, and across it
    rotations: FloatArray  # degrees, anticlockwise
    attributes: pd.DataFrame
    text_height: float


def define_tables(
    document: Drawing, tables: Tables, fields: pd.DataFrame, plan: FloatArray, unit_m: float
) -> References:
    """Add the blocks to the document. `plan` holds the tables' corners in the drawing, shape (n, 4, 2)."""
    along = plan[:, 1] - plan[:, 0]
    across = plan[:, 3] - plan[:, 0]
    lengths = np.hypot(*along.T)
    areas = along[:, 0] * across[:, 1] - along[:, 1] * across[:, 0]
    depths = areas / lengths
    sides = np.column_stack([lengths, depths])
    skews = (along * across).sum(axis=1) / lengths
    steps = np.round(skews * unit_m / SKEW_STEP_M).astype(int)
    keys = np.column_stack([tables.modules_up, tables.modules_along, steps])
    kinds, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    names = [_block_name(*key) for key in kinds]
    text_height = float(ID_SHARE * np.median(depths))
    for name, (length, depth), step in zip(names, sides[first], steps[first], strict=True):
        block = document.blocks.new(name)
        half_sides = np.array([[length, 0], [step * SKEW_STEP_M / unit_m, depth]]) / 2
        block.add_lwpolyline(([[-1, -1], [1, -1], [1, 1], [-1, 1]] @ half_sides).tolist(), close=True)
        for tag in ATTRIBUTES:
            look = {"layer": "TABLE_IDS", "height": text_height, "flags": int(tag != "ID")}
            block.add_attdef(tag, (0, 0), dxfattribs=look)
    with_heights = fields.assign(centre_m=tables.centres[:, 2].round(4))
    attributes = with_heights[[tag.lower() for tag in ATTRIBUTES]]
    rotations = np.degrees(np.arctan2(along[:, 1], along[:, 0]))
    kind = kind.ravel()
    scales = sides / sides[first][kind]
    return References(np.array(names)[kind], plan.mean(axis=1), scales, rotations, attributes, text_height)


def _block_name(modules_up: int, modules_along: int, skew_steps: int) -> str:
    name = f"TABLE_{modules_up}x{modules_along}"
    return f"{name}_{skew_steps:+}" if skew_steps else name
