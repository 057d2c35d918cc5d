import shutil
from types import SimpleNamespace

import geopandas as gpd
import pytest
import shapely

from ladera.cli import main
from qgis_plugin.tests.runner import Qgis
from tests.io.download.services import SAMPLE
from tests.io.read.weather.files import epw, hourly

UTM = 32617


@pytest.fixture(scope="session")
def qgis(tmp_path_factory):
    """Return a QGIS that has the plug-in from `ladera qgis install`."""
    installed = Qgis(tmp_path_factory.mktemp("perfil de José "))
    assert main(["qgis", "install", "--profile", str(installed.profile)]) == 0
    return installed


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Save a hectare and a half of the sample, in a folder with spaces and accents."""
    folder = tmp_path_factory.mktemp("Peña alta ")
    middle = gpd.read_file(SAMPLE / "parcel.geojson").to_crs(UTM).centroid[0]
    x = round(middle.x)
    y = round(middle.y)
    shapes = {
        "parcel": [shapely.box(x - 70, y - 55, x + 70, y + 55)],
        "ditch": [shapely.LineString([(x - 70, y + 55), (x - 20, y + 30)])],
        "plots": [shapely.box(x + 150 * n, y, x + 150 * n + 60 + 30 * n, y + 100) for n in range(-1, 2)],
    }
    files = {name: folder / f"{name} nº 1.gpkg" for name in shapes}
    for name, file in files.items():
        gpd.GeoDataFrame({"lot": range(len(shapes[name]))}, geometry=shapes[name], crs=UTM).to_file(file)
    (folder / "año.epw").write_text(epw(hourly()))
    return SimpleNamespace(dem=shutil.copy(SAMPLE / "dem.tif", folder), weather=folder / "año.epw", x=x, y=y, **files)
