"""What the report's map draws, packed for assets/map.js. Coordinates are metres in the local frame."""

import base64
import io
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from PIL import Image

from ladera.arrays import FloatArray
from ladera.io.write.height_grid import HeightGrid
from ladera.io.write.palette import FAULT, RAMP, Classes, energy_field, specific_yield
from ladera.io.write.styles import Layers
from ladera.report.overlays import Overlay, overlays
from ladera.report.plots.relief import RELIEF_CELLS, relief_of
from ladera.results.result import Result
from ladera.shading.rule import spread_over
from ladera.shading.scene import normals_of
from ladera.terrain.outlines import parts_of

SUBSET_COLOURS = ("#2f4f8f", "#d9922e", "#23988a", "#a3568f", "#7aa6d6", "#7c8f2e", "#b5524b", "#5b6572")
MOST_POSES = 13  # of moving tables, since each pose stores an angle for every table
DRAWN_TO_M = 0.1


def map_data(result: Result, layers: Layers) -> dict[str, Any]:
    tables = result.layout.tables
    fields = layers["tables"]
    faults = layers.get("faults")
    heights = HeightGrid.around(result.site, RELIEF_CELLS)
    contours = [shapely.LineString(line[:, :2]) for line in heights.contours()[1]]
    wall_tops = result.layout.scene.walls[:, 2:]
    return {
        "bounds": heights.bounds,
        "relief": _relief_url(heights, result.site.ground.resolution_m),
        "contours": _paths(np.array(contours, object)),
        "outlines": [_outline(overlay) for overlay in overlays(result, layers)],
        "corners": _packed(tables.corners[..., :2]),
        "above": _packed(np.nan_to_num(_above_ground(tables.corners, result))),
        "gradient": _packed(np.nan_to_num(tables.gradient)),
        "walls": _packed(np.dstack([wall_tops[..., :2], _above_ground(wall_tops, result)])),
        "suns": _suns(result),
        "ids": _packed(fields["id"], "<f8"),
        "details": [
            {"label": label, "decimals": decimals, "values": _packed(values)}
            for label, decimals, values in _details(result, fields)
        ],
        "faults": {} if faults is None else dict(zip(faults["id"].tolist(), faults["faults"], strict=True)),
        "modes": _modes(result, fields),
    }


def pile_data(result: Result) -> dict[str, str]:
    """Pack the piles for assets/long_section.js. `row` has a value for each table, and the rest for each pile."""
    piles = result.piles
    x, y, top = piles.tops.T
    heights = {"top": top, "ground": piles.ground_m} | (
        {"finished": piles.finished_m} if result.layout.earthworks else {}
    )
    columns = {"row": result.layout.tables.row, "table": piles.table, "x": x, "y": y, **heights}
    return {name: _packed(values) for name, values in columns.items()}


def _relief_url(heights: HeightGrid, cell_m: float) -> str:
    image = io.BytesIO()
    Image.fromarray(relief_of(heights, cell_m)).save(image, "JPEG", quality=85)
    return "data:image/jpeg;base64," + base64.b64encode(image.getvalue()).decode()


def _above_ground(points: FloatArray, result: Result) -> FloatArray:
    return points[..., 2] - result.layout.scene.ground.height(points[..., 0], points[..., 1])


def _suns(result: Result) -> list[dict[str, Any]]:
    """List the sun positions at which the map's time slider stops."""
    rule = result.rule
    stops = spread_over(rule.suns, MOST_POSES if result.structure.moves else len(rule.suns))
    return [
        {"moment": rule.moments[k], "vector": rule.suns[k].tolist(), "turns": _turns(result, rule.suns[k])}
        for k in stops
    ]


def _packed(values: ArrayLike, kind: str = "<f4") -> str:
    """Encode an array in Base64, for the page to read as a typed array."""
    return base64.b64encode(np.asarray(values, kind).tobytes()).decode()


def _turns(result: Result, sun: FloatArray) -> str | None:
    """Find each tracker's rotation from rest in whole degrees, positive when its back edge rises."""
    scene = result.layout.scene
    if scene.motion is None:
        return None
    turned = scene.motion(sun)
    across = turned[:, 3] - turned[:, 0]
    at_rest = scene.corners[:, 3] - scene.corners[:, 0]
    sines = (across * normals_of(scene.corners)).sum(axis=1) / np.linalg.norm(at_rest, axis=1)
    return _packed(np.degrees(np.arcsin(sines.clip(-1, 1))).round()[result.layout.tables.flats.first], "i1")


