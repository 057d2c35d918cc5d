"""The picture of `ladera inspect`: terrain with the shapes on it, and each series by day and by hour."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LightSource, ListedColormap, Normalize
from matplotlib.figure import Figure, SubFigure

from ladera.io.write.markup import without_controls
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import in_frame, parts_of

WIDTH_IN = 11.0
MAP_IN = 7.5
SERIES_IN = 3.0
PIXELS_ACROSS = 600
LAYER_COLOURS = ("#c1121f", "#0353a4", "#111111", "#7b2cbf", "#e85d04", "#008080", "#d6249f", "#6b4226")
LAYERS_NAMED = 16
LAND = ListedColormap(colormaps["gist_earth"](np.linspace(0.45, 0.92)))  # without the blue, which reads as water
GAP_COLOUR = "#9e9e9e"


def inputs_figure(
    frame: Frame | None,
    ground: Ground | None,
    terrain: str,
    shapes: Sequence[tuple[str, gpd.GeoDataFrame]],
    series: Sequence[tuple[str, pd.Series]],
) -> Figure:
    """Draw a map if there is a frame, and under it a panel for each series. Each comes with its file's name."""
    heights = [MAP_IN] * (frame is not None) + [SERIES_IN] * len(series)
    figure = Figure(figsize=(WIDTH_IN, sum(heights) or 1), layout="constrained")
    if not heights:
        figure.text(0.5, 0.5, "No terrain, shapes, weather or load was read.", ha="center")
        return figure
    panels = list(figure.subfigures(len(heights), height_ratios=heights, squeeze=False).ravel())
    if frame is not None:
        _draw_map(panels.pop(0), frame, ground, terrain, shapes)
    for panel, (name, values) in zip(panels, series, strict=True):
        _draw_series(panel, name, values)
    return figure


def _draw_map(
    panel: SubFigure, frame: Frame, ground: Ground | None, terrain: str, shapes: Sequence[tuple[str, gpd.GeoDataFrame]]
) -> None:
    axes = panel.subplots()
    layers = [
        (f"{name}: {layer}" if table.get("layer", pd.Series()).nunique() > 1 else name, group)
        for name, table in shapes
        for layer, group in table.groupby(table["layer"] if "layer" in table else np.zeros(len(table)), sort=False)
    ]
    for number, (label, group) in enumerate(layers):
        colour = LAYER_COLOURS[number % len(LAYER_COLOURS)]
        _draw_shapes(axes, in_frame(group.geometry.to_numpy(), frame), colour)
        if number < LAYERS_NAMED:
            axes.plot([], [], color=colour, label=" " + _plain(label))
    axes.autoscale_view()
    if ground is not None:
        _draw_ground(panel, axes, ground)
    if layers:
        panel.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    axes.set_title(_plain(terrain))
    axes.set_xlabel(f"metres east of {frame.latitude:.5f}, {frame.longitude:.5f}")
    axes.set(aspect="equal", ylabel="metres north")


def _draw_ground(panel: SubFigure, axes: Axes, ground: Ground) -> None:
    west, south, east, north = ground.bounds
    step_m = max(east - west, north - south) / PIXELS_ACROSS
    x, y = np.meshgrid(np.arange(west, east + 2 * step_m, step_m), np.arange(north, south - 2 * step_m, -step_m))
    z = np.ma.masked_invalid(ground.height(x.ravel(), y.ravel()).reshape(x.shape))
    if z.count():
        scale = Normalize(z.min(), max(z.max(), z.min() + 1))
        image = LightSource().shade(z.filled(z.mean()), LAND, scale, "soft", dx=step_m, dy=step_m)
        image[np.ma.getmaskarray(z), 3] = 0
        axes.imshow(image, extent=(x.min(), x.max(), y.min(), y.max()), zorder=0)
        panel.colorbar(ScalarMappable(scale, LAND), ax=axes, label="height, m; white has none", shrink=0.7)
    axes.set(xlim=(west, east), ylim=(south, north))


def _draw_shapes(axes: Axes, local: np.ndarray, colour: str) -> None:
    local = local[np.isfinite(shapely.bounds(local)).all(axis=1)]
    areas = parts_of(local, 2)
    solid = shapely.get_exterior_ring(areas[shapely.get_num_interior_rings(areas) == 0])
    lines = np.concatenate([parts_of(local, 1), shapely.get_rings(areas)])
    axes.add_collection(PolyCollection(list(map(shapely.get_coordinates, solid)), facecolors=colour, alpha=0.15))
    axes.add_collection(LineCollection(list(map(shapely.get_coordinates, lines)), colors=colour, linewidths=1))
    axes.plot(*shapely.get_coordinates(parts_of(local, 0)).T, ".", color=colour, markersize=4)


def _draw_series(panel: SubFigure, name: str, values: pd.Series) -> None:
    """Draw days across and hours up, so that a gap, a wrong clock or a change for summer shows at once."""
    axes = panel.subplots()
    axes.set_title(_plain(name), loc="left")
    clock = values.index
    by_hour = values.groupby([clock.normalize(), clock.hour]).mean().unstack()
    by_hour = by_hour.reindex(index=pd.date_range(clock.min().normalize(), clock.max()), columns=range(24))
    if len(by_hour) <= 2 or clock.hour.nunique() == 1:  # a typical day, or bills
        axes.plot(values.sort_index(), drawstyle="steps-post", color=LAYER_COLOURS[1])
        axes.set(ylabel=str(values.name), ylim=(0, None))
    else:
        first, last = dates.date2num(by_hour.index[[0, -1]])
        colours = colormaps["inferno"].with_extremes(bad=GAP_COLOUR)
        extent = (first, last + 1, 0, 24)
        image = axes.imshow(by_hour.T, colours, aspect="auto", origin="lower", extent=extent, interpolation="nearest")
        panel.colorbar(image, ax=axes, label=f"{values.name}; grey has none", pad=0.01)
        axes.set(ylabel="hour", yticks=range(0, 25, 6))
    locator = dates.AutoDateLocator()
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))


def _plain(text: str) -> str:
    """Keep the user's text from being read as a formula."""
    return without_controls(text)[:60].replace("$", r"\$")
