"""Make the synthetic sample site: seeded Piedmont-like hills near Greensboro. No real ground or property is shown."""

import json
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import shapely
from scipy.ndimage import gaussian_filter

SEED = 12
CRS = "EPSG:32617"
WEST, NORTH = 588_600.0, 4_003_400.0
CELL_M, CELLS = 2.5, 360
HILLS = ((110, 4.4), (45, 1.1), (14, 0.1))  # the breadth and the height of each scale of relief, in metres
STREAM = [(900, 420), (690, 400), (560, 450), (450, 560), (400, 720), (330, 900)]  # metres east and south of the corner
PARCEL = [(215, 250), (470, 195), (690, 245), (720, 470), (640, 680), (400, 705), (250, 610), (185, 430)]
POND = (505, 500)
TREES = [(330, 380, 12.0), (345, 372, 9.0), (610, 300, 14.0)]  # with their heights


def heights() -> np.ndarray:
    random = np.random.default_rng(SEED)
    z = np.full((CELLS, CELLS), 265.0)
    for breadth, height in HILLS:
        relief = gaussian_filter(random.normal(size=z.shape), breadth / CELL_M, mode="wrap")
        z += height * relief / relief.std()
    east, south = (np.mgrid[:CELLS, :CELLS][::-1] + 0.5) * CELL_M
    from_stream = shapely.distance(shapely.points(east, south), shapely.LineString(STREAM))
    z -= gaussian_filter(5 * np.exp(-((from_stream / 70) ** 2)), 20 / CELL_M)
    return z.round(2).astype(np.float32)


def write_shapes(path: Path, features: list[tuple[shapely.Geometry, dict[str, object]]]) -> None:
    to_lonlat = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform

    def placed(points: np.ndarray) -> np.ndarray:
        return np.column_stack(to_lonlat(WEST + points[:, 0], NORTH - points[:, 1])).round(8)

    items = [
        {"type": "Feature", "properties": about, "geometry": shapely.transform(shape, placed).__geo_interface__}
        for shape, about in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": items}) + "\n")


def main(folder: Path) -> None:
    grid = {
        "width": CELLS,
        "height": CELLS,
        "crs": CRS,
        "transform": rasterio.Affine(CELL_M, 0, WEST, 0, -CELL_M, NORTH),
    }
    with rasterio.open(folder / "dem.tif", "w", count=1, dtype="float32", compress="deflate", **grid) as dem:
        dem.write(heights(), 1)
        dem.update_tags(TIFFTAG_IMAGEDESCRIPTION="Synthetic terrain: not a survey of any real ground")
    pond = shapely.LineString([np.add(POND, (-18, 18)), np.add(POND, (18, -18))]).buffer(24, quad_segs=5)
    write_shapes(folder / "parcel.geojson", [(shapely.Polygon(PARCEL[::-1]), {"name": "Synthetic sample site"})])
    write_shapes(folder / "pond.geojson", [(pond, {"name": "Synthetic pond"})])
    corners = [(x, y) for y in (130, 450) for x in (130, 345, 560)]
    plots = [shapely.Polygon([(x, y), (x + 12, y + 300), (x + 210, y + 310), (x + 200, y + 15)]) for x, y in corners]
    write_shapes(folder / "plots.geojson", [(plot, {"name": f"Synthetic plot {k}"}) for k, plot in enumerate(plots, 1)])
    write_shapes(folder / "trees.geojson", [(shapely.Point(x, y), {"height_m": high}) for x, y, high in TREES])


if __name__ == "__main__":
    main(Path(__file__).parent)