def _paths(shapes: np.ndarray) -> str:
    """Write shapes as SVG path data, which a canvas reads too."""
    shapes = shapely.simplify(shapes, DRAWN_TO_M)
    paths = []
    for lines, end in ((shapely.get_rings(parts_of(shapes, 2)), "Z"), (parts_of(shapes, 1), "")):
        for line in lines:
            numbers = shapely.get_coordinates(line).round(2).ravel().tolist()
            paths.append("M" + " ".join(map(repr, numbers)) + end)
    return "".join(paths)


def _outline(overlay: Overlay) -> dict[str, Any]:
    return vars(overlay.look) | {
        "mode": overlay.map_mode,
        "under": overlay.under_tables,
        "path": _paths(overlay.shapes),
        "points": shapely.get_coordinates(parts_of(overlay.shapes, 0)).round(2).tolist(),
    }


def _slope(tables: pd.DataFrame) -> FloatArray:
    gradient = np.tan(np.radians(tables[["slope_east_deg", "slope_north_deg"]].to_numpy()))
    return np.degrees(np.arctan(np.hypot(*gradient.T)))


def _reveal_words(result: Result) -> tuple[str, str]:
    """Choose a short name and a title for the height of the piles or supports."""
    reveal = result.site.surface.reveal
    return reveal.capitalize(), f"Greatest {reveal}, m"


def _details(result: Result, tables: pd.DataFrame) -> list[tuple[str, int, ArrayLike]]:
    """List what the map shows for a selected table: a label, the decimals, and every table's value."""
    field = energy_field(tables)
    yield_title, specific = specific_yield(tables)
    return [
        ("Subset", 0, tables["subset"]),
        ("Row", 0, tables["row"]),
        ("Modules", 0, tables["modules"]),
        ("Capacity, kWp", 2, tables["dc_kwp"]),
        ("Energy, kWh a year" if field == "annual_kwh" else "Clear-sky energy, kWh", 0, tables[field]),
        (yield_title, 0, specific),
        ("True tilt, °", 1, tables["tilt_deg"]),
        ("True azimuth, °", 1, tables["azimuth_deg"]),
        ("Ground slope, °", 1, _slope(tables)),
        ("Pitch, m", 2, tables["pitch_m"]),
        (_reveal_words(result)[1], 2, tables["max_reveal_m"]),
        ("Shade under the rule, %", 2, 100 * tables["shade_fraction"]),
        ("Beam lost to shade in a year, %", 2, 100 * tables["beam_shade_loss"]),
    ]


def _modes(result: Result, tables: pd.DataFrame) -> list[dict[str, Any]]:
    """List the ways to colour the tables, each with its legend and every table's class."""

    def mode(name: str, title: str, colours: tuple[str, ...], labels: list[str], classes: ArrayLike) -> dict[str, Any]:
        return {"name": name, "title": title, "colours": colours, "labels": labels, "classes": _packed(classes, "u1")}

    def graded(name: str, title: str, values: FloatArray, decimals: int) -> dict[str, Any]:
        classes = Classes.of(values, 10.0**-decimals)
        unknown = ~np.isfinite(values)
        labels = classes.labels(decimals) + ["none"] * bool(unknown.any())
        index = np.where(unknown, len(classes.colours), classes.index(values))
        return mode(name, title, (*classes.colours, "#9aa0a8"), labels, index)

    by_loss = graded("Shade", "Beam lost to shade in a year, %", 100 * tables["beam_shade_loss"].to_numpy(), 2)
    by_rule = mode("Shade", "Shade rule", (RAMP[1], FAULT), ["shade-free", "shaded"], result.layout.shade.shaded)
    return [
        graded("Yield", *specific_yield(tables), 0),
        graded("Slope", "Ground slope, °", _slope(tables), 1),
        graded("Pitch", "Pitch, m", tables["pitch_m"].to_numpy(), 2),
        graded(*_reveal_words(result), tables["max_reveal_m"].to_numpy(), 2),
        mode("Subsets", "Coloured by subset", SUBSET_COLOURS, [], (tables["subset"] - 1) % len(SUBSET_COLOURS)),
        by_loss if result.structure.moves else by_rule,
    ]
