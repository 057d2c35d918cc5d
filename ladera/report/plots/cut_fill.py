"""The map of cut and fill."""

import base64
import io

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ladera.civil.earthworks import Earthworks

MOST_CELLS = 1200  # along a side of the picture


def cut_fill_url(earthworks: Earthworks, parcel: shapely.Geometry) -> str:
    """Draw the cut and fill on the drawing's grid, and return the PNG as a data URL."""
    lattice = earthworks.lattice
    rows, columns = lattice.window(parcel)
    change = earthworks.change_m[rows, columns]
    most = max(float(np.percentile(np.abs(change[change != 0]), 99.5)), 0.05)
    step = max(change.shape) // MOST_CELLS + 1

    figure = Figure((9, 7.5 * min(change.shape[0] / change.shape[1], 1.1) + 0.6), 110, layout="constrained")
    axes = figure.add_subplot()
    extent = (0, change.shape[1] * lattice.cell_m, 0, change.shape[0] * lattice.cell_m)
    image = axes.imshow(change[::step, ::step], cmap="bwr_r", vmin=-most, vmax=most, extent=extent)
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(parcel))]
    cells = [np.column_stack(lattice.natural.cell(*ring.T)) + 0.5 for ring in rings]
    outlines = [(ring - [columns.start, rows.stop]) * [lattice.cell_m, -lattice.cell_m] for ring in cells]
    axes.add_collection(LineCollection(outlines, colors="#1c2430", linewidths=1))
    axes.set(xlabel="m east", ylabel="m north", frame_on=False)
    figure.colorbar(image, shrink=0.6, extend="both", label="Cut (red) and fill (blue), m")
    picture = io.BytesIO()
    FigureCanvasAgg(figure).print_png(picture, pil_kwargs={"compress_level": 3})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
