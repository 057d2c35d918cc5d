"""The section that the pitch calculator draws."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ladera.errors import InputError

CLEARANCE_M = 0.5  # for the picture alone: it does not change the pitch
ROWS = 3


def draw_pitch_section(
    path: str | os.PathLike[str], width: float, tilt: float, along: float, across: float, result: dict[str, Any]
) -> None:
    """Draw a vertical section through three rows, with the shade rule's lowest ray projected onto it."""
    pitch = result["pitch_m"]
    beta = np.radians(tilt)
    table = width * np.array([[0, 0], [np.cos(beta), np.sin(beta) * np.hypot(1, along)]])
    table[:, 1] += CLEARANCE_M + max(0.0, across * table[1, 0] - table[1, 1])
    step = np.array([pitch, across * pitch])
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    axes = figure.subplots()
    v = np.array([-0.3, ROWS - 0.2]) * pitch
    floor = (across * v).min() - 0.12 * pitch
    axes.fill_between(v, across * v, floor, color="#d9cdb4")
    for k in range(ROWS):
        front, back = table + k * step
        for share in (0.2, 0.8):
            x, z = front + share * (back - front)
            axes.plot([x, x], [across * x, z], color="0.4", lw=1.5)
        axes.plot(*np.array([front, back]).T, color="#1f3f7a", lw=4, solid_capstyle="butt")
        if k and result["row_aisle_m"] > 0:
            crest = back - step
            ray = np.array([front, crest + 0.5 * (crest - front)])
            axes.plot(*ray.T, color="#e69f00", ls="--", label="lowest sun of the shade rule" if k == 1 else None)
    level = floor + 0.04 * pitch
    axes.annotate("", (0, level), (pitch, level), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
    axes.text(pitch / 2, level, f"pitch {pitch:.2f} m", ha="center", va="bottom")
    for name, key, colour in (
        ("flat ground", "flat_pitch_m", "#c23b22"),
        ("rule of thumb", "rule_of_thumb_pitch_m", "#2a7f62"),
    ):
        if other := result[key]:
            moved = table + other * step / pitch
            axes.plot(*moved.T, color=colour, lw=1.2, label=f"second row by {name}: {other:.2f} m")
    axes.set(aspect="equal", xlim=v, xlabel="across the rows (m)", ylabel="height (m)")
    axes.set_ylim(bottom=floor)
    axes.set_title(f"Row aisle {result['row_aisle_m']:.2f} m, subset aisle {result['subset_aisle_m']:.2f} m")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf", ".jpg"):
        raise InputError(f"{path} is not the name of a picture. End it in .png, .svg or .pdf.")
    try:
        figure.savefig(path, dpi=130, bbox_inches="tight")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error
