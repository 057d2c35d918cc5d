"""layout.png: the layout over shaded relief."""

import warnings
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, Transform, TransformedBbox

from ladera.arrays import Bounds, GeometryArray
from ladera.io.write.height_grid import HeightGrid
from ladera.io.write.markup import printable
from ladera.io.write.palette import FAULT, Classes, specific_yield
from ladera.io.write.styles import Layers, Look
from ladera.report.overlays import Overlay, overlays
from ladera.report.plots.relief import RELIEF_CELLS, relief_of
from ladera.report.text.wording import amount, counted
from ladera.results.result import NOTABLE_LOSS, Result
from ladera.terrain.outlines import parts_of

DPI = 160
INK = "#1c2430"
FAINT = "#5b6572"
SHADED = Look("Shaded under the rule", FAULT, 0.35)
LOSING = Look(f"Loses over {NOTABLE_LOSS:.0%} to shade", FAULT, 0.35)
# In inches.
MAP_SIZE = 9.0
LEAST_MAP_SIZE = 5.2
LEGEND_WIDTH = 2.3
TITLE_HEIGHT = 0.85
EDGE = 0.25
LEGEND_LINE = 0.22
LONGEST_SCALE_BAR = 1.7
MARKER_RADIUS = 0.035


@dataclass(frozen=True)
class _Sheet:
    """A figure with no axes. Text is placed in inches from the lower left corner, and shapes in the local frame."""

    figure: Figure
    metres: Transform
    frame: TransformedBbox  # of the map. No shape is drawn outside it
    inches_per_m: float
    right: float  # of the map, in inches
    top: float

    @classmethod
    def around(cls, bounds: Bounds) -> "_Sheet":
        low, high = np.reshape(bounds, (2, 2))
        inches_per_m = MAP_SIZE / (high - low).max()
        width, height = np.maximum((high - low) * inches_per_m, LEAST_MAP_SIZE)
        figure = Figure((EDGE + width + LEGEND_WIDTH, EDGE + height + TITLE_HEIGHT), DPI)
        centred = Affine2D().translate(*-(low + high) / 2).scale(inches_per_m)
        metres = centred.translate(EDGE + width / 2, EDGE + height / 2) + figure.dpi_scale_trans
        return cls(
            figure,
            metres,
            TransformedBbox(Bbox.from_extents(*bounds), metres),
            inches_per_m,
            EDGE + width,
            EDGE + height,
        )

    def text(self, x: float, y: float, words: str, size: float = 8.5, colour: str = INK) -> None:
        self.figure.text(x, y, words, size=size, color=colour, parse_math=False, transform=self.figure.dpi_scale_trans)

    def box(self, x: float, y: float, look: Look, size: tuple[float, float] = (0.24, 0.12)) -> None:
        self.figure.add_artist(Rectangle((x, y), *size, transform=self.figure.dpi_scale_trans, **_style(look)))

    def symbol(self, x: float, y: float, overlay: Overlay) -> None:
        """Draw a legend's symbol: a dot, a stroke or a box, by what the layer holds."""
        dimension = shapely.get_dimensions(overlay.shapes).max(initial=0) if len(overlay.shapes) else 2
        if dimension:
            self.box(x, y + 0.06 * (dimension == 1), overlay.look, (0.24, 0.12 * (dimension == 2)))
        else:
            dot = Circle((x + 0.12, y + 0.06), 0.045, transform=self.figure.dpi_scale_trans, **_style(overlay.look))
            self.figure.add_artist(dot)

    def shapes(self, shapes: GeometryArray, look: Look) -> None:
        """Draw polygons, lines and points. Each kind is one path, which is far quicker than a patch for each."""
        points = parts_of(shapes, 0)
        radius_m = min(MARKER_RADIUS, 0.4 / np.sqrt(max(len(points), 1))) / self.inches_per_m
        areas = np.concatenate([parts_of(shapes, 2), shapely.buffer(points, radius_m, quad_segs=3)])
        self._path(shapely.get_rings(shapely.orient_polygons(areas)), _style(look))
        self._path(parts_of(shapes, 1), _style(look) | {"facecolor": "none"})

    def _path(self, lines: GeometryArray, style: dict[str, Any]) -> None:
        vertices, line = shapely.get_coordinates(lines, return_index=True)
        if len(vertices):
            codes = np.where(np.diff(line, prepend=-1), Path.MOVETO, Path.LINETO)
            patch = PathPatch(Path(vertices, codes), transform=self.metres, clip_box=self.frame, **style)
            self.figure.add_artist(patch)


