"""The map of a screen."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ladera.report.text.wording import counted
from ladera.terrain.frame import Frame

LABELLED = 10
LOG_FROM = 100  # a figure that spans this ratio is coloured by its logarithm


def draw_screen_map(parcels: gpd.GeoDataFrame, rank: str, path: Path) -> None:
    """Colour the parcels by the figure that ranks them. The best are outlined, and failed ones are grey."""
    shapes = parcels.geometry.to_numpy()
    middle = Frame.around(shapely.GeometryCollection(list(shapes)))
    shapes = shapely.transform(  # keeps parcels across the antimeridian together
        shapes, lambda xy: xy - np.outer(360 * np.round((xy[:, 0] - middle.longitude) / 360), [1, 0])
    )
    parts, owner = shapely.get_parts(shapes, return_index=True)
    order = np.argsort(-shapely.area(parts))  # a parcel in another's hole is drawn over it
    order = order[shapely.get_type_id(parts[order]) == shapely.GeometryType.POLYGON]
    values = parcels[rank].where(parcels["rank"].notna()).to_numpy(float)
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = np.quantile(known, [0.1, 1])
    colours = ScalarMappable(LogNorm(low, high) if 0 < LOG_FROM * low < high else Normalize(low, high), "viridis")
    faces = colours.to_rgba(np.ma.masked_invalid(values))
    faces[~np.isfinite(values)] = [0.85, 0.85, 0.85, 1]

    figure = Figure(figsize=(11, 8), layout="compressed")
    axes = figure.subplots()
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_exterior_ring(parts[order])]
    axes.add_collection(PolyCollection(rings, facecolors=faces[owner[order]], edgecolors="white", linewidths=0.2))
    is_best = parcels["rank"].fillna(LABELLED + 1).to_numpy(int) <= LABELLED
    best_rings = [ring for ring, best in zip(rings, is_best[owner[order]], strict=True) if best]
    axes.add_collection(PolyCollection(best_rings, facecolors="none", edgecolors="black", linewidths=0.7))
    axes.autoscale_view()
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    for k in np.flatnonzero(is_best):
        x, y = shapely.get_coordinates(shapely.point_on_surface(shapely.make_valid(shapes[k])))[0]
        axes.text(x, y, str(parcels["rank"].iloc[k]), ha="center", va="center", weight="bold", path_effects=halo)
    axes.set(aspect=1 / np.cos(np.radians(middle.latitude)), xlabel="longitude", ylabel="latitude")
    axes.ticklabel_format(useOffset=False)
    grey = "; grey ones have no result" * (not np.isfinite(values).all())
    axes.set_title(f"{counted(len(parcels), 'parcel')} by {rank}, with the ranks of the best{grey}")
    figure.colorbar(colours, ax=axes, label=rank, shrink=0.8, extend="min")
    figure.savefig(path, dpi=130, bbox_inches="tight")