def write_picture(result: Result, layers: Layers, path: FilePath) -> None:
    heights = HeightGrid.around(result.site, RELIEF_CELLS)
    sheet = _Sheet.around(heights.bounds)
    _draw_terrain(sheet, heights, result.site.ground.resolution_m)

    tables = layers["tables"].geometry.to_numpy()
    shaded = result.notably_shaded
    title, kwh_per_kwp = specific_yield(layers["tables"])
    classes = Classes.of(kwh_per_kwp, 1)
    ramp = [Look.solid(colour, label=label) for label, colour in zip(classes.labels(), classes.colours, strict=True)]
    by_yield = [Overlay(tables[classes.index(kwh_per_kwp) == n], look, False, None) for n, look in enumerate(ramp)]
    others = [overlay for overlay in overlays(result, layers) if overlay.map_mode is None]
    if shaded.any() and "faults" not in layers:
        others.append(Overlay(tables[shaded], LOSING if result.structure.moves else SHADED, False, None))
    for overlay in sorted([*by_yield, *others], key=lambda overlay: not overlay.under_tables):
        sheet.shapes(overlay.shapes, overlay.look)

    sheet.text(EDGE, sheet.top + 0.45, printable(result.site.name[:60]), 15)
    sheet.text(EDGE, sheet.top + 0.17, _headline(result), 9.5, FAINT)
    _draw_legend(sheet, title, by_yield[::-1], others[::-1])
    _draw_scale(sheet)
    with warnings.catch_warnings(action="ignore"):  # a name may hold letters that the font lacks
        FigureCanvasAgg(sheet.figure).print_png(path, pil_kwargs={"compress_level": 3})


def _draw_terrain(sheet: _Sheet, heights: HeightGrid, cell_m: float) -> None:
    relief = BboxImage(sheet.frame, interpolation="bilinear", zorder=0)
    relief.set_data(relief_of(heights, cell_m))
    sheet.figure.add_artist(relief)
    interval, contours = heights.contours()
    if contours:
        look: dict[str, Any] = {"colors": "#8d8672", "linewidths": 0.3, "alpha": 0.6, "zorder": 1}
        sheet.figure.add_artist(LineCollection([line[:, :2] for line in contours], transform=sheet.metres, **look))
        sheet.text(sheet.right + 0.2, EDGE, f"Contours every {interval:g} m", 8, FAINT)


def _draw_legend(sheet: _Sheet, title: str, *groups: list[Overlay]) -> None:
    x = sheet.right + 0.2
    y = sheet.top - 0.12
    sheet.text(x, y, title)
    for group in groups:
        for overlay in group:
            y -= LEGEND_LINE
            sheet.symbol(x, y, overlay)
            sheet.text(x + 0.33, y + 0.015, overlay.look.label, 8, FAINT)
        y -= 0.6 * LEGEND_LINE


def _draw_scale(sheet: _Sheet) -> None:
    round_lengths_m = np.outer(10.0 ** np.arange(-1, 6), [1, 2, 5])
    bar_m = round_lengths_m[round_lengths_m * sheet.inches_per_m < LONGEST_SCALE_BAR].max()
    x = sheet.right + 0.2
    sheet.box(x, EDGE + 0.25, Look.solid(INK), (bar_m * sheet.inches_per_m, 0.035))
    sheet.text(x, EDGE + 0.35, f"{bar_m:,g} m")
    sheet.text(x, EDGE + 0.7, "↑ True north")


def _headline(result: Result) -> str:
    energy = result.energy
    mwh = f"{amount(energy.annual_kwh / 1000)} MWh a year" + (" at most, under a clear sky" if energy.clear_sky else "")
    return f"{amount(energy.dc_kwp)} kWp  ·  {counted(len(result.layout.tables), 'table')}  ·  {mwh}"


def _style(look: Look) -> dict[str, Any]:
    fill = to_rgba(look.fill, look.opacity) if look.fill else "none"
    return {"facecolor": fill, "edgecolor": look.line, "linewidth": look.width, "zorder": 2, "snap": False}
